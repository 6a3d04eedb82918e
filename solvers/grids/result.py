"""What `grid` returns."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from efg.model.summaries import SCREEN_ROWS
from efg.numbers.text import Number, display, number_from_json, number_to_json
from efg.text.tables import Table, cut
from solvers.results.base import Block, Result

GRID_VERSION = 1
_SHOWN_FAILURES = 3
STATUSES = ("ok", "stopped", "failed")


@dataclass(frozen=True)
class GridRow:
    """The result at one point. `parameters` holds every parameter's value, as text.

    `status` is "ok", "stopped" at a limit or without a certificate, or "failed"; for the last two
    `error` says why. `strategy` is the list that `efg solve --json` gives, if it was asked for.
    """

    parameters: Mapping[str, str]
    status: str
    players: tuple[str, ...] = ()
    payoffs: tuple[Number, ...] = ()
    regrets: tuple[Number, ...] = ()
    method: str | None = None
    exact: bool = False
    seconds: float = field(default=0.0, compare=False)
    error: str | None = None
    strategy: list[dict[str, Any]] | None = field(default=None, repr=False)
    # Digests of the options, of the rules, and of the game that they gave here.
    fingerprint: str = field(default="", repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        """One line of a JSON Lines file."""
        return {
            "version": GRID_VERSION,
            "parameters": dict(self.parameters),
            "status": self.status,
            "players": list(self.players),
            "payoffs": [number_to_json(payoff) for payoff in self.payoffs],
            "regrets": [number_to_json(regret) for regret in self.regrets],
            "method": self.method,
            "exact": self.exact,
            "seconds": self.seconds,
            "error": self.error,
            "strategy": self.strategy,
            "fingerprint": self.fingerprint,
        }


def row_from_json(data: Mapping[str, Any]) -> GridRow:
    """Read what `to_json` writes. Anything else raises KeyError, TypeError or ValueError."""
    if data["status"] not in STATUSES or data["fingerprint"].count("-") != 2:
        raise ValueError(data)
    return GridRow(
        parameters={str(name): str(value) for name, value in dict(data["parameters"]).items()},
        status=data["status"],
        players=tuple(map(str, data["players"])),
        payoffs=tuple(map(_number, data["payoffs"])),
        regrets=tuple(map(_number, data["regrets"])),
        method=data["method"],
        exact=bool(data["exact"]),
        seconds=float(data["seconds"]),
        error=data["error"],
        strategy=data["strategy"],
        fingerprint=str(data["fingerprint"]),
    )


def _number(data: Mapping[str, Any]) -> Number:
    value: Number = float(data["float"]) if data["exact"] is None else number_from_json(data)
    return value


@dataclass(frozen=True)
class Grid(Result):
    """The rows that are done, in the grid's order, of `points` in all.

    `skipped` of them were in the file already. `stopped` says why some are missing, if any are.
    """

    title: str
    over: tuple[str, ...]
    rows: tuple[GridRow, ...]
    points: int
    skipped: int = 0
    stopped: str | None = None

    @property
    def failures(self) -> tuple[GridRow, ...]:
        """The rows whose status is not "ok"."""
        return tuple(row for row in self.rows if row.status != "ok")

    def _blocks(self, full: bool) -> Iterator[Block]:
        shown, more = cut(self.rows, None if full else SCREEN_ROWS // 2)
        players = max((row.players for row in shown), key=len, default=())
        lines = [
            (
                *(row.parameters[name] for name in self.over),
                row.status,
                *(display(payoff, longest=20) for payoff in row.payoffs),
                *[""] * (len(players) - len(row.payoffs)),
            )
            for row in shown
        ]
        yield Table(self.title, (*self.over, "status", *players), tuple(lines), more)
        tally = f"{len(self.rows) - len(self.failures):,} of {self.points:,} points solved"
        if self.skipped:
            tally += f", {self.skipped:,} of them in an earlier run"
        failures, more = cut(self.failures, None if full else _SHOWN_FAILURES)
        reasons = [
            f"At {', '.join(f'{name}={row.parameters[name]}' for name in self.over)}: {row.error}"
            for row in failures
        ]
        yield [f"{tally}.", *reasons, *more]

    def to_json(self) -> dict[str, Any]:
        """What `efg grid --json` prints."""
        return {
            "version": GRID_VERSION,
            "over": list(self.over),
            "points": self.points,
            "skipped": self.skipped,
            "failures": len(self.failures),
            "stopped": self.stopped,
            "rows": [row.to_json() for row in self.rows],
        }
