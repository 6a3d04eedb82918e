"""Solve polynomial equations over the parameters, on the branch through a known point.

Of each polynomial that arises only the factor that vanishes at the point is kept. The point may
be approximate, so the result is a proposal: `stretches` proves it.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from flint import fmpq

from efg.numbers.rationals import rational, simplest_between
from efg.progress import tick
from solvers.algebra.closed_forms import Form, ratio, root_of, substitute
from solvers.algebra.curves import Curve
from solvers.algebra.polynomials import (
    Polynomial,
    TooLargeError,
    coefficients,
    curve_ring,
    factors,
    resultant,
)

_MOST_TERMS = 20_000
# Proofs take norms over the root, at a cost that grows steeply with its polynomial.
_MOST_ROOT_TERMS = 100
_PIN_RADIUS = Fraction(1, 2**80)


class UnsolvedError(Exception):
    """No closed form was found from this point; another point may do better."""


def solve_over(
    names: Sequence[str], equations: Sequence[Polynomial], point: Sequence[fmpq], noise: fmpq
) -> list[Form]:
    """The unknowns as closed forms. `point` has the unknowns, any z, and the parameters.

    Values below `noise` count as zero. Unknowns that the equations leave free stay constant.
    """
    size = len(point) - len(names) - 1
    if not equations:
        return [_pin(x) for x in point[:size]]
    forms = _Elimination(names, point, noise).run(equations)
    *unknowns, z = equations[0].context().gens()[: size + 1]
    # Unrelated square roots, say, are all rational in one random sum of the unknowns.
    for base in () if forms else (2, 7):
        total: Polynomial = sum(base**i * u for i, u in enumerate(unknowns))
        lifted = [*point[:size], total(*point), *point[size + 1 :]]
        if forms := _Elimination(names, lifted, noise).run([*equations, z - total]):
            break
    if forms is None:
        raise UnsolvedError
    return forms


def _pin(value: fmpq) -> Fraction:
    return simplest_between(rational(value) - _PIN_RADIUS, rational(value) + _PIN_RADIUS)


class _Elimination:
    def __init__(self, names: Sequence[str], point: Sequence[fmpq], noise: fmpq) -> None:
        self.names, self.point, self.noise = names, list(point), noise
        self.size = len(point) - len(names) - 1
        self.equations: list[Polynomial] = []

    def run(self, equations: Iterable[Polynomial]) -> list[Form] | None:
        """None if no one unknown generates the others."""
        self._add(equations)
        stages: list[tuple[int, Polynomial]] = []
        while self.equations and not self._is_final():
            tick(f"solving over {', '.join(self.names)} ({len(self.equations)} equations left)")
            if (pivot := self._pivot()) is None:
                return None
            if (equation := self._made_linear(*pivot)) is not None:
                stages.append((pivot[1], equation))
        flat = Curve.flat(self.names)
        z, *symbols = curve_ring(len(self.names)).gens()
        values: list[Form] = [_pin(x) for x in self.point[: self.size + 1]]
        values += [ratio(flat, symbol, z**0) for symbol in symbols]
        for equation in self.equations:
            (last,) = self._unknowns(equation)
            if (degree := equation.degrees()[last]) > 2 and len(equation) > _MOST_ROOT_TERMS:
                raise TooLargeError(
                    f"The solution needs a root of degree {degree} of a polynomial with "
                    f"{len(equation):,} terms; the limit is {_MOST_ROOT_TERMS}."
                )
            images = [z if i == last else z * 0 for i in range(self.size + 1)]
            final = equation.compose(*images, *symbols, ctx=z.context())
            place = [rational(x) for x in self.point[self.size + 1 :]]
            if not Curve(flat.names, final).is_regular(place) or self._vanishes(
                coefficients(equation, last)[-1]
            ):
                raise UnsolvedError
            values[last] = root_of(self.names, final, place, self.point[last])
        for variable, equation in reversed(stages):
            tick("substituting back")
            rest, lead = (substitute(c, values) for c in coefficients(equation, variable))
            if lead == 0:
                raise UnsolvedError
            values[variable] = -rest / lead
        return values[: self.size]

    def _unknowns(self, equation: Polynomial) -> list[int]:
        return [i for i, degree in enumerate(equation.degrees()[: self.size + 1]) if degree > 0]

    def _is_final(self) -> bool:
        return len(self.equations) == 1 and len(self._unknowns(self.equations[0])) == 1

    def _smallness(self, polynomial: Polynomial) -> fmpq:
        """The value at the point, as a share of the terms that cancel in it."""
        if not (value := polynomial(*self.point)) or not self.noise:
            return abs(value)
        terms = polynomial.context().from_dict({k: abs(c) for k, c in polynomial.terms()})
        return abs(value) / terms(*(abs(x) + fmpq(1, 1024) for x in self.point))

    def _vanishes(self, polynomial: Polynomial) -> bool:
        return bool(self._smallness(polynomial) <= self.noise)

    def _add(self, polynomials: Iterable[Polynomial]) -> None:
        for polynomial in filter(None, polynomials):
            if len(polynomial) > _MOST_TERMS:
                raise UnsolvedError
            # Without unknowns, it holds at this value of the parameters only.
            if not (parts := [f for f in factors(polynomial) if self._unknowns(f)]):
                raise UnsolvedError
            best = min(parts, key=self._smallness) if parts[1:] else parts[0]
            if best not in self.equations:
                self.equations.append(best)

    def _pivot(self) -> tuple[Polynomial, int] | None:
        """The equation and unknown of least degree, and then of least growth."""
        degrees = [equation.degrees()[: self.size] for equation in self.equations]
        holders = [sum(d > 0 for d in column) for column in zip(*degrees, strict=True)]
        options = [
            (degree, (holders[i] - 1) * len(equation), k, i)
            for k, equation in enumerate(self.equations)
            for i, degree in enumerate(degrees[k])
            if degree == 1 or (degree > 1 and holders[i] > 1)
        ]
        *_, k, i = min(options, default=(None, None))
        return None if k is None or i is None else (self.equations[k], i)

    def _made_linear(self, pivot: Polynomial, variable: int) -> Polynomial | None:
        """Take the unknown out of all equations but one, by Euclid's algorithm; that one, if it is
        linear. Otherwise the equations are left simpler than they were."""
        generator = pivot.context().gen(variable)
        while True:
            *lower, lead = coefficients(pivot, variable)
            holders = [e for e in self.equations if e.degrees()[variable] > 0 and e is not pivot]
            if self._vanishes(lead):
                self.equations.remove(pivot)
                self._add([lead, pivot - lead * generator ** len(lower)])
                return None
            self.equations = [e for e in self.equations if e.degrees()[variable] < 1]
            if len(lower) == 1:
                self._add(resultant(pivot, e, variable) for e in holders)
                return pivot
            self._add(_remainder(e, pivot, variable) for e in holders)
            left = [e for e in self.equations if e.degrees()[variable] > 0]
            self.equations.append(pivot)
            if not left:
                return None
            pivot = min(left, key=lambda e: (e.degrees()[variable], len(e)))


def _remainder(dividend: Polynomial, divisor: Polynomial, variable: int) -> Polynomial:
    """The remainder of a multiple of the dividend, as polynomials in one variable."""
    *lower, lead = coefficients(divisor, variable)
    generator = divisor.context().gen(variable)
    while (excess := dividend.degrees()[variable] - len(lower)) >= 0:
        tick("eliminating unknowns")
        if len(dividend) > _MOST_TERMS:
            raise UnsolvedError
        top = coefficients(dividend, variable)[-1]
        dividend = dividend * lead - top * generator**excess * divisor
    return dividend
