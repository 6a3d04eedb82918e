"""All equilibria of three or more players over an interval of one parameter.

Every equilibrium has one support. Dominance and boxes rule most supports out, and arcs.py
solves each of the others for all values at once. The ends of its arcs, and the values at which it
has further equilibria, are the stops. Where a support resists, the sweep has a gap.
"""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import inf

from efg.errors import LimitError
from efg.model.game import Game
from efg.model.sequence_form import Plans, SequenceForm
from efg.numbers.algebraic import Exact
from efg.numbers.field_polynomials import univariate
from efg.numbers.rationals import from_flint, to_flint
from efg.numbers.text import display
from efg.progress import default_limit, tick
from solvers.algebra.closed_forms import Function, function_at, ratio, substitute
from solvers.algebra.corner_values import Side
from solvers.algebra.germs import CoincidenceError
from solvers.algebra.polynomials import Polynomial, evaluate, horner
from solvers.algebra.real_roots import Span, between, bounds
from solvers.nash.enumeration.components import SolutionSet, components_of_polytopes
from solvers.nash.enumeration.descriptions import describe
from solvers.nash.enumeration.many_players import families_of
from solvers.nash.enumeration.pruning import Parameter, Pruning
from solvers.nash.enumeration.regions import Region
from solvers.nash.enumeration.subdivision import Subdivision, suits_subdivision
from solvers.nash.enumeration.support_sets import SupportFamily, SupportSets, supports_in
from solvers.parametric.all_equilibria.arcs import MovingCell
from solvers.parametric.all_equilibria.assembly import Assembler, EquilibriumSet, plans_at
from solvers.parametric.all_equilibria.moving import ClosedInterval, Observer
from solvers.parametric.all_equilibria.stops import Findings, Source, sweep_by_stops
from solvers.parametric.cover.work import Work
from solvers.parametric.families.polynomial_form import (
    form_at,
    payoff_degree,
    undominated_throughout,
)
from solvers.parametric.resistance import attempt
from solvers.results.pieces import Gap, Piece
from solvers.sequence_form.limits import DEFAULT_SECONDS
from solvers.sequence_form.restriction import Restriction

# A box is halved until it has this few supports, or until there are too many boxes.
_SUPPORTS_PER_BOX, _MAX_BOXES = 27, 20_000
# Boxes are cheaper than supports, but each is halved many times.
_SUPPORTS_WORTH_A_BOX = 20
# Supports go to the workers in batches, unless they are few.
_SUPPORTS_PER_TASK, _FEW_SUPPORTS = 8, 400
_MAX_SAMPLES = 8
# The share of the work for the quick test of a support.
_QUICK_STEPS = 5_000

# `SupportSets` as plain data.
_Played = tuple[tuple[int, ...], ...]
# An interval outside which a support has no equilibria, the support, and any actions around it.
_Candidate = tuple[Span, _Played, _Played]


def all_pieces(work: Work, low: Exact, high: Exact, pieces: list[Piece]) -> None:
    """Add the pieces for a game with one symbolic parameter; at a limit, those that are done."""
    with default_limit(DEFAULT_SECONDS["sweep of all equilibria, more players"]):
        sweep_by_stops(work, _ManyPlayers, (low, high), pieces)


def _plain(played: SupportSets) -> _Played:
    return tuple(tuple(sorted(own)) for own in played)


def _case(region: Region) -> Hashable:
    return _plain(tuple(map(frozenset, region.cell.played))), tuple(map(str, region.implied))


