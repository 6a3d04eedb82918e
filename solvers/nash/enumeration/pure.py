"""Every equilibrium in pure strategies, for any number of players."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import prod

from flint import fmpq

from efg.errors import LimitError
from efg.model.game import Game
from efg.model.profiles import profile_of
from efg.model.sequence_form import DecisionPoint, SequenceForm, Vector
from efg.progress import tick
from solvers.results.solution import Equilibrium, Solution
from solvers.sequence_form.dominance import undominated
from solvers.verify.nash import certify

MOST_EQUILIBRIA = 10_000
_MOST_COMBINATIONS = 300_000

# The sequences that a reduced pure strategy plays.
_Plan = frozenset[int]
_Rows = list[tuple[tuple[int, ...], tuple[fmpq, ...]]]


def pure_equilibria(game: Game, *, insist: bool) -> Solution:
    """List the plans of all players but the one with most, and that player's best responses.

    Unless told to `insist`, it stops at once if those plans are too many.
    """
    form, found, stopped = game.sequence_form, list[Equilibrium](), None
    try:
        search = _Search(form)
        if search.combinations > _MOST_COMBINATIONS and not insist:
            raise LimitError(
                f"After dominance more than {_MOST_COMBINATIONS:,} combinations of pure strategies "
                "are left: too many to try. With a time limit, the search tries anyway."
            )
        for plans in search.equilibria():
            if len(found) == MOST_EQUILIBRIA:
                raise LimitError(f"There are more than {len(found):,} pure equilibria: too many.")
            behaviors = [_behavior(form, seat, plan) for seat, plan in enumerate(plans)]
            found.append(certify(profile_of(game, behaviors), len(found)))
    except (LimitError, KeyboardInterrupt) as error:
        stopped = str(error) or "Interrupted."
    return Solution(game, "pure", tuple(found), not stopped, stopped, pure=True)


class _Search:
    def __init__(self, form: SequenceForm) -> None:
        self.form = form
        self.kept = undominated(form, strict=True)
        counts = [self._count(seat) for seat in range(len(form.players))]
        *self.listed, self.last = sorted(range(len(counts)), key=counts.__getitem__)
        self.combinations = prod(counts[seat] for seat in self.listed)
        self.rows: _Rows = [
            row for row in form.rows.items() if all(map(set.__contains__, self.kept, row[0]))
        ]
        self.best = lru_cache(maxsize=2**14)(self._best)

    def _count(self, seat: int) -> int:
        counts = [1] * self.form.sizes[seat]
        for h in reversed(self.form.decision_points[seat]):
            counts[h.parent] *= sum(counts[s] for s in h.sequences if s in self.kept[seat])
        return counts[0]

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
        followers = self.form.followers[seat]
        stack: list[tuple[tuple[int, ...], tuple[DecisionPoint, ...]]] = [
            ((0,), tuple(followers[0]))
        ]
        while stack:
            played, waiting = stack.pop()
            if not waiting:
                yield frozenset(played)
                continue
            for s in reversed(waiting[0].sequences):
                if s in moves:
                    stack.append(((*played, s), (*followers[s], *waiting[1:])))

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
        for h in reversed(self.form.decision_points[seat]):
            moves = [s for s in h.sequences if s in self.kept[seat]]
            top = max(values[s] for s in moves)
            best.update(s for s in moves if values[s] == top)
            values[h.parent] += top
        return best


def _rivals(plans: dict[int, _Plan], seat: int) -> list[tuple[int, _Plan]]:
    return [entry for entry in plans.items() if entry[0] != seat]


def _behavior(form: SequenceForm, seat: int, plan: _Plan) -> Vector:
    """Sets that the plan avoids take their first action."""
    firsts = {c.sequences.start for c in form.decision_points[seat] if c.parent not in plan}
    return [fmpq(int(s in plan or s in firsts)) for s in range(form.sizes[seat])]
