"""All equilibria of one or two players over an interval of one parameter.

The equilibria are a union of Nash subsets, each the product of two polytopes. covering.py finds
them all, each with an interval on which its vertices have fixed formulas; those ends are the stops.
"""

from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from itertools import product
from math import prod

from efg.errors import LimitError
from efg.model.game import Game
from efg.model.sequence_form import Plans, Vector
from efg.numbers.algebraic import Exact
from efg.numbers.rationals import Scalar, from_flint, to_flint
from efg.numbers.text import display
from efg.progress import default_limit, has_time_limit, overtime, tick, watch
from solvers.algebra.closed_forms import Function, ratio
from solvers.algebra.germs import parts
from solvers.algebra.polynomials import in_parameter
from solvers.nash.enumeration.best_response_polyhedra import nash_subset
from solvers.nash.enumeration.components import components_of_subsets, maximal_subsets
from solvers.nash.enumeration.two_players import require_small
from solvers.nash.lp import with_two_players
from solvers.parametric.all_equilibria.assembly import Assembler, EquilibriumSet, plans_at
from solvers.parametric.all_equilibria.covering import Covering
from solvers.parametric.families.polynomial_form import undominated_throughout
from solvers.results.pieces import Piece
from solvers.sequence_form.limits import DEFAULT_SECONDS

_MAX_BRANCHES = 2000
# After the limit, for writing down the part of the interval that is done.
_GRACE_SECONDS = 5


def all_pieces(game: Game, low: Exact, high: Exact, pieces: list[Piece]) -> None:
    """Add the pieces for a game with one symbolic parameter; at a limit, those that are done."""
    with default_limit(DEFAULT_SECONDS["sweep of all equilibria, two players"]):
        assembler = _TwoPlayers(game, low, high)
        if not has_time_limit():
            require_small(assembler.form)
        try:
            assembler.covering.run()
        except (LimitError, KeyboardInterrupt):
            with overtime(), watch(time_limit=_GRACE_SECONDS), suppress(LimitError):
                assembler.assemble(assembler.stops(), pieces)
            raise
        assembler.assemble(assembler.stops(), pieces)


class _TwoPlayers(Assembler):
    def __init__(self, game: Game, low: Exact, high: Exact) -> None:
        super().__init__(game, low, high)
        form = with_two_players(self.whole)
        self.restrict(form, undominated_throughout(form, low, high, strict=True))
        closed = tuple(end for end in (low, high) if end not in self.poles)
        self.covering = Covering(self.form, (low, high), closed)

    def stops(self) -> set[Exact]:
        """Those as far as the covering has reached."""
        reached = self.covering.reached
        ends = [end for s in self.covering.subsets for end in (s.low, s.high)]
        return {x for x in (self.low, reached, *ends, *self.covering.points) if x <= reached}

    def on_interval(self, low: Exact, high: Exact) -> EquilibriumSet:
        return _spanned(
            [[[*map(self._closed_form, plan)] for plan in own] for own in subset.plans]
            for subset in self.covering.subsets
            if subset.low <= low and high <= subset.high
        )

    def at_stop(self, point: Exact) -> EquilibriumSet | None:
        if point in self.poles or (self.covering.tasks and point == self.covering.reached):
            return None
        tick(f"listing the equilibria at {display(point)}")
        patterns = {s.pattern for s in self.covering.subsets if s.low < point < s.high}
        patterns |= self.covering.points.get(point, set())
        sides = self.covering.search_at(point).sides
        return _spanned(nash_subset(sides, pattern) for pattern in patterns)

    def _closed_form(self, value: Scalar) -> Scalar:
        return to_flint(ratio(self.flat, *(in_parameter(part.coeffs()) for part in parts(value))))

    def components(self, found: EquilibriumSet, sample: Exact) -> dict[Plans, int]:
        formulas = {plans_at(plans, sample): plans for plans in found.points}
        order, components, _ = components_of_subsets(found.subsets_at(sample))
        return {formulas[plans]: k for plans, k in zip(order, components, strict=True)}

    def payoffs(self, found: EquilibriumSet, plans: Plans) -> list[Function]:
        payoffs: list[Function] = [Fraction(0)] * len(self.game.players)
        for (s, t), row in self.form.rows.items():
            if plans[0][s] and plans[1][t]:
                weight = from_flint(plans[0][s] * plans[1][t])
                for seat, total in enumerate(payoffs):
                    payoffs[seat] = total + weight * ratio(self.flat, row[seat], self.scale)
        return payoffs


def _spanned(subsets: Iterable[list[list[Vector]]]) -> EquilibriumSet:
    """The union of Nash subsets, each given by the two players' extreme plans."""
    corners = []
    for sides in subsets:
        if prod(map(len, sides)) > _MAX_BRANCHES:
            raise LimitError(f"There are more than {_MAX_BRANCHES:,} extreme equilibria: too many.")
        corners.append(frozenset(product(*(map(tuple, plans) for plans in sides))))
    return EquilibriumSet(frozenset().union(*corners), frozenset(maximal_subsets(corners)))
