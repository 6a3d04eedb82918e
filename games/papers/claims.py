"""A published value beside the recomputed one, and the ways to compare them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

import efg


@dataclass(frozen=True)
class Claim:
    """One result of a paper, beside the recomputed one.

    Attributes:
        subject: What the result is, and where the paper has it.
        published, computed: The two values, as text.
        verdict: "agrees", "mismatch", or "slip" for a known error in print.
        note: What explains a slip.
        paper: The catalogue's name for the paper's game.
    """

    subject: str
    published: str
    computed: str
    verdict: Literal["agrees", "slip", "mismatch"]
    note: str = ""
    paper: str = ""


def finished(result: Any) -> Any:
    """A solver's result; one that stopped short says nothing about a paper."""
    if result.stopped:
        raise efg.LimitError(result.stopped)
    return result


def proved(solvers: Any, subject: str, *sweeps: Any) -> Claim:
    """Sweeps put through the checker, which works from the tree and uses no solver."""
    checks = [solvers.check_sweep(sweep.game, sweep) for sweep in sweeps]
    failed = [check for check in checks if check.failures]
    agrees = not failed and all(finished(check).complete for check in checks)
    count, total = (sum(getattr(c, key) for c in checks) for key in ("pieces_proved", "pieces"))
    claim = compared(
        f"{subject}, checked", "holds throughout", f"{count} of {total} pieces do", agrees
    )
    return replace(claim, note=failed[0].failures[0].reason) if failed else claim


def compared(subject: str, published: object, computed: object, agrees: bool) -> Claim:
    return Claim(subject, str(published), str(computed), "agrees" if agrees else "mismatch")


def same(subject: str, published: object, computed: object) -> Claim:
    """Counts, labels and whole tables."""
    return compared(subject, published, computed, published == computed)


def exactly(subject: str, published: str, *computed: Any) -> Claim:
    """Exact numbers, separated by commas."""
    agrees = [efg.number(text) for text in published.split(", ")] == list(computed)
    return compared(subject, published, ", ".join(map(str, computed)), agrees)


def rounded(subject: str, published: str, *computed: Any) -> Claim:
    """Decimals, separated by commas. The papers round some and cut others off."""
    texts = published.split(", ") if published else []
    places = [-int(Decimal(text).as_tuple().exponent) for text in texts]
    agrees = len(texts) == len(computed) and all(
        abs(value - Fraction(text)) < Fraction(1, 10**digits)
        for text, digits, value in zip(texts, places, computed, strict=True)
    )
    shown = ", ".join(f"{float(value):.{max(places, default=6) + 1}f}" for value in computed)
    return compared(subject, published or "none", shown or "none", agrees)


def identical(subject: str, published: Any, computed: Any) -> Claim:
    """A SymPy formula against a closed form."""
    import sympy

    formula = sympy.sympify(computed, strict=True)
    agrees = sympy.simplify(formula - published) == 0
    return compared(subject, sympy.factor(published), sympy.factor(formula), agrees)


def is_root(value: Any, coefficients: Sequence[int]) -> bool:
    """Whether the polynomial, from its constant term up, is exactly 0 at the value."""
    return bool(sum(c * value**power for power, c in enumerate(coefficients)) == 0)


def unless_slip(claim: Claim, correction: Claim, note: str) -> Claim:
    """A disagreement is the paper's slip only if the computed value passes the corrected test."""
    if claim.verdict == "mismatch" and correction.verdict == "agrees":
        return replace(claim, verdict="slip", note=note)
    return claim
