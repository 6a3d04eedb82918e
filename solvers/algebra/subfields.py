"""One field for numbers that a file gives each by its own minimal polynomial.

Joining two fields takes a resultant whose degree is the product of theirs. Where one lies in the
other, as is usual within one solution, lattice reduction (LLL) proposes how. Exact arithmetic then
confirms that the proposal is a root of the right polynomial, and an interval that it is that root.
"""

from collections.abc import Sequence
from typing import Any

from flint import ctx, fmpq_poly, fmpz_mat

from efg.numbers.algebraic import Algebraic, NumberField, in_one_field
from efg.numbers.rationals import to_flint
from efg.progress import tick
from solvers.algebra.newton import dyadic
from solvers.algebra.polynomials import TooLargeError, horner

# Products of two degrees: up to the first a join is quick, and beyond the second it may stall.
_QUICK_JOIN, _MAX_JOIN = 16, 64
# Of a lattice's numbers, times their count.
_MAX_BITS = 1_200_000


def in_least_field(values: Sequence[Any]) -> list[Any]:
    """`in_one_field`, by steps that are each short; TooLargeError if that cannot be done."""
    # One order for all calls, so that of two equal fields it is always the same that holds both.
    fields = sorted(
        dict.fromkeys(x.field for x in values if isinstance(x, Algebraic)),
        key=lambda f: (-f.degree, f.modulus.numer().height_bits(), f.coefficients, f.index),
    )
    if not fields:
        return list(values)
    top, waiting = fields[0], list(fields)
    while waiting:
        field = waiting.pop(0)
        size = top.degree * field.degree
        if field is top or field in top.subfields or (size > _QUICK_JOIN and _embed(field, top)):
            continue
        if size > _MAX_JOIN:
            raise TooLargeError("Its numbers lie in fields that are too large to join.")
        tick("joining number fields")
        if (joined := in_one_field([top.generator, field.generator])[0].field) is not top:
            top, waiting = joined, list(fields)
    return in_one_field([top.generator, *values])[1:]


def _embed(small: NumberField, large: NumberField) -> bool:
    """Whether b, the generator of `small`, was found in `large`, which then remembers it.

    With m the polynomial of a, which generates `large`, b·m′(a) has short coordinates.
    """
    size, a, b = large.degree, large.generator, small.generator
    heights = sum(field.modulus.numer().height_bits() + 8 for field in (small, large))
    bits, slope = 32 * size, large.element(large.modulus.derivative())
    while not size % small.degree and bits <= min(_MAX_BITS // size, 4 * size**2 * heights):
        tick("writing numbers in one field")
        with ctx.workprec(2 * bits):
            terms = [a.ball(2 * bits) ** k for k in range(size)]
            terms.append(-b.ball(2 * bits) * slope.ball(2 * bits))
            column = [(dyadic(term) * 2**bits).floor() for term in terms]
        rows = [[*(int(i == j) for j in range(size + 1)), x] for i, x in enumerate(column)]
        *coordinates, divisor, _ = fmpz_mat(rows).lll().tolist()[0]
        # A chance relation has coefficients that use up nearly all the bits.
        if divisor and max(c.bit_length() for c in coordinates) * (size + 1) < 0.9 * bits:
            image = large.element(fmpq_poly(coordinates) / divisor) / slope
            low, high = map(to_flint, b.interval())
            if horner(small.modulus.coeffs(), image) == 0 and low <= image <= high:
                large.subfields[small] = image.polynomial
                return True
        bits *= 2
    return False
