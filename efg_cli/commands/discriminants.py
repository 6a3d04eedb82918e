from typing import Annotated

import typer

from efg_cli.options import AsJson, GameName, Settings, TimeLimit
from efg_cli.output import CHECK_FAILED, say, say_json


def _names(flag: str, text: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(flag, metavar="NAME,…", help=text)
    return option


def run(
    game: GameName,
    settings: Settings = None,
    symbolic: Annotated[
        list[str] | None, _names("--symbolic", "Keep these parameters as symbols.")
    ] = None,
    given: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE,…", help="Put in known coefficients; repeatable."),
    ] = None,
    profile: Annotated[
        str | None,
        typer.Option(
            "--at",
            "--profile",
            metavar="PROFILE",
            help="Test condition (C) at a profile, as `efg check` reads it.",
        ),
    ] = None,
    scale: Annotated[str, typer.Option(metavar="X", help="Multiply each derivative by X.")] = "1",
    only: Annotated[list[str] | None, _names("--only", "Show only these coefficients.")] = None,
    payoffs: Annotated[bool, typer.Option("--payoffs", help="Show the payoffs too.")] = False,
    full: Annotated[bool, typer.Option("--full", help="Leave nothing out.")] = False,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Show the payoffs' derivatives in the behavior coefficients; exit 1 if (C) fails."""
    import efg
    from efg_cli.loading import assignments, load
    from solvers.analysis.discriminants import discriminants

    def items(options: list[str] | None) -> list[str]:
        return [item.strip() for option in options or () for item in option.split(",")]

    loaded, at = load(game, settings, items(symbolic)), None
    if profile is not None:
        at, *others = efg.read_profiles(loaded, "/dev/stdin" if profile == "-" else profile)
        if others:
            raise efg.InputError(f"{profile} holds {len(others) + 1} profiles; give one.")
    result = discriminants(
        loaded, given=assignments(items(given)), profile=at, scale=scale, only=items(only) or None
    )
    if as_json:
        say_json(result.to_json())
    else:
        say(result.summary(full=full, payoffs=payoffs))
    if result.violations:
        raise typer.Exit(CHECK_FAILED)
