from typing import Annotated

import typer

from efg_cli.options import AsJson, GameName, Settings, TimeLimit
from efg_cli.output import CHECK_FAILED, STOPPED, say, say_json, warn


def run(
    game: GameName,
    profile: Annotated[
        str | None,
        typer.Argument(
            metavar="[PROFILE]",
            help='A file as for `efg check`, or "uniform". By default, an equilibrium.',
        ),
    ] = None,
    settings: Settings = None,
    plays: Annotated[int, typer.Option(metavar="N", help="How many plays.")] = 1_000_000,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed, the same plays.")] = 0,
    confidence: Annotated[str, typer.Option(metavar="X", help="Of the intervals.")] = "95%",
    examples: Annotated[int, typer.Option(metavar="N", help="Show N plays move by move.")] = 0,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Play a profile at random, and show the mean payoffs beside the exact ones."""
    import solvers
    from efg_cli.loading import choose_profile, load

    played = load(game, settings)
    chosen, stopped = choose_profile(played, profile)
    simulation = solvers.simulate(
        played, chosen, plays=plays, seed=seed, confidence=confidence, examples=examples
    )
    if as_json:
        say_json(simulation.to_json())
    else:
        say(simulation)
    if not simulation.agrees:
        raise typer.Exit(CHECK_FAILED)
    if stopped:
        warn(stopped)
        raise typer.Exit(STOPPED)
