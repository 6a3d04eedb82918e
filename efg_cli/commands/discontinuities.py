from efg_cli import options as shared
from efg_cli.options import split_commas
from efg_cli.output import emit


def run(
    game: shared.GameName,
    settings: shared.Settings = None,
    over: shared.Over = None,
    symbolic: shared.Symbolic = None,
    fix: shared.Fix = None,
    full: shared.Full = False,
    time_limit: shared.TimeLimit = None,
    as_json: shared.AsJson = False,
) -> None:
    """Show where best responses change with the other player's one probability."""
    import solvers
    from efg_cli.loading import assignments, load
    from solvers.parametric.families.ranges import split_range

    loaded = load(game, settings, [split_range(over).name] if over else [])
    result = solvers.discontinuities(
        loaded, over=over, symbols=split_commas(symbolic), fix=assignments(fix)
    )
    emit(result, as_json, full=full)
