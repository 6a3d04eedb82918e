"""The exact finish of a linear program: verify a proposed basis, improve it, and pivot."""

from collections.abc import Sequence

from flint import fmpq

from efg.progress import tick
from solvers.linear.basis import Basis
from solvers.linear.highs import propose
from solvers.linear.iterative_refinement import refined, rescaled
from solvers.linear.program import InfeasibleError, LinearProgram, Optimum, UnboundedError

# With fewer rows than this, exact pivots are as quick as another call of HiGHS.
_FEW_ROWS = 40
# Refinement ends after so many rounds in a row that leave no fewer faults.
_PATIENCE = 6
# After so many steps in a row that gain nothing, Bland's rule takes over, which cannot cycle.
_MOST_IDLE = 100


def maximize(program: LinearProgram, start: Sequence[int] | None = None) -> Optimum:
    """The exact optimum, from the given basis or else from the one that HiGHS proposes."""
    basis = Basis(program, _proposed(program) if start is None else start)
    faults = basis.faults()
    if faults and len(program.bounds) >= _FEW_ROWS:
        basis, faults = _improve(program, basis, faults)
    while faults:
        _Pivoting(basis).run()
        faults = basis.faults()
    return basis.optimum()


def _proposed(program: LinearProgram) -> list[int]:
    proposal = propose(program)
    return proposal.basis if proposal else []


def _improve(program: LinearProgram, basis: Basis, faults: int) -> tuple[Basis, int]:
    """The best basis that floating point can still find, and its number of faults."""
    for other in rescaled(program):
        if members := _proposed(other):
            guess = Basis(program, members)
            if (fewer := guess.faults()) < faults:
                basis, faults = guess, fewer
            if not faults:
                break
    return _refine(program, basis, faults)


def _refine(program: LinearProgram, basis: Basis, faults: int) -> tuple[Basis, int]:
    """The basis with the fewest faults among those that refinement leads to, and their number."""
    best, patience = (basis, faults), _PATIENCE
    while faults and patience:
        tick(f"refining the basis ({faults:,} faults)")
        members = refined(basis)
        if not members or set(members) == set(basis.members):
            break
        basis = Basis(program, members)
        faults, patience = basis.faults(), patience - 1
        if faults < best[1]:
            best, patience = (basis, faults), _PATIENCE
    return best


class _Pivoting:
    """Dual steps until the basis is feasible, then primal steps, each for the largest fault."""

    def __init__(self, basis: Basis) -> None:
        self.basis = basis
        self.steps = self.idle = 0
        self.gains = basis.gains(basis.costs)

    def run(self) -> None:
        basis = self.basis
        if basis.infeasible():
            # Dual steps need a dual feasible basis, so the costs are shifted to make it one.
            self.gains.update(dict.fromkeys(basis.improving(self.gains), fmpq(0)))
            while wrong := basis.infeasible():
                self._dual_step(wrong)
            self.gains, self.idle = basis.gains(basis.costs), 0
        while improving := basis.improving(self.gains):
            self._primal_step(improving)

    def _dual_step(self, wrong: list[int]) -> None:
        basis, bland = self.basis, self.idle > _MOST_IDLE
        position = min(wrong, key=lambda k: basis.members[k] if bland else -abs(basis.values[k]))
        row, above = basis.row(position), basis.values[position] > 0
        ratios = [
            (abs(self.gains[j] / rate), 0 if bland else -abs(rate), j)
            for j, rate in row.items()
            if (rate > 0) == above or j in basis.free
        ]
        if not ratios:
            raise InfeasibleError
        ratio, _, entering = min(ratios)
        self._exchange(position, entering, row, basis.rates(entering), ratio)

    def _primal_step(self, improving: list[int]) -> None:
        basis, bland = self.basis, self.idle > _MOST_IDLE
        entering = min(improving, key=lambda j: j if bland else -abs(self.gains[j]))
        rates, rising = basis.rates(entering), self.gains[entering] > 0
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
        price = self.gains.pop(entering) / row.pop(entering)
        if price:
            for j, rate in row.items():
                self.gains[j] -= price * rate
        if (leaving := self.basis.members[position]) not in self.basis.fixed:
            self.gains[leaving] = -price
        self.basis.exchange(position, entering, rates)
        self.steps, self.idle = self.steps + 1, 0 if ratio else self.idle + 1
        tick(f"pivoting exactly (step {self.steps:,})")
