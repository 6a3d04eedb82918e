"""The team-maxmin value (of an independent team), by spatial branch and bound with exact bounds.

The box with the highest bound is split first. Splitting alone never reaches an irrational maximum,
so a box that is nearly decided is settled by solving exactly along one coefficient.

Claim: `value` is what the best strategy found guarantees, and every box left out has a relaxation
whose exact bound is no higher. So the value of von Stengel and Koller (1997) lies from `value` to
`bound`. The correlated value is the first bound.
"""

import math
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count

from flint import fmpq

from efg.errors import LimitError
from efg.model.sequence_form import SequenceForm, Vector
from efg.numbers.rationals import Scalar, rational, simplest_between, to_flint
from efg.numbers.text import approximate
from efg.progress import tick
from solvers.teams.correlated import CorrelatedSearch
from solvers.teams.maximin import Maximin
from solvers.teams.parametric_lp import settle_box
from solvers.teams.relaxation import WHOLE, Box, MemberMove, exact_behavior

# These are shares of the largest chance-weighted payoff: the gap below which a box may be settled,
# the gap at which splitting ends, and the gain for which a strategy is worth exact arithmetic.
_NEAR, _TOLERANCE, _GAIN = fmpq(1, 10**4), fmpq(1, 10**9), fmpq(1, 10**11)
_TOO_MANY = "The team has too many free coefficients for an exact answer."
_MORE_TIME = "A time limit lets the search narrow the gap further."
_MAX_PIECES = 12
# A search that cannot pay for so many programs would not get below the correlated value.
_FEWEST_PROGRAMS = 4
_MAX_KEYS_TO_SETTLE = 1500


class IndependentSearch:
    """For two or more members who move. At any time, `behaviors` guarantee `value` and nothing
    guarantees more than `bound`."""

    def __init__(self, correlated: CorrelatedSearch) -> None:
        self._problem = problem = Maximin(correlated)
        self._bound: Scalar = problem.ceiling
        self._near = _NEAR
        # If one of two members has a single coin to toss, that move: then every box can be settled.
        sizes = problem.form.sizes[:-1]
        # Three sequences are the empty one and two actions.
        sets = problem.form.decision_points
        coins = [m for m, size in enumerate(sizes) if size == 3 and len(sets[m]) == 1]
        self._lone = (coins[0], 2) if coins and len(sizes) == 2 else None
        play = correlated.play(0)
        pool, weights = play.pool or (), play.plan[1:]
        average = {}
        for member, size in enumerate(sizes):
            lottery = [(plan[member], w) for plan, w in zip(pool, weights, strict=True) if w]
            plan = [sum((w for own, w in lottery if s in own), fmpq(0)) for s in range(size)]
            average[member] = problem.form.behavior(member, plan)
        for member in average:
            if not problem.behaviors or problem.value != problem.ceiling:
                problem.complete(member, average)

    @property
    def behaviors(self) -> dict[int, Vector]:
        """By seat, in the team game's form."""
        return dict(zip(self._problem.seats, self._problem.behaviors, strict=True))

    @property
    def value(self) -> Scalar:
        return self._problem.value * self._problem.scale

    @property
    def bound(self) -> Scalar:
        return max(self._bound, self._problem.value) * self._problem.scale

    def run(self, effort: float, *, until_decided: bool = False) -> None:
        """Close the gap, or with `until_decided` only show whether correlation gains anything.

        Raises LimitError once the linear programs solved have `effort` rows in all; but a search
        that is sure to end is limited only if `until_decided`.
        """
        problem, order = self._problem, count()
        queue: list[tuple[fmpq, int, Box, list[float]]] = []
        boxes: list[Box] = [{}]
        while problem.value < self._bound:
            if until_decided and _FEWEST_PROGRAMS * len(problem.relaxation.keys) > effort:
                raise LimitError(_TOO_MANY)
            for box in boxes:
                bound, relaxed = problem.bound(box)
                point = [*map(approximate, relaxed.values)]
                heappush(queue, (-min(bound, self._bound), next(order), box, point))
            self._bound = -queue[0][0] if queue else problem.value
            gap = self._bound - problem.value
            if gap <= 0 or (until_decided and self._bound < problem.ceiling):
                return
            if problem.work > effort and (until_decided or not self._lone):
                raise LimitError(f"{_TOO_MANY} {_MORE_TIME}")
            tick(f"searching independent strategies (gap {approximate(gap * problem.scale):.2g})")
            boxes = self._split(*heappop(queue)[2:])
            if boxes and not self._lone and self._bound - problem.value < _TOLERANCE:
                raise LimitError(f"{_TOO_MANY} The gap is as small as the search makes it.")

    def _split(self, box: Box, joint: list[float]) -> list[Box]:
        """Try the relaxed solution; then settle the box, or cut it where it is least a product."""
        problem, relaxation = self._problem, self._problem.relaxation
        behaviors = {
            m: exact_behavior(problem.form, m, relaxation.plan(m, joint))
            for m in relaxation.members
        }
        self._try(behaviors)

        def promise(move: MemberMove) -> tuple[float, fmpq]:
            odds, (low, high) = float(behaviors[move[0]][move[1]]), box.get(move, WHOLE)
            errors = (abs(joint[own] - odds * joint[up]) for own, up in relaxation.steps[move])
            return sum(errors) * float(high - low), high - low

        member, sequence = move = self._lone or max(relaxation.steps, key=promise)
        low, high = box.get(move, WHOLE)
        gap, margin = self._bound - problem.value, (high - low) / 8
        if self._lone and high - low < fmpq(1, 8):
            return [] if settle_box(problem, box, move, math.inf) else [box]
        # Each failure to settle a box asks for a smaller gap before the next attempt.
        if gap < max(self._near, _TOLERANCE) and len(relaxation.keys) <= _MAX_KEYS_TO_SETTLE:
            if settle_box(problem, box, move, _MAX_PIECES):
                return []
            self._near /= 10
        # With the best point at a corner of the boxes, their bounds can meet its value exactly.
        cut = problem.behaviors[member][sequence]
        if not (isinstance(cut, fmpq) and low < cut < high and cut.q * margin < 100):
            aim = min(max(behaviors[member][sequence], low + 2 * margin), high - 2 * margin)
            cut = to_flint(simplest_between(rational(aim - margin), rational(aim + margin)))
        return [relaxation.narrowed(box, move, part) for part in ((low, cut), (cut, high))]

    def _try(self, behaviors: dict[int, Vector]) -> None:
        """Let the member with most to choose improve the behaviors, then seek simpler ones."""
        problem, before = self._problem, self._problem.value
        problem.complete(max(behaviors, key=problem.form.sizes.__getitem__), behaviors, -_GAIN)
        if problem.value > before and not self._lone:
            found = list(enumerate(problem.behaviors))
            for digits in (9, 6, 4, 2):
                rounded = {m: _rounded(problem.form, m, own, digits) for m, own in found}
                for member in rounded:
                    problem.complete(member, rounded, _GAIN)


def _rounded(form: SequenceForm, member: int, behavior: Vector, digits: int) -> Vector:
    radius, rounded = Fraction(1, 10**digits), list(behavior)
    for h in form.decision_points[member]:
        odds = [rational(behavior[s]) for s in h.sequences]
        simple = [simplest_between(p - radius, p + radius) for p in odds]
        simple[odds.index(max(odds))] += 1 - sum(simple)
        if min(simple) >= 0:
            rounded[h.sequences.start : h.sequences.stop] = map(to_flint, simple)
    return rounded
