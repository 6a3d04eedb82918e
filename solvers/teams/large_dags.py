"""Which edges of a large belief DAG are worth a place in the linear program.

Predictive regret matching (Farina, Kroer and Sandholm, 2021) finds nearly optimal flows, and
backward induction finds the best plan against any. Both are in floats, and only propose.
"""

from collections.abc import Callable, Sequence
from itertools import chain, pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from efg.numbers.rationals import Scalar
from efg.numbers.text import approximate
from efg.progress import tick
from solvers.teams.belief_dag import Edge
from solvers.teams.flow_program import Payoffs
from solvers.teams.team_game import JointPurePlan

_Floats: TypeAlias = NDArray[np.float64]
# Best plans are sought against these blends of the program's opponent with the learned one. Where
# the program has no edges its opponent plays anyhow, and the learned one plays well.
_BLENDS = 1.0, 0.5, 0.1


class LearnedFlows:
    """Both sides' whole DAGs, with the average flows of regret matching."""

    def __init__(
        self, edges: Sequence[list[Edge]], key_counts: Sequence[int], payoffs: Payoffs
    ) -> None:
        self._dags = [_Dag(own, count) for own, count in zip(edges, key_counts, strict=True)]
        entries = [*map(approximate, payoffs.values())], tuple(np.array(list(payoffs)).T)
        matrix = csr_array(entries, shape=tuple(key_counts))
        # For each side, its gain at each of its keys from each of the other's.
        self._gains = matrix, -matrix.T
        self._flows = [dag.flow() for dag in self._dags]
        self._averages = [flow.copy() for flow in self._flows]
        self._rounds = 0

    def learn(self, rounds: int) -> None:
        """Go on up to this round. Late rounds count most in the averages."""
        while self._rounds < rounds:
            tick(f"finding the team's likely moves (round {self._rounds:,})")
            self._rounds += 1
            for side, dag in enumerate(self._dags):
                dag.learn(self._against(side, self._flows[1 - side]))
                self._flows[side] = flow = dag.flow()
                self._averages[side] += (flow - self._averages[side]) * 3 / (self._rounds + 2)

    def _against(self, side: int, flow: _Floats) -> _Floats:
        gains: _Floats = self._gains[side] @ (self._dags[1 - side].ends.T @ flow)
        return gains

    def average(self, side: int) -> tuple[float, list[Edge], list[float]]:
        """What the side's average flow guarantees it, and its edges and that flow."""
        dag, flow = self._dags[side], self._averages[side]
        best, _ = self._dags[1 - side].values(self._against(1 - side, flow))
        return -best, dag.edges, flow.tolist()

    def likely(self, side: int, least: float) -> list[Edge]:
        """The edges with so much flow; and the one with most, at a belief that would have none."""
        flow = self._averages[side]
        return self._dags[side].reached(
            lambda edges: [e for e in edges if flow[e] >= least] or [max(edges, key=flow.item)]
        )

    def beating(self, side: int, least: float, reach: Sequence[Scalar]) -> tuple[float, list[Edge]]:
        """The most against the other side's keys; and if over `least`, good plans' edges."""
        dag, gains = self._dags[side], self._gains[side] @ np.array(reach, dtype=float)
        best, _ = dag.values(gains)
        if best <= least:
            return least, []
        learned = self._against(side, self._averages[1 - side])
        return best, [e for x in _BLENDS for e in dag.best_plan(x * gains + (1 - x) * learned)]

    def following(self, side: int, plan: JointPurePlan) -> list[Edge]:
        dag = self._dags[side]
        return dag.reached(
            lambda edges: [e for e in edges if all(s in plan[m] for m, s in dag.edges[e].moves)]
        )


class _Dag:
    """`edges` are sorted into levels, such that each leads only to later levels."""

    def __init__(self, edges: Sequence[Edge], key_count: int) -> None:
        self.count = 1 + max(edge.belief for edge in edges)
        heights = [0] * self.count
        for edge in reversed(edges):
            for child in edge.children:
                heights[edge.belief] = max(heights[edge.belief], heights[child] + 1)
        tick("sorting the belief DAG")
        self.edges = sorted(edges, key=lambda edge: (-heights[edge.belief], edge.belief))
        self.beliefs = np.array([edge.belief for edge in self.edges])
        self.ends = _incidence([edge.ends for edge in self.edges], key_count)
        children = _incidence([edge.children for edge in self.edges], self.count)
        self.choices = {self.edges[r.start].belief: r for r in _runs(self.beliefs)}
        # For each level: its edges, the beliefs that they lead to, and where each belief's begin.
        self.levels = [
            (level, children[level], np.array([r.start for r in _runs(self.beliefs[level])]))
            for level in (slice(r.start, r.stop) for r in _runs(np.array(heights)[self.beliefs]))
        ]
        self.regrets = np.zeros(len(edges))
        self._match(self.regrets)

    def _match(self, regrets: _Floats) -> None:
        weights = np.maximum(regrets, 1e-300)
        self.odds = weights / np.bincount(self.beliefs, weights)[self.beliefs]

    def flow(self) -> _Floats:
        reach, flow = np.zeros(self.count), np.empty(len(self.edges))
        reach[0] = 1
        for level, children, _ in self.levels:
            flow[level] = reach[self.beliefs[level]] * self.odds[level]
            reach += children.T @ flow[level]
        return flow

    def values(self, gains: _Floats, odds: _Floats | None = None) -> tuple[float, _Floats]:
        """The root's value under these odds or else the best play, and each edge's regret."""
        worth, values = self.ends @ gains, np.zeros(self.count)
        for level, children, firsts in reversed(self.levels):
            worth[level] += children @ values
            if odds is None:
                found = np.maximum.reduceat(worth[level], firsts)
            else:
                found = np.add.reduceat(worth[level] * odds[level], firsts)
            values[self.beliefs[level][firsts]] = found
        return float(values[0]), worth - values[self.beliefs]

    def learn(self, gains: _Floats) -> None:
        _, regrets = self.values(gains, self.odds)
        self.regrets = np.maximum(self.regrets + regrets, 0)
        self._match(self.regrets + regrets)

    def best_plan(self, gains: _Floats) -> list[Edge]:
        _, regrets = self.values(gains)
        return self.reached(lambda edges: [max(edges, key=regrets.item)])

    def reached(self, choose: Callable[[range], list[int]]) -> list[Edge]:
        """The edges chosen at the root, and at each belief that chosen edges lead to."""
        found, waiting, seen = [], [0], {0}
        while waiting:
            for e in choose(self.choices[waiting.pop()]):
                found.append(edge := self.edges[e])
                waiting += [child for child in edge.children if child not in seen]
                seen.update(edge.children)
        return found


def _incidence(lists: Sequence[Sequence[int]], width: int) -> csr_array:
    starts = np.cumsum([0, *map(len, lists)])
    columns = np.fromiter(chain.from_iterable(lists), np.int64)
    return csr_array((np.ones(len(columns)), columns, starts), shape=(len(lists), width))


def _runs(numbers: NDArray[np.int64]) -> list[range]:
    """The stretches of equal numbers."""
    cuts = [0, *(np.flatnonzero(np.diff(numbers)) + 1).tolist(), len(numbers)]
    return [range(*ends) for ends in pairwise(cuts)]
