from typing import Annotated

from efg_cli import options as shared
from efg_cli.options import option, split_commas
from efg_cli.output import CHECK_FAILED, STOPPED, emit


def run(
    game: shared.GameName,
    settings: shared.Settings = None,
    profile: shared.GivenProfile = None,
    only: Annotated[
        list[str] | None, option("NAME,…", "Solvers such as gambit-lp, or packages.")
    ] = None,
    seconds_each: Annotated[float, option("SECONDS", "Each outside solver's time limit.")] = 15,
    time_limit: shared.TimeLimit = None,
    as_json: shared.AsJson = False,
) -> None:
    """Show our result beside Gambit's and OpenSpiel's; exit 1 on disagreement."""
    import solvers
    from efg_cli.loading import first_profile, load

    loaded = load(game, settings)
    ours = None if profile is None else first_profile(loaded, profile)
    result = solvers.crosscheck(loaded, ours, only=split_commas(only), seconds_each=seconds_each)
    unconfirmed = CHECK_FAILED if result.disagreements else STOPPED
    emit(result, as_json, status=0 if result.confirmed else unconfirmed)
