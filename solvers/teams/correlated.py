"""The correlated value (TMECor), by the belief DAG or by generating joint plans, in one program.

A side with one member brings its sequence form, and a side with a small belief DAG brings that.
Any other side is held to a pool of joint plans, which grows while some plan gains. Local search
proposes them, and the checker's exact best reply supplies those that it misses.

Claim: when no pooled side's exact best joint plan gains over an exact optimum of the program, that
is an equilibrium of the whole game (McMahan, Gordon and Blum, 2003; Celli and Gatti, 2018). Pools
only grow, and plans are finitely many.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpq

from efg.model.infosets import InfoSet
from efg.model.sequence_form import SequenceForm, Vector
from efg.numbers.rationals import Scalar, total_of
from efg.progress import tick
from solvers.sequence_form.floats import exact_float, float_behavior
from solvers.teams.belief_dag import Edge, TooLargeError, belief_dag, peeled, sequence_edges
from solvers.teams.flow_program import FlowProgram
from solvers.teams.team_game import JointPurePlan, TeamGame, completed, plays
from solvers.verify.joint_best_response import best_plan

if TYPE_CHECKING:
    from solvers.teams.local_search import LocalSearch

# A DAG of so many edges is always used, and never. Between them, see `_edges_worth_building`.
_FEW_EDGES, _MAX_EDGES = 2000, 1_000_000
# A share of the largest payoff below which floats see no gain.
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class SideStrategy:
    """A side's joint plans, with 1 and their weights; or None, with a lone member's plan."""

    pool: tuple[JointPurePlan, ...] | None
    plan: Vector


class CorrelatedSearch:
    """`run` solves the team game. At any time, `play` gives the best strategies so far."""

    def __init__(self, team_game: TeamGame) -> None:
        self.team_game = team_game
        # The value, once `run` has ended.
        self.value: Scalar = fmpq(0)
        payoffs = (x for terms in team_game.payoffs[0].values() for x in terms.values())
        self.scale = max(map(abs, payoffs), default=0) or fmpq(1)
        # For the sides without a DAG: their plans, in the order of their edges.
        self.pools: dict[int, list[JointPurePlan]] = {}
        self._keys = [list(own) for own in team_game.payoffs]
        self._program: FlowProgram | None = None
        self._searches: dict[int, LocalSearch] = {}
        # For each side: the most that it seemed to guarantee, and the flow that did.
        self._best: dict[int, tuple[float, Sequence[Scalar]]] = {}

    def run(self, *, exhaustive: bool) -> None:
        """Unless `exhaustive`, a pool may lack a plan that local search did not find."""
        program = self._program = self._program or self._first_program()
        while True:
            while self._grow_in_floats(program):
                pass
            value, flows = program.solve()
            self.value = value * self.scale
            self._best = {side: (-math.inf, flow) for side, flow in enumerate(flows)}
            if not (exhaustive and self._grow_exactly(program, flows)):
                return

    def play(self, side: int) -> SideStrategy:
        """An exact strategy, even from floats. Before any is found: uniform play, or one plan."""
        form, seats = self.team_game.form, self.team_game.sides[side]
        flow = self._best[side][1] if side in self._best else None
        if len(seats) == 1:
            if flow is None or isinstance(flow[0], float):
                flow = flow or [0.0] * form.sizes[seats[0]]
                behavior = map(exact_float, float_behavior(form, seats[0], flow))
                flow = form.plan(seats[0], list(behavior))
            return SideStrategy(None, list(flow))
        lottery: dict[JointPurePlan, Scalar] = {}
        if flow is not None and self._program is not None:
            for weight, moves in peeled(self._program.edges[side], flow):
                plan = self._completed(side, moves)
                lottery[plan] = lottery.get(plan, 0) + exact_float(weight)
        lottery = lottery or {self._completed(side, ()): fmpq(1)}
        total = total_of(lottery.values())
        return SideStrategy(tuple(lottery), [fmpq(1), *(w / total for w in lottery.values())])

    def _completed(self, side: int, moves: Sequence[tuple[int, int]]) -> JointPurePlan:
        return tuple(
            completed(self.team_game.form, seat, (s for m, s in moves if m == member))
            for member, seat in enumerate(self.team_game.sides[side])
        )

    def _first_program(self) -> FlowProgram:
        places = {key: k for k, key in enumerate(self._keys[1])}
        payoffs = {
            (k, places[key]): payoff / self.scale
            for k, terms in enumerate(self.team_game.payoffs[0].values())
            for key, payoff in terms.items()
        }
        edges = [self._first_edges(side) for side in (0, 1)]
        if self.pools:
            from solvers.teams.local_search import LocalSearch

            form, sides = self.team_game.form, self.team_game.sides
            self._searches = {
                side: LocalSearch(form, sides[side], self._keys[side], side, payoffs)
                for side in self.pools
            }
        return FlowProgram(edges, [*map(len, self._keys)], payoffs)

    def _first_edges(self, side: int) -> list[Edge]:
        form, seats, keys = self.team_game.form, self.team_game.sides[side], self._keys[side]
        if len(seats) == 1:
            return sequence_edges(form, seats[0], keys)
        with suppress(TooLargeError):
            return belief_dag(form, seats, keys, _edges_worth_building(*map(len, self._keys)))
        self.pools[side] = [self._completed(side, ())]
        return [self._edge(side, self.pools[side][0])]

    def _edge(self, side: int, plan: JointPurePlan) -> Edge:
        moves = tuple((member, s) for member, own in enumerate(plan) for s in own)
        ends = tuple(k for k, key in enumerate(self._keys[side]) if plays(plan, key))
        return Edge(0, moves, ends, ())

    def _add(self, program: FlowProgram, side: int, plans: Sequence[JointPurePlan]) -> bool:
        fresh = [plan for plan in plans if plan not in self.pools[side]]
        for plan in fresh:
            self.pools[side].append(plan)
            program.add(side, self._edge(side, plan))
        return bool(fresh)

    def _grow_in_floats(self, program: FlowProgram) -> bool:
        """Add the plans that local search finds to gain. True if there were any."""
        if self.pools:
            tick(f"generating joint plans ({sum(map(len, self.pools.values())):,} so far)")
        if (estimate := program.estimate()) is None:
            return False
        value, flows = estimate
        grown = False
        for side, sign in enumerate((1, -1)):
            best = sign * value
            if side in self.pools:
                starts = [p for p, x in zip(self.pools[side], flows[side], strict=True) if x > 0]
                reach = program.reach(1 - side, flows[1 - side])
                best, plans = self._searches[side].beating(best + _NEGLIGIBLE, reach, starts)
                grown |= self._add(program, side, plans)
            if -best >= self._best.get(1 - side, (-math.inf,))[0]:
                self._best[1 - side] = -best, flows[1 - side]
        return grown

    def _grow_exactly(self, program: FlowProgram, flows: Sequence[Vector]) -> bool:
        """Add each pooled side's best plan if it gains. True if one did."""
        grown = False
        for side in self.pools:
            reach = zip(self._keys[1 - side], program.reach(1 - side, flows[1 - side]), strict=True)
            terms = self.team_game.against(1 - side, dict(reach))
            sign, form, seats = (1, -1)[side], self.team_game.form, self.team_game.sides[side]
            moves = dict(best_plan(form, seats, {key: sign * x for key, x in terms.items()}))
            plan = tuple(frozenset(_sequences(form, seat, moves)) for seat in seats)
            if (
                sign * (total_of(x for key, x in terms.items() if plays(plan, key)) - self.value)
                > 0
            ):
                grown |= self._add(program, side, [plan])
        return grown


def _sequences(form: SequenceForm, seat: int, moves: Mapping[InfoSet, str]) -> Iterator[int]:
    yield 0
    for h in form.decision_points[seat]:
        if h.infoset in moves:
            yield h.sequences[h.actions.index(moves[h.infoset])]


def _edges_worth_building(our_keys: int, their_keys: int) -> int:
    """Generation takes about a round for each key of one side, and visits all those of the other.

    Measured on poker and dice, a DAG's program is the quicker up to a quarter of that many edges.
    """
    return min(max(our_keys * their_keys // 4, _FEW_EDGES), _MAX_EDGES)
