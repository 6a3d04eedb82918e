from typing import Annotated

import typer

from efg_cli.options import AsJson, GameName, Settings, TimeLimit
from efg_cli.output import CHECK_FAILED, STOPPED, say, say_json


def run(
    game: GameName,
    profile: Annotated[
        str,
        typer.Argument(
            metavar="PROFILE",
            help="A file of JSON, CSV or Gambit's output; - for standard input; or a line NE,….",
        ),
    ],
    settings: Settings = None,
    tolerance: Annotated[
        str | None,
        typer.Option(
            metavar="X",
            help="The largest regret to accept. By default 0, or for a profile of floats a "
            "millionth of the range of the payoffs.",
        ),
    ] = None,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Show a profile's payoffs, regrets and best deviation; exit 1 if it is no equilibrium."""
    from efg_cli.loading import load
    from solvers.verify.profile_files import check_file

    source = "/dev/stdin" if profile == "-" else profile
    checked = check_file(load(game, settings), source, tolerance=tolerance)
    if as_json:
        say_json(checked.to_json())
    else:
        say(checked)
    if not checked.is_equilibrium:
        raise typer.Exit(STOPPED if checked.is_equilibrium is None else CHECK_FAILED)
