"""Where polynomials in one variable change sign: cheap for many polynomials of high degree.

A polynomial changes sign just at the roots of its factors of odd power. Descartes' rule shows most
polynomials to have no root in a short interval, so only the few that end it are ever factored.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from flint import fmpq, fmpq_poly

from efg.numbers.algebraic import Exact, real_roots
from efg.numbers.rationals import rational, to_flint
from efg.progress import tick
from solvers.algebra.real_roots import Span, Window, between, bounds

# A piecewise polynomial on a span: each polynomial, with the end of its part.
Envelope: TypeAlias = list[tuple[Exact, fmpq_poly]]

# A bracket of a root is halved until it is this share of its distance from the sample.
_BRACKET = 64


class SignChanges:
    """Finds the sign changes strictly inside one span."""

    def __init__(self, span: Span) -> None:
        self.span = span
        self._window = Window(bounds(span[0])[0], bounds(span[1])[1])
        self._middle = between(*span)
        self._roots: dict[str, list[Exact]] = {}

    def of(self, polynomial: fmpq_poly) -> list[Exact]:
        """Ascending."""
        if polynomial.degree() < 1 or not self._window.may_vanish(polynomial, 2):
            return []
        tick("proving inequalities")
        odd = (factor for factor, power in polynomial.factor()[1] if power % 2)
        return sorted(root for factor in odd for root in self._roots_of(factor))

    def _roots_of(self, factor: fmpq_poly) -> list[Exact]:
        if (key := str(factor)) not in self._roots:
            roots = real_roots(factor.coeffs()) if self._window.may_vanish(factor) else []
            self._roots[key] = [root for root in roots if self.span[0] < root < self.span[1]]
        return self._roots[key]

    def greater(self, first: Envelope, second: Envelope) -> Envelope:
        """The pointwise maximum."""
        parts: Envelope = []
        low = self.span[0]
        for high, a, b in _overlaid(first, second):
            lead = a - b
            cuts = [root for root in self.of(lead) if low < root < high]
            for left, right in pairwise([low, *cuts, high]):
                best = b if self._is_negative(lead, left, right) else a
                if parts and parts[-1][1] == best:
                    parts.pop()
                parts.append((right, best))
            low = high
        return parts

    def _is_negative(self, polynomial: fmpq_poly, low: Exact, high: Exact) -> bool:
        """For one that does not change sign between the two."""
        if polynomial.degree() < 1:
            return bool(polynomial[0] < 0)
        whole = low is self.span[0] and high is self.span[1]
        point = self._middle if whole else between(low, high)
        while not (value := polynomial(to_flint(point))):
            point = between(low, point)
        return bool(value < 0)


def added(first: Envelope, second: Envelope) -> Envelope:
    """The pointwise sum."""
    return [(high, a + b) for high, a, b in _overlaid(first, second)]


def _overlaid(first: Envelope, second: Envelope) -> Iterable[tuple[Exact, fmpq_poly, fmpq_poly]]:
    i = j = 0
    while i < len(first):
        (x, a), (y, b) = first[i], second[j]
        same = x is y or x == y
        earlier = same or x < y
        yield x if earlier else y, a, b
        i, j = i + earlier, j + (same or not earlier)


def nonnegative_span(polynomials: Sequence[fmpq_poly], sample: Fraction, span: Span) -> Span:
    """The widest part of the span on which all stay at least 0. They are positive at the sample."""
    varying = [p for p in polynomials if p.degree() > 0]
    low, high = (_outer_end(varying, sample, span[side], side) for side in (0, 1))
    changes = SignChanges((low, high))
    roots = {id(root): root for polynomial in varying for root in changes.of(polynomial)}.values()
    return (
        max([low, *(root for root in roots if root < sample)]),
        min([high, *(root for root in roots if root > sample)]),
    )


def _outer_end(polynomials: Sequence[fmpq_poly], sample: Fraction, end: Exact, side: int) -> Exact:
    """The end, or a nearer rational at which one of the polynomials is already negative."""
    start = to_flint(sample)
    outer = first = to_flint(bounds(end)[side])
    for polynomial in polynomials:
        if polynomial(outer) < 0:
            outer = _past_root(polynomial, start, outer)
    if outer == first:
        return end
    return min(end, rational(outer)) if side else max(end, rational(outer))


def _past_root(polynomial: fmpq_poly, start: fmpq, outer: fmpq) -> fmpq:
    inner = start
    while abs(outer - inner) * _BRACKET > abs(inner - start):
        if polynomial(middle := (inner + outer) / 2) < 0:
            outer = middle
        else:
            inner = middle
    return outer
