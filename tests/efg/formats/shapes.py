"""What the tests of files share."""

import efg


def shape(game):
    """Everything that a file keeps of a game."""
    nodes = [
        (
            history,
            getattr(node, "payoffs", None),
            getattr(node, "probabilities", None),
            (node.player, node.infoset) if isinstance(node, efg.Decision) else None,
        )
        for history, node in game.walk()
    ]
    return game.players, game.infosets(), nodes
