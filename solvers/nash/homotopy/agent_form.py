"""A game in NumPy arrays, with an agent at each set who plays as if that set were reached.

The unknowns are the logarithms of the probabilities, so that beliefs stay defined at sets that are
all but never reached (Turocy, 2010). All players' sequences are numbered in one run.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate

import numpy as np
from flint import arb, fmpq

from efg.model.game import Game, with_payoffs
from efg.model.sequence_form import Rows, Vector, build_sequence_form
from solvers.linear.arrays import Array
from solvers.sequence_form.floats import float_behavior

# Matrices are sparse with more sequences than this, or with more entries in rows times sequences.
_MAX_DENSE, _MAX_DENSE_ENTRIES = 200, 200_000


class AgentForm:
    """Payoffs are divided by `scale`. `gaps` subtracts from each entry that of its set's first."""

    def __init__(self, game: Game) -> None:
        self.form = form = game.sequence_form
        *self.offsets, self.size = accumulate(form.sizes, initial=0)
        self._dense = self.size <= _MAX_DENSE and self.size * len(form.rows) <= _MAX_DENSE_ENTRIES
        players = range(len(form.players))
        odds = {last: row[0] for last, row in _chance_rows(game).items()}
        columns = [[form.rows[last][i] / p for last, p in odds.items()] for i in players]
        ends = [(min(column), max(column)) for column in columns]
        self.scale: fmpq = max(high - low for low, high in ends) or fmpq(1)
        # For each sequence, the range of its player's scaled payoffs.
        self.ranges = np.repeat([float((b - a) / self.scale) for a, b in ends], form.sizes)
        payoffs = np.array(
            [[float((u - ends[i][0]) / self.scale) for u in columns[i]] for i in players]
        )
        self.log_odds = np.array([float(arb(p).log()) for p in odds.values()])
        # For each sequence, the first one of its set; and its line of descent.
        self.first, self.lines = np.arange(self.size), [list[int]() for _ in range(self.size)]
        for offset, sets in zip(self.offsets, form.decision_points, strict=True):
            for h in sets:
                for s in h.sequences:
                    self.first[s + offset] = h.sequences.start + offset
                    self.lines[s + offset] = [*self.lines[h.parent + offset], s + offset]
        passes = [
            (row, s, seat)
            for row, last in enumerate(odds)
            for seat in players
            for s in self.lines[last[seat] + self.offsets[seat]]
        ]
        self.rows, self.moves, seats = np.array(passes, dtype=int).reshape(-1, 3).T
        self.payoffs = payoffs[seats, self.rows]
        self.passes = self._matrix(np.ones(len(passes)), self.rows, self.moves, len(odds))
        self._everyone, ones = np.arange(self.size), np.ones(self.size)
        self.leads = (self.first == self._everyone).astype(float)
        self.gaps = self.diagonal(ones) - self._matrix(ones, self._everyone, self.first, self.size)

    def _matrix(self, entries: Array, rows: Array, columns: Array, height: int) -> Array:
        if self._dense:
            matrix = np.zeros((height, self.size))
            matrix[rows, columns] = entries
            return matrix
        from scipy.sparse import csr_array

        sparse: Array = csr_array((entries, (rows, columns)), shape=(height, self.size))
        return sparse

    def diagonal(self, entries: Array) -> Array:
        return self._matrix(entries, self._everyone, self._everyone, self.size)

    def shares(self, logs: Array, groups: Array) -> tuple[Array, Array]:
        """Each exponential's share of its group, and the logarithm of each group's total."""
        top = np.full(self.size, -np.inf)
        np.maximum.at(top, groups, logs)
        weights = np.exp(logs - top[groups])
        totals = np.bincount(groups, weights, self.size)
        return weights / totals[groups], top + np.log(np.maximum(totals, 1))

    def gains(self, logs: Array) -> tuple[Array, Array]:
        """What each action pays more than its set's first, given the set; and the derivatives."""
        beliefs, _ = self.shares((self.log_odds + self.passes @ logs)[self.rows], self.moves)
        values = np.bincount(self.moves, beliefs * self.payoffs, self.size)
        spread = beliefs * (self.payoffs - values[self.moves])
        surprises = self._matrix(spread, self.rows, self.moves, len(self.log_odds)).T
        return self.gaps @ values, self.gaps @ (surprises @ self.passes)

    def system(self, logs: Array, errors: Array, slopes: Array, last: Array) -> tuple[Array, Array]:
        """Equations between actions, completed: a set's first row makes its probabilities sum to 1.

        `last` holds the derivatives in the path's parameter.
        """
        shares, totals = self.shares(logs, self.first)
        errors = errors + self.leads * totals[self.first]
        slopes = slopes + self._matrix(shares, self.first, self._everyone, self.size)
        if self._dense:
            return errors, np.column_stack([slopes, last])
        from scipy.sparse import csr_array, hstack

        return errors, hstack([slopes, csr_array(last[:, None])], format="csr")

    def behaviors(self, point: Array) -> list[Vector]:
        parts = np.split(np.exp(point[:-1]), self.offsets[1:])
        return [float_behavior(self.form, i, part.tolist()) for i, part in enumerate(parts)]


class AgentPath(ABC):
    """A curve of completely mixed profiles, along which each agent's loss tends to 0.

    Its limit is therefore a sequential equilibrium. A point holds the log probability of each
    sequence's last action, and then the curve's parameter.
    """

    def __init__(self, agents: AgentForm) -> None:
        self.agents = agents

    @abstractmethod
    def points(self) -> Iterator[Array]:
        """Points from the start, as far as the curve can be followed."""

    @abstractmethod
    def depth(self, point: Array) -> float:
        """The losses are of the size exp(-depth)."""

    @abstractmethod
    def log_regrets(self, point: Array) -> Array:
        """Logarithms of numbers that tend to 0 just for the actions that are best in the limit."""


def _chance_rows(game: Game) -> Rows:
    """The probability that chance gives to each row of the sequence form."""
    ones = with_payoffs(game.root, lambda _: [Fraction(1)])
    infosets = [game.infosets(player) for player in game.players]
    return build_sequence_form(game.players, ones, infosets, constant_sum=False).rows
