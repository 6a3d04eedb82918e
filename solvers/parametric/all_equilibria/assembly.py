"""The equilibria at one stop, or between two, as a piece of a sweep.

Between two stops the extreme equilibria, and the polytopes that they span, have fixed formulas.
A stop at which the equilibria are not just the limits from each side is a piece of its own. The
checker confirms every equilibrium at one point.

A weight in these plans is a solver's number or a ClosedForm.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from math import inf
from typing import Any

from efg.errors import LimitError
from efg.model.game import Game
from efg.model.profiles import profile_of
from efg.model.sequence_form import Plans, SequenceForm, Vector
from efg.numbers.algebraic import Exact
from efg.numbers.rationals import Scalar, from_flint, to_flint
from efg.numbers.text import display
from efg.progress import tick
from solvers.algebra.closed_forms import ClosedForm, Function, function_at, irrational_curves
from solvers.algebra.curves import AlgebraicCurve
from solvers.algebra.number_fields import require_short
from solvers.algebra.polynomials import evaluate
from solvers.algebra.real_roots import between
from solvers.parametric.all_equilibria.arcs import Arc
from solvers.parametric.all_equilibria.stops import INTERVAL, LATER, SEARCH, Findings, Source, Task
from solvers.parametric.families.polynomial_form import game_at, polynomial_form
from solvers.parametric.resistance import attempt
from solvers.results.families import Family
from solvers.results.pieces import Branch, Gap, Piece, strategy_of
from solvers.sequence_form.restriction import strict_restriction
from solvers.verify.nash import check

# The share of the work for one stop: at its first try, and once all else is done.
_QUICK_STEPS, MAX_STOP_STEPS = 5_000, 300_000


class Plan(tuple[Scalar, ...]):
    """A realization plan that keeps its hash, because one plan is in many equilibria."""

    @cached_property
    def _hash(self) -> int:
        return hash((*self,))

    def __hash__(self) -> int:
        return self._hash


@dataclass(frozen=True)
class EquilibriumSet:
    """Extreme equilibria, and the maximal polytopes that they span. Equality is by these.

    With more than two players it also has each point's component, and the arc that gives it; and
    the `families` that are no polytopes, each also in `regions`, as its case and its fixed weights.
    """

    points: frozenset[Plans]
    subsets: frozenset[frozenset[Plans]]
    components: dict[Plans, int] = field(default_factory=dict, compare=False)
    arcs: dict[Plans, Arc] = field(default_factory=dict, compare=False)
    families: tuple[Family, ...] = ()
    regions: tuple[tuple[Hashable, Mapping[int, Function]], ...] = field(default=(), compare=False)
    components_undecided: bool = field(default=False, compare=False)

    def values_at(self, point: Exact) -> dict[Plans, Plans]:
        """Each of the points, with the numbers that its formulas give."""

        @cache
        def weight(function: ClosedForm) -> Scalar:
            tick("taking the limits of the equilibria")
            require_short([number := to_flint(function(point))])
            return number

        at = {
            plan: Plan(weight(x) if isinstance(x, ClosedForm) else x for x in plan)
            for plan in {plan for plans in self.points for plan in plans}
        }
        return {plans: tuple(at[plan] for plan in plans) for plans in self.points}

    def subsets_at(self, point: Exact) -> set[frozenset[Plans]]:
        values = self.values_at(point)
        return {frozenset(values[plans] for plans in subset) for subset in self.subsets}

    def tends_to(self, here: "EquilibriumSet", point: Exact) -> bool:
        """Whether the equilibria `here`, at a point, are the limits of these."""
        if self.regions or here.regions:
            mine, theirs = (
                {
                    (case, frozenset((i, function_at(f, point)) for i, f in fixed.items()))
                    for case, fixed in found.regions
                }
                for found in (self, here)
            )
            return mine == theirs and self.subsets_at(point) == here.subsets
        if len(self.points) != len(here.points):
            return False
        # A limit of equilibria is one, so if there is only one it need not be computed.
        return len(here.points) == 1 or self.subsets_at(point) == here.subsets

    def continues_as(self, other: "EquilibriumSet") -> bool:
        """Whether these formulas serve for the next interval too, where `other` holds."""
        if self != other:
            return False
        # A root is followed only so far.
        mine, theirs = (
            [curve.cuts[-1] for arc in s.arcs.values() for curve in irrational_curves(arc.values)]
            for s in (self, other)
        )
        return not mine or (bool(theirs) and min(mine) >= min(theirs))


def plans_at(plans: Plans, point: Exact) -> Plans:
    return tuple(
        tuple(to_flint(x(point)) if isinstance(x, ClosedForm) else x for x in plan)
        for plan in plans
    )


class Assembler(ABC):
    """Does the tasks of stops.py. `whole` is the polynomial form: the payoffs times `scale`."""

    def __init__(self, game: Game, low: Exact, high: Exact) -> None:
        self.game, self.low, self.high, self.flat = game, low, high, AlgebraicCurve.flat(game.unset)
        inside = [between(low, high)]
        self.whole, self.scale = polynomial_form(game.sequence_form, game.unset, inside)
        self.poles = [end for end in (low, high) if not evaluate(self.scale, [0, end])]
        self._recent: dict[Exact, EquilibriumSet | str] = {}

    def restrict(self, form: SequenceForm, kept: Sequence[set[int]]) -> None:
        """Work on `form` with only the `kept` sequences, which must hold every equilibrium."""
        self.reduction = strict_restriction(form, kept, 0 * self.scale)
        self.form = self.reduction.form

    @abstractmethod
    def search(self, details: Any) -> Findings:
        """One part of the search; the first is told whether to try a game of any size."""

    @abstractmethod
    def on_interval(self, low: Exact, high: Exact, sources: Sequence[Source]) -> EquilibriumSet:
        """The equilibria between two neighbouring stops, in formulas."""

    @abstractmethod
    def at_stop(self, point: Exact, sources: Sequence[Source]) -> EquilibriumSet | None:
        """The equilibria at a stop; None if nothing is claimed there."""

    def components(self, found: EquilibriumSet, sample: Exact) -> dict[Plans, int]:
        """The component of each equilibrium, in the order in which they are listed."""
        return found.components

    @abstractmethod
    def payoffs(self, found: EquilibriumSet) -> dict[Plans, tuple[Function, ...]]:
        """The players' payoffs in each of the equilibria of an interval."""

    def __call__(self, task: Task) -> Findings | Piece | Gap | str | None:
        kind, place, *details = task
        if kind == SEARCH and details[0] is False:
            with attempt(inf) as refusal:
                return self.search(False)
            return refusal.reason
        if kind == SEARCH:
            return self.search(*details)
        return self._interval(place, *details) if kind == INTERVAL else self._stop(place, *details)

    def _between(self, low: Exact, high: Exact, sources: Sequence[Source]) -> EquilibriumSet | str:
        """The equilibria between neighbouring stops, or why they resist."""
        if low not in self._recent:
            if len(self._recent) > 3:
                del self._recent[next(iter(self._recent))]
            covering = [source for source in sources if source[0] <= low and high <= source[1]]
            with attempt(inf) as resistance:
                self._recent[low] = self.on_interval(low, high, covering)
            if resistance.reason:
                self._recent[low] = resistance.reason
        return self._recent[low]

    def _interval(
        self, low: Exact, before: Exact | None, high: Exact, sources: Sequence[Source]
    ) -> Piece | Gap | None:
        if isinstance(found := self._between(low, high, sources), str):
            return Gap(low, high, found)
        previous = None if before is None else self._between(before, low, sources)
        if isinstance(previous, EquilibriumSet) and previous.continues_as(found):
            return None
        with attempt(inf) as resistance:
            return self._piece(low, high, found)
        return Gap(low, high, resistance.reason)

    def _stop(
        self,
        stop: Exact,
        before: Exact | None,
        after: Exact | None,
        sources: Sequence[Source],
        last_try: bool,
    ) -> Piece | Gap | str | None:
        spans = [
            (a, b) for a, b in ((before, stop), (stop, after)) if a is not None and b is not None
        ]
        beside = [self._between(*span, sources) for span in spans]
        if not (sides := [side for side in beside if isinstance(side, EquilibriumSet)]):
            return None
        with attempt(MAX_STOP_STEPS if last_try else _QUICK_STEPS) as resistance:
            tick(f"listing the equilibria at {display(stop, longest=0)}")
            here = self.at_stop(stop, sources)
        if resistance.out_of_steps and not last_try:
            return LATER
        if not resistance.reason:
            with attempt(inf) as resistance:
                if here is None or all(side.tends_to(here, stop) for side in sides):
                    return None
                return self._piece(stop, stop, here)
        return Gap(stop, stop, resistance.reason)

    def _piece(self, low: Exact, high: Exact, found: EquilibriumSet) -> Piece:
        point = low if low == high else between(low, high)
        numbers = found.values_at(point)
        used = {pair for both in numbers.items() for plans in both for pair in enumerate(plans)}
        behavior = {pair: self.form.behavior(*pair) for pair in used}

        def behaviors(plans: Plans) -> list[Vector]:
            own = [behavior[pair] for pair in enumerate(plans)]
            return self.reduction.lift(own)[: len(self.game.players)]

        stand_in, branches = game_at(self.game, self.whole, [point]), []
        scale = from_flint(evaluate(self.scale, [0, point]))
        formulas = {} if low == high else self.payoffs(found)
        for plans, component in self.components(found, point).items():
            tick(f"certifying the equilibria at {display(point, longest=0)}")
            profile = profile_of(stand_in, behaviors(numbers[plans]))
            certificate = check(stand_in, profile)
            paid = tuple(payoff / scale for payoff in certificate.payoffs)
            payoffs = formulas.get(plans, paid)
            if not certificate.is_equilibrium or paid != (
                *(function_at(p, point) for p in payoffs),
            ):
                raise LimitError(f"The checker rejects an equilibrium at {display(point)}.")
            strategy = strategy_of(self.whole.decision_points, behaviors(plans))
            branches.append(Branch(strategy, payoffs, component=component, game=self.game))
        undecided = found.components_undecided
        return Piece(
            low, high, tuple(branches), families=found.families, components_undecided=undecided
        )
