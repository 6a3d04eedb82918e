"""The immutable nodes of a game tree. Subtrees may be shared; a Game checks them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeAlias

from efg.errors import InputError
from efg.model.labels import label_of
from efg.numbers.algebraic import Algebraic
from efg.numbers.expressions import Quantity
from efg.numbers.text import number

History: TypeAlias = tuple[str, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Leaf:
    """The end of a play, with one payoff per player. Make one with `leaf`."""

    payoffs: tuple[Quantity, ...]

    actions: ClassVar[tuple[str, ...]] = ()
    children: ClassVar[tuple[Node, ...]] = ()
    size: ClassVar[int] = 1
    decisions: ClassVar[int] = 0


@dataclass(frozen=True, slots=True, eq=False)
class _Branching:
    actions: tuple[str, ...]
    children: tuple[Node, ...] = field(repr=False)
    # Nodes, and decision nodes, from here down; a shared subtree counts each time it occurs.
    size: int = field(init=False, repr=False)
    decisions: int = field(init=False, repr=False)

    def __post_init__(self) -> None:
        size, decisions = 1, int(isinstance(self, Decision))
        for child in self.children:
            size += child.size
            decisions += child.decisions
        object.__setattr__(self, "size", size)
        object.__setattr__(self, "decisions", decisions)


@dataclass(frozen=True, slots=True, eq=False)
class Chance(_Branching):
    """A random move. Make one with `chance`."""

    probabilities: tuple[Quantity, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Decision(_Branching):
    """A player's move. Make one with `decision`."""

    player: str
    infoset: str
    # Pairs of an action and the name of its behavior coefficient.
    coefficients: tuple[tuple[str, str], ...] = ()


Node: TypeAlias = Leaf | Chance | Decision


def leaf(*payoffs: object) -> Leaf:
    """A leaf with these payoffs, in the order of the players."""
    if len(payoffs) == 1 and isinstance(payoffs[0], tuple | list):
        payoffs = tuple(payoffs[0])
    return Leaf(tuple(map(game_number, payoffs)))


def chance(branches: Mapping[Any, tuple[object, Node]]) -> Chance:
    """A chance node from {outcome: (probability, subtree)}."""
    if not isinstance(branches, Mapping) or not all(
        isinstance(branch, tuple | list) and len(branch) == 2 for branch in branches.values()
    ):
        raise InputError("efg.chance takes a dict of {outcome: (probability, subtree)}.")
    return Chance(
        tuple(map(label_of, branches)),
        tuple(_subtree(outcome, child) for outcome, (_, child) in branches.items()),
        tuple(game_number(probability) for probability, _ in branches.values()),
    )


def decision(
    player: str,
    infoset: object,
    branches: Mapping[Any, Node],
    *,
    coefficients: Mapping[Any, str] | None = None,
) -> Decision:
    """A decision node from {action: subtree}.

    A player's nodes with the same `infoset` label form one information set. `coefficients` names
    the probabilities of actions, as in {"bet": "α"}.
    """
    if not isinstance(branches, Mapping):
        raise InputError("efg.decision takes a player, a set's label and {action: subtree}.")
    return Decision(
        tuple(map(label_of, branches)),
        tuple(_subtree(action, child) for action, child in branches.items()),
        player,
        label_of(infoset),
        coefficient_pairs(coefficients),
    )


def coefficient_pairs(names: Mapping[Any, str] | None) -> tuple[tuple[str, str], ...]:
    """An author's {action: name}, as a Decision holds it."""
    if names is not None and not isinstance(names, Mapping):
        raise InputError('Name coefficients with a dict of {action: name}, as in {"bet": "α"}.')
    return tuple((label_of(action), str(name)) for action, name in (names or {}).items())


def game_number(value: object) -> Quantity:
    """A payoff or probability: a rational number or an expression in parameters."""
    exact: Quantity | Algebraic = number(value)
    if isinstance(exact, Algebraic):
        raise InputError(f"Payoffs and probabilities must be rational, and {exact} is not.")
    return exact


def _subtree(action: object, child: object) -> Node:
    if not isinstance(child, Leaf | Chance | Decision):
        raise InputError(
            f'"{label_of(action)}" leads to {child!r}, which is not a node; '
            "use efg.leaf, efg.chance or efg.decision."
        )
    return child
