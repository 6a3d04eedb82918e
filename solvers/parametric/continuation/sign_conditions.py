"""The inequalities of a formula in several parameters: simplified, and followed along each axis.

A factor is dropped only if its power is even, or if it provably has one sign throughout the
declared ranges. What is left is positive at the sample, as the whole product was.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from efg.numbers.algebraic import Exact
from efg.numbers.expressions import Parameter
from efg.numbers.rationals import rational, to_flint
from efg.progress import tick
from solvers.algebra.curves import AlgebraicCurve
from solvers.algebra.polynomials import Polynomial, by_powers, content, curve_ring, univariate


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


def essential(
    curve: AlgebraicCurve,
    factors: Iterable[Polynomial],
    parameters: Sequence[Parameter],
    sample: Sequence[Fraction],
) -> Polynomial:
    """A product that is positive at the sample, less the factors that never change its sign."""
    odd: list[Polynomial] = []
    for factor, power in (pair for polynomial in factors for pair in polynomial.factor()[1]):
        if power % 2:
            odd = [f for f in odd if f != factor] if factor in odd else [*odd, factor]
    product = curve.modulus**0
    for factor in odd:
        if not keeps_sign(curve, factor, parameters):
            product = curve.reduce(product * factor)
    return product * curve.sign(product, sample) / content(product)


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
    causes: list[int | None] = [None, None]
    for k, inequality in enumerate(lines):
        tick(f"finding the range of {parameter.name}")
        if line.sign(inequality, [start]) <= 0 and inequality:
            return [(point[axis], k)] * 2
        for side, end in enumerate(line.nonnegative_span([inequality], start, (ends[0], ends[1]))):
            if end != ends[side]:
                ends[side], causes[side] = end, k
    return [(None if end in (-far, far) else end, k) for end, k in zip(ends, causes, strict=True)]
