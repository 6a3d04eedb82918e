"""Bernstein coefficients, between the least and greatest of which a polynomial lies.

With t = low + x·(high − low), they are the b_k in p(t) = Σ b_k·C(n, k)·x^k·(1 − x)^(n − k). For x
from 0 to 1 the factors of the b_k are not negative and sum to 1, so p(t) is a mean of the b_k.
"""

from math import comb

from flint import fmpq, fmpq_poly

_ONE_UP = fmpq_poly([1, 1])


def bernstein(polynomial: fmpq_poly, low: fmpq, high: fmpq, degree: int) -> list[fmpq]:
    """The b_k for n = `degree`, which is at least the polynomial's own."""
    unit = polynomial(fmpq_poly([low, high - low]))
    # Reversed and moved up by 1, it is Σ b_k·C(n, k)·y^(n − k).
    turned = fmpq_poly([unit[k] for k in range(degree, -1, -1)])(_ONE_UP)
    return [turned[degree - k] / comb(degree, k) for k in range(degree + 1)]
