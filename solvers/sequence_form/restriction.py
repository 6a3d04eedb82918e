"""A sequence form cut down to some of its actions, and the way back."""

from collections.abc import Sequence
from dataclasses import replace
from operator import add

from flint import fmpq

from efg.model.sequence_form import DecisionPoint, Rows, SequenceForm, Vector
from efg.numbers.rationals import Scalar
from solvers.sequence_form.dominance import playable, undominated


class Restriction:
    """`form` is `whole` with only the `kept` sequences' actions, at least one in each set.

    A set with one action left, or that no play reaches any more, is no choice in `form`.
    """

    def __init__(self, whole: SequenceForm, kept: Sequence[set[int]]) -> None:
        self.whole = whole
        self.kept = kept
        live = list(map(playable, whole.decision_points, kept))
        rows = [row for row in whole.rows.items() if all(map(set.__contains__, live, row[0]))]
        # For each player, the sequence of `whole` behind each sequence of `form`.
        self.origins: list[list[int]] = [[0] for _ in whole.players]
        numbering = [{0: 0} for _ in whole.players]
        sets = tuple(
            self._renumber(seat, {last[seat] for last, _ in rows}, numbering[seat])
            for seat in range(len(whole.players))
        )
        merged: Rows = {}
        for last, payoffs in rows:
            key = tuple(map(dict.__getitem__, numbering, last))
            if key in merged:
                payoffs = tuple(map(add, merged[key], payoffs))
            merged[key] = payoffs
        self.form = replace(whole, decision_points=sets, rows=merged)

    def _renumber(
        self, seat: int, used: set[int], numbers: dict[int, int]
    ) -> tuple[DecisionPoint, ...]:
        for h in reversed(self.whole.decision_points[seat]):
            if not used.isdisjoint(h.sequences):
                used.add(h.parent)
        origins, sets = self.origins[seat], []
        for h in self.whole.decision_points[seat]:
            if used.isdisjoint(h.sequences):
                continue
            alive = [s for s in h.sequences if s in self.kept[seat]]
            if len(alive) == 1:
                numbers[alive[0]] = numbers[h.parent]
                continue
            sequences = range(len(origins), len(origins) + len(alive))
            numbers.update(zip(alive, sequences, strict=True))
            origins += alive
            actions = tuple(h.actions[s - h.sequences.start] for s in alive)
            sets.append(DecisionPoint(h.infoset, numbers[h.parent], sequences, actions))
        return tuple(sets)

    def lift(self, behaviors: Sequence[Sequence[Scalar]]) -> list[Vector]:
        """Behaviors of `form` as behaviors of `whole`. Other sets play their first kept action."""
        lifted = []
        for seat, behavior in enumerate(behaviors):
            zero, one = (0.0, 1.0) if isinstance(behavior[0], float) else (fmpq(0), fmpq(1))
            full: Vector = [zero] * self.whole.sizes[seat]
            for h in self.whole.decision_points[seat]:
                full[next(s for s in h.sequences if s in self.kept[seat])] = one
            for origin, probability in zip(self.origins[seat], behavior, strict=True):
                full[origin] = probability
            lifted.append(full)
        return lifted

    def lift_plans(self, plans: Sequence[Sequence[Scalar]]) -> list[Vector]:
        """Realization plans of `form` as behaviors of `whole`."""
        return self.lift([self.form.behavior(seat, plan) for seat, plan in enumerate(plans)])


def without_dominated(form: SequenceForm) -> Restriction:
    """Every equilibrium of this lifts to one of the form."""
    return Restriction(form, undominated(form))


def strict_restriction(form: SequenceForm, kept: Sequence[set[int]], zero: Scalar) -> Restriction:
    """The form with only the actions that strict dominance has `kept`.

    A row of zeros for each sequence keeps the sets that no play reaches, where any move will do.
    """
    seats = range(len(form.players))
    idle = {
        tuple(s if other == seat else 0 for other in seats): (zero,) * len(seats)
        for seat in seats
        for s in range(form.sizes[seat])
    }
    return Restriction(replace(form, rows=idle | form.rows), kept)
