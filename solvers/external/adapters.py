"""The outside solvers: which games each applies to, and how much it can take."""

import math
from dataclasses import dataclass
from typing import Literal

from efg.model.game import Game
from efg.model.nodes import Leaf
from solvers.external.variants import Variant, Variants


@dataclass(frozen=True)
class Adapter:
    """One function of Gambit or OpenSpiel."""

    package: Literal["gambit", "openspiel"]
    task: str
    # The whole tree is too much for it beyond this many nodes, and so is the condensed one.
    comfortable_nodes: int
    # It is not even tried beyond so many actions, or cells of the normal form.
    max_actions: float = math.inf
    max_cells: float = math.inf
    needs: Literal["nothing", "two players", "constant sum", "zero sum"] = "nothing"

    @property
    def name(self) -> str:
        return f"{self.package}-{self.task.replace('_', '')}"

    @property
    def evaluates(self) -> bool:
        """Whether it judges our profile, rather than finding its own."""
        return self.task in ("payoff", "regret", "nash_conv")

    @property
    def modules(self) -> tuple[str, ...]:
        if self.package == "gambit":
            return ("pygambit",)
        return ("pyspiel", "cvxpy", "ecos") if self.task == "lp" else ("pyspiel",)

    def obstacle(self, game: Game) -> str | None:
        """Why it does not apply to the game, or None if it does."""
        if self.needs != "nothing" and len(game.players) != 2:
            return "it needs two players"
        if self.needs == "constant sum" and not game.constant_sum:
            return "it needs a constant sum"
        if self.needs == "zero sum" and not (game.constant_sum and _first_total(game) == 0):
            return "it needs a sum of zero"
        return None

    def variant(self, variants: Variants) -> Variant | None:
        """The fullest version of the game that it should manage; None if all are far too large."""
        chosen = None
        for variant in variants.shrinking(reducible=not self.evaluates):
            # Where dominance leaves no choice, there would be nothing to confirm.
            if variant.reduction and not variant.game.infosets():
                break
            actions = sum(len(infoset.actions) for infoset in variant.game.infosets())
            if actions <= self.max_actions and variant.cells <= self.max_cells:
                chosen = variant
                if variant.game.root.size <= self.comfortable_nodes:
                    break
        return chosen


def _first_total(game: Game) -> object:
    node = game.root
    while not isinstance(node, Leaf):
        node = node.children[0]
    return sum(node.payoffs)


# Those that judge our profile come first, so that a short time limit still lets them run.
ADAPTERS = (
    Adapter("openspiel", "nash_conv", 250_000),
    Adapter("gambit", "payoff", 20_000),
    Adapter("gambit", "regret", 500, max_cells=5_000),
    Adapter("gambit", "lp", 300, max_actions=1_500, needs="constant sum"),
    Adapter("gambit", "lcp", 300, max_actions=1_500, needs="two players"),
    Adapter("gambit", "enummixed", 50, max_cells=200, needs="two players"),
    Adapter("gambit", "enumpoly", 50, max_actions=24),
    Adapter("gambit", "logit", 300, max_actions=1_500),
    Adapter("openspiel", "lp", 10_000, max_actions=10_000, needs="zero sum"),
    Adapter("openspiel", "cfr", 1_000),
)
