"""The part of a tree that fits a picture, with a column for each node."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from efg.errors import InputError, LimitError
from efg.model.nodes import Decision, Node

# Without a depth, the picture goes as deep as these allow.
ROWS, LEVELS = 128, 12
# Beyond these a page is larger than TeX and PDF readers accept.
MOST_ROWS, MOST_LEVELS = 500, 40


@dataclass(eq=False)
class Spot:
    """One occurrence of a node. `branch` is its position among its parent's children."""

    node: Node
    parent: Spot | None = None
    branch: int = 0
    children: list[Spot] = field(default_factory=list)
    column: int = 0
    x: float = 0.0
    y: float = 0.0

    @property
    def infoset(self) -> tuple[str, str] | None:
        node = self.node
        return (node.player, node.infoset) if isinstance(node, Decision) else None

    @property
    def hidden(self) -> int:
        """How many of its branches are not drawn."""
        return len(self.node.children) - len(self.children)

    def preorder(self) -> Iterator[Spot]:
        yield self
        for child in self.children:
            yield from child.preorder()


def outline(root: Node, depth: int | None) -> tuple[Spot, int]:
    """The tree down to `depth`, or as far as fits a page, and the depth reached."""
    if depth is not None and (type(depth) is not int or depth < 1):
        raise InputError(f"The depth must be a whole number from 1, not {depth}.")
    most_rows, most_levels = (ROWS, LEVELS) if depth is None else (MOST_ROWS, MOST_LEVELS)
    top = Spot(root)
    level, rows, reached = [top], 1, 0
    while reached != depth and (level := [spot for spot in level if spot.node.children]):
        rows += sum(len(spot.node.children) - 1 for spot in level)
        # The first branches are always drawn, if only some of them.
        if reached and (rows > most_rows or reached == most_levels):
            if depth is None:
                break
            raise LimitError(
                f"At depth {depth} the picture would have over {most_rows} rows or {most_levels} "
                f"levels. Use a depth up to {reached}, or start from a history."
            )
        for spot in level:
            shown = spot.node.children[:most_rows]
            spot.children = [Spot(child, spot, branch) for branch, child in enumerate(shown)]
        level, reached = [child for spot in level for child in spot.children], reached + 1
    _assign_columns(top)
    return top, reached


def _assign_columns(top: Spot) -> None:
    """Put the nodes of each set in one column, if the order of the moves allows that."""
    spots = list(top.preorder())
    before: dict[Hashable, set[Hashable]] = defaultdict(set)
    for spot in spots:
        if spot.parent:
            spot.column = spot.parent.column + 1
            before[spot.infoset or spot].add(spot.parent.infoset or spot.parent)
    columns: dict[Hashable, int] = {}
    try:
        for key in TopologicalSorter(before).static_order():
            columns[key] = 1 + max((columns[earlier] for earlier in before[key]), default=-1)
    except CycleError:
        return
    if max(columns.values(), default=0) <= MOST_LEVELS:
        for spot in spots[1:]:
            spot.column = columns[spot.infoset or spot]
