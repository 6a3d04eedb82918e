"""The file of a grid: read to resume, and appended to as rows finish."""

import csv
import sys
from collections.abc import Iterable
from pathlib import Path

from efg.errors import InputError
from efg.formats.files import write_file
from solvers.grids.encodings import Csv, JsonLines
from solvers.grids.result import GRID_VERSION, GridRow, row_from_json
from solvers.workers.journal import Journal

_ENCODINGS: dict[str, Csv | JsonLines] = {
    ".csv": Csv(),
    ".jsonl": JsonLines(),
    ".ndjson": JsonLines(),
}


class Store(Journal):
    """The rows in a file, which no other grid may use meanwhile. Nothing changes before `keep`."""

    def __init__(self, path: Path) -> None:
        if path.suffix.lower() not in _ENCODINGS:
            raise InputError(f"A grid's file must end in .csv or .jsonl, and {path} does not.")
        super().__init__(path, "grid")
        self._encoding = _ENCODINGS[path.suffix.lower()]
        self._header = ""
        self._widest: list[GridRow] = []
        try:
            self._hold()
            self.rows = self._read()
        except BaseException:
            self.close()
            raise

    def _read(self) -> list[GridRow]:
        self._file.seek(0)
        *lines, rest = self._file.read().decode("utf-8-sig", errors="replace").split("\n")
        lines = [line for line in lines if line.strip()]
        if rest.strip():
            # A last line without its end may be whole, or torn by a crash.
            try:
                return self._parse([*lines, rest])
            except InputError:
                if not lines and not self._encoding.begins(rest):
                    raise
        return self._parse(lines) if lines else []

    def _parse(self, lines: list[str]) -> list[GridRow]:
        rows = []
        try:
            for data in self._encoding.read(lines):
                if data["version"] != GRID_VERSION and "fingerprint" in data:
                    break
                rows.append(row_from_json(data))
            else:
                # A cut within the last cell would otherwise pass for another game.
                if len({len(row.fingerprint) for row in rows}) < 2:
                    return rows
                raise ValueError(self.path)
        except (AttributeError, KeyError, RecursionError, TypeError, ValueError, csv.Error):
            damage = f"is damaged after row {len(rows):,}" if rows else "is not a grid's file"
            raise self.refusal(damage) from None
        raise self.refusal(f"has version {data['version']}, which this efg cannot read")

    def keep(self, rows: Iterable[GridRow]) -> None:
        """Make these rows the whole file."""
        self.rows = list(rows)
        self._widest = sorted(self.rows, key=lambda row: len(row.players))[-1:]
        self._header = self._encoding.header(self._widest)
        lines = [self._header, *(self._encoding.line(row, self._header) for row in self.rows)]
        self._file.seek(0)
        if self._file.read() != (content := "".join(lines).encode(errors="backslashreplace")):
            if sys.platform == "win32":  # An open file cannot be replaced there.
                self._file.close()
            write_file(self.path, content)
            self.close()
            self._hold()

    def add(self, row: GridRow) -> None:
        if self._encoding.header([*self._widest, row]) != self._header:
            return self.keep([*self.rows, row])
        self._append(self._encoding.line(row, self._header).encode(errors="backslashreplace"))
        self.rows.append(row)
