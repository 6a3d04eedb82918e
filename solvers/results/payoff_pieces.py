"""A sweep's payoffs as a piecewise formula: neighbours that differ only in strategy are one."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from efg.errors import Error
from efg.numbers.algebraic import Exact
from solvers.algebra.closed_forms import ClosedForm, Function, function_at
from solvers.algebra.curves import AlgebraicCurve
from solvers.results.pieces import Piece, outcomes

Outcome = tuple[Function, ...]


@dataclass(frozen=True)
class PayoffPiece:
    """A longest interval on which a sweep's payoffs, or its team's value, keep their formulas.

    Attributes:
        low, high: The ends, which are included.
        pieces: The positions, in the sweep's `pieces`, of those that it spans.
        outcomes: Each player's payoff, or the team's value alone. There is one such tuple, or in
            a sweep of all equilibria each different one.
    """

    low: Exact
    high: Exact
    pieces: range
    outcomes: tuple[Outcome, ...]


def payoff_pieces(pieces: Sequence[Piece]) -> tuple[PayoffPiece, ...]:
    merged: list[PayoffPiece] = []
    for k, piece in enumerate(pieces):
        own = _different(map(outcomes, piece.branches))
        last = merged[-1] if merged and merged[-1].high == piece.low else None
        if piece.low == piece.high and _adds_nothing(piece, pieces[max(k - 1, 0) : k + 2]):
            if last:
                merged[-1] = replace(last, pieces=range(last.pieces.start, k + 1))
        elif last and len(own) == len(last.outcomes) and all(o in own for o in last.outcomes):
            longer = tuple(tuple(map(_continued, o, own[own.index(o)])) for o in last.outcomes)
            merged[-1] = PayoffPiece(last.low, piece.high, range(last.pieces.start, k + 1), longer)
        else:
            first = k - (not last and k > 0 and pieces[k - 1].low == piece.low)
            merged.append(PayoffPiece(piece.low, piece.high, range(first, k + 1), own))
    return tuple(merged)


def _different(every: Iterable[Outcome]) -> tuple[Outcome, ...]:
    return tuple(dict.fromkeys(every))


def _adds_nothing(point: Piece, around: Sequence[Piece]) -> bool:
    """Whether the intervals that end at a single point already give all its payoffs."""
    t = point.low
    sides = [piece for piece in around if piece.low != piece.high and t in (piece.low, piece.high)]

    def values(pieces: Sequence[Piece]) -> list[tuple[Exact, ...]]:
        every = _different(outcomes(branch) for piece in pieces for branch in piece.branches)
        return [tuple(function_at(f, t) for f in outcome) for outcome in every]

    # A limit may be infinite, or too costly.
    with suppress(Error):
        limits = values(sides)
        return all(value in limits for value in values([point]))
    return False


def _continued(function: Function, later: Function) -> Function:
    """The function, with its root followed as far as that of an equal one further on."""
    if isinstance(function, ClosedForm) and isinstance(later, ClosedForm):
        curve, further = function.curve, later.curve.cuts[-1:]
        if not function.is_rational and curve.cuts and further > curve.cuts[-1:]:
            cuts = curve.cuts[:-1] + further
            curve = AlgebraicCurve(curve.names, curve.modulus, curve.indices, cuts)
            return ClosedForm(curve, function.numerator, function.denominator)
    return function
