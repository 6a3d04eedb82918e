"""The correlated value by generating joint plans: a double oracle, in floats and then exactly.

Claim: when neither side's exact best joint plan gains over an exact equilibrium of the game between
the two pools, that is an equilibrium of the whole game, whose value is the TMECor's (McMahan,
Gordon and Blum, 2003; Celli and Gatti, 2018). Pools only grow, and plans are finitely many.
"""

from dataclasses import dataclass

from flint import fmpq

from efg.model.sequence_form import Vector
from efg.numbers.rationals import Scalar, total_of
from efg.numbers.text import approximate
from efg.progress import tick
from solvers.nash.lp import minimax
from solvers.sequence_form.floats import exact_float
from solvers.teams.oracle import best_plan
from solvers.teams.team_game import JointPurePlan, TeamGame

_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class SideStrategy:
    """A side's pool of joint plans, or None, and its realization plan in the pooled form."""

    pool: tuple[JointPurePlan, ...] | None
    plan: Vector


class CorrelatedSearch:
    """`run` solves the team game. If it is stopped, `plays` holds the best strategies so far."""

    def __init__(self, team_game: TeamGame) -> None:
        self.team_game = team_game
        self.pools = team_game.first_pools()
        self.plays: list[SideStrategy] = []
        # The value, once `run` has ended.
        self.value: Scalar = fmpq(0)
        payoffs = (x for terms in team_game.payoffs[0].values() for x in terms.values())
        self.scale = max(map(abs, payoffs), default=0) or fmpq(1)
        self._guarantees = [-float("inf")] * 2

    def run(self) -> None:
        if any(len(side) > 1 for side in self.team_game.sides):
            while self._improve(exact=False):
                pass
        while self._improve(exact=True):
            pass

    def _improve(self, exact: bool) -> bool:
        """Solve the pooled game, and add each side's best plan if it gains. True if one did."""
        team_game = self.team_game
        tick(f"generating joint plans ({sum(len(pool or ()) for pool in self.pools):,} so far)")
        form = team_game.pooled(self.pools)
        behaviors = minimax(form, exact=exact)
        ours, theirs = (form.plan(side, [*map(exact_float, behaviors[side])]) for side in (0, 1))
        pools = (tuple(pool) if pool else None for pool in self.pools)
        plays = list(map(SideStrategy, pools, (ours, theirs)))
        value = total_of(x * ours[i] * theirs[j] for (i, j), (x, _) in form.rows.items() if ours[i])
        self.plays = self.plays or list(plays)
        grown = False
        for side, sign in enumerate((1, -1)):
            pool, rival, best = self.pools[side], plays[1 - side], value
            if pool is not None:
                terms = team_game.facing(1 - side, rival.pool, rival.plan)
                best, plan = best_plan(team_game, side, terms, exact=exact)
                least = 0 if exact else self.scale * exact_float(_NEGLIGIBLE)
                if sign * (best - value) > least and plan not in pool:
                    pool.append(plan)
                    grown = True
            if (guarantee := approximate(-sign * best / self.scale)) > self._guarantees[1 - side]:
                self._guarantees[1 - side], self.plays[1 - side] = guarantee, rival
        if exact and not grown:
            self.plays, self.value = plays, value
        return grown
