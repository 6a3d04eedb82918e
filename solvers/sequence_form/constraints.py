"""The linear constraints of the sequence form (von Stengel, 1996).

A realization plan x has x[0] = 1, and at each set h the weights of its sequences sum to
x[h.parent]. Dual to these equations is one value for each set, which is at least what any of its
sequences gets: the sequence's own payoff, plus the values of the sets that follow it.
"""

from collections.abc import Iterable, Sequence

from efg.model.sequence_form import DecisionPoint
from efg.numbers.rationals import Scalar
from solvers.linear.polyhedra import Constraint


def plan_equations(sets: Iterable[DecisionPoint]) -> list[Constraint]:
    return [({0: 1}, 1), *((dict.fromkeys(h.sequences, 1) | {h.parent: -1}, 0) for h in sets)]


def add_set_values(
    rows: Sequence[dict[int, Scalar]], sets: Iterable[DecisionPoint], first: int, sign: int
) -> None:
    """Add to each sequence's row `sign` times: its set's value, less those of the next sets.

    The values are the variables from `first` on.
    """
    for value, h in enumerate(sets, first):
        rows[h.parent][value] = -sign
        for s in h.sequences:
            rows[s][value] = sign
