from pathlib import Path
from typing import Annotated

import typer

from efg_cli.options import AsJson, GameName, Output, Settings, TimeLimit
from efg_cli.output import STOPPED, say, say_json, warn


def run(
    game: GameName,
    output: Output,
    settings: Settings = None,
    over: Annotated[
        str | None, typer.Option(metavar="NAME=FROM:TO", help="Add a sweep, with a slider.")
    ] = None,
    sweep: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Add a sweep saved by `efg sweep`.")
    ] = None,
    team: Annotated[
        str | None, typer.Option(metavar="PLAYERS", help="Solve for this team, as in 1,2.")
    ] = None,
    coordination: Annotated[
        str | None, typer.Option(metavar="KIND", help="Of the team: correlated or independent.")
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Show every equilibrium.")] = False,
    method: Annotated[str | None, typer.Option(metavar="NAME", help="As for `efg solve`.")] = None,
    use_floats: Annotated[bool, typer.Option("--float", help="Solve without exactness.")] = False,
    coalitions: Annotated[
        bool, typer.Option("--coalitions", help="Add the characteristic function.")
    ] = False,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Write one self-contained HTML page with the game, its solution and pictures."""
    import efg
    import solvers
    from efg.drawing.picture import format_of
    from efg_cli.loading import assignments, load
    from solvers.reports.report import REPORT_FORMATS, report

    if over and sweep:
        raise efg.InputError("Give either --over or --sweep, not both.")
    if sum(map(bool, (team, every, method or use_floats))) > 1:
        raise efg.InputError("Give only one of --team, --all, and --method or --float.")
    if coordination and not team:
        raise efg.InputError("--coordination needs --team.")
    format_of(output, REPORT_FORMATS)
    shown = load(game, settings)
    solution = None
    if every:
        solution = solvers.solve_all(shown)
    elif method or use_floats:
        solution = solvers.solve(shown, method=method, exact=not use_floats)
    written = report(
        shown,
        output,
        over=solvers.Sweep.open(sweep, shown) if sweep else assignments([over]) if over else None,
        team=team,
        coordination=coordination or "correlated",
        solution=solution,
        coalitions=solvers.coalitions(shown) if coalitions else None,
    )
    if as_json:
        say_json({"file": str(output), **written.to_json()})
    else:
        say(f"Wrote {output}.\n{written}")
    if written.stopped:
        warn(written.stopped)
        raise typer.Exit(STOPPED)
