"""The equations and inequalities of a support, and the exact equilibrium that a guess points to."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import fmpq

from efg.model.sequence_form import DecisionPoint, SequenceForm, Vector
from efg.numbers.rationals import Scalar, to_flint
from solvers.algebra.exactify import NOISE, solve_near
from solvers.algebra.newton import System
from solvers.algebra.polynomials import Polynomial, ring, value

_MOST_REPAIRS = 6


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
    def earnings(self) -> list[list[Polynomial]]:
        """What each sequence earns in the plays that end with it."""
        plans = self.plans
        earnings = [[self.ring.constant(0)] * size for size in self.form.sizes]
        for last, payoffs in self.form.rows.items():
            absent = [seat for seat, s in enumerate(last) if s not in self.played[seat]]
            for seat in range(len(last)) if not absent else () if absent[1:] else absent:
                term = payoffs[seat]
                for other, s in enumerate(last):
                    if other != seat:
                        term = plans[other][s] * term
                earnings[seat][last[seat]] += term
        return earnings

    def ties(self, tied: Sequence[set[int]]) -> list[Polynomial]:
        """The equations that make the tied sequences of each set equally good."""
        equations = []
        for seat, earnings in enumerate(self.earnings):
            values = list(earnings)
            for h in reversed(self.form.decision_points[seat]):
                if best := [values[s] for s in h.sequences if s in tied[seat]]:
                    values[h.parent] = values[h.parent] + best[0]
                    equations += [other - best[0] for other in best[1:] if other != best[0]]
        return equations

    def at(self, point: Sequence[Scalar]) -> list[Vector]:
        values = dict(enumerate(point))
        return [[value(p, values) for p in behavior] for behavior in self.behaviors]

    def faults(self, point: Sequence[Scalar], noise: fmpq) -> list[tuple[int, list[int], Scalar]]:
        """Negative probabilities and better replies: the player, the sequences, and the size."""
        faults, numbers = [], dict(enumerate(point))
        for seat, behavior in enumerate(self.at(point)):
            faults += [(seat, [s], p) for s, p in enumerate(behavior) if p < -noise]
            values = [value(e, numbers) for e in self.earnings[seat]]
            replies = [[s] for s in range(len(values))]
            for h in reversed(self.form.decision_points[seat]):
                best = max(h.sequences, key=values.__getitem__)
                if used := self.actions(seat, h):
                    gain = to_flint(values[best] - values[used[0]])
                    if gain > noise * self._scales[seat]:
                        faults.append((seat, replies[best], gain))
                    best = used[0]
                replies[h.parent] += replies[best]
                values[h.parent] = to_flint(values[h.parent] + values[best])
        return faults


@dataclass(frozen=True)
class Candidate:
    """A point that is an equilibrium to some hundred bits, and the equations that it solves."""

    support: Support
    equations: list[Polynomial]
    point: list[fmpq]

    def exact(self, radius: float) -> list[Vector] | None:
        """Exact equilibrium behaviors beside it, or None."""
        faults = self.support.faults
        exact = solve_near(self.equations, self.point, lambda x: not faults(x, NOISE), radius)
        return None if exact is None or faults(exact, fmpq(0)) else self.support.at(exact)


def settle(form: SequenceForm, guess: Guess) -> Candidate | None:
    """Refine a guess on its support, or on one a few repairs away."""
    played = _closed(form, guess.played, guess.behaviors)
    tied = _closed(form, [a | b for a, b in zip(guess.tied, played, strict=True)], guess.behaviors)
    for _ in range(_MOST_REPAIRS):
        support = Support(form, played)
        equations = support.ties(tied)
        start = [to_flint(Fraction(guess.behaviors[seat][s])) for seat, s in support.unknowns]
        if (point := System(equations).polish(start or [fmpq(0)])) is None:
            if tied == played:
                return None
            tied = [set(own) for own in played]
        elif faults := support.faults(point, NOISE):
            seat, sequences, size = min(faults, key=lambda f: f[2] if f[2] < 0 else 1 / f[2])
            if size < 0:
                played[seat] -= set(sequences)
                tied[seat] -= set(sequences)
            else:
                played[seat] |= set(sequences)
                tied[seat] |= set(sequences)
            played, tied = (_closed(form, sets, guess.behaviors) for sets in (played, tied))
        else:
            return Candidate(support, equations, point)
    return None


def _closed(
    form: SequenceForm, chosen: Sequence[set[int]], behaviors: Sequence[Vector]
) -> list[set[int]]:
    """The chosen sequences that others lead to, with the likeliest where a set would have none."""
    closed = [{0} for _ in chosen]
    for seat, own in enumerate(closed):
        for h in form.decision_points[seat]:
            if h.parent in own:
                likeliest = max(h.sequences, key=behaviors[seat].__getitem__)
                own |= chosen[seat].intersection(h.sequences) or {likeliest}
    return closed
