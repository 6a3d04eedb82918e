from typing import Annotated

import typer

from efg_cli.options import AsJson, GameName, Settings, TimeLimit
from efg_cli.output import say, say_json


def run(
    game: GameName,
    names: Annotated[
        list[str], typer.Option("--in", metavar="NAMES", help="The parameters, as in decks,alpha.")
    ],
    settings: Settings = None,
    team: Annotated[
        str | None, typer.Option(metavar="PLAYERS", help="A correlated team, as in 1,2.")
    ] = None,
    full: Annotated[bool, typer.Option("--full", help="Print every move and condition.")] = False,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Give the equilibrium around the point set with -p as closed forms in several parameters."""
    from efg_cli.loading import load
    from solvers.parametric.formula import formula

    result = formula(load(game, settings), ",".join(names), team=team)
    if as_json:
        say_json(result.to_json())
    else:
        say(result.summary(full=full))
