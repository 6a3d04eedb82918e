"""Information sets and their behavior coefficients."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from efg.errors import InputError, listing


@dataclass(frozen=True, slots=True)
class InfoSet:
    """Decision nodes that their player cannot tell apart.

    Attributes:
        player: The name of the player who moves.
        label: The set's name, unique among that player's.
        actions: The labels of the actions.
        seat: The player's position, from 0.
        index: The set's position among that player's, from 0.
        named: Pairs of an action and the name that the author gave its probability.
    """

    player: str
    label: str
    actions: tuple[str, ...]
    seat: int = field(repr=False)
    index: int = field(repr=False)
    named: tuple[tuple[str, str], ...] = field(default=(), repr=False)

    @property
    def coefficients(self) -> tuple["Coefficient", ...]:
        """One per action. Those that the author did not name are x{player}_{set}_{action}."""
        names = dict(self.named)
        return tuple(
            Coefficient(names.get(action, f"x{self.seat + 1}_{self.index + 1}_{n}"), self, action)
            for n, action in enumerate(self.actions, 1)
        )

    @property
    def base_action(self) -> str:
        """The action that takes the probability the others leave: the first without a name."""
        names = dict(self.named)
        return next((action for action in self.actions if action not in names), self.actions[0])

    def __str__(self) -> str:
        return f'{self.player}\'s set "{self.label}"'


@dataclass(frozen=True, slots=True)
class Coefficient:
    """A behavior probability: that of an action at an information set.

    Attributes:
        name: The author's name for it, or else one such as x1_2_1.
        infoset, action: The move whose probability it is.
    """

    name: str
    infoset: InfoSet
    action: str

    @property
    def symbol(self) -> Any:
        """The SymPy symbol of that name."""
        import sympy

        return sympy.Symbol(self.name)


def require_actions(infoset: InfoSet, actions: Iterable[str]) -> None:
    """Raise unless the set offers all these actions."""
    for action in actions:
        if action not in infoset.actions:
            raise InputError(f'{infoset} has no action "{action}"; use {listing(infoset.actions)}.')
