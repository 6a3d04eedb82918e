"""The barrier path with an agent at each set, who also earns t·w[a]·log p[a] for each action a.

For almost all weights w, a smooth curve leads from large t to t = 0. On the way an action's regret
is t·w[a]/p[a], less a constant of its set that tends to 0. Unlike those of the logit path, its
probabilities and beliefs are algebraic in t, so each falls like a fixed power of t.
"""

import random
from collections.abc import Iterator

import numpy as np
from flint import arb

from solvers.linear.arrays import Array
from solvers.nash.homotopy.agent_form import AgentForm, AgentPath
from solvers.nash.homotopy.predictor_corrector import floats, follow, in_long_numbers

_FIRST_T = 300.0


class AgentBarrierPath(AgentPath):
    """The parameter is -log t."""

    def __init__(self, agents: AgentForm, seed: int) -> None:
        super().__init__(agents)
        rng, spread = random.Random(seed), min(0.3 + seed, 3)
        self._draws = np.array([rng.uniform(-spread, spread) for _ in range(agents.size)])
        self._log_weights = self._draws + np.log(np.where(agents.ranges > 0, agents.ranges, 1))

    def equations(self, point: Array) -> tuple[Array, Array]:
        agents, logs, bonus = self.agents, point[:-1], np.exp(self.log_regrets(point))
        (gains, slopes), more = agents.gains(logs), agents.less_first(bonus)
        slopes = slopes - agents.less_first(agents.diagonal(bonus))
        return agents.system(logs, gains + more, slopes, -more)

    def points(self) -> Iterator[Array]:
        totals = np.bincount(self.agents.first, np.exp(self._draws))[self.agents.first]
        start = np.append(self._draws - np.log(totals), -np.log(_FIRST_T))
        if self.agents.long:
            start = np.array([*map(arb, start)])
        steps = follow(self.equations, start, 1 / 16, "following the agents' barrier path")
        return (floats(point) for point, _ in in_long_numbers(steps))

    def depth(self, point: Array) -> float:
        return float(point[-1])

    def log_regrets(self, point: Array) -> Array:
        logs: Array = self._log_weights - (point[:-1] + point[-1])
        return logs
