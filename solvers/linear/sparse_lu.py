"""Exact sparse Gaussian elimination over the rationals."""

from collections.abc import Mapping, Sequence
from heapq import heapify, heappop, heappush

from flint import fmpq

from efg.progress import tick

# Eliminating a longer row or column takes long enough to report.
_LONG_LINE = 8


class SparseLU:
    """The factors of a square matrix given by columns of {row: non-zero entry}.

    A singular matrix is factored as far as it goes: `dependent_columns` and `uncovered_rows` say
    what is left, and the solves then give those unknowns the value 0.
    """

    def __init__(self, columns: Sequence[Mapping[int, fmpq]]) -> None:
        self._size = len(columns)
        rows: list[dict[int, fmpq]] = [{} for _ in columns]
        holders = [set(column) for column in columns]
        for j, column in enumerate(columns):
            for i, entry in column.items():
                rows[i][j] = entry
        # Pivot row, column and entry; the rest of that row; the multiples of it taken from others.
        self._steps: list[tuple[int, int, fmpq, dict[int, fmpq], list[tuple[int, fmpq]]]] = []
        open_rows, open_columns = set(range(self._size)), set(range(self._size))
        # The shortest row or column goes first, which keeps the fill small.
        queue = [(len(row), 0, i) for i, row in enumerate(rows)]
        queue += [(len(held), 1, j) for j, held in enumerate(holders)]
        heapify(queue)
        while queue:
            length, is_column, line = heappop(queue)
            alive, lines = (open_columns, holders) if is_column else (open_rows, rows)
            if not length or line not in alive or len(lines[line]) != length:
                continue
            if is_column:
                i, j = min(holders[line], key=lambda i: len(rows[i])), line
            else:
                i, j = line, min(rows[line], key=lambda j: len(holders[j]))
            open_rows.remove(i)
            open_columns.remove(j)
            self._eliminate(rows, holders, i, j)
            for other in holders[j]:
                heappush(queue, (len(rows[other]), 0, other))
            for other in rows[i]:
                heappush(queue, (len(holders[other]), 1, other))
            if length > _LONG_LINE or not len(self._steps) % 1024:
                tick(f"solving exactly ({len(self._steps):,} of {self._size:,} unknowns)")
        self.uncovered_rows = sorted(open_rows)
        self.dependent_columns = sorted(open_columns)

    def _eliminate(
        self, rows: list[dict[int, fmpq]], holders: list[set[int]], i: int, j: int
    ) -> None:
        pivot_row = rows[i]
        for column in pivot_row:
            holders[column].remove(i)
        pivot, multiples = pivot_row.pop(j), []
        for other in holders[j]:
            row = rows[other]
            factor = row.pop(j) / pivot
            multiples.append((other, factor))
            for column, entry in pivot_row.items():
                if value := row.get(column, 0) - factor * entry:
                    row[column] = value
                    holders[column].add(other)
                else:
                    del row[column]
                    holders[column].remove(other)
        self._steps.append((i, j, pivot, pivot_row, multiples))

    def solve(self, right: Sequence[fmpq]) -> list[fmpq]:
        """x with A x = right."""
        work, x = list(right), [fmpq(0)] * self._size
        for i, _, _, _, multiples in self._steps:
            if value := work[i]:
                for other, factor in multiples:
                    work[other] -= factor * value
        for i, j, pivot, row, _ in reversed(self._steps):
            x[j] = (work[i] - sum(entry * x[k] for k, entry in row.items() if x[k])) / pivot
        return x

    def solve_transposed(self, right: Sequence[fmpq]) -> list[fmpq]:
        """y with y A = right."""
        work, y = list(right), [fmpq(0)] * self._size
        for i, j, pivot, row, _ in self._steps:
            if work[j]:
                y[i] = value = work[j] / pivot
                for column, entry in row.items():
                    work[column] -= entry * value
        for i, _, _, _, multiples in reversed(self._steps):
            y[i] -= sum(factor * y[other] for other, factor in multiples if y[other])
        return y
