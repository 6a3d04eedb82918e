"""A basis of a linear program in exact arithmetic: its solution, and exchanges."""

from collections.abc import Sequence
from functools import cached_property

from flint import fmpq

from solvers.linear.program import LinearProgram, Optimum
from solvers.linear.sparse_lu import SparseLU

_ZERO = fmpq(0)
# After so many exchanges, factoring afresh is cheaper than going through them in every solve.
_MAX_UPDATES = 20


class Basis:
    """`members` are the basic variables by position, and `values` theirs. Slacks come last.

    A start of the wrong length is replaced by the slacks, and a singular one is mended with them.
    """

    def __init__(self, program: LinearProgram, start: Sequence[int]) -> None:
        self._width, height = len(program.costs), len(program.bounds)
        self.columns = [*program.columns, *({i: fmpq(1)} for i in range(height))]
        self.costs = [*program.costs, *[_ZERO] * height]
        self.free = program.free
        self.fixed = {self._width + row for row in program.equalities}
        slacks = range(self._width, len(self.columns))
        self.members = list(start if len(start) == height else slacks)
        self._factor()
        self.values = self.lu.solve(program.bounds)

    def _factor(self) -> None:
        while (lu := SparseLU([self.columns[j] for j in self.members])).dependent_columns:
            for position, row in zip(lu.dependent_columns, lu.uncovered_rows, strict=True):
                self.members[position] = self._width + row
        self.lu = lu
        # The exchanges since: the position, and the entering column's rates there and elsewhere.
        self._updates: list[tuple[int, fmpq, list[tuple[int, fmpq]]]] = []

    def pivot_column(self, variable: int) -> list[fmpq]:
        """How fast each member falls as the variable rises."""
        column = [_ZERO] * len(self.members)
        for row, entry in self.columns[variable].items():
            column[row] = entry
        rates = self.lu.solve(column)
        for position, pivot, others in self._updates:
            if rates[position]:
                rates[position] = step = rates[position] / pivot
                for k, rate in others:
                    rates[k] -= rate * step
        return rates

    def _weights(self, target: list[fmpq]) -> list[fmpq]:
        """The weights of the rows that give each member's column its target."""
        for position, pivot, others in reversed(self._updates):
            rest = sum(rate * target[k] for k, rate in others if target[k])
            target[position] = (target[position] - rest) / pivot
        return self.lu.solve_transposed(target)

    @cached_property
    def _rows(self) -> list[list[tuple[int, fmpq]]]:
        rows: list[list[tuple[int, fmpq]]] = [[] for _ in self.members]
        for j, column in enumerate(self.columns):
            if j not in self.fixed:
                for i, entry in column.items():
                    rows[i].append((j, entry))
        return rows

    def inverse_row(self, position: int) -> list[fmpq]:
        unit = [_ZERO] * len(self.members)
        unit[position] = fmpq(1)
        return self._weights(unit)

    def row(self, position: int) -> dict[int, fmpq]:
        """How fast one member falls as each variable that may enter rises, unless not at all."""
        members = set(self.members)
        rates: dict[int, fmpq] = {}
        for weight, entries in zip(self.inverse_row(position), self._rows, strict=True):
            if weight:
                for j, entry in entries:
                    if j not in members:
                        rates[j] = rates.get(j, _ZERO) + weight * entry
        return {j: rate for j, rate in rates.items() if rate}

    def reduced_costs(self, costs: Sequence[fmpq]) -> dict[int, fmpq]:
        """The reduced cost of each variable that may enter. This also sets `duals`."""
        self.duals = duals = self._weights([costs[j] for j in self.members])
        closed = self.fixed.union(self.members)
        return {
            j: costs[j] - sum(entry * duals[i] for i, entry in column.items() if duals[i])
            for j, column in enumerate(self.columns)
            if j not in closed
        }

    def improving(self, reduced_costs: dict[int, fmpq]) -> list[int]:
        return [j for j, c in reduced_costs.items() if c and (c > 0 or j in self.free)]

    def infeasible(self) -> list[int]:
        """The positions of the members that are outside their bounds."""
        return [
            k
            for k, (j, value) in enumerate(zip(self.members, self.values, strict=True))
            if value and (value < 0 or j in self.fixed) and j not in self.free
        ]

    def exchange(self, position: int, entering: int, rates: list[fmpq]) -> None:
        """Let a variable whose pivot column is `rates` take a member's position."""
        others = [(k, rate) for k, rate in enumerate(rates) if rate and k != position]
        self.members[position] = entering
        self.values[position] = step = self.values[position] / rates[position]
        if step:
            for k, rate in others:
                self.values[k] -= rate * step
        self._updates.append((position, rates[position], others))
        if len(self._updates) > _MAX_UPDATES:
            self._factor()

    def point(self) -> list[fmpq]:
        point = [_ZERO] * len(self.columns)
        for j, value in zip(self.members, self.values, strict=True):
            point[j] = value
        return point

    def violations(self) -> int:
        """The number of variables that show the basis not to be optimal."""
        return len(self.infeasible()) + len(self.improving(self.reduced_costs(self.costs)))

    def optimum(self) -> Optimum:
        """The solution, once `violations` has found none."""
        point = self.point()
        objective = sum((c * x for c, x in zip(self.costs, point, strict=True) if c), _ZERO)
        return Optimum(point[: self._width], self.duals, objective, sorted(self.members))
