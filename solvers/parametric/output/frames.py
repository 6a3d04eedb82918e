"""A sweep as tables: its pieces, and what the slider of a report shows at each stop."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from efg.drawing.style import decimal_text
from efg.errors import listing
from efg.model.game import Game
from efg.model.infosets import InfoSet
from efg.model.profiles import Profile
from efg.model.reach import Reach
from efg.model.summaries import SCREEN_ROWS, brief, customary_tables
from efg.numbers.algebraic import Exact
from efg.numbers.rationals import simplest_between
from efg.numbers.text import display
from efg.progress import tick
from efg.text.tables import Table, cut
from solvers.algebra.closed_forms import Function, function_at
from solvers.algebra.real_roots import inner_bounds
from solvers.parametric.output.certificates import beliefs, mark
from solvers.parametric.output.series import differing_sets, plan_weights
from solvers.parametric.output.text import function_text
from solvers.results.pieces import Branch, Piecewise, outcomes, sample_of

_STOPS = 100


@dataclass(frozen=True)
class Frame:
    """The solution at one value of the parameter; `piece` counts from 0."""

    point: Exact
    piece: int
    caption: str
    tables: tuple[Table, ...]
    customary: tuple[Table, ...]


def piece_table(sweep: Piecewise) -> Table:
    rows = tuple(
        (str(number), brief(piece.low), brief(piece.high), *map(function_text, outcomes(branch)))
        for number, piece in enumerate(sweep.pieces, 1)
        for branch in piece.branches
    )
    columns = ("piece", "from", "to", *(["value"] if sweep.team else sweep.players))
    return Table(f"The pieces, by {sweep.parameter}", columns, rows)


def frames(sweep: Piecewise) -> Iterator[Frame]:
    """At even steps, and at least once in every piece."""
    left, right = inner_bounds(sweep.low, sweep.high)
    step, slack = (right - left) / _STOPS, (right - left) / 10**6
    exact_ends = (left, right) == (sweep.low, sweep.high)
    stops = [left + n * step for n in range(_STOPS + 1)]
    stops = stops if exact_ends else [simplest_between(x - slack, x + slack) for x in stops]
    for index, piece in enumerate(sweep.pieces):
        tick(f"preparing the slider (piece {index + 1:,} of {len(sweep.pieces):,})")
        # A formula may have no value at an end of its piece.
        points: list[Exact] = [x for x in stops if piece.low < x < piece.high]
        for point in points or [sample_of(piece)]:
            yield _frame(sweep, index, point)


def _frame(sweep: Piecewise, index: int, point: Exact) -> Frame:
    piece = sweep.pieces[index]
    branch, count = piece.branches[0], len(piece.branches)

    def row(function: Function, *names: str) -> tuple[str, ...]:
        return (*names, decimal_text(function_at(function, point), 8), function_text(function))

    names = [" and ".join(sweep.team)] if sweep.team else sweep.players
    payoffs = tuple(map(row, outcomes(branch), names))
    others = (f"This is the first of {count:,} extreme equilibria.",) if count > 1 else ()
    tables = [Table("Value" if sweep.team else "Payoffs", ("", "here", "formula"), payoffs, others)]
    for side in branch.lotteries:
        sets = differing_sets([side])
        rows = tuple(row(weight, plan) for plan, weight in plan_weights(side, sets).items())
        key = (f"A plan lists the moves at {', '.join(map(str, sets))}.",) if sets else ()
        title = f"Lottery of {' and '.join(side.members)}"
        tables.append(Table(title, ("plan", "here", "formula"), rows, key))
    every = len(branch.strategy) <= SCREEN_ROWS // 2
    moves = [
        (function, infoset.player, infoset.label + mark(branch, infoset), action)
        for infoset, functions in branch.strategy.items()
        for action, function in zip(infoset.actions, functions, strict=True)
        if (function != 0 if len(functions) > 2 else action != infoset.base_action)
        and (every or function not in (0, 1))
        and branch.reach(infoset) is not Reach.NEVER
    ]
    if moves:
        shown, more = cut(moves, SCREEN_ROWS)
        rows = tuple(row(*move) for move in shown)
        columns = ("player", "set", "action", "here", "formula")
        never = [f"{s.player} {s.label}" for s in branch.strategy if branch.reach(s) is Reach.NEVER]
        notes = (*more, *[f"Never reached: {listing(never, 6)}."] * bool(never))
        tables.append(Table("Strategies" if every else "Where players mix", columns, rows, notes))
    if believed := [*beliefs(branch)]:
        first, more = cut(believed, SCREEN_ROWS // 2)
        rows = tuple(row(p, name) for name, p in first)
        tables.append(Table("Beliefs", ("", "here", "formula"), rows, more))
    caption = (
        f"{sweep.parameter} = {display(point, longest=24).removeprefix('≈ ')}: piece {index + 1:,} "
        f"of {len(sweep.pieces):,}, from {brief(piece.low)} to {brief(piece.high)}"
    )
    customary = _customary(sweep.game, branch, point) if sweep.game else ()
    return Frame(point, index, caption, tuple(tables), customary)


def _customary(game: Game, branch: Branch, point: Exact) -> tuple[Table, ...]:
    """The game's tables, in which the members of a lottery have their average play."""
    here = replace(branch, trembles=None, beliefs=None, perturbed=None).at(point)
    totals: dict[InfoSet, list[Function]] = {}
    for side in here.lotteries:
        for weight, plan in zip(side.weights, side.plans, strict=True):
            for infoset, odds in plan.items():
                before = totals.get(infoset, [Fraction(0)] * len(odds))
                totals[infoset] = [t + weight * p for t, p in zip(before, odds, strict=True)]

    def odds_at(infoset: InfoSet) -> Sequence[Function]:
        if infoset in here.strategy:
            return here.strategy[infoset]
        weights = totals.get(infoset, [])
        weights = weights if any(weights) else [Fraction(1)] * len(infoset.actions)
        return [weight / sum(weights, Fraction(0)) for weight in weights]

    rows = [[odds_at(infoset) for infoset in game.infosets(player)] for player in game.players]
    reach = {infoset: branch.reach(infoset) for infoset in game.infosets()}
    return tuple(customary_tables(Profile.from_distributions(game, rows), reach))
