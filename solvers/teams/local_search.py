"""Good joint plans in floating point: members best respond in turn, from many starts at once.

This only proposes. It may miss the best plan, which the checker then notices.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from efg.model.sequence_form import SequenceForm
from efg.numbers.rationals import Scalar
from efg.numbers.text import approximate
from efg.progress import tick
from solvers.teams.flow_program import Payoffs
from solvers.teams.team_game import JointPurePlan, Key

# Starts from the plans in use, and so many more, in batches until one gains.
_OLD_STARTS, _RANDOM_STARTS = 16, (8, 64, 128, 128, 128)
_MAX_PLANS, _MAX_TURNS = 10, 8
# It breaks ties at random, so that a member tries moves that pay only once a partner follows.
_NOISE = 1e-12


class LocalSearch:
    """Side 0 maximises the payoffs, and side 1 minimises. Arrays have a column for each start."""

    def __init__(
        self,
        form: SequenceForm,
        seats: Sequence[int],
        keys: Sequence[Key],
        side: int,
        payoffs: Payoffs,
    ) -> None:
        self.sets = [form.decision_points[seat] for seat in seats]
        self.sizes = [form.sizes[seat] for seat in seats]
        # For each member, its sequence in each key.
        self.sequences = np.array(keys).T
        pairs = np.array(list(payoffs)).T
        self.own, self.other = pairs[side], pairs[1 - side]
        self.payoffs = np.array([*map(approximate, payoffs.values())]) * (-1 if side else 1)
        self.rng = np.random.default_rng(0)

    def beating(
        self, least: float, reach: Sequence[Scalar], starts: Sequence[JointPurePlan]
    ) -> tuple[float, list[JointPurePlan]]:
        """The most found against the other side's keys, and some plans that get over `least`."""
        weights = self.payoffs * np.array(reach, dtype=float)[self.other]
        gains = np.bincount(self.own, weights, self.sequences.shape[1]).astype(float)
        old = [starts[k] for k in self.rng.permutation(len(starts))[:_OLD_STARTS]]
        for count in _RANDOM_STARTS:
            played = [self._starts(member, old, count) for member in range(len(self.sets))]
            values = self._climb(gains, played)
            # Plans that get the same seldom differ where it matters.
            _, distinct = np.unique(-values.round(12), return_index=True)
            plans = [
                tuple(frozenset(np.flatnonzero(own[:, column]).tolist()) for own in played)
                for column in distinct[:_MAX_PLANS]
                if values[column] > least
            ]
            if plans:
                return float(values.max()), plans
        return least, []

    def _starts(self, member: int, old: list[JointPurePlan], count: int) -> NDArray[np.bool_]:
        """The member's old plans; then `count` more, most of them old ones slightly changed."""
        values = self.rng.random((self.sizes[member], len(old) + count))
        # The better of two actions then gets 0 on average, so long plays are not favoured.
        values -= 2 / 3
        for column in range(len(old) + count * 3 // 4 if old else 0):
            kept = list(old[column % len(old)][member])
            if column < len(old):
                values[:, column] = -1
                values[kept, column] = 0
            else:
                values[kept, column] += self.rng.random()
        return self._best_response(member, values)

    def _climb(
        self, gains: NDArray[np.floating], played: list[NDArray[np.bool_]]
    ) -> NDArray[np.float64]:
        """Improve the plans in place, and return what each gets."""
        paying = np.flatnonzero(gains)
        gains, sequences, width = gains[paying], self.sequences[:, paying], played[0].shape[1]
        members, values = self.rng.permutation(len(played)), np.full(width, -np.inf)
        for _ in range(_MAX_TURNS):
            tick("improving joint plans")
            before = values
            for member in members:
                partners = (played[m][sequences[m]] for m in members if m != member)
                keys, columns = np.nonzero(np.logical_and.reduce(list(partners)))
                cells, size = sequences[member][keys] * width + columns, self.sizes[member]
                payoffs = np.bincount(cells, gains[keys], size * width).reshape(size, width)
                noise = _NOISE * self.rng.random(payoffs.shape)
                played[member] = self._best_response(member, payoffs + noise)
                values = (payoffs * played[member]).sum(axis=0)
            if (values <= before + 100 * _NOISE).all():
                break
        return values

    def _best_response(self, member: int, values: NDArray[np.floating]) -> NDArray[np.bool_]:
        """Backward induction on the sequence payoffs: whether each sequence is played."""
        choices = []
        for h in reversed(self.sets[member]):
            own = values[h.sequences.start : h.sequences.stop]
            choices.append(own.argmax(axis=0) + h.sequences.start)
            values[h.parent] += own.max(axis=0)
        played, columns = np.zeros(values.shape, dtype=bool), np.arange(values.shape[1])
        played[0] = True
        for h, chosen in zip(self.sets[member], reversed(choices), strict=True):
            played[chosen, columns] = played[h.parent]
        return played
