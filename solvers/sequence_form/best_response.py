"""What each player would lose by each action, as polynomials: backward induction on symbols."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from efg.model.sequence_form import SequenceForm
from solvers.algebra.polynomials import Polynomial


@dataclass(frozen=True, slots=True)
class Loss:
    """How much worse a sequence does than the one played, or than the best if its set is avoided.

    In an equilibrium it is 0 if the sequence is played, and else at least 0. At an `avoided` set
    it only says which reply is best, and may change sign without harm.
    """

    sequence: int
    amount: Polynomial
    avoided: bool


def earnings(
    form: SequenceForm, seat: int, plans: Sequence[Sequence[Polynomial]]
) -> list[Polynomial]:
    """What each sequence earns in the plays that end with it, in the ring of the plans."""
    context = plans[seat][0].context()
    others = [other for other in range(len(plans)) if other != seat]
    # Most weights are equal, so payoffs are added up before they are multiplied.
    distinct: list[Polynomial] = []
    kinds = [[_kind(weight, distinct) for weight in plans[other]] for other in others]
    sums: dict[tuple[int, ...], Polynomial] = {}
    for last, payoffs in form.rows.items():
        key = (last[seat], *[own[last[other]] for own, other in zip(kinds, others, strict=True)])
        if -1 not in key:
            sums[key] = sums[key] + payoffs[seat] if key in sums else payoffs[seat]
    totals = [context.constant(0)] * form.sizes[seat]
    for (sequence, *factors), total in sums.items():
        term = total if total.context() is context else total.project_to_context(context)
        for kind in factors:
            term = term * distinct[kind]
        totals[sequence] = totals[sequence] + term
    return totals


def _kind(weight: Polynomial, distinct: list[Polynomial]) -> int:
    if weight.is_zero():
        return -1
    if weight not in distinct:
        distinct.append(weight)
    return distinct.index(weight)


def losses(
    form: SequenceForm,
    seat: int,
    values: list[Polynomial],
    played: set[int],
    is_positive: Callable[[Polynomial], bool],
) -> Iterator[Loss]:
    """The losses, given the earnings in `values`; at the end `values[0]` is the player's payoff."""
    for h in reversed(form.decision_points[seat]):
        best, *others = h.sequences
        if avoided := h.parent not in played:
            for other in others:
                if is_positive(values[other] - values[best]):
                    best = other
        else:
            best = next(s for s in h.sequences if s in played)
        for s in h.sequences:
            if s != best:
                yield Loss(s, values[best] - values[s], avoided)
        values[h.parent] = values[h.parent] + values[best]
