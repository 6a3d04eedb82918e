import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import efg
from efg.numbers.algebraic import in_one_field, real_roots
from efg.numbers.text import display, number_from_json, number_to_json


@pytest.mark.parametrize(
    ("given_as", "meant"),
    [
        ("1/20", "1/20"),
        ("0.05", "1/20"),
        (" 5% ", "1/20"),
        ("−.5e1", "-5"),
        (0.05, "1/20"),
        (1 / 3, "1/3"),
        (1 - 0.95, "1/20"),
        (0.1 + 0.2, "3/10"),
        (1e-12 / 7, "1/7000000000000"),
        (0.333333, "333333/1000000"),
        (0.123456789012, "0.123456789012"),
        (1e22, "1e22"),
        (Decimal("1.25"), "5/4"),
        (np.int64(3), "3"),
        (np.float64(0.2), "1/5"),
        (np.float32(0.1), "1/10"),
        (sympy.Rational(2, 7), "2/7"),
        (sympy.Float(0.05), "1/20"),
    ],
)
def test_numbers_are_read_as_meant(given_as, meant):
    value = efg.number(given_as)
    assert value == Fraction(meant)
    assert type(value.numerator) is int


@given(st.integers(-9999, 9999), st.integers(1, 9999))
def test_a_quotient_of_small_integers_is_recovered_from_its_float(above, below):
    assert efg.number(above / below) == Fraction(above, below)


@pytest.mark.parametrize(
    "bad",
    [
        "",
        "abc",
        "1/0",
        "1e999999999",
        float("nan"),
        None,
        "sqrt(-1)",
        "sqrt(x)",
        "(x)",
        "(2**256)**256**256",
        "(" * 5000 + "1",
        "__import__('os').getcwd()",
        "CRootOf(x**2 + 1, 0)",
        sympy.pi,
    ],
    ids=lambda bad: str(bad)[:20],
)
def test_what_is_no_number_is_refused(bad):
    with pytest.raises(efg.InputError):
        efg.number(bad)


@pytest.mark.parametrize(
    "text",
    ["(21 - sqrt(321))/10", "-sqrt(2)/3", "1 + 2*sqrt(3)", "CRootOf(x**3 - 7*x + 7, 1)"],
)
def test_algebraic_numbers_print_what_sympy_and_efg_read(text):
    value = efg.number(text)
    assert str(value) == text
    assert float(value) == pytest.approx(float(sympy.sympify(text)), rel=1e-14)
    assert efg.number(sympy.sympify(value)) == value
    assert number_from_json(number_to_json(value)) == value == pickle.loads(pickle.dumps(value))
    low, high = value.interval()
    assert low < value < high < low + Fraction(1, 10**15)


def test_algebraic_arithmetic_is_exact_across_fields():
    two, three, cube = map(efg.number, ["sqrt(2)", "sqrt(3)", "CRootOf(x**3 - 2, 0)"])
    assert two * two == 2 == cube**3
    assert two * three == efg.number("sqrt(6)")
    assert (two + three) ** 2 - 2 * two * three == 5
    assert (two + cube) - cube == two
    assert 1 / (1 + two) == two - 1
    assert efg.number("sqrt(3 + 2*sqrt(2))") == 1 + two
    assert len({number.field for number in in_one_field([two, three, cube])}) == 1


def test_algebraic_numbers_mix_with_floats_as_fractions_do():
    root = efg.number("sqrt(2)")
    assert (root - 0.5, 2.0 / root) == pytest.approx((2**0.5 - 0.5, 2**0.5))
    assert f"{root} {root:.3f}" == "sqrt(2) 1.414"


def test_close_algebraic_numbers_are_ordered():
    root = efg.number("sqrt(2)")
    assert root < root + Fraction(1, 10**200) < efg.number(f"sqrt(2 + 1/{10**150})")
    assert real_roots([0, -2, 0, 1]) == [-root, 0, root]


def test_numbers_of_any_length_are_shown_and_stored():
    huge = Fraction(10**5000 + 1, 3)
    assert number_from_json(number_to_json(huge)) == huge
    assert display(Fraction(-1, 18)) == "-1/18 ≈ -0.05555555556"


def test_expressions_are_rational_functions():
    a, b = efg.Parameter("a"), efg.Parameter("θ")
    assert (a * a - b * b) / (a - b) == a + b
    assert a / a == 1
    ratio = (1 - a) / (2 * b) + 0.5
    assert ratio.at({"a": 3, "θ": 4}) == Fraction(1, 4)
    assert ratio.at({"a": 3}) == (b - 2) / (2 * b)
    assert sympy.simplify(sympy.sympify(str(ratio)) - sympy.sympify(ratio)) == 0
    assert efg.number(sympy.sympify(ratio)) == ratio
    with pytest.raises(efg.InputError, match="divides by zero at a = 1, θ = 0"):
        ratio.at({"a": 1, "θ": 0})


@pytest.mark.parametrize("text", ["CRootOf(x**3 - x - 1, 0)", "CRootOf(2*x**5 - 3*x**2 + 7, 0)"])
def test_a_root_prints_as_it_is_written(text):
    assert str(efg.number(text)) == text


def test_a_fraction_beyond_the_range_of_floats_shows_its_own_size():
    assert display(efg.number("1e400") / 3) == "≈ 3.333333333e+399"
    assert display(efg.number("1e-400") / 3) == "≈ 3.333333333e-401"
