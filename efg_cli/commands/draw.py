from pathlib import Path
from typing import Annotated, Any

import typer

from efg_cli.options import AsJson, GameName, Output, Settings, TimeLimit
from efg_cli.output import STOPPED, say, say_json, warn

_PROFILE = ("equilibrium", "profile", "float")
_SWEEP = ("over", "sweep", "team", "coordination", "all")
# The options that each kind takes.
_KINDS = {
    "tree": (*_PROFILE, "depth", "history", "symbolic"),
    "strategy": (*_PROFILE, "team", "coordination"),
    "table": (*_PROFILE, "team", "coordination", "full"),
    "sweep": (*_SWEEP, "show"),
    "coefficients": (*_SWEEP, "show"),
    "payoffs": _SWEEP,
    "gap": ("over", "team"),
    "discontinuities": ("over", "fix"),
    "triangle": ("equilibrium", "float", "all"),
    "convergence": ("tolerance",),
}
_RIVALS = (
    ("profile", "equilibrium"),
    *(("profile", other) for other in ("float", "team")),
    *(("float", other) for other in ("team", "all")),
    *(("sweep", other) for other in ("over", "team", "all")),
)


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def run(
    game: GameName,
    output: Output,
    settings: Settings = None,
    kind: Annotated[
        str | None, _option("NAME", f"{', '.join(_KINDS)}. By default the tree, or a sweep.")
    ] = None,
    equilibrium: Annotated[
        bool, typer.Option("--equilibrium", help="Put an equilibrium on the tree's edges.")
    ] = False,
    profile: Annotated[str | None, _option("FILE", "Show this profile instead.")] = None,
    use_floats: Annotated[bool, typer.Option("--float", help="Solve without exactness.")] = False,
    depth: Annotated[int | None, _option("N", "Cut the tree after N moves.")] = None,
    history: Annotated[
        list[str] | None, _option("MOVES", "Start the tree after these, as in 0,1,bet.")
    ] = None,
    symbolic: Annotated[
        list[str] | None, _option("NAME", "Leave a parameter as a symbol; repeatable.")
    ] = None,
    over: Annotated[str | None, _option("NAME=FROM:TO", "Plot against this parameter.")] = None,
    sweep: Annotated[Path | None, _option("FILE", "Plot a sweep saved by `efg sweep`.")] = None,
    team: Annotated[str | None, _option("PLAYERS", "Solve for this team, as in 1,2.")] = None,
    coordination: Annotated[
        str | None, _option("KIND", "Of the team: correlated (default) or independent.")
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Plot every equilibrium.")] = False,
    show: Annotated[
        list[str] | None, _option("NAME", "A coefficient or player to plot; repeatable.")
    ] = None,
    fix: Annotated[
        list[str] | None, _option("SET=ACTION", "As for `efg discontinuities`; repeatable.")
    ] = None,
    tolerance: Annotated[str | None, _option("X", "Run CFR down to this sum of regrets.")] = None,
    full: Annotated[bool, typer.Option("--full", help="List every set in a table.")] = False,
    time_limit: TimeLimit = None,
    as_json: AsJson = False,
) -> None:
    """Draw the tree or a plot (.svg, .png, .pdf, .tex, .tikz), or write tables (.md, .tex)."""
    from efg.drawing.picture import FORMATS, format_of
    from efg.errors import InputError
    from efg_cli.loading import assignments, load
    from efg_cli.pictures import make_picture
    from solvers.reports.tables import TABLE_FORMATS

    options = {
        "equilibrium": equilibrium,
        "profile": profile,
        "float": use_floats,
        "depth": depth,
        "history": history,
        "symbolic": symbolic,
        "over": over,
        "sweep": sweep,
        "team": team,
        "coordination": coordination,
        "all": every,
        "show": show,
        "fix": fix,
        "tolerance": tolerance,
        "full": full,
    }
    given = {name: v for name, v in options.items() if v is not None and v is not False}
    kind = kind or ("sweep" if over or sweep else "tree")
    _require_fitting(kind, set(given))
    format_of(output, TABLE_FORMATS if kind == "table" else FORMATS)
    swept = list(assignments([over])) if over and "=" in over else []
    for name in assignments(settings).keys() & {*swept, *(symbolic or ())}:
        raise InputError(f"{name} stays a symbol here, so it cannot also be set with -p.")
    notes, stopped = make_picture(load(game, settings, symbolic or swept), output, kind, given)
    if as_json:
        say_json({"file": str(output), "kind": kind, "notes": list(notes), "stopped": stopped})
    else:
        say("\n".join([f"Wrote {output}.", *notes]))
    if stopped:
        warn(stopped)
        raise typer.Exit(STOPPED)


def _require_fitting(kind: str, given: set[str]) -> None:
    from efg.errors import InputError, listing

    if kind not in _KINDS:
        raise InputError(f'There is no kind "{kind}"; use one of {listing(_KINDS)}.')
    if strangers := sorted(given - set(_KINDS[kind])):
        raise InputError(f"--{strangers[0]} does not apply to --kind {kind}.")
    for one, other in _RIVALS:
        if {one, other} <= given:
            raise InputError(f"Give either --{one} or --{other}, not both.")
    if "over" in _KINDS[kind] and not given & {"over", "sweep"}:
        raise InputError(f"--kind {kind} needs a range, as in --over theta=0:1/2.")
    if (kind == "gap" or "coordination" in given) and "team" not in given:
        raise InputError(f"{'--kind gap' if kind == 'gap' else '--coordination'} needs --team.")
