"""Exact points across an interval, and closed forms as runs of floats."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations
from typing import TypeAlias

from efg.drawing.scene import Point
from efg.numbers.algebraic import Exact
from efg.numbers.rationals import simplest_between
from efg.numbers.text import approximate
from solvers.algebra.real_roots import inner_bounds

Polyline: TypeAlias = tuple[Point, ...]

# Steps across a whole plot, and how far from the ends of a piece, where a formula may fail.
STEPS = 120
_INSET = Fraction(1, 10_000)


def points_across(low: Exact, high: Exact, share: float) -> list[Exact]:
    """Simple rationals from end to end of an interval that takes this share of the plot."""
    if low == high:
        return [low]
    left, right = inner_bounds(low, high)
    steps = max(2, math.ceil(STEPS * share))
    slack = (right - left) * _INSET
    ideal = (left + 2 * slack + (right - left - 4 * slack) * n / steps for n in range(steps + 1))
    return [simplest_between(x - slack, x + slack) for x in ideal]


def run_of(function: Callable[[Exact], Exact | float], points: list[Exact]) -> Polyline:
    return tuple((approximate(x), approximate(function(x))) for x in points)


def joined(runs: list[Polyline]) -> tuple[Polyline, ...]:
    """Runs that meet become one, so that dashes go on across a breakpoint; jumps stay open."""
    xs, ys = ([point[n] for run in runs for point in run] or [0.0] for n in (0, 1))
    near_x, near_y = (max(xs) - min(xs)) / 2000, (max(ys) - min(ys)) / 500
    lines: list[Polyline] = []
    for run in dict.fromkeys(runs):
        x, y = run[0]
        for index, line in enumerate(lines):
            if 0 <= x - line[-1][0] <= near_x and abs(y - line[-1][1]) <= near_y:
                lines[index] += run
                break
        else:
            lines.append(run)
    return tuple(lines)


def crossings_of(runs: list[Polyline]) -> Iterator[Point]:
    """Where two runs cross, as nearly as their points show."""
    import numpy as np

    for one, other in combinations((np.array(run).T for run in runs), 2):
        xs = np.union1d(one[0], other[0])
        xs = xs[(xs >= max(one[0, 0], other[0, 0])) & (xs <= min(one[0, -1], other[0, -1]))]
        gaps = np.interp(xs, *one) - np.interp(xs, *other)
        xs, gaps = xs[gaps != 0], gaps[gaps != 0]
        for n in np.flatnonzero(np.diff(np.sign(gaps))):
            x = xs[n] + (xs[n + 1] - xs[n]) * gaps[n] / (gaps[n] - gaps[n + 1])
            yield float(x), float(np.interp(x, *one))
