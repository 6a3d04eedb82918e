"""Closed-form strategies, the inequalities that make them an equilibrium, and where those hold."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import prod
from operator import mul

from efg.model.sequence_form import SequenceForm
from efg.numbers.rationals import Scalar
from efg.progress import tick
from solvers.algebra.closed_forms import ClosedForm, Form, fraction_of, on_curve, ratio, substitute
from solvers.algebra.curves import Curve
from solvers.algebra.elimination import UnsolvedError, solve_over
from solvers.algebra.polynomials import Polynomial, common_multiple, curve_ring
from solvers.parametric.continuation.vertices import Vertex
from solvers.sequence_form.best_response import earnings, losses

_PROBES = 12


@dataclass(frozen=True, slots=True)
class Condition:
    """numerator/denominator ≥ 0: the weight of a sequence that is played, or the loss from one
    that is not. At an `avoided` set it only picks the best reply, as in `Loss`."""

    seat: int
    sequence: int
    numerator: Polynomial
    denominator: Polynomial
    is_weight: bool = False
    avoided: bool = False


class Candidate:
    """Realization plans in closed form, for a polynomial form."""

    def __init__(self, form: SequenceForm, curve: Curve, plans: Sequence[Sequence[Form]]) -> None:
        self.form, self.curve, self.plans = form, curve, plans
        self.played = [{s for s, weight in enumerate(plan) if weight != 0} for plan in plans]
        one = curve_ring(len(curve.names)).constant(1)
        parts = [[fraction_of(weight, curve.names) for weight in plan] for plan in plans]
        self._scales = [common_multiple((d for _, d in own), one) for own in parts]
        self._weights = [
            [n * (scale / d) for n, d in own]
            for own, scale in zip(parts, self._scales, strict=True)
        ]
        seats = range(len(plans))
        self._units = [
            prod((self._scales[other] for other in seats if other != seat), start=one)
            for seat in seats
        ]
        # Reduced, an earning or a difference of them is the zero polynomial just if it is 0.
        self._earnings = [[*map(curve.reduce, earnings(form, s, self._weights))] for s in seats]

    @cached_property
    def payoffs(self) -> list[Form]:
        sides = zip(self._weights, self._earnings, self._units, self._scales, strict=True)
        return [
            ratio(self.curve, sum(map(mul, weights, earned)), unit * scale)
            for weights, earned, unit, scale in sides
        ]

    def behaviors(self) -> list[list[Form]]:
        """The behavior of each player, who takes the first action at a set that it avoids."""
        behaviors = [list(plan) for plan in self.plans]
        for plan, behavior, sets in zip(
            self.plans, behaviors, self.form.decision_points, strict=True
        ):
            for h in sets:
                if (reach := plan[h.parent]) == 0:
                    behavior[h.sequences[0]] = Fraction(1)
                elif reach != 1:
                    for s in h.sequences:
                        behavior[s] = plan[s] / reach
        return behaviors

    def conditions(self, point: Sequence[Fraction]) -> list[Condition] | None:
        """Inequalities, all strict at the point, under which the plans are an equilibrium.

        None if the plans are no equilibrium there, or only thanks to a tie peculiar to the point.
        """
        curve, found = self.curve, []
        if not curve.is_regular(point) or not all(curve.sign(s, point) for s in self._scales):
            return None
        for seat, played in enumerate(self.played):
            unit, scale = self._units[seat], self._scales[seat]
            found += [
                Condition(seat, s, self._weights[seat][s], scale, is_weight=True)
                for s in sorted(played)
                if self.plans[seat][s] != 1
            ]
            orientation = curve.sign(unit, point)
            for loss in losses(
                self.form,
                seat,
                list(self._earnings[seat]),
                played,
                lambda gain, sign=orientation: curve.sign(gain, point) == sign,  # type: ignore[misc]
            ):
                if loss.amount and loss.sequence in played:
                    return None
                if loss.amount:
                    found.append(
                        Condition(seat, loss.sequence, loss.amount, unit, avoided=loss.avoided)
                    )
        signs = (curve.sign(c.numerator, point) * curve.sign(c.denominator, point) for c in found)
        return found if all(sign > 0 for sign in signs) else None


def candidate_at(
    vertex: Vertex, names: Sequence[str], interval: tuple[Scalar, Scalar] | None = None
) -> Candidate:
    """The plans that keep a vertex's ties as the parameters move, within an interval if given."""
    face = vertex.face
    values = solve_over(names, vertex.equations, face.start, face.spot.noise)
    algebraic = (v.curve for v in values if isinstance(v, ClosedForm) and not v.is_rational)
    curve = next(algebraic, Curve.flat(names))
    if interval and curve.degree > 1:
        curve = curve.followed(face.spot.place[0], *interval)
        values = [on_curve(curve, value) for value in values]
    values += [0] * (len(names) + 1)
    return Candidate(face.form, curve, [[substitute(w, values) for w in p] for p in face.plans])


@dataclass(frozen=True)
class Stretch:
    """A candidate, and the widest interval around `sample` on which it is proved."""

    low: Scalar
    high: Scalar
    sample: Fraction
    candidate: Candidate


def stretch_of(candidate: Candidate, sample: Fraction, low: Scalar, high: Scalar) -> Stretch:
    """Prove the candidate on as much of [low, high] around the sample as possible."""
    if cuts := candidate.curve.cuts:
        low, high = cuts[0], cuts[-1]
    if (cell := _cell(candidate, sample, low, high)) is None:
        raise UnsolvedError
    outer, ends = cell[0], list(cell[1])
    # Where only the best reply to a deviation changes, the same plans may well go on.
    for side in (0, 1):
        limit = reach = outer[side]
        probes = 0
        while ends[side] != limit and probes < _PROBES:
            probe = candidate.curve.regular_point(*sorted((ends[side], reach)))
            beyond = _cell(candidate, probe, *sorted((ends[side], limit)))
            probes += 1
            if beyond is None:
                reach = probe
            elif beyond[1][1 - side] != ends[side]:
                reach = beyond[1][1 - side]
            else:
                ends[side], probes = beyond[1][side], 0
                limit = reach = beyond[0][side]
    return Stretch(ends[0], ends[1], sample, candidate)


def _cell(
    candidate: Candidate, sample: Fraction, low: Scalar, high: Scalar
) -> list[tuple[Scalar, Scalar]] | None:
    """The interval on which the real conditions hold, and its part with the same best replies."""
    if (conditions := candidate.conditions([sample])) is None:
        return None
    spans = []
    for avoided in (False, True):
        for count, c in enumerate(c for c in conditions if c.avoided == avoided):
            if not count % 64:
                tick("proving inequalities")
            factors = (c.numerator, c.denominator)
            low, high = candidate.curve.nonnegative_span(factors, sample, low, high)
        spans.append((low, high))
    return spans
