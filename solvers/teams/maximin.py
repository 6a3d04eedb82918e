"""The problem of an independent team, and the best strategies found for it so far."""

from collections.abc import Mapping, Sequence
from math import prod
from operator import getitem

from flint import fmpq

from efg.model.sequence_form import Rows, SequenceForm, Vector
from efg.numbers.rationals import Scalar
from solvers.linear.highs import propose
from solvers.linear.program import Optimum
from solvers.linear.simplex import maximize
from solvers.teams.correlated import CorrelatedSearch
from solvers.teams.oracle import best_plan
from solvers.teams.relaxation import Box, Relaxation
from solvers.teams.team_game import JointTerms, pool_set

# A bound from floating point that is this close to the best value is recomputed exactly.
CLOSE = fmpq(1, 10**7)
_OVERHEAD = 100


class Maximin:
    """Payoffs here are divided by `scale`, and members are numbered as in the team game's side 0.

    Several opponents are held to a pool of joint plans, which can only raise a bound. The pool
    grows whenever it flatters a strategy.
    """

    def __init__(self, correlated: CorrelatedSearch) -> None:
        self.team_game, self.scale = correlated.team_game, correlated.scale
        self.seats = self.team_game.sides[0]
        replies = correlated.play(1).pool
        self.pool = None if replies is None else list(replies)
        self.ceiling = correlated.value / self.scale
        # What `behaviors` guarantee, once there are any.
        self.value: Scalar = fmpq(0)
        self.behaviors: list[Vector] = []
        # The size of the linear programs solved so far: a measure of time that is repeatable.
        self.work = 0
        self._build()

    def _build(self) -> None:
        team_game, sets = self.team_game, self.team_game.form.decision_points
        if self.pool is None:
            opponent = sets[team_game.sides[1][0]]
            columns = {key[0]: terms for key, terms in team_game.payoffs[1].items()}
        else:
            opponent = (pool_set(1, len(self.pool)),)
            columns = {j: team_game.column(1, plan) for j, plan in enumerate(self.pool, 1)}
        rows: Rows = {
            (*k, j): (x / self.scale,) for j, terms in columns.items() for k, x in terms.items()
        }
        names = (*(team_game.form.players[seat] for seat in self.seats), "the others")
        self.form = SequenceForm(names, (*(sets[s] for s in self.seats), opponent), rows, False)
        self._relaxation: Relaxation | None = None

    @property
    def relaxation(self) -> Relaxation:
        self._relaxation = self._relaxation or Relaxation(self.form)
        return self._relaxation

    def alone(self, member: int, behaviors: Mapping[int, Sequence[Scalar]]) -> Relaxation:
        """The member's own linear program, when the partners play these rational behaviors."""
        form, rows = self.form, JointTerms()
        plans = [(m, form.plan(m, own)) for m, own in behaviors.items() if m != member]
        for last, (payoff,) in form.rows.items():
            for partner, plan in plans:
                payoff *= plan[last[partner]]
            if payoff:
                key = last[member], last[-1]
                rows[key] = rows.get(key, 0) + payoff
        players = form.players[member], form.players[-1]
        sets = form.decision_points[member], form.decision_points[-1]
        return Relaxation(SequenceForm(players, sets, {k: (x,) for k, x in rows.items()}, False))

    def complete(self, member: int, behaviors: Mapping[int, Vector], margin: Scalar = 0) -> None:
        """Offer these behaviors with the member's best one, unless they fall short by `margin`."""
        while True:
            problem, pooled = self.alone(member, behaviors), self.form
            program = problem.program({})
            guess = propose(program)
            self.work += len(program.bounds) + _OVERHEAD
            if guess and self.behaviors and guess.objective < float(self.value - margin):
                return
            optimum = maximize(program, guess.basis if guess else ())
            own = pooled.behavior(member, problem.plan(0, optimum.values))
            full = [own if m == member else behaviors[m] for m in range(len(self.seats))]
            if self.offer(full):
                return

    def offer(self, behaviors: list[Vector]) -> bool:
        """Keep the behaviors if none guarantee more. False if the pool lacked the best reply."""
        plans = [self.form.plan(member, own) for member, own in enumerate(behaviors)]
        weights = {key: prod(map(getitem, plans, key)) for key in self.team_game.payoffs[0]}
        payoff, reply = best_plan(self.team_game, 1, self.team_game.against(0, weights))
        value = payoff / self.scale
        if not self.behaviors or value >= self.value:
            self.value, self.behaviors = value, behaviors
        if self.pool is None or reply in self.pool:
            return True
        self.pool.append(reply)
        self._build()
        return False

    def bound(self, box: Box) -> tuple[fmpq, Optimum]:
        """A proved bound on what behaviors in the box guarantee, and the relaxed solution."""
        program = self.relaxation.program(box)
        guess = propose(program)
        self.work += len(program.bounds) + _OVERHEAD
        if guess:
            bound = self.relaxation.proved_bound(program, guess.duals)
            if not self.value < bound < self.value + CLOSE:
                return bound, guess
        optimum = maximize(program, guess.basis if guess else ())
        return optimum.objective, optimum
