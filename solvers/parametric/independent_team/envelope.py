"""The best critical point at a rational t, and an interval around t on which it stays best.

The team-maxmin value is continuous, and everywhere it is a root of some critical point's relation.
So it leaves the winner's formula only where that has a root in common with another relation, or
where the winner leaves the square or crosses an indifference curve.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial, reduce
from itertools import product

from flint import arb, arb_poly, fmpq, fmpq_poly

from efg.numbers.algebraic import Exact
from efg.numbers.field_polynomials import univariate
from efg.numbers.rationals import Scalar, to_flint
from efg.progress import tick
from solvers.algebra.polynomials import Polynomial, evaluate, factors
from solvers.algebra.real_roots import Claim, Span, between, bounds, roots_between, widest_interval
from solvers.parametric.independent_team.critical_points import (
    SIDES,
    CriticalInterval,
    CriticalPoint,
    inside,
)
from solvers.parametric.independent_team.guarantee import AT_V, RING, Reply


@dataclass(frozen=True)
class EnvelopePiece:
    """From `low` to `high`, the branch of `critical` that is at `point` when t is `sample` is a
    global maximum, and the `replies` to it are best and give the team `payoff`."""

    low: Exact
    high: Exact
    sample: Fraction
    critical: CriticalPoint
    point: list[Exact]
    replies: list[Reply]
    payoff: Polynomial
    # How many indifference curves and sides of the square pass through the point.
    curves: int


class Envelope:
    def __init__(self, groups: list[list[Reply]], rivals: list[CriticalInterval]) -> None:
        self.groups, self.rivals = groups, rivals

    def piece(self, low: Exact, high: Exact) -> EnvelopePiece:
        """The solution on a part of the interval."""
        t = self._ordinary(low, high)
        # Only finitely many values of t are ties.
        while (found := self._around(t, low, high)) is None:
            t = self._ordinary(low, t)
        return found

    def _present(self, t: Fraction) -> list[CriticalInterval]:
        return [rival for rival in self._near(t, t) if rival.low <= t <= rival.high]

    def _near(self, low: Exact, high: Exact) -> list[CriticalInterval]:
        """The rivals that are present somewhere in an interval, and perhaps a few more."""
        left, right = to_flint(bounds(low)[0]), to_flint(bounds(high)[1])
        return [rival for rival in self.rivals if rival.hull[0] <= right and left <= rival.hull[1]]

    def _ordinary(self, low: Exact, high: Exact) -> Fraction:
        """A rational in between at which no critical point is singular."""
        t = between(low, high)
        while not all(rival.critical.singular(to_flint(t)) for rival in self._present(t)):
            t = between(low, t)
        return t

    def _maximum(self, t: Fraction) -> tuple[Scalar, CriticalPoint, int]:
        """The team's value at an ordinary t, with a critical point and the number of its branch."""
        tick(f"comparing local maxima at {float(t):.6g}")
        heights = []
        for rival in self._present(t):
            for branch, point in enumerate(rival.critical.points(t)):
                if inside(point, box := rival.box):
                    place = _Place(point)
                    payoff = sum(map(place.least, box.groups), box.settled)
                    heights.append((evaluate(payoff, point), rival.critical, branch))
        return max(heights, key=lambda height: height[0])

    def _around(self, t: Fraction, low: Exact, high: Exact) -> EnvelopePiece | None:
        _, critical, branch = self._maximum(t)

        def point(at: Fraction) -> list[Exact]:
            return list(critical.points(at))[branch]

        here, replies, slacks = point(t), [], [*SIDES]
        place = _Place(here)
        for group in self.groups:
            least = place.least([reply.payoff for reply in group])
            replies += [reply for reply in group if reply.payoff is least]
            slacks += [reply.payoff - least for reply in group if reply.payoff is not least]
        payoff = sum((reply.payoff for reply in replies), RING.constant(0))

        def is_kept(slack: Polynomial, a: Exact, b: Exact) -> bool:
            return not _Place(point(between(a, b))).is_negative(slack)

        window = _Window(t, low, high)
        window.narrow(window.roots(critical.singular), lambda a, b: False)
        curves: set[str] = set()
        # The nearest curves come first: once the window is small, the rest are soon ruled out.
        for slack in sorted(slacks, key=place.distance):
            if norm := critical.norm(slack):
                window.narrow(window.roots(univariate(norm)), partial(is_kept, slack))
            else:
                curves.update(str(curve) for curve in factors(slack) if not critical.norm(curve))

        def is_best(a: Exact, b: Exact) -> bool:
            sample = self._ordinary(a, b)
            return bool(self._maximum(sample)[0] == evaluate(payoff, point(sample)))

        (relation,) = critical.relations(payoff)
        meetings = window.roots(univariate(relation.resultant(relation.derivative(AT_V), AT_V)))
        shared_roots: dict[str, list[Exact]] = {}
        for rival in self._near(*window.span):
            if rival.low < window.span[1] and window.span[0] < rival.high:
                for other in rival.relations:
                    if (roots := shared_roots.get(name := str(other))) is None:
                        roots = window.roots(univariate(relation.resultant(other, AT_V)))
                        shared_roots[name] = roots
                    meetings += [root for root in roots if rival.low <= root <= rival.high]
        window.narrow(meetings, is_best)
        if window.tied:
            return None
        return EnvelopePiece(
            *window.span, t, critical, here, replies=replies, payoff=payoff, curves=len(curves)
        )


