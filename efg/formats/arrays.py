"""Games in strategic form, as trees in which nobody sees the others' moves."""

from collections.abc import Sequence
from typing import Any

from efg.errors import InputError
from efg.formats.labelling import distinct
from efg.model.game import Game, player_names
from efg.model.labels import label_of
from efg.model.nodes import Decision, Leaf, Node, game_number
from efg.progress import collector_paused

# The label of each player's only information set.
STRATEGY = "strategy"


def from_arrays(
    *payoffs: Any,
    players: Sequence[str] | None = None,
    strategies: Sequence[Sequence[object]] | None = None,
    title: str = "",
) -> Game:
    """A simultaneous game from arrays of payoffs.

    Args:
        payoffs: One array per player, each with one axis per player. A single matrix is the row
            player's in a zero-sum game.
        players: The players' names; by default "Player 1" and so on.
        strategies: For each player, the strategies' labels; by default "1", "2" and so on.
        title: The game's title.

    Returns:
        A tree in which each player has one information set, labelled "strategy".

    >>> solvers.solve(efg.from_arrays([[2, -1], [-1, 1]])).payoffs
    (Fraction(1, 5), Fraction(-1, 5))
    """
    import numpy as np

    # Nested lists become objects, so that long integers and fractions are not cast to floats.
    try:
        arrays = [
            np.asarray(table, dtype=None if isinstance(table, np.ndarray) else object)
            for table in payoffs
        ]
    except ValueError:
        raise InputError("The rows of a payoff array must have the same length.") from None
    shapes = [array.shape for array in arrays]
    zero_sum = len(shapes) == 1 and len(shapes[0]) == 2
    if len(set(shapes)) != 1 or 0 in shapes[0] or not (zero_sum or len(shapes[0]) == len(shapes)):
        raise InputError(
            "Give one payoff array per player, all of one shape with an axis per player and "
            f"no empty one; these have the shapes {', '.join(map(str, shapes)) or 'none'}."
        )
    shape = shapes[0]
    numbered = [f"Player {n + 1}" for n in range(len(shape))]
    names = player_names(numbered if players is None else players)
    if len(names) != len(shape):
        raise InputError(f"The arrays are for {len(shape)} player(s), not {len(names)}.")
    axes = [[""] * size for size in shape] if strategies is None else strategies
    if tuple(map(len, axes)) != shape:
        raise InputError(f"Give one label per strategy: the arrays have the shape {shape}.")
    with collector_paused():
        columns = [[game_number(value) for value in array.flatten("F")] for array in arrays]
        if zero_sum:
            columns.append([-value for value in columns[0]])
        cells = [Leaf(cell) for cell in zip(*columns, strict=True)]
        return simultaneous(names, [list(map(label_of, axis)) for axis in axes], cells, title)


def simultaneous(
    players: Sequence[str], strategies: Sequence[Sequence[str]], cells: Sequence[Leaf], title: str
) -> Game:
    """The game with these cells, in which the first player's strategy changes fastest."""
    level: Sequence[Node] = cells
    for player, labels in zip(reversed(players), reversed(strategies), strict=True):
        actions, stride = distinct(labels), len(level) // len(labels)
        level = [
            Decision(actions, tuple(level[n::stride]), player, STRATEGY) for n in range(stride)
        ]
    return Game(players, level[0], title=title)
