"""The papers' closed forms: Nash and Shapley (1950), and Ethier and Lee (2015, 2023)."""

import random
from fractions import Fraction
from functools import cache

import pytest
import sympy

import games
import solvers
from games.papers.banque import breakpoints
from tests.solvers.parametric.samples import assert_proved, inner_point
from tests.support import catalogue

a, b, d, alpha, theta = sympy.symbols("a b decks alpha theta")


def same(form, expression):
    return sympy.cancel(sympy.sympify(form) - expression) == 0


@cache
def poker():
    return solvers.sweep(catalogue("three-person-poker"), "a", 0, 4)


def test_poker_has_the_three_regimes():
    polynomials = [
        9 * a**4 + 18 * a**3 + 3 * a**2 - 10 * a - 3,
        162 * a**4 + 135 * a**3 - 144 * a**2 - 150 * a - 28,
        12 * a**3 - 14 * a**2 - 3 * a + 4,
    ]
    for end, polynomial in zip(poker().breakpoints, polynomials, strict=False):
        assert sympy.sympify(end) == sympy.real_roots(polynomial.subs(a, sympy.Symbol("x")))[-1]
    assert [piece.jump for piece in poker().pieces[1:4]] == [False, True, True]
    assert str(poker().at(1)["α"]) == "(21 - sqrt(321))/10"


def test_poker_is_proved_up_to_four():
    game, rng = catalogue("three-person-poker"), random.Random(0)
    assert poker().complete
    for piece in poker().pieces:
        point = inner_point(piece, rng)
        assert solvers.check(game.at(a=point), poker().at(point).profile).is_equilibrium


def test_poker_formula_in_both_stakes():
    formula = solvers.formula(catalogue("three-person-poker", a="1/2"), "a,b")
    assert same(formula.payoffs[2], a**2 / (4 * (a + b)))
    assert formula["α"] == formula["ε"]
    assert same((2 - formula["α"]) * (2 - formula["α"]), (3 * a + b) / (a + b))
    assert same((1 - formula["ξ"]) * (2 - formula["α"]), b / (a + b))
    assert formula.ranges["a"] == (0, poker().breakpoints[0])


def test_poker_coalition_value():
    sweep = solvers.sweep(catalogue("three-person-poker"), "a", "9/10", "11/10", team="1,3")
    assert sweep.at(1).value == Fraction(5, 88)
    assert_proved(sweep)


def test_chemin_de_fer_with_one_deck():
    game = games.chemin_de_fer.symbolic("alpha", model="B2", decks=1)
    sweep = solvers.sweep(game, "alpha", 0, "1/10")
    assert [round(float(end), 7) for end in sweep.breakpoints] == [0.0286666, 0.0353207]
    assert [piece["Banker", "06/-"]["draw"] for piece in sweep.pieces] == [
        Fraction(290383, 450072),
        Fraction(288499, 450072),
        Fraction(40811, 64296),
    ]
    assert "Banker starts to draw on 58/8" in sweep.pieces[1].changes


@pytest.mark.slow
def test_equations_26_and_32():
    formula = solvers.formula(catalogue("chemin-de-fer", model="B2"), "decks,alpha")
    cubic = 1408 * d**2 - 220 * d + 9
    above = (8 * d - 1) * (12 * d - 1) * (24 * d - 1) - 2 * alpha * d * (128 * d**2 - 8 * d + 1)
    below = 2 * d * cubic - 2 * alpha * d * (768 * d**2 - 116 * d + 5)
    assert same(formula["Player", "5"]["draw"], above / below)
    above = 368640 * d**4 - 68624 * d**3 - 2168 * d**2 + 981 * d - 48
    assert same(formula["Banker", "06/-"]["draw"], above / (8 * d * (52 * d - 5) * cubic))
    assert [n for n in range(1, 14) if formula.holds(decks=n)] == [4, 5, 6, 7]
    game = games.chemin_de_fer(model="B2", decks=7, alpha="5%")
    assert solvers.check(game, formula.at(decks=7, alpha="5%").profile).is_equilibrium


@pytest.mark.slow
def test_equations_54_and_61():
    formula = solvers.formula(catalogue("chemin-de-fer"), "decks,alpha")
    above = (12 * d - 1) * (16 * d**2 - 14 * d + 1) + 8 * alpha * d * (112 * d**2 - 24 * d + 1)
    below = 32 * d**2 * (11 * d - 1) - 16 * d**2 * alpha * (12 * d - 1)
    assert same(formula["Player", "14"]["draw"], above / below)
    above = 92160 * d**4 - 120128 * d**3 + 26336 * d**2 - 2000 * d + 47
    below = 256 * d**2 * (11 * d - 1) * (52 * d - 5)
    assert same(formula["Banker", "06/-"]["draw"], above / below)


@pytest.mark.slow
def test_limits_37_and_38():
    formula = solvers.formula(games.chemin_de_fer(model="B2", decks=12), "decks,alpha")
    limit = formula.limit("decks")
    assert formula.ranges["decks"][1] is None
    assert same(limit["Player", "5"]["draw"], (9 - alpha) / (11 - 6 * alpha))
    # Of 16 ways to hold a total of 6, 8 have a card worth 0, and each other pair has 2 or 1.
    ways = {"06": 8, "15": 2, "24": 2, "33": 1, "79": 2, "88": 1}
    draws = sum(n * limit["Banker", f"{hand}/-"]["draw"] for hand, n in ways.items())
    assert draws / 16 == Fraction(859, 2288)


@pytest.mark.slow
def test_banque_near_even_stakes():
    game = games.banque.symbolic("theta")
    sweep = solvers.sweep(game, "theta", "0.45", "1/2", team="1,2")
    published = [p for end, p in breakpoints("correlated") if end > 0.45]
    found = [end.minimal_polynomial for end in sweep.breakpoints]
    assert [[abs(c) for c in p] for p in found] == [[abs(c) for c in p] for p in published]
    s = theta * (1 - theta)
    value = -80 * (2421541645 - 515181045616 * s) / (13**9 * (901 - 443072 * s))
    assert same(sweep.pieces[-1].value, value)
    assert "Banker starts to stand on (2,5,5)" in sweep.pieces[-1].changes


def test_poker_families_at_the_second_and_third_breakpoints():
    line, sheet = map(poker().continuum_at, poker().breakpoints[1:3])
    assert [c.name for c in line.free] == ["ω"] and [c.name for c in sheet.free] == ["β", "υ"]
    # The paper's two extreme points, which it computes from a rounded A2.
    for omega, expected in (("0", (0.8442, 0.0491)), ("0.372", (1, 0.0623))):
        found = [float(line.branch[name](omega)) for name in "εζ"]
        assert found == pytest.approx(expected, abs=1e-3)
    assert [all(c.form(x) >= 0 for c in line.conditions) for x in ("0.37", "0.38")] == [True, False]
    # Payoffs depend on one of the two coefficients only.
    first, second, third = (sheet.branch.at(*x).payoffs for x in ((0, 0), (0, "0.1"), ("0.1", 0)))
    assert first == second != third


def test_a_family_passes_the_checker():
    family, game = poker().continuum_at("4/3"), catalogue("three-person-poker").at(a="4/3")
    for point in (("1/2", "1/4"), ("3/4", "9/10"), ("1/10", "1/10")):
        assert all(condition.form(*point) >= 0 for condition in family.conditions)
        assert solvers.check(game, family.branch.at(*point).profile).is_equilibrium
    assert poker().continuum_at("1/2").free == ()
