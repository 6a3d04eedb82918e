"""A multilinear function on a box, held as its exact values at the corners.

At any point it is a mean of those values, in which a corner has weight 0 only if the point lies on
a face opposite to that corner. So the corners bound it; and on a box that leaves some faces out, it
may have a strict sign although it is 0 at some corners. The values are integers, and are known up
to a positive factor. Floats serve only to say which variable matters most.

A variable of degree d has d axes, which are cut alike: the function is the diagonal of its blossom.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import combinations
from math import comb, lcm
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from solvers.algebra.polynomials import Polynomial, content

# Of 64-bit integers, of Python's, or of floats.
Array: TypeAlias = NDArray[Any]

# Below this, the sum of two values fits in 64 bits. Larger ones are Python's integers.
_MACHINE = 2**61


class Side(NamedTuple):
    """An interval within [0, 1], and which ends belong to it. Halving keeps the floats exact."""

    low: float
    high: float
    has_low: bool = True
    has_high: bool = True

    def halves(self) -> tuple[Side, Side]:
        middle = (self.low + self.high) / 2
        return self._replace(high=middle, has_high=True), self._replace(low=middle, has_low=False)


class CornerValues:
    """`values` has an axis of length 2 for each of the variables `axes`."""

    __slots__ = ("axes", "greatest", "least", "slopes", "values")

    def __init__(self, axes: Sequence[int], values: Array) -> None:
        self.least, self.greatest = int(values.min()), int(values.max())
        size = max(-self.least, self.greatest)
        values = values.astype(np.int64 if size < _MACHINE else object, copy=False)
        half = len(axes) // 2
        table = values.reshape(1 << half, -1)
        table = (table if size < _MACHINE else table >> (size.bit_length() - 60)).astype(float)
        sums = _signs(half) @ table.sum(axis=1), _signs(len(axes) - half) @ table.sum(axis=0)
        unit = (size if size < _MACHINE else 2**60) * values.size or 1
        # Each axis's mean slope, as a share of the function's size.
        self.slopes = [abs(total) / unit for part in sums for total in part.tolist()]
        self.axes = list(axes)
        for k in reversed(range(len(axes))):
            if self.slopes[k] < 1e-12:
                low, high = _faces(values, k)
                if np.array_equal(low, high):
                    values = low
                    del self.axes[k], self.slopes[k]
        self.values = values

    @classmethod
    def of(cls, polynomial: Polynomial) -> CornerValues:
        """A polynomial on the unit box."""
        degrees = [max(int(degree), 0) for degree in polynomial.degrees()]
        axes = [i for i, degree in enumerate(degrees) for _ in range(degree)]
        common = lcm(*(comb(degree, k) for degree in degrees for k in range(degree + 1)))
        terms: dict[int, int] = {}
        for powers, coefficient in (polynomial / (content(polynomial) or 1)).terms():
            corners, share = [0], int(coefficient.p) * common ** sum(d > 1 for d in degrees)
            for i, power in enumerate(powers):
                if power:
                    bits = [1 << k for k, axis in enumerate(reversed(axes)) if axis == i]
                    picks = [*map(sum, combinations(bits, power))]
                    corners, share = [c + p for c in corners for p in picks], share // len(picks)
            terms |= dict.fromkeys(corners, share)
        small = sum(map(abs, terms.values())) < _MACHINE
        values = np.zeros(1 << len(axes), dtype=np.int64 if small else object)
        values[[*terms]] = [*terms.values()]
        values = values.reshape((2,) * len(axes))
        for k in range(len(axes)):
            low, high = _faces(values, k)
            high += low
        return cls(axes, values)

    def at_end(self, variable: int, end: int) -> CornerValues:
        """On the face where the variable is least (0) or greatest (1)."""
        index = tuple(end if axis == variable else slice(None) for axis in self.axes)
        return CornerValues([a for a in self.axes if a != variable], self.values[(*index, ...)])

    def half(self, variable: int, end: int) -> CornerValues:
        """On the lower (0) or upper (1) half of the variable's side."""
        values = self.values
        if max(-self.least, self.greatest) << self.axes.count(variable) > 2 * _MACHINE:
            values = values.astype(object)
        for k, axis in enumerate(self.axes):
            if axis == variable:
                low, high = _faces(values, k)
                values = values * 2
                _faces(values, k)[1 - end][...] = low + high
        return CornerValues(self.axes, values)

    def strict_sign(self, box: Sequence[Side]) -> int:
        """1 or -1 if it has that sign at every point of the box; otherwise 0."""
        if self.least > 0 or self.greatest < 0:
            return 1 if self.least > 0 else -1
        if (self.least < 0) == (self.greatest > 0):
            return 0
        # No two corners differ in sign, so one that is not 0 must have weight at every point.
        sides = [box[axis] for axis in self.axes]
        index = (slice(None) if s.has_low == s.has_high else int(s.has_high) for s in sides)
        kept = [side for side in sides if side.has_low == side.has_high]
        opened = tuple(k for k, side in enumerate(kept) if not side.has_low)
        if np.asarray(self.values[(*index, ...)] != 0).any(axis=opened).all():
            return 1 if self.greatest > 0 else -1
        return 0


def _faces(values: Array, axis: int) -> tuple[Array, Array]:
    before: tuple[Any, ...] = (slice(None),) * axis
    return values[(*before, 0, ...)], values[(*before, 1, ...)]


@cache
def _signs(count: int) -> Array:
    """For each of so many axes, -1 at the corners of its low face and 1 at the others."""
    bits = np.arange(1 << count) >> np.arange(count)[::-1, None] & 1
    return np.asarray(2.0 * bits - 1)
