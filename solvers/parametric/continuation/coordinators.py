"""A correlated side as one player with perfect recall, who settles its members' moves in advance.

The coordinator picks an action at one set, and then treats separately the parts of the game that
have no open set in common. So its size is exponential only in what the members keep private. Its
mixed strategies are the lotteries over joint plans, so an equilibrium against it is a TMECor.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from typing import TypeAlias

from efg.errors import LimitError
from efg.model.sequence_form import DecisionPoint, SequenceForm
from efg.progress import tick
from solvers.algebra.closed_forms import Function

MAX_SEQUENCES = 50_000
MAX_PLANS = 20_000

# A member's seat and the first sequence of one of its sets.
_Set: TypeAlias = tuple[int, int]
# The members' last sequences in a play, and the moves still to be settled for it to happen.
_Pending: TypeAlias = tuple[tuple[int, ...], dict[_Set, int]]
# Joint pure plans, each as its weight and the seats and sequences of its moves.
_Mixture: TypeAlias = list[tuple[Function, list[tuple[int, int]]]]


class Coordinator:
    """The sets are those of the new player. `ends` gives, for the members' last sequences in a
    play, the new sequences that allow the play; no pure strategy has two of them."""

    def __init__(self, form: SequenceForm, seats: Sequence[int]) -> None:
        self.form, self.seats = form, seats
        self.decision_points: list[DecisionPoint] = []
        self.ends: dict[tuple[int, ...], list[int]] = {}
        # The member's seat and sequence that each new sequence prescribes.
        self.moves: list[tuple[int, int]] = [(-1, 0)]
        keys = sorted({tuple([last[seat] for seat in seats]) for last in form.rows})
        waiting = [(0, [(key, dict(self._path(key))) for key in keys])]
        while waiting:
            waiting += self._expand(*waiting.pop())
            tick(f"listing the team's joint moves ({len(self.moves):,})")
            if len(self.moves) > MAX_SEQUENCES:
                raise LimitError(
                    f"A side has more than {MAX_SEQUENCES:,} joint moves, too many to sweep. "
                    "Solve single points with efg solve --team (solve_team in Python)."
                )

    def _path(self, key: Sequence[int]) -> Iterator[tuple[_Set, int]]:
        for seat, sequence in zip(self.seats, key, strict=True):
            while sequence:
                h = self.form.owners[seat][sequence]
                yield (seat, h.sequences.start), sequence
                sequence = h.parent

    def _expand(self, parent: int, plays: list[_Pending]) -> Iterator[tuple[int, list[_Pending]]]:
        uses: dict[_Set, list[_Pending]] = {}
        for play in plays:
            if not play[1]:
                self.ends.setdefault(play[0], []).append(parent)
            for infoset in play[1]:
                uses.setdefault(infoset, []).append(play)
        # Of a set and a later one that are used as often, the earlier comes first.
        for pivot in sorted(uses, key=lambda infoset: (-len(uses[infoset]), infoset)):
            linked: dict[tuple[int, ...], dict[_Set, int]] = {}
            frontier = uses.pop(pivot, [])
            while frontier:
                key, needs = frontier.pop()
                if key not in linked:
                    linked[key] = needs
                    frontier += [play for infoset in needs for play in uses.pop(infoset, ())]
            if not linked:
                continue
            h = self.form.owners[pivot[0]][pivot[1]]
            sequences = range(len(self.moves), len(self.moves) + len(h.sequences))
            self.decision_points.append(DecisionPoint(h.infoset, parent, sequences, h.actions))
            self.moves += [(pivot[0], s) for s in h.sequences]
            for new, old in zip(sequences, h.sequences, strict=True):
                rest = [(key, n) for key, n in linked.items() if n.get(pivot, old) == old]
                yield new, [(key, {k: s for k, s in n.items() if k != pivot}) for key, n in rest]

    def lottery(self, behavior: Sequence[Function]) -> _Mixture:
        """A behavior as weights of joint pure plans, each given by its moves."""
        after: list[_Mixture] = [
            [(Fraction(1), [m] if s else [])] for s, m in enumerate(self.moves)
        ]
        played = {0}
        for h in self.decision_points:
            if h.parent in played:
                played.update(s for s in h.sequences if behavior[s] != 0)
        for h in reversed([c for c in self.decision_points if c.parent in played]):
            used = (s for s in h.sequences if s in played)
            options = [(behavior[s] * weight, moves) for s in used for weight, moves in after[s]]
            after[h.parent] = _together(options, after[h.parent])
        return after[0]


def _together(first: _Mixture, second: _Mixture) -> _Mixture:
    if len(first) * len(second) > MAX_PLANS:
        raise LimitError(f"A side's lottery has more than {MAX_PLANS:,} joint plans.")
    return [(p * q, a + b) for (p, a), (q, b) in product(first, second)]
