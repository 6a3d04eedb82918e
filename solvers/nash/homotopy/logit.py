"""The principal branch of logit quantal response equilibria, with an agent at each set.

At rationality λ each action's probability is proportional to exp(λ·U), where U is its expected
payoff given that the set is reached (McKelvey and Palfrey). The unknowns are the logarithms of the
probabilities, so that beliefs stay defined at sets that are all but never reached (Turocy).
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate

import numpy as np
from flint import arb, fmpq
from scipy.sparse import csr_array, diags_array, hstack

from efg.model.game import Game, with_payoffs
from efg.model.sequence_form import Rows, Vector, build_sequence_form
from solvers.linear.arrays import Array
from solvers.nash.homotopy.predictor_corrector import correct, follow
from solvers.sequence_form.floats import float_behavior

_MAX_DENSE = 200


class LogitPath:
    """A point holds the log probability of each sequence's last action, then λ times `scale`."""

    def __init__(self, game: Game) -> None:
        self.form = form = game.sequence_form
        *self.offsets, self.size = accumulate(form.sizes, initial=0)
        players = range(len(form.players))
        odds = {last: row[0] for last, row in _chance_rows(game).items()}
        columns = [[form.rows[last][i] / p for last, p in odds.items()] for i in players]
        ends = [(min(column), max(column)) for column in columns]
        self.scale: fmpq = max(high - low for low, high in ends) or fmpq(1)
        payoffs = np.array(
            [[float((u - ends[i][0]) / self.scale) for u in columns[i]] for i in players]
        )
        self.log_odds = np.array([float(arb(p).log()) for p in odds.values()])
        # For each sequence, the first one of its set; and its line of descent.
        self.first, lines = np.arange(self.size), [list[int]() for _ in range(self.size)]
        for offset, sets in zip(self.offsets, form.decision_points, strict=True):
            for h in sets:
                for s in h.sequences:
                    self.first[s + offset] = h.sequences.start + offset
                    lines[s + offset] = [*lines[h.parent + offset], s + offset]
        passes = [
            (row, s, seat)
            for row, last in enumerate(odds)
            for seat in players
            for s in lines[last[seat] + self.offsets[seat]]
        ]
        self.rows, self.moves, seats = np.array(passes, dtype=int).reshape(-1, 3).T
        self.payoffs = payoffs[seats, self.rows]
        self.passes = self._matrix(np.ones(len(passes)), self.rows, self.moves, len(odds))
        everyone, ones = np.arange(self.size), np.ones(self.size)
        self.leads = (self.first == everyone).astype(float)
        self.gaps = diags_array(ones) - self._matrix(ones, everyone, self.first, self.size)

    def _matrix(self, entries: Array, rows: Array, columns: Array, height: int) -> csr_array:
        return csr_array((entries, (rows, columns)), shape=(height, self.size))

    def _shares(self, logs: Array, groups: Array) -> tuple[Array, Array]:
        """Each exponential's share of its group, and the logarithm of each group's total."""
        top = np.full(self.size, -np.inf)
        np.maximum.at(top, groups, logs)
        weights = np.exp(logs - top[groups])
        totals = np.bincount(groups, weights, self.size)
        return weights / totals[groups], np.where(totals > 0, top + np.log(totals), 0)

    def equations(self, point: Array) -> tuple[Array, Array]:
        """A set's first row makes its probabilities sum to 1; the others fix their ratios."""
        logs, rationality = point[:-1], point[-1]
        beliefs, _ = self._shares((self.log_odds + self.passes @ logs)[self.rows], self.moves)
        values = np.bincount(self.moves, beliefs * self.payoffs, self.size)
        spread = beliefs * (self.payoffs - values[self.moves])
        surprises = csr_array((spread, (self.moves, self.rows)), shape=self.passes.shape[::-1])
        shares, totals = self._shares(logs, self.first)
        gains, damping = self.gaps @ values, 1 / (1 + abs(rationality))
        slopes = damping * (self.gaps - rationality * (self.gaps @ surprises @ self.passes))
        slopes += self._matrix(shares, self.first, np.arange(self.size), self.size)
        slopes = hstack([slopes, csr_array(-damping * gains[:, None])], format="csr")
        errors = damping * (self.gaps @ logs - rationality * gains) + self.leads * totals
        return errors, slopes.toarray() if self.size <= _MAX_DENSE else slopes

    def points(self) -> Iterator[Array]:
        """Points along the branch from λ = 0, as far as it can be followed."""
        start = np.append(-np.log(np.bincount(self.first)[self.first]), 0.0)
        return (point for point, _ in follow(self.equations, start, 0.5, "tracing the logit path"))

    def between(self, before: Array, after: Array, rationality: float) -> Array | None:
        """The point at this scaled λ, which lies between those of two neighbouring points."""
        share = (rationality - before[-1]) / (after[-1] - before[-1])
        normal = np.append(np.zeros(self.size), 1.0)
        tolerance = max(1e-10, 1e-14 * rationality)
        found = correct(self.equations, before + share * (after - before), normal, 2, tolerance)
        return None if found is None else found[0]

    def behaviors(self, point: Array) -> list[Vector]:
        parts = np.split(np.exp(point[:-1]), self.offsets[1:])
        return [float_behavior(self.form, i, part.tolist()) for i, part in enumerate(parts)]


def _chance_rows(game: Game) -> Rows:
    """The probability that chance gives to each row of the sequence form."""
    ones = with_payoffs(game.root, lambda _: [Fraction(1)])
    infosets = [game.infosets(player) for player in game.players]
    return build_sequence_form(game.players, ones, infosets, constant_sum=False).rows
