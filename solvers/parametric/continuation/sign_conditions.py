"""The inequalities of a formula in several parameters: simplified, and followed along each axis.

A factor is dropped only if its power is even, or if it provably has one sign throughout the
declared ranges. What is left is positive at the sample, as the whole product was.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from flint import fmpq_poly

from efg.numbers.algebraic import Exact
from efg.numbers.expressions import Parameter
from efg.numbers.field_polynomials import univariate
from efg.numbers.rationals import rational, to_flint
from efg.progress import tick
from solvers.algebra.curves import AlgebraicCurve
from solvers.algebra.polynomials import Polynomial, by_powers, content, curve_ring
from solvers.algebra.real_roots import Span, minimal_polynomial
from solvers.algebra.sign_changes import nonnegative_span


def declared_range(parameter: Parameter) -> tuple[Fraction | None, Fraction | None]:
    """The ends of the declared range, open or closed; None where it is unbounded."""
    floors = [b for b in (parameter.minimum, parameter.above) if b is not None]
    ceilings = [b for b in (parameter.maximum, parameter.below) if b is not None]
    return max(floors, default=None), min(ceilings, default=None)


def keeps_sign(
    curve: AlgebraicCurve, polynomial: Polynomial, parameters: Sequence[Parameter]
) -> bool:
    """True only if the polynomial is nowhere 0 inside the ranges.

    Each range is mapped to the positive axis, and then all coefficients must have one sign.
    """
    for i, parameter in enumerate(parameters, 1):
        (low, high), x = declared_range(parameter), polynomial.context().gen(i)
        if len(parts := by_powers(polynomial, i)) == 1:
            continue
        if low is None and high is None:
            return False
        if low is not None and high is not None:
            top, bottom = to_flint(low) + to_flint(high) * x, 1 + x
        else:
            top, bottom = to_flint(low) + x if high is None else to_flint(high) - x, x**0
        polynomial = sum(c * top**n * bottom ** (len(parts) - 1 - n) for n, c in enumerate(parts))
    if polynomial.degrees()[0] > 0 and any(curve.modulus.degrees()[1:]):
        return False
    # Here z is absent, or a constant.
    coefficients = [polynomial]
    for i in range(1, len(parameters) + 1):
        coefficients = [part for whole in coefficients for part in by_powers(whole, i) if part]
    anywhere = [Fraction(0)] * len(parameters)
    return len({curve.sign(coefficient, anywhere) for coefficient in coefficients} - {0}) == 1


class Simplifier:
    """Simplifies inequalities that hold at the sample. They share most of their factors."""

    def __init__(
        self, curve: AlgebraicCurve, parameters: Sequence[Parameter], sample: Sequence[Fraction]
    ) -> None:
        self.curve, self.parameters, self.sample = curve, parameters, sample
        self._known: dict[str, dict[str, Polynomial]] = {}

    def essential(self, factors: Iterable[Polynomial]) -> Polynomial:
        """A product that is positive at the sample, less the factors that never change its sign."""
        odd: dict[str, Polynomial] = {}
        for polynomial in factors:
            for key, factor in self._changing(polynomial).items():
                if odd.pop(key, None) is None:
                    odd[key] = factor
        product = self.curve.modulus**0
        for factor in odd.values():
            product = self.curve.reduce(product * factor)
        return product * self.curve.sign(product, self.sample) / content(product)

    def _changing(self, polynomial: Polynomial) -> dict[str, Polynomial]:
        if (key := str(polynomial)) not in self._known:
            self._known[key] = {
                str(factor): factor
                for factor, power in polynomial.factor()[1]
                if power % 2 and not keeps_sign(self.curve, factor, self.parameters)
            }
        return self._known[key]


def span_along(
    curve: AlgebraicCurve,
    inequalities: Sequence[Polynomial],
    parameter: Parameter,
    point: Sequence[Fraction],
    start: Fraction,
) -> list[tuple[Exact | None, int | None]]:
    """How far down and up one parameter can go from `start`, with the others as at the point.

    Each end comes with the position of the inequality that sets it. It is None if there is no end.
    """
    axis, (z, t) = curve.names.index(parameter.name), curve_ring().gens()
    images = [t if i == axis else t * 0 + to_flint(x) for i, x in enumerate(point)]
    modulus, *lines = (
        p.compose(z, *images, ctx=curve_ring()) for p in (curve.modulus, *inequalities)
    )
    line = AlgebraicCurve((parameter.name,), modulus, curve.indices)
    norms = [univariate(line.norm(p)) for p in (modulus.derivative(0), *filter(None, lines))]
    if not all(norms) or not line.is_regular([start]):
        return [(point[axis], None)] * 2
    # Cauchy's bound: no sign changes beyond it.
    roots = max(rational(abs(c / n.leading_coefficient())) for n in norms for c in n.coeffs())
    far = 2 + abs(start) + roots
    low, high = declared_range(parameter)
    ends: list[Exact] = [-far if low is None else low, far if high is None else high]
    if line.degree > 1:
        line = line.followed(start, *ends)
        ends = [line.cuts[0], line.cuts[-1]]
    for k, inequality in enumerate(lines):
        if inequality and line.sign(inequality, [start]) <= 0:
            return [(point[axis], k)] * 2
    narrowed = _on_curve if any(p.degrees()[0] > 0 for p in lines) else _on_axis
    found = narrowed(line, lines, start, (ends[0], ends[1]))
    return [(None if end in (-far, far) else end, k) for end, k in found]


def _on_axis(
    _: AlgebraicCurve, inequalities: Sequence[Polynomial], start: Fraction, span: Span
) -> Iterator[tuple[Exact, int | None]]:
    polynomials = [*map(univariate, inequalities)]
    for end, limit in zip(nonnegative_span(polynomials, start, span), span, strict=True):
        factor = fmpq_poly(list(minimal_polynomial(end)))
        causes = (k for k, p in enumerate(polynomials) if p and not p % factor)
        yield end, None if end == limit else next(causes)


def _on_curve(
    line: AlgebraicCurve, inequalities: Sequence[Polynomial], start: Fraction, span: Span
) -> Iterator[tuple[Exact, int | None]]:
    ends = list(span)
    causes: list[int | None] = [None, None]
    for k, inequality in enumerate(inequalities):
        tick(f"finding the range of {line.names[0]}")
        for side, end in enumerate(line.nonnegative_span([inequality], start, (ends[0], ends[1]))):
            if end != ends[side]:
                ends[side], causes[side] = end, k
    return zip(ends, causes, strict=True)
