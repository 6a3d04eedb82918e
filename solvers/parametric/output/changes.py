"""What differs between neighbouring pieces, in words."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from efg.model.game import Game
from efg.model.infosets import InfoSet
from efg.numbers.rationals import Scalar, rational, simplest_between
from solvers.algebra.closed_forms import ClosedForm, Form
from solvers.algebra.polynomials import evaluate
from solvers.algebra.real_roots import between, bounds, close_rational, inner_bounds
from solvers.parametric.families.pieces import Branch, Lottery, Piece, Strategy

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
    return (
        *pieces[:1],
        *(_described(game, a, b) if a.high == b.low else b for a, b in pairwise(pieces)),
    )


def _described(game: Game, before: Piece, after: Piece) -> Piece:
    old, new = before.branches[0], after.branches[0]
    moves = [_move(s, a, b) for s, a, b in _reached(game, old, new) if _support(a) != _support(b)]
    for first, second in zip(old.lotteries, new.lotteries, strict=False):
        moves += _plans(first, second)
    left, right = _beside(before, high=True), _beside(after, high=False)
    jumpers = [s.player for s, a, b in _reached(game, left, right) if _apart(a, b)]
    for first, second in zip(left.lotteries, right.lotteries, strict=False):
        weights = [_weights(first), _weights(second)]
        plans = weights[0].keys() | weights[1].keys()
        if _apart(*(tuple(own.get(plan, 0) for plan in plans) for own in weights)):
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
) -> Iterator[tuple[InfoSet, tuple[Form, ...], tuple[Form, ...]]]:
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


def _support(row: tuple[Form, ...]) -> list[int]:
    return [k for k, probability in enumerate(row) if probability != 0]


def _verb(action: str) -> str:
    return action if action in _VERBS.split() else f"play {action}"


def _move(infoset: InfoSet, old: tuple[Form, ...], new: tuple[Form, ...]) -> str:
    before, after = ([infoset.actions[k] for k in _support(row)] for row in (old, new))
    names = ", ".join(name for _, name in infoset.named)
    place = (f" on {infoset.label}" if infoset.label else "") + (f" ({names})" if names else "")
    if added := [action for action in after if action not in before]:
        verbs = " and to ".join(map(_verb, added))
        return f"{infoset.player} starts to {verbs}{place}{', mixing' if after[1:] else ''}"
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


def _weights(lottery: Lottery) -> dict[frozenset[object], Form]:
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
    return piece.branches[0].map(lambda form: _estimate(form, point))


def _estimate(form: Form, point: Scalar) -> Fraction:
    if not isinstance(form, ClosedForm):
        return _near(form)
    above, below = (form.curve.value(p, [point]) for p in (form.numerator, form.denominator))
    return _near(above) / _near(below) if below != 0 else _near(form(point))


def _near(number: Scalar) -> Fraction:
    return rational(close_rational(number, 128))


def _apart(first: Sequence[Scalar], second: Sequence[Scalar], size: Scalar = 1) -> bool:
    return any(abs(_near(a) - _near(b)) > size * _JUMP for a, b in zip(first, second, strict=True))


def _payoffs_jump(before: Piece, left: Branch, right: Branch) -> bool:
    inside = before.low if before.low == before.high else between(before.low, before.high)
    typical = (*(_estimate(payoff, inside) for payoff in before.payoffs), *right.payoffs)
    return any(
        _apart([a], [b], max(abs(_near(x)) for x in (a, b, *typical)) or 1)
        for a, b in zip(left.payoffs, right.payoffs, strict=True)
    )


def _folds(branch: Branch, point: Scalar) -> bool:
    """Whether the branch's curve ends at the point by meeting another."""
    forms = (p for row in branch.strategy.values() for p in row if isinstance(p, ClosedForm))
    curve = next((form.curve for form in forms if not form.is_rational), None)
    if curve is None or point not in (*curve.cuts[:1], *curve.cuts[-1:]):
        return False
    return bool(evaluate(curve.singular(), [0, point]) == 0)
