"""The best of the spots at a rational t, and an interval around t on which it stays best.

The team's value is continuous, and everywhere it is a root of the relation of some visit. So it
leaves the winner's formula only where that has a root in common with another relation, or where
the winner leaves the square or crosses an indifference curve.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import TypeAlias

from flint import fmpq_poly

from efg.numbers.rationals import Scalar, to_flint
from efg.progress import tick
from solvers.algebra.polynomials import Polynomial, evaluate, factors, univariate
from solvers.algebra.real_roots import between, roots_between
from solvers.parametric.independent_team.critical_points import SIDES, Spot, Visit, inside
from solvers.parametric.independent_team.guarantee import AT_V, RING, Reply

# Whether something is true between two values of t.
_Claim: TypeAlias = Callable[[Scalar, Scalar], bool]


@dataclass(frozen=True)
class Reign:
    """From `low` to `high`, the branch of `spot` through `point` is a global maximum, and the
    `replies` to it are best and give the team `payoff`."""

    low: Scalar
    high: Scalar
    spot: Spot
    point: list[Scalar]
    replies: list[Reply]
    payoff: Polynomial
    # How many indifference curves and sides of the square pass through the point.
    curves: int


class Envelope:
    def __init__(self, groups: Sequence[Sequence[Reply]], visits: Sequence[Visit]) -> None:
        self.groups, self.visits = groups, visits

    def reign(self, low: Scalar, high: Scalar) -> Reign:
        """The solution on a part of the interval."""
        t = self._ordinary(low, high)
        # Only finitely many values of t are ties.
        while (found := self._around(t, low, high)) is None:
            t = self._ordinary(low, t)
        return found

    def _present(self, t: Fraction) -> list[Visit]:
        return [visit for visit in self.visits if visit.low <= t <= visit.high]

    def _ordinary(self, low: Scalar, high: Scalar) -> Fraction:
        """A rational in between at which no spot is singular."""
        t = between(low, high)
        while not all(visit.spot.singular(to_flint(t)) for visit in self._present(t)):
            t = between(low, t)
        return t

    def _summit(self, t: Fraction) -> tuple[Scalar, Spot, int]:
        """The team's value at an ordinary t, with a spot and the number of its point there."""
        tick(f"comparing local maxima at {float(t):.6g}")
        heights = []
        for visit in self._present(t):
            for branch, point in enumerate(visit.spot.points(t)):
                if inside(point, cell := visit.cell):
                    least = (_least(group, point) for group in cell.groups)
                    heights.append((evaluate(sum(least, cell.settled), point), visit.spot, branch))
        return max(heights, key=lambda height: height[0])

    def _around(self, t: Fraction, low: Scalar, high: Scalar) -> Reign | None:
        _, spot, branch = self._summit(t)

        def point(at: Fraction) -> list[Scalar]:
            return list(spot.points(at))[branch]

        here, replies, margins = point(t), [], [*SIDES]
        for group in self.groups:
            least = _least([reply.payoff for reply in group], here)
            replies += [reply for reply in group if reply.payoff is least]
            margins += [reply.payoff - least for reply in group if reply.payoff is not least]
        payoff = sum((reply.payoff for reply in replies), RING.constant(0))

        def is_kept(margin: Polynomial, a: Scalar, b: Scalar) -> bool:
            return bool(evaluate(margin, point(between(a, b))) >= 0)

        window = _Window(t, low, high)
        window.narrow(spot.singular, lambda a, b: False)
        curves: set[str] = set()
        for margin in margins:
            if norm := spot.norm(margin):
                window.narrow(univariate(norm), partial(is_kept, margin))
            else:
                curves.update(str(curve) for curve in factors(margin) if not spot.norm(curve))

        def is_best(a: Scalar, b: Scalar) -> bool:
            sample = self._ordinary(a, b)
            return bool(self._summit(sample)[0] == evaluate(payoff, point(sample)))

        (relation,) = spot.relations(payoff)
        meetings = window.roots(univariate(relation.resultant(relation.derivative(AT_V), AT_V)))
        for visit in self.visits:
            if visit.low < window.high and window.low < visit.high:
                for rival in visit.relations:
                    roots = window.roots(univariate(relation.resultant(rival, AT_V)))
                    meetings += [root for root in roots if visit.low <= root <= visit.high]
        window.pass_through(meetings, is_best)
        if window.tied:
            return None
        return Reign(window.low, window.high, spot, here, replies, payoff, len(curves))


def _least(payoffs: Sequence[Polynomial], point: list[Scalar]) -> Polynomial:
    return min(payoffs, key=lambda payoff: evaluate(payoff, point))


class _Window:
    """An interval around t, on which claims hold that hold at t, unless t is `tied`."""

    def __init__(self, t: Fraction, low: Scalar, high: Scalar) -> None:
        self.t, self.low, self.high = t, low, high
        self.tied = False

    def roots(self, polynomial: fmpq_poly) -> list[Scalar]:
        return roots_between(polynomial, self.low, self.high)

    def narrow(self, polynomial: fmpq_poly, holds: _Claim) -> None:
        self.pass_through(self.roots(polynomial), holds)

    def pass_through(self, stops: Iterable[Scalar], holds: _Claim) -> None:
        """Shrink to where a claim holds, given that it can change only at the stops."""
        stops = sorted(set(stops))
        self.tied |= self.t in stops
        before = [self.low, *(stop for stop in stops if stop < self.t)]
        after = [*(stop for stop in stops if stop > self.t), self.high]
        self.low = next((b for a, b in [*pairwise(before)][::-1] if not holds(a, b)), self.low)
        self.high = next((a for a, b in pairwise(after) if not holds(a, b)), self.high)
