"""Iterative refinement, after Gleixner, Steffy and Wolter: floats mend what they got wrong.

With the origin moved to a basis's exact solution and its violations magnified, HiGHS can see
those that were below its tolerances, and pivot them away far faster than exact arithmetic can.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from flint import fmpq

from efg.numbers.rationals import rational, to_flint
from solvers.linear.basis import Basis
from solvers.linear.highs import final_basis, solver_for
from solvers.linear.program import LinearProgram

# The size that the worst violation is magnified to, and that at which other numbers are cut off.
_VISIBLE, _LARGEST = fmpq(1, 10**4), fmpq(10**9)
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4


def refined(basis: Basis) -> list[int] | None:
    """A basis that is probably nearer to optimal, or None if HiGHS finds none."""
    import highspy

    point, reduced, wrong = basis.point(), basis.reduced_costs(basis.costs), basis.infeasible()
    primal = _factor([basis.values[k] for k in wrong], point)
    dual = _factor([reduced[j] for j in basis.improving(reduced)], reduced.values())
    infinity, ranges = float("inf"), []
    for j, value in enumerate(point):
        low = -infinity if j in basis.free else -_clipped(value * primal)
        ranges.append((low, low if j in basis.fixed else infinity))
    # Slacks are columns here, since they have costs.
    costs = [_clipped(reduced.get(j, 0) * dual) for j in range(len(point))]
    solver = solver_for(basis.columns, costs, ranges, [(0.0, 0.0)] * len(basis.members))
    if solver is None:
        return None
    status, start, members = highspy.HighsBasisStatus, highspy.HighsBasis(), set(basis.members)
    start.col_status = [
        status.kBasic if j in members else status.kZero if j in basis.free else status.kLower
        for j in range(len(point))
    ]
    start.row_status = [status.kLower] * len(members)
    solver.setBasis(start)
    solver.setOptionValue("simplex_strategy", _DUAL_SIMPLEX if wrong else _PRIMAL_SIMPLEX)
    found = final_basis(solver)
    # A row that HiGHS makes basic stands for its slack.
    return found and [j if j < len(point) else j - len(members) for j in found]


def _factor(violations: list[fmpq], values: Iterable[fmpq]) -> fmpq:
    """What makes the worst violation visible or, without violations, the least value."""
    if violations:
        return _VISIBLE / max(map(abs, violations))
    return _VISIBLE / min((abs(value) for value in values if value), default=1)


def _clipped(value: fmpq) -> float:
    return float(max(-_LARGEST, min(value, _LARGEST))) if value else 0.0


# The widest gap between magnitudes that is left, in binary digits.
_WIDEST_GAP = 13
# An entry is nearly simple within this distance of a fraction with at most this denominator.
_NEAR, _SIMPLE = fmpq(1, 10**6), 2000


def rescaled(program: LinearProgram) -> Iterator[LinearProgram]:
    """Programs that floats can solve, and that probably have this one's optimal basis.

    Once some numbers dwarf the others, the optimal basis seldom depends on by how much.
    """
    entries = [entry for column in program.columns for entry in column.values()]
    for change in (_narrowed_gaps, _magnified_noise):
        if (changed := change(entries)) is not None:
            columns = [
                {row: new for row, entry in column.items() if (new := changed(entry))}
                for column in program.columns
            ]
            yield replace(program, columns=columns)


def _narrowed_gaps(entries: list[fmpq]) -> Callable[[fmpq], fmpq] | None:
    """For entries in groups of very different size: bring the groups nearer together."""
    factors, shift = {}, 0
    for larger, size in pairwise(sorted(set(map(_magnitude, entries)), reverse=True)):
        shift += max(0, larger - size - _WIDEST_GAP)
        factors[size] = 2**shift
    return (lambda entry: entry * factors.get(_magnitude(entry), 1)) if shift else None


def _magnified_noise(entries: list[fmpq]) -> Callable[[fmpq], fmpq] | None:
    """For entries that are all nearly simple, like rounded thirds: magnify what is left over."""
    noise = fmpq(0)
    for entry in entries:
        if (noise := max(noise, abs(entry - _simple(entry)))) > _NEAR:
            return None
    if not noise:
        return None
    factor = 2 ** (_magnitude(_NEAR / noise) + 3)
    return lambda entry: entry + (factor - 1) * (entry - _simple(entry))


def _simple(entry: fmpq) -> fmpq:
    return entry if entry.q <= _SIMPLE else to_flint(rational(entry).limit_denominator(_SIMPLE))


def _magnitude(entry: fmpq) -> int:
    return int(entry.p.bit_length() - entry.q.bit_length())
