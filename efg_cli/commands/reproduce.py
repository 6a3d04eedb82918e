from typing import Annotated

import typer

from efg_cli import options as shared
from efg_cli.options import switch
from efg_cli.output import CHECK_FAILED, emit


def run(
    papers: Annotated[
        list[str] | None,
        typer.Argument(metavar="[GAME]...", help="Only the papers on these catalogue games."),
    ] = None,
    full: Annotated[bool, switch("Add the sweeps that take minutes.", "--full", "--long")] = False,
    time_limit: shared.TimeLimit = None,
    as_json: shared.AsJson = False,
) -> None:
    """Recompute the papers' results beside the published ones."""
    import games
    from solvers.results.base import Block

    result = games.reproduce(papers=papers, full=full)
    blocks: list[Block] = [*result.tables(), result.tally]
    status = CHECK_FAILED if result.mismatches else 0
    emit(None, as_json, blocks=blocks, keys=result.to_json(), stopped=result.stopped, status=status)
