"""Lemke's algorithm from the last basis of a nearby game.

An artificial variable lifts every basic weight and regret by a random amount, and complementary
pivots drive it out again. This path may end in a ray, so it only proposes.
"""

from collections.abc import Sequence
from random import Random

from flint import fmpq

from efg.progress import tick
from solvers.linear.basis import Basis
from solvers.linear.program import LinearProgram
from solvers.nash.lemke.lcp import TracingLCP

_MAX_PIVOTS = 150


def restarted_path(problem: TracingLCP, start: Sequence[int], seed: int) -> list[int] | None:
    """A feasible complementary basis at t = 1, or None if none is reached soon."""
    rng, artificial = Random(seed), len(problem.columns)
    lifts = {j: rng.randint(500, 999) for j in start if j < problem.remaining}
    column: dict[int, fmpq] = {}
    for j, lift in lifts.items():
        for row, entry in problem.columns[j].items():
            column[row] = column.get(row, 0) - lift * entry
    column = {row: entry for row, entry in column.items() if entry}
    program = LinearProgram(columns=[*problem.columns, column], bounds=problem.right)
    program.costs = [fmpq(0)] * len(program.columns)
    basis = Basis(program, start)
    members, values = basis.members, basis.values
    if members != list(start):
        return None
    position = min(
        (k for k, j in enumerate(start) if j in lifts), key=lambda k: values[k] / lifts[start[k]]
    )
    if values[position] >= 0:
        return members
    home, entering, rates = position, artificial, basis.pivot_column(artificial)
    for step in range(_MAX_PIVOTS):
        tick(f"pivoting from the last equilibrium (step {step + 1})")
        leaving = members[position]
        basis.exchange(position, entering, rates)
        if leaving == artificial:
            return members
        entering = problem.complement(leaving)
        rates = basis.pivot_column(entering)
        falling = (k for k, rate in enumerate(rates) if rate and rate > 0)
        if not (bounded := [k for k in falling if k == home or members[k] < problem.remaining]):
            return None
        position = min(bounded, key=lambda k: (values[k] / rates[k], k != home))
    return None
