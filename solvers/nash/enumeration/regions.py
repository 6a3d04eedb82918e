"""Sets of equilibria that are given by their conditions, and what Z3 can prove of them.

A region holds the plans within a support that meet its ties and slacks, a case's further equations,
and some fixed weights. All are equilibria, also where a weight is 0. It is written in behavior
coefficients, each from 0 to 1.

Ties and slacks are affine in each player's plan. So if two points of a region differ in one
player's plan only, the segment between them consists of equilibria. Claim: the region lies in one
component if each of its points gets to a centre by such moves, and the centres to each other. It
does so too if its conditions hold one coefficient x and those of one other player, and x takes all
values in an interval: each value's points lie in one component, and those of a component form a
closed set.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice, permutations, product
from math import prod
from typing import Protocol, TypeAlias

from flint import fmpq

from efg.model.sequence_form import DecisionPoint, Plans, SequenceForm
from efg.numbers.algebraic import Algebraic
from efg.numbers.rationals import Scalar, total_of
from efg.progress import tick
from solvers.algebra.polynomials import Polynomial, remaining_terms
from solvers.algebra.real_systems import Condition, RealSystem, UndecidedError, Value

Assignment: TypeAlias = dict[int, Scalar]
# {the variables of a term, repeated: its coefficient}.
Terms: TypeAlias = dict[tuple[int, ...], Scalar]

_MAX_CENTRES, _MAX_ORDERS = 5, 6
_MAX_CORNER_AXES, _MAX_FACTORS = 10, 5


class Cell(Protocol):
    """What a region needs of a `PlanSupport`. Its polynomials are in realization weights."""

    form: SequenceForm
    played: Sequence[set[int]]
    unknowns: list[tuple[int, int]]
    ring: Polynomial

    def actions(self, seat: int, h: DecisionPoint) -> list[int]: ...
    @property
    def plans(self) -> list[list[Polynomial]]: ...
    @property
    def weights(self) -> list[Polynomial]: ...
    @property
    def equations(self) -> list[Polynomial]: ...
    @property
    def slacks(self) -> list[Polynomial]: ...
    @property
    def payoffs(self) -> list[Polynomial]: ...


class Region:
    """`values` are the fixed weights and any parameter; `corners`, of a polytope around it."""

    def __init__(
        self,
        cell: Cell,
        implied: Sequence[Polynomial],
        values: Assignment,
        corners: Sequence[Assignment] = (),
    ) -> None:
        self.cell, self.implied, self.values, self.corners = cell, implied, values, corners
        # Equilibria in it; if it is a `polytope`, its vertices.
        self.members: list[Plans] = []
        self.polytope = self.connected = False
        # The move whose probability each variable is: those played, but one base at each set.
        self.moves: list[tuple[int, int]] = []
        zero, one = cell.ring.constant(0), cell.ring.constant(1)
        self.behaviors = [[one] + [zero] * (size - 1) for size in cell.form.sizes]
        for seat, behavior in enumerate(self.behaviors):
            for h in cell.form.decision_points[seat]:
                played = cell.actions(seat, h) or [h.sequences[0]]
                labels = dict(zip(h.actions, h.sequences, strict=True))
                base = s if (s := labels.get(h.infoset.base_action, 0)) in played else played[0]
                for s in played:
                    if s != base:
                        behavior[s] = cell.ring.gen(len(self.moves))
                        self.moves.append((seat, s))
                behavior[base] = one - sum(behavior[s] for s in played if s != base)

    @cached_property
    def _images(self) -> list[Polynomial]:
        plans = [self.cell.form.plan(*pair) for pair in enumerate(self.behaviors)]
        weights = [plans[seat][s] for seat, s in self.cell.unknowns]
        return [*weights, *self.cell.ring.gens()[len(weights) :]]

    @cached_property
    def _fixed(self) -> Assignment:
        """The coefficients that the fixed weights settle, and any parameter."""
        fixed = {i: x for i, x in self.values.items() if i >= len(self.moves)}
        for i, (seat, s) in enumerate(self.moves):
            plan, parent = self.cell.plans[seat], self.cell.form.owners[seat][s].parent
            weight, reach = (remaining_terms(plan[k], self.values) for k in (s, parent))
            if not weight or not reach:
                fixed[i] = fmpq(0)
            elif weight.keys() == reach.keys() == {()}:
                fixed[i] = weight[()] / reach[()]
        return fixed

    @cached_property
    def free(self) -> list[int]:
        return [i for i in range(len(self.moves)) if i not in self._fixed]

    def terms(self, polynomial: Polynomial) -> Terms:
        """A polynomial in the behavior coefficients, by the positions of the free ones."""
        terms = remaining_terms(polynomial, self._fixed)
        return {tuple(map(self.free.index, rest)): c for rest, c in terms.items()}

    def _from_weights(self, polynomial: Polynomial) -> Terms:
        tick("describing a family of equilibria")
        return self.terms(polynomial.compose(*self._images))

    @cached_property
    def equations(self) -> list[Terms]:
        found = [*map(self._from_weights, [*self.cell.equations, *self.implied])]
        for i, x in self.values.items():
            terms = self.terms(self._images[i])
            terms[()] = terms.get((), 0) - x
            found.append({rest: c for rest, c in terms.items() if c})
        return _distinct([terms for terms in found if terms])

    @cached_property
    def inequalities(self) -> list[Terms]:
        found = [self.terms(p) for behavior in self.behaviors for p in behavior if len(p) > 2]
        found += map(self._from_weights, self.cell.slacks)
        return _distinct([terms for terms in found if not _never_negative(terms)])

    @cached_property
    def payoffs(self) -> list[Terms]:
        return [*map(self._from_weights, self.cell.payoffs)]

    @cached_property
    def plans(self) -> list[list[Terms]]:
        return [[*map(self._from_weights, plan)] for plan in self.cell.plans]

    def plans_at(self, point: Sequence[Scalar]) -> Plans:
        return tuple(tuple(_value(terms, point) for terms in plan) for plan in self.plans)

    def _holds(self, system: RealSystem, point: Sequence[Value]) -> Condition:
        return system.meets(self.equations, self.inequalities, point)

    def unknown_point(self, system: RealSystem) -> list[Value]:
        """New unknowns, and the fact that they lie in the region."""
        point = [system.probability() for _ in self.free]
        system.facts.append(self._holds(system, point))
        return point

    def settle(self) -> bool:
        """Find members, among them two that pay differently if any do. False if no point has the
        support itself, so that other supports have them all. It may raise UndecidedError."""
        system = RealSystem()
        point = self.unknown_point(system)
        centres = [p for p in map(self._coefficients, self.corners) if self._holds(system, p)]
        weights = [*map(self._from_weights, self.cell.weights)]
        if not any(all(_value(w, centre) for w in weights) for centre in centres):
            if _is_empty_if_correlated(self.equations, self.inequalities, weights):
                return False
            if not (model := system.solve(system.polynomial(w, point) > 0 for w in weights)):
                return False
            centres.append(model(point))
        paid = {tuple(_value(total, centre) for total in self.payoffs) for centre in centres}
        if len(paid) == 1:
            levels = zip(self.payoffs, paid.pop(), strict=True)
            gaps = [system.minus(system.polynomial(total, point), x) for total, x in levels]
            if model := system.solve([system.any(gap != 0 for gap in gaps)]):
                centres.append(model(point))
        self.members = [*dict.fromkeys(map(self.plans_at, centres))]
        with suppress(UndecidedError):
            self.connected = self._gets_to_centres(centres[0])
        with suppress(UndecidedError):
            self.connected = self.connected or self._lies_over_an_interval()
        return True

    def _coefficients(self, weights: Assignment) -> list[Scalar]:
        """The free coefficients of a point, given in realization weights."""
        point = []
        for seat, s in (self.moves[i] for i in self.free):
            plan, parent = self.cell.plans[seat], self.cell.form.owners[seat][s].parent
            weight, reach = (
                remaining_terms(plan[k], weights).get((), fmpq(0)) for k in (s, parent)
            )
            point.append(weight / reach if reach else reach)
        return point

    def _gets_to(
        self, system: RealSystem, start: Sequence[Value], end: Sequence[Value]
    ) -> Condition:
        """Whether the players can move from one point to another, one by one, within the region."""
        seats = [self.moves[i][0] for i in self.free]

        def steps(order: Sequence[int]) -> Iterator[Condition]:
            for k in range(1, len(order)):
                pairs = zip(seats, start, end, strict=True)
                yield self._holds(system, [b if seat in order[:k] else a for seat, a, b in pairs])

        orders = islice(permutations(sorted(set(seats))), _MAX_ORDERS)
        return system.any(system.all(steps(order)) for order in orders)

    def _gets_to_centres(self, first: list[Scalar]) -> bool:
        """Each new centre is a point that gets to no earlier one, but to a point that does."""
        system, centres = RealSystem(), [first]
        point = self.unknown_point(system)
        while len(centres) <= _MAX_CENTRES:
            near = system.any(self._gets_to(system, point, centre) for centre in centres)
            if not (model := system.solve([system.negation(near)], quick=True)):
                return True
            if not (
                model := system.solve(
                    [near, self._gets_to(system, model(point), point)], quick=True
                )
            ):
                return False
            centres.append(model(point))
        return False

    def _lies_over_an_interval(self) -> bool:
        seats = [self.moves[i][0] for i in self.free]
        used = {k for terms in (*self.equations, *self.inequalities) for r in terms for k in r}
        x = next((x for x in sorted(used) if len({seats[k] for k in used - {x}}) == 1), None)
        if x is None:
            return False
        system = RealSystem()
        low, high = (self.unknown_point(system)[x] for _ in range(2))
        point = [system.unknown() for _ in self.free]
        others = [point[k] for k in sorted(used - {x})]
        inside = [self._holds(system, point), *(c for y in others for c in (y >= 0, y <= 1))]
        missed = system.for_none(others, system.all(inside))
        return not system.solve([low < point[x], point[x] < high, missed], quick=True)

    def without_redundancy(self) -> list[Terms]:
        """The inequalities, but for some that the others are proved to imply."""
        kept = list(self.inequalities)
        for terms in sorted(kept, key=len, reverse=True) if len(kept) > 1 else ():
            others = [other for other in kept if other is not terms]
            if _is_empty_if_correlated(self.equations, others, [_difference({}, terms)]):
                kept = others
        return kept


def _is_empty_if_correlated(
    equations: Sequence[Terms], inequalities: Sequence[Terms], positive: Sequence[Terms]
) -> bool:
    """A linear test, in which each product of coefficients is an unknown of its own. All that
    is kept of the products is that those of the u and 1 − u are not negative."""
    system = RealSystem()
    products: dict[tuple[int, ...], Value] = defaultdict(system.unknown, {(): fmpq(1)})

    def linear(terms: Terms) -> Value:
        return system.dot(terms.values(), map(products.__getitem__, terms))

    with suppress(UndecidedError):
        wanted = [linear(terms) == 0 for terms in equations]
        wanted += [linear(terms) >= 0 for terms in inequalities]
        wanted += [linear(terms) > 0 for terms in positive]
        for rest in [*products]:
            for signs in product((1, -1), repeat=len(rest) * (len(rest) <= _MAX_FACTORS)):
                terms: Terms = {(): fmpq(1)}
                for i, sign in zip(rest, signs, strict=False):
                    times = {(*key, i): c for key, c in terms.items()}
                    terms = times if sign > 0 else _difference(terms, times)
                wanted.append(linear(terms) >= 0)
        return not system.solve(wanted)
    return False


def _value(terms: Terms, point: Sequence[Scalar]) -> Scalar:
    return total_of(prod((point[i] for i in rest), start=c) for rest, c in terms.items())


def _difference(first: Terms, second: Terms) -> Terms:
    return first | {rest: first.get(rest, 0) - c for rest, c in second.items()}


def _is_numeric(terms: Terms) -> bool:
    return all(isinstance(c, fmpq | Algebraic) for c in terms.values())


def corner_values(terms: Terms) -> list[Scalar] | None:
    """A multilinear function at the corners of the unit box, unless they are many."""
    used = sorted({i for rest in terms for i in rest})
    if len(used) > _MAX_CORNER_AXES:
        return None
    corners = (dict(zip(used, ends, strict=True)) for ends in product((0, 1), repeat=len(used)))
    return [
        total_of(c for rest, c in terms.items() if all(corner[i] for i in rest))
        for corner in corners
    ]


def _never_negative(terms: Terms) -> bool:
    heights = corner_values(terms) if _is_numeric(terms) else None
    return heights is not None and all(height >= 0 for height in heights)


def _distinct(conditions: Sequence[Terms]) -> list[Terms]:
    """Without those in numbers that are a positive multiple of an earlier one."""
    found: dict[object, Terms] = {}
    for k, terms in enumerate(conditions):
        if _is_numeric(terms):
            size = abs(terms[max(terms)])
            found.setdefault(frozenset((rest, c / size) for rest, c in terms.items()), terms)
        else:
            found[k] = terms
    return [*found.values()]
