"""The one place that picks the prover for a problem."""

from collections.abc import Sequence
from typing import Any

from efg.model.game import Game
from solvers.algebra.real_roots import Span, between
from solvers.parametric.continuation.cover import Continuation
from solvers.parametric.continuation.problems import problem_for
from solvers.parametric.cover.prover import Prover


def prover_for(game: Game, team: Sequence[int] | None, span: Span) -> Prover[Any]:
    """For a Nash equilibrium, or for the value of the correlated team in these seats."""
    problem = problem_for(game, team, [between(*span)], span)
    return Continuation(problem, span)
