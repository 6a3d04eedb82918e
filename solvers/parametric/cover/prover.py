"""What the cover asks of a method that proves pieces.

Each answer must depend on the arguments alone, and not on earlier calls or on the clock: the calls
of one sweep are shared among processes, and among runs by a checkpoint. Caches are welcome.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, TypeVar

from solvers.algebra.closed_forms import Function
from solvers.results.pieces import Piece, outcomes

Start = TypeVar("Start")


@dataclass(frozen=True)
class Proved(Generic[Start]):
    """A piece around `sample`, as wide as its proof goes within the sweep's interval.

    `start` is the prover's own warm start, such as a basis. It is stored and sent to workers, so
    it is made of tuples, None, text, integers, users' exact numbers and closed forms.
    `behaviors` has the strategies in the form that was solved, for a `FormProver`'s polish.
    A piece is `pinned` if a free probability was set to a number that suits the sample: such
    pieces may shrink towards a point for ever, while other kinds are finitely many.
    """

    piece: Piece
    sample: Fraction
    start: Start
    behaviors: tuple[tuple[Function, ...], ...] = ()
    pinned: bool = False


class Prover(ABC, Generic[Start]):
    """Proves pieces of one game on one interval. Each process builds its own, once."""

    @abstractmethod
    def prove(
        self, sample: Fraction, neighbour: Proved[Start] | None, attempt: int
    ) -> Proved[Start]:
        """Any piece of positive length that holds the sample, found as cheaply as possible.

        The neighbour is a piece beside the gap, and `attempt` counts the failures in the gap.
        UnsolvedError asks for another sample; so does TooLargeError, whose text names the gap.
        """

    def alternatives(self, proved: Proved[Start]) -> Iterator[Proved[Start] | None]:
        """Other pieces around the same sample, likeliest first, and None for each that failed.

        Each item is one step of the polish, and should cost no more than `prove` does.
        """
        return iter(())

    def joined(self, left: Proved[Start], right: Proved[Start]) -> Iterator[Proved[Start] | None]:
        """Pieces that may replace two neighbours, or the right one; steps as in `alternatives`."""
        return iter(())

    @abstractmethod
    def confirm(self, proved: Proved[Start]) -> None:
        """Put the piece through the checker at its sample; AssertionError if that rejects it."""


def same_outcomes(left: Proved[Start], right: Proved[Start]) -> bool:
    return outcomes(left.piece.branches[0]) == outcomes(right.piece.branches[0])
