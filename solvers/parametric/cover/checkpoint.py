"""The file in which a sweep keeps the answers to its tasks.

The first line is JSON, and says what is asked. Each later one has a checksum, the digest of a
task, and its answer. A line that a crash tore fails its checksum, and that task is done again.
"""

import json
from collections.abc import Mapping
from pathlib import Path

from solvers.sequence_form.fingerprints import digest
from solvers.workers.journal import Journal

CHECKPOINT_VERSION = 1
_KIND = "checkpoint of a sweep"


class Checkpoint(Journal):
    """The `question` names, in words, each thing that a run must share with the file's."""

    def __init__(self, path: Path, question: Mapping[str, str]) -> None:
        super().__init__(path, "sweep")
        self.answers: dict[str, str] = {}
        try:
            self._hold()
            self._read(question)
        except BaseException:
            self.close()
            raise

    def _read(self, question: Mapping[str, str]) -> None:
        header = json.dumps({"kind": _KIND, "version": CHECKPOINT_VERSION, **question}) + "\n"
        self._file.seek(0)
        content = self._file.read().decode("ascii", errors="replace")
        if header.startswith(content):
            return self._append(header[len(content) :].encode())
        first, *lines = content.split("\n")
        self._require_same(first, question)
        for line in lines:
            checksum, _, entry = line.partition(" ")
            if checksum == digest(entry):
                task, _, answer = entry.partition(" ")
                self.answers[task] = answer
        if not content.endswith("\n"):
            self._append(b"\n")

    def _require_same(self, line: str, question: Mapping[str, str]) -> None:
        try:
            header = json.loads(line)
        except (ValueError, RecursionError):
            header = None
        if not isinstance(header, dict) or header.get("kind") != _KIND:
            raise self.refusal(f"is not a {_KIND}")
        if (version := header.get("version")) != CHECKPOINT_VERSION:
            raise self.refusal(f"has version {version}, which this efg cannot read")
        for name, value in question.items():
            if header.get(name) != value:
                detail = "" if name == "game" else f" ({header.get(name)}, not {value})"
                raise self.refusal(f"is the checkpoint of a sweep with a different {name}{detail}")

    def add(self, task: str, answer: str) -> None:
        entry = f"{task} {answer}"
        self._append(f"{digest(entry)} {entry}\n".encode())
