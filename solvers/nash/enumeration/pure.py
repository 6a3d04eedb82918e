"""Every equilibrium in pure strategies, for any number of players.

Claim: a profile of pure plans is an equilibrium just if each plan plays only sequences whose last
move is best at its set. No equilibrium plays a strictly dominated action, so those are left out.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from math import prod

from flint import fmpq

from efg.errors import LimitError
from efg.model.game import Game
from efg.model.profiles import profile_of
from efg.model.sequence_form import DecisionPoint, SequenceForm, Vector
from efg.model.strategies import count_pure, pure_plans
from efg.progress import budget, has_time_limit, tick
from solvers.nash.enumeration.components import MAX_EQUILIBRIA
from solvers.results.solution import Equilibrium, Solution
from solvers.sequence_form.best_response import backward_induction
from solvers.sequence_form.dominance import undominated
from solvers.verify.nash import certify

_MAX_COMBINATIONS = 300_000

# The sequences that a reduced pure strategy plays.
_Plan = frozenset[int]
_Rows = list[tuple[tuple[int, ...], tuple[fmpq, ...]]]


def pure_equilibria(game: Game) -> Solution:
    """List the plans of all players but the one with most, and that player's best responses.

    Without a time limit, it stops at once if those plans are too many.
    """
    form, found = game.sequence_form, list[Equilibrium]()
    with budget() as spent:
        for plans in equilibrium_plans(form):
            if len(found) == MAX_EQUILIBRIA:
                raise LimitError(f"There are more than {len(found):,} pure equilibria: too many.")
            behaviors = [_behavior(form, seat, plan) for seat, plan in enumerate(plans)]
            found.append(certify(profile_of(game, behaviors), len(found)))
    stopped = spent.stopped
    return Solution(game, "pure", tuple(found), complete=not stopped, stopped=stopped, pure=True)


def equilibrium_plans(form: SequenceForm) -> Iterator[list[_Plan]]:
    """Each pure equilibrium, as the sequences that each player plays."""
    search = _PureSearch(form)
    if search.combinations > _MAX_COMBINATIONS and not has_time_limit():
        raise LimitError(
            f"After dominance more than {_MAX_COMBINATIONS:,} combinations of pure strategies "
            "are left: too many to try. With a time limit, the search tries anyway."
        )
    return search.equilibria()


class _PureSearch:
    def __init__(self, form: SequenceForm) -> None:
        self.form = form
        # The order of the sets in this copy fixes the order in which equilibria are listed.
        self.listing = replace(form, decision_points=tuple(map(_depth_first, form.decision_points)))
        self.kept = undominated(form, strict=True)
        counts = [count_pure(form, seat, kept) for seat, kept in enumerate(self.kept)]
        *self.listed, self.last = sorted(range(len(counts)), key=counts.__getitem__)
        self.combinations = prod(counts[seat] for seat in self.listed)
        self.rows: _Rows = [
            row for row in form.rows.items() if all(map(set.__contains__, self.kept, row[0]))
        ]
        self.best = lru_cache(maxsize=2**14)(self._best)

    def equilibria(self) -> Iterator[list[_Plan]]:
        for done, (chosen, rows) in enumerate(self._combinations(self.listed, self.rows)):
            activity = f"trying pure strategies ({done / self.combinations:.0%} done)"
            for reply in self._plans(self.last, self._best_moves(self.last, rows)):
                tick(activity)
                plans = chosen | {self.last: reply}
                if all(plans[seat] <= self.best(seat, *_rivals(plans, seat)) for seat in chosen):
                    yield [plans[seat] for seat in sorted(plans)]

    def _combinations(
        self, seats: Sequence[int], rows: _Rows
    ) -> Iterator[tuple[dict[int, _Plan], _Rows]]:
        """Plans for these players, with the rows that they allow."""
        if not seats:
            yield {}, rows
            return
        for plan in self._plans(seats[0], self.kept[seats[0]]):
            allowed = [row for row in rows if row[0][seats[0]] in plan]
            for others, left in self._combinations(seats[1:], allowed):
                yield {seats[0]: plan} | others, left

    def _plans(self, seat: int, moves: set[int]) -> Iterator[_Plan]:
        return map(frozenset, pure_plans(self.listing, seat, moves))

    def _best(self, seat: int, *rivals: tuple[int, _Plan]) -> set[int]:
        rows = self.rows
        for other, plan in rivals:
            rows = [row for row in rows if row[0][other] in plan]
        return self._best_moves(seat, rows)

    def _best_moves(self, seat: int, rows: _Rows) -> set[int]:
        """The sequences whose last move is best at its set, when only these plays can occur."""
        values, best = [fmpq(0)] * self.form.sizes[seat], {0}
        for last, payoffs in rows:
            values[last[seat]] += payoffs[seat]
        kept = self.kept[seat]

        def choose(h: DecisionPoint, values: list[fmpq]) -> int:
            return max(filter(kept.__contains__, h.sequences), key=values.__getitem__)

        for h, top in backward_induction(self.form.decision_points[seat], values, choose):
            best.update([s for s in h.sequences if s in kept and values[s] == values[top]])
        return best


def _depth_first(sets: Sequence[DecisionPoint]) -> tuple[DecisionPoint, ...]:
    paths: dict[int, tuple[int, ...]] = {0: ()}
    for h in sets:
        paths |= {s: (*paths[h.parent], s) for s in h.sequences}
    return tuple(sorted(sets, key=lambda h: paths[h.sequences.start]))


def _rivals(plans: dict[int, _Plan], seat: int) -> list[tuple[int, _Plan]]:
    return [entry for entry in plans.items() if entry[0] != seat]


def _behavior(form: SequenceForm, seat: int, plan: _Plan) -> Vector:
    """Sets that the plan avoids take their first action."""
    firsts = {h.sequences.start for h in form.decision_points[seat] if h.parent not in plan}
    return [fmpq(int(s in plan or s in firsts)) for s in range(form.sizes[seat])]
