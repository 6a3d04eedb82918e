import operator
import random
from fractions import Fraction

import pytest
from flint import fmpq, fmpq_poly

from efg.numbers.algebraic import square_root
from solvers.algebra.rational_functions import quotient, value_of
from solvers.algebra.sign_changes import SignChanges, added, nonnegative_span

t = fmpq_poly([0, 1])
ONE = fmpq_poly([1])


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_rational_functions_stay_in_lowest_terms(operation):
    rng, parts = random.Random(0), [ONE, 2 * ONE, t, t + 1, 3 * t * (t + 1), 1 - t * t]
    for _ in range(300):
        a, b, c, d = rng.choices(parts, k=4)
        top, bottom = {
            operator.add: (a * d + c * b, b * d),
            operator.sub: (a * d - c * b, b * d),
            operator.mul: (a * c, b * d),
            operator.truediv: (a * d, b * c),
        }[operation]
        result = operation(quotient(a, b), quotient(c, d))
        assert result == quotient(top, bottom)
        assert value_of(result, fmpq(7)) == top(7) / bottom(7)


def test_a_span_ends_only_where_a_sign_changes():
    polynomials = [(t - 1) ** 2, (2 - t * t) * (t**40 + 1), (t + 1) ** 3, t + 5]
    span = nonnegative_span(polynomials, Fraction(0), (Fraction(-9), Fraction(9)))
    assert span == (-1, square_root(Fraction(2)))


def test_a_narrow_dip_ends_a_span():
    tiny = fmpq(1, 10**40)
    dip = (t - 1) * (t - 1 - tiny)
    assert nonnegative_span([dip], Fraction(0), (Fraction(-1), Fraction(2))) == (-1, 1)


def test_envelopes():
    end = Fraction(3)
    changes = SignChanges((Fraction(-3), end))
    size = changes.greater([(end, t)], [(end, -t)])
    floored = changes.greater(size, [(end, ONE)])
    assert floored == [(-1, -t), (1, ONE), (3, t)]
    assert added(size, floored) == [(-1, -2 * t), (0, 1 - t), (1, 1 + t), (3, 2 * t)]
