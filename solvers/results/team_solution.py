"""What `solve_team` returns."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from efg.model.game import Game
from efg.model.profiles import Profile
from efg.model.reach import reach_of
from efg.model.summaries import customary_tables, heading, settings_text
from efg.numbers.text import Number, approximate, display, number_to_json
from efg.text.tables import Table
from solvers.results.base import Block, Heading, Heatmaps, Result, tables_in
from solvers.results.team_strategy import TeamStrategy

TEAM_VERSION = 1


@dataclass(frozen=True)
class TeamSolution(Result):
    """What a team can guarantee, as the sum of its members' payoffs. Every figure is proved.

    `strategy` guarantees `lower`, and `opposition` holds the team to `upper`, however it
    correlates. No strategy with the team's `coordination` guarantees more than `bound`.
    """

    game: Game
    coordination: str
    strategy: TeamStrategy
    opposition: TeamStrategy
    lower: Number
    upper: Number
    bound: Number
    # Why the work ended before `lower` met `bound`, if it did.
    stopped: str | None = None

    @property
    def team(self) -> tuple[str, ...]:
        return self.strategy.members

    @property
    def sides(self) -> tuple[tuple[str, ...], ...]:
        """The team, and its opponents."""
        return self.team, self.opposition.members

    @property
    def value(self) -> Number:
        """What the team's strategy guarantees; the most that it can, if `exact`."""
        return self.lower

    @property
    def gap(self) -> Number:
        """How much more than `value` the team might guarantee."""
        return self.bound - self.lower

    @property
    def exact(self) -> bool:
        """Whether `value` is proved to be the global maximin."""
        return self.lower == self.bound

    @property
    def equilibrium_exists(self) -> bool | None:
        """Whether the lower and upper values meet; None if the bounds do not decide it."""
        if self.coordination == "correlated" or self.lower == self.upper:
            return True
        return False if self.bound < self.upper else None

    @property
    def profile(self) -> Profile:
        """Both sides' behavior. For the members of a lottery, that is only their average play."""
        ours, theirs = self.strategy.profile, self.opposition.profile
        rows = [
            (ours if name in self.team else theirs).distributions[seat]
            for seat, name in enumerate(self.game.players)
        ]
        return Profile.from_distributions(self.game, rows)

    def tables(self, *, full: bool = False) -> list[Table]:
        """The values, both sides' strategies and the game's customary tables."""
        return tables_in(self._blocks(full))

    def _blocks(self, full: bool) -> Iterator[Block]:
        sides = f"{', '.join(self.team)} against {', '.join(self.opposition.members) or 'nobody'}"
        yield Heading(heading(self.game))
        yield f"Team: {sides}, {self.coordination}.\n{self._verdict()}"
        if self.coordination == "independent":
            figures = [("lower value" if self.exact else "guaranteed", self.lower)]
            if not self.exact:
                figures += [("at most", self.bound), ("gap", self.gap)]
            figures.append(("upper (correlated) value", self.upper))
        elif self.exact:
            figures = [("value", self.value)]
        else:
            figures = [("at least", self.lower), ("at most", self.upper), ("gap", self.gap)]
        # Bounds from a search in floats are long fractions, of no interest in themselves.
        show = partial(display, longest=30) if self.stopped else display
        first, *others = ((name, show(figure)) for name, figure in figures)
        yield Table("The sum of the team's payoffs", first, tuple(others))
        yield from (*self.strategy.tables(full=full), *self.opposition.tables(full=full))
        if any(s.members and s.lottery is None for s in (self.strategy, self.opposition)):
            reach = reach_of(profile := self.profile, self.sides)
            yield Heatmaps(customary := tuple(customary_tables(profile, reach)))
            if customary and (self.strategy.lottery or self.opposition.lottery):
                yield "In the game's own tables, a lottery's members show their average play."

    def _verdict(self) -> str:
        if not self.exact:
            gap = f"{approximate(self.gap):.2g}"
            proof = f"Not exact: the bounds are proved, and they leave a gap of {gap}."
        elif self.coordination == "correlated":
            proof = "Certificate: each side's strategy guarantees the value, in exact arithmetic."
        else:
            proof = "Certificate: the team's strategy is a global maximin, in exact arithmetic."
        if self.coordination == "correlated":
            return proof
        existence = {
            True: "The lower and upper values meet: an independent cooperative equilibrium exists.",
            False: "No independent cooperative equilibrium exists: the team needs correlation.",
            None: "Whether an independent cooperative equilibrium exists is undecided.",
        }
        return f"{proof}\n{existence[self.equilibrium_exists]}"

    def to_json(self) -> dict[str, Any]:
        """What `efg solve --team --json` prints."""
        figures = ("value", "lower", "upper", "bound", "gap")
        return {
            "version": TEAM_VERSION,
            "players": list(self.game.players),
            "parameters": settings_text(self.game),
            "team": list(self.team),
            "coordination": self.coordination,
            "exact": self.exact,
            **{name: number_to_json(getattr(self, name)) for name in figures},
            "equilibrium_exists": self.equilibrium_exists,
            "stopped": self.stopped,
            "team_strategy": self.strategy.to_json(),
            "opposition": self.opposition.to_json(),
        }
