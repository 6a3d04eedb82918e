from typing import Annotated

from efg_cli import options as shared
from efg_cli.options import PROFILE, option, split_commas, switch
from efg_cli.output import CHECK_FAILED, emit


def run(
    game: shared.GameName,
    settings: shared.Settings = None,
    symbolic: shared.Symbolic = None,
    given: Annotated[list[str] | None, option("NAME=VALUE,…", "Put in known coefficients.")] = None,
    profile: Annotated[
        str | None, option("PROFILE", f"Test condition (C) here. {PROFILE}", "--at", "--profile")
    ] = None,
    scale: Annotated[str, option("X", "Multiply each derivative by X.")] = "1",
    only: Annotated[list[str] | None, option("NAME,…", "Show only these coefficients.")] = None,
    payoffs: Annotated[bool, switch("Show the payoffs too.", "--payoffs")] = False,
    full: shared.Full = False,
    time_limit: shared.TimeLimit = None,
    as_json: shared.AsJson = False,
) -> None:
    """Show the payoffs' derivatives in the behavior coefficients; exit 1 if (C) fails."""
    import solvers
    from efg_cli.loading import assignments, first_profile, load
    from solvers.analysis.discriminant_result import discriminant_blocks

    loaded = load(game, settings, split_commas(symbolic))
    at = None if profile is None else first_profile(loaded, profile)
    known, wanted = assignments(split_commas(given)), split_commas(only) or None
    result = solvers.discriminants(loaded, given=known, profile=at, scale=scale, only=wanted)
    blocks = discriminant_blocks(result, full, payoffs)
    emit(result, as_json, blocks=blocks, status=CHECK_FAILED if result.violations else 0)
