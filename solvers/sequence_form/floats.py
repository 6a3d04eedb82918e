"""Between exact games and floats: payoffs that suit them, and behaviors that check fast."""

from collections.abc import Sequence
from dataclasses import replace
from operator import sub

from efg.model.game import Game
from efg.model.nodes import Leaf, Node
from efg.model.sequence_form import SequenceForm, Vector
from efg.model.traversal import distinct_nodes, fold

_GRID = 2.0**53


def float_behavior(form: SequenceForm, seat: int, weights: Sequence[float]) -> Vector:
    """Play each set in proportion to the weights, such as a plan that is slightly infeasible.

    The probabilities are multiples of 2⁻⁵³ and sum to exactly 1. Otherwise each set would bring a
    denominator of its own into the exact check, which would take longer than solving.
    """
    behavior = [1.0] * len(weights)
    for h in form.decision_points[seat]:
        start, stop = h.sequences.start, h.sequences.stop
        own = [weight if weight > 0 else 0.0 for weight in weights[start:stop]]
        if not (total := sum(own)):
            own, total = [1.0] * len(own), len(own)
        units = [int(weight / total * _GRID) for weight in own]
        units[units.index(max(units))] += int(_GRID) - sum(units)
        behavior[start:stop] = [unit / _GRID for unit in units]
    return behavior


# A constant is large if it is so many times every difference from it.
_LARGE = 100


def centred(game: Game) -> Game:
    """The game less any constant that would use up a float's digits; nearly always itself."""
    leaves = (node for node in distinct_nodes(game.root) if isinstance(node, Leaf))
    offsets = list(next(leaves).payoffs)
    for leaf in leaves:
        offsets = [
            offset if _LARGE * abs(payoff - offset) <= abs(offset) else 0
            for payoff, offset in zip(leaf.payoffs, offsets, strict=True)
        ]
        if not any(offsets):
            return game

    def shifted(node: Node, children: list[Node]) -> Node:
        if isinstance(node, Leaf):
            return Leaf(tuple(map(sub, node.payoffs, offsets)))
        return replace(node, children=tuple(children))

    return Game(game.players, fold(game.root, shifted))
