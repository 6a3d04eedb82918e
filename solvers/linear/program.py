"""A linear program with rational data, and its optimum."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from flint import fmpq

from efg.numbers.rationals import Scalar, to_flint


class InfeasibleError(ArithmeticError):
    """Proved: no point satisfies the constraints."""


class UnboundedError(ArithmeticError):
    """Proved: the objective has no maximum."""


@dataclass
class LinearProgram:
    """Maximise costs·x subject to rows that are ≤ or =, with variables that are ≥ 0 or free."""

    costs: list[fmpq] = field(default_factory=list)
    columns: list[dict[int, fmpq]] = field(default_factory=list)
    free: set[int] = field(default_factory=set)
    bounds: list[fmpq] = field(default_factory=list)
    equalities: set[int] = field(default_factory=set)

    def variable(self, cost: Scalar = 0, *, free: bool = False) -> int:
        """Add a variable and return its index."""
        if free:
            self.free.add(len(self.costs))
        self.costs.append(to_flint(cost))
        self.columns.append({})
        return len(self.costs) - 1

    def constraint(self, terms: Mapping[int, Scalar], bound: Scalar, *, equal: bool = False) -> int:
        """Add the row Σ terms[j]·x[j] ≤ bound, or = bound, and return its index."""
        row = len(self.bounds)
        if equal:
            self.equalities.add(row)
        self.bounds.append(to_flint(bound))
        for variable, coefficient in terms.items():
            if coefficient:
                self.columns[variable][row] = to_flint(coefficient)
        return row


@dataclass(frozen=True)
class Optimum:
    """Values by variable and dual values by row (≥ 0 on ≤ rows), all fmpq or all floats.

    `basis` lists the basic variables; the slack of row i has the number `len(values) + i`.
    """

    values: list[Scalar]
    duals: list[Scalar]
    objective: Scalar
    basis: list[int]
