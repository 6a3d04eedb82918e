"""From an approximate solution of polynomial equations to an exact one beside it.

The approximation guides an elimination: of each polynomial that arises, only the irreducible factor
that vanishes there is kept. The result is verified in the equations, in exact arithmetic.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from flint import fmpq

from efg.numbers.algebraic import in_few_fields
from efg.numbers.rationals import Scalar, rational, simplest_between, to_flint
from efg.numbers.text import approximate
from solvers.algebra.newton import BITS, PolynomialSystem
from solvers.algebra.number_fields import common_roots
from solvers.algebra.polynomials import (
    Polynomial,
    Values,
    cheapest_pivot,
    factors,
    resultant,
    split_leading,
    value,
)

# What counts as zero at a polished point, which at a double root has half the bits.
NOISE = fmpq(1, 2 ** (BITS // 3))
_RADII = [Fraction(1, n) for n in (2, 5, 20, 200, 10**4, 10**7, 10**12, 10**24)]


def solve_near(
    equations: Sequence[Polynomial],
    start: Sequence[float | fmpq],
    accept: Callable[[list[fmpq]], bool] = lambda point: True,
    radius: float = 0.5,
) -> list[Scalar] | None:
    """An exact real solution near the start, as fmpq or Algebraic in few fields; or None.

    The equations are fmpq_mpoly with a variable for each entry of `start`, and may be dependent.
    Variables that they leave free become the simplest rationals within `radius` for which `accept`
    holds of the solution, which it is given to within NOISE.
    """
    system = PolynomialSystem(equations)
    point = system.polish([to_flint(Fraction(x)) if isinstance(x, float) else x for x in start])
    if point is None:
        return None
    for pins, pinned, nearby in _pinnings(system, point, radius):
        if not accept(nearby):
            continue
        values = _eliminate(pinned, nearby, pins)
        if values is not None and not any(value(e, values) for e in system.equations):
            return in_few_fields([values[i] for i in range(len(point))])
    return None


def simplest_near(number: fmpq, radius: Fraction) -> Fraction:
    return simplest_between(rational(number) - radius, rational(number) + radius)


def _pinnings(
    system: PolynomialSystem, point: list[fmpq], widest: float
) -> Iterator[tuple[Values, list[Polynomial], list[fmpq]]]:
    """Values for the free variables, simplest first, with the equations left and their solution."""
    free = set(range(len(point))) - system.determined(point)
    previous: dict[int, fmpq] = {}
    for radius in (r for r in _RADII if r <= widest):
        if (pins := {i: to_flint(simplest_near(point[i], radius)) for i in free}) != previous:
            previous = pins
            pinned = PolynomialSystem([equation.subs(pins) for equation in system.equations])
            if nearby := pinned.polish([pins.get(i, x) for i, x in enumerate(point)]):
                yield pins, pinned.equations, nearby
    # At a multiple root, variables only seem free.
    yield {}, system.equations, point


def residual(polynomial: Polynomial, point: Sequence[fmpq], noise: fmpq = NOISE) -> fmpq:
    """The absolute value at the point; if that is noisy, as a share of the terms that cancel."""
    if not (size := abs(polynomial(*point))) or not noise:
        return size
    terms = polynomial.context().from_dict({k: abs(c) for k, c in polynomial.terms()})
    return size / terms(*(abs(x) + fmpq(1, 1024) for x in point))


def add_vanishing_factor(
    equations: list[Polynomial], parts: list[Polynomial], point: Sequence[fmpq], noise: fmpq = NOISE
) -> None:
    """Of the factors of one polynomial, add the one that is zero at the point, if it is new."""
    best = min(parts, key=lambda f: residual(f, point, noise)) if len(parts) > 1 else parts[0]
    if best not in equations:
        equations.append(best)


def _eliminate(system: list[Polynomial], point: list[fmpq], pins: Values) -> Values | None:
    equations: list[Polynomial] = []

    def add(polynomials: list[Polynomial]) -> None:
        for parts in filter(None, map(factors, filter(None, polynomials))):
            add_vanishing_factor(equations, parts, point)

    add(system)
    levels = []
    while equations:
        pivot, variable = cheapest_pivot(equations)
        equations.remove(pivot)
        leading, tail = split_leading(pivot, variable)
        if residual(leading, point) < NOISE:
            add([leading, tail])
            continue
        holders = [e for e in equations if e.degrees()[variable] > 0]
        equations = [e for e in equations if e not in holders]
        add([resultant(pivot, e, variable) for e in holders])
        levels.append((variable, [pivot] if pivot.degrees()[variable] == 1 else [pivot, *holders]))
    values = {i: to_flint(simplest_near(x, rational(NOISE))) for i, x in enumerate(point)} | dict(
        pins
    )
    for variable, holders in reversed(levels):
        if not (roots := common_roots(holders, variable, values)):
            return None
        values[variable] = min(roots, key=lambda x: abs(approximate(x) - float(point[variable])))
    return values
