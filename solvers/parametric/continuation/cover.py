"""Cover an interval with intervals of validity: solve in a gap, extend both ways, and repeat.

Each is proved by itself, in validity.py. The choices made here bear only on how many there are.
"""

from contextlib import suppress
from fractions import Fraction
from itertools import islice

from efg.numbers.algebraic import Exact
from solvers.algebra.closed_forms import ClosedForm, Function, ratio
from solvers.algebra.polynomials import TooLargeError, UnsolvedError, in_parameter
from solvers.algebra.real_roots import Span, bounds
from solvers.parametric.continuation.basic_solutions import (
    BasicSolution,
    alternatives,
    basic_solution,
)
from solvers.parametric.continuation.points import equilibrium_at, random_support
from solvers.parametric.continuation.problems import NashProblem
from solvers.parametric.continuation.support_system import PointEquilibrium
from solvers.parametric.continuation.validity import (
    ParametricPlans,
    ValidityInterval,
    parametric_plans,
    validity_interval,
)
from solvers.parametric.cover.prover import Proved, Prover
from solvers.results.pieces import Piece

# Intervals with a probability pinned to a number may creep towards a point for ever.
_MAX_PINNED = 60
# How many other equilibria at a sample are tried for a longer interval.
_ALTERNATIVES = 24
_BLENDS = [Fraction(n, 12) for n in (6, 4, 8, 3, 9, 1, 11)]


Support = tuple[tuple[int, ...], ...]


class Continuation(Prover[Support]):
    """Finds equilibria, with their intervals of validity, of a polynomial form in one parameter."""

    def __init__(self, problem: NashProblem, span: Span) -> None:
        self.problem, self.form, self.span = problem, problem.form, span
        self.name = problem.game.unset[0]
        self._pinned = 0
        self._intervals: dict[Fraction, ValidityInterval] = {}

    def prove(
        self, sample: Fraction, neighbour: Proved[Support] | None, attempt: int
    ) -> Proved[Support]:
        support = [*map(set, neighbour.start)] if neighbour and attempt < 2 else None
        if attempt > 2:
            support = random_support(self.form, attempt)
        found = self._longest(equilibrium_at(self.form, [sample], support))
        if neighbour:
            found = self._bridge(self._intervals[neighbour.sample], found)
        self._intervals[sample] = found
        piece = Piece(found.low, found.high, (self.problem.branch(found.candidate),))
        return Proved(piece, sample, tuple(tuple(sorted(own)) for own in found.candidate.support))

    def confirm(self, proved: Proved[Support]) -> None:
        self.problem.verify(proved.piece.branches[0], [proved.sample])

    def _longest(self, equilibrium: PointEquilibrium) -> ValidityInterval:
        """Move among basic solutions while that makes the interval longer, or simpler."""
        basic = basic_solution(self.form, equilibrium)
        best, tries = self._prove(basic), _ALTERNATIVES
        seen = {_signature(basic)}
        waiting = [alternatives(basic)]
        while waiting and tries:
            for other in islice(waiting.pop(), tries):
                tries -= 1
                basic = basic_solution(self.form, other)
                if _signature(basic) in seen or not basic.isolated:
                    continue
                seen.add(_signature(basic))
                with suppress(UnsolvedError, TooLargeError):
                    interval = self._prove(basic)
                    tied = bool(other.twins) and _merit(interval)[:2] == _merit(best)[:2]
                    if tied or _merit(interval) > _merit(best):
                        best = interval
                        if tied:
                            return best
                        waiting.append(alternatives(basic))
                        break
        return best

    def _bridge(self, before: ValidityInterval, after: ValidityInterval) -> ValidityInterval:
        """One interval for both, if they have the same payoffs and some blend of them holds."""
        first, second = before.candidate, after.candidate
        if not before.low < after.low <= before.high or first.payoffs != second.payoffs:
            return after
        if min(first.curve.degree, second.curve.degree) > 1:
            return after
        curve = max(first.curve, second.curve, key=lambda c: c.degree)
        if curve.cuts and not curve.cuts[0] <= before.low < after.high <= curve.cuts[-1]:
            return after
        left, right = bounds(before.low, 16)[0], bounds(after.high, 16)[1]
        ramp = ratio(curve, in_parameter([-left, 1]), in_parameter([right - left]))
        shares: list[Function] = [*_BLENDS, ramp]
        for share in shares:
            plans = [
                [a + share * (b - a) for a, b in zip(*pair, strict=True)]
                for pair in zip(first.plans, second.plans, strict=True)
            ]
            with suppress(UnsolvedError):
                blend = ParametricPlans(self.form, curve, plans)
                interval = validity_interval(blend, after.sample, self.span)
                if interval.low <= before.low and interval.high >= after.high:
                    return interval
        return after

    def _prove(self, basic: BasicSolution) -> ValidityInterval:
        if not basic.isolated and self._pinned >= _MAX_PINNED:
            raise UnsolvedError
        self._pinned += not basic.isolated
        candidate = parametric_plans(basic, [self.name], self.span)
        return validity_interval(candidate, basic.system.equilibrium.place[0], self.span)


def _signature(basic: BasicSolution) -> tuple[float, ...]:
    return tuple(round(float(x), 14) for plan in basic.system.equilibrium.plans for x in plan)


def _merit(interval: ValidityInterval) -> tuple[Exact, Exact, int]:
    """Further to the right, then to the left, then with fewer probabilities that vary."""
    varying = sum(isinstance(x, ClosedForm) for plan in interval.candidate.plans for x in plan)
    return interval.high, -interval.low, -varying
