"""The supports that survive condition (C) of Nash and Shapley (1950), §6.

A set with k actions is a chain of k − 1 *coefficients*: the probability of each action, given that
no earlier one is taken. A coefficient's discriminant Δ is what its action gains over the later
ones, weighted by the reach of chance and the other players, but not by the player's own.

Claim: every equilibrium has the plans of one in which each coefficient u meets

    (C)  Δ > 0 only if u = 1, and Δ < 0 only if u = 0,

and is 0 or 1 wherever the player's own play avoids it: there, put in pure best replies, from the
leaves up. The search splits the cube of coefficients into boxes, first into {0}, (0, 1) and {1} and
then by halves. Each Δ is multilinear, so its corner values can prove a strict sign on a box, which
fixes u or empties the box. A support is passed on unless all its boxes are emptied, so no
equilibrium is lost; every choice of where to split, and when to stop, affects only the time.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import prod

from efg.model.sequence_form import SequenceForm
from efg.numbers.rationals import Scalar
from efg.progress import tick
from solvers.algebra.corner_values import CornerValues, Side
from solvers.algebra.polynomials import Polynomial, ring
from solvers.nash.enumeration.support_sets import (
    MAX_SUPPORTS,
    SupportFamily,
    SupportSets,
    too_many_supports,
    unreached,
    widened,
)

_WHOLE, _ZERO, _ONE, _INSIDE = Side(0, 1), Side(0, 0), Side(1, 1), Side(0, 1, False, False)

# A discriminant with more axes is not used. With more coefficients or terms, none is worked out.
_MAX_AXES, _MAX_COEFFICIENTS, _MAX_TERMS = 20, 80, 2**21
_MAX_BOXES = 2_000_000
# No side is halved below the first width until the support is known, nor ever below the second.
_COARSE, _FINE = 2**-2, 2**-24
# A support with n free coefficients gets 3**n boxes before algebra does better, up to this many.
_BOXES_PER_SUPPORT = 1000


@dataclass(frozen=True)
class Parameter:
    """One more axis. `payoff` writes a payoff in a variable that runs over `side`."""

    side: Side
    payoff: Callable[[Scalar, Polynomial], Polynomial]


@dataclass
class _Box:
    sides: list[Side]
    # By coefficient, the discriminants for which (C) may still fail here.
    discriminants: dict[int, CornerValues]


class Pruning:
    """Without `ignore_size`, a game that looks too large raises LimitError."""

    def __init__(
        self, form: SequenceForm, ignore_size: bool, parameter: Parameter | None = None
    ) -> None:
        self.form, self.ignore_size, self.parameter = form, ignore_size, parameter
        self.coefficients = [
            (seat, s)
            for seat, sets in enumerate(form.decision_points)
            for h in sets
            for s in h.sequences[:-1]
        ]
        self.places = {move: u for u, move in enumerate(self.coefficients)}
        self.boxes = 0
        self._classified = lru_cache(maxsize=4096)(self._classify)

    def _discriminants(self) -> Iterator[tuple[int, Polynomial]]:
        form, polynomials = self.form, ring(len(self.coefficients) + 1)
        zero, variables = polynomials.constant(0), polynomials.gens()
        plans = [[zero + 1] * size for size in form.sizes]
        for seat, plan in enumerate(plans):
            for h in form.decision_points[seat]:
                left = plan[h.parent]
                for s in h.sequences[:-1]:
                    tick("working out the discriminants")
                    plan[s] = left * variables[self.places[seat, s]]
                    left = left - plan[s]
                plan[h.sequences[-1]] = left
        for seat, sets in enumerate(form.decision_points):
            values = [zero] * form.sizes[seat]
            for last, payoffs in form.rows.items():
                tick("working out the discriminants")
                payoff = payoffs[seat]
                if self.parameter:
                    payoff = self.parameter.payoff(payoff, variables[-1])
                reach = (plans[other][s] for other, s in enumerate(last) if other != seat)
                values[last[seat]] = values[last[seat]] + prod(reach, start=zero + payoff)
            for h in reversed(sets):
                later = values[h.sequences[-1]]
                for s in reversed(h.sequences[:-1]):
                    yield (u := self.places[seat, s]), values[s] - later
                    later = later + variables[u] * (values[s] - later)
                values[h.parent] = values[h.parent] + later

    def _terms(self) -> int:
        """A bound on the terms of a payoff: each action passed over is a factor 1 − u."""
        passed = [[0] * size for size in self.form.sizes]
        for own, sets in zip(passed, self.form.decision_points, strict=True):
            for h in sets:
                for k, s in enumerate(h.sequences):
                    own[s] = own[h.parent] + k
        return sum(1 << sum(map(list.__getitem__, passed, last)) for last in self.form.rows)

    def _first_box(self) -> _Box:
        usable: dict[int, Polynomial] = {}
        count = SupportFamily.whole(self.form).count(self.form)
        refuse = count > MAX_SUPPORTS and not self.ignore_size
        if len(self.coefficients) <= _MAX_COEFFICIENTS and self._terms() <= _MAX_TERMS:
            for u, discriminant in self._discriminants():
                if sum(discriminant.degrees()) <= _MAX_AXES:
                    usable[u] = discriminant
                elif refuse:
                    break
        if refuse and len(usable) < len(self.coefficients):
            raise too_many_supports()
        sides = [_WHOLE] * len(self.coefficients)
        sides.append(self.parameter.side if self.parameter else _ZERO)
        return _Box(sides, {u: CornerValues.of(p) for u, p in usable.items() if p})

    def supports(self) -> Iterator[SupportSets]:
        """Each support that is left, once, with every action at the sets that it does not reach."""
        waiting = [self._first_box()]
        passed: set[SupportSets] = set()
        spent: Counter[SupportSets] = Counter()
        while waiting:
            self.boxes += 1
            tick(f"pruning by discriminants ({self.boxes:,} boxes, {len(passed):,} supports left)")
            if not self.ignore_size and (self.boxes > _MAX_BOXES or len(passed) > MAX_SUPPORTS):
                raise too_many_supports()
            if not _narrow(box := waiting.pop()):
                continue
            kinds = tuple(s if s in (_WHOLE, _ZERO, _ONE) else _INSIDE for s in box.sides[:-1])
            played, undecided, avoided = self._classified(kinds)
            if undecided:
                u = self._best_split(box, _COARSE, undecided)
            elif played in passed:
                continue
            else:
                spent[played] += 1
                free = sum(map(len, played)) - sum(map(_reached_sets, played, self.form.followers))
                allowance = min(3**free, _BOXES_PER_SUPPORT)
                u = self._best_split(box, _FINE, ()) if spent[played] < allowance else None
            if u is None:
                passed.add(played)
                yield played
            else:
                waiting += [_part(box, u, side) for side in _cut(box.sides[u], u in avoided)]

    def _classify(self, kinds: tuple[Side, ...]) -> tuple[SupportSets, list[int], set[int]]:
        """What a box may play, the coefficients that leave that open, and those that it avoids."""
        allowed, reached = [{0} for _ in self.form.players], []
        for seat, own in enumerate(allowed):
            for h in self.form.decision_points[seat]:
                for s in h.sequences if h.parent in own else ():
                    kind = _ONE
                    if (u := self.places.get((seat, s))) is not None:
                        reached.append(u)
                        kind = kinds[u]
                    if kind != _ZERO:
                        own.add(s)
                    if kind == _ONE:
                        break
        played = tuple(map(frozenset, allowed))
        idle = unreached(self.form, played)
        undecided = [u for u in reached if kinds[u] == _WHOLE and self.coefficients[u] not in idle]
        avoided = set(range(len(self.coefficients))).difference(reached)
        return played if undecided else widened(self.form, played), undecided, avoided

    def _best_split(self, box: _Box, width: float, undecided: Sequence[int]) -> int | None:
        """The variable that moves the discriminants most; an undecided one, if none does."""
        scores = dict.fromkeys(undecided, 1e-9)
        for discriminant in box.discriminants.values():
            for axis, slope in zip(discriminant.axes, discriminant.slopes, strict=True):
                scores[axis] = scores.get(axis, 0) + slope
        wide = (u for u in scores if box.sides[u].high - box.sides[u].low > width)
        return max(wide, key=scores.__getitem__, default=None)


def _cut(side: Side, avoided: bool) -> Sequence[Side]:
    """The inside of a whole side and the ends that it has; of any other, the halves."""
    if side[:2] != (0, 1) or side == _INSIDE:
        return side.halves()
    return [_INSIDE] * (not avoided) + [_ONE] * side.has_high + [_ZERO] * side.has_low


def _part(box: _Box, u: int, side: Side) -> _Box:
    """The box with one side cut down to an end, a half, or its inside."""
    old, sides, discriminants = box.sides[u], [*box.sides], dict(box.discriminants)
    sides[u] = side
    if side[:2] != old[:2]:
        cut = CornerValues.at_end if side.low == side.high else CornerValues.half
        for v, discriminant in discriminants.items():
            if u in discriminant.axes:
                discriminants[v] = cut(discriminant, u, int(side.high == old.high))
    return _Box(sides, discriminants)


def _narrow(box: _Box) -> bool:
    """Fix each coefficient whose discriminant has a strict sign. False if the box is empty."""
    while True:
        for u, discriminant in [*box.discriminants.items()]:
            side = box.sides[u]
            may_gain, may_lose = discriminant.greatest > 0, discriminant.least < 0
            if (side == _ONE or not may_gain) and (side == _ZERO or not may_lose):
                del box.discriminants[u]
            elif sign := discriminant.strict_sign(box.sides):
                if side != _WHOLE:
                    return False
                del box.discriminants[u]
                fixed = _part(box, u, _ONE if sign > 0 else _ZERO)
                box.sides, box.discriminants = fixed.sides, fixed.discriminants
                break
        else:
            return True


def _reached_sets(played: frozenset[int], followers: Sequence[Sequence[object]]) -> int:
    """The number of sets that a player's support leads to, and one for the empty sequence."""
    return 1 + sum(len(followers[s]) for s in played)
