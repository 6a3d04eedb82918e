"""Cover an interval with intervals of validity: solve in a gap, extend both ways, and repeat.

Each is proved by itself, in validity.py. The choices made here bear only on how many there are.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from contextvars import copy_context
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from efg.errors import LimitError
from efg.model.sequence_form import SequenceForm
from efg.numbers.algebraic import Exact
from efg.numbers.text import approximate
from efg.progress import tick, watch
from solvers.algebra.closed_forms import ClosedForm, Function, ratio
from solvers.algebra.polynomials import TooLargeError, UnsolvedError, in_parameter
from solvers.algebra.real_roots import Span, between, bounds, inner_bounds
from solvers.parametric.continuation.basic_solutions import (
    BasicSolution,
    alternatives,
    basic_solution,
)
from solvers.parametric.continuation.points import equilibrium_at, random_support
from solvers.parametric.continuation.support_system import PointEquilibrium
from solvers.parametric.continuation.validity import (
    ParametricPlans,
    ValidityInterval,
    parametric_plans,
    validity_interval,
)
from solvers.results.pieces import Piece

MAX_PIECES = 5_000
# Intervals with a probability pinned to a number may creep towards a point for ever.
_MAX_PINNED = 60
# How many other equilibria at a sample are tried for a longer interval.
_ALTERNATIVES = 24
# Where a gap is sampled, in turn. Round shares tend to hit special points.
_SHARES = [Fraction(n, 97) for n in (47, 21, 73, 5, 91, 33, 61)]
_BLENDS = [Fraction(n, 12) for n in (6, 4, 8, 3, 9, 1, 11)]
_FIRST_STEP, _LARGEST_FIRST_SHARE = Fraction(1, 400), Fraction(37, 97)


class Continuation:
    """Finds equilibria, with their intervals of validity, of a polynomial form in one parameter."""

    def __init__(self, form: SequenceForm, name: str, span: Span) -> None:
        self.form, self.name, self.span = form, name, span
        self._pinned = 0
        self._obstacle = ""

    def run(self, found: Callable[[ValidityInterval], None]) -> None:
        """Report intervals until they cover the whole; LimitError if a gap resists."""
        gaps: list[tuple[Exact, Exact, ValidityInterval | None]] = [(*self.span, None)]
        count = resisted = 0
        while gaps:
            low, high, before = gaps.pop()
            status = f"sweeping {self.name} (at {approximate(low):.6g}, {count} pieces so far)"
            with _reporting(status):
                if (interval := self._in_gap((low, high), before)) is None:
                    resisted += 1
                    continue
                interval = self._bridge(before, interval) if before else interval
                found(interval)
            if (count := count + 1) >= MAX_PIECES:
                raise LimitError(f"Stopped at the limit of {MAX_PIECES:,} pieces.")
            if interval.high < high:
                gaps.append((interval.high, high, interval))
            if interval.low > low:
                gaps.append((low, interval.low, before))
        if resisted:
            raise LimitError(f"No closed form was proved on part of the interval.{self._obstacle}")

    def _in_gap(self, gap: Span, before: ValidityInterval | None) -> ValidityInterval | None:
        for attempt, sample in enumerate(self._samples(*gap)):
            support = before.candidate.support if before and attempt < 2 else None
            if attempt > 2:
                support = random_support(self.form, attempt)
            try:
                with suppress(UnsolvedError):
                    return self._longest(equilibrium_at(self.form, [sample], support))
            except TooLargeError as error:
                self._obstacle = f" {error}"
        return None

    def _samples(self, low: Exact, high: Exact) -> Iterator[Fraction]:
        left, right = inner_bounds(low, high)
        first, last = inner_bounds(*self.span)
        # Close to the last interval, its branch is the likeliest to be found again.
        near = min((last - first) * _FIRST_STEP / (right - left), _LARGEST_FIRST_SHARE)
        for share in (near, *_SHARES):
            yield between(*(left + (right - left) * share * k / 100 for k in (99, 101)))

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


def _reporting(status: str) -> AbstractContextManager[None]:
    """Report a status, and keep it in front of whatever is reported inside the block."""
    tick(status)
    outer = copy_context()
    return watch(progress=lambda activity: outer.run(tick, f"{status}: {activity}"))


def _signature(basic: BasicSolution) -> tuple[float, ...]:
    return tuple(round(float(x), 14) for plan in basic.system.equilibrium.plans for x in plan)


def _merit(interval: ValidityInterval) -> tuple[Exact, Exact, int]:
    """Further to the right, then to the left, then with fewer probabilities that vary."""
    varying = sum(isinstance(x, ClosedForm) for plan in interval.candidate.plans for x in plan)
    return interval.high, -interval.low, -varying


def fewest(pieces: Sequence[Piece]) -> Iterator[Piece]:
    """The fewest pieces that cover what all do, ascending, each cut to where it takes over."""
    waiting = sorted(pieces, key=lambda piece: piece.low, reverse=True)
    reached = None
    while waiting:
        start = waiting[-1].low if reached is None else max(reached, waiting[-1].low)
        best = waiting.pop()
        while waiting and waiting[-1].low <= start:
            best = max(best, waiting.pop(), key=lambda piece: piece.high)
        if best.high > start:
            yield replace(best, low=start)
            reached = best.high
