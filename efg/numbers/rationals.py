"""Rational numbers: reading them as the user meant them, and moving them in and out of FLINT.

Games and results hold Fraction; solvers compute with FLINT's fmpq, which is far faster. The two do
not mix, and even compare unequal. So a number crosses once, by `to_flint` on its way into a solver
and by `from_flint` on its way out. In between it is a `Scalar`, and arithmetic keeps it one.
"""

from __future__ import annotations

import math
import numbers
import re
import sys
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, Protocol, TypeAlias

from flint import fmpq, fmpz

from efg.errors import InputError


class FieldElement(Protocol):
    """An exact number inside a solver, such as an fmpq. A Fraction does not fit this type."""

    def __add__(self, other: Scalar, /) -> Scalar: ...
    def __radd__(self, other: Scalar, /) -> Scalar: ...
    def __sub__(self, other: Scalar, /) -> Scalar: ...
    def __rsub__(self, other: Scalar, /) -> Scalar: ...
    def __mul__(self, other: Scalar, /) -> Scalar: ...
    def __rmul__(self, other: Scalar, /) -> Scalar: ...
    def __truediv__(self, other: Scalar, /) -> Scalar: ...
    def __rtruediv__(self, other: Scalar, /) -> Scalar: ...
    def __pow__(self, exponent: int, /) -> Scalar: ...
    def __neg__(self) -> Scalar: ...
    def __abs__(self) -> Scalar: ...
    def __float__(self) -> float: ...
    def __lt__(self, other: Scalar, /) -> bool: ...
    def __le__(self, other: Scalar, /) -> bool: ...
    def __gt__(self, other: Scalar, /) -> bool: ...
    def __ge__(self, other: Scalar, /) -> bool: ...


Scalar: TypeAlias = FieldElement | float


class Extension:
    """An element of a field that extends the rationals: an Algebraic or an Expression.

    Arithmetic on it may cancel to a rational. That is an fmpq if either operand is `_in_flint` or
    an fmpq, and otherwise a Fraction.
    """

    __slots__ = ()
    _in_flint: bool

    def _marked(self, in_flint: bool) -> Any:
        """The same value on the other side of the boundary."""
        raise NotImplementedError

    def _in_flint_with(self, other: object) -> bool:
        return self._in_flint or type(other) is fmpq or getattr(other, "_in_flint", False)


MAX_DIGITS = 100_000
MAX_EXPONENT = 10_000

_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:[eE]([+-]?\d+))?", re.ASCII)
# Room for the rounding of a few float operations, as in 1 - 0.95.
_FLOAT_NOISE = Fraction(1, 10**14)


def rational(value: object) -> Fraction:
    """Read an int, fraction, float or text such as "1/20", "0.05" or "5%" exactly."""
    if isinstance(value, Fraction):
        return value
    if isinstance(value, int):
        return Fraction(value)
    if isinstance(value, fmpq):
        return Fraction(int(value.p), int(value.q))
    if isinstance(value, str | Decimal | fmpz):
        return _from_text(str(value))
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real):
        # NumPy's short floats print the decimal that was meant; as a float they have noise.
        short = getattr(value, "itemsize", 8) < 8
        return _from_text(str(value)) if short else _from_float(float(value))
    raise InputError(f"{value!r} is not a rational number.")


def to_flint(value: Any) -> Scalar:
    """A number on its way into a solver. Rationals become fmpq; floats stay as they are."""
    # Not isinstance, which is slow for Fraction, and this runs for every payoff of a game.
    kind = type(value)
    if kind is Fraction or kind is int or kind is bool:
        value = fmpq(value.numerator, value.denominator)
    elif isinstance(value, Extension) and not value._in_flint:
        value = value._marked(True)
    return value  # type: ignore[no-any-return]


def from_flint(value: object) -> Any:
    """A number on its way to the user: a Fraction, an Algebraic, an Expression or a float."""
    if isinstance(value, Extension):
        return value._marked(False) if value._in_flint else value
    return rational(value) if isinstance(value, fmpq | fmpz | int) else value


def total_of(terms: Iterable[Scalar]) -> Scalar:
    """The sum; that of no terms is an fmpq too, so that dividing it gives no float."""
    return sum(terms, fmpq(0))


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the smallest denominator in the closed interval."""
    if low <= 0 <= high:
        return Fraction(0)
    if high < 0:
        return -simplest_between(-high, -low)
    p0, q0, p1, q1 = 0, 1, 1, 0
    while math.ceil(low) > high:
        whole = math.floor(low)
        p0, q0, p1, q1 = p1, q1, whole * p1 + p0, whole * q1 + q0
        low, high = 1 / (high - whole), 1 / (low - whole)
    whole = math.ceil(low)
    return Fraction(whole * p1 + p0, whole * q1 + q0)


def _from_text(text: str) -> Fraction:
    if len(text) > MAX_DIGITS:
        raise InputError(f"A number has {len(text):,} characters; the limit is {MAX_DIGITS:,}.")
    body = text.strip().replace("−", "-")
    scale = 100 if body.endswith("%") else 1
    parts = [_from_decimal(part.strip(), text) for part in body.removesuffix("%").split("/", 1)]
    denominator = parts[1] if len(parts) > 1 else 1
    if denominator == 0:
        raise InputError(f'"{text}" divides by zero.')
    return parts[0] / denominator / scale


def _from_decimal(part: str, text: str) -> Fraction:
    match = _DECIMAL.fullmatch(part)
    if match is None:
        raise InputError(f'"{text[:60]}" is not a number; write it like 3, 1/20, 0.05 or 5%.')
    sign, whole, decimals, exponent = match.groups("0")
    if len(exponent) > 20 or abs(int(exponent)) > MAX_EXPONENT:
        raise InputError(f'The exponent of "{text[:60]}" is beyond ±{MAX_EXPONENT:,}.')
    # fmpz, because int() refuses more than 4,300 digits.
    size = int(fmpz(whole + decimals)) * Fraction(10) ** (int(exponent) - len(decimals))
    return -size if sign == "-" else size


@lru_cache(maxsize=4096)
def _from_float(value: float) -> Fraction:
    """The decimal that the float prints as, unless a much shorter fraction rounds to it."""
    if not math.isfinite(value):
        raise InputError(f"{value} is not a finite number.")
    printed = Decimal(repr(value)).normalize()
    decimal = Fraction(printed)
    noise = abs(decimal) * _FLOAT_NOISE
    simple = simplest_between(decimal - noise, decimal + noise)
    digits = min(len(printed.as_tuple().digits), sys.float_info.dig)
    length = len(str(abs(simple.numerator * simple.denominator)).rstrip("0"))
    return simple if length + 3 <= digits else decimal
