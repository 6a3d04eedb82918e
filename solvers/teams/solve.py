"""`solve_team`: search, then let the checker say what each side's strategy guarantees."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from efg.errors import InputError, LimitError, listing
from efg.model.game import Game
from efg.numbers.rationals import from_flint
from efg.progress import overtime, seconds_left, watch
from solvers.results.team_solution import TeamSolution
from solvers.results.team_strategy import TeamStrategy
from solvers.sequence_form.limits import require_exact_size
from solvers.teams.branch_and_bound import IndependentSearch
from solvers.teams.double_oracle import CorrelatedSearch
from solvers.teams.lineup import Lineup, team_seats
from solvers.verify.team import guarantee

COORDINATIONS = ("correlated", "independent")
INTERRUPTED = "Interrupted."
# The work can grow exponentially, so without a limit of the user's it has this one.
DEFAULT_SECONDS = 600
# Once a search is stopped, checking what it found may take this long.
_GRACE_SECONDS = 10
# Without a time limit, a search that may never close its gap ends after so many rows of LPs.
_EFFORT = 200_000


def solve_team(
    game: Game,
    team: str | int | Iterable[str | int],
    *,
    coordination: str = "correlated",
    time_limit: float | None = None,
) -> TeamSolution:
    """The most that a team can guarantee, as the sum of its payoffs, against all the others.

    Members are names or numbers from 1, in a list or in text like "1,2". They never see each
    other's cards. A "correlated" team draws a joint plan before play; an "independent" one agrees
    on strategies, but each member randomises alone. The others may always correlate.
    """
    seats = team_seats(game, team)
    if coordination not in COORDINATIONS:
        raise InputError(
            f'There is no coordination "{coordination}"; use one of {listing(COORDINATIONS)}.'
        )
    effort = _EFFORT if time_limit is None and math.isinf(seconds_left()) else math.inf
    with limited(game, time_limit):
        lineup = Lineup(game, seats)
        solution, search = solve_correlated(lineup)
        if coordination == "independent":
            return solve_independent(lineup, solution, search, effort)
        return solution


@contextmanager
def limited(game: Game, time_limit: float | None) -> Iterator[None]:
    """Refuse a game that cannot be solved, and apply the time limit or else the default."""
    game.require_values()
    require_exact_size(game)
    if time_limit is None and math.isinf(seconds_left()):
        time_limit = DEFAULT_SECONDS
    with watch(time_limit=time_limit):
        yield


@contextmanager
def grace() -> Iterator[None]:
    """Time to check a result, even if the search used up the limit."""
    seconds = max(seconds_left(), _GRACE_SECONDS)
    with overtime(), watch(time_limit=seconds):
        yield


def solve_correlated(lineup: Lineup) -> tuple[TeamSolution, CorrelatedSearch]:
    search, stopped = CorrelatedSearch(lineup.contest), None
    try:
        search.run()
    except (LimitError, KeyboardInterrupt) as error:
        if not search.plays:
            raise
        stopped = str(error) or INTERRUPTED
    with grace():
        ours, theirs = (lineup.strategy(side, play) for side, play in enumerate(search.plays))
        lower, upper = (guarantee(lineup.game, ours.members, s) for s in (ours, theirs))
    stopped = None if lower == upper else stopped or "The checker did not confirm the value."
    solution = TeamSolution(lineup.game, "correlated", ours, theirs, lower, upper, upper, stopped)
    return solution, search


def solve_independent(
    lineup: Lineup,
    correlated: TeamSolution,
    found: CorrelatedSearch,
    effort: float,
    *,
    until_decided: bool = False,
) -> TeamSolution:
    """The independent solution, whose upper value and opposition are the correlated one's."""
    ours = TeamStrategy(correlated.team, correlated.strategy.profile)
    bound, stopped = correlated.upper, correlated.stopped
    if not stopped and len(lineup.contest.sides[0]) > 1:
        search = None
        try:
            search = IndependentSearch(found)
            search.run(effort, until_decided=until_decided)
        except (LimitError, KeyboardInterrupt) as error:
            stopped = str(error) or INTERRUPTED
        if search is not None:
            ours, bound = lineup.independent(0, search.behaviors), from_flint(search.bound)
    with grace():
        lower = guarantee(lineup.game, ours.members, ours)
    if lower > bound:
        raise AssertionError("The checker refuted the bound on the independent value.")
    stopped = None if lower == bound else stopped or "The checker did not confirm the value."
    return replace(
        correlated,
        coordination="independent",
        strategy=ours,
        lower=lower,
        bound=bound,
        stopped=stopped,
    )
