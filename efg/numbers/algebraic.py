"""Real algebraic numbers, with exact arithmetic and comparison.

A number is a polynomial in the generator of a real number field, reduced modulo the generator's
minimal polynomial. That form is unique, so equality within a field is decided exactly. Order is
decided by Arb's enclosures, refined until they part, which they do for unequal numbers. Numbers of
different fields are first moved into a field that holds both, by a primitive element (`_join`).
See Cohen, A Course in Computational Algebraic Number Theory (1993), chapter 4.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from itertools import count
from typing import Any, TypeAlias

from flint import arb, ctx, fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_poly

from efg.errors import InputError
from efg.numbers.expressions import polynomial_text
from efg.numbers.rationals import Extension, Scalar, rational, to_flint

_RATIONALS = (int, Fraction, fmpq, fmpz)


class NumberField:
    """The rationals with the `index`-th smallest real root of an irreducible polynomial."""

    def __init__(self, coefficients: tuple[int, ...], index: int) -> None:
        self.coefficients = coefficients
        self.index = index
        self.modulus = fmpq_poly(list(coefficients))
        self.degree = len(coefficients) - 1
        # Fields known to lie in this one, each with its generator written here.
        self.subfields: dict[NumberField, fmpq_poly] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return _field, (self.coefficients, self.index)

    def element(self, polynomial: fmpq_poly, *, in_flint: bool = True) -> Any:
        """The polynomial's value at the generator, as a Scalar unless `in_flint` is false."""
        polynomial %= self.modulus
        if polynomial.degree() > 0:
            return Algebraic(self, polynomial, in_flint)
        return polynomial[0] if in_flint else rational(polynomial[0])

    def multiples(self, start: fmpq_poly, factor: fmpq_poly) -> fmpq_mat:
        """The square matrix whose row i holds the coefficients of start * factor**i."""
        rows = []
        for _ in range(self.degree):
            rows.append([start[i] for i in range(self.degree)])
            start = start * factor % self.modulus
        return fmpq_mat(rows)

    @property
    def generator(self) -> Algebraic:
        return Algebraic(self, fmpq_poly([0, 1]))


@cache
def _field(coefficients: tuple[int, ...], index: int) -> NumberField:
    """Equal fields are one object, so that `is` compares them."""
    return NumberField(coefficients, index)


@lru_cache(maxsize=4096)
def _root_balls(coefficients: tuple[int, ...], bits: int) -> list[arb]:
    """Disjoint enclosures of the real roots, ascending. Arb marks a root real only with proof."""
    with ctx.workprec(bits):
        roots = fmpz_poly(list(coefficients)).complex_roots()
        return sorted((z.real for z, _ in roots if z.imag.is_zero()), key=_midpoint)


