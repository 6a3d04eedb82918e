"""Which refinements each component of the Nash equilibria holds."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from efg.model.summaries import SCREEN_ROWS
from efg.text.tables import Table, cut

YES, NO, UNDECIDED = "yes", "no", "undecided"


@dataclass(frozen=True)
class Component:
    """Whether a component holds an equilibrium of each kind: "yes", "no" or "undecided".

    Yes and no are proved of the whole component, with every way to play off the path.

    Attributes:
        component: Its number, as in `Equilibrium.component`.
        subgame_perfect, sequential: Whether it holds an equilibrium of that kind.
        intuitive: In a signalling game, whether it holds a sequential equilibrium that passes Cho
            and Kreps's intuitive criterion; in other games None.
    """

    component: int
    subgame_perfect: str
    sequential: str
    intuitive: str | None = None

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def component_table(components: Sequence[Component], full: bool) -> Table:
    shown, more = cut(components, None if full else SCREEN_ROWS)
    width = 3 if components[0].intuitive is None else 4
    columns = ("component", "subgame-perfect", "sequential", "intuitive criterion")[:width]
    rows = tuple(
        (str(c.component), c.subgame_perfect, c.sequential, c.intuitive or "")[:width]
        for c in shown
    )
    return Table("Does the component hold such an equilibrium?", columns, rows, more)
