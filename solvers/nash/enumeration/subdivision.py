"""Narrowing down the supports of a game in which all players but one have few probabilities.

Let every player move at most once, and let all but one, the *small* players, have few probabilities
in all. On a small box of those, most sets of the last player have one best action; and most boxes
hold no equilibrium, because a small player gains by moving whatever is done at the other sets.
Every such gain is affine in each coordinate, so its values at a box's corners bound it.

The gains are found exactly at the corners of the unit box and scaled to at most 1. Floats only
average them, with weights that add up to 1, and a sign counts only beyond the rounding error.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, permutations, product
from math import prod

import numpy as np
from flint import fmpq

from efg.model.sequence_form import SequenceForm
from efg.progress import tick
from solvers.algebra.polynomials import Polynomial, ring
from solvers.linear.arrays import Array
from solvers.nash.enumeration.support_sets import SupportFamily

_MAX_DIMENSIONS = 4
_FEW_PROBABILITIES = 10
_MAX_HALVINGS = 30
# Several times the rounding error of an average over the 32 corners of a box.
_ROUNDING = 1e-13
_BATCH_ENTRIES = 500_000


def suits_subdivision(form: SequenceForm) -> bool:
    """Whether `Subdivision` applies, and the last player has too many sets for pruning.py."""
    free = sorted(
        size - 1 - len(sets) for size, sets in zip(form.sizes, form.decision_points, strict=True)
    )
    flat = all(h.parent == 0 for sets in form.decision_points for h in sets)
    return flat and 0 < sum(free[:-1]) <= _MAX_DIMENSIONS and free[-1] > _FEW_PROBABILITIES


class Subdivision:
    """Boxes of the small players' probabilities that together hold every equilibrium.

    With two forms, a last coordinate runs from 0 at the first one's payoffs to 1 at the second's;
    the `open_ends` of it are left out. A box is an array of (low, high) by coordinate.
    """

    def __init__(self, forms: Sequence[SequenceForm], open_ends: Collection[int] = ()) -> None:
        self.form = form = forms[0]
        self.open_ends = open_ends
        seats = range(len(form.players))
        self.last = max(seats, key=lambda seat: form.sizes[seat] - len(form.decision_points[seat]))
        self.offsets = list(accumulate(form.sizes, initial=0))
        self.sets = [(i, h) for i in seats if i != self.last for h in form.decision_points[i]]
        self.axes = [(seat, s) for seat, h in self.sets for s in h.sequences[1:]]
        self.size = len(self.axes) + len(forms) - 1
        unit_corners = product((0, 1), repeat=len(self.axes))
        corners = [self._payoffs_at(f, corner) for corner in unit_corners for f in forms]
        zero, replies = fmpq(0), range(form.sizes[self.last])
        # The last player's ordered pairs of actions, and the exact gain of the second, by corner.
        last_sets = form.decision_points[self.last]
        self.pairs = [pair for h in last_sets for pair in permutations(h.sequences, 2)]
        self.gains = [
            self._scaled(
                [[c.get((self.last, t, t), zero) - c.get((self.last, s, s), zero)] for c in corners]
            )
            for s, t in self.pairs
        ]
        self._last_gains = (
            np.array(self.gains, dtype=float).reshape(len(self.pairs), len(corners)).T
        )
        # The last player's actions by set, the empty sequence first; short rows repeat their last.
        rows = [range(1), *(h.sequences for h in last_sets)]
        places = np.arange(max(map(len, rows)))
        self._repeats = np.array([places >= len(row) for row in rows])
        self._replies = np.array([np.minimum(row.start + places, row[-1]) for row in rows])
        # For each small player's action, the gains of the others over it, by corner and by reply.
        self._small_gains = []
        for seat, h in self.sets:
            for s, t in permutations(h.sequences, 2):
                gains = [
                    [c.get((seat, t, r), zero) - c.get((seat, s, r), zero) for r in replies]
                    for c in corners
                ]
                floats = np.array(self._scaled(gains), dtype=float)
                self._small_gains.append((self.offsets[seat] + s, floats))

    def _payoffs_at(
        self, form: SequenceForm, corner: tuple[int, ...]
    ) -> dict[tuple[int, ...], fmpq]:
        """{(player, sequence, the last player's sequence): what it earns}."""
        tick("bounding the gains")
        weights = dict(zip(self.axes, corner, strict=True))
        for seat, h in self.sets:
            first, *others = h.sequences
            weights[seat, first] = 1 - sum(weights[seat, s] for s in others)
        totals: dict[tuple[int, ...], fmpq] = {}
        for last, payoffs in form.rows.items():
            shares = [weights.get(move, 1) for move in enumerate(last)]
            for seat, s in enumerate(last):
                if s and (share := prod(shares[:seat] + shares[seat + 1 :])):
                    key = seat, s, last[self.last]
                    totals[key] = totals.get(key, 0) + share * payoffs[seat]
        return totals

    def _scaled(self, gains: list[list[fmpq]]) -> list[list[fmpq]]:
        """Gains by corner, divided by something positive: their size, and any vanishing factor."""
        for end in self.open_ends:
            if not any(map(any, gains[end::2])):
                gains[end::2] = gains[1 - end :: 2]
        size = max(abs(gain) for row in gains for gain in row) or 1
        return [[gain / size for gain in row] for row in gains]

    def _narrow(self, boxes: Array) -> tuple[Array, Array]:
        """For each box, the sequences that its equilibria may play, and those that they must."""
        count, start = len(boxes), self.offsets[self.last]
        weights: Array = np.ones((count, 1, 1))
        for ends in boxes.transpose(1, 0, 2):
            shares = np.stack([1 - ends, ends], axis=2)
            side = 2 * weights.shape[1]
            weights = np.einsum("bij,bkl->bikjl", weights, shares).reshape(count, side, side)
        allowed = np.ones((count, self.offsets[-1]), dtype=bool)
        weights = weights.transpose(1, 0, 2).reshape(-1, side)
        last_gains = (weights @ self._last_gains).reshape(side, count, -1)
        beaten_in, pair = np.nonzero(last_gains.min(axis=0) > _ROUNDING)
        allowed[beaten_in, start + np.array([s for s, _ in self.pairs], dtype=int)[pair]] = False
        # A set with one reply left adds to a box's gains at the unit corners; few sets have more.
        replies = allowed[:, start + self._replies]
        settled = (replies & ~self._repeats).sum(axis=2) == 1
        chosen = np.zeros((count, self.form.sizes[self.last]))
        box_of, set_of = np.nonzero(settled)
        chosen[box_of, self._replies[set_of, replies[settled].argmax(axis=1)]] = 1
        box_of, set_of = np.nonzero(~settled)
        barred = np.where(replies[~settled], 0, np.inf)[:, None]
        weights = weights.reshape(side, count, side).transpose(1, 0, 2)
        error = _ROUNDING * len(self._replies) * (1 + self.form.sizes[self.last] / 100)
        for sequence, gains in self._small_gains:
            least = np.einsum("bij,bj->bi", weights, chosen @ gains.T)
            open_ = weights[box_of] @ gains[:, self._replies].transpose(1, 0, 2)[set_of]
            np.add.at(least, box_of, (open_ + barred).min(axis=2))
            allowed[:, sequence] &= least.min(axis=1) <= error
        required = np.zeros_like(allowed)
        for seat, h in self.sets:
            first, *others = (self.offsets[seat] + s for s in h.sequences)
            sides = boxes[:, [self.axes.index((seat, s)) for s in h.sequences[1:]]]
            required[:, others] = sides[:, :, 0] > 0
            required[:, first] = sides[:, :, 1].sum(axis=1) < 1
            allowed[sides[:, :, 0].sum(axis=1) > 1] = False
        return allowed, required

    def _counts(self, allowed: Array, required: Array) -> Array:
        """The number of supports in each box."""
        starts = [
            offset + first
            for offset, sets in zip(self.offsets, self.form.decision_points, strict=False)
            for first in (0, *(h.sequences.start for h in sets))
        ]
        optional, needed = (
            np.add.reduceat(a.astype(int), starts, axis=1) for a in (allowed & ~required, required)
        )
        # The caps keep the floats finite; a count matters only while it is small.
        ways = np.minimum(2.0 ** np.minimum(optional, 60) - (needed == 0), 1e9)
        with np.errstate(over="ignore", invalid="ignore"):
            empty = (required & ~allowed).any(axis=1) | (ways == 0).any(axis=1)
            return np.where(empty, 0, ways.prod(axis=1))

    def regions(self, enough: float, most: int) -> dict[SupportFamily, list[Array]]:
        """Halve each box until it has at most `enough` supports, or more than `most` are left."""
        boxes = np.array([[(0.0, 1.0)] * self.size])
        batch = max(1, _BATCH_ENTRIES // (self.offsets[-1] << self.size))
        groups: dict[bytes, tuple[SupportFamily, list[Array]]] = {}
        for step in range(_MAX_HALVINGS * self.size + 1):
            parts = []
            for first in range(0, len(boxes), batch):
                tick(f"narrowing down the equilibria ({len(boxes):,} boxes)")
                parts.append(self._narrow(boxes[first : first + batch]))
            allowed, required = map(np.concatenate, zip(*parts, strict=True))
            counts = self._counts(allowed, required)
            split = counts > enough
            split &= split.sum() <= most and step < _MAX_HALVINGS * self.size
            for k in np.flatnonzero((counts > 0) & ~split):
                if (key := allowed[k].tobytes() + required[k].tobytes()) not in groups:
                    groups[key] = (
                        SupportFamily(self._played(allowed[k]), self._played(required[k])),
                        [],
                    )
                groups[key][1].append(boxes[k])
            if not split.any():
                break
            lower, upper, axis = boxes[split], boxes[split], step % self.size
            lower[:, axis, 1] = upper[:, axis, 0] = lower[:, axis].mean(axis=1)
            boxes = np.concatenate([lower, upper])
        return {
            self._with_conflicts(region, held) if region.count(self.form) > enough else region: held
            for region, held in groups.values()
        }

    def _with_conflicts(self, region: SupportFamily, boxes: list[Array]) -> SupportFamily:
        """Sets whose curves of indifference no box separates may still keep one order."""
        stacked = np.array(boxes)
        ends = zip(stacked[:, :, 0].min(axis=0), stacked[:, :, 1].max(axis=0), strict=True)
        box = [tuple(fmpq(*float(x).as_integer_ratio()) for x in pair) for pair in ends]
        allowed = region.allowed[self.last]
        open_ = [k for k, pair in enumerate(self.pairs) if allowed.issuperset(pair)]
        gains = [(self.pairs[k][0], [row[0] for row in self.gains[k]]) for k in open_]
        found = conflicts(gains, box, self.open_ends)
        return replace(region, conflicts=frozenset((self.last, s, t) for s, t in found))

    def _played(self, flags: Array) -> tuple[frozenset[int], ...]:
        parts = np.split(flags, self.offsets[1:-1])
        return tuple(frozenset(np.flatnonzero(part).tolist()) for part in parts)


def conflicts(
    gains: Sequence[tuple[int, list[fmpq]]],
    box: Sequence[Sequence[fmpq]],
    open_ends: Collection[int],
) -> Iterator[tuple[int, int]]:
    """Given actions with a gain's values at the unit box's corners, the pairs in both orders.

    An action is played only where the gain g from leaving it is at most 0. If g rises along an axis
    and another action's gain h falls, then g·|h'| + h·|g'| does not depend on that axis; where it
    is positive, the two cannot both be best. This orders curves too close for boxes to part.
    The `open_ends` of the last axis, 0 or 1, are no part of the box.
    """
    axes = ring(len(box)).gens()
    basis = [prod(shares) for shares in product(*((1 - x, x) for x in axes))]
    functions: list[tuple[int, Polynomial]] = [
        (s, sum(c * b for c, b in zip(gain, basis, strict=True))) for s, gain in gains
    ]
    centred = [(a + b) / 2 + (b - a) / 2 * x for (a, b), x in zip(box, axes, strict=True)]

    def positive(polynomial: Polynomial) -> bool:
        for factor in (1 - axes[-1] if end else axes[-1] for end in open_ends):
            while polynomial and not polynomial % factor:
                polynomial /= factor
        shifted = polynomial.compose(*centred)
        return bool(2 * shifted(*[0] * len(axes)) > sum(map(abs, shifted.coeffs())))

    for axis in range(len(axes)):
        slopes = [(s, g, g.derivative(axis)) for s, g in functions]
        rising = [entry for entry in slopes if positive(entry[2])]
        falling = [entry for entry in slopes if positive(-entry[2])]
        for (s, g, up), (t, h, down) in product(rising, falling):
            tick("ordering curves of indifference")
            if positive(h * up - g * down):
                yield from ((s, t), (t, s))
