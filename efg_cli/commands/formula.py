from typing import Annotated

from efg_cli import options as shared
from efg_cli.options import option
from efg_cli.output import emit


def run(
    game: shared.GameName,
    symbolic: shared.Symbolic = None,
    settings: shared.Settings = None,
    concept: shared.Concept = None,
    team: Annotated[str | None, option("PLAYERS", "A correlated team, as in 1,2.")] = None,
    full: shared.Full = False,
    time_limit: shared.TimeLimit = None,
    as_json: shared.AsJson = False,
) -> None:
    """Give the equilibrium around the point set with -p as closed forms in several parameters."""
    import efg
    import solvers
    from efg_cli.loading import load

    if not symbolic:
        raise efg.InputError("Name the parameters, as in --in decks,alpha.")
    found = solvers.formula(load(game, settings), ",".join(symbolic), concept=concept, team=team)
    emit(found, as_json, full=full)
