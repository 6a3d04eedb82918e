from itertools import chain
from typing import Annotated

import typer

from efg_cli import options as shared
from efg_cli.options import flags_given, option, split_commas, switch
from efg_cli.output import emit

DRAW_VERSION = 1

_PROFILE = ("equilibrium", "profile", "float", "concept")
_SWEEP = ("over", "sweep", "team", "coordination", "all", "concept")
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
    "triangle": ("equilibrium", "float", "all", "concept"),
    "convergence": ("tolerance",),
}
_RIVALS = (
    ("profile", "equilibrium"),
    *(("profile", other) for other in ("float", "team", "concept")),
    ("concept", "team"),
    *(("float", other) for other in ("team", "all")),
    *(("sweep", other) for other in ("over", "team", "all", "concept")),
)


def run(
    context: typer.Context,
    game: shared.GameName,
    output: shared.Output,
    settings: shared.Settings = None,
    kind: Annotated[
        str | None, option("NAME", f"{', '.join(_KINDS)}. By default the tree, or a sweep.")
    ] = None,
    equilibrium: Annotated[bool, switch("Put one on the tree's edges.", "--equilibrium")] = False,
    profile: shared.GivenProfile = None,
    concept: shared.Concept = None,
    use_floats: shared.UseFloats = False,
    depth: Annotated[int | None, option("N", "Cut the tree after N moves.")] = None,
    history: Annotated[
        list[str] | None, option("MOVES", "Start after these, as in 0,1,bet.")
    ] = None,
    symbolic: shared.Symbolic = None,
    over: shared.Over = None,
    sweep: shared.SavedSweep = None,
    team: shared.Team = None,
    coordination: shared.Coordination = None,
    every: shared.AllEquilibria = False,
    show: Annotated[
        list[str] | None, option("NAME", "A coefficient or player to plot; repeatable.")
    ] = None,
    fix: shared.Fix = None,
    tolerance: shared.Tolerance = None,
    full: shared.Full = False,
    time_limit: shared.TimeLimit = None,
    as_json: shared.AsJson = False,
) -> None:
    """Draw the tree or a plot (.svg, .png, .pdf, .tex, .tikz), or write tables (.md, .tex)."""
    from efg.drawing.picture import FORMATS, format_of
    from efg_cli.loading import load, require_unset
    from efg_cli.pictures import make_picture
    from solvers.parametric.families.ranges import split_range
    from solvers.reports.tables import TABLE_FORMATS

    given = flags_given(context)
    kind = kind or ("sweep" if over or sweep else "tree")
    _require_fitting(kind, set(given))
    format_of(output, TABLE_FORMATS if kind == "table" else FORMATS)
    symbols = split_commas(symbolic) if over is None else [split_range(over).name]
    require_unset(settings, symbols)
    notes, stopped = make_picture(load(game, settings, symbols), output, kind, given)
    keys = {
        "version": DRAW_VERSION,
        "file": str(output),
        "kind": kind,
        "notes": notes,
        "stopped": stopped,
    }
    emit(None, as_json, blocks=[[f"Wrote {output}.", *notes]], keys=keys, stopped=stopped)


def _require_fitting(kind: str, given: set[str]) -> None:
    from efg.errors import InputError, listing

    if kind not in _KINDS:
        raise InputError(f'There is no kind "{kind}"; use one of {listing(_KINDS)}.')
    if strangers := sorted(given.intersection(chain(*_KINDS.values())) - set(_KINDS[kind])):
        raise InputError(f"--{strangers[0]} does not apply to --kind {kind}.")
    for one, other in _RIVALS:
        if {one, other} <= given:
            raise InputError(f"Give either --{one} or --{other}, not both.")
    if "over" in _KINDS[kind] and not given & {"over", "sweep"}:
        raise InputError(f"--kind {kind} needs a range, as in --over theta=0:1/2.")
    if (kind == "gap" or "coordination" in given) and "team" not in given:
        raise InputError(f"{'--kind gap' if kind == 'gap' else '--coordination'} needs --team.")
