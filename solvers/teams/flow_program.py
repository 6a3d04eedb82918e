"""The linear program of a zero-sum game in which each side picks a unit flow along its edges.

It is the sequence-form program with DAGs for trees. The team's flows are variables; each belief of
the others has a value, which is at most what any of its edges gives. The dual values of those rows
are the others' flows. Payoffs join the sides' keys, not their edges, which keeps it sparse.
"""

from collections.abc import Mapping, Sequence
from math import inf
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from flint import fmpq

from efg.numbers.rationals import Scalar
from efg.progress import tick
from solvers.linear.highs import final_basis, run_bounded, solver_of
from solvers.linear.program import LinearProgram
from solvers.linear.simplex import maximize
from solvers.teams.belief_dag import Edge

if TYPE_CHECKING:
    from highspy import Highs

# The team's payoff, at most 1 in size: {(position of its key, of the others' key): payoff}.
Payoffs: TypeAlias = Mapping[tuple[int, int], Scalar]
_Number = TypeVar("_Number")
_ONE = fmpq(1)
# With more edges than this, the interior-point method finds the first basis sooner.
_MANY_EDGES = 3000
_CHOOSE = 0


class FlowProgram:
    """`edges` holds each side's edges. More may be added, so long as each belief gets one."""

    def __init__(
        self, edges: Sequence[list[Edge]], key_counts: Sequence[int], payoffs: Payoffs
    ) -> None:
        self.edges, self._known = edges, [set(own) for own in edges]
        self.program = program = LinearProgram()
        self._key_counts = key_counts
        self._solver: Highs | None = None
        # For each of our keys, its probability; for each of theirs, its payoff.
        reach, worth = ([program.variable(free=True) for _ in range(n)] for n in key_counts)
        self._worth = worth
        self._reach_rows = [program.constraint({z: 1}, 0, equal=True) for z in reach]
        worth_rows = [program.constraint({w: 1}, 0, equal=True) for w in worth]
        for (ours, theirs), payoff in payoffs.items():
            if payoff:
                program.columns[reach[ours]][worth_rows[theirs]] = -payoff
        # For each belief, its row if it is ours, or the variable for its value if it is theirs.
        self._beliefs: tuple[dict[int, int], dict[int, int]] = {}, {}
        # For each edge, its variable if it is ours, or its row if it is theirs.
        self._places: tuple[list[int], list[int]] = [], []
        for side, own in enumerate(edges):
            for count, edge in enumerate(own):
                if not count % 8192:
                    tick("writing the linear program")
                self._write(side, edge)

    def _write(self, side: int, edge: Edge) -> dict[int, fmpq]:
        ends = self._worth if side else self._reach_rows
        line = [*(ends[k] for k in edge.ends), *(self._belief(side, b) for b in edge.children)]
        terms = dict.fromkeys(line, -_ONE) | {self._belief(side, edge.belief): _ONE}
        if side:
            self._places[1].append(self.program.constraint(terms, 0))
        else:
            self._places[0].append(self.program.variable())
            self.program.columns[-1] = terms
        return terms

    def _belief(self, side: int, belief: int) -> int:
        places, root = self._beliefs[side], int(belief == 0)
        if belief not in places:
            if side:
                places[belief] = self.program.variable(root, free=True)
            else:
                places[belief] = self.program.constraint({}, root, equal=True)
            if self._solver is not None and side:
                self._solver.addCol(root, -inf, inf, 0, [], [])
            elif self._solver is not None:
                self._solver.addRow(root, root, 0, [], [])
        return places[belief]

    def add(self, side: int, edge: Edge) -> bool:
        """False if the program has the edge already."""
        if edge in self._known[side]:
            return False
        self._known[side].add(edge)
        self.edges[side].append(edge)
        terms = self._write(side, edge)
        if self._solver is not None:
            line = len(terms), list(terms), [*map(float, terms.values())]
            if side:
                self._solver.addRow(-inf, 0.0, *line)
            else:
                self._solver.addCol(0.0, 0.0, inf, *line)
        return True

    def estimate(self) -> tuple[float, list[list[float]]] | None:
        """The value and both sides' flows in floats, from the last basis; None if HiGHS fails."""
        import highspy

        if self._solver is None:
            self._solver = solver_of(self.program)
            if self._solver is None:
                return None
            if sum(map(len, self.edges)) > _MANY_EDGES:
                self._solver.setOptionValue("solver", "ipm")
        run_bounded(self._solver)
        self._solver.setOptionValue("solver", "simplex")
        # New plans of the team leave the basis feasible, and those of the others dual feasible.
        self._solver.setOptionValue("simplex_strategy", _CHOOSE)
        if self._solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self._solver = None
            return None
        solution = self._solver.getSolution()
        return self._solver.getObjectiveValue(), self._flows(solution.col_value, solution.row_dual)

    def solve(self) -> tuple[Scalar, list[list[Scalar]]]:
        """The value and both sides' flows, exactly."""
        start = None if self._solver is None else final_basis(self._solver)
        optimum = maximize(self.program, start)
        return optimum.objective, self._flows(optimum.values, optimum.duals)

    def reach(self, side: int, flow: Sequence[Scalar]) -> list[Scalar]:
        """The probability that a flow gives each key. Edges added since then have none."""
        reach: list[Scalar] = [0] * self._key_counts[side]
        for edge, weight in zip(self.edges[side], flow, strict=False):
            if weight:
                for key in edge.ends:
                    reach[key] += weight
        return reach

    def _flows(self, values: list[_Number], duals: list[_Number]) -> list[list[_Number]]:
        pairs = zip((values, duals), self._places, strict=True)
        return [[numbers[place] for place in places] for numbers, places in pairs]
