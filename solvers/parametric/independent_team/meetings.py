"""Where a team's independent (lower) value equals its correlated (upper) one."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise

from efg.numbers.algebraic import Exact
from efg.numbers.field_polynomials import univariate
from efg.numbers.rationals import to_flint
from efg.numbers.text import display
from efg.progress import tick
from solvers.algebra.closed_forms import ClosedForm
from solvers.algebra.polynomials import by_powers, evaluate, horner
from solvers.algebra.real_roots import Span, roots_between, union
from solvers.results.pieces import Piece, gaps_of, outcomes


def meeting_note(name: str, lower: Sequence[Piece], upper: Sequence[Piece], span: Span) -> str:
    """A sentence on two ascending lists of pieces."""
    if gaps_of(upper, *span) or gaps_of(lower, *span):
        return "One of the two values has a gap, so it is open where the lower meets the upper."
    spans = union(_meetings(lower, upper))
    places = [
        f"at {name} = {display(a)}" if a == b else f"for {name} from {display(a)} to {display(b)}"
        for a, b in spans
    ]
    if not places:
        return "The lower value is below the upper value throughout: the team needs correlation."
    return f"The lower and upper values meet just {'; '.join(places)}."


def _meetings(lower: Sequence[Piece], upper: Sequence[Piece]) -> Iterator[Span]:
    """The intervals and points, ascending, on which the two values are equal."""
    stops = sorted({end for piece in (*lower, *upper) for end in (piece.low, piece.high)})
    for a, b in pairwise(stops):
        tick("comparing the lower and upper values")
        holders = (own[bisect_right(own, a, key=lambda p: p.low) - 1] for own in (lower, upper))
        (least,), (most,) = (outcomes(piece.branches[0]) for piece in holders)
        if (gap := most - least) == 0:
            yield a, b
        elif isinstance(gap, ClosedForm):
            zeros = univariate(gap.curve.norm(gap.numerator))
            ends = [end for end in (a, b) if not horner(zeros.coeffs(), to_flint(end))]
            yield from ((t, t) for t in ends + roots_between(zeros, a, b) if _vanishes(gap, t))


def _vanishes(gap: ClosedForm, t: Exact) -> bool:
    """Whether a + b·√r is 0 at a root of a² − b²r; signs tell, without taking the square root."""
    if gap.is_rational or not evaluate(gap.denominator, [0, t]):
        return bool(gap.limit([t]) == 0)
    a, b = by_powers(gap.numerator, 0)
    return bool(evaluate(a * b, [0, t]) <= 0)
