"""A tree from its nodes in preorder, built without recursion."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from efg.formats.labelling import distinct
from efg.model.nodes import Chance, Decision, Leaf, Node


@dataclass(slots=True)
class PreorderMove:
    """A node without its children. Chance has no player; the nodes of a set share one Move."""

    player: str | None
    label: str
    actions: tuple[str, ...]
    probabilities: tuple[Fraction, ...]


def settle_labels(sets: Sequence[PreorderMove], blanks: Iterable[object] | None = None) -> None:
    """Give one player's sets distinct labels, once all are known."""
    for move, label in zip(sets, distinct([s.label for s in sets], blanks), strict=True):
        move.label = label


def build_tree(preorder: Sequence[Leaf | PreorderMove]) -> Node:
    built: list[Node] = []
    for entry in reversed(preorder):
        if isinstance(entry, Leaf):
            built.append(entry)
            continue
        count = len(entry.actions)
        children = tuple(built[: -count - 1 : -1])
        if entry.player is None:
            built[-count:] = [Chance(entry.actions, children, entry.probabilities)]
        else:
            built[-count:] = [Decision(entry.actions, children, entry.player, entry.label)]
    return built[0]