class _Place:
    """A point (p, q) at a rational t, for polynomials that are affine in p and in q.

    Such a one lies between its values at the corners of a box, which nearly always give its sign.
    """

    def __init__(self, point: list[Exact]) -> None:
        self.point = point
        self.corners = [*product(*([*map(to_flint, dict.fromkeys(bounds(x)))] for x in point))]

    def is_negative(self, polynomial: Polynomial) -> bool:
        signs = {polynomial(*corner) < 0 for corner in self.corners}
        return bool(signs.pop() if len(signs) == 1 else evaluate(polynomial, self.point) < 0)

    def least(self, payoffs: Sequence[Polynomial]) -> Polynomial:
        """The first of those that are least here."""
        return reduce(lambda a, b: b if self.is_negative(b - a) else a, payoffs)

    def distance(self, polynomial: Polynomial) -> float:
        """Roughly, how far it is to a zero."""
        size = sum(map(abs, polynomial.coeffs())) or 1
        return float(abs(polynomial(*self.corners[0])) / size)


class _Window:
    """An interval around t, on which claims hold that hold at t, unless t is `tied`."""

    def __init__(self, t: Fraction, low: Exact, high: Exact) -> None:
        self.t, self.span, self.tied = t, (low, high), False
        self._ball = _ball_around(self.span)

    def roots(self, polynomial: fmpq_poly) -> list[Exact]:
        # In the distance from the middle, an enclosure of the values is tight.
        middle, offset = self._ball
        if not arb_poly(polynomial(fmpq_poly([middle, 1])).coeffs())(offset).contains(0):
            return []
        return roots_between(polynomial, *self.span)

    def narrow(self, stops: Sequence[Exact], holds: Claim) -> None:
        """Shrink to where a claim holds, given that it can change only at the stops."""
        if not stops:
            return
        self.tied |= self.t in stops
        self.span = widest_interval(self.t, self.span, set(stops) - {self.t}, holds)
        self._ball = _ball_around(self.span)


def _ball_around(span: Span) -> tuple[fmpq, arb]:
    """A short rational near the middle of an interval, and an enclosure of the interval less it."""
    middle = to_flint(between(*span))
    left, right = to_flint(bounds(span[0])[0]), to_flint(bounds(span[1])[1])
    return middle, arb(left - middle).union(arb(right - middle))
