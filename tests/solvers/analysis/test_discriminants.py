"""The polynomials of poker are those printed by Nash and Shapley (1950), §8 and §9."""

import json
from fractions import Fraction

import pytest
import sympy

import efg
import games
import solvers
from tests.support import catalogue, matrix_game, random_game, random_profile

a, b, α, δ, ε, ζ, μ, ξ, υ = sympy.symbols("a b α δ ε ζ μ ξ υ")
SECTION_8 = dict.fromkeys("γηιλορτφψν", 1) | {"β": 0}
SECTION_9 = SECTION_8 | dict.fromkeys("δθκπχυωμσ", 0)
Α, Ε, Ζ, Ξ = 1 - α, 1 - ε, 1 - ζ, 1 - ξ


@pytest.mark.parametrize(
    ("name", "given", "printed"),
    [
        ("δ", SECTION_8, -4 * α * b),
        ("θ", SECTION_8, -2 * α * (1 + δ) * b),
        ("κ", SECTION_8, -2 * α * (1 - δ) * b),
        ("π", SECTION_8, 2 * (ζ * μ * a - ζ * b - ε * μ * b - ε * b)),
        ("χ", SECTION_8, 2 * Ζ * (ξ * υ * a - υ * b - Α * ξ * b - Α * b)),
        ("α", SECTION_9, (a + b) * Ξ * Ε + (4 * a + 2 * b) * Ξ * Ζ - b * Ε + b * Ζ - 3 * b),
        ("ε", SECTION_9, (a + b) * Ξ * Α + (4 * a + 2 * b) * Ξ - b * Α - 2 * b),
        ("ζ", SECTION_9, -2 * a * Ξ * Α - 2 * a * Ξ - 4 * b * Α + 6 * a - 2 * b),
        ("ξ", SECTION_9, -2 * (a + b) * (Α * Ε + Α * Ζ + Ε) + 4 * a * Ζ),
    ],
)
def test_the_nine_printed_discriminants(name, given, printed):
    found = solvers.discriminants(
        games.three_person_poker.symbolic("a", "b"), given=given, scale=16
    )
    assert sympy.expand(found[name] - printed) == 0


@pytest.mark.parametrize("seed", range(6))
def test_they_are_derivatives_of_the_true_payoffs(seed):
    game = random_game(seed, 3, depth=3)
    found, profile = solvers.discriminants(game), random_profile(game, seed)
    point = {c.symbol: profile[name] for name, c in game.coefficients.items()}
    assert tuple(payoff.subs(point) for payoff in found.payoffs) == profile.payoffs()
    for d, number in zip(found, solvers.discriminants(game, profile=profile), strict=True):
        slope = found.payoffs[d.coefficient.infoset.seat].diff(d.coefficient.symbol)
        assert sympy.expand(slope - d.polynomial) == 0
        assert d.polynomial.subs(point) == number.value


@pytest.mark.parametrize("exact", [True, False])
def test_an_equilibrium_meets_condition_c(exact):
    game = catalogue("three-person-poker")
    found = solvers.discriminants(game, profile=solvers.solve(game, exact=exact).profile)
    assert found.condition_holds and "Condition (C) holds" in str(found)


def test_the_coefficient_that_breaks_c_is_named():
    game = matrix_game([[(0, 0)], [(2, 0)], [(1, 0)]])
    found = solvers.discriminants(game, profile=efg.Profile(game, {"Ann": {"row": "r3"}}))
    assert [(d.coefficient.action, d.value) for d in found.violations] == [("r2", 2), ("r3", 1)]
    best = efg.Profile(game, {"Ann": {"row": "r2"}})
    assert solvers.discriminants(game, profile=best).condition_holds


def test_c_is_not_sufficient(cli, tmp_path):
    later = efg.decision("Ann", "later", {"quit": efg.leaf(0), "win": efg.leaf(2)})
    game = efg.Game(["Ann"], efg.decision("Ann", "first", {"stop": efg.leaf(1), "go": later}))
    profile = efg.Profile(game, {"Ann": {"first": "stop", "later": "quit"}})
    found = solvers.discriminants(game, profile=profile)
    assert found.condition_holds and found.irrelevant == ("x1_2_2",)
    efg.write(game, path := tmp_path / "game.efg")
    assert cli("discriminants", path, "--at", "NE,1,0,1,0").exit_code == 0
    assert cli("check", path, "NE,1,0,1,0").exit_code == 1
    assert cli("discriminants", path, "--at", "NE,1,0,0,1").exit_code == 1


def test_irrelevant_coefficients():
    found = solvers.discriminants(catalogue("three-person-poker"), given={"α": 0, "β": 0})
    assert set(found.irrelevant) == set("γδηθικ") and found.condition_holds is None


def test_json_is_read_by_sympy_whatever_the_names():
    @efg.game(players=["Ann"])
    def rules(play, beta=2):
        return [beta * (play.choose("Ann", ["no", "yes"], coefficients={"yes": "S"}) == "yes")]

    data = json.loads(json.dumps(solvers.discriminants(rules.symbolic("beta")).to_json()))
    assert sympy.sympify(data["payoffs"][0]) == sympy.Symbol("beta") * sympy.Symbol("S")


def test_the_command_prints_what_the_library_computes(cli):
    words = "--symbolic", "a,b", "--given", "β=1/2,α=0", "--scale", "16", "--only", "ξ", "--json"
    (entry,) = json.loads(cli("discriminants", "three-person-poker", *words).stdout)[
        "discriminants"
    ]
    game = games.three_person_poker.symbolic("a", "b")
    found = solvers.discriminants(game, given={"β": Fraction(1, 2), "α": 0}, scale=16)
    assert sympy.expand(sympy.sympify(entry["polynomial"]) - found["ξ"]) == 0


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--given", "q=1"], "No coefficient"),
        (["--given", "α=2"], "probability"),
        (["--given", "x1_1_2=1"], "instead"),
        (["--scale", "0"], "positive"),
        (["--only", "q"], "no discriminant"),
        (["--symbolic", "q"], 'no parameter "q"'),
        (["--at", "missing.json"], "missing.json"),
    ],
)
def test_bad_input(cli, words, cause):
    result = cli("discriminants", "three-person-poker", *words)
    assert result.exit_code == 2 and cause in result.stderr
