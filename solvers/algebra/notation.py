"""Closed forms as text."""

import builtins
import keyword
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache

from efg.numbers.rationals import Scalar
from efg.numbers.text import exact_text
from solvers.algebra.curves import Curve
from solvers.algebra.polynomials import Polynomial, by_powers, content


@cache
def sympy_name(name: str) -> str:
    """The name, or Symbol('name') where SymPy would take it for a constant or a function."""
    import sympy

    taken = keyword.iskeyword(name) or hasattr(sympy, name) or hasattr(builtins, name)
    return f"Symbol({name!r})" if taken or name == "Root" or not name.isascii() else name


def plain(curve: Curve, above: Polynomial, below: Polynomial, names: Sequence[str]) -> str:
    """A ratio on a curve; with a square root, as r + s*sqrt(d) unless that is longer."""
    texts = [_quotient(curve, above, below, names)]
    if curve.degree == 2 and all(parts := by_powers(above, 0)) and parts[1:]:
        parts[1] *= above.context().gen(0)
        terms = [_quotient(curve, p / p.gcd(below), below / p.gcd(below), names) for p in parts]
        texts.insert(0, _sum(terms))
    return min(texts, key=len)


def _quotient(curve: Curve, above: Polynomial, below: Polynomial, names: Sequence[str]) -> str:
    scale = content(above) / content(below)
    above, below = above / content(above) * scale.p, below / content(below) * scale.q
    top, bottom = (
        _in_root(p, _root(curve, names), names) if p.degrees()[0] > 0 else product(p, names)
        for p in (above, below)
    )
    if below.is_one():
        return top
    single = bottom.replace("**", "").isalnum() or _outside(bottom) == ""
    return f"{_grouped(top)}/{bottom if single else f'({bottom})'}"


def product(polynomial: Polynomial, names: Sequence[str]) -> str:
    """A polynomial in the parameters with whole coefficients, factored unless that is long."""
    constant, factors = polynomial.factor()
    parts = [
        _grouped(expanded(factor, ["", *names])) + (f"**{power}" if power > 1 else "")
        for factor, power in sorted(
            factors, key=lambda f: (f[0].total_degree(), len(str(f[0])), str(f[0]))
        )
    ]
    factored = "*".join(parts if abs(constant) == 1 and parts else [str(abs(constant)), *parts])
    factored = "-" + factored if constant < 0 else factored
    whole = expanded(polynomial, ["", *names])
    worthwhile = len(factors) > 1 or any(power > 1 for _, power in factors)
    return factored if len(factored) <= len(whole) + 8 * worthwhile else whole


def expanded(polynomial: Polynomial, variables: Sequence[str]) -> str:
    """A sum of terms, given a name for z and for each parameter."""
    return _sum([_term(c, zip(variables, powers, strict=True)) for powers, c in polynomial.terms()])


def _term(coefficient: Scalar, powers: Iterable[tuple[str, int]]) -> str:
    monomial = "*".join(name + f"**{n}" * bool(n > 1) for name, n in powers if n)
    return _times(str(coefficient), monomial) if monomial else str(coefficient)


def _times(factor: str, rest: str) -> str:
    return factor[:-1] + rest if factor in ("1", "-1") else f"{_grouped(factor)}*{rest}"


def _sum(terms: Sequence[str]) -> str:
    # A positive term goes first if the last one is such: 1 - a, not -a + 1.
    if len(terms) > 1 and terms[0][0] == "-" and terms[-1][0] != "-":
        terms = terms[::-1]
    return " + ".join(terms).replace("+ -", "- ") or "0"


def _in_root(polynomial: Polynomial, root: str, names: Sequence[str]) -> str:
    terms = []
    for power, coefficient in enumerate(by_powers(polynomial, 0)):
        if coefficient.is_zero():
            continue
        text, factor = product(coefficient, names), root if power == 1 else f"{root}**{power}"
        terms.append(_times(text, factor) if power else text)
    return _sum(terms)


def _root(curve: Curve, names: Sequence[str]) -> str:
    if curve.degree == 2:
        return f"sqrt({product(-by_powers(curve.modulus, 0)[0], names)})"
    if not any(curve.modulus.degrees()[1:]):
        return exact_text(curve.root([Fraction(0)] * len(names)))
    variable = next(letter for letter in ("z", "y", "w", "z_") if letter not in curve.names)
    equation = expanded(curve.modulus, [variable, *names])
    *earlier, last = (f"Root({equation}, {variable}, {index})" for index in curve.indices)
    cases = [
        f"({root}, {names[0]} < {exact_text(cut)})"
        for root, cut in zip(earlier, curve.cuts[1:], strict=False)
    ]
    return f"Piecewise({', '.join(cases)}, ({last}, True))" if cases else last


def _outside(text: str) -> str:
    """What is not within parentheses."""
    depth, kept = 0, []
    for sign in text:
        depth += (sign == "(") - (sign == ")")
        if not depth and sign != ")":
            kept.append(sign)
    return "".join(kept)


def _grouped(text: str) -> str:
    return f"({text})" if " " in _outside(text) else text
