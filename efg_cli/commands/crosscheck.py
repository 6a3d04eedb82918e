from typing import Annotated

import typer

from efg_cli.options import AsJson, GameName, Settings, TimeLimit
from efg_cli.output import CHECK_FAILED, STOPPED, say, say_json


def run(
    game: GameName,
    settings: Settings = None,
    profile: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Take this file's first profile instead of solving."),
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A solver such as gambit-lp, or a package; repeatable."),
    ] = None,
    seconds_each: Annotated[
        float, typer.Option(metavar="SECONDS", help="The time limit of each outside solver.")
    ] = 15,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Show our result beside Gambit's and OpenSpiel's; exit 1 on disagreement."""
    from efg.formats.profile_files import read_profiles
    from efg_cli.loading import load
    from solvers.external.crosscheck import crosscheck

    loaded = load(game, settings)
    ours = None if profile is None else read_profiles(loaded, profile)[0]
    names = [name.strip() for listed in only or () for name in listed.split(",")]
    result = crosscheck(loaded, ours, only=names, seconds_each=seconds_each)
    if as_json:
        say_json(result.to_json())
    else:
        say(result)
    if not result.confirmed:
        raise typer.Exit(CHECK_FAILED if result.disagreements else STOPPED)
