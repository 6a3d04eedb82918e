"""Closed forms that pass for numbers, ordered by their values at a sample.

Code written for numbers runs on them unchanged, and its result holds from the sample up to the
nearest zero or pole of anything that it compared, tested or divided by. Unlike the faster germs of
solvers/algebra/germs.py they may hold a root, and a test for zero counts as a comparison.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import total_ordering
from typing import Any

from flint import fmpq_poly

from efg.numbers.algebraic import Exact
from efg.numbers.field_polynomials import univariate
from efg.numbers.rationals import Extension, Scalar, from_flint, to_flint
from solvers.algebra.closed_forms import ClosedForm, Function
from solvers.algebra.germs import CoincidenceError, SamplePoint
from solvers.algebra.polynomials import horner
from solvers.algebra.real_roots import Span, between, roots_between


def zeros_of(function: ClosedForm) -> fmpq_poly:
    """A polynomial that vanishes wherever the function is 0 or may have a pole."""
    return univariate(function.curve.norm(function.numerator * function.denominator))


class Observer:
    """The sample, and the functions whose signs there have mattered."""

    def __init__(self, sample: Fraction) -> None:
        self.sample = sample
        self._signs: dict[tuple[str, str], int] = {}
        self._point = SamplePoint()
        self._point.move(sample)

    def number(self, function: Function) -> Any:
        return _Moving(self, function) if isinstance(function, ClosedForm) else to_flint(function)

    def numbers(self, functions: Mapping[int, Function]) -> dict[int, Scalar]:
        return {i: self.number(function) for i, function in functions.items()}

    def sign(self, function: Function) -> int:
        if not isinstance(function, ClosedForm):
            return (function > 0) - (function < 0)
        top, bottom = function.numerator, function.denominator
        if (key := (str(top), str(bottom))) not in self._signs:
            if not (sign := function.curve.sign(top * bottom, [self.sample])):
                raise CoincidenceError
            self._point.watched.append(zeros_of(function))
            self._signs[key] = sign
        return self._signs[key]

    def span(self, low: Exact, high: Exact) -> Span:
        """The open interval around the sample, between these two, on which all signs stay."""
        return self._point.span(self._point.watched, (low, high))


def function_of(number: Scalar | _Moving) -> Any:
    """The closed form, or the user's number."""
    return number.function if isinstance(number, _Moving) else from_flint(number)


class ClosedInterval:
    """What can be said of an observer's numbers from `low` to `high`, ends included."""

    def __init__(self, low: Exact, high: Exact) -> None:
        self.low, self.high = low, high
        self.observer = Observer(between(low, high))

    def function(self, number: Scalar) -> Function:
        function: Function = function_of(number)
        return function

    def sign(self, number: Scalar) -> int | None:
        if isinstance(function := self.function(number), ClosedForm):
            zeros = zeros_of(function)
            ends = (horner(zeros.coeffs(), to_flint(x)) for x in (self.low, self.high))
            if not all(ends) or roots_between(zeros, self.low, self.high):
                return None
        return self.observer.sign(function)


@total_ordering
class _Moving(Extension):
    _in_flint = True

    def __init__(self, observer: Observer, function: ClosedForm) -> None:
        self.observer, self.function = observer, function

    def __add__(self, other: Scalar) -> Any:
        return self.observer.number(self.function + function_of(other))

    def __mul__(self, other: Scalar) -> Any:
        return self.observer.number(self.function * function_of(other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> _Moving:
        return _Moving(self.observer, -self.function)

    def __sub__(self, other: Scalar) -> Any:
        return self + -other

    def __rsub__(self, other: Scalar) -> Any:
        return -self + other

    def __truediv__(self, other: Scalar) -> Any:
        return self._quotient(self.function, function_of(other))

    def __rtruediv__(self, other: Scalar) -> Any:
        return self._quotient(function_of(other), self.function)

    def _quotient(self, dividend: Function, divisor: Function) -> Any:
        self.observer.sign(divisor)
        return self.observer.number(dividend / divisor)

    def __abs__(self) -> _Moving:
        return self if self.observer.sign(self.function) > 0 else -self

    def __bool__(self) -> bool:
        return bool(self.observer.sign(self.function))

    def __eq__(self, other: Any) -> bool:
        return not self.observer.sign(self.function - function_of(other))

    def __lt__(self, other: Scalar) -> bool:
        return self.observer.sign(self.function - function_of(other)) < 0
