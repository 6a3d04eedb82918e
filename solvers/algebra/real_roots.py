"""Real algebraic numbers as ends of intervals, and the roots of a polynomial between two.

Values of a parameter (ends, samples, roots) are users' numbers, `Exact`, everywhere: they go into
results as they are. They cross into FLINT only where a polynomial is evaluated at them.
"""

from collections.abc import Callable, Collection, Iterable
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import TypeAlias

from flint import fmpq, fmpq_poly, fmpz_poly

from efg.numbers.algebraic import Algebraic, Exact, real_roots
from efg.numbers.rationals import Scalar, rational, simplest_between, to_flint
from solvers.algebra.newton import dyadic

Span: TypeAlias = tuple[Exact, Exact]
# Whether something is true between two values of a parameter.
Claim: TypeAlias = Callable[[Exact, Exact], bool]

_SMALL_DEGREE = 24
_ONE_UP = fmpz_poly([1, 1])


def bounds(number: Exact, bits: int = 64) -> tuple[Fraction, Fraction]:
    """Rationals on either side of a number; the number twice if it is rational."""
    return number.interval(bits) if isinstance(number, Algebraic) else (rational(number),) * 2


def minimal_polynomial(number: Exact) -> tuple[int, ...]:
    """Coprime integer coefficients from the constant term up."""
    if isinstance(number, Algebraic):
        return number.minimal_polynomial
    return -rational(number).numerator, rational(number).denominator


def close_rational(number: Exact | Scalar, bits: int) -> fmpq:
    """A rational that agrees with the number in this many leading bits."""
    if not isinstance(number, Algebraic):
        return to_flint(number)
    precision = 2 * bits
    while (ball := number.ball(precision)).rel_accuracy_bits() < bits:
        precision *= 2
    return dyadic(ball)


def inner_bounds(low: Exact, high: Exact) -> tuple[Fraction, Fraction]:
    """Rational ends of an interval within [low, high] that holds nearly all of it."""
    bits = 64
    while True:
        (a, left), (right, b) = bounds(low, bits), bounds(high, bits)
        if (right - left) * 1024 > (b - a) * 1023:
            return left, right
        bits *= 2


def between(low: Exact, high: Exact) -> Fraction:
    """A simple rational in the middle half of the interval, which must have a length."""
    left, right = inner_bounds(low, high)
    return simplest_between((3 * left + right) / 4, (left + 3 * right) / 4)


def roots_between(polynomial: fmpq_poly, low: Exact, high: Exact) -> list[Exact]:
    """The distinct roots strictly between two numbers, ascending."""
    if polynomial.degree() < 1:
        return []
    if (window := _window(low, high)) is None:
        return []
    if polynomial.degree() <= _SMALL_DEGREE and not window.may_vanish(polynomial, 0):
        return []
    factors = [f for f, _ in polynomial.factor()[1] if window.may_vanish(f)]
    return sorted(r for f in factors for r in real_roots(f.coeffs()) if low < r < high)


@lru_cache(maxsize=16)
def _window(low: Exact, high: Exact) -> "Window | None":
    """A proof tests hundreds of polynomials between the same ends."""
    left, right = bounds(low)[0], bounds(high)[1]
    return Window(left, right) if left < right else None


def widest_interval(
    sample: Fraction, span: Span, stops: Collection[Exact], holds: Claim = lambda a, b: False
) -> Span:
    """How far around the sample a claim holds that can change only at the stops inside the span.

    By default it fails beyond any stop.
    """
    if not stops:
        return span
    before = [span[0], *sorted(stop for stop in stops if stop <= sample)]
    after = [*sorted(stop for stop in stops if stop > sample), span[1]]
    low = next((b for b, a in pairwise(reversed(before)) if not holds(a, b)), span[0])
    return low, next((a for a, b in pairwise(after) if not holds(a, b)), span[1])


def may_vanish(polynomial: fmpq_poly, left: Fraction, right: Fraction, depth: int = 8) -> bool:
    """False only if there is no root from left to right: Descartes' rule, with bisection."""
    return left >= right or Window(left, right).may_vanish(polynomial, depth)


class Window:
    """An interval made ready for `may_vanish`, to test many polynomials on it."""

    def __init__(self, left: Fraction, right: Fraction) -> None:
        # Short ends keep the coefficients short.
        width = right - left
        shift = 10 + width.denominator.bit_length() - width.numerator.bit_length()
        step = Fraction(2) ** -shift
        first, last = to_flint(left // step * step), to_flint(-(-right // step) * step)
        self._line = fmpq_poly([first, last - first])

    def may_vanish(self, polynomial: fmpq_poly, depth: int = 8) -> bool:
        waiting = [(polynomial(self._line).numer(), depth)]
        while waiting:
            unit, levels = waiting.pop()
            if unit[0] * unit(1) <= 0:
                return True
            terms = unit.coeffs()
            if 2 * abs(terms[0]) > sum(map(abs, terms)):
                continue
            # This maps the unit interval to the positive axis.
            if len({c > 0 for c in fmpz_poly(terms[::-1])(_ONE_UP).coeffs() if c}) > 1:
                if not levels:
                    return True
                lower = fmpz_poly([c << (len(terms) - n) for n, c in enumerate(terms)])
                waiting += [(lower, levels - 1), (lower(_ONE_UP), levels - 1)]
        return False


def union(spans: Iterable[Span]) -> list[Span]:
    """Closed intervals, ascending, with those that meet joined."""
    joined: list[Span] = []
    for low, high in sorted(spans):
        if joined and low <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], high)
        else:
            joined.append((low, high))
    return joined