class _ManyPlayers(Assembler):
    """A source is a support that has equilibria, with the interval on which it was solved."""

    def __init__(self, game: Game, low: Exact, high: Exact) -> None:
        super().__init__(game, low, high)
        (name,) = game.unset
        self.name = name
        open_bounds = game.parameters[name].above, game.parameters[name].below
        self.excluded = [x for x in (low, high) if x in open_bounds or x in self.poles]
        self.ends = bounds(low)[0], bounds(high)[1]
        if boxes := self._subdivision(self.whole):
            (region,) = boxes.regions(enough=inf, most=0)
            kept = list(map(set, region.allowed))
        else:
            kept = undominated_throughout(self.whole, low, high, strict=True)
        self.restrict(self.whole, kept)
        self._cells: dict[tuple[Span, _Played], MovingCell] = {}
        self._restricted = cache(lambda allowed: Restriction(self.form, list(map(set, allowed))))

    def search(self, details: Sequence[_Candidate] | bool) -> Findings:
        if isinstance(details, bool):
            every = sorted(self._candidates(ignore_size=details))
            size = _SUPPORTS_PER_TASK if len(every) > _FEW_SUPPORTS else 1
            batches = (tuple(every[k : k + size]) for k in range(0, len(every), size))
            return tuple((batch[0][0][0], batch) for batch in batches), (), (), ()
        sources: list[Source] = []
        stops: set[Exact] = set()
        gaps: list[Gap] = []
        for span, played, allowed in details:
            tick(f"solving the supports from {self.name} = {display(span[0], longest=0)} on")
            if allowed and not self._is_possible(self._restricted(allowed), played, span):
                continue
            cell = MovingCell(self.form, played, self.name, span)
            if values := set(cell.special_values(self.excluded)):
                self._cells[span, played] = cell
                sources.append((min(values), max(values), (span, played)))
                stops |= values
                gaps += cell.gaps
        return (), tuple(sources), tuple(sorted(stops)), tuple(gaps)

    def _subdivision(self, form: SequenceForm) -> Subdivision | None:
        if not suits_subdivision(form) or payoff_degree(form) > 1:
            return None
        open_ends = [k for k, end in enumerate(self.ends) if end in self.excluded]
        return Subdivision([form_at(form, [end]) for end in self.ends], open_ends)

    def _axis(self) -> Parameter:
        left, right = map(to_flint, self.ends)

        def payoff(polynomial: Polynomial, share: Polynomial) -> Polynomial:
            return horner(univariate(polynomial).coeffs(), left + (right - left) * share)

        return Parameter(Side(0, 1, *(end not in self.excluded for end in self.ends)), payoff)

    def _candidates(self, ignore_size: bool) -> Iterator[_Candidate]:
        """Each support that may have equilibria."""
        if not (boxes := self._subdivision(self.form)):
            for played in Pruning(self.form, ignore_size, self._axis()).supports():
                yield (self.low, self.high), _plain(played), ()
            return
        count = SupportFamily.whole(self.form).count(self.form)
        most = min(_MAX_BOXES, count // _SUPPORTS_WORTH_A_BOX)
        regions, (left, right) = boxes.regions(_SUPPORTS_PER_BOX, most), self.ends
        shares = {r: [x for box in group for x in box[-1]] for r, group in regions.items()}
        for played, holders in supports_in(regions, self.form, ignore_size).items():
            tick("listing supports")
            low, high = (
                left + (right - left) * Fraction(pick(pick(shares[r]) for r in holders))
                for pick in (min, max)
            )
            if (span := (max(low, self.low), min(high, self.high)))[0] < span[1]:
                allowed = tuple(map(frozenset.union, *(r.allowed for r in holders)))
                yield span, _plain(played), _plain(allowed)

    def _is_possible(self, small: Restriction, played: _Played, span: Span) -> bool:
        """A quick test: an equilibrium stays one when actions that it does not play are removed."""
        kept = tuple(
            tuple(k for k, s in enumerate(origins) if s in own)
            for origins, own in zip(small.origins, played, strict=True)
        )
        with attempt(_QUICK_STEPS):
            cell = MovingCell(small.form, kept, self.name, span)
            return next(cell.special_values(self.excluded), None) is not None
        return True

    def _cells_of(self, sources: Sequence[Source]) -> list[MovingCell]:
        for _, _, (span, played) in sources:
            if (span, played) not in self._cells:
                self._cells[span, played] = MovingCell(self.form, played, self.name, span)
        return [self._cells[key] for _, _, key in sources]

    def at_stop(self, point: Exact, sources: Sequence[Source]) -> EquilibriumSet | None:
        if point in self.excluded:
            return None
        found = SolutionSet()
        for cell in self._cells_of(sources):
            found.add(cell.at_value(point))
        points, components, subsets, proved = layout = components_of_polytopes(found)
        unit = from_flint(1 / evaluate(self.scale, [0, point]))
        families = families_of(found, layout, self.reduction, unit)
        return EquilibriumSet(
            frozenset(points),
            frozenset(frozenset(points[k] for k in subset) for subset in subsets),
            dict(zip(points, components, strict=True)),
            families=tuple(replace(family, system=None) for family in families),
            regions=tuple(
                (_case(r), {i: from_flint(x) for i, x in r.values.items()}) for r in found.regions
            ),
            components_undecided=not proved,
        )

    def on_interval(self, low: Exact, high: Exact, sources: Sequence[Source]) -> EquilibriumSet:
        """Each equilibrium that is listed at a sample lies on an arc, which gives its formulas."""
        inside, cells = between(low, high), self._cells_of(sources)
        for _ in range(_MAX_SAMPLES):
            with suppress(CoincidenceError):
                if found := self._around(inside, cells, ClosedInterval(low, high)):
                    return found
            inside = between(low, inside)
        raise LimitError("No closed form was proved for some of the equilibria.")

    def _around(
        self, sample: Fraction, cells: Sequence[MovingCell], interval: ClosedInterval
    ) -> EquilibriumSet | None:
        crossing = [arc for cell in cells for arc in cell.arcs if arc.low < sample < arc.high]
        through = {plans_at(arc.plans, sample): arc for arc in crossing}
        if len(through) != len({arc.plans for arc in crossing}):
            return None
        found, curved = SolutionSet(), []
        for cell in cells:
            stretches = [s for s in cell.stretches if s.low < sample < s.high]
            found.add(cell.at_value(sample, regions=not stretches))
            for stretch in stretches:
                values = {i: to_flint(function_at(f, sample)) for i, f in stretch.values.items()}
                found.regions.append(region := Region(cell, stretch.implied, values))
                region.members = [plans_at(cell.arc_of(stretch).plans, sample)]
                curved.append((region, stretch.values))
        points, components, subsets, _ = components_of_polytopes(found)
        if len(curved) < len(found.regions) or not through.keys() >= set(points):
            return None
        families = []
        for region, functions in curved:
            moving = Region(region.cell, region.implied, Observer(sample).numbers(functions))
            place = points.index(region.members[0])
            places = {place: components[place]}
            families.append(describe(moving, self.reduction, places, self._unit, interval))
        formulas = [through[p].plans for p in points]
        return EquilibriumSet(
            frozenset(formulas),
            frozenset(frozenset(formulas[k] for k in subset) for subset in subsets),
            dict(zip(formulas, components, strict=True)),
            {through[p].plans: through[p] for p in points},
            tuple(dict.fromkeys(families)),
            tuple((_case(region), functions) for region, functions in curved),
            # A region may split, or come to touch another set, between two stops.
            components_undecided=bool(curved),
        )

    @property
    def _unit(self) -> Function:
        return ratio(self.flat, self.scale**0, self.scale)

    def payoffs(self, found: EquilibriumSet) -> dict[Plans, tuple[Function, ...]]:
        unit = self._unit
        return {
            plans: tuple(substitute(total, arc.values) * unit for total in arc.cell.payoffs)
            for plans, arc in found.arcs.items()
        }
