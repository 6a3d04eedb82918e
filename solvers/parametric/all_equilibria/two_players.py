"""All equilibria of one or two players over an interval of one parameter.

The equilibria are a union of Nash subsets, each the product of two polytopes. covering.py finds
them all, each with an interval on which its vertices have fixed formulas; those ends are the stops.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod
from typing import Any

from efg.errors import LimitError
from efg.model.game import Game
from efg.model.sequence_form import Plans
from efg.numbers.algebraic import Exact
from efg.numbers.rationals import Scalar, from_flint, to_flint
from efg.progress import default_limit
from solvers.algebra.closed_forms import Function, ratio
from solvers.algebra.germs import Germ, parts
from solvers.algebra.polynomials import in_parameter
from solvers.nash.enumeration.components import components_of_subsets, maximal_subsets
from solvers.nash.enumeration.two_players import require_small
from solvers.nash.lp import with_two_players
from solvers.parametric.all_equilibria.assembly import Assembler, EquilibriumSet, Plan
from solvers.parametric.all_equilibria.covering import Covering
from solvers.parametric.all_equilibria.stops import Findings, Source, sweep_by_stops
from solvers.parametric.cover.work import Work
from solvers.parametric.families.polynomial_form import undominated_throughout
from solvers.results.pieces import Piece
from solvers.sequence_form.limits import DEFAULT_SECONDS

_MAX_BRANCHES = 2000


def all_pieces(work: Work, low: Exact, high: Exact, pieces: list[Piece]) -> None:
    """Add the pieces for a game with one symbolic parameter; at a limit, those that are done."""
    with default_limit(DEFAULT_SECONDS["sweep of all equilibria, two players"]):
        sweep_by_stops(work, _TwoPlayers, (low, high), pieces)


class _TwoPlayers(Assembler):
    def __init__(self, game: Game, low: Exact, high: Exact) -> None:
        super().__init__(game, low, high)
        form = with_two_players(self.whole)
        self.restrict(form, undominated_throughout(form, low, high, strict=True))
        self.covering = Covering(self.form)
        self._formulas = cache(self._subset_formulas)

    def search(self, details: Any) -> Findings:
        if not isinstance(details, bool):
            return self.covering.search(*details)
        if not details:
            require_small(self.form)
        closed = tuple(end for end in (self.low, self.high) if end not in self.poles)
        return ((self.low, (self.low, self.high, closed, ((),))),), (), (), ()

    def _subset_formulas(self, key: Any) -> list[list[Plan]]:
        sides = self.covering.extreme_plans(*key)
        return [[Plan(map(self._closed_form, plan)) for plan in own] for own in sides]

    def on_interval(self, low: Exact, high: Exact, sources: Sequence[Source]) -> EquilibriumSet:
        return _spanned(self._formulas(key) for _, _, key in sources)

    def at_stop(self, point: Exact, sources: Sequence[Source]) -> EquilibriumSet | None:
        if point in self.poles:
            return None
        patterns = {key[0] for low, high, key in sources if low < point < high}
        paths = [path for low, high, key in sources if low == high == point for path in key]
        subsets = self.covering.subsets_at(point, patterns, paths)
        return _spanned([[*map(Plan, own)] for own in sides] for sides in subsets)

    def _closed_form(self, value: Scalar) -> Scalar:
        if not isinstance(value, Germ):
            return value
        return to_flint(ratio(self.flat, *(in_parameter(part.coeffs()) for part in parts(value))))

    def components(self, found: EquilibriumSet, sample: Exact) -> dict[Plans, int]:
        formulas = {numbers: plans for plans, numbers in found.values_at(sample).items()}
        order, components, _ = components_of_subsets(found.subsets_at(sample))
        return {formulas[plans]: k for plans, k in zip(order, components, strict=True)}

    def payoffs(self, found: EquilibriumSet) -> dict[Plans, tuple[Function, ...]]:
        # At an equilibrium a player gets the best that there is against the other's plan.
        seats = range(len(self.game.players))
        examples = {(seat, plans[1 - seat]): plans for plans in found.points for seat in seats}
        best = {key: self._payoff(key[0], plans) for key, plans in examples.items()}
        return {plans: tuple(best[s, plans[1 - s]] for s in seats) for plans in found.points}

    def _payoff(self, seat: int, plans: Plans) -> Function:
        total: Function = Fraction(0)
        for (s, t), row in self.form.rows.items():
            if plans[0][s] and plans[1][t]:
                weight = from_flint(plans[0][s] * plans[1][t])
                total = total + weight * ratio(self.flat, row[seat], self.scale)
        return total


def _spanned(subsets: Iterable[list[list[Plan]]]) -> EquilibriumSet:
    """The union of Nash subsets, each given by the two players' extreme plans."""
    corners = []
    for sides in subsets:
        if prod(map(len, sides)) > _MAX_BRANCHES:
            raise LimitError(f"There are more than {_MAX_BRANCHES:,} extreme equilibria: too many.")
        corners.append(frozenset(product(*sides)))
    return EquilibriumSet(frozenset().union(*corners), frozenset(maximal_subsets(corners)))
