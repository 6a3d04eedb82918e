"""`solve_team`: search, then let the checker say what each side's strategy guarantees."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from efg.builder.rules import Rules, as_game
from efg.errors import InputError, LimitError, listing
from efg.model.game import Game
from efg.numbers.rationals import from_flint
from efg.progress import (
    Budget,
    budget,
    default_limit,
    has_time_limit,
    overtime,
    seconds_left,
    watch,
)
from solvers.results.team_solution import TeamSolution
from solvers.results.team_strategy import TeamStrategy
from solvers.sequence_form.limits import DEFAULT_SECONDS, require_exact_size
from solvers.teams.branch_and_bound import IndependentSearch
from solvers.teams.double_oracle import CorrelatedSearch
from solvers.teams.reduced_team_game import ReducedTeamGame, team_seats
from solvers.verify.team import guarantee

COORDINATIONS = ("correlated", "independent")
_UNCONFIRMED = "The checker did not confirm the value."
# Once a search is stopped, checking what it found may take this long.
_GRACE_SECONDS = 10
# Without a time limit, a search that may never close its gap ends after so many rows of LPs.
_EFFORT = 200_000


def solve_team(
    game: Game | Rules,
    team: str | int | Iterable[str | int],
    *,
    coordination: str = "correlated",
    time_limit: float | None = None,
) -> TeamSolution:
    """The most that a team can guarantee, as the sum of its payoffs, against all the others.

    Members never see each other's cards. The others may always correlate.

    Args:
        game: A game with perfect recall, or rules to build at their defaults.
        team: The members, by name or number from 1, in a list or in text like "1,2".
        coordination: A "correlated" team draws a joint plan before play (TMECor). An "independent"
            one agrees on strategies, but each member randomises alone (team-maxmin).
        time_limit: Seconds, by default 600, after which the bounds found so far are returned.

    Returns:
        A `TeamSolution`, whose bounds the exact checker computed.

    >>> solvers.solve_team(games.three_person_poker, "1,3").value
    Fraction(5, 88)
    """
    game = as_game(game)
    seats = team_seats(game, team)
    if coordination not in COORDINATIONS:
        raise InputError(
            f'There is no coordination "{coordination}"; use one of {listing(COORDINATIONS)}.'
        )
    with limited(game, time_limit):
        reduced = ReducedTeamGame(game, seats)
        solution, search = solve_correlated(reduced)
        if coordination == "independent":
            effort = math.inf if has_time_limit() else _EFFORT
            solution, _ = solve_independent(reduced, solution, search, effort)
        return solution


@contextmanager
def limited(game: Game, time_limit: float | None) -> Iterator[None]:
    """Refuse a game that cannot be solved, and apply the time limit or else the default."""
    game.require_values()
    require_exact_size(game)
    with watch(time_limit=time_limit), default_limit(DEFAULT_SECONDS["teams"]):
        yield


@contextmanager
def grace() -> Iterator[None]:
    """Time to check a result, even if the search used up the limit."""
    seconds = max(seconds_left(), _GRACE_SECONDS)
    with overtime(), watch(time_limit=seconds):
        yield


def solve_correlated(reduced: ReducedTeamGame) -> tuple[TeamSolution, CorrelatedSearch]:
    search = CorrelatedSearch(reduced.team_game)
    with budget() as spent:
        search.run()
    if not search.plays:
        raise KeyboardInterrupt if spent.interrupted else LimitError(spent.stopped)
    with grace():
        ours, theirs = (reduced.strategy(side, play) for side, play in enumerate(search.plays))
        lower, upper = (guarantee(reduced.game, ours.members, s) for s in (ours, theirs))
    stopped = None if lower == upper else spent.stopped or _UNCONFIRMED
    solution = TeamSolution(
        reduced.game,
        "correlated",
        ours,
        theirs,
        lower=lower,
        upper=upper,
        bound=upper,
        stopped=stopped,
    )
    return solution, search


def solve_independent(
    reduced: ReducedTeamGame,
    correlated: TeamSolution,
    found: CorrelatedSearch,
    effort: float,
    *,
    until_decided: bool = False,
) -> tuple[TeamSolution, Budget]:
    """The independent solution, with the correlated one's opposition; and how the search ended."""
    ours = TeamStrategy(correlated.team, correlated.strategy.profile)
    bound, search = correlated.upper, None
    with budget() as spent:
        if not correlated.stopped and len(reduced.team_game.sides[0]) > 1:
            search = IndependentSearch(found)
            search.run(effort, until_decided=until_decided)
    if search is not None:
        ours, bound = reduced.independent(0, search.behaviors), from_flint(search.bound)
    with grace():
        lower = guarantee(reduced.game, ours.members, ours)
    if lower > bound:
        raise AssertionError("The checker refuted the bound on the independent value.")
    stopped = None if lower == bound else correlated.stopped or spent.stopped or _UNCONFIRMED
    solution = replace(correlated, coordination="independent", strategy=ours, stopped=stopped)
    return replace(solution, lower=lower, bound=bound), spent
