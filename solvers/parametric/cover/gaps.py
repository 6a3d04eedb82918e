"""Cover an interval: prove a piece at a point of a gap, and repeat on what is left of the gap."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from contextvars import copy_context
from dataclasses import replace
from fractions import Fraction

from efg.errors import LimitError
from efg.numbers.algebraic import Exact
from efg.numbers.text import approximate
from efg.progress import tick, watch
from solvers.algebra.polynomials import TooLargeError, UnsolvedError
from solvers.algebra.real_roots import Span, between, inner_bounds
from solvers.parametric.cover.prover import Proved, Prover, Start
from solvers.results.pieces import Piece

MAX_PIECES = 5_000
# Where a gap is sampled, in turn. Round shares tend to hit special points.
_SHARES = [Fraction(n, 97) for n in (47, 21, 73, 5, 91, 33, 61)]
_FIRST_STEP, _LARGEST_FIRST_SHARE = Fraction(1, 400), Fraction(37, 97)


def cover(prover: Prover[Start], name: str, span: Span, found: list[Piece]) -> None:
    """Add pieces until they cover the whole; LimitError if a gap resists."""
    gaps: list[tuple[Exact, Exact, Proved[Start] | None]] = [(*span, None)]
    resisted = []
    while gaps:
        low, high, before = gaps.pop()
        obstacle = ""
        with _reporting(f"sweeping {name} (at {approximate(low):.6g}, {len(found)} pieces so far)"):
            for attempt, sample in enumerate(_samples(low, high, span)):
                try:
                    proved = prover.prove(sample, before, attempt)
                    break
                except UnsolvedError:
                    continue
                except TooLargeError as error:
                    obstacle = f" {error}"
            else:
                resisted.append(obstacle)
                continue
            prover.confirm(proved)
        found.append(piece := proved.piece)
        if len(found) >= MAX_PIECES:
            raise LimitError(f"Stopped at the limit of {MAX_PIECES:,} pieces.")
        if piece.high < high:
            gaps.append((piece.high, high, proved))
        if piece.low > low:
            gaps.append((low, piece.low, before))
    if resisted:
        raise LimitError(f"No closed form was proved on part of the interval.{max(resisted)}")


def _samples(low: Exact, high: Exact, span: Span) -> Iterator[Fraction]:
    left, right = inner_bounds(low, high)
    first, last = inner_bounds(*span)
    # Close to the last interval, its branch is the likeliest to be found again.
    near = min((last - first) * _FIRST_STEP / (right - left), _LARGEST_FIRST_SHARE)
    for share in (near, *_SHARES):
        yield between(*(left + (right - left) * share * k / 100 for k in (99, 101)))


def _reporting(status: str) -> AbstractContextManager[None]:
    """Report a status, and keep it in front of whatever is reported inside the block."""
    tick(status)
    outer = copy_context()
    return watch(progress=lambda activity: outer.run(tick, f"{status}: {activity}"))


def fewest(pieces: Sequence[Piece]) -> Iterator[Piece]:
    """The fewest pieces that cover what all do, ascending, each cut to where it takes over."""
    waiting = sorted(pieces, key=lambda piece: piece.low, reverse=True)
    reached = None
    while waiting:
        start = waiting[-1].low if reached is None else max(reached, waiting[-1].low)
        best = waiting.pop()
        while waiting and waiting[-1].low <= start:
            best = max(best, waiting.pop(), key=lambda piece: piece.high)
        if best.high > start:
            yield replace(best, low=start)
            reached = best.high
