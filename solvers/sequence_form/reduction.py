"""A game without its dominated actions."""

from functools import cached_property

from efg.errors import InputError
from efg.model.game import Game
from efg.model.infosets import InfoSet
from efg.model.nodes import Chance, Decision, Node
from efg.model.profiles import Profile
from efg.model.traversal import fold
from efg.progress import collector_paused
from solvers.sequence_form.dominance import undominated
from solvers.sequence_form.restriction import Restriction


class Reduction:
    """What iterated dominance leaves of a game. Make one with `reduce`."""

    def __init__(self, original: Game, strict: bool) -> None:
        original.require_values()
        self._original = original
        form = original.sequence_form
        self._restriction = Restriction(form, undominated(form, strict=strict))
        self._kept = {
            (h.infoset.player, h.infoset.label): tuple(
                action for s, action in zip(h.sequences, h.actions, strict=True) if s in kept
            )
            for sets, kept in zip(form.decision_points, self._restriction.kept, strict=True)
            for h in sets
        }

    @property
    def removed(self) -> tuple[tuple[InfoSet, str], ...]:
        """The dominated actions, with their sets."""
        return tuple(
            (infoset, action)
            for infoset in self._original.infosets()
            for action in infoset.actions
            if action not in self._kept[infoset.player, infoset.label]
        )

    def open_infosets(self, player: str | int) -> tuple[InfoSet, ...]:
        """The player's sets that can still be reached and still offer a choice."""
        sets = self._restriction.form.decision_points[self._original.seat(player)]
        return tuple(h.infoset for h in sets)

    @cached_property
    def game(self) -> Game:
        """The tree without the dominated actions; a set with one action left is no decision."""

        def prune(node: Node, children: list[Node]) -> Node:
            if not node.decisions:
                return node
            if isinstance(node, Chance):
                return Chance(node.actions, tuple(children), node.probabilities)
            assert isinstance(node, Decision)
            kept = self._kept[node.player, node.infoset]
            below = tuple(children[node.actions.index(action)] for action in kept)
            named = tuple(pair for pair in node.coefficients if pair[0] in kept)
            return (
                Decision(kept, below, node.player, node.infoset, named) if below[1:] else below[0]
            )

        original = self._original
        with collector_paused():
            return Game(original.players, fold(original.root, prune), title=original.title)

    def lift(self, profile: Profile) -> Profile:
        """A profile of the reduced game as one of the original; equilibria stay equilibria."""
        if profile.game.infosets() != self.game.infosets():
            raise InputError("Only a profile of the reduced game can be lifted.")
        odds = {(s.player, s.label): profile[s] for s in profile.game.infosets()}

        def row(infoset: InfoSet) -> list[object]:
            key = infoset.player, infoset.label
            given = odds.get(key) or {self._kept[key][0]: 1}
            return [given.get(action, 0) for action in infoset.actions]

        original = self._original
        rows = [[row(infoset) for infoset in original.infosets(p)] for p in original.players]
        return Profile.from_distributions(original, rows)


def reduce(game: Game, *, strict: bool = False) -> Reduction:
    """Remove dominated actions, again and again until none is found.

    Every equilibrium of the result is one of the game. With `strict`, none is lost either.
    """
    return Reduction(game, strict)
