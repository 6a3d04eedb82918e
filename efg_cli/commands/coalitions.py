from efg_cli import options as shared
from efg_cli.output import emit


def run(
    game: shared.GameName,
    settings: shared.Settings = None,
    every: shared.AllEquilibria = False,
    full: shared.Full = False,
    time_limit: shared.TimeLimit = None,
    as_json: shared.AsJson = False,
) -> None:
    """Find what each coalition can guarantee, and the Shapley value, nucleolus and core."""
    import solvers
    from efg_cli.loading import load

    emit(solvers.coalitions(load(game, settings), all_equilibria=every), as_json, full=full)
