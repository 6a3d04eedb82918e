"""The text of a sweep's formula, read as a ratio of polynomials. It is parsed, never evaluated."""

import re
from contextlib import suppress

from flint import fmpz

from efg.errors import InputError
from solvers.algebra import notation
from solvers.algebra.curves import AlgebraicCurve
from solvers.algebra.polynomials import Polynomial, Quotient
from solvers.verify.signs import ONE, T, Z

_MAX_DEGREE = 10_000
_MAX_BITS = 10**7
# Stands for the root, and cannot be part of a parameter's name.
_ROOT = "§"
_TOKEN = re.compile(r"[0-9]+|\*\*|\S")


def reads_as(text: str, curve: AlgebraicCurve, quotient: Quotient) -> bool:
    """Whether the text is that of this ratio on the curve."""
    if curve.degree == 2 and (curve.indices != (1,) or curve.modulus.derivative(0) != 2 * Z):
        return False
    (name,) = curve.names
    symbol = f"Symbol({name!r})"
    if _ROOT in text or "¶" in text:
        return False
    with suppress(InputError, RecursionError):
        if curve.degree > 2:
            text = text.replace(
                notation.root_text(curve, [symbol if symbol in text else name]), _ROOT
            )
        parameter = rf"{re.escape(symbol)}|(?<!\w){re.escape(name)}(?![\w(])"
        numerator, denominator = _Parser(re.sub(parameter, "¶", text), curve).whole()
        difference = numerator * quotient[1] - denominator * quotient[0]
        return all(map(curve.reduce, (denominator, quotient[1]))) and not curve.reduce(difference)
    return False


class _Parser:
    def __init__(self, text: str, curve: AlgebraicCurve) -> None:
        self.curve = curve
        self.tokens = ["", *reversed(_TOKEN.findall(text.replace("sqrt(", "√(")))]

    def whole(self) -> Quotient:
        value = self._sum()
        self._expect("")
        return value

    def _expect(self, token: str) -> None:
        if self.tokens.pop() != token:
            raise InputError("The formula is malformed.")

    def _sum(self) -> Quotient:
        a, b = self._product()
        while self.tokens[-1] in ("+", "-"):
            c, d = self._product()
            a, b = (a + c, b) if b == d else (a * d + c * b, b * d)
        return a, b

    def _product(self) -> Quotient:
        a, b = self._power()
        while self.tokens[-1] in ("*", "/"):
            step = 1 if self.tokens.pop() == "*" else -1
            c, d = self._power()[::step]
            a, b = a * c, b * d
        return a, b

    def _power(self) -> Quotient:
        token = self.tokens.pop()
        if token in ("+", "-"):
            a, b = self._power()
            return (a if token == "+" else -a), b
        a, b = self._atom(token)
        if self.tokens[-1] != "**":
            return a, b
        self.tokens.pop()
        n = int(_whole_number(self.tokens.pop()))
        if n > _MAX_DEGREE or (a is not T and _too_large(a, n)) or _too_large(b, n):
            raise InputError("A power is too large.")
        return a**n, b**n

    def _atom(self, token: str) -> Quotient:
        if token == "(":
            value = self._sum()
            self._expect(")")
            return value
        if token == "√":
            a, b = self._atom(self.tokens.pop())
            if not b or a != (Z**2 - self.curve.modulus) * b:
                raise InputError("The square root is another.")
            return Z, ONE
        if token in ("¶", _ROOT):
            return (T if token == "¶" else Z), ONE
        return ONE * _whole_number(token), ONE


def _whole_number(token: str) -> fmpz:
    if not (token.isascii() and token.isdigit()):
        raise InputError("The formula is malformed.")
    return fmpz(token)


def _too_large(base: Polynomial, exponent: int) -> bool:
    if base.is_one():
        return False
    terms = (exponent * max(base.degrees()[0], 0) + 1) * (exponent * max(base.degrees()[1], 0) + 1)
    return bool(exponent * len(str(base)) * (terms if len(base) > 1 else 1) > _MAX_BITS)
