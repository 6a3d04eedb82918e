"""All equilibria of three or more players over an interval of one parameter.

Every equilibrium has one support. Dominance or a subdivision rules most supports out, and arcs.py
solves each of the others for all values at once. The ends of its arcs, and the values at which it
has further equilibria, are the stops.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from math import inf

from efg.errors import LimitError
from efg.model.game import Game
from efg.model.sequence_form import Plans, SequenceForm
from efg.numbers.algebraic import Exact
from efg.numbers.text import display
from efg.progress import default_limit, has_time_limit, tick
from solvers.algebra.closed_forms import Function, ratio, substitute
from solvers.algebra.real_roots import Span, between, bounds
from solvers.nash.enumeration.components import SolutionSet, components_of_polytopes
from solvers.nash.enumeration.subdivision import Subdivision, can_subdivide
from solvers.nash.enumeration.support_sets import (
    SupportFamily,
    SupportSets,
    supports_in,
    too_many_supports,
)
from solvers.parametric.all_equilibria.arcs import MovingCell, UnprovedError
from solvers.parametric.all_equilibria.assembly import Assembler, EquilibriumSet, plans_at
from solvers.parametric.families.polynomial_form import (
    form_at,
    payoff_degree,
    undominated_throughout,
)
from solvers.results.pieces import Piece
from solvers.sequence_form.limits import DEFAULT_SECONDS
from solvers.sequence_form.restriction import Restriction

_FEW_SUPPORTS = 400
# A box is halved until it has this few supports, or until there are too many boxes.
_SUPPORTS_PER_BOX, _MAX_BOXES = 27, 20_000
_MAX_SAMPLES = 8


def all_pieces(game: Game, low: Exact, high: Exact, pieces: list[Piece]) -> None:
    """Add the pieces for a game with one symbolic parameter, ascending."""
    with default_limit(DEFAULT_SECONDS["sweep of all equilibria, more players"]):
        assembler = _ManyPlayers(game, low, high)
        assembler.assemble(assembler.stops, pieces)


class _ManyPlayers(Assembler):
    def __init__(self, game: Game, low: Exact, high: Exact) -> None:
        super().__init__(game, low, high)
        (name,) = game.unset
        open_bounds = game.parameters[name].above, game.parameters[name].below
        self.excluded = [x for x in (low, high) if x in open_bounds or x in self.poles]
        self.ends = bounds(low)[0], bounds(high)[1]
        if boxes := self._subdivision(self.whole):
            (region,) = boxes.regions(enough=inf, most=0)
            kept = list(map(set, region.allowed))
        else:
            kept = undominated_throughout(self.whole, low, high, strict=True)
        self.restrict(self.whole, kept)
        self.cells: list[MovingCell] = []
        self.stops = {low, high}
        for played, span in self._supports():
            cell = MovingCell(self.form, played, name, span)
            if (values := set(cell.special_values(self.excluded))) or cell.has_family:
                self.cells.append(cell)
                self.stops |= values

    def _subdivision(self, form: SequenceForm) -> Subdivision | None:
        if not can_subdivide(form) or payoff_degree(form) > 1:
            return None
        open_ends = [k for k, end in enumerate(self.ends) if end in self.excluded]
        return Subdivision([form_at(form, [end]) for end in self.ends], open_ends)

    def _supports(self) -> Iterator[tuple[SupportSets, Span]]:
        """Each support that may have equilibria, with an interval outside which it has none."""
        whole = SupportFamily.whole(self.form)
        many = whole.count(self.form) > _FEW_SUPPORTS
        if not many or not (boxes := self._subdivision(self.form)):
            if many and not has_time_limit():
                raise too_many_supports(_FEW_SUPPORTS)
            yield from ((played, (self.low, self.high)) for played in whole.supports(self.form))
            return
        regions, (left, right) = boxes.regions(_SUPPORTS_PER_BOX, _MAX_BOXES), self.ends
        shares = {r: [x for box in group for x in box[-1]] for r, group in regions.items()}
        supports = supports_in(regions, self.form, has_time_limit())
        restricted = cache(lambda allowed: Restriction(self.form, list(map(set, allowed))))
        for count, (played, holders) in enumerate(supports.items(), 1):
            tick(f"solving support {count:,} of {len(supports):,}")
            low, high = (
                left + (right - left) * Fraction(pick(pick(shares[r]) for r in holders))
                for pick in (min, max)
            )
            if (span := (max(low, self.low), min(high, self.high)))[0] < span[1]:
                allowed = tuple(map(frozenset.union, *(r.allowed for r in holders)))
                if self._is_possible(restricted(allowed), played, span):
                    yield played, span

    def _is_possible(self, small: Restriction, played: SupportSets, span: Span) -> bool:
        """A quick test: an equilibrium stays one when actions that it does not play are removed."""
        kept = tuple(
            frozenset(k for k, s in enumerate(origins) if s in own)
            for origins, own in zip(small.origins, played, strict=True)
        )
        try:
            cell = MovingCell(small.form, kept, self.game.unset[0], span)
            return cell.has_family or next(cell.special_values(self.excluded), None) is not None
        except UnprovedError:
            return True

    def _at(self, point: Exact) -> EquilibriumSet:
        tick(f"listing the equilibria at {display(point, longest=0)}")
        findings = SolutionSet()
        for cell in self.cells:
            findings.add(cell.at_value(point))
        points, components, subsets = components_of_polytopes(findings)
        spanned = frozenset(frozenset(points[k] for k in subset) for subset in subsets)
        ordered = dict(zip(points, components, strict=True))
        return EquilibriumSet(frozenset(points), spanned, ordered)

    def at_stop(self, point: Exact) -> EquilibriumSet | None:
        return None if point in self.excluded else self._at(point)

    def on_interval(self, low: Exact, high: Exact) -> EquilibriumSet:
        """Each equilibrium at a sample lies on an arc, which gives its formulas."""
        inside = between(low, high)
        crossing = [arc for cell in self.cells for arc in cell.arcs if arc.low < inside < arc.high]
        for _ in range(_MAX_SAMPLES):
            through = {plans_at(arc.plans, inside): arc for arc in crossing}
            if len(through) == len({arc.plans for arc in crossing}):
                here = self._at(inside)
                if through.keys() >= here.points:
                    ordered = {through[p].plans: k for p, k in here.components.items()}
                    subsets = (frozenset(through[p].plans for p in s) for s in here.subsets)
                    arcs = {through[p].plans: through[p] for p in here.points}
                    return EquilibriumSet(frozenset(arcs), frozenset(subsets), ordered, arcs)
            inside = between(low, inside)
        raise LimitError(f"The equilibria near {display(inside)} have no proved closed form.")

    def payoffs(self, found: EquilibriumSet, plans: Plans) -> list[Function]:
        arc, unit = found.arcs[plans], ratio(self.flat, self.scale**0, self.scale)
        return [substitute(total, arc.values) * unit for total in arc.cell.payoffs]
