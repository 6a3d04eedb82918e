"""The exact finish of a linear program: verify a proposed basis, improve it, and pivot.

Claim: `maximize` returns only a basis that exact arithmetic shows to be primal and dual feasible,
and so optimal by weak duality. A *violation* is a basic variable out of its bounds, or a reduced
cost of the wrong sign. Floats only choose where the pivoting starts.
"""

from collections.abc import Sequence

from flint import fmpq

from efg.progress import tick
from solvers.linear.basis import Basis
from solvers.linear.highs import propose
from solvers.linear.iterative_refinement import refined, rescaled
from solvers.linear.program import InfeasibleError, LinearProgram, Optimum, UnboundedError

# With fewer rows than this, exact pivots are as quick as another call of HiGHS.
_FEW_ROWS = 40
# Refinement ends after so many rounds in a row that leave no fewer violations.
_PATIENCE = 6
# After so many steps in a row that gain nothing, Bland's rule takes over, which cannot cycle.
_MAX_IDLE = 100


def maximize(program: LinearProgram, start: Sequence[int] | None = None) -> Optimum:
    """The exact optimum, from the given basis or else from the one that HiGHS proposes."""
    basis = Basis(program, _proposed(program) if start is None else start)
    violations = basis.violations()
    if violations and len(program.bounds) >= _FEW_ROWS:
        basis, violations = _improve(program, basis, violations)
    while violations:
        _Pivoting(basis).run()
        violations = basis.violations()
    return basis.optimum()


def _proposed(program: LinearProgram) -> list[int]:
    proposal = propose(program)
    return proposal.basis if proposal else []


def _improve(program: LinearProgram, basis: Basis, violations: int) -> tuple[Basis, int]:
    """The best basis from rescaled programs and then from refinement, and its violations."""
    for other in rescaled(program):
        if members := _proposed(other):
            guess = Basis(program, members)
            if (fewer := guess.violations()) < violations:
                basis, violations = guess, fewer
            if not violations:
                break
    best, patience = (basis, violations), _PATIENCE
    while violations and patience:
        tick(f"refining the basis ({violations:,} violations)")
        members = refined(basis) or []
        if not members or set(members) == set(basis.members):
            break
        basis = Basis(program, members)
        violations, patience = basis.violations(), patience - 1
        if violations < best[1]:
            best, patience = (basis, violations), _PATIENCE
    return best


class _Pivoting:
    """Dual steps until the basis is feasible, then primal steps, each for the worst violation."""

    def __init__(self, basis: Basis) -> None:
        self.basis = basis
        self.steps = self.idle = 0
        self.reduced_costs = basis.reduced_costs(basis.costs)

    def run(self) -> None:
        basis = self.basis
        if basis.infeasible():
            # Dual steps need a dual feasible basis, so the costs are shifted to make it one.
            self.reduced_costs.update(dict.fromkeys(basis.improving(self.reduced_costs), fmpq(0)))
            while wrong := basis.infeasible():
                self._dual_step(wrong)
            self.reduced_costs, self.idle = basis.reduced_costs(basis.costs), 0
        while improving := basis.improving(self.reduced_costs):
            self._primal_step(improving)

    def _dual_step(self, wrong: list[int]) -> None:
        basis, bland = self.basis, self.idle > _MAX_IDLE
        position = min(wrong, key=lambda k: basis.members[k] if bland else -abs(basis.values[k]))
        row, too_high = basis.row(position), basis.values[position] > 0
        ratios = [
            (abs(self.reduced_costs[j] / rate), 0 if bland else -abs(rate), j)
            for j, rate in row.items()
            if (rate > 0) == too_high or j in basis.free
        ]
        if not ratios:
            raise InfeasibleError
        ratio, _, entering = min(ratios)
        self._exchange(position, entering, row, basis.pivot_column(entering), ratio)

    def _primal_step(self, improving: list[int]) -> None:
        basis, bland = self.basis, self.idle > _MAX_IDLE
        entering = min(improving, key=lambda j: j if bland else -abs(self.reduced_costs[j]))
        rates, rising = basis.pivot_column(entering), self.reduced_costs[entering] > 0
        ratios = [
            (abs(basis.values[k] / rate), 0 if bland else -abs(rate), j, k)
            for k, (j, rate) in enumerate(zip(basis.members, rates, strict=True))
            if rate and j not in basis.free and ((rate > 0) == rising or j in basis.fixed)
        ]
        if not ratios:
            raise UnboundedError
        ratio, *_, position = min(ratios)
        self._exchange(position, entering, basis.row(position), rates, ratio)

    def _exchange(
        self, position: int, entering: int, row: dict[int, fmpq], rates: list[fmpq], ratio: fmpq
    ) -> None:
        price = self.reduced_costs.pop(entering) / row.pop(entering)
        if price:
            for j, rate in row.items():
                self.reduced_costs[j] -= price * rate
        if (leaving := self.basis.members[position]) not in self.basis.fixed:
            self.reduced_costs[leaving] = -price
        self.basis.exchange(position, entering, rates)
        self.steps, self.idle = self.steps + 1, 0 if ratio else self.idle + 1
        tick(f"pivoting exactly (step {self.steps:,})")
