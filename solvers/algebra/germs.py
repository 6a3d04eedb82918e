"""Rational functions of a parameter, ordered by their values at a sample point.

Code written for numbers runs on them unchanged. Its result then holds from the sample up to the
nearest root of anything that it compared or divided by.
"""

from __future__ import annotations

from bisect import bisect_left
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from flint import fmpq, fmpq_poly

from efg.numbers.algebraic import Exact, real_roots
from efg.numbers.rationals import Scalar, to_flint
from solvers.algebra.real_roots import Span

_Element: TypeAlias = "Germ | fmpq"
_ONE = fmpq_poly([1])


class CoincidenceError(ArithmeticError):
    """A function that is not always zero is zero at the sample."""


class SamplePoint:
    """The sample point, and the polynomials whose signs there have mattered."""

    def __init__(self) -> None:
        self.move(Fraction(0))

    def move(self, value: Fraction) -> None:
        self.value, self._in_flint = value, to_flint(value)
        self.watched: list[fmpq_poly] = []

    def sign(self, polynomial: fmpq_poly) -> int:
        if not (value := polynomial(self._in_flint)):
            raise CoincidenceError
        return 1 if value > 0 else -1

    def span(self, polynomials: list[fmpq_poly], span: Span) -> Span:
        """The widest open interval around the sample, within the span, that has no root."""
        # The same few factors come up again and again.
        for coefficients in dict.fromkeys(tuple(map(int, p.numer().coeffs())) for p in polynomials):
            if self.value in (roots := _roots(coefficients)):
                raise CoincidenceError
            place = bisect_left(roots, self.value)
            low = max([span[0], *roots[:place][-1:]])
            span = low, min([span[1], *roots[place : place + 1]])
        return span


@lru_cache(maxsize=16384)
def _roots(coefficients: tuple[int, ...]) -> list[Exact]:
    return real_roots(coefficients)


class Germ:
    """A ratio of polynomials in lowest terms, not constant: such results come back as fmpq."""

    __slots__ = ("denominator", "numerator", "sample")

    def __init__(self, sample: SamplePoint, numerator: fmpq_poly, denominator: fmpq_poly) -> None:
        self.sample, self.numerator, self.denominator = sample, numerator, denominator

    def __add__(self, other: _Element) -> _Element:
        (a, b), (c, d) = parts(self), parts(other)
        return germ(self.sample, a + c, b) if b == d else germ(self.sample, a * d + c * b, b * d)

    def __mul__(self, other: _Element) -> _Element:
        numerator, denominator = parts(other)
        return germ(self.sample, self.numerator * numerator, self.denominator * denominator)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Germ:
        return Germ(self.sample, -self.numerator, self.denominator)

    def __sub__(self, other: _Element) -> _Element:
        return self + -other

    def __rsub__(self, other: _Element) -> _Element:
        return -self + other

    def __truediv__(self, other: _Element) -> _Element:
        return self * (fmpq(1) / other if type(other) is int else 1 / other)

    def __rtruediv__(self, other: _Element) -> _Element:
        self.sample.watched.append(self.numerator)
        return germ(self.sample, self.denominator, self.numerator) * other

    def __abs__(self) -> Germ:
        return -self if self < 0 else self

    def _compare(self, other: _Element) -> int:
        gap = self - other
        if not isinstance(gap, Germ):
            return int(gap > 0) - int(gap < 0)
        self.sample.watched.append(gap.numerator)
        return self.sample.sign(gap.numerator) * self.sample.sign(gap.denominator)

    def __eq__(self, other: _Element) -> bool:
        if isinstance(gap := self - other, Germ):
            self.sample.watched.append(gap.numerator)
            return False
        return not gap

    def __hash__(self) -> int:
        return hash((self.numerator[0], self.denominator[0]))

    def __lt__(self, other: _Element) -> bool:
        return self._compare(other) < 0

    def __gt__(self, other: _Element) -> bool:
        return self._compare(other) > 0


def germ(sample: SamplePoint, numerator: fmpq_poly, denominator: fmpq_poly = _ONE) -> _Element:
    """The ratio as a Germ, or as an fmpq if it is constant."""
    if denominator != _ONE:
        common = numerator.gcd(denominator) * denominator.leading_coefficient()
        numerator, denominator = numerator // common, denominator // common
    varies = len(numerator) > 1 or len(denominator) > 1
    return Germ(sample, numerator, denominator) if varies else numerator[0]


def parts(value: Scalar | Germ) -> tuple[fmpq_poly, fmpq_poly]:
    """The numerator and denominator of a Germ or a rational number."""
    if isinstance(value, Germ):
        return value.numerator, value.denominator
    return fmpq_poly([to_flint(value)]), _ONE
