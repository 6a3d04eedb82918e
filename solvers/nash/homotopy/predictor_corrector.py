"""Following a curve of solutions by prediction and correction, in floats or in long numbers."""

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from flint import arb, arb_mat

from efg.progress import tick

# A NumPy array of floats, or of arb where floats are too short.
Array: TypeAlias = Any
# At a point with n + 1 coordinates: n residuals, and their derivatives, dense or sparse.
Equations: TypeAlias = Callable[[Array], tuple[Array, Array]]

_MOST_STEPS = 3000
_CORRECTIONS = 7


def floats(array: Array) -> Array:
    return np.asarray(array, dtype=float)


def _solve(slopes: Array, normal: Array, right: Array) -> Array:
    if not isinstance(slopes, np.ndarray):
        from scipy.sparse import vstack
        from scipy.sparse.linalg import splu

        return splu(vstack([slopes, normal[None]], format="csc"), diag_pivot_thresh=0.01).solve(
            right
        )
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
            if not moves[-1] < (0.6 * moves[-2] if moves[1:] else reach):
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
    for count in range(_MOST_STEPS):
        tick(f"{activity} (step {count + 1:,})")
        found = correct(equations, point + step * tangent, tangent, 0.5, 1e-5)
        if found is None or (step and found[1] @ tangent < 0.93):
            if (step := step / 3) < 1e-7:
                return
            continue
        point, tangent, miss = found
        yield point, tangent
        step = (step or 0.2) * min(2.0, max(0.6, (0.06 / (miss + 1e-12)) ** 0.5))
        step = min(step, (1.5 + abs(float(point[-1])) * growth) / max(abs(tangent[-1]), 1e-2))
