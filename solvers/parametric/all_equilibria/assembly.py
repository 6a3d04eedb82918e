"""From the equilibria at and between finitely many stops to the pieces of a sweep.

Between two stops the extreme equilibria, and the polytopes that they span, have fixed formulas.
Neighbours with the same formulas are one piece. A stop at which the equilibria are not just the
limits from each side is a piece of its own. The checker confirms every equilibrium at one point.

A weight in these plans is a solver's number or a ClosedForm.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from efg.errors import LimitError
from efg.model.game import Game
from efg.model.profiles import profile_of
from efg.model.sequence_form import Plans, SequenceForm, Vector
from efg.numbers.algebraic import Exact
from efg.numbers.rationals import from_flint, to_flint
from efg.numbers.text import display
from efg.progress import tick
from solvers.algebra.closed_forms import ClosedForm, Function, irrational_curves
from solvers.algebra.curves import AlgebraicCurve
from solvers.algebra.polynomials import evaluate
from solvers.algebra.real_roots import between
from solvers.parametric.all_equilibria.arcs import Arc
from solvers.parametric.families.polynomial_form import game_at, polynomial_form
from solvers.results.pieces import Branch, Piece, strategy_of
from solvers.sequence_form.restriction import strict_restriction
from solvers.verify.nash import check


@dataclass(frozen=True)
class EquilibriumSet:
    """Extreme equilibria, and the maximal polytopes that they span. Equality is by these.

    With more than two players it also has each point's component, and the arc that gives it.
    """

    points: frozenset[Plans]
    subsets: frozenset[frozenset[Plans]]
    components: dict[Plans, int] = field(default_factory=dict, compare=False)
    arcs: dict[Plans, Arc] = field(default_factory=dict, compare=False)

    def subsets_at(self, point: Exact) -> set[frozenset[Plans]]:
        values = {plans: plans_at(plans, point) for plans in self.points}
        return {frozenset(values[plans] for plans in subset) for subset in self.subsets}

    def tends_to(self, here: "EquilibriumSet", point: Exact) -> bool:
        """Whether the equilibria `here`, at a point, are the limits of these."""
        if len(self.points) != len(here.points):
            return False
        # A limit of equilibria is one, so if there is only one it need not be computed.
        return len(here.points) == 1 or self.subsets_at(point) == here.subsets

    def ends_at(self, point: Exact) -> bool:
        """A root is followed only as far as its own arc goes."""
        return any(a.high == point and irrational_curves(a.values) for a in self.arcs.values())


def plans_at(plans: Plans, point: Exact) -> Plans:
    return tuple(
        tuple(to_flint(x(point)) if isinstance(x, ClosedForm) else x for x in plan)
        for plan in plans
    )


class Assembler(ABC):
    """`whole` is the game's polynomial form: its payoffs times `scale`."""

    def __init__(self, game: Game, low: Exact, high: Exact) -> None:
        self.game, self.low, self.high, self.flat = game, low, high, AlgebraicCurve.flat(game.unset)
        inside = [between(low, high)]
        self.whole, self.scale = polynomial_form(game.sequence_form, game.unset, inside)
        self.poles = [end for end in (low, high) if not evaluate(self.scale, [0, end])]

    def restrict(self, form: SequenceForm, kept: Sequence[set[int]]) -> None:
        """Work on `form` with only the `kept` sequences, which must hold every equilibrium."""
        self.reduction = strict_restriction(form, kept, 0 * self.scale)
        self.form = self.reduction.form

    @abstractmethod
    def on_interval(self, low: Exact, high: Exact) -> EquilibriumSet:
        """The equilibria between two neighbouring stops, in formulas."""

    @abstractmethod
    def at_stop(self, point: Exact) -> EquilibriumSet | None:
        """The equilibria at a stop; None if nothing is claimed there."""

    def components(self, found: EquilibriumSet, sample: Exact) -> dict[Plans, int]:
        """The component of each equilibrium, in the order in which they are listed."""
        return found.components

    @abstractmethod
    def payoffs(self, found: EquilibriumSet, plans: Plans) -> Iterable[Function]:
        """The players' payoffs in one of the equilibria of an interval."""

    def assemble(self, stops: Collection[Exact], pieces: list[Piece]) -> None:
        """Add the pieces from the first stop to the last, ascending."""
        start, before, ordered = self.low, None, sorted(stops)
        for stop, following in zip_longest(ordered, ordered[1:]):
            after = None if following is None else self.on_interval(stop, following)
            here = self.at_stop(stop)
            special = here and not all(s.tends_to(here, stop) for s in (before, after) if s)
            if before and (special or before.ends_at(stop) or before != after):
                pieces.append(self._piece(start, stop, before))
                start = stop
            if here and special:
                pieces.append(self._piece(stop, stop, here))
            before = after

    def _piece(self, low: Exact, high: Exact, found: EquilibriumSet) -> Piece:
        start = max([low, *(arc.low for arc in found.arcs.values())])
        point = low if low == high else between(start, high)
        stand_in, branches = game_at(self.game, self.whole, [point]), []
        scale = from_flint(evaluate(self.scale, [0, point]))
        for plans, component in self.components(found, point).items():
            tick(f"certifying the equilibria at {display(point, longest=0)}")
            profile = profile_of(stand_in, self._behaviors(plans_at(plans, point)))
            if not (certificate := check(stand_in, profile)).is_equilibrium:
                raise LimitError(f"The checker rejects an equilibrium at {display(point)}.")
            unscaled = (payoff / scale for payoff in certificate.payoffs)
            payoffs = tuple(unscaled if low == high else self.payoffs(found, plans))
            strategy = strategy_of(self.whole.decision_points, self._behaviors(plans))
            branches.append(Branch(strategy, payoffs, component=component, game=self.game))
        return Piece(low, high, tuple(branches))

    def _behaviors(self, plans: Plans) -> list[Vector]:
        behaviors = [self.form.behavior(seat, plan) for seat, plan in enumerate(plans)]
        return self.reduction.lift(behaviors)[: len(self.game.players)]
