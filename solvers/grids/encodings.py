"""Rows as lines of JSON or CSV. A row is always one line, so a torn write spoils only itself."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from itertools import count, takewhile
from typing import Any

from efg.formats.csv_cells import guard_cell, unguard_cell
from solvers.grids.result import GridRow

_TAIL = ("method", "exact", "seconds", "error", "strategy", "version", "fingerprint")
_PER_PLAYER = ("player_{}", "payoff_{}", "payoff_{}_exact", "regret_{}", "regret_{}_exact")
_TAKEN = re.compile(rf"status|{'|'.join(_TAIL)}|(player|payoff|regret|parameter)_.*")
_FRACTION = re.compile(r"-?\d+(/\d+)?")
_LINE_BREAKS = re.compile(r"[\r\n]+")


class JsonLines:
    def header(self, rows: Sequence[GridRow]) -> str:
        return ""

    def line(self, row: GridRow, header: str) -> str:
        return json.dumps(row.to_json(), allow_nan=False) + "\n"

    def begins(self, text: str) -> bool:
        """Whether a file that holds only this part of a line may be a grid's."""
        start = '{"version": 1, "parameters": {'
        return text.startswith(start) or start.startswith(text)

    def read(self, lines: Sequence[str]) -> Iterable[dict[str, Any]]:
        return map(json.loads, lines)


class Csv:
    def header(self, rows: Sequence[GridRow]) -> str:
        """Columns enough for these rows: a parameter may change the number of players."""
        if not rows:
            return ""
        seats = range(1, max(len(row.players) for row in rows) + 1)
        players = [column.format(n) for n in seats for column in _PER_PLAYER]
        return _joined([*map(_column, rows[0].parameters), "status", *players, *_TAIL])

    def line(self, row: GridRow, header: str) -> str:
        data = row.to_json()
        cells = {_column(name): _text(value) for name, value in row.parameters.items()}
        cells |= {key: data[key] for key in ("status", *_TAIL)}
        cells["exact"], cells["error"] = json.dumps(row.exact), _text(row.error or "")
        cells["strategy"] = "" if row.strategy is None else json.dumps(row.strategy)
        for n, player in enumerate(row.players, 1):
            cells[f"player_{n}"] = _text(player)
            for kind in ("payoff", "regret"):
                value = data[f"{kind}s"][n - 1]
                cells[f"{kind}_{n}"], cells[f"{kind}_{n}_exact"] = value["float"], value["exact"]
        return _joined(cells.get(column) for column in header.strip().split(","))

    def begins(self, text: str) -> bool:
        # The header and the first row are written whole or not at all.
        return False

    def read(self, lines: Sequence[str]) -> Iterable[dict[str, Any]]:
        csv.field_size_limit(max(csv.field_size_limit(), *map(len, lines)))
        columns, *records = csv.reader(lines)
        if tuple(columns[-len(_TAIL) :]) != _TAIL:
            raise ValueError(columns)
        names = columns[: columns.index("status")]
        return (_record(names, dict(zip(columns, cells, strict=True))) for cells in records)


def _record(names: list[str], cells: dict[str, str]) -> dict[str, Any]:
    seats = list(takewhile(lambda n: cells.get(f"payoff_{n}"), count(1)))
    numbers = {
        f"{kind}s": [
            {"float": cells[f"{kind}_{n}"], "exact": cells[f"{kind}_{n}_exact"] or None}
            for n in seats
        ]
        for kind in ("payoff", "regret")
    }
    return {
        **cells,
        **numbers,
        "version": int(cells["version"]),
        "parameters": {n.removeprefix("parameter_"): unguard_cell(cells[n]) for n in names},
        "players": [unguard_cell(cells[f"player_{n}"]) for n in seats],
        "method": cells["method"] or None,
        "exact": cells["exact"].lower() == "true",
        "error": unguard_cell(cells["error"]) or None,
        "strategy": json.loads(cells["strategy"] or "null"),
    }


def _column(parameter: str) -> str:
    return f"parameter_{parameter}" if _TAKEN.fullmatch(parameter) else parameter


def _text(text: str) -> str:
    return text if _FRACTION.fullmatch(text) else guard_cell(_LINE_BREAKS.sub(" ", text))


def _joined(cells: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue()
