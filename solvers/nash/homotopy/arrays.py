"""A sequence form in NumPy arrays, with all players' sequences numbered in one run."""

from collections.abc import Sequence
from functools import reduce
from itertools import accumulate, permutations
from operator import mul

import numpy as np
from flint import arb, fmpq
from numpy.typing import ArrayLike

from efg.model.sequence_form import SequenceForm, Vector
from solvers.algebra.polynomials import TooLargeError
from solvers.linear.arrays import Array
from solvers.nash.homotopy.predictor_corrector import floats
from solvers.sequence_form.floats import float_behavior

# Following a path solves dense linear systems of this order.
MAX_SEQUENCES = 2500


class DenseForm:
    """Each player's payoffs are divided by `scales`. With `long`, they are arb and not floats."""

    def __init__(self, form: SequenceForm, *, long: bool = False) -> None:
        self.form = form
        *self.offsets, self.size = accumulate(form.sizes, initial=0)
        if self.size > MAX_SEQUENCES:
            raise TooLargeError(
                f"After dominance the game has {self.size:,} sequences, and an exact solution is "
                f"tried for at most {MAX_SEQUENCES:,}."
            )
        self.seats = range(len(form.players))
        # Each set's parent and sequences, parents first.
        self.sets = [
            (h.parent + offset, slice(h.sequences.start + offset, h.sequences.stop + offset))
            for offset, sets in zip(self.offsets, form.decision_points, strict=True)
            for h in sets
        ]
        self.scales = [
            max(abs(row[seat]) for row in form.rows.values()) or fmpq(1) for seat in self.seats
        ]
        self.last = (np.array(list(form.rows)) + self.offsets).T.copy()
        kind = arb if long else float
        self.payoffs = np.array(
            [[kind(row[i] / self.scales[i]) for row in form.rows.values()] for i in self.seats]
        )

    def gather(self, terms: Array) -> Array:
        """Given a term for each player and row, their sums by the player's last sequence."""
        places, size = self.last.ravel(), self.size
        if terms.dtype != object:
            return np.bincount(places, terms, size)
        totals = np.zeros(size, dtype=object)
        np.add.at(totals, places, terms)
        return totals

    def sequence_payoffs(self, plans: Array) -> tuple[Array, Array]:
        """What each sequence earns where it is last, and its derivatives in the log plans."""
        weights, size = plans[self.last], self.size
        terms = [
            reduce(mul, (weights[j] for j in self.seats if j != i), 1) * self.payoffs[i]
            for i in self.seats
        ]
        slopes = np.zeros((size, size), dtype=plans.dtype)
        for i, j in permutations(self.seats, 2):
            np.add.at(slopes.reshape(-1), self.last[i] * size + self.last[j], terms[i])
        return self.gather(np.concatenate(terms)), slopes

    def behaviors(self, weights: ArrayLike) -> list[Vector]:
        """Floats that play each set in proportion to the weights."""
        return [float_behavior(self.form, i, part) for i, part in enumerate(self.split(weights))]

    def split(self, vector: ArrayLike) -> list[list[float]]:
        return [part.tolist() for part in np.split(floats(vector), self.offsets[1:])]

    def regret(self, behaviors: Sequence[Vector]) -> float:
        """The sum of the players' regrets, in scaled payoffs."""
        plans = np.array([float(p) for behavior in behaviors for p in behavior])
        for parent, actions in self.sets:
            plans[actions] *= plans[parent]
        values, regrets = self.sequence_payoffs(plans)[0], np.zeros(self.size)
        for parent, actions in reversed(self.sets):
            regrets[actions] = values[actions].max() - values[actions]
            values[parent] += values[actions].max()
        return float(plans @ regrets)
