"""The parts of a sweep: intervals, and the closed forms that solve the game on them."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

from efg.errors import InputError, UnsupportedError
from efg.model.game import Game
from efg.model.infosets import InfoSet
from efg.model.labels import label_of
from efg.model.profiles import Profile
from efg.model.sequence_form import DecisionPoint
from efg.numbers.algebraic import Exact
from efg.numbers.rationals import Scalar, from_flint
from efg.numbers.text import display, number
from solvers.algebra.closed_forms import ClosedForm, Function
from solvers.algebra.real_roots import Span, between

# The probability of each action of a set.
Distribution: TypeAlias = tuple[Function, ...]
Strategy: TypeAlias = Mapping[InfoSet, Distribution]


@dataclass(frozen=True)
class Lottery:
    """Before play, the members draw one of the `plans` together, with these `weights`."""

    members: tuple[str, ...]
    weights: tuple[Function, ...]
    plans: tuple[Strategy, ...]


@dataclass(frozen=True, repr=False)
class Branch:
    """A solution in closed form, or in numbers at one point.

    `strategy` has the sets of all who play on their own, and `lotteries` the correlated sides.
    `value` is what a team guarantees; it is None for a Nash equilibrium, which has `payoffs`.
    Among all equilibria, those with the same `component` are connected.
    """

    strategy: Strategy
    payoffs: tuple[Function, ...] = ()
    value: Function | None = None
    lotteries: tuple[Lottery, ...] = ()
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

    def map(self, function: Callable[[ClosedForm], Function]) -> Branch:
        """The branch with every closed form replaced."""
        once = cache(function)

        def row(functions: tuple[Function, ...]) -> tuple[Function, ...]:
            if ClosedForm not in map(type, functions):
                return functions
            return tuple(once(f) if isinstance(f, ClosedForm) else f for f in functions)

        def rows(strategy: Strategy) -> Strategy:
            return {infoset: row(functions) for infoset, functions in strategy.items()}

        lotteries = tuple(
            Lottery(side.members, row(side.weights), tuple(map(rows, side.plans)))
            for side in self.lotteries
        )
        return replace(
            self,
            strategy=rows(self.strategy),
            payoffs=row(self.payoffs),
            value=once(self.value) if isinstance(self.value, ClosedForm) else self.value,
            lotteries=lotteries,
        )

    def at(self, /, *values: object, **named: object) -> Branch:
        """The branch in exact numbers."""
        return self.map(lambda function: function(*values, **named))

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

    low: Exact
    high: Exact
    branches: tuple[Branch, ...]
    changes: tuple[str, ...] = ()
    jump: bool = False

    @property
    def payoffs(self) -> tuple[Function, ...]:
        return self.branches[0].payoffs

    @property
    def value(self) -> Function | None:
        return self.branches[0].value

    @property
    def strategy(self) -> Strategy:
        return self.branches[0].strategy

    @property
    def lotteries(self) -> tuple[Lottery, ...]:
        return self.branches[0].lotteries

    def __getitem__(self, key: InfoSet | tuple[str | int, object] | str) -> Any:
        return self.branches[0][key]

    def __contains__(self, point: Exact) -> bool:
        return self.low <= point <= self.high


@dataclass(frozen=True)
class Gap:
    """A stretch between pieces, or one point, on which nothing was proved, and why."""

    low: Exact
    high: Exact
    reason: str


@dataclass(frozen=True, repr=False)
class Piecewise:
    """The data of a `Sweep`, which its writers and pictures read."""

    title: str
    players: tuple[str, ...]
    infosets: tuple[InfoSet, ...]
    settings: Mapping[str, str]
    parameter: str
    low: Exact
    high: Exact
    pieces: tuple[Piece, ...]
    team: tuple[str, ...] | None = None
    coordination: str | None = None
    all_equilibria: bool = False
    stopped: str | None = None
    notes: tuple[str, ...] = ()
    # The game with the parameter as a symbol; None if the sweep was opened without it.
    game: Game | None = field(default=None, compare=False)
    # What resisted, as the method reported it; `named_gaps` is the list to show.
    given_up: tuple[Gap, ...] = field(default=(), compare=False)

    @property
    def named_gaps(self) -> tuple[Gap, ...]:
        """The `gaps` with their reasons, and any single points that resisted, ascending."""
        named = []
        for low, high in self.gaps:
            inside = (gap.reason for gap in self.given_up if gap.low < high and low < gap.high)
            reason = " ".join(dict.fromkeys(inside))
            named.append(Gap(low, high, reason or "The sweep stopped before it got here."))
        points = (gap for gap in self.given_up if gap.low == gap.high)
        named += [p for p in points if not any(low < p.low < high for low, high in self.gaps)]
        return tuple(sorted(named, key=lambda gap: (gap.low, gap.high)))

    @property
    def gaps(self) -> tuple[Span, ...]:
        """The intervals that no piece covers."""
        return gaps_of(self.pieces, self.low, self.high)

    @property
    def complete(self) -> bool:
        """Whether proved pieces cover the whole interval."""
        return self.stopped is None and not self.named_gaps

    @property
    def breakpoints(self) -> tuple[Exact, ...]:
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


def gaps_of(pieces: Iterable[Piece], low: Exact, high: Exact) -> tuple[Span, ...]:
    """The parts of an interval that ascending pieces leave out."""
    ends = [low, *(end for piece in pieces for end in (piece.low, piece.high)), high]
    return tuple((a, b) for a, b in zip(ends[::2], ends[1::2], strict=True) if a < b)


def sample_of(piece: Piece) -> Exact:
    """A simple rational inside the piece, or its only point."""
    return piece.low if piece.low == piece.high else between(piece.low, piece.high)


def outcomes(branch: Branch) -> tuple[Function, ...]:
    """The players' payoffs, or the team's value."""
    return branch.payoffs if branch.value is None else (branch.value,)


def strategy_of(
    sets: Iterable[Sequence[DecisionPoint]], behaviors: Iterable[Sequence[Scalar | Function]]
) -> Strategy:
    """Some players' behaviors at these sets of theirs, in users' numbers."""
    # Nearly all probabilities are 0 or 1, and sharing those saves time and memory.
    zero, one = Fraction(0), Fraction(1)
    return {
        h.infoset: tuple(
            zero if p == 0 else one if p == 1 else from_flint(p)
            for p in behavior[h.sequences.start : h.sequences.stop]
        )
        for own, behavior in zip(sets, behaviors, strict=True)
        for h in own
    }


def profile_following(game: Game, strategy: Strategy) -> Profile:
    """A profile that follows the strategy, and takes the first action at other sets."""
    rows = [
        [strategy.get(s) or [1, *[0] * (len(s.actions) - 1)] for s in game.infosets(player)]
        for player in game.players
    ]
    return Profile.from_distributions(game, rows)
