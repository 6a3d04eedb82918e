"""Rational functions of a parameter, ordered by their values at a sample point.

Code written for numbers runs on them unchanged. Its result then holds from the sample up to the
nearest root of anything that it compared or divided by.
"""

from __future__ import annotations

from fractions import Fraction

from flint import fmpq, fmpq_poly

from efg.numbers.rationals import Scalar, rational, to_flint
from solvers.algebra.real_roots import roots_between

_ONE = fmpq_poly([1])


class CoincidenceError(ArithmeticError):
    """A function that is not always zero is zero at the sample."""


class Probe:
    """The sample point, and the polynomials whose signs there have mattered."""

    def __init__(self) -> None:
        self.move(Fraction(0))

    def move(self, sample: Fraction) -> None:
        self.sample = to_flint(sample)
        self.watched: list[fmpq_poly] = []

    def sign(self, polynomial: fmpq_poly) -> int:
        if not (value := polynomial(self.sample)):
            raise CoincidenceError
        return 1 if value > 0 else -1

    def span(
        self, polynomials: list[fmpq_poly], low: Scalar, high: Scalar
    ) -> tuple[Scalar, Scalar]:
        """The widest open interval around the sample, within these ends, that has no root."""
        sample = rational(self.sample)
        for polynomial in polynomials:
            self.sign(polynomial)
            for root in roots_between(polynomial, low, high):
                low, high = (max(low, root), high) if root < sample else (low, min(high, root))
        return low, high


class Germ:
    """A ratio of polynomials in lowest terms, not constant: such results come back as fmpq."""

    __slots__ = ("above", "below", "probe")

    def __init__(self, probe: Probe, above: fmpq_poly, below: fmpq_poly) -> None:
        self.probe, self.above, self.below = probe, above, below

    def __add__(self, other: Scalar) -> Scalar:
        above, below = parts(other)
        if below == self.below:
            return germ(self.probe, self.above + above, below)
        return germ(self.probe, self.above * below + above * self.below, self.below * below)

    def __mul__(self, other: Scalar) -> Scalar:
        above, below = parts(other)
        return germ(self.probe, self.above * above, self.below * below)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Germ:
        return Germ(self.probe, -self.above, self.below)

    def __sub__(self, other: Scalar) -> Scalar:
        return self + -other

    def __rsub__(self, other: Scalar) -> Scalar:
        return -self + other

    def __truediv__(self, other: Scalar) -> Scalar:
        return self * (fmpq(1) / other if type(other) is int else 1 / other)

    def __rtruediv__(self, other: Scalar) -> Scalar:
        self.probe.watched.append(self.above)
        return germ(self.probe, self.below, self.above) * other

    def __abs__(self) -> Germ:
        return -self if self < 0 else self

    def _compare(self, other: Scalar) -> int:
        gap = self - other
        if not isinstance(gap, Germ):
            return int(gap > 0) - int(gap < 0)
        self.probe.watched.append(gap.above)
        return self.probe.sign(gap.above) * self.probe.sign(gap.below)

    def __eq__(self, other: object) -> bool:
        if isinstance(gap := self - other, Germ):
            self.probe.watched.append(gap.above)
            return False
        return not gap

    def __hash__(self) -> int:
        return hash((self.above[0], self.below[0]))

    def __lt__(self, other: Scalar) -> bool:
        return self._compare(other) < 0

    def __gt__(self, other: Scalar) -> bool:
        return self._compare(other) > 0


def germ(probe: Probe, above: fmpq_poly, below: fmpq_poly = _ONE) -> Scalar:
    """The ratio as a Germ, or as an fmpq if it is constant."""
    if below != _ONE:
        common = above.gcd(below) * below.leading_coefficient()
        above, below = above // common, below // common
    return Germ(probe, above, below) if max(map(len, (above, below))) > 1 else above[0]


def parts(value: Scalar) -> tuple[fmpq_poly, fmpq_poly]:
    """The numerator and denominator of a Germ or a rational number."""
    if isinstance(value, Germ):
        return value.above, value.below
    return fmpq_poly([fmpq(to_flint(value))]), _ONE
