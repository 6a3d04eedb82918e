"""The one place that picks the prover for a problem."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from efg.model.game import Game
from efg.numbers.algebraic import Exact
from solvers.algebra.real_roots import Span, between
from solvers.parametric.constant_sum.maximin import is_linear_program
from solvers.parametric.constant_sum.prover import ConstantSum
from solvers.parametric.continuation.cover import Continuation
from solvers.parametric.continuation.problems import problem_for
from solvers.parametric.cover.pieces import add_pieces, do_task
from solvers.parametric.cover.prover import Prover
from solvers.parametric.cover.work import Work
from solvers.parametric.general_sum import TwoPlayers, suits_pivoting
from solvers.results.pieces import Piece


def prover_for(game: Game, team: Sequence[int] | None, span: Span) -> Prover[Any]:
    """For a Nash equilibrium, or for the value of the correlated team in these seats."""
    problem = problem_for(game, team, [between(*span)], span)
    if is_linear_program(problem.form):
        return ConstantSum(problem, span)
    if suits_pivoting(problem.form):
        return TwoPlayers(problem, span)
    return Continuation(problem, span)


def proved_pieces(
    work: Work, team: Sequence[int] | None, low: Exact, high: Exact, pieces: list[Piece]
) -> None:
    """Add that prover's pieces to the list."""
    seats, span = None if team is None else tuple(team), (low, high)
    add_pieces(work, _tasks, (seats, span), span, pieces)


def _tasks(game: Game, team: Sequence[int] | None, span: Span) -> Callable[[Any], object]:
    return partial(do_task, prover_for(game, team, span), span)
