"""The versions of a game that outside solvers get, from the whole tree to the smallest."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Literal

from efg.model.game import Game
from efg.model.profiles import Profile
from efg.model.strategies import count_pure
from solvers.external.condensing import condense
from solvers.sequence_form.reduction import Reduction, reduce


@dataclass(frozen=True)
class Variant:
    """A game that stands in for the original, and the way back."""

    name: Literal["whole", "condensed", "reduced"]
    game: Game
    original: Game
    reduction: Reduction | None = None

    @cached_property
    def cells(self) -> int:
        """The size of the reduced normal form."""
        form = self.game.sequence_form
        return prod(count_pure(form, seat) for seat in range(len(form.players)))

    def lift(self, profile: Profile) -> Profile:
        """A profile of this variant as one of the original."""
        if self.reduction is not None:
            profile = self.reduction.lift(transfer(profile, self.reduction.game))
        return transfer(profile, self.original)


def transfer(profile: Profile, game: Game) -> Profile:
    """The same moves in a game with fewer or more sets. At a new set, the first action."""
    known = {(s.player, s.label): list(profile[s].values()) for s in profile.game.infosets()}
    rows = [
        [
            known.get((player, s.label)) or [int(n == 0) for n in range(len(s.actions))]
            for s in game.infosets(player)
        ]
        for player in game.players
    ]
    return Profile.from_distributions(game, rows)


class Variants:
    """Each variant of a game, built when it is first needed."""

    def __init__(self, game: Game) -> None:
        self._whole = Variant("whole", game, game)

    @cached_property
    def _condensed(self) -> Variant:
        return Variant("condensed", condense(self._whole.game), self._whole.game)

    @cached_property
    def _reduced(self) -> Variant:
        reduction = reduce(self._condensed.game)
        return Variant("reduced", condense(reduction.game), self._whole.game, reduction)

    def shrinking(self, *, reducible: bool) -> Iterator[Variant]:
        yield self._whole
        yield self._condensed
        if reducible:
            yield self._reduced
