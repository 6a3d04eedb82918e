"""Rational numbers: reading them as the user meant them, and moving them in and out of FLINT."""

import math
import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

from flint import fmpq, fmpz

from efg.errors import InputError

# An element of whichever field a computation runs in: fmpq, Algebraic, Expression or float.
Scalar: TypeAlias = Any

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
    if isinstance(value, numbers.Real) and getattr(value, "itemsize", 8) < 8:
        # NumPy's short floats print the decimal that was meant; as a float they have noise.
        return _from_text(str(value))
    if isinstance(value, numbers.Real):
        return _from_float(float(value))
    raise InputError(f"{value!r} is not a rational number.")


def to_flint(value: Scalar) -> Scalar:
    """Make a number fit for a hot loop: rationals become fmpq, and others stay as they are."""
    # Not isinstance, which is slow for Fraction, and this runs for every term of a sum.
    kind = type(value)
    if kind is Fraction or kind is int or kind is bool:
        return fmpq(value.numerator, value.denominator)
    return value


def from_flint(value: Scalar) -> Scalar:
    """Make a number fit for users: rationals become Fraction, and others stay as they are."""
    return rational(value) if isinstance(value, fmpq | fmpz | int) else value


def exact_sum(terms: Iterable[Scalar]) -> Scalar:
    """Like `sum`, for fmpq mixed with numbers whose sums may come back as Fraction."""
    total = fmpq(0)
    for term in terms:
        total = to_flint(total + term)
    return total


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
    if parts[1:] == [0]:
        raise InputError(f'"{text}" divides by zero.')
    return (parts[0] / parts[1] if parts[1:] else parts[0]) / scale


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
    digits = min(len(printed.as_tuple().digits), 15)
    length = len(str(abs(simple.numerator * simple.denominator)).rstrip("0"))
    return simple if length + 3 <= digits else decimal
