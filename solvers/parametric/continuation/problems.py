"""What is solved: a game's Nash equilibria or a team's value, each as one polynomial form.

Actions that are dominated on the whole interval are removed, so an equilibrium of what is left is
one of the game. The checker, which sees the whole game, confirms each branch at one point.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import product

from flint import fmpq

from efg.model.game import Game
from efg.model.sequence_form import Rows, SequenceForm, Vector
from efg.numbers.rationals import from_flint, rational, to_flint
from solvers.algebra.closed_forms import Function, ratio
from solvers.algebra.polynomials import evaluate
from solvers.algebra.real_roots import Span
from solvers.parametric.continuation.coordinators import Coordinator
from solvers.parametric.continuation.validity import ParametricPlans
from solvers.parametric.families.polynomial_form import (
    game_at,
    polynomial_form,
    undominated_throughout,
)
from solvers.results.pieces import (
    Branch,
    Lottery,
    Strategy,
    profile_following,
    strategy_of,
)
from solvers.results.team_strategy import TeamStrategy, lottery_strategy
from solvers.sequence_form.dominance import playable
from solvers.sequence_form.restriction import Restriction
from solvers.teams.team_game import team_form
from solvers.verify.nash import check
from solvers.verify.team import guarantee


class NashProblem:
    """`form` is the game's polynomial form, less what is dominated throughout the `span`.

    With a `team`, `sides` has its seats and the others'. Its payoffs are the game's times
    `scale`, which is positive at the point `inside`.
    """

    def __init__(
        self, game: Game, team: Sequence[int] | None, inside: Sequence[Fraction], span: Span | None
    ) -> None:
        self.game, team = game, team or ()
        self.sides = tuple(team), tuple(s for s in range(len(game.players)) if s not in team)
        self.whole, self.scale = polynomial_form(game.sequence_form, game.unset, inside)
        contested = team_form(self.whole, team) if team else self.whole
        every = [set(range(size)) for size in contested.sizes]
        kept = undominated_throughout(contested, *span) if span else every
        self.restriction = Restriction(contested, kept)
        self.form = self._solved_form(self.restriction.form)

    def _solved_form(self, reduced: SequenceForm) -> SequenceForm:
        return reduced

    def branch(self, candidate: ParametricPlans) -> Branch:
        """An equilibrium of `form` as a solution of the game."""
        seats = range(len(self.game.players))
        strategy = self._strategy(candidate.behaviors())
        return Branch(strategy, tuple(self._payoff(candidate, s) for s in seats), game=self.game)

    def _strategy(self, behaviors: Iterable[Sequence[Function]]) -> Strategy:
        lifted = self.restriction.lift([[*map(to_flint, behavior)] for behavior in behaviors])
        return strategy_of(self.whole.decision_points, lifted)

    def _payoff(self, candidate: ParametricPlans, seat: int) -> Function:
        return candidate.payoffs[seat] * ratio(candidate.curve, self.scale**0, self.scale)

    def verify(self, branch: Branch, point: Sequence[Fraction]) -> None:
        """Put the branch at one point through the checker, on the whole game."""
        numbers, game = branch.at(*point), game_at(self.game, self.whole, point)
        scale = from_flint(evaluate(self.scale, [0, *point]))
        if not self._holds(game, numbers, scale):
            raise AssertionError(f"The checker rejects a proved formula at {point}.")

    def _holds(self, game: Game, numbers: Branch, scale: Fraction) -> bool:
        certificate = check(game, profile_following(game, numbers.strategy))
        payoffs = tuple(payoff * scale for payoff in numbers.payoffs)
        return certificate.is_equilibrium and certificate.payoffs == payoffs


class TeamProblem(NashProblem):
    """`form` is a zero-sum game between the team and the rest, each correlated."""

    def _solved_form(self, reduced: SequenceForm) -> SequenceForm:
        self.coordinators = [
            None if len(seats) == 1 else Coordinator(reduced, seats) for seats in self.sides
        ]
        rows: Rows = {}
        for last, payoffs in reduced.rows.items():
            keys = (tuple([last[seat] for seat in seats]) for seats in self.sides)
            ends = (c.ends[k] if c else k for c, k in zip(self.coordinators, keys, strict=True))
            payoff = payoffs[self.sides[0][0]]
            for pair in product(*ends):
                total = rows[pair][0] + payoff if pair in rows else payoff
                rows[pair] = total, -total
        sets = tuple(
            tuple(coordinator.decision_points) if coordinator else reduced.decision_points[seats[0]]
            for seats, coordinator in zip(self.sides, self.coordinators, strict=True)
        )
        return SequenceForm(("the team", "the others"), sets, rows, constant_sum=True)

    def branch(self, candidate: ParametricPlans) -> Branch:
        strategy: Strategy = {}
        lotteries = []
        behaviors = candidate.behaviors()
        for seats, coordinator, own in zip(self.sides, self.coordinators, behaviors, strict=True):
            if coordinator is None:
                (seat,), padded = seats, self._pure_behaviors([])
                padded[seat] = [*map(to_flint, own)]
                lifted = self.restriction.lift(padded)[seat]
                strategy = {**strategy, **strategy_of([self.whole.decision_points[seat]], [lifted])}
            elif seats:
                weights, plans = zip(*coordinator.lottery(own), strict=True)
                members = tuple(self.game.players[seat] for seat in seats)
                joint = tuple(self._plan(seats, moves) for moves in plans)
                lotteries.append(Lottery(members, weights, joint))
        value = self._payoff(candidate, 0)
        return Branch(strategy, value=value, lotteries=tuple(lotteries), game=self.game)

    def _pure_behaviors(self, moves: Iterable[tuple[int, int]]) -> list[Vector]:
        """Behaviors of the reduced game that make these moves, and elsewhere the first."""
        made = set(moves)
        behaviors = [[fmpq(1)] * size for size in self.restriction.form.sizes]
        for seat, sets in enumerate(self.restriction.form.decision_points):
            for h in sets:
                played = next((s for s in h.sequences if (seat, s) in made), h.sequences[0])
                for s in h.sequences:
                    behaviors[seat][s] = fmpq(int(s == played))
        return behaviors

    def _plan(self, seats: Sequence[int], moves: Iterable[tuple[int, int]]) -> Strategy:
        lifted, reached = self.restriction.lift(self._pure_behaviors(moves)), []
        for seat in seats:
            sets = self.whole.decision_points[seat]
            played = playable(sets, {s for s, p in enumerate(lifted[seat]) if p})
            reached.append([h for h in sets if h.parent in played])
        return strategy_of(reached, (lifted[seat] for seat in seats))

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
    game: Game, team: Sequence[int] | None, inside: Sequence[Fraction], span: Span | None = None
) -> NashProblem:
    return (NashProblem if team is None else TeamProblem)(game, team, inside, span)


def _team_strategy(game: Game, lottery: Lottery) -> TeamStrategy:
    weights = {}
    for weight, plan in zip(lottery.weights, lottery.plans, strict=True):
        moves = [(s.player, (s.label, s.actions[row.index(1)])) for s, row in plan.items()]
        key = tuple(tuple(m for player, m in moves if player == name) for name in lottery.members)
        weights[key] = rational(weight)
    return lottery_strategy(game, lottery.members, weights)
