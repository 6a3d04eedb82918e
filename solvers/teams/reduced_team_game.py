"""From a game and a team to the team game that the searches solve, and from their answers back."""

from collections.abc import Iterable, Mapping, Sequence

from flint import fmpq

from efg.errors import InputError
from efg.model.game import Game
from efg.model.profiles import profile_of
from efg.model.sequence_form import Vector
from efg.model.strategies import PureStrategy, decompose, describe_pure
from efg.numbers.rationals import Scalar, rational
from efg.progress import tick
from solvers.results.team_strategy import TeamStrategy, lottery_strategy
from solvers.sequence_form.restriction import Restriction, without_dominated
from solvers.teams.correlated import SideStrategy
from solvers.teams.team_game import TeamGame, team_form


def team_seats(game: Game, team: str | int | Iterable[str | int]) -> tuple[int, ...]:
    """The ascending seats of a team: names or numbers from 1, as a list or as text like "1,2"."""
    if isinstance(team, str):
        words = [word.strip() for word in team.split(",")] if team.strip() else []
        team = [team] if team in game.players else words
    members = list(team) if isinstance(team, Iterable) else [team]
    if not members:
        raise InputError('The team is empty; give its members by name or number, like "1,2".')
    seats: list[int] = []
    for member in members:
        if member == "" and member not in game.players:
            raise InputError('The team has an empty member; write it like "1,2".')
        if (seat := game.seat(member)) in seats:
            raise InputError(f"The team lists {game.players[seat]} twice.")
        seats.append(seat)
    return tuple(sorted(seats))


class ReducedTeamGame:
    """The team and the rest, in a `team_game` without the actions dominated for their side."""

    def __init__(self, game: Game, team: Sequence[int], *, dominance: bool = True) -> None:
        self.game = game
        self.seats = tuple(team), tuple(s for s in range(len(game.players)) if s not in team)
        self.names = tuple(tuple(game.players[seat] for seat in side) for side in self.seats)
        form = team_form(game.sequence_form, team)
        if dominance:
            self.restriction = without_dominated(form)
        else:
            self.restriction = Restriction(form, [set(range(size)) for size in form.sizes])
        self.team_game = TeamGame(self.restriction.form, team)

    def strategy(self, side: int, play: SideStrategy) -> TeamStrategy:
        """A side's correlated strategy: a lottery, unless it has one member or none."""
        form, movers = self.team_game.form, self.team_game.sides[side]
        if play.pool is None:
            behaviors = {movers[0]: form.behavior(movers[0], play.plan)}
            if len(self.seats[side]) == 1:
                return self.independent(side, behaviors)
            mixture = self._pure(side, behaviors)
        elif len(self.seats[side]) < 2:
            return self.independent(side, {})
        else:
            mixture = {}
            for plan, weight in zip(play.pool, play.plan[1:], strict=True):
                played = dict(zip(movers, plan, strict=True))
                moves = tuple(self._lifted(s, played.get(s, ())) for s in self.seats[side])
                mixture[moves] = weight
        lottery = {moves: rational(weight) for moves, weight in mixture.items()}
        return lottery_strategy(self.game, self.names[side], lottery)

    def independent(self, side: int, behaviors: Mapping[int, Vector]) -> TeamStrategy:
        """The side's strategy for behaviors in the team game, by seat."""
        whole = self.game.sequence_form
        lifted = [
            own if seat in self.seats[side] else whole.behavior(seat, [fmpq(0)] * len(own))
            for seat, own in enumerate(self._lift(behaviors))
        ]
        return TeamStrategy(self.names[side], profile_of(self.game, lifted))

    def _lift(self, behaviors: Mapping[int, Vector]) -> list[Vector]:
        sizes = enumerate(self.team_game.form.sizes)
        return self.restriction.lift([behaviors.get(s, [fmpq(1)] * size) for s, size in sizes])

    def _lifted(self, seat: int, sequences: Iterable[int]) -> PureStrategy:
        """A pure plan in the whole game. Where it has no say, it takes the first action kept."""
        tick("drawing up the lottery")
        whole, kept = self.game.sequence_form, self.restriction.kept[seat]
        wanted, played = {self.restriction.origins[seat][s] for s in sequences}, {0}
        for h in whole.decision_points[seat]:
            if h.parent in played:
                played.add(min(wanted.intersection(h.sequences) or kept.intersection(h.sequences)))
        return describe_pure(whole, seat, sorted(played))

    def _pure(
        self, side: int, behaviors: Mapping[int, Vector]
    ) -> dict[tuple[PureStrategy, ...], Scalar]:
        """The members' pure strategies in the whole game, with their joint probabilities."""
        whole, lifted = self.game.sequence_form, self._lift(behaviors)
        joint: dict[tuple[PureStrategy, ...], Scalar] = {(): fmpq(1)}
        for seat in self.seats[side]:
            own = decompose(whole, seat, whole.plan(seat, lifted[seat]))
            joint = {(*moves, pure): p * q for moves, p in joint.items() for pure, q in own.items()}
        return joint
