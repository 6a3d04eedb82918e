"""Results hold the users' numbers, and never the solvers' own."""

import dataclasses
from collections.abc import Mapping
from fractions import Fraction

import pytest
from flint import fmpq, fmpz

import efg
import games
import solvers
from efg.numbers.rationals import from_flint, to_flint
from tests.release.rules import bluff, coins, hats


def numbers_in(value):
    """Every number that a user reaches by public fields, properties and items."""
    if isinstance(value, Fraction | fmpq | fmpz | efg.Algebraic | efg.Expression):
        yield value
    elif isinstance(value, efg.Profile):
        yield from numbers_in([value.distributions, value.payoffs()])
    elif isinstance(value, Mapping):
        yield from numbers_in(list(value.values()))
    elif isinstance(value, tuple | list):
        for item in value:
            yield from numbers_in(item)
    elif dataclasses.is_dataclass(value):
        names = {field.name for field in dataclasses.fields(value)}
        names |= {name for name in ("value", "gap", "breakpoints", "gaps") if hasattr(value, name)}
        yield from numbers_in([getattr(value, name) for name in names if name[0] != "_"])


def is_the_users(number):
    return type(number - number) is Fraction


def swept(*arguments, **options):
    sweep = solvers.sweep(*arguments, **options)
    return sweep, sweep.at(2), sweep.at("sqrt(2)")


RESULTS = {
    "lp": lambda: solvers.solve(bluff()),
    "lemke": lambda: solvers.solve(bluff(), method="lemke"),
    "square roots": lambda: solvers.solve(games.three_person_poker()),
    "subgames": lambda: solvers.solve(hats(), subgame_perfect=True),
    "all of two": lambda: solvers.solve_all(games.kuhn()),
    "all of three": lambda: solvers.solve_all(hats()),
    "check": lambda: solvers.check(
        bluff(), efg.Profile(bluff(), {"Bob": {"bet": {"call": "sqrt(2)/2"}}})
    ),
    "symbolic payoffs": lambda: efg.Profile(bluff.symbolic("bet"), {"Ann": {"low": "check"}}),
    "correlated": lambda: solvers.solve_team(coins(), "1,2"),
    "independent": lambda: solvers.solve_team(coins(), "1,2", coordination="independent"),
    "coalitions": lambda: solvers.coalitions(coins()),
    "sweep": lambda: swept(bluff(), "bet", -1, 3),
    "sweep of all of two": lambda: swept(bluff(), "bet", -1, 3, all_equilibria=True),
    "sweep of all of three": lambda: swept(hats(), "prize", 1, 3, all_equilibria=True),
    "sweep of a team": lambda: swept(coins(), "prize", 1, 3, team="1,2"),
    "sweep of an independent team": lambda: swept(
        coins(), "prize", 1, 3, team="1,2", coordination="independent"
    ),
    "discontinuities": lambda: solvers.discontinuities(
        games.chemin_de_fer(model="A1"), over={"alpha": (0, "1/10")}
    ),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_results_hold_no_number_of_flints(kind):
    found = list(numbers_in(RESULTS[kind]()))
    assert found
    assert [number for number in found if not is_the_users(number)] == []


@pytest.mark.parametrize("value", [efg.number("sqrt(2)"), efg.Parameter("t") + 1])
def test_arithmetic_stays_on_its_side_of_the_boundary(value):
    inside = to_flint(value)
    assert inside == value
    for cancelled in (inside - value, value / inside, (value + fmpq(1)) - value, -inside + value):
        assert type(cancelled) is fmpq
    assert is_the_users(value) and is_the_users(from_flint(inside))
    assert is_the_users(efg.number(inside))
