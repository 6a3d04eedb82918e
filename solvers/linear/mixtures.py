"""Whether some mixture of vectors has no negative entry."""

from collections.abc import Sequence

from efg.numbers.rationals import Scalar
from solvers.linear.polyhedra import polyhedron


def has_nonnegative_mixture(vectors: Sequence[Sequence[Scalar]]) -> bool:
    """With a vector for each node, of a move's leads over the others: whether it can be best."""
    if any(min(vector, default=0) >= 0 for vector in vectors):
        return True
    columns = list(zip(*vectors, strict=True))
    if not vectors or any(max(column) < 0 for column in columns):
        return False
    limits = [({n: -entry for n, entry in enumerate(column)}, 0) for column in columns]
    whole = (dict.fromkeys(range(len(vectors)), 1), 1)
    return polyhedron(len(vectors), inequalities=limits, equations=[whole]) is not None
