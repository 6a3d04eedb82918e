"""The widest interval on which two plans, rational in one parameter, are an equilibrium.

Claim: they are one just where no weight is negative, played actions tie, and no action that is not
played does better, whatever its player does after it (von Stengel, 1996). Over a plan's least
common denominator all these are polynomials, and the ties must be identities. No denominator has
a root in the interval, ends included: up to the first one, weights whose numerators keep their
signs would stay between 0 and 1, and so have no pole there.

No basis enters the proof. What follows a deviation is the upper envelope of its continuations, so
the interval goes on where only the best of those changes.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import reduce

from flint import fmpq, fmpq_poly

from efg.model.sequence_form import SequenceForm, Vector
from efg.numbers.rationals import Scalar, to_flint
from solvers.algebra.polynomials import Polynomial, UnsolvedError
from solvers.algebra.rational_functions import RationalFunction, common_denominator, quotient
from solvers.algebra.real_roots import Span
from solvers.algebra.sign_changes import SignChanges, added, nonnegative_span
from solvers.sequence_form.best_response import regrets

_ZERO, _ONE = fmpq_poly(), fmpq_poly([1])


class Optimality:
    """Proves plans of a two-player form whose payoffs are fmpq_poly."""

    def __init__(self, form: SequenceForm) -> None:
        self.form = form
        # For each seat and sequence of the opponent: the seat's sequences, with their payoffs.
        self._against: list[list[list[tuple[int, Polynomial]]]] = [
            [[] for _ in range(size)] for size in reversed(form.sizes)
        ]
        for last, payoffs in form.rows.items():
            for seat, payoff in enumerate(payoffs):
                if payoff:
                    self._against[seat][last[1 - seat]].append((last[seat], payoff))

    def prove(
        self, plans: Sequence[Vector], sample: Fraction, span: Span
    ) -> tuple[Span, list[Scalar]]:
        """The interval around the sample, and the payoffs.

        UnsolvedError if the plans fail at the sample, or rest on a tie peculiar to it.
        """
        point = to_flint(sample)
        scales = [common_denominator(plan, _ONE) for plan in plans]
        scales = [scale if scale(point) > 0 else -scale for scale in scales]
        if not are_plans(self.form, plans) or not all(scale(point) for scale in scales):
            raise UnsolvedError
        conditions = [p for plan in plans for p in _signed_numerators(plan, point)]
        sides, payoffs = [], []
        for seat, plan in enumerate(plans):
            played = {s for s, weight in enumerate(plan) if weight}
            earned = self._sequence_payoffs(seat, plans[1 - seat], scales[1 - seat])
            values = list(earned)
            for regret in regrets(self.form, seat, values, played, lambda p: p(point) > 0):
                if regret.amount and regret.sequence in played:
                    raise UnsolvedError
                if regret.amount and not regret.avoided:
                    conditions.append(regret.amount)
            sides.append((seat, played, earned, values))
            payoffs.append(quotient(values[0], scales[1 - seat]))
        span = _widest(conditions, sample, span)
        changes = SignChanges(span)
        later = [gap for side in sides for gap in self._other_deviations(*side, changes)]
        return _widest(later, sample, span), payoffs

    def _sequence_payoffs(self, seat: int, other: Vector, scale: fmpq_poly) -> list[fmpq_poly]:
        """Against the other's plan, times its denominator."""
        steady, varying = ([_ZERO] * self.form.sizes[seat] for _ in range(2))
        for weight, row in zip(other, self._against[seat], strict=True):
            if isinstance(weight, RationalFunction):
                factor = weight.numerator * (scale / weight.denominator)
                for s, payoff in row:
                    varying[s] += payoff * factor
            elif weight == 1:
                for s, payoff in row:
                    steady[s] += payoff
            elif weight:
                for s, payoff in row:
                    steady[s] += payoff * weight
        return [a * scale + b if a else b for a, b in zip(steady, varying, strict=True)]

    def _other_deviations(
        self,
        seat: int,
        played: set[int],
        earned: list[fmpq_poly],
        values: list[fmpq_poly],
        changes: SignChanges,
    ) -> Iterator[fmpq_poly]:
        """The regrets of deviations whose continuation is best somewhere, but not at the sample.

        `earned` holds the sequence payoffs, and `values` the counterfactual values at the sample.
        """
        best = [[(changes.span[1], payoff)] for payoff in earned]
        for h in reversed(self.form.decision_points[seat]):
            if h.parent not in played:
                after = reduce(changes.greater, (best[s] for s in h.sequences))
                best[h.parent] = added(best[h.parent], after)
                continue
            value = next(values[s] for s in h.sequences if s in played)
            for s in h.sequences:
                if s not in played:
                    yield from (value - p for _, p in best[s] if p not in (values[s], value))


def are_plans(form: SequenceForm, plans: Sequence[Vector]) -> bool:
    """Whether the weights at each set add up identically, and no constant one is negative."""
    return all(
        plan[0] == 1
        and not any(isinstance(weight, fmpq) and weight < 0 for weight in filter(None, plan))
        and all(
            sum(filter(None, plan[h.sequences.start : h.sequences.stop])) == plan[h.parent]
            for h in sets
        )
        for plan, sets in zip(plans, form.decision_points, strict=True)
    )


def _signed_numerators(plan: Iterable[object], point: fmpq) -> Iterator[fmpq_poly]:
    """They have the signs of the weights that vary, from the point up to the nearest pole."""
    for weight in plan:
        if isinstance(weight, RationalFunction):
            yield weight.numerator if weight.denominator(point) > 0 else -weight.numerator


def _widest(conditions: Sequence[fmpq_poly], sample: Fraction, span: Span) -> Span:
    point = to_flint(sample)
    values = [condition(point) for condition in conditions]
    if not all(value > 0 for value in values):
        raise UnsolvedError
    # Many conditions are multiples of one another.
    distinct: dict[tuple[int, int], list[fmpq_poly]] = {}
    for condition in conditions:
        whole = condition.numer()
        whole /= whole.content()
        alike = distinct.setdefault((whole.degree(), int(whole(3))), [])
        if whole not in alike:
            alike.append(whole)
    return nonnegative_span([fmpq_poly(p) for ps in distinct.values() for p in ps], sample, span)
