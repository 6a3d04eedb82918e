"""A sequence form in NumPy arrays, with all players' sequences numbered in one run."""

from collections.abc import Sequence
from itertools import accumulate, permutations

import numpy as np
from flint import arb, fmpq

from efg.model.sequence_form import SequenceForm, Vector
from solvers.algebra.polynomials import TooLargeError
from solvers.nash.homotopy.predictor_corrector import Array, floats
from solvers.sequence_form.floats import float_behavior

# Following a path solves dense linear systems of this order.
MOST_SEQUENCES = 2500


class Arrays:
    """Each player's payoffs are divided by `scales`. With `long`, they are arb and not floats."""

    def __init__(self, form: SequenceForm, *, long: bool = False) -> None:
        self.form = form
        *self.offsets, self.size = accumulate(form.sizes, initial=0)
        if self.size > MOST_SEQUENCES:
            raise TooLargeError(
                f"After dominance the game has {self.size:,} sequences, and an exact solution is "
                f"tried for at most {MOST_SEQUENCES:,}."
            )
        self.seats = range(len(form.players))
        # Each set's parent and sequences, parents first.
        self.sets = [
            (c.parent + offset, slice(c.sequences.start + offset, c.sequences.stop + offset))
            for offset, own in zip(self.offsets, form.decision_points, strict=True)
            for c in own
        ]
        self.scales = [
            max(abs(row[seat]) for row in form.rows.values()) or fmpq(1) for seat in self.seats
        ]
        self.last = (np.array(list(form.rows)) + self.offsets).T
        kind = arb if long else float
        self.payoffs = np.array(
            [[kind(row[i] / self.scales[i]) for row in form.rows.values()] for i in self.seats]
        )

    def gather(self, places: Array, terms: Array, size: int) -> Array:
        """The sum of the terms at each place."""
        if terms.dtype != object:
            return np.bincount(places, terms, size)
        totals = np.zeros(size, dtype=object)
        np.add.at(totals, places, terms)
        return totals

    def earnings(self, plans: Array) -> tuple[Array, Array]:
        """What each sequence earns where it is last, and its derivatives in the log plans."""
        weights, size = plans[self.last], self.size
        terms = [
            np.prod(np.delete(weights, i, axis=0), axis=0) * self.payoffs[i] for i in self.seats
        ]
        earnings = self.gather(self.last.ravel(), np.concatenate(terms), size)
        slopes = np.zeros((size, size), dtype=plans.dtype)
        for i, j in permutations(self.seats, 2):
            np.add.at(slopes, (self.last[i], self.last[j]), terms[i])
        return earnings, slopes

    def behaviors(self, weights: Array) -> list[Vector]:
        """Floats that play each set in proportion to the weights."""
        return [float_behavior(self.form, i, own) for i, own in enumerate(self.split(weights))]

    def split(self, vector: Array) -> list[list[float]]:
        return [part.tolist() for part in np.split(floats(vector), self.offsets[1:])]

    def plans(self, behaviors: Sequence[Vector]) -> Array:
        plans = np.array([float(p) for behavior in behaviors for p in behavior])
        for parent, own in self.sets:
            plans[own] *= plans[parent]
        return plans

    def losses(self, plans: Array) -> Array:
        """How much less than the best action of its set each one earns, with best play after it."""
        values = self.earnings(plans)[0]
        losses = np.zeros(self.size)
        for parent, own in reversed(self.sets):
            losses[own] = values[own].max() - values[own]
            values[parent] += values[own].max()
        return losses

    def regret(self, behaviors: Sequence[Vector]) -> float:
        """The sum of the players' regrets, in scaled payoffs."""
        plans = self.plans(behaviors)
        return float(plans @ self.losses(plans))
