"""What a player has seen so far, and the information set that follows from it."""

from __future__ import annotations

from typing import NamedTuple

from efg.errors import InputError, listing, where
from efg.model.labels import unused
from efg.model.nodes import History


class Declared(NamedTuple):
    """An information set as the rules first declared it."""

    label: str
    given_label: str | None
    actions: tuple[str, ...]
    history: History


class Trail(dict[tuple[str | None, str], "Trail"]):
    """A sequence of observations. Equal sequences of one player are the same object.

    `trail[mover, text]` is the trail after seeing a move or, with no mover, a card or announcement.
    """

    __slots__ = ("_before", "_text", "declared")

    def __init__(self, before: Trail | None = None, text: str = "") -> None:
        self._before = before
        self._text = text
        self.declared: Declared | None = None

    def __missing__(self, sight: tuple[str | None, str]) -> Trail:
        trail = self[sight] = Trail(self, sight[1])
        return trail

    def __str__(self) -> str:
        texts, trail = [], self
        while trail._before is not None:
            texts.append(trail._text)
            trail = trail._before
        return " ".join(reversed(texts)) or "start"


class Knowledge:
    """One player's trails, and the labels of the sets found so far."""

    def __init__(self, player: str) -> None:
        self._player = player
        self._labels: dict[str, Declared] = {}
        self.blank = Trail()
        self.sequences = 0

    def declare(
        self, trail: Trail, label: str | None, actions: tuple[str, ...], history: History
    ) -> Declared:
        """Make the trail an information set, at the first decision that follows it."""
        if label in self._labels:
            raise InputError(
                f'{self._player} can tell this decision from the one labelled "{label}" '
                f"{where(self._labels[label].history)}. Give it another label, or use play.forget "
                "to make the two one set."
            )
        self.sequences += len(actions)
        text = unused(str(trail), self._labels) if label is None else label
        trail.declared = self._labels[text] = Declared(text, label, actions, history)
        return trail.declared

    def mismatch(self, first: Declared, label: str | None, actions: tuple[str, ...]) -> InputError:
        """The error for a decision that disagrees with the first one of its set."""
        difference = (
            f"the actions are {listing(actions)} here and {listing(first.actions)} there"
            if actions != first.actions
            else f'the label is "{label}" here and "{first.given_label}" there'
        )
        return InputError(
            f"{self._player} has seen the same as {where(first.history)}, but {difference}. "
            f"Make them the same, or use play.tell to let {self._player} know the difference."
        )
