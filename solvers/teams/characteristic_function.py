"""`coalitions`: what every set of players can guarantee, and how all might share the total."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import Any

from efg.builder.rules import Rules, as_game
from efg.errors import LimitError, UnsupportedError
from efg.model.game import Game
from efg.model.summaries import SCREEN_ROWS, brief, heading, settings_text
from efg.numbers.rationals import rational
from efg.numbers.text import display, number_to_json
from efg.text.tables import Omitted, Table, cut
from solvers.results.base import Block, Heading, Result
from solvers.results.team_solution import TeamSolution
from solvers.results.team_strategy import TeamStrategy
from solvers.teams.double_oracle import CorrelatedSearch
from solvers.teams.reduced_team_game import ReducedTeamGame, team_seats
from solvers.teams.shapley_core import Shares, cheapest_stable, core_vertices, shapley_value
from solvers.teams.solve import limited, solve_correlated, solve_independent

COALITIONS_VERSION = 1
MAX_PLAYERS = 10
_SHOWN_COALITIONS = SCREEN_ROWS + 7
# A core of more players can have millions of extreme points.
_MAX_PLAYERS_FOR_VERTICES = 6
# For all coalitions together: the rows of linear programs spent on whether they need correlation.
_EFFORT = 120_000


@dataclass(frozen=True)
class Coalition:
    """`strategy` guarantees the members `value` in all, and `opposition` holds them to it.

    `needs_correlation` says whether independent play falls short; None if a short search left it
    open. Where it is False, `strategy` is independent.
    """

    members: tuple[str, ...]
    value: Fraction
    strategy: TeamStrategy
    opposition: TeamStrategy
    needs_correlation: bool | None

    @property
    def name(self) -> str:
        return _name(self.members)

    def to_json(self) -> dict[str, Any]:
        return {
            "members": list(self.members),
            "value": number_to_json(self.value),
            "needs_correlation": self.needs_correlation,
            "team_strategy": self.strategy.to_json(),
            "opposition": self.opposition.to_json(),
        }


@dataclass(frozen=True)
class Coalitions(Result):
    """The characteristic function, by size of coalition, with its Shapley value and core.

    `coalitions` holds each `Coalition` of `game`, and `shapley` each player's share.
    `core` holds the core's extreme points, or None for more than six players. `core_point` is one
    point of it, or None if it is empty. Then `balanced` proves that: it weighs coalitions so that
    each player counts once, and their weighted values exceed the value of all players together.
    """

    game: Game
    coalitions: tuple[Coalition, ...]
    shapley: Shares
    core: tuple[Shares, ...] | None
    core_point: Shares | None
    balanced: tuple[tuple[Coalition, Fraction], ...]

    def __getitem__(self, members: str | int | Iterable[str | int]) -> Coalition:
        """The coalition of these players, given as for `solve_team`."""
        names = tuple(self.game.players[seat] for seat in team_seats(self.game, members))
        return next(coalition for coalition in self.coalitions if coalition.members == names)

    def __iter__(self) -> Iterator[Coalition]:
        return iter(self.coalitions)

    def value(self, members: str | int | Iterable[str | int]) -> Fraction:
        """v(S), which is 0 for an empty list."""
        members = members if isinstance(members, str | int) else list(members)
        return Fraction(0) if members == [] else self[members].value

    def _blocks(self, full: bool) -> Iterator[Block]:
        yield Heading(heading(self.game))
        yield "Certificate: every value is proved from both sides, in exact arithmetic."
        yield from self.tables(full=full)

    def tables(self, *, full: bool = False) -> list[Table]:
        """The values, the Shapley value and the core; `full` adds the optimal strategies."""
        shown, more = cut(self.coalitions, None if full else _SHOWN_COALITIONS)
        needs = {True: "yes", False: "no", None: "undecided"}
        rows = [
            (
                c.name,
                display(c.value, longest=30),
                needs[c.needs_correlation] if len(c.members) > 1 else "",
                c.strategy.sketch(),
            )
            for c in shown
        ]
        notes = (
            () if full else (Omitted("; ".join([*more, "the optimal strategies are left out"])),)
        )
        columns = ("coalition", "value", "needs correlation", "mixes")
        shares = tuple(zip(self.game.players, map(display, self.shapley), strict=True))
        return [
            Table("What each coalition can guarantee", columns, tuple(rows), notes),
            Table("Shapley value", ("player", "share"), shares),
            self._core_table(full),
            *(table for c in self.coalitions if full for table in c.strategy.tables(full=True)),
        ]

    def _core_table(self, full: bool) -> Table:
        if self.core_point is None:
            claims = sum(coalition.value * weight for coalition, weight in self.balanced)
            return Table(
                "The core is empty",
                ("coalition", "weight"),
                tuple((coalition.name, brief(weight)) for coalition, weight in self.balanced),
                (
                    f"so weighted, each player counts once, and the values sum to {brief(claims)}; "
                    f"all together have only {brief(self.coalitions[-1].value)}",
                ),
            )
        points = self.core or (self.core_point,)
        shown, more = cut(points, None if full else SCREEN_ROWS // 2)
        title = (
            "The core's extreme points" if self.core else "The core is not empty: one of its points"
        )
        rows = tuple((str(k), *map(brief, point)) for k, point in enumerate(shown, 1))
        return Table(title, ("", *self.game.players), rows, more)

    def to_json(self) -> dict[str, Any]:
        """What `efg coalitions --json` prints."""

        def shares(point: Shares) -> list[dict[str, Any]]:
            return [number_to_json(share) for share in point]

        return {
            "version": COALITIONS_VERSION,
            "players": list(self.game.players),
            "parameters": settings_text(self.game),
            "exact": True,
            "coalitions": [coalition.to_json() for coalition in self.coalitions],
            "shapley": shares(self.shapley),
            "core": {
                "empty": self.core_point is None,
                "vertices": None if self.core is None else [shares(point) for point in self.core],
                "point": self.core_point and shares(self.core_point),
                "balanced": [
                    {"members": list(coalition.members), "weight": number_to_json(weight)}
                    for coalition, weight in self.balanced
                ],
            },
        }


def coalitions(game: Game | Rules, *, time_limit: float | None = None) -> Coalitions:
    """v(S) for every coalition S, with optimal strategies, the Shapley value and the core.

    v(S) is the sum of payoffs that S can guarantee as a correlated team, whatever the rest do.

    Args:
        game: A game of at most ten players, or rules to build at their defaults.
        time_limit: Seconds, by default 600, after which to raise LimitError.

    Returns:
        `Coalitions`, in which every value is exact.

    >>> solvers.coalitions(games.three_person_poker).value("1,3")
    Fraction(5, 88)
    """
    game = as_game(game)
    count = len(game.players)
    if count > MAX_PLAYERS:
        raise UnsupportedError(
            f"With {count} players there are too many coalitions (2^{count} - 1); the limit is "
            f"{MAX_PLAYERS} players. Solve the teams you need with efg solve --team, or solve_team."
        )
    teams = [team for size in range(count) for team in combinations(range(count), size + 1)]
    effort = _EFFORT / max(len(teams) - count - 1, 1)
    with limited(game, time_limit):
        found = {}
        for team in teams:
            reduced = ReducedTeamGame(game, team)
            found[team] = _coalition(reduced, *solve_correlated(reduced), effort)
        worth = {team: coalition.value for team, coalition in found.items()}
        point, weights = cheapest_stable(worth)
        stable = sum(point) == worth[teams[-1]]
        core: tuple[Shares, ...] | None = None if stable else ()
        if stable and count <= _MAX_PLAYERS_FOR_VERTICES:
            core = core_vertices(worth)
    return Coalitions(
        game,
        coalitions=tuple(found.values()),
        shapley=shapley_value(worth),
        core=core,
        core_point=point if stable else None,
        balanced=() if stable else tuple((found[team], w) for team, w in weights.items()),
    )


def _coalition(
    reduced: ReducedTeamGame, solution: TeamSolution, search: CorrelatedSearch, effort: float
) -> Coalition:
    if not solution.exact:
        raise LimitError(f"No exact value for {_name(solution.team)}. {solution.stopped}")
    strategy = solution.strategy
    suffices: bool | None = True
    if strategy.lottery is not None:
        alone, spent = solve_independent(reduced, solution, search, effort, until_decided=True)
        if spent.interrupted:
            raise KeyboardInterrupt
        if suffices := alone.equilibrium_exists:
            strategy = alone.strategy
    needs = None if suffices is None else not suffices
    return Coalition(solution.team, rational(solution.value), strategy, solution.opposition, needs)


def _name(members: Iterable[str]) -> str:
    return "{" + ", ".join(members) + "}"
