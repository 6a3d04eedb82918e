"""Information sets and their behavior coefficients."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, slots=True)
class InfoSet:
    """Decision nodes that their player cannot tell apart.

    `seat` is the player's position and `index` the set's among that player's, both from 0.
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
    """The probability of an action at an information set."""

    name: str
    infoset: InfoSet
    action: str

    @property
    def symbol(self) -> Any:
        """The SymPy symbol of that name."""
        import sympy

        return sympy.Symbol(self.name)