def _midpoint(ball: arb) -> Fraction:
    mantissa, exponent = ball.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def _primitive(polynomial: fmpq_poly) -> tuple[int, ...]:
    whole = polynomial.numer()
    content = whole.content() * (1 if whole.leading_coefficient() > 0 else -1)
    return tuple(int(c // content) for c in whole.coeffs())


def real_roots(coefficients: Iterable[Scalar | Fraction]) -> list[Exact]:
    """The distinct real roots, ascending, of the polynomial with this constant term and so on."""
    roots: list[Exact] = []
    for factor, _ in fmpq_poly([to_flint(c) for c in coefficients]).factor()[1]:
        if factor.degree() == 1:
            roots.append(rational(-factor[0] / factor[1]))
        else:
            minimal = _primitive(factor)
            roots += [_field(minimal, i).generator for i in range(len(_root_balls(minimal, 64)))]
    return sorted(roots)


def square_root(value: Exact) -> Exact:
    """The non-negative square root of a rational or algebraic number."""
    if value < 0:
        raise InputError(f"The square root of {value} is not a real number.")
    if not isinstance(value, Algebraic):
        return real_roots([-value, 0, 1])[-1]
    in_squares = [c for term in value.minimal_polynomial for c in (term, 0)]
    return next(root for root in real_roots(in_squares) if root > 0 and root * root == value)


class Algebraic(Extension):
    """An irrational real algebraic number. Results that are rational come back as Fraction.

    It mixes with int and Fraction, and with float as they do. It converts with `float` and
    `sympy.sympify`, and prints as text that SymPy reads. `minimal_polynomial` and `root_index`
    identify it; `field` and `polynomial` are how it is held, and are internal.
    """

    def __init__(self, field: NumberField, polynomial: fmpq_poly, _in_flint: bool = False) -> None:
        self.field = field
        self.polynomial = polynomial
        self._in_flint = _in_flint

    def _marked(self, in_flint: bool) -> Algebraic:
        twin = object.__new__(Algebraic)
        # The minimal polynomial is costly, so it goes along if it is known.
        vars(twin).update(vars(self), _in_flint=in_flint)
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        coefficients = [rational(c) for c in self.polynomial.coeffs()]
        return _restore, (self.field, coefficients, self._in_flint)

    @cached_property
    def minimal_polynomial(self) -> tuple[int, ...]:
        """Coprime integer coefficients from the constant term up; the last is positive."""
        if self.polynomial == self.field.generator.polynomial:
            return self.field.coefficients
        # Multiplication by the number has a power of the minimal polynomial as its characteristic
        # polynomial. FLINT's `minpoly` gives the same, but takes two or three times as long.
        characteristic = self.field.multiples(self.polynomial, fmpq_poly([0, 1])).charpoly()
        return _primitive(characteristic // characteristic.gcd(characteristic.derivative()))

    @cached_property
    def root_index(self) -> int:
        """How many real roots of the minimal polynomial are smaller."""
        bits = 64
        while True:
            ball, roots = self.ball(bits), _root_balls(self.minimal_polynomial, bits)
            hits = [i for i, root in enumerate(roots) if root.overlaps(ball)]
            if len(hits) == 1:
                return hits[0]
            bits *= 2

    def interval(self, bits: int = 64) -> tuple[Fraction, Fraction]:
        """Rational bounds, good to about `bits` bits, that hold no other root of its polynomial."""
        ball = _root_balls(self.minimal_polynomial, bits)[self.root_index]
        middle, radius = _midpoint(ball), _midpoint(ball.rad())
        return middle - radius, middle + radius

    def ball(self, bits: int) -> arb:
        """An enclosure computed at this working precision."""
        root = _root_balls(self.field.coefficients, bits)[self.field.index]
        with ctx.workprec(bits):
            total = arb(0)
            for coefficient in reversed(self.polynomial.numer().coeffs()):
                total = total * root + coefficient
            return total / self.polynomial.denom()

    def __float__(self) -> float:
        bits = 128
        while (ball := self.ball(bits)).rel_accuracy_bits() < 64:
            bits *= 2
        return float(_midpoint(ball))

    def __format__(self, specification: str) -> str:
        return format(float(self), specification) if specification else str(self)

    def _apply(self, operation: Callable[[Any, Any], Any], other: object) -> Any:
        field, mine = self.field, self.polynomial
        if isinstance(other, float):
            return operation(float(self), other)
        if isinstance(other, _RATIONALS):
            theirs = to_flint(other)
        elif not isinstance(other, Algebraic):
            return NotImplemented
        elif other.field is field:
            theirs = other.polynomial
        else:
            field, first, second = _join(field, other.field)
            mine, theirs = _compose(self, first, field), _compose(other, second, field)
        return field.element(operation(mine, theirs), in_flint=self._in_flint_with(other))

    def __add__(self, other: object) -> Any:
        return self._apply(operator.add, other)

    def __sub__(self, other: object) -> Any:
        return self._apply(operator.sub, other)

    def __mul__(self, other: object) -> Any:
        return self._apply(operator.mul, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Algebraic:
        return Algebraic(self.field, -self.polynomial, self._in_flint)

    def __abs__(self) -> Algebraic:
        return -self if self < 0 else self

    def __rsub__(self, other: object) -> Any:
        return (-self).__add__(other)

    def __truediv__(self, other: Any) -> Any:
        return self.__mul__(1 / (rational(other) if isinstance(other, int | fmpz) else other))

    def __rtruediv__(self, other: object) -> Any:
        _, inverse, _ = self.polynomial.xgcd(self.field.modulus)
        return Algebraic(self.field, inverse, self._in_flint).__mul__(other)

    def __pow__(self, exponent: int) -> Any:
        if exponent < 0:
            return (1 / self) ** -exponent
        return self.field.element(self.polynomial**exponent, in_flint=self._in_flint)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Algebraic):
            return False if isinstance(other, _RATIONALS) else NotImplemented
        if other.field is self.field:
            return bool(self.polynomial == other.polynomial)
        same_polynomial = self.minimal_polynomial == other.minimal_polynomial
        return same_polynomial and self.root_index == other.root_index

    def __hash__(self) -> int:
        return hash((self.minimal_polynomial, self.root_index))

    def _compare(self, other: Any) -> int:
        if isinstance(other, float):
            return (float(self) > other) - (float(self) < other)
        if not isinstance(other, (Algebraic, *_RATIONALS)):
            raise TypeError(f"Cannot compare a number with {other!r}.")
        bits = 64
        while True:
            with ctx.workprec(bits):
                theirs = other.ball(bits) if isinstance(other, Algebraic) else arb(to_flint(other))
                gap = self.ball(bits) - theirs
            if not gap.contains(0):
                return 1 if gap > 0 else -1
            if self == other:
                return 0
            bits *= 2

    def __lt__(self, other: Any) -> bool:
        return self._compare(other) < 0

    def __le__(self, other: Any) -> bool:
        return self._compare(other) <= 0

    def __gt__(self, other: Any) -> bool:
        return self._compare(other) > 0

    def __ge__(self, other: Any) -> bool:
        return self._compare(other) >= 0

    def __repr__(self) -> str:
        if len(self.minimal_polynomial) == 3:
            return _quadratic_text(self.minimal_polynomial, self.root_index)
        terms = [((k,), fmpz(c)) for k, c in enumerate(self.minimal_polynomial) if c]
        return f"CRootOf({polynomial_text(reversed(terms), ['x'])}, {self.root_index})"

    def _sympy_(self) -> Any:
        import sympy

        polynomial = sympy.Poly(self.minimal_polynomial[::-1], sympy.Symbol("x"))
        return sympy.rootof(polynomial, self.root_index, radicals=polynomial.degree() == 2)


# An exact real number as users get it.
Exact: TypeAlias = Fraction | Algebraic


def _restore(field: NumberField, coefficients: list[Fraction], in_flint: bool = False) -> Algebraic:
    return Algebraic(field, fmpq_poly([to_flint(c) for c in coefficients]), in_flint)


def _quadratic_text(polynomial: Sequence[int], index: int) -> str:
    c, b, a = map(fmpz, polynomial)
    radicand, outside = b * b - 4 * a * c, fmpz(1)
    # Only small factors are sought: a full factorisation could take for ever.
    for factor, power in radicand.factor_smooth(30):
        outside *= factor ** (power // 2)
    radicand //= outside * outside
    common = b.gcd(outside).gcd(2 * a)
    whole, outside, denominator = -b // common, outside // common, 2 * a // common
    root = f"sqrt({radicand})" if outside == 1 else f"{outside}*sqrt({radicand})"
    if whole == 0:
        return f"{'' if index else '-'}{root}" + (f"/{denominator}" if denominator != 1 else "")
    numerator = f"{whole} {'+' if index else '-'} {root}"
    return numerator if denominator == 1 else f"({numerator})/{denominator}"


def _compose(number: Algebraic, generator: fmpq_poly, field: NumberField) -> fmpq_poly:
    total = fmpq_poly()
    for coefficient in reversed(number.polynomial.coeffs()):
        total = (total * generator + coefficient) % field.modulus
    return total


@lru_cache(maxsize=1024)
def _join(first: NumberField, second: NumberField) -> tuple[NumberField, fmpq_poly, fmpq_poly]:
    """A field that holds both, with the two generators written in it.

    Its generator is z = a + k*b. With R(z, t) the product of all z - a' - t*b' over conjugates,
    b = -R_t / R_z at t = k, provided that z is a simple root there.
    """
    if first in second.subfields:
        return second, second.subfields[first], second.generator.polynomial
    if second in first.subfields:
        return first, first.generator.polynomial, first.subfields[second]
    ring = fmpq_mpoly_ctx.get(("y", "z", "t"))
    y, z, t = ring.gens()
    f = sum(c * (z - t * y) ** i for i, c in enumerate(first.coefficients))
    g = sum(c * y**i for i, c in enumerate(second.coefficients))
    product = (ring.constant(1) * f).resultant(g, "y")
    for k in count(1):
        at_k, by_t = (univariate(p.subs({"t": k}), 1) for p in (product, product.derivative("t")))
        if at_k.gcd(at_k.derivative()).degree() == 0:
            break
    candidates, bits = real_roots(at_k.coeffs()), 64
    while len(candidates) > 1:
        with ctx.workprec(bits):
            target = first.generator.ball(bits) + k * second.generator.ball(bits)
        # A rational z would be a repeated root, so the one sought is irrational.
        candidates = [
            c for c in candidates if isinstance(c, Algebraic) and c.ball(bits).overlaps(target)
        ]
        bits *= 2
    assert isinstance(candidates[0], Algebraic)
    field = candidates[0].field
    b = -field.element(by_t) / field.element(at_k.derivative())
    a = field.generator - k * b
    # Staying in a field that already holds both keeps long computations in one field.
    if field.degree == first.degree:
        return first, first.generator.polynomial, _in_terms_of(a, b)
    if field.degree == second.degree:
        return second, _in_terms_of(b, a), second.generator.polynomial
    return field, a.polynomial, b.polynomial


def univariate(polynomial: fmpq_mpoly, variable: int) -> fmpq_poly:
    """A polynomial in which only the variable at this position occurs."""
    terms = {int(powers[variable]): c for powers, c in polynomial.terms()}
    return fmpq_poly([terms.get(i, 0) for i in range(max(terms, default=0) + 1)])


def _in_terms_of(generator: Algebraic, number: Algebraic) -> fmpq_poly:
    powers = generator.field.multiples(fmpq_poly([1]), generator.polynomial)
    target = fmpq_mat([[number.polynomial[i]] for i in range(generator.field.degree)])
    return fmpq_poly(powers.transpose().solve(target).entries())


def in_one_field(values: Sequence[Any]) -> list[Any]:
    """The same numbers, with the irrational ones moved into a common field."""
    field: NumberField | None = None
    for value in values:
        if isinstance(value, Algebraic) and value.field is not field:
            field = value.field if field is None else _join(field, value.field)[0]
    if field is None:
        return list(values)
    generator = field.generator
    return [generator + v - generator if isinstance(v, Algebraic) else v for v in values]
