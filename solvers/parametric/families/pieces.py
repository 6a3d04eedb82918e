"""The parts of a sweep: intervals, and the closed forms that solve the game on them."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, TypeAlias

from efg.errors import InputError, UnsupportedError
from efg.model.game import Game
from efg.model.infosets import InfoSet
from efg.model.labels import label_of
from efg.model.profiles import Profile
from efg.numbers.rationals import Scalar
from efg.numbers.text import Number, display, number
from solvers.algebra.closed_forms import ClosedForm, Form

# The probability of each action of each set.
Strategy: TypeAlias = Mapping[InfoSet, tuple[Form, ...]]


@dataclass(frozen=True)
class Lottery:
    """Before play, the members draw one of the `plans` together, with these `weights`."""

    members: tuple[str, ...]
    weights: tuple[Form, ...]
    plans: tuple[Strategy, ...]


@dataclass(frozen=True, repr=False)
class Branch:
    """A solution in closed form, or in numbers at one point.

    `strategy` has the sets of all who play on their own, and `lotteries` the correlated sides.
    `value` is what a team guarantees; it is None for a Nash equilibrium, which has `payoffs`.
    """

    strategy: Strategy
    payoffs: tuple[Form, ...] = ()
    value: Form | None = None
    lotteries: tuple[Lottery, ...] = ()
    # Among all equilibria, those with the same number belong together.
    component: int = 0
    game: Game | None = field(default=None, compare=False)

    def __getitem__(self, key: InfoSet | tuple[str | int, object] | str) -> Any:
        """{action: probability} at a set or at (player, label); or a named coefficient."""
        player, label = key if isinstance(key, tuple) else (None, None)
        for infoset, row in self.strategy.items():
            odds = dict(zip(infoset.actions, row, strict=True))
            if isinstance(key, str):
                for coefficient in infoset.coefficients:
                    if coefficient.name == key:
                        return odds[coefficient.action]
            elif key == infoset or (
                player in (infoset.player, infoset.seat + 1) and label_of(label) == infoset.label
            ):
                return odds
        hint = " A correlated team's play is in `lotteries`." if self.lotteries else ""
        raise InputError(f"The strategy has no set or coefficient {key!r}.{hint}")

    def map(self, function: Callable[[ClosedForm], Form]) -> Branch:
        """The branch with every closed form replaced."""
        once = cache(function)

        def row(forms: tuple[Form, ...]) -> tuple[Form, ...]:
            if ClosedForm not in map(type, forms):
                return forms
            return tuple(once(f) if isinstance(f, ClosedForm) else f for f in forms)

        def rows(strategy: Strategy) -> Strategy:
            return {infoset: row(forms) for infoset, forms in strategy.items()}

        lotteries = tuple(
            Lottery(side.members, row(side.weights), tuple(map(rows, side.plans)))
            for side in self.lotteries
        )
        return replace(
            self,
            strategy=rows(self.strategy),
            payoffs=row(self.payoffs),
            value=row((self.value,))[0],
            lotteries=lotteries,
        )

    def at(self, /, *values: object, **named: object) -> Branch:
        """The branch in exact numbers."""
        return self.map(lambda form: form(*values, **named))

    @property
    def profile(self) -> Profile:
        """The strategies at a point, for `solvers.check` and the game's tables."""
        if self.game is None or self.lotteries:
            raise UnsupportedError(
                "A correlated team plays a lottery, not a profile: see `lotteries` and `strategy`."
                if self.lotteries
                else "A profile needs its game: open the sweep with game=..."
            )
        if any(ClosedForm in map(type, row) for row in self.strategy.values()):
            raise UnsupportedError("A profile holds numbers: call at(...) first.")
        game = self.game
        rows = [[self.strategy[s] for s in game.infosets(player)] for player in game.players]
        return Profile.from_distributions(game, rows)

    def __repr__(self) -> str:
        if self.value is not None:
            return f"<Branch with value {self.value}>"
        return f"<Branch with payoffs {', '.join(map(str, self.payoffs))}>"


@dataclass(frozen=True)
class Piece:
    """An interval, ends included, on all of which the `branches` are proved.

    There is one branch, unless all equilibria were sought; then a piece may also be one point.
    `changes` says what is different from the piece before, and `jump` whether some probability
    is discontinuous between the two.
    """

    low: Number
    high: Number
    branches: tuple[Branch, ...]
    changes: tuple[str, ...] = ()
    jump: bool = False

    @property
    def payoffs(self) -> tuple[Form, ...]:
        return self.branches[0].payoffs

    @property
    def value(self) -> Form | None:
        return self.branches[0].value

    @property
    def strategy(self) -> Strategy:
        return self.branches[0].strategy

    @property
    def lotteries(self) -> tuple[Lottery, ...]:
        return self.branches[0].lotteries

    def __getitem__(self, key: InfoSet | tuple[str | int, object] | str) -> Any:
        return self.branches[0][key]

    def __contains__(self, point: Scalar) -> bool:
        return bool(self.low <= point <= self.high)


@dataclass(frozen=True, repr=False)
class Piecewise:
    """The data of a `Sweep`, which its writers and pictures read."""

    title: str
    players: tuple[str, ...]
    infosets: tuple[InfoSet, ...]
    settings: Mapping[str, str]
    parameter: str
    low: Number
    high: Number
    pieces: tuple[Piece, ...]
    team: tuple[str, ...] | None = None
    coordination: str | None = None
    all_equilibria: bool = False
    stopped: str | None = None
    notes: tuple[str, ...] = ()
    # The game with the parameter as a symbol; None if the sweep was opened without it.
    game: Game | None = field(default=None, compare=False)

    @property
    def gaps(self) -> tuple[tuple[Number, Number], ...]:
        """The intervals that no piece covers."""
        ends = [self.low, *(end for p in self.pieces for end in (p.low, p.high)), self.high]
        return tuple((a, b) for a, b in zip(ends[::2], ends[1::2], strict=True) if a < b)

    @property
    def complete(self) -> bool:
        """Whether proved pieces cover the whole interval."""
        return self.stopped is None and not self.gaps

    @property
    def breakpoints(self) -> tuple[Number, ...]:
        """The ends of pieces that lie inside the interval, ascending."""
        ends = dict.fromkeys(end for piece in self.pieces for end in (piece.low, piece.high))
        return tuple(end for end in ends if end not in (self.low, self.high))

    def piece_at(self, point: object) -> Piece:
        """The piece that holds a value of the parameter; at a breakpoint, the one that starts."""
        value = number(point)
        last = bisect_right(self.pieces, value, key=lambda piece: piece.low)
        holders = [piece for piece in self.pieces[max(last - 2, 0) : last] if value in piece]
        if not holders:
            raise InputError(
                f"No piece holds {self.parameter} = {display(value)}; the sweep is "
                f"{'' if self.complete else 'incomplete, and '}from {self.low} to {self.high}."
            )
        return next((piece for piece in holders if piece.low == piece.high), holders[-1])

    def at(self, point: object) -> Branch:
        """The solution in exact numbers at one value of the parameter."""
        return self.piece_at(point).branches[0].at(number(point))
