"""Following a curve of solutions by prediction and correction, in floats or in long numbers."""

from collections.abc import Callable, Iterator
from typing import TypeAlias, TypeVar

import numpy as np
from flint import arb, arb_mat, ctx
from numpy.typing import ArrayLike

from efg.progress import tick
from solvers.linear.arrays import Array

# At a point with n + 1 coordinates: n residuals, and their derivatives, dense or sparse.
Equations: TypeAlias = Callable[[Array], tuple[Array, Array]]

_Step = TypeVar("_Step")

LONG_BITS = 384
_MAX_STEPS = 3000
_CORRECTIONS = 7
# Each of Newton's moves must be shorter than this share of the one before.
_CONTRACTION = 0.6
# A step fails if the cosine between its two tangents is less, and the curve ends at a shorter step.
_MIN_COSINE, _MIN_STEP = 0.93, 1e-7
# The first step's length, and the distance from the curve that later ones aim to predict within.
_FIRST_STEP, _AIMED_MISS = 0.2, 0.06


def floats(array: ArrayLike) -> Array:
    return np.asarray(array, dtype=float)


def in_long_numbers(steps: Iterator[_Step]) -> Iterator[_Step]:
    """Take each step with arb's precision at LONG_BITS, and leave it as it was in between."""
    while True:
        with ctx.workprec(LONG_BITS):
            step = next(steps, None)
        if step is None:
            return
        yield step


def _solve(slopes: Array, normal: Array, right: Array) -> Array:
    if not isinstance(slopes, np.ndarray):
        from scipy.sparse import vstack
        from scipy.sparse.linalg import splu

        sparse = vstack([slopes, normal[None]], format="csc")
        return floats(splu(sparse, diag_pivot_thresh=0.01).solve(right))
    matrix = np.vstack([slopes, normal])
    if matrix.dtype != object:
        scale = np.abs(matrix).max(axis=1, keepdims=True)
        return np.linalg.solve(matrix / scale, right / scale)
    solution = arb_mat(matrix.tolist()).solve(arb_mat(right.tolist()), algorithm="approx")
    return floats(solution.tolist())


def correct(
    equations: Equations, point: Array, normal: Array, reach: float, tolerance: float
) -> tuple[Array, Array, float] | None:
    """Newton's method across `normal`: a point of the curve, its tangent, and the first move."""
    right = np.zeros((len(point), 2), dtype=point.dtype)
    right[-1, 1] = 1
    moves: list[float] = []
    with np.errstate(all="ignore"):
        for _ in range(_CORRECTIONS):
            right[:-1, 0], slopes = equations(point)
            try:
                change, tangent = _solve(slopes, normal, right).T
            except (np.linalg.LinAlgError, ZeroDivisionError, RuntimeError):
                return None
            moves.append(np.abs(change).max())
            if not moves[-1] < (_CONTRACTION * moves[-2] if len(moves) > 1 else reach):
                return None
            point = point - change
            if point.dtype == object:
                point = np.array([arb(x).mid() for x in point])
            if moves[-1] < tolerance:
                return point, tangent / np.linalg.norm(tangent), moves[0]
    return None


def follow(
    equations: Equations, start: Array, growth: float, activity: str
) -> Iterator[tuple[Array, Array]]:
    """Points and tangents, from near the start towards a larger last coordinate, until stuck.

    A step adds at most 1.5, and the share `growth`, to that coordinate.
    """
    tangent, point, step = np.zeros(len(start)), start, 0.0
    tangent[-1] = 1
    for count in range(_MAX_STEPS):
        tick(f"{activity} (step {count + 1:,})")
        found = correct(equations, point + step * tangent, tangent, reach=0.5, tolerance=1e-5)
        if found is None or (step and found[1] @ tangent < _MIN_COSINE):
            if (step := step / 3) < _MIN_STEP:
                return
            continue
        point, tangent, miss = found
        yield point, tangent
        step = (step or _FIRST_STEP) * min(2.0, max(0.6, (_AIMED_MISS / (miss + 1e-12)) ** 0.5))
        step = min(step, (1.5 + abs(float(point[-1])) * growth) / max(abs(tangent[-1]), 1e-2))
