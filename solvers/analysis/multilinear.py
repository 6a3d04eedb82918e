"""Polynomials in which no coefficient is squared, over any of the project's kinds of number."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

from flint import fmpq

from efg.errors import LimitError
from efg.numbers.expressions import Expression
from efg.numbers.rationals import Scalar, from_flint
from efg.numbers.text import exact_text

# {the positions of a term's coefficients, ascending: its factor}, without zeros.
Multilinear: TypeAlias = dict[tuple[int, ...], Scalar]

MAX_TERMS = 500_000
_NAME = re.compile(r"(?<![\w.])(?!(?:sqrt|CRootOf)\()[^\W\d]\w*")


def constant(number: Scalar) -> Multilinear:
    return {(): number} if number else {}


def add(total: Multilinear, terms: Multilinear, factor: Scalar = 1) -> None:
    """Add a multiple of `terms` to `total`."""
    for key, term in terms.items():
        if summed := total.pop(key, 0) + term * factor:
            total[key] = summed
    if len(total) > MAX_TERMS:
        raise LimitError(
            f"A polynomial has more than {MAX_TERMS:,} terms. Give values to some coefficients, "
            "or a whole profile."
        )


def difference(first: Multilinear, second: Multilinear) -> Multilinear:
    total = dict(first)
    add(total, second, -1)
    return total


def times(factors: Iterable[Multilinear]) -> Multilinear:
    """The product of polynomials that have no coefficient in common."""
    total = constant(fmpq(1))
    for factor in factors:
        total = {
            tuple(sorted(mine + theirs)): a * b
            for mine, a in total.items()
            for theirs, b in factor.items()
        }
    return total


def to_sympy(terms: Multilinear, names: Sequence[str]) -> Any:
    import sympy

    return sympy.Add(
        *(
            sympy.Mul(sympy.sympify(from_flint(factor)), *(sympy.Symbol(names[i]) for i in key))
            for key, factor in terms.items()
        )
    )


def to_text(terms: Multilinear, names: Sequence[str], quote: Callable[[str], str] = str) -> str:
    """A sum by rising degree. `quote` is applied to the names of coefficients and parameters."""
    parts: list[str] = []
    for key in sorted(terms, key=lambda key: (len(key), key)):
        factor = terms[key]
        text = f"{factor:.10g}" if isinstance(factor, float) else exact_text(factor)
        if isinstance(factor, Expression):
            text = _NAME.sub(lambda match: quote(match.group()), text)
        words = [quote(names[i]) for i in key]
        if " " in text and (words or parts):
            text = f"({text})"
        sign, size = "-" if text.startswith("-") else "+", text.removeprefix("-")
        parts.append(f"{sign} " + "*".join(words if size == "1" and words else [size, *words]))
    whole = " ".join(parts) or "+ 0"
    return whole[2:] if whole[0] == "+" else "-" + whole[2:]
