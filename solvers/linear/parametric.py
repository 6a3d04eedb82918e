"""Linear programs whose entries are rational functions of parameters.

The solution of a fixed basis is rational in the parameters. Sparse elimination over their field
finds it: a basis is nearly triangular and falls into small blocks, so few steps are of high degree.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from flint import fmpq

from efg.numbers.rationals import Scalar
from solvers.algebra.rational_functions import value_of
from solvers.linear.program import LinearProgram
from solvers.linear.sparse_lu import SparseLU

_ZERO = fmpq(0)


def program_at(program: LinearProgram, point: Sequence[fmpq]) -> LinearProgram:
    """The program with numbers for the functions in its columns."""
    columns = [
        {i: entry for i, a in column.items() if (entry := value_of(a, *point))}
        for column in program.columns
    ]
    return replace(program, columns=columns)


def basis_solution(
    program: LinearProgram, basis: Sequence[int], values: int, duals: int
) -> tuple[list[Scalar], list[Scalar]]:
    """So many of a basis's first values and first dual values, as functions.

    Nothing here says where they are optimal.
    """
    width, columns = len(program.costs), program.columns
    variables = {j for j in basis if j < width}
    # A row whose slack is basic constrains nothing, and has the dual value 0.
    rows = set(range(len(program.bounds))).difference(j - width for j in basis)
    spare_columns = {j: columns[j] for j in variables if j >= values}
    y = _peel(spare_columns, program.costs, variables, rows)
    spare_rows: dict[int, dict[int, fmpq]] = {i: {} for i in rows if i >= duals}
    for j in variables:
        for i in _shared(columns[j], spare_rows):
            spare_rows[i][j] = columns[j][i]
    x = _peel(spare_rows, program.bounds, rows, variables)
    place, kernel = {i: k for k, i in enumerate(sorted(rows))}, sorted(variables)
    lu = SparseLU([{place[i]: columns[j][i] for i in _shared(columns[j], place)} for j in kernel])
    bounds = [program.bounds[i] for i in place]
    for j, value in x.items():
        for i in _shared(columns[j], place):
            bounds[place[i]] -= columns[j][i] * value
    costs = [program.costs[j] - _dot(columns[j], y) for j in kernel]
    x.update(zip(kernel, lu.solve(bounds), strict=True))
    y.update(zip(place, lu.solve_transposed(costs), strict=True))
    return [x.get(j, _ZERO) for j in range(values)], [y.get(i, _ZERO) for i in range(duals)]


def _peel(
    equations: dict[int, dict[int, fmpq]],
    right: Sequence[fmpq],
    names: set[int],
    unknowns: set[int],
) -> dict[int, fmpq]:
    """Solve each equation that has one unknown left, and strike both from their sets.

    Returns the values that are not 0. An equation's own multiplier is then never computed, which
    saves most of the work when a dense matrix meets nearly pure strategies.
    """
    known: dict[int, fmpq] = {}
    for name in sorted(equations):
        terms = equations[name]
        if len(left := unknowns.intersection(terms)) == 1:
            (unknown,) = left
            if value := (right[name] - _dot(terms, known)) / terms[unknown]:
                known[unknown] = value
            names.remove(name)
            unknowns.remove(unknown)
    return known


def _shared(first: Mapping[int, object], second: Mapping[int, object]) -> list[int]:
    shorter, longer = (first, second) if len(first) < len(second) else (second, first)
    return [key for key in shorter if key in longer]


def _dot(first: Mapping[int, fmpq], second: Mapping[int, fmpq]) -> fmpq:
    return sum((first[key] * second[key] for key in _shared(first, second)), _ZERO)
