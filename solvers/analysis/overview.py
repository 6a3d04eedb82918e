"""A game's sizes, recall and parameters, and what dominance removes."""

from dataclasses import dataclass
from typing import Any

from efg.model.game import Game
from efg.model.nodes import Node
from efg.model.normal_form import count_text
from efg.model.strategies import count_pure
from efg.model.summaries import heading
from efg.model.traversal import fold
from efg.text.tables import Table
from solvers.sequence_form.reduction import reduce


@dataclass(frozen=True)
class Overview:
    """Counts by player. Those that need perfect recall or set parameters may be None."""

    game: Game
    nodes: int
    plays: int
    depth: int
    infosets: tuple[int, ...]
    sequences: tuple[int, ...] | None
    pure_strategies: tuple[int, ...] | None
    dominated_actions: tuple[int, ...] | None
    open_infosets: tuple[int, ...] | None

    def __str__(self) -> str:
        game = self.game
        counts = {
            "information sets": self.infosets,
            "sequences": self.sequences,
            "reduced pure strategies": self.pure_strategies,
            "dominated actions": self.dominated_actions,
            "sets open after dominance": self.open_infosets,
        }
        rows = tuple((name, *map(count_text, row)) for name, row in counts.items() if row)
        lines = [
            heading(game),
            f"Nodes {count_text(self.nodes)}, plays {count_text(self.plays)}, depth {self.depth}.",
            "Constant sum." if game.constant_sum else "General sum.",
            "Perfect recall."
            if game.perfect_recall
            else f"Imperfect recall: {game.recall_failure}",
            *(f"Parameter {name} is {p.range}." for name, p in game.parameters.items()),
        ]
        return "\n".join([*lines, "", str(Table("By player", ("", *game.players), rows))])

    def to_json(self) -> dict[str, Any]:
        """What `efg info --json` prints."""
        game = self.game
        return {
            "title": game.title,
            "players": list(game.players),
            "parameters": {
                name: {
                    "value": None if (v := game.settings.get(name)) is None else str(v),
                    "range": parameter.range,
                }
                for name, parameter in game.parameters.items()
            },
            "nodes": self.nodes,
            "plays": self.plays,
            "depth": self.depth,
            "constant_sum": game.constant_sum,
            "perfect_recall": game.perfect_recall,
            "recall_failure": game.recall_failure,
            "infosets": list(self.infosets),
            "sequences": self.sequences and list(self.sequences),
            "pure_strategies": self.pure_strategies and list(map(count_text, self.pure_strategies)),
            "dominated_actions": self.dominated_actions and list(self.dominated_actions),
            "open_infosets": self.open_infosets and list(self.open_infosets),
        }


def info(game: Game) -> Overview:
    """Describe a game."""
    plays, depth = fold(game.root, _plays_and_depth)
    sequences = strategies = dominated = still_open = None
    if game.perfect_recall:
        form = game.sequence_form
        sequences = form.sizes
        strategies = tuple(count_pure(form, seat) for seat in range(len(game.players)))
    if game.perfect_recall and not game.unset:
        reduction = reduce(game)
        owners = [infoset.player for infoset, _ in reduction.removed]
        dominated = tuple(owners.count(player) for player in game.players)
        still_open = tuple(len(reduction.open_infosets(player)) for player in game.players)
    infosets = tuple(len(game.infosets(player)) for player in game.players)
    return Overview(
        game, game.root.size, plays, depth, infosets, sequences, strategies, dominated, still_open
    )


def _plays_and_depth(_: Node, below: list[tuple[int, int]]) -> tuple[int, int]:
    if not below:
        return 1, 0
    plays, depths = zip(*below, strict=True)
    return sum(plays), 1 + max(depths)
