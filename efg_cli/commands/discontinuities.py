from typing import Annotated

import typer

from efg_cli.options import AsJson, GameName, Settings, TimeLimit
from efg_cli.output import say, say_json


def run(
    game: GameName,
    settings: Settings = None,
    over: Annotated[
        str | None,
        typer.Option(metavar="NAME=FROM:TO", help="Give curves over this range of a parameter."),
    ] = None,
    symbols: Annotated[
        str | None,
        typer.Option("--in", metavar="NAME,NAME", help="Give formulas in these parameters."),
    ] = None,
    fix: Annotated[
        list[str] | None,
        typer.Option(metavar="SET=ACTION", help="Fix a move of the player with p; repeatable."),
    ] = None,
    full: Annotated[bool, typer.Option("--full", help="List them all.")] = False,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Show where best responses change with the other player's one probability."""
    from efg_cli.loading import assignments, load
    from solvers.analysis.discontinuities import discontinuities

    ranges = assignments([over] if over else None)
    found = discontinuities(
        load(game, settings, list(ranges)),
        over=ranges,
        symbols=[name.strip() for name in symbols.split(",")] if symbols else (),
        fix=assignments(fix),
    )
    if as_json:
        say_json(found.to_json())
    else:
        say(found.summary(full=full))
