"""Rational and algebraic functions of parameters: what sweeps and formulas are made of."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

from flint import fmpq, fmpz

from efg.errors import InputError, listing
from efg.numbers.algebraic import Algebraic, real_roots, square_root
from efg.numbers.expressions import Expression
from efg.numbers.rationals import Scalar, from_flint, rational, to_flint
from efg.numbers.text import exact_text, number
from solvers.algebra import notation
from solvers.algebra.curves import Curve, in_root
from solvers.algebra.polynomials import Polynomial, by_powers, content, curve_ring, evaluate

# A ClosedForm, or a number where the function is constant.
Form: TypeAlias = Any


class ClosedForm:
    """A function of parameters that is not a rational constant: a ratio of polynomials in them and
    in one algebraic function z. Constant results come back as Fraction.

    Call it with the parameters' values for an exact number. It converts with `sympy.sympify`.
    """

    def __init__(self, curve: Curve, numerator: Polynomial, denominator: Polynomial) -> None:
        self.curve = curve
        self.numerator = numerator
        self.denominator = denominator

    def __reduce__(self) -> tuple[Any, ...]:
        curve = self.curve
        parts = (curve.modulus, self.numerator, self.denominator)
        terms = [{tuple(map(int, k)): rational(c) for k, c in p.terms()} for p in parts]
        return _restore, (curve.names, curve.indices, curve.cuts, terms)

    @property
    def is_rational(self) -> bool:
        """Whether it is a ratio of polynomials in the parameters."""
        return bool(max(self.numerator.degrees()[0], self.denominator.degrees()[0]) < 1)

    def __call__(self, /, *values: object, **named: object) -> Scalar:
        names = self.curve.names
        given = dict(zip(names, values, strict=False)) | named
        if len(values) + len(named) != len(names) or given.keys() != set(names):
            raise InputError(f"Give one value for each of {listing(names)}.")
        point = [number(given[name]) for name in names]
        value = self.limit(point)
        if value is None:
            place = ", ".join(f"{n} = {x}" for n, x in zip(names, point, strict=True))
            raise InputError(f"The formula has no finite value at {place}.")
        return value

    def limit(self, point: Sequence[Scalar]) -> Scalar:
        """The value at exact coordinates, or the limit along the curve; None if it is infinite."""
        curve, below = self.curve, evaluate(self.denominator, [0, *point])
        if self.is_rational:
            return from_flint(evaluate(self.numerator, [0, *point]) / below) if below else None
        if curve.cuts and not curve.cuts[0] <= point[0] <= curve.cuts[-1]:
            raise InputError(f"The formula does not reach {curve.names[0]} = {point[0]}.")
        if not any(isinstance(x, Algebraic) for x in point) and curve.is_regular(point):
            if below := curve.value(self.denominator, point):
                return from_flint(curve.value(self.numerator, point) / below)
        elif below and curve.degree == 2:
            z = square_root(from_flint(-evaluate(curve.modulus, [0, *point])))
            return from_flint(evaluate(self.numerator, [z, *point]) / below)
        return curve.limit(self.numerator, self.denominator, point[0]) if curve.cuts else None

    def derivative(self) -> Form:
        """The derivative by the first parameter."""
        curve, above, below = self.curve, self.numerator, self.denominator
        slope = ratio(curve, -curve.modulus.derivative(1), curve.modulus.derivative(0))
        explicit = above.derivative(1) * below - above * below.derivative(1)
        return ratio(curve, explicit, below**2) + ratio(curve, above.derivative(0), below) * slope

    def _align(self, other: object) -> tuple[Curve, Polynomial, Polynomial] | None:
        if isinstance(other, int | Fraction | fmpq):
            return self.curve, *fraction_of(other, self.curve.names)
        if not isinstance(other, ClosedForm) or other.curve.names != self.curve.names:
            return None
        if not (self.is_rational or other.is_rational or _same_branch(self.curve, other.curve)):
            return None
        return other.curve if self.is_rational else self.curve, other.numerator, other.denominator

    def __add__(self, other: object) -> Form:
        if (both := self._align(other)) is None:
            return NotImplemented
        curve, c, d = both
        shared = d.gcd(self.denominator)
        above = self.numerator * (d / shared) + c * (self.denominator / shared)
        return ratio(curve, above, self.denominator * (d / shared))

    def __mul__(self, other: object) -> Form:
        if (both := self._align(other)) is None:
            return NotImplemented
        return ratio(both[0], self.numerator * both[1], self.denominator * both[2])

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> ClosedForm:
        return ClosedForm(self.curve, -self.numerator, self.denominator)

    def __sub__(self, other: Form) -> Form:
        return self.__add__(-other)

    def __rsub__(self, other: object) -> Form:
        return (-self).__add__(other)

    def __truediv__(self, other: Form) -> Form:
        return self.__mul__(1 / from_flint(other))

    def __rtruediv__(self, other: object) -> Form:
        return ratio(self.curve, self.denominator, self.numerator).__mul__(other)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ClosedForm) or (both := self._align(other)) is None:
            return False
        curve, c, d = both
        return not curve.reduce(self.numerator * d - c * self.denominator)

    def __hash__(self) -> int:
        # Beyond square roots, equal functions may be written in different ways.
        return hash(
            (str(self.numerator), str(self.denominator))
            if self.curve.degree < 3 or self.is_rational
            else self.curve.degree
        )

    @cached_property
    def _text(self) -> str:
        return notation.plain(self.curve, self.numerator, self.denominator, self.curve.names)

    def __repr__(self) -> str:
        return self._text

    def _sympy_(self) -> Any:
        import sympy

        # The text is ours: digits, operators and quoted names.
        return sympy.sympify(sympy_text(self))

    def _repr_latex_(self) -> str:
        return f"${latex_text(self)}$"


def _same_branch(first: Curve, second: Curve) -> bool:
    if first is second or first.modulus != second.modulus:
        return first is second
    return (first.indices, first.cuts[1:-1]) == (second.indices, second.cuts[1:-1])


def _restore(
    names: tuple[str, ...], indices: tuple[int, ...], cuts: tuple[Scalar, ...], terms: Any
) -> ClosedForm:
    modulus, above, below = (
        curve_ring(len(names)).from_dict({k: to_flint(c) for k, c in part.items()})
        for part in terms
    )
    return ClosedForm(Curve(names, modulus, indices, cuts), above, below)


def ratio(curve: Curve, above: Polynomial, below: Polynomial) -> Form:
    """The quotient of two polynomials on a curve, in lowest terms and with no square root below.

    Higher roots stay in the denominator: taking them out makes a formula many times longer.
    """
    if not curve.reduce(below):
        raise ZeroDivisionError("division by zero")
    if curve.degree <= 2:
        above, below = curve.reduce(above), curve.reduce(below)
        if below.degrees()[0] > 0:
            conjugate = 2 * by_powers(below, 0)[0] - below
            above, below = curve.reduce(above * conjugate), curve.reduce(below * conjugate)
    elif not curve.reduce(above):
        return Fraction(0)
    elif max(above.degrees()[0], below.degrees()[0]) >= curve.degree:
        common = above.gcd(below)
        plain = above / common, below / common
        options = [curve.over_slope(*plain), tuple(map(curve.reduce, plain)), plain]
        above, below = min(options, key=lambda pair: len(pair[0]) + len(pair[1]))
    common = above.gcd(below)
    common *= below.leading_coefficient() / common.leading_coefficient()
    above, below = above / common, below / common
    if above.is_constant() and below.is_one():
        return Fraction(0) if above.is_zero() else rational(above.leading_coefficient())
    return ClosedForm(curve, above, below)


def root_of(
    names: Sequence[str], polynomial: Polynomial, point: Sequence[Fraction], near: Scalar
) -> Form:
    """The root z of an irreducible polynomial that is nearest to `near` at a rational point.

    The polynomial must have simple roots and its full degree there.
    """
    *lower, lead = by_powers(polynomial, 0)
    flat, z = Curve.flat(names), polynomial.context().gen(0)
    if len(lower) == 1:
        return ratio(flat, -lower[0], lead)
    if len(lower) == 2:
        outside, radicand = _square_part(lower[1] ** 2 - 4 * lower[0] * lead)
        curve = Curve(tuple(names), z**2 - radicand, (1,))
        options = [ratio(curve, sign * outside * z - lower[1], 2 * lead) for sign in (1, -1)]
    else:
        count = len(real_roots(in_root(polynomial, point).coeffs()))
        options = [
            ratio(Curve(tuple(names), polynomial / content(polynomial), (i,)), z, z**0)
            for i in range(count)
        ]
    return min(options, key=lambda option: abs(option.limit(point) - from_flint(near)))


def _square_part(polynomial: Polynomial) -> tuple[Polynomial, Polynomial]:
    """s and r with polynomial = s²·r, where r has no repeated factor and whole coefficients."""
    outside = polynomial * 0 + 1
    for factor, power in polynomial.factor_squarefree()[1]:
        outside *= factor ** (power // 2)
    size = content(polynomial / outside**2)
    whole = fmpz(1)
    for prime, power in (size.p * size.q).factor_smooth(30):
        whole *= prime ** (power // 2)
    outside *= fmpq(whole, size.q)
    return outside, polynomial / outside**2


def on_curve(curve: Curve, form: Form) -> Form:
    """The same formula on another stretch of its curve, such as `Curve.followed` gives."""
    if isinstance(form, ClosedForm):
        return ClosedForm(curve, form.numerator, form.denominator)
    return form


def substitute(polynomial: Polynomial, values: Sequence[Form]) -> Form:
    """The polynomial's value with a form for each of its variables."""
    total: Form = Fraction(0)
    for powers, coefficient in polynomial.terms():
        term: Form = rational(coefficient)
        for value, power in zip(values, powers, strict=True):
            for _ in range(power):
                term = term * value
        total = total + term
    return total


