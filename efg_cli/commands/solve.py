from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any

import typer

from efg_cli.options import AsJson, GameName, Settings, TimeLimit
from efg_cli.output import STOPPED, say, say_json, warn


def _option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


def run(
    game: GameName,
    settings: Settings = None,
    method: Annotated[
        str | None, _option("NAME", "lp, lemke, foster, barrier, logit or cfr.")
    ] = None,
    use_floats: Annotated[bool, typer.Option("--float", help="Skip exactness.")] = False,
    every: Annotated[bool, typer.Option("--all", help="Every equilibrium, as components.")] = False,
    pure: Annotated[bool, typer.Option("--pure", help="Every pure equilibrium.")] = False,
    subgame_perfect: Annotated[
        bool, typer.Option("--subgame-perfect", help="An equilibrium in every subgame.")
    ] = False,
    team: Annotated[
        str | None, _option("PLAYERS", "These players, as in 1,2, against the rest.")
    ] = None,
    coordination: Annotated[
        str | None, _option("KIND", "Of a team: correlated (default) or independent.")
    ] = None,
    rationality: Annotated[
        str | None,
        typer.Option(
            "--lambda",
            "--rationality",
            metavar="X",
            help="logit: the quantal response equilibrium at X.",
        ),
    ] = None,
    tolerance: Annotated[
        str | None, _option("X", "cfr: stop when the regrets sum to at most X.")
    ] = None,
    variant: Annotated[
        str | None, _option("NAME", "cfr: blend, cfr+, discounted or predictive.")
    ] = None,
    iterations: Annotated[int | None, _option("N", "cfr: stop after N iterations.")] = None,
    checkpoint: Annotated[Path | None, _option("FILE", "cfr: save the run, and resume it.")] = None,
    threads: Annotated[int | None, _option("N", "cfr: the number of threads.")] = None,
    full: Annotated[bool, typer.Option("--full", help="List every information set.")] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the strategies: .json or .csv."),
    ] = None,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Find an equilibrium, all of them, or what a team can guarantee."""
    import efg
    import solvers
    from efg_cli.loading import load
    from solvers.results.base import as_text, blocks_of
    from solvers.sequence_form.limits import built_for_exact_solving

    options: dict[str, Any] = {
        "method": method,
        "rationality": rationality,
        "tolerance": tolerance,
        "variant": variant,
        "iterations": iterations,
        "checkpoint": checkpoint,
        "threads": threads,
    }
    switches = {"float": use_floats, "subgame-perfect": subgame_perfect}
    single = [n for n, v in options.items() if v is not None] + [
        n for n, on in switches.items() if on
    ]
    listing = ["all"] * every + ["pure"] * pure
    _refuse_together(listing, single)
    _refuse_together(["team"] * (team is not None), listing + single + ["output"] * bool(output))
    if coordination is not None and team is None:
        raise efg.InputError("--coordination needs --team.")
    if output:
        from efg.formats.profile_files import profile_format

        profile_format(output)

    picks_a_method = use_floats or any(value is not None for value in options.values())
    with nullcontext() if picks_a_method else built_for_exact_solving():
        loaded = load(game, settings)
    result: solvers.Solution | solvers.TeamSolution
    if team is not None:
        kind = "correlated" if coordination is None else coordination
        result = solvers.solve_team(loaded, team, coordination=kind)
    elif listing:
        result = solvers.solve_all(loaded, pure=pure)
    else:
        result = solvers.solve(
            loaded, exact=not use_floats, subgame_perfect=subgame_perfect, **options
        )
    if as_json:
        say_json(result.to_json())
    else:
        say(as_text(blocks_of(result, full), "--full"))
    if output and isinstance(result, solvers.Solution) and result.equilibria:
        efg.write_profiles([equilibrium.profile for equilibrium in result.equilibria], output)
    if result.stopped:
        warn(result.stopped)
        raise typer.Exit(STOPPED)


def _refuse_together(first: list[str], second: list[str]) -> None:
    import efg

    if first and second:
        raise efg.InputError(f"--{first[0]} cannot be used with --{second[0]}.")
