"""A symbolic game as a sequence form whose payoffs are polynomials in the parameters."""

import copy
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise

from flint import fmpq, fmpq_poly

from efg.errors import InputError
from efg.model.game import Game
from efg.model.infosets import InfoSet
from efg.model.nodes import Chance, Leaf
from efg.model.sequence_form import DecisionPoint, Rows, SequenceForm
from efg.model.traversal import distinct_nodes
from efg.numbers.algebraic import Algebraic
from efg.numbers.expressions import Expression
from efg.numbers.rationals import Scalar, to_flint
from efg.numbers.text import display
from efg.progress import tick
from solvers.algebra.closed_forms import fraction_of
from solvers.algebra.polynomials import (
    Polynomial,
    common_multiple,
    curve_ring,
    evaluate,
    univariate,
)
from solvers.algebra.real_roots import between, bounds, roots_between
from solvers.sequence_form.dominance import undominated


def map_payoffs(form: SequenceForm, function: Callable[[Scalar], Scalar]) -> SequenceForm:
    """The form with a function applied to each payoff; once, where rows share an object."""
    known: dict[int, Scalar] = {}
    for count, payoffs in enumerate(form.rows.values(), 1):
        for payoff in payoffs:
            if id(payoff) not in known:
                known[id(payoff)] = function(payoff)
        if not count % 16384:
            tick("reading the payoffs")
    rows = {last: tuple([known[id(p)] for p in payoffs]) for last, payoffs in form.rows.items()}
    return replace(form, rows=rows)


def polynomial_form(
    form: SequenceForm, names: Sequence[str], inside: Sequence[Fraction]
) -> tuple[SequenceForm, Polynomial]:
    """The form times its common denominator, and that, which is positive at the point `inside`."""
    fractions = map_payoffs(form, lambda payoff: fraction_of(payoff, names))
    below = {str(d): d for row in fractions.rows.values() for _, d in row if not d.is_one()}
    scale = common_multiple(below.values(), curve_ring(len(names)).constant(1))
    if scale(to_flint(0), *map(to_flint, inside)) < 0:
        scale = -scale
    shared: dict[str, Polynomial] = {}

    def scaled(pair: tuple[Polynomial, Polynomial]) -> Polynomial:
        polynomial = pair[0] * (scale / pair[1])
        return shared.setdefault(str(polynomial), polynomial)

    return map_payoffs(fractions, scaled), scale


def form_at(form: SequenceForm, point: Sequence[Scalar]) -> SequenceForm:
    """A polynomial form at a rational or algebraic point."""
    values = [fmpq(0), *map(to_flint, point)]
    if any(isinstance(x, Algebraic) for x in point):
        return map_payoffs(form, lambda payoff: evaluate(payoff, values))
    return map_payoffs(form, lambda payoff: payoff(*values))


def game_at(game: Game, form: SequenceForm, point: Sequence[Scalar]) -> Game:
    """A stand-in for the game at a point, for checkers, which read only the sequence form.

    It saves building the tree again, and lets a count of decks be a fraction.
    """
    stand_in = copy.copy(game)
    stand_in._settings = {**game.settings, **dict(zip(game.unset, point, strict=True))}
    stand_in.sequence_form = form_at(form, point)
    return stand_in


def undominated_throughout(
    form: SequenceForm, low: Scalar, high: Scalar, *, strict: bool = False
) -> list[set[int]]:
    """For a polynomial form, the sequences that survive dominance on a whole interval.

    In the Bernstein basis the game at any point of the interval is a lottery over a few fixed
    games. An added player without payoffs picks among those, so dominance holds for all lotteries.
    """
    left, right = to_flint(bounds(low)[0]), to_flint(bounds(high)[1])
    degree = int(max((p.degrees()[1] for row in form.rows.values() for p in row), default=0))
    size = max(degree, 0) + 1

    def bernstein(payoff: Polynomial) -> list[fmpq]:
        unit = univariate(payoff)(fmpq_poly([left, right - left]))
        return [
            sum(unit[j] * fmpq(math.comb(k, j), math.comb(size - 1, j)) for j in range(k + 1))
            for k in range(size)
        ]

    rows: Rows = {}
    for last, payoffs in map_payoffs(form, bernstein).rows.items():
        for k in range(size):
            rows[(*last, k + 1)] = (*(own[k] for own in payoffs), fmpq(0))
    actions = tuple(map(str, range(size)))
    picker = InfoSet("the parameter", "", actions, len(form.players), 0)
    sets = (*form.decision_points, (DecisionPoint(picker, 0, range(1, size + 1), actions),))
    extended = SequenceForm((*form.players, picker.player), sets, rows, False)
    return undominated(extended, strict=strict)[:-1]


def expressions(game: Game) -> Iterator[tuple[Expression, bool]]:
    """Each different symbolic number of the tree, and whether it is a probability."""
    seen: set[int] = set()
    found: set[tuple[Expression, bool]] = set()
    for node in distinct_nodes(game.root):
        if isinstance(node, Leaf | Chance):
            numbers = node.payoffs if isinstance(node, Leaf) else node.probabilities
            if id(numbers) not in seen:
                seen.add(id(numbers))
                for value in numbers:
                    entry = value, isinstance(node, Chance)
                    if isinstance(value, Expression) and entry not in found:
                        found.add(entry)
                        yield entry


def require_game_throughout(game: Game, low: Scalar, high: Scalar) -> None:
    """Raise if, between the ends, a number has a pole or a probability is negative."""
    (name,) = game.unset
    integer = game.parameters[name].integer
    build = cache(lambda count: game.at(**{name: count}))
    for expression, is_probability in expressions(game):
        above, below = map(univariate, fraction_of(expression, [name]))
        what = f"The {'probability' if is_probability else 'payoff'} {expression}"
        for pole in roots_between(below, low, high):
            raise InputError(
                f"{what} divides by zero at {name} = {display(pole)}; sweep each side separately."
            )
        if is_probability:
            for left, right in pairwise([low, *roots_between(above, low, high), high]):
                if (above * below)(to_flint(between(left, right))) > 0:
                    continue
                if not integer:
                    raise InputError(
                        f"{what} is negative for {name} between {display(left)} and "
                        f"{display(right)}; sweep an interval on which the game is defined."
                    )
                # A count matters at whole numbers, where the rules may never get to this deal.
                if (count := math.floor(bounds(left)[1]) + 1) < right:
                    build(count)
