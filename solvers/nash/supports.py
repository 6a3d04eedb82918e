"""The equations and inequalities of a support, and the exact equilibrium that a guess points to.

Claim: a profile is an equilibrium just if no probability is negative and, at each set that a
player's own play reaches, the played actions tie and no other way of going on does better. On a
support the ties are polynomial equations (`ties`), and `violations` tests the rest.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from flint import fmpq

from efg.model.sequence_form import DecisionPoint, SequenceForm, Vector
from efg.numbers.rationals import Scalar
from efg.progress import tick
from solvers.algebra.exactify import NOISE, solve_near
from solvers.algebra.newton import PolynomialSystem
from solvers.algebra.polynomials import Polynomial, ring, value
from solvers.sequence_form.best_response import backward_induction, best_action
from solvers.sequence_form.floats import exact_float

_MAX_REPAIRS = 6


@dataclass(frozen=True)
class Guess:
    """Floats near an equilibrium, with the sequences that seem played and those that seem best."""

    behaviors: list[Vector]
    played: list[set[int]]
    tied: list[set[int]]
    # How far a probability that the equilibrium leaves free may move, to become simpler.
    radius: float = 0.5


class Support:
    """Profiles that use only `played` sequences. It has one at each set that a played one leads to.

    Each played action but the first of its set is a variable. Sets that their own player avoids
    take their first action. The ring has `extra` variables more, for parameters.
    """

    def __init__(self, form: SequenceForm, played: Sequence[set[int]], extra: int = 0) -> None:
        self.form = form
        self.played = played
        self.unknowns = [
            (seat, s)
            for seat, own in enumerate(form.decision_points)
            for h in own
            for s in self.actions(seat, h)[1:]
        ]
        self.ring = ring(len(self.unknowns) + extra)
        generators = dict(zip(self.unknowns, self.ring.gens(), strict=False))
        zero, one = self.ring.constant(0), self.ring.constant(1)
        self.behaviors = [[one] + [zero] * (size - 1) for size in form.sizes]
        for seat, behavior in enumerate(self.behaviors):
            for h in form.decision_points[seat]:
                first, *others = self.actions(seat, h) or h.sequences[:1]
                for s in others:
                    behavior[s] = generators[seat, s]
                behavior[first] = one - sum(behavior[s] for s in others)

    @cached_property
    def _scales(self) -> list[fmpq]:
        return [max(map(abs, payoffs)) for payoffs in zip(*self.form.rows.values(), strict=True)]

    def actions(self, seat: int, h: DecisionPoint) -> list[int]:
        return [s for s in h.sequences if s in self.played[seat]]

    @cached_property
    def plans(self) -> list[list[Polynomial]]:
        return [self.form.plan(seat, behavior) for seat, behavior in enumerate(self.behaviors)]

    @cached_property
    def sequence_payoffs(self) -> list[list[Polynomial]]:
        """What each sequence earns in the plays that end with it."""
        plans = self.plans
        totals = [[self.ring.constant(0)] * size for size in self.form.sizes]
        for count, (last, payoffs) in enumerate(self.form.rows.items(), 1):
            if not count % 4096:
                tick("writing the equations of a support")
            absent = [seat for seat, s in enumerate(last) if s not in self.played[seat]]
            if len(absent) > 1:
                continue
            # A play counts for a player only if all the others play their part of it.
            for seat in absent or range(len(last)):
                term = payoffs[seat]
                for other, s in enumerate(last):
                    if other != seat:
                        term = plans[other][s] * term
                totals[seat][last[seat]] += term
        return totals

    def ties(self, tied: Sequence[set[int]]) -> list[Polynomial]:
        """The equations that make the tied sequences of each set equally good."""
        equations: list[Polynomial] = []
        for seat, payoffs in enumerate(self.sequence_payoffs):
            values, best = list(payoffs), tied[seat]
            sets = [h for h in self.form.decision_points[seat] if not best.isdisjoint(h.sequences)]
            for h, first in backward_induction(sets, values, partial(first_in, best)):
                gaps = (values[s] - values[first] for s in h.sequences if s in best and s != first)
                equations += filter(None, gaps)
        return equations

    def at(self, point: Sequence[Scalar]) -> list[Vector]:
        values = dict(enumerate(point))
        return [[value(p, values) for p in behavior] for behavior in self.behaviors]

    def violations(
        self, point: Sequence[Scalar], noise: fmpq
    ) -> list[tuple[int, list[int], Scalar]]:
        """Negative probabilities and better replies: the player, the sequences, and the size."""
        violations, numbers = [], dict(enumerate(point))
        for seat, behavior in enumerate(self.at(point)):
            violations += [(seat, [s], p) for s, p in enumerate(behavior) if p < -noise]
            values = [value(e, numbers) for e in self.sequence_payoffs[seat]]
            replies = [[s] for s in range(len(values))]
            played, sets = self.played[seat], self.form.decision_points[seat]
            for h, chosen in backward_induction(sets, values, partial(first_in, played)):
                best = best_action(h, values)
                if (gain := values[best] - values[chosen]) > noise * self._scales[seat]:
                    violations.append((seat, replies[best], gain))
                replies[h.parent] += replies[chosen]
        return violations


def first_in(chosen: set[int], h: DecisionPoint, values: Sequence[Scalar]) -> int:
    """The first chosen sequence of the set or, if it has none, the best."""
    return next((s for s in h.sequences if s in chosen), 0) or best_action(h, values)


@dataclass(frozen=True)
class NearEquilibrium:
    """A point that is an equilibrium to some hundred bits, and the equations that it solves."""

    support: Support
    equations: list[Polynomial]
    point: list[fmpq]

    def exact(self, radius: float) -> list[Vector] | None:
        """Exact equilibrium behaviors beside it, or None."""
        violations = self.support.violations
        exact = solve_near(self.equations, self.point, lambda x: not violations(x, NOISE), radius)
        return None if exact is None or violations(exact, fmpq(0)) else self.support.at(exact)


def polish_guess(form: SequenceForm, guess: Guess) -> NearEquilibrium | None:
    """Refine a guess on its support, or on one a few repairs away."""
    played = _closed(form, guess.played, guess.behaviors)
    tied = _closed(form, [a | b for a, b in zip(guess.tied, played, strict=True)], guess.behaviors)
    for _ in range(_MAX_REPAIRS):
        support = Support(form, played)
        equations = support.ties(tied)
        start = [exact_float(guess.behaviors[seat][s]) for seat, s in support.unknowns]
        if (point := PolynomialSystem(equations).polish(start or [fmpq(0)])) is None:
            if tied == played:
                return None
            tied = [set(own) for own in played]
        elif violations := support.violations(point, NOISE):
            # The most negative probability is dropped; if there is none, the best reply is added.
            seat, sequences, size = min(violations, key=lambda f: f[2] if f[2] < 0 else 1 / f[2])
            repair = set.difference if size < 0 else set.union
            played[seat], tied[seat] = (
                repair(played[seat], sequences),
                repair(tied[seat], sequences),
            )
            played, tied = (_closed(form, sets, guess.behaviors) for sets in (played, tied))
        else:
            return NearEquilibrium(support, equations, point)
    return None


def _closed(
    form: SequenceForm, chosen: Sequence[set[int]], behaviors: Sequence[Vector]
) -> list[set[int]]:
    """The chosen sequences that others lead to, with the likeliest where a set would have none."""
    closed = [{0} for _ in chosen]
    for seat, own in enumerate(closed):
        for h in form.decision_points[seat]:
            if h.parent in own:
                own |= chosen[seat].intersection(h.sequences) or {best_action(h, behaviors[seat])}
    return closed
