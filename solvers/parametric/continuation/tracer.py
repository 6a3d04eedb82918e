"""Cover an interval with proved stretches: solve in a gap, extend both ways, and repeat."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from contextvars import copy_context
from fractions import Fraction
from itertools import islice
from typing import Protocol, TypeVar

from efg.errors import LimitError
from efg.model.sequence_form import SequenceForm
from efg.numbers.rationals import Scalar
from efg.numbers.text import approximate
from efg.progress import tick, watch
from solvers.algebra.closed_forms import ClosedForm, ratio
from solvers.algebra.elimination import UnsolvedError
from solvers.algebra.polynomials import TooLargeError, in_parameter
from solvers.algebra.real_roots import between, bounds, inner_bounds
from solvers.parametric.continuation.faces import Spot
from solvers.parametric.continuation.points import equilibrium_at, random_support
from solvers.parametric.continuation.validity import Candidate, Stretch, candidate_at, stretch_of
from solvers.parametric.continuation.vertices import Vertex, alternatives, vertex_from

MAX_PIECES = 5_000
# Stretches with a probability pinned to a number may creep towards a point for ever.
_MOST_PINNED = 60
# How many other equilibria at a sample are tried for a longer stretch.
_ALTERNATIVES = 24
# Where a gap is sampled, in turn. Round shares tend to hit special points.
_SHARES = [Fraction(n, 97) for n in (47, 21, 73, 5, 91, 33, 61)]
_BLENDS = [Fraction(n, 12) for n in (6, 4, 8, 3, 9, 1, 11)]
_FIRST_STEP = Fraction(1, 400)


class Span(Protocol):
    @property
    def low(self) -> Scalar: ...

    @property
    def high(self) -> Scalar: ...


S = TypeVar("S", bound=Span)


class Tracer:
    """Finds stretches of equilibria of a polynomial form in one parameter."""

    def __init__(self, form: SequenceForm, name: str, low: Scalar, high: Scalar) -> None:
        self.form, self.name, self.low, self.high = form, name, low, high
        self._pinned = 0
        self._obstacle = ""

    def run(self, found: Callable[[Stretch], None]) -> None:
        """Report stretches until they cover the interval; LimitError if a gap resists."""
        gaps: list[tuple[Scalar, Scalar, Stretch | None]] = [(self.low, self.high, None)]
        count = resisted = 0
        while gaps:
            low, high, before = gaps.pop()
            with _heading(
                f"sweeping {self.name} (at {approximate(low):.6g}, {count} pieces so far)"
            ):
                if (stretch := self._in_gap(low, high, before)) is None:
                    resisted += 1
                    continue
                stretch = self._bridge(before, stretch) if before else stretch
                found(stretch)
            if (count := count + 1) >= MAX_PIECES:
                raise LimitError(f"Stopped at the limit of {MAX_PIECES:,} pieces.")
            if stretch.high < high:
                gaps.append((stretch.high, high, stretch))
            if stretch.low > low:
                gaps.append((low, stretch.low, before))
        if resisted:
            raise LimitError(f"No closed form was proved on part of the interval.{self._obstacle}")

    def _in_gap(self, low: Scalar, high: Scalar, before: Stretch | None) -> Stretch | None:
        for attempt, sample in enumerate(self._samples(low, high)):
            support = before.candidate.played if before and attempt < 2 else None
            if attempt > 2:
                support = random_support(self.form, attempt)
            try:
                with suppress(UnsolvedError):
                    return self._longest(equilibrium_at(self.form, [sample], support))
            except TooLargeError as error:
                self._obstacle = f" {error}"
        return None

    def _samples(self, low: Scalar, high: Scalar) -> Iterator[Fraction]:
        left, right = inner_bounds(low, high)
        first, last = inner_bounds(self.low, self.high)
        # Close to the last stretch, its branch is the likeliest to be found again.
        near = min((last - first) * _FIRST_STEP / (right - left), Fraction(37, 97))
        for share in (near, *_SHARES):
            yield between(*(left + (right - left) * share * k / 100 for k in (99, 101)))

    def _longest(self, spot: Spot) -> Stretch:
        """Climb from vertex to vertex while that makes the stretch longer, or simpler."""
        vertex = vertex_from(self.form, spot)
        best, budget = self._prove(vertex), _ALTERNATIVES
        seen = {_signature(vertex)}
        waiting = [alternatives(vertex)]
        while waiting and budget:
            for other in islice(waiting.pop(), budget):
                budget -= 1
                vertex = vertex_from(self.form, other)
                if _signature(vertex) in seen or not vertex.isolated:
                    continue
                seen.add(_signature(vertex))
                with suppress(UnsolvedError, TooLargeError):
                    stretch = self._prove(vertex)
                    tied = bool(other.twins) and _merit(stretch)[:2] == _merit(best)[:2]
                    if tied or _merit(stretch) > _merit(best):
                        best = stretch
                        if tied:
                            return best
                        waiting.append(alternatives(vertex))
                        break
        return best

    def _bridge(self, before: Stretch, after: Stretch) -> Stretch:
        """One stretch for both, if they have the same payoffs and some blend of them holds."""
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
        for share in (*_BLENDS, ramp):
            plans = [
                [a + share * (b - a) for a, b in zip(*pair, strict=True)]
                for pair in zip(first.plans, second.plans, strict=True)
            ]
            with suppress(UnsolvedError):
                blend = Candidate(self.form, curve, plans)
                stretch = stretch_of(blend, after.sample, self.low, self.high)
                if stretch.low <= before.low and stretch.high >= after.high:
                    return stretch
        return after

    def _prove(self, vertex: Vertex) -> Stretch:
        if not vertex.isolated and self._pinned >= _MOST_PINNED:
            raise UnsolvedError
        self._pinned += not vertex.isolated
        candidate = candidate_at(vertex, [self.name], (self.low, self.high))
        return stretch_of(candidate, vertex.face.spot.place[0], self.low, self.high)


def _heading(status: str) -> AbstractContextManager[None]:
    """Report a status, and keep it in front of whatever is reported inside the block."""
    tick(status)
    outer = copy_context()
    return watch(progress=lambda activity: outer.run(tick, f"{status}: {activity}"))


def _signature(vertex: Vertex) -> tuple[float, ...]:
    return tuple(round(float(x), 14) for plan in vertex.face.spot.plans for x in plan)


def _merit(stretch: Stretch) -> tuple[Scalar, Scalar, int]:
    """Further to the right, then to the left, then with fewer probabilities that vary."""
    varying = sum(isinstance(x, ClosedForm) for plan in stretch.candidate.plans for x in plan)
    return stretch.high, -stretch.low, -varying


def fewest(spans: Sequence[S]) -> Iterator[tuple[Scalar, S]]:
    """The fewest spans that cover what all do, ascending, each with where it takes over."""
    waiting = sorted(spans, key=lambda span: span.low, reverse=True)
    reached = None
    while waiting:
        start = waiting[-1].low if reached is None else max(reached, waiting[-1].low)
        best = waiting.pop()
        while waiting and waiting[-1].low <= start:
            best = max(best, waiting.pop(), key=lambda span: span.high)
        if best.high > start:
            yield start, best
            reached = best.high
