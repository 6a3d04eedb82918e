from typing import Annotated

import typer

from efg_cli import options as shared
from efg_cli.options import PROFILE, option
from efg_cli.output import CHECK_FAILED, STOPPED, emit

_TOLERANCE = (
    "The largest regret to accept. By default 0, or for a profile of floats a millionth of the "
    "range of the payoffs."
)


def run(
    game: shared.GameName,
    profile: Annotated[str, typer.Argument(metavar="PROFILE", help=PROFILE)],
    settings: shared.Settings = None,
    concept: shared.Concept = None,
    tolerance: Annotated[str | None, option("X", _TOLERANCE)] = None,
    full: shared.Full = False,
    time_limit: shared.TimeLimit = None,
    as_json: shared.AsJson = False,
) -> None:
    """Show a profile's payoffs, regrets and best deviation; exit 1 if it is no equilibrium."""
    from efg_cli.loading import all_assessments, load
    from solvers.refinements.checking import check_assessments

    loaded = load(game, settings)
    loaded.require_values()
    result = check_assessments(loaded, all_assessments(loaded, profile), tolerance, concept)
    status = {True: 0, False: CHECK_FAILED, None: STOPPED}[result.is_equilibrium]
    emit(result, as_json, full=full, status=status)
