"""Probabilities that were printed as decimals and miss 1 only because of that."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from efg.numbers.rationals import rational, simplest_between

# A float's last printed digits are noise, however many there are.
_FLOAT_NOISE = Fraction(1, 10**15)
# A single-precision float printed in full is off by far more than its last digit.
_SINGLE_NOISE = Fraction(1, 10**6)
# Beyond this, a miss counts as rounding only if simple fractions explain it.
_SMALL_MISS = Fraction(1, 1000)
# Whoever prints more characters than this is not rounding, and the search would be slow.
_LONGEST = 200


def unrounded(spellings: Sequence[str]) -> tuple[Fraction, ...] | None:
    """The simplest fractions that sum to 1 and could have been printed so; None if none could."""
    values = [rational(spelling) for spelling in spellings]
    if not all(0 <= value <= 1 for value in values) or max(map(len, spellings)) > _LONGEST:
        return None
    miss, units = abs(sum(values, Fraction(-1))), _last_units(spellings)
    rounded = [unit / 2 for unit in units]
    cut_off = [unit * Fraction(999, 1000) for unit in units]
    single = [miss if unit and miss < _SINGLE_NOISE else unit / 2 for unit in units]
    for slacks in (rounded, cut_off, single):
        simplest = [simplest_between(v - s, v + s) for v, s in zip(values, slacks, strict=True)]
        if sum(simplest) == 1:
            return tuple(simplest)
    for slacks in (rounded, cut_off, single):
        if miss <= _SMALL_MISS and (fitted := _fit(values, slacks)):
            return fitted
    return None


def _last_units(spellings: Sequence[str]) -> list[Fraction]:
    """The unit of each number's last digit, had its zeros not been trimmed; 0 for an exact one."""
    decimals = {
        n: Decimal(text)
        for n, text in enumerate(spellings)
        if not text.strip("0123456789.eE+-") and rational(text).denominator > 1
    }
    shapes = [decimal.as_tuple() for decimal in decimals.values()]
    places = max((-int(shape.exponent) for shape in shapes), default=0)
    digits = max((len(shape.digits) for shape in shapes), default=0)
    units = [Fraction(0)] * len(spellings)
    # With one decimal place, any mistake would pass for rounding.
    if places <= 1:
        return units
    for n, decimal in decimals.items():
        # The row has either a fixed number of places or a fixed number of digits.
        exponent = max(-places, decimal.adjusted() + 1 - digits)
        units[n] = max(Fraction(10) ** exponent, _FLOAT_NOISE)
    return units


def _fit(values: Sequence[Fraction], slacks: Sequence[Fraction]) -> tuple[Fraction, ...] | None:
    """Where no simple fractions fit, the largest values absorb the miss, within their slack."""
    miss = 1 - sum(values, Fraction(0))
    if abs(miss) > sum(slacks, Fraction(0)):
        return None
    fitted = list(values)
    for n in sorted(range(len(values)), key=values.__getitem__, reverse=True):
        step = max(-slacks[n], min(slacks[n], miss))
        fitted[n] += step
        miss -= step
    return tuple(fitted) if min(fitted) >= 0 else None