def fraction_of(form: Form, names: Sequence[str]) -> tuple[Polynomial, Polynomial]:
    """The numerator and denominator of a rational number, a ClosedForm or a game's Expression."""
    polynomials = curve_ring(len(names))
    if isinstance(form, ClosedForm):
        return form.numerator, form.denominator
    if isinstance(form, Expression):
        symbols: Mapping[str, Polynomial] = dict(zip(names, polynomials.gens()[1:], strict=True))
        images = [symbols.get(name, polynomials.constant(0)) for name in form._names]
        above, below = (
            p.compose(*images, ctx=polynomials) for p in (form.numerator, form.denominator)
        )
        return above, below
    return polynomials.constant(to_flint(form)), polynomials.constant(1)


def form_at(form: Form, *point: Scalar) -> Scalar:
    """The exact value of a ClosedForm or a constant."""
    return form(*point) if isinstance(form, ClosedForm) else form


def sympy_text(form: Form) -> str:
    """Text that `sympy.sympify` reads, even if a parameter is called beta or lambda."""
    if not isinstance(form, ClosedForm):
        return exact_text(form)
    names = tuple(map(notation.sympy_name, form.curve.names))
    if names == form.curve.names:
        return str(form)
    return notation.plain(form.curve, form.numerator, form.denominator, names)


def latex_text(form: Form, *, longest: int | None = None) -> str:
    """LaTeX for math mode. Beyond `longest` characters it is set so that lines can break."""
    import sympy

    expression = sympy.sympify(form)
    if longest is None or len(str(form)) <= longest:
        return str(sympy.latex(expression))
    above, below = map(sympy.latex, expression.as_numer_denom())
    text = above if below == "1" else f"[{above}] \\,/\\allowbreak\\, [{below}]"
    return str(text).replace("\\left(", "(").replace("\\right)", ")")
