"""Collections of supports: those that an equilibrium may have."""

from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from itertools import combinations
from math import prod

from efg.errors import LimitError
from efg.model.sequence_form import DecisionPoint, SequenceForm
from efg.progress import tick

# A support: each player's sequences that are played, the empty one included.
SupportSets = tuple[frozenset[int], ...]

MAX_SUPPORTS = 20_000
_MAX_STORED_SUPPORTS = 400_000


@dataclass(frozen=True)
class SupportFamily:
    """The supports that play only `allowed` sequences, and at each set the `required` ones."""

    allowed: SupportSets
    required: SupportSets
    # A player, and two sequences that are not both played.
    conflicts: frozenset[tuple[int, int, int]] = frozenset()

    @classmethod
    def whole(cls, form: SequenceForm) -> "SupportFamily":
        allowed = tuple(frozenset(range(size)) for size in form.sizes)
        return cls(allowed, tuple(frozenset() for _ in allowed))

    def _subsets(self, seat: int, h: DecisionPoint) -> Iterator[tuple[int, ...]]:
        needed = tuple(s for s in h.sequences if s in self.required[seat])
        optional = [s for s in h.sequences if s in self.allowed[seat] and s not in needed]
        for size in range(0 if needed else 1, len(optional) + 1):
            yield from (needed + more for more in combinations(optional, size))

    def count(self, form: SequenceForm) -> int:
        """The number of its supports, if there were no conflicts."""
        total = 1
        for seat, sets in enumerate(form.decision_points):
            ways = [1] * form.sizes[seat]
            for h in reversed(sets):
                needed = self.required[seat].intersection(h.sequences)
                open_ = self.allowed[seat].intersection(h.sequences)
                ways[h.parent] *= prod(ways[s] + (s not in needed) for s in open_) - (not needed)
            total *= ways[0]
        return total

    def _compatible(self, seat: int, new: tuple[int, ...], old: set[int]) -> bool:
        if not self.conflicts:
            return True
        tick("listing supports")
        return not any((seat, s, t) in self.conflicts for s in new for t in old)

    def supports(self, form: SequenceForm) -> Iterator[SupportSets]:
        """Each of its supports, one at a time."""
        sets = [(seat, h) for seat, own in enumerate(form.decision_points) for h in own]
        played = [{0} for _ in form.players]
        stack: list[Iterator[tuple[int, ...]]] = []
        while True:
            if len(stack) == len(sets):
                yield tuple(map(frozenset, played))
            else:
                seat, h = sets[len(stack)]
                reached = h.parent in played[seat]
                stack.append(self._subsets(seat, h) if reached else iter([()]))
            while stack:
                seat, h = sets[len(stack) - 1]
                played[seat].difference_update(h.sequences)
                if (subset := next(stack[-1], None)) is None:
                    stack.pop()
                elif self._compatible(seat, subset, played[seat]):
                    played[seat].update(subset)
                    break
            else:
                return


def unreached(form: SequenceForm, played: Sequence[Set[int]]) -> set[tuple[int, int]]:
    """The (seat, sequence) at each set through which no play of the support pays anything."""
    paying = [
        last
        for last, payoffs in form.rows.items()
        if all(s in own for s, own in zip(last, played, strict=True)) and any(payoffs)
    ]
    found: set[tuple[int, int]] = set()
    for seat, sets in enumerate(form.decision_points):
        used = {last[seat] for last in paying}
        for h in reversed(sets):
            if used.isdisjoint(h.sequences):
                found.update((seat, s) for s in h.sequences)
            else:
                used.add(h.parent)
    return found


def widened(form: SequenceForm, played: SupportSets) -> SupportSets:
    """The support with every action at its unreached sets, if those stay unreached."""
    idle, wide = unreached(form, played), [set(own) for own in played]
    for seat, own in enumerate(wide):
        for h in form.decision_points[seat]:
            if h.parent in own and (seat, h.sequences[0]) in idle:
                own.update(h.sequences)
    return tuple(map(frozenset, wide)) if unreached(form, wide) == idle else played


def too_many_supports(most: int = MAX_SUPPORTS) -> LimitError:
    return LimitError(
        f"After dominance the game has more than {most:,} supports: too many to list all "
        "equilibria. With a time limit, the search tries anyway."
    )


def supports_in(
    regions: Iterable[SupportFamily], form: SequenceForm, ignore_size: bool
) -> dict[SupportSets, list[SupportFamily]]:
    """Each support of some regions, with those that have it."""
    found: dict[SupportSets, list[SupportFamily]] = {}
    for region in regions:
        for played in region.supports(form):
            tick("listing supports")
            found.setdefault(played, []).append(region)
            if len(found) > MAX_SUPPORTS and not ignore_size:
                raise too_many_supports()
            if len(found) > _MAX_STORED_SUPPORTS:
                raise LimitError("There are too many supports to try.")
    return found
