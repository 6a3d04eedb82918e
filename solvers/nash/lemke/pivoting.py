"""Lemke's algorithm on the sequence form, with lexicographic ties."""

from itertools import count

from flint import fmpq

from efg.model.sequence_form import SequenceForm, Vector
from efg.progress import tick
from solvers.linear.sparse_lu import SparseLU
from solvers.nash.lemke.lcp import Tracing
from solvers.sequence_form.dominance import undominated
from solvers.sequence_form.restriction import Restriction

# With fewer sequences, exact pivots take less time than loading SciPy.
_FLOATS_FROM = 120
_FLOAT_ATTEMPTS = 3


def lemke(form: SequenceForm) -> list[Vector]:
    """The behaviors of one exact equilibrium of a two-player game."""
    restriction = Restriction(form, undominated(form))
    small = restriction.form
    plans = _proposed_plans(small) if sum(small.sizes) >= _FLOATS_FROM else None
    if plans is None:
        problem = Tracing(small)
        plans = problem.plans(exact_path(problem))
        assert plans is not None
    return restriction.lift([small.behavior(seat, plan) for seat, plan in enumerate(plans)])


def _proposed_plans(form: SequenceForm) -> list[Vector] | None:
    """Follow the path in floats, and solve its last basis exactly."""
    from solvers.nash.lemke.float_path import float_path

    for seed in range(_FLOAT_ATTEMPTS):
        problem = Tracing(form, seed)
        if (basis := float_path(problem)) and (plans := problem.plans(basis)):
            return plans
    return None


def exact_path(problem: Tracing) -> list[int]:
    """Pivot from t = 0 to t = 1, and return the last basis."""
    basis, entering = list(problem.start), problem.time
    for step in count(1):
        tick(f"following Lemke's path exactly (step {step:,})")
        position = _leaving(problem, basis, entering)
        leaving, basis[position] = basis[position], entering
        if leaving == problem.remaining:
            break
        entering = problem.complement(leaving)
    return basis


def _leaving(problem: Tracing, basis: list[int], entering: int) -> int:
    """The lexicographic ratio test."""
    lu, rows = SparseLU([problem.columns[j] for j in basis]), range(len(basis))
    rates = lu.solve([problem.columns[entering].get(i, fmpq(0)) for i in rows])
    tied = [k for k in rows if basis[k] < problem.time and rates[k] > 0]
    for right in (problem.right, *problem.nudges):
        values = lu.solve(right)
        least = min(values[k] / rates[k] for k in tied)
        tied = [k for k in tied if values[k] == least * rates[k]]
        # 1 - t keeps the first position until it leaves, which ends the path.
        if len(tied) == 1 or tied[0] == 0:
            return tied[0]

    def last_resort(k: int) -> list[fmpq]:
        inverse = lu.solve_transposed([fmpq(int(i == k)) for i in rows])
        return [inverse[i] / rates[k] for i in problem.nudged_rows]

    return min(tied, key=last_resort)
