"""The exact maximum of a relaxation in which one behavior coefficient p is no longer relaxed.

For a given p that is a linear program whose matrix is affine in p. An optimal basis stays optimal
on an interval, where the value is a rational function of p; its maximum there is at an end (a
crossing of indifference curves) or at a stationary point (along one curve). Such intervals are cut
out of the range of p until bounds exclude the rest. There are finitely many bases, so this ends.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from flint import fmpq, fmpq_mat, fmpq_poly

from efg.model.sequence_form import Vector
from efg.numbers.algebraic import Algebraic, Exact
from efg.numbers.rationals import Scalar, from_flint, to_flint
from efg.progress import tick
from solvers.algebra.real_roots import between, bounds, roots_between
from solvers.linear.basis import Basis
from solvers.linear.program import LinearProgram
from solvers.linear.simplex import maximize
from solvers.teams.maximin import Maximin
from solvers.teams.relaxation import WHOLE, Box, MemberMove

_Span: TypeAlias = tuple[Exact, Exact]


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
            point = [_ratio(x, piece.determinant, p) for x in piece.values[: len(relaxation.keys)]]
            plans = (relaxation.plan(member, point) for member in relaxation.members)
            if not problem.offer([problem.form.behavior(*pair) for pair in enumerate(plans)]):
                gaps.append((start, end))
                continue
            if value > problem.value:
                return False
        gaps += [(a, b) for a, b in ((start, low), (high, end)) if a < b]
    return True


class _ParametricBasis:
    """The solution of the basis that is optimal at p = `middle`, as polynomials in p over
    `determinant`. `slopes` holds the derivatives of the program's columns by p."""

    def __init__(self, program: LinearProgram, slopes: list[dict[int, fmpq]], middle: fmpq) -> None:
        self.program, self.middle = program, middle
        height, basis = len(program.bounds), Basis(program, maximize(program).basis)
        self.basis, self.fixed, lu = basis.members, basis.fixed, basis.lu
        self.columns, self.costs, self.slopes = basis.columns, basis.costs, slopes + [{}] * height
        moving = [(k, self.slopes[j]) for k, j in enumerate(self.basis) if self.slopes[j]]
        # With B + dU for the basis, M = U/B is non-zero only in the moving columns.
        images = [lu.solve([column.get(i, fmpq(0)) for i in range(height)]) for _, column in moving]
        core = [-image[k] for k, _ in moving for image in images]
        characteristic = fmpq_mat(len(moving), len(moving), core).charpoly()
        self._series = fmpq_poly(characteristic.coeffs()[::-1])

        def forward(x: Vector) -> Vector:
            terms = [(x[k], image) for (k, _), image in zip(moving, images, strict=True) if x[k]]
            return [sum((c * image[i] for c, image in terms), fmpq(0)) for i in range(height)]

        def backward(y: Vector) -> Vector:
            return lu.solve_transposed([_dot(self.slopes[j], y, fmpq(0)) for j in self.basis])

        self.step = fmpq_poly([-middle, 1])
        self.determinant = self._series(self.step)
        self.values = [fmpq_poly()] * len(self.columns)
        for j, x in zip(self.basis, self._solve(basis.values, forward), strict=True):
            self.values[j] = x
        self.duals = self._solve(lu.solve_transposed([self.costs[j] for j in self.basis]), backward)
        self.objective = _dot(dict(enumerate(self.costs)), self.values, fmpq_poly())

    def _solve(self, start: Vector, apply: Callable[[Vector], Vector]) -> list[fmpq_poly]:
        """The polynomials N with (1 + dM)·N = determinant·start, power by power of d."""
        terms = [start]
        while len(terms) <= self._series.degree() or any(terms[-1]):
            weight = self._series[len(terms)]
            terms.append([weight * a - b for a, b in zip(start, apply(terms[-1]), strict=True)])
        return [fmpq_poly(list(powers))(self.step) for powers in zip(*terms, strict=True)]

    def _conditions(self) -> Iterator[fmpq_poly]:
        """Polynomials that are non-negative just where the basis is feasible and optimal."""
        free, fixed, basic = self.program.free, self.fixed, set(self.basis)
        yield self.determinant
        for j, column in enumerate(self.columns):
            if j in basic and j not in free:
                yield from (self.values[j], -self.values[j]) if j in fixed else (self.values[j],)
            elif j not in basic and j not in fixed:
                loss = _dot(column, self.duals, -self.costs[j] * self.determinant)
                loss += self.step * _dot(self.slopes[j], self.duals, fmpq_poly())
                yield from (loss, -loss) if j in free else (loss,)

    def span(self, low: Exact, high: Exact) -> _Span:
        """An interval around `middle`, within these limits, on which the basis is optimal."""
        middle = from_flint(self.middle)
        for condition in self._conditions():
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
        numerator, denominator = _lowest_terms(self.objective, self.determinant)
        slope = numerator.derivative() * denominator - numerator * denominator.derivative()
        points = [low, *roots_between(slope, low, high), high]
        # Of equal values, one at a rational point is preferred.
        options = [
            (_ratio(numerator, denominator, p), not isinstance(p, Algebraic), p) for p in points
        ]
        value, _, p = max(options)
        return value, p


def _dot(column: dict[int, fmpq], vector: Sequence[fmpq_poly], start: fmpq_poly) -> fmpq_poly:
    return sum((a * vector[i] for i, a in column.items() if a), start)


def _lowest_terms(numerator: fmpq_poly, denominator: fmpq_poly) -> tuple[fmpq_poly, fmpq_poly]:
    common = numerator.gcd(denominator)
    return numerator // common, denominator // common


def _ratio(numerator: fmpq_poly, denominator: fmpq_poly, p: Exact) -> Scalar:
    numerator, denominator = _lowest_terms(numerator, denominator)
    if not isinstance(p, Algebraic):
        return to_flint(numerator(to_flint(p)) / denominator(to_flint(p)))
    top, bottom = (
        to_flint(p.field.element(part(p.polynomial))) for part in (numerator, denominator)
    )
    return top / bottom
