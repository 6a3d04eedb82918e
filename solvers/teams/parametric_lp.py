"""The exact maximum of a relaxation in which one behavior coefficient p is no longer relaxed.

For a given p that is a linear program whose matrix is affine in p. An optimal basis stays optimal
on an interval, where the value is a rational function of p; its maximum there is at an end (a
crossing of indifference curves) or at a stationary point (along one curve). Such intervals are cut
out of the range of p until bounds exclude the rest. There are finitely many bases, so this ends.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import mul
from typing import TypeAlias

from flint import fmpq, fmpq_poly

from efg.numbers.algebraic import Algebraic, Exact
from efg.numbers.rationals import Scalar, from_flint, to_flint, total_of
from efg.progress import tick
from solvers.algebra.rational_functions import RationalFunction, common_denominator, quotient
from solvers.algebra.real_roots import between, bounds, roots_between
from solvers.linear.basis import Basis
from solvers.linear.parametric import basis_solution
from solvers.linear.program import LinearProgram
from solvers.linear.simplex import maximize
from solvers.teams.maximin import Maximin
from solvers.teams.relaxation import WHOLE, Box, MemberMove

_Span: TypeAlias = tuple[Exact, Exact]
_ONE = fmpq_poly([1])


def settle_box(problem: Maximin, box: Box, move: MemberMove, max_pieces: float) -> bool:
    """Try to prove that nothing in the box beats the best strategy, which may improve on the way.

    This is sure to succeed if the move's set is all that one of two members has to decide.
    """
    least, most = box.get(move, WHOLE)
    gaps: list[_Span] = [(from_flint(least), from_flint(most))]
    while gaps:
        tick("solving for independent strategies exactly")
        start, end = gaps.pop()
        left, right = (to_flint(bounds(x, 32)[k]) for k, x in enumerate((start, end)))
        part = problem.relaxation.narrowed(box, move, (max(left, least), min(right, most)))
        if problem.bound(part)[0] <= problem.value:
            continue
        if (max_pieces := max_pieces - 1) < 0:
            return False
        relaxation, middle = problem.relaxation, to_flint(between(start, end))
        piece = _ParametricBasis(*relaxation.pinned(box, move, middle), middle)
        problem.work += 10 * len(piece.basis)
        low, high = piece.span(start, end)
        value, p = piece.maximum(low, high)
        if value > problem.value:
            point = [_value(x, p) for x in piece.values[: len(relaxation.keys)]]
            plans = (relaxation.plan(member, point) for member in relaxation.members)
            if not problem.offer([problem.form.behavior(*pair) for pair in enumerate(plans)]):
                gaps.append((start, end))
                continue
            if value > problem.value:
                return False
        gaps += [(a, b) for a, b in ((start, low), (high, end)) if a < b]
    return True


class _ParametricBasis:
    """The solution of the basis that is optimal at p = `middle`, as rational functions of p.
    `slopes` holds the derivatives of the program's columns by p."""

    def __init__(self, program: LinearProgram, slopes: list[dict[int, fmpq]], middle: fmpq) -> None:
        self.program, self.middle = program, middle
        basis = Basis(program, maximize(program).basis)
        self.basis, self.fixed, self.costs = basis.members, basis.fixed, basis.costs
        self.columns = [dict(column) for column in basis.columns]
        step = quotient(fmpq_poly([-middle, 1]), _ONE)
        for column, slope in zip(self.columns, slopes, strict=False):
            for i, rate in slope.items():
                column[i] = step * rate + column.get(i, 0)
        moving = replace(program, costs=self.costs, columns=self.columns)
        self.values, self.duals = basis_solution(
            moving, self.basis, len(self.columns), len(program.bounds)
        )
        self.objective = _dot(dict(enumerate(self.costs)), self.values)

    def _conditions(self) -> Iterator[Scalar]:
        """Functions that are non-negative just where the basis is feasible and optimal."""
        free, fixed, basic = self.program.free, self.fixed, set(self.basis)
        for j, column in enumerate(self.columns):
            if j in basic and j not in free:
                yield from (self.values[j], -self.values[j]) if j in fixed else (self.values[j],)
            elif j not in basic and j not in fixed:
                loss = _dot(column, self.duals) - self.costs[j]
                yield from (loss, -loss) if j in free else (loss,)

    def span(self, low: Exact, high: Exact) -> _Span:
        """An interval around `middle`, within these limits, on which the basis is optimal."""
        middle = from_flint(self.middle)
        poles = common_denominator([*self.values, *self.duals], _ONE)
        signs = [mul(*_parts(function)) for function in self._conditions()]
        for condition in (poles, *signs):
            if condition.degree() < 1:
                continue
            if low < middle:
                low = max([low, *roots_between(condition, low, middle)])
            if middle < high:
                high = min([high, *roots_between(condition, middle, high)])
            if not condition(self.middle):
                if low < middle and condition(to_flint(between(low, middle))) < 0:
                    low = middle
                if middle < high and condition(to_flint(between(middle, high))) < 0:
                    high = middle
        return low, high

    def maximum(self, low: Exact, high: Exact) -> tuple[Scalar, Exact]:
        """The greatest value on an interval, and the p that gives it."""
        numerator, denominator = _parts(self.objective)
        slope = numerator.derivative() * denominator - numerator * denominator.derivative()
        points = [low, *roots_between(slope, low, high), high]
        # Of equal values, one at a rational point is preferred.
        options = [(_value(self.objective, p), not isinstance(p, Algebraic), p) for p in points]
        value, _, p = max(options)
        return value, p


def _dot(column: dict[int, fmpq], vector: Sequence[Scalar]) -> Scalar:
    return total_of(a * vector[i] for i, a in column.items() if a and vector[i])


def _parts(function: RationalFunction | fmpq) -> tuple[fmpq_poly, fmpq_poly]:
    if isinstance(function, RationalFunction):
        return function.numerator, function.denominator
    return _ONE * function, _ONE


def _value(function: Scalar, p: Exact) -> Scalar:
    numerator, denominator = _parts(function)
    if not isinstance(p, Algebraic):
        return to_flint(numerator(to_flint(p)) / denominator(to_flint(p)))
    top, bottom = (
        to_flint(p.field.element(part(p.polynomial))) for part in (numerator, denominator)
    )
    return top / bottom
