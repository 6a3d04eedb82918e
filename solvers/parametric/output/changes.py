"""What differs between neighbouring pieces, in words."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from efg.model.game import Game
from efg.model.infosets import InfoSet
from efg.numbers.algebraic import Exact
from efg.numbers.rationals import Scalar, rational, simplest_between
from solvers.algebra.closed_forms import ClosedForm, Function, function_at, irrational_curves
from solvers.algebra.polynomials import evaluate
from solvers.algebra.real_roots import bounds, close_rational, inner_bounds
from solvers.results.pieces import (
    Branch,
    Distribution,
    Lottery,
    Piece,
    Strategy,
    sample_of,
)

# Actions that read well after "starts to".
_VERBS = (
    "accept bet bid bluff call challenge check cooperate defect discard double draw enter exit "
    "fight fold hit hold keep pass quit raise reject split stand stay stop swap wait"
)
# The two sides of a breakpoint are compared this close to it, as a share of the piece.
_BESIDE = Fraction(1, 2**128)
_JUMP = Fraction(1, 10**12)


def with_changes(game: Game, pieces: Sequence[Piece]) -> tuple[Piece, ...]:
    """The pieces, each saying how its first branch differs from that of the piece before."""
    later = (_described(game, a, b) if a.high == b.low else b for a, b in pairwise(pieces))
    return (*pieces[:1], *later)


def _described(game: Game, before: Piece, after: Piece) -> Piece:
    old, new = before.branches[0], after.branches[0]
    moves = [_move(s, a, b) for s, a, b in _reached(game, old, new) if _support(a) != _support(b)]
    for first, second in zip(old.lotteries, new.lotteries, strict=False):
        moves += _plans(first, second)
    left, right = _beside(before, high=True), _beside(after, high=False)
    jumpers = [s.player for s, a, b in _reached(game, left, right) if any(map(_apart, a, b))]
    for first, second in zip(left.lotteries, right.lotteries, strict=False):
        was, now = _weights(first), _weights(second)
        if any(_apart(was.get(p, Fraction(0)), now.get(p, Fraction(0))) for p in was | now):
            jumpers += first.members
    names = " and ".join(dict.fromkeys(jumpers))
    if jumpers and (_folds(old, after.low) or _folds(new, after.low)):
        moves.append("A branch folds here, so the sweep jumps to another")
    elif jumpers and _payoffs_jump(before, left, right):
        moves.append(f"The branch ends: the play of {names} jumps, and so do payoffs")
    elif jumpers:
        moves.append(f"The play of {names} jumps")
    changes = tuple(moves) or ("The same actions are played, by other formulas",)
    return replace(after, changes=changes + after.changes, jump=bool(jumpers))


def _reached(
    game: Game, old: Branch, new: Branch
) -> Iterator[tuple[InfoSet, Distribution, Distribution]]:
    """The sets at which two strategies differ, though both lead their player there."""
    for sets in game.sequence_form.decision_points:
        played = {0}
        for h in sets:
            if h.parent in played and h.infoset in old.strategy:
                first, second = old.strategy[h.infoset], new.strategy[h.infoset]
                odds = zip(h.sequences, first, second, strict=True)
                played.update(s for s, a, b in odds if a != 0 and b != 0)
                if first != second:
                    yield h.infoset, first, second


def _support(row: Distribution) -> list[int]:
    return [k for k, probability in enumerate(row) if probability != 0]


def _verb(action: str) -> str:
    return action if action in _VERBS.split() else f"play {action}"


def _move(infoset: InfoSet, old: Distribution, new: Distribution) -> str:
    before, after = ([infoset.actions[k] for k in _support(row)] for row in (old, new))
    names = ", ".join(name for _, name in infoset.named)
    place = (f" on {infoset.label}" if infoset.label else "") + (f" ({names})" if names else "")
    if added := [action for action in after if action not in before]:
        verbs = " and to ".join(map(_verb, added))
        mixing = ", mixing" if len(after) > 1 else ""
        return f"{infoset.player} starts to {verbs}{place}{mixing}"
    dropped = " and to ".join(_verb(action) for action in before if action not in after)
    return f"{infoset.player} ceases to {dropped}{place}"


def plan_text(plan: Strategy, lottery: Lottery, every: bool = False) -> str:
    """A joint plan's moves: `every` one, or those at the sets where the lottery's plans differ."""
    moves = [
        f"{s.player} {s.label}: {s.actions[row.index(1)]}"
        for s, row in plan.items()
        if every or any(other.get(s) != row for other in lottery.plans)
    ]
    return "; ".join(moves) or "one plan"


def _weights(lottery: Lottery) -> dict[frozenset[object], Function]:
    pairs = zip(lottery.plans, lottery.weights, strict=True)
    return {frozenset(plan.items()): weight for plan, weight in pairs}


def _plans(old: Lottery, new: Lottery) -> Iterator[str]:
    both = Lottery(old.members, (), old.plans + new.plans)
    for lottery, other, verb in ((new, old, "start"), (old, new, "cease")):
        for plan in lottery.plans:
            if plan not in other.plans:
                yield f"{' and '.join(old.members)} {verb} to use [{plan_text(plan, both)}]"


def _beside(piece: Piece, *, high: bool) -> Branch:
    """The branch in approximate numbers, just inside one end of its piece."""
    if piece.low == piece.high:
        return piece.branches[0]
    left, right = inner_bounds(piece.low, piece.high)
    step = (right - left) * _BESIDE
    end = bounds(piece.high if high else piece.low, 256 + step.denominator.bit_length())[0]
    point = simplest_between(*sorted(end + (-k if high else k) * step for k in (1, 2)))
    return piece.branches[0].map(lambda function: _estimate(function, point))


def _estimate(function: Function, point: Exact) -> Fraction:
    if isinstance(function, ClosedForm) and isinstance(point, Fraction):
        top, bottom = (
            function.curve.value(p, [point]) for p in (function.numerator, function.denominator)
        )
        if bottom != 0:
            return _near(top) / _near(bottom)
    return _near(function_at(function, point))


def _near(number: Exact | Scalar) -> Fraction:
    return rational(close_rational(number, 128))


def _apart(first: Function, second: Function, size: Fraction | int = 1) -> bool:
    """Whether two numbers differ by more than rounding."""
    return abs(_near(function_at(first)) - _near(function_at(second))) > size * _JUMP


def _payoffs_jump(before: Piece, left: Branch, right: Branch) -> bool:
    inside = sample_of(before)
    payoffs = (*before.payoffs, *right.payoffs)
    size = max((abs(_estimate(payoff, inside)) for payoff in payoffs), default=0)
    return any(
        _apart(a, b, max(size, abs(_estimate(a, inside))) or 1)
        for a, b in zip(left.payoffs, right.payoffs, strict=True)
    )


def _folds(branch: Branch, point: Exact) -> bool:
    """Whether the branch's curve ends at the point by meeting another."""
    curves = irrational_curves(p for row in branch.strategy.values() for p in row)
    curve = next(iter(curves), None)
    if curve is None or point not in (*curve.cuts[:1], *curve.cuts[-1:]):
        return False
    return bool(evaluate(curve.singular(), [0, point]) == 0)
