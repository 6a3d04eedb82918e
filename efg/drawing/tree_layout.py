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
MAX_ROWS, MAX_LEVELS = 500, 40


@dataclass(eq=False)
class DrawnNode:
    """One occurrence of a node. `branch` is its position among its parent's children."""

    node: Node
    parent: DrawnNode | None = None
    branch: int = 0
    children: list[DrawnNode] = field(default_factory=list)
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

    def preorder(self) -> Iterator[DrawnNode]:
        yield self
        for child in self.children:
            yield from child.preorder()


def outline(root: Node, depth: int | None) -> tuple[DrawnNode, int]:
    """The tree down to `depth`, or as far as fits a page, and the depth reached."""
    if depth is not None and (type(depth) is not int or depth < 1):
        raise InputError(f"The depth must be a whole number from 1, not {depth}.")
    max_rows, max_levels = (ROWS, LEVELS) if depth is None else (MAX_ROWS, MAX_LEVELS)
    top = DrawnNode(root)
    level, rows, reached = [top], 1, 0
    while reached != depth and (level := [drawn for drawn in level if drawn.node.children]):
        rows += sum(len(drawn.node.children) - 1 for drawn in level)
        # The first branches are always drawn, if only some of them.
        if reached and (rows > max_rows or reached == max_levels):
            if depth is None:
                break
            raise LimitError(
                f"At depth {depth} the picture would have over {max_rows} rows or {max_levels} "
                f"levels. Use a depth up to {reached}, or start from a history."
            )
        for drawn in level:
            shown = drawn.node.children[:max_rows]
            drawn.children = [DrawnNode(child, drawn, branch) for branch, child in enumerate(shown)]
        level, reached = [child for drawn in level for child in drawn.children], reached + 1
    _assign_columns(top)
    return top, reached


def _assign_columns(top: DrawnNode) -> None:
    """Put the nodes of each set in one column, if the order of the moves allows that."""
    nodes = list(top.preorder())
    before: dict[Hashable, set[Hashable]] = defaultdict(set)
    for drawn in nodes:
        if drawn.parent:
            drawn.column = drawn.parent.column + 1
            before[drawn.infoset or drawn].add(drawn.parent.infoset or drawn.parent)
    columns: dict[Hashable, int] = {}
    try:
        for key in TopologicalSorter(before).static_order():
            columns[key] = 1 + max((columns[earlier] for earlier in before[key]), default=-1)
    except CycleError:
        return
    if max(columns.values(), default=0) <= MAX_LEVELS:
        for drawn in nodes[1:]:
            drawn.column = columns[drawn.infoset or drawn]
