"""The principal branch of logit quantal response equilibria, with an agent at each set.

At rationality λ each action's probability is proportional to exp(λ·U), where U is its expected
payoff given that the set is reached (McKelvey and Palfrey, 1998).
"""

from collections.abc import Iterator

import numpy as np

from solvers.linear.arrays import Array
from solvers.nash.homotopy.agent_form import AgentPath
from solvers.nash.homotopy.predictor_corrector import correct, floats, follow


class LogitPath(AgentPath):
    """The parameter is λ times the payoffs' `scale`."""

    def equations(self, point: Array) -> tuple[Array, Array]:
        agents, logs, rationality = self.agents, point[:-1], point[-1]
        (gains, slopes), damping = agents.gains(logs), 1 / (1 + abs(rationality))
        errors = damping * (agents.gaps @ logs - rationality * gains)
        slopes = damping * (agents.gaps - rationality * slopes)
        return agents.system(logs, errors, slopes, -damping * gains)

    def points(self) -> Iterator[Array]:
        start = np.append(-np.log(np.bincount(self.agents.first)[self.agents.first]), 0.0)
        return (point for point, _ in follow(self.equations, start, 0.5, "tracing the logit path"))

    def depth(self, point: Array) -> float:
        return float(np.log1p(abs(point[-1])))

    def log_regrets(self, point: Array) -> Array:
        return floats(np.log1p(np.abs(point[:-1])) - self.depth(point))

    def between(self, before: Array, after: Array, rationality: float) -> Array | None:
        """The point at this scaled λ, which lies between those of two neighbouring points."""
        share = (rationality - before[-1]) / (after[-1] - before[-1])
        normal = np.append(np.zeros(self.agents.size), 1.0)
        tolerance = max(1e-10, 1e-14 * rationality)
        found = correct(self.equations, before + share * (after - before), normal, 2, tolerance)
        return None if found is None else found[0]
