from pathlib import Path
from typing import Annotated

import typer

from efg_cli.options import AsJson, GameName, Settings, TimeLimit
from efg_cli.output import STOPPED, say, say_json, warn


def run(
    game: GameName,
    over: Annotated[
        list[str], typer.Option(metavar="NAME=LO:HI", help="The parameter and its interval.")
    ],
    settings: Settings = None,
    team: Annotated[
        str | None,
        typer.Option(metavar="PLAYERS", help="These players, as in 1,2, against the rest."),
    ] = None,
    coordination: Annotated[
        str | None,
        typer.Option(metavar="KIND", help="Of a team: correlated (default) or independent."),
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Every equilibrium, not just one.")] = False,
    families: Annotated[
        bool, typer.Option("--families", help="Describe the equilibria where play jumps.")
    ] = False,
    full: Annotated[bool, typer.Option("--full", help="Print every piece and formula.")] = False,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Save as .json, .csv or .tex; repeatable."
        ),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the curves: .svg, .png, .pdf or .tex.")
    ] = None,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Solve a game for every value of a parameter, as a piecewise closed form."""
    import efg
    import solvers
    from efg.drawing.picture import format_of
    from efg.progress import overtime
    from efg_cli.loading import assignments, load
    from solvers.parametric.output.exports import sweep_format
    from solvers.parametric.output.json_format import SWEEP_VERSION

    name, equals, interval = (part.strip() for part in over[0].partition("="))
    ends = [end.strip() for end in interval.split(":")]
    if over[1:]:
        raise efg.InputError(
            "A sweep is over one parameter; for more, see efg formula or efg grid."
        )
    if not (name and equals) or len(ends) != 2 or not all(ends):
        raise efg.InputError(f'Write --over as NAME=LO:HI, like theta=0:1/2, not "{over[0]}".')
    if name in assignments(settings):
        raise efg.InputError(f"{name} is swept, so it cannot also be set with -p.")
    if coordination is not None and team is None:
        raise efg.InputError("--coordination needs --team.")
    if families and team is not None:
        raise efg.InputError("--families cannot be used with --team.")
    # A long run should not end at a name that cannot be written.
    for path in outputs or ():
        sweep_format(path)
    if plot:
        format_of(plot)
    for path in filter(None, [*(outputs or ()), plot]):
        if not path.parent.is_dir():
            raise efg.InputError(f"Cannot write {path}: there is no folder {path.parent}.")

    try:
        loaded = load(game, settings, symbolic=[name])
    except efg.LimitError as error:
        if as_json:
            nothing = {"parameter": name, "complete": False, "stopped": str(error), "pieces": []}
            say_json({"version": SWEEP_VERSION, **nothing})
        raise
    result = solvers.sweep(
        loaded,
        name,
        *ends,
        team=team,
        coordination="correlated" if coordination is None else coordination,
        all_equilibria=every,
    )
    jumps = [piece.low for piece in result.pieces if piece.jump and families and result.complete]
    with overtime():
        found = [result.continuum_at(point) for point in dict.fromkeys(jumps)]
        if as_json:
            more = {"families": [family.to_json() for family in found]} if families else {}
            say_json(result.to_json() | more)
        else:
            say(result.summary(full=full), *found)
        # With nothing found, files from an earlier run are worth more.
        for path in (outputs or ()) if result.pieces else ():
            result.save(path)
        if plot and result.pieces:
            solvers.plot(result, plot)
    if result.stopped:
        warn(result.stopped)
        raise typer.Exit(STOPPED)
