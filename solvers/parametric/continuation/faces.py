"""The equilibria around a given one, as polynomial equations and inequalities."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq

from efg.model.sequence_form import SequenceForm, Vector
from efg.numbers.rationals import to_flint
from solvers.algebra.newton import BITS
from solvers.algebra.polynomials import Polynomial, curve_ring
from solvers.sequence_form.best_response import Loss, earnings, losses
from solvers.sequence_form.dominance import playable

Gradient = dict[int, fmpq]


@dataclass(frozen=True)
class Spot:
    """An equilibrium as realization plans, exact or good to `noise`, at rational parameters.

    Each of the `twins` names a player and two sequences that are kept at the same weight.
    """

    place: tuple[Fraction, ...]
    plans: list[Vector]
    noise: fmpq
    twins: tuple[tuple[int, int, int], ...] = ()

    @property
    def played(self) -> list[set[int]]:
        return [{s for s, x in enumerate(plan) if x > self.noise} for plan in self.plans]


class Constraint:
    """A polynomial that is at least 0: the weight of a sequence, or the loss from playing it."""

    def __init__(
        self, face: Face, polynomial: Polynomial, seat: int, sequence: int, is_weight: bool
    ) -> None:
        self.polynomial = polynomial
        self.seat, self.sequence, self.is_weight = seat, sequence, is_weight
        self.local = face.local(polynomial)

    def gradient(self, point: Sequence[fmpq], noise: fmpq) -> Gradient:
        used = [i for i, degree in enumerate(self.local.degrees()) if degree > 0]
        slopes = {i: self.local.derivative(i)(*point) for i in used}
        return {i: slope for i, slope in slopes.items() if abs(slope) > noise}


class Face:
    """Profiles that use only the `allowed` sequences. At each set, all but the first are unknowns.

    A point lists the unknowns, then z, which is unused, then the parameters.
    """

    def __init__(self, form: SequenceForm, spot: Spot, allowed: Sequence[set[int]]) -> None:
        self.form, self.spot, self.allowed = form, spot, allowed
        self.options = [
            (seat, h, options)
            for seat, own in enumerate(form.decision_points)
            for h in own
            if (options := [s for s in h.sequences if s in allowed[seat]])
        ]
        self.unknowns = [(seat, s) for seat, _, options in self.options for s in options[1:]]
        self.ring = curve_ring(len(spot.place), len(self.unknowns))
        self.start = [spot.plans[seat][s] for seat, s in self.unknowns]
        self.start += [fmpq(0), *map(to_flint, spot.place)]
        self._settings = {f"p{i}": to_flint(x) for i, x in enumerate(spot.place)}
        symbols = dict(zip(self.unknowns, self.ring.gens(), strict=False))
        zero = self.ring.constant(0)
        self.plans = [[zero + 1] + [zero] * (size - 1) for size in form.sizes]
        for seat, h, (first, *others) in self.options:
            plan = self.plans[seat]
            plan[first] = plan[h.parent]
            for s in others:
                plan[s] = symbols[seat, s]
                plan[first] = plan[first] - plan[s]
        self._earnings = [earnings(form, seat, self.plans) for seat in range(len(allowed))]

    def local(self, polynomial: Polynomial) -> Polynomial:
        """The polynomial with the parameters set, scaled so that `noise` applies to its values."""
        local = polynomial.subs(self._settings)
        return local / max(map(abs, local.coeffs())) if local else local

    def constraints(self, point: Sequence[fmpq]) -> list[Constraint]:
        """The weights at sets with a choice, and the losses against the best replies at a point."""
        found = [
            Constraint(self, self.plans[seat][s], seat, s, True)
            for seat, _, options in self.options
            for s in options
            if options[1:]
        ]
        for seat in range(len(self.allowed)):
            own = (loss for loss in self._losses(seat, point) if not loss.avoided)
            found += [Constraint(self, loss.amount, seat, loss.sequence, False) for loss in own]
        return found

    def twin_equations(self) -> list[Constraint]:
        return [
            Constraint(self, self.plans[seat][a] - self.plans[seat][b], seat, a, True)
            for seat, a, b in self.spot.twins
        ]

    def _losses_at_start(self, seat: int) -> dict[int, fmpq]:
        return {
            x.sequence: self.local(x.amount)(*self.start) for x in self._losses(seat, self.start)
        }

    def _losses(self, seat: int, point: Sequence[fmpq]) -> Iterator[Loss]:
        values = list(self._earnings[seat])
        return losses(self.form, seat, values, self.allowed[seat], lambda gain: gain(*point) > 0)

    def best_sequences(self) -> list[set[int]]:
        """The sequences of all best replies to the spot."""
        best = []
        for seat, sets in enumerate(self.form.decision_points):
            loss = self._losses_at_start(seat)
            tied = {s for s in range(self.form.sizes[seat]) if loss.get(s, 0) <= self.spot.noise}
            best.append(playable(sets, tied))
        return best

    def better_replies(self) -> list[set[int]]:
        """The sequences that gain against the spot, with the best way to go on after them."""
        better = []
        for seat, sets in enumerate(self.form.decision_points):
            loss = self._losses_at_start(seat)
            own = {s for s, amount in loss.items() if amount < -self.spot.noise}
            for h in sets:
                if h.parent in own:
                    own.update(s for s in h.sequences if s not in loss)
            better.append(own)
        return better

    def spot_at(self, point: Sequence[fmpq], noise: fmpq) -> Spot:
        plans = [[weight(*point) for weight in plan] for plan in self.plans]
        return Spot(self.spot.place, plans, noise, self.spot.twins)


class Echelon:
    """Gaussian elimination on gradients. `kept` lists the positions of the independent ones."""

    def __init__(self, gradients: Iterable[Gradient], noise: fmpq) -> None:
        self.kept: list[int] = []
        self._rows: dict[int, Gradient] = {}
        for position, gradient in enumerate(gradients):
            row = dict(gradient)
            for pivot, other in self._rows.items():
                if factor := row.get(pivot):
                    for i, entry in other.items():
                        row[i] = row.get(i, 0) - factor * entry
            if row := {i: entry for i, entry in row.items() if abs(entry) > noise}:
                pivot = max(row, key=lambda i: (abs(row[i]) if noise else 0, i))
                scaled = {i: entry / row[pivot] for i, entry in row.items()}
                self._rows[pivot] = {i: rounded(x) for i, x in scaled.items()} if noise else scaled
                self.kept.append(position)

    def free(self, size: int) -> list[int]:
        return [i for i in range(size) if i not in self._rows]

    def direction(self, free: int) -> Gradient:
        """The way that raises one free unknown, holds the others, and keeps every equation."""
        way = {free: fmpq(1)}
        for pivot, row in reversed(self._rows.items()):
            if change := -dot(row, way):
                way[pivot] = change
        return way


def dot(first: Gradient, second: Gradient) -> fmpq:
    return sum((entry * second[i] for i, entry in first.items() if i in second), fmpq(0))


def rounded(value: fmpq) -> fmpq:
    grid = 2 ** (BITS + 64)
    return fmpq((value * grid).floor(), grid)
