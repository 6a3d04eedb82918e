"""Floating-point pivots from one optimal basis to the next. They propose, and prove nothing.

Card games have many optimal plans, and pivots alone drift to those that only just deter the
deviations: formulas of high degree, that soon cease to hold. So among a side's optimal plans, one
is sought that does best against uniform play. It calls with the high cards before the low ones.
"""

import random
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from efg.model.sequence_form import SequenceForm
from efg.numbers.text import approximate
from solvers.algebra.rational_functions import RationalFunction
from solvers.linear.arrays import Array
from solvers.linear.highs import final_basis, warm_solver
from solvers.linear.program import LinearProgram

# Smaller values and reduced costs count as 0.
_TIE = 1e-11
_SPREAD = 2.0


class Proposer:
    """For the maximin program of the form, with numbers or polynomials in one parameter."""

    def __init__(self, program: LinearProgram, form: SequenceForm) -> None:
        self.program = program
        width, height = len(program.costs), len(program.bounds)
        entries = [a for column in program.columns for a in column.values()]
        terms = {
            id(a): a.numerator.coeffs() if isinstance(a, RationalFunction) else [a] for a in entries
        }
        table = np.zeros((max(map(len, terms.values())), len(terms)))
        for k, coefficients in enumerate(terms.values()):
            table[: len(coefficients), k] = [*map(approximate, coefficients)]
        place = {key: k for k, key in enumerate(terms)}
        self.powers = table[:, [place[id(a)] for a in entries]]
        self.starts = np.array([0, *accumulate(map(len, program.columns))], np.int32)
        self.rows = np.array([i for column in program.columns for i in column], np.int32)
        self.columns = np.repeat(np.arange(width), np.diff(self.starts))
        self.costs = np.array([*map(approximate, program.costs)])
        self.free = np.isin(np.arange(width), [*program.free])
        self.equal = np.isin(np.arange(height), [*program.equalities])
        self.form = form

    def bases(self, point: float, start: Sequence[int] | None, seed: int = 0) -> list[list[int]]:
        """The preferred basis, and then the one that it was found from; none if floats fail.

        With a seed, the play to do best against is random instead of uniform.
        """
        with np.errstate(all="ignore"):
            entries = np.asarray(np.polynomial.polynomial.polyval(point, self.powers))
        if not np.isfinite(entries).all():
            return []
        solver = warm_solver(self.program, (self.starts, self.rows, entries), start)
        if solver is None or not (first := final_basis(solver)):
            return []
        x, y = (
            _mixed(self.form, seat, len(flags), seed)
            for seat, flags in enumerate((self.free, self.equal))
        )
        gains = -np.bincount(self.columns, entries * y[self.rows], len(x))
        losses = np.bincount(self.rows, entries * x[self.columns], len(y))
        preferred = self._best_for_first(solver, gains) and self._best_for_second(solver, losses)
        return [preferred, first] if preferred and preferred != first else [first]

    def _best_for_first(self, solver: Any, gains: Array) -> list[int] | None:
        """Only what has no reduced cost may enter, so the dual values stay as they are."""
        found = solver.getSolution()
        costly, binding = (np.abs(duals) > _TIE for duals in (found.col_dual, found.row_dual))
        bounds = np.array([float(bound) if bound else 0.0 for bound in self.program.bounds])
        return _resolved(
            solver,
            _scaled(gains * ~self.free),
            (np.where(self.free, -np.inf, 0), np.where(costly & ~self.free, 0, np.inf)),
            (np.where(self.equal | binding, bounds, -np.inf), bounds),
        )

    def _best_for_second(self, solver: Any, losses: Array) -> list[int] | None:
        """The dual step: only what has no value may leave, so the values stay as they are."""
        found = solver.getSolution()
        loose = self.free | (np.array(found.col_value) > _TIE)
        slack = ~self.equal & (np.array(found.row_value) < -_TIE)
        bounds = _scaled(-losses * ~self.equal)
        return _resolved(
            solver,
            self.costs,
            (np.where(loose, -np.inf, 0), np.full(len(loose), np.inf)),
            (np.where(self.equal, bounds, -np.inf), np.where(slack, np.inf, bounds)),
        )


def _mixed(form: SequenceForm, seat: int, length: int, seed: int) -> Array:
    """A plan that plays every action, padded with zeros. For seed 0 it picks evenly."""
    rng, plan = random.Random(seed), [1.0, *[0.0] * (length - 1)]
    for h in form.decision_points[seat]:
        odds = [rng.lognormvariate(0, _SPREAD) if seed else 1.0 for _ in h.sequences]
        plan[h.sequences.start : h.sequences.stop] = [plan[h.parent] * p / sum(odds) for p in odds]
    return np.array(plan)


def _scaled(vector: Array) -> Array:
    return vector / (float(np.abs(vector).max()) or 1.0)


def _resolved(
    solver: Any, costs: Array, columns: tuple[Array, Array], rows: tuple[Array, Array]
) -> list[int] | None:
    """The basis for other costs and ranges, from the present one."""
    every = np.arange(len(costs), dtype=np.int32)
    solver.changeColsCost(len(costs), every, costs)
    solver.changeColsBounds(len(costs), every, *columns)
    for i, ends in enumerate(np.transpose(rows).tolist()):
        solver.changeRowBounds(i, *ends)
    return final_basis(solver)
