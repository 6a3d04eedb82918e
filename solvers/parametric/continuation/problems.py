"""What is solved: a game's Nash equilibria or a team's value, each as one polynomial form."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from flint import fmpq

from efg.model.game import Game
from efg.model.profiles import Profile
from efg.model.sequence_form import DecisionPoint, Rows, SequenceForm
from efg.numbers.rationals import Scalar, from_flint
from solvers.algebra.closed_forms import Form, ratio
from solvers.parametric.continuation.coordinators import Coordinator
from solvers.parametric.continuation.validity import Candidate
from solvers.parametric.families.pieces import Branch, Lottery, Strategy
from solvers.parametric.families.polynomial_form import (
    game_at,
    polynomial_form,
    undominated_throughout,
)
from solvers.results.team_strategy import TeamStrategy, lottery_strategy
from solvers.sequence_form.dominance import playable
from solvers.sequence_form.restriction import Restriction
from solvers.teams.team_game import team_form
from solvers.verify.nash import check
from solvers.verify.team import guarantee


class NashProblem:
    """`form` is the game's polynomial form, less what is dominated throughout the `interval`.

    Its payoffs are the game's times `scale`, which is positive at the point `inside`.
    """

    def __init__(
        self,
        game: Game,
        inside: Sequence[Fraction],
        interval: tuple[Scalar, Scalar] | None = None,
    ) -> None:
        self.game = game
        self.whole, self.scale = polynomial_form(game.sequence_form, game.unset, inside)
        contested = self._contested()
        every = [set(range(size)) for size in contested.sizes]
        kept = undominated_throughout(contested, *interval) if interval else every
        self.restriction = Restriction(contested, kept)
        self.form = self.restriction.form

    def _contested(self) -> SequenceForm:
        return self.whole

    def branch(self, candidate: Candidate) -> Branch:
        """An equilibrium of `form` as a solution of the game."""
        seats = range(len(self.game.players))
        lifted = self.restriction.lift(candidate.behaviors())
        strategy = strategy_of((self.whole.decision_points[seat], lifted[seat]) for seat in seats)
        return Branch(strategy, tuple(self._payoff(candidate, s) for s in seats), game=self.game)

    def _payoff(self, candidate: Candidate, seat: int) -> Form:
        return candidate.payoffs[seat] * ratio(candidate.curve, self.scale**0, self.scale)

    def verify(self, branch: Branch, point: Sequence[Fraction]) -> None:
        """Put the branch at one point through the checker, on the whole game."""
        numbers, game = branch.at(*point), game_at(self.game, self.whole, point)
        scale = from_flint(self.scale(fmpq(0), *(fmpq(*x.as_integer_ratio()) for x in point)))
        if not self._holds(game, numbers, scale):
            raise AssertionError(f"The checker rejects a proved formula at {point}.")

    def _holds(self, game: Game, numbers: Branch, scale: Fraction) -> bool:
        certificate = check(game, profile_following(game, numbers.strategy))
        payoffs = tuple(payoff * scale for payoff in numbers.payoffs)
        return certificate.is_equilibrium and certificate.payoffs == payoffs


class TeamProblem(NashProblem):
    """`form` is a zero-sum game between the team and the rest, each correlated."""

    def __init__(
        self,
        game: Game,
        team: Sequence[int],
        inside: Sequence[Fraction],
        interval: tuple[Scalar, Scalar] | None = None,
    ) -> None:
        self.sides = tuple(team), tuple(s for s in range(len(game.players)) if s not in team)
        super().__init__(game, inside, interval)
        reduced = self.restriction.form
        self.coordinators = [
            None if len(seats) == 1 else Coordinator(reduced, seats) for seats in self.sides
        ]
        rows: Rows = {}
        for last, payoffs in reduced.rows.items():
            ours, theirs = (
                coordinator.ends[key] if coordinator else key
                for seats, coordinator in zip(self.sides, self.coordinators, strict=True)
                for key in [tuple([last[seat] for seat in seats])]
            )
            payoff = payoffs[team[0]]
            for pair in ((a, b) for a in ours for b in theirs):
                total = rows[pair][0] + payoff if pair in rows else payoff
                rows[pair] = total, -total
        sets = tuple(
            tuple(coordinator.decision_points) if coordinator else reduced.decision_points[seats[0]]
            for seats, coordinator in zip(self.sides, self.coordinators, strict=True)
        )
        self.form = SequenceForm(("the team", "the others"), sets, rows, True)

    def _contested(self) -> SequenceForm:
        return team_form(self.whole, self.sides[0])

    def branch(self, candidate: Candidate) -> Branch:
        strategy: Strategy = {}
        lotteries = []
        behaviors = candidate.behaviors()
        for seats, coordinator, own in zip(self.sides, self.coordinators, behaviors, strict=True):
            if coordinator is None:
                (seat,), padded = seats, self._pure_behaviors([])
                padded[seat] = own
                lifted = self.restriction.lift(padded)[seat]
                strategy = {**strategy, **strategy_of([(self.whole.decision_points[seat], lifted)])}
            elif seats:
                weights, plans = zip(*coordinator.lottery(own), strict=True)
                members = tuple(self.game.players[seat] for seat in seats)
                lotteries.append(
                    Lottery(members, weights, tuple(self._plan(seats, p) for p in plans))
                )
        return Branch(strategy, (), self._payoff(candidate, 0), tuple(lotteries), game=self.game)

    def _pure_behaviors(self, moves: Iterable[tuple[int, int]]) -> list[list[Form]]:
        """Behaviors of the reduced game that make these moves, and elsewhere the first."""
        made = set(moves)
        behaviors = [[Fraction(1)] * size for size in self.restriction.form.sizes]
        for seat, sets in enumerate(self.restriction.form.decision_points):
            for h in sets:
                played = next((s for s in h.sequences if (seat, s) in made), h.sequences[0])
                for s in h.sequences:
                    behaviors[seat][s] = Fraction(s == played)
        return behaviors

    def _plan(self, seats: Sequence[int], moves: Iterable[tuple[int, int]]) -> Strategy:
        lifted, parts = self.restriction.lift(self._pure_behaviors(moves)), []
        for seat in seats:
            sets = self.whole.decision_points[seat]
            played = playable(sets, {s for s, p in enumerate(lifted[seat]) if p})
            parts.append(([c for c in sets if c.parent in played], lifted[seat]))
        return strategy_of(parts)

    def _holds(self, game: Game, numbers: Branch, scale: Fraction) -> bool:
        team, others = (tuple(game.players[seat] for seat in side) for side in self.sides)
        lotteries = {lottery.members: lottery for lottery in numbers.lotteries}
        strategies = [
            _team_strategy(game, lotteries[side])
            if side in lotteries
            else TeamStrategy(side, profile_following(game, numbers.strategy))
            for side in (team, others)
        ]
        return all(guarantee(game, team, s) / scale == numbers.value for s in strategies)


def problem_for(
    game: Game,
    team: Sequence[int] | None,
    inside: Sequence[Fraction],
    interval: tuple[Scalar, Scalar] | None = None,
) -> NashProblem:
    if team is None:
        return NashProblem(game, inside, interval)
    return TeamProblem(game, team, inside, interval)


def strategy_of(parts: Iterable[tuple[Sequence[DecisionPoint], Sequence[Form]]]) -> Strategy:
    constants = {0: Fraction(0), 1: Fraction(1)}
    return {
        h.infoset: tuple(
            constants[int(p)] if type(p) is fmpq else p
            for p in behavior[h.sequences.start : h.sequences.stop]
        )
        for sets, behavior in parts
        for h in sets
    }


def profile_following(game: Game, strategy: Strategy) -> Profile:
    """A profile that follows the strategy, and takes the first action at other sets."""
    rows = [
        [strategy.get(s) or (1, *[0] * (len(s.actions) - 1)) for s in game.infosets(player)]
        for player in game.players
    ]
    return Profile.from_distributions(game, rows)


def _team_strategy(game: Game, lottery: Lottery) -> TeamStrategy:
    weights = {}
    for weight, plan in zip(lottery.weights, lottery.plans, strict=True):
        moves = [(s.player, (s.label, s.actions[row.index(1)])) for s, row in plan.items()]
        key = tuple(tuple(m for player, m in moves if player == name) for name in lottery.members)
        weights[key] = weight
    return lottery_strategy(game, lottery.members, weights)
