"""Candidates for one plan that replaces two neighbouring ones with the same value.

As the parameter moves, basic solutions empty one set's action after another's, where only the sum
matters. The line through two such plans keeps the ties that they share. Its point at which the two
actions have equal weights empties both together, and so makes no breakpoint between them.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations

from flint import fmpq

from efg.model.sequence_form import DecisionPoint, Vector
from efg.numbers.rationals import Scalar
from solvers.algebra.rational_functions import value_of

_MAX_CHANGED = 60


def levelled(
    sets: Sequence[DecisionPoint], left: Vector, right: Vector, ends: Sequence[fmpq]
) -> Iterator[Vector]:
    """Plans on the line that give two actions one weight, and none a negative one at the ends."""
    changed = [(s, h) for h in sets for s in h.sequences if left[s] != right[s]]
    if len(changed) > _MAX_CHANGED:
        return
    seen: list[Scalar] = []
    with suppress(ZeroDivisionError):
        numbers = [
            [{s: value_of(plan[s], end) for s, _ in changed} for plan in (left, right)]
            for end in ends
        ]
        for (s, h), (twin, other) in combinations(changed, 2):
            if h is other or not all(_is_plan(a, b, s, twin) for a, b in numbers):
                continue
            gap = left[s] - left[twin]
            if (share := gap / (gap - (right[s] - right[twin]))) not in seen:
                seen.append(share)
                yield [
                    a if a == b else a + share * (b - a) for a, b in zip(left, right, strict=True)
                ]


def _is_plan(left: dict[int, fmpq], right: dict[int, fmpq], s: int, twin: int) -> bool:
    gap = left[s] - left[twin]
    if not (closing := gap - (right[s] - right[twin])):
        return False
    return all(a + gap / closing * (right[k] - a) >= 0 for k, a in left.items())
