import json
import random
from fractions import Fraction

import pytest
import sympy

import efg
import solvers
from solvers.results.base import as_text, blocks_of
from tests.solvers.parametric.samples import random_family, zero_sum_family


def diagonal(x, y):
    """Optimal play mixes while x and y have one sign."""
    n = efg.Parameter("y", minimum=1, integer=True)
    return zero_sum_family(lambda t: [[t, 0], [0, n]], name="x").at(x=x, y=y)


def test_formula_conditions_ranges_and_limit():
    formula = solvers.formula(diagonal(2, 3), ["y", "x"])
    assert str(formula.payoffs[0]) == "x*y/(x + y)"
    assert formula.ranges == {"x": (0, None), "y": (1, None)}
    assert formula.holds(x=5, y=1) and not formula.holds(x=-1) and not formula.holds(x=-3)
    assert formula.at(x=6).payoffs == (2, -2)
    assert str(formula.limit("y").payoffs[0]) == "x"
    with pytest.raises(efg.InputError, match="does not hold there"):
        formula.at(x=-1)
    with pytest.raises(efg.InputError, match='not in "z"'):
        formula.holds(z=1)


def test_what_is_cut_short_names_the_readers_own_way_to_see_it():
    formula = solvers.formula(zero_sum_family(lambda t: [[t + 7**400]]).at(t=1), "t")
    assert "characters); summary(full=True) shows all" in str(formula)
    assert "characters); --full shows all" in as_text(blocks_of(formula), "--full")
    assert str(7**400) in formula.summary(full=True) and "<h4>" in formula._repr_html_()


def test_a_point_on_a_boundary_gets_the_formula_of_one_side():
    formula = solvers.formula(diagonal(0, 3), "x,y")
    assert formula.holds() and 0 in formula.ranges["x"]
    assert formula.at().payoffs == (0, 0)


@pytest.mark.parametrize(("players", "team"), [(2, None), (3, None), (3, "2,3")])
def test_wherever_the_conditions_hold_the_checker_agrees(players, team):
    outcomes = set()
    for seed in range(8):
        rules, rng = random_family(seed, players), random.Random(seed)
        formula = solvers.formula(rules(), "t", team=team)
        low, high = formula.ranges["t"]
        for point in (Fraction(rng.randint(1, 100), 101) for _ in range(4)):
            outcomes.add(holds := formula.holds(t=point))
            assert holds or not low <= point <= high
            if holds and team:
                assert solvers.solve_team(rules(t=point), team).value == formula.at(t=point).value
            elif holds:
                assert solvers.check(rules(t=point), formula.at(t=point).profile).is_equilibrium
    assert outcomes == {True, False}


def test_the_command(cli):
    result = cli("formula", "three-person-poker", "-p", "a=1/2", "--in", "a,b", "--json")
    data = json.loads(result.stdout)
    assert sympy.sympify(data["payoffs"][2]).subs({"a": 1, "b": 3}) == sympy.Rational(1, 16)
    conditions = [sympy.sympify(c["inequality"]) for c in data["conditions"]]
    assert all(c.subs({"a": 1, "b": 2}) for c in conditions)
    assert not all(c.subs({"a": 1, "b": 1}) for c in conditions)


@pytest.mark.parametrize(
    ("game", "names", "message"),
    [
        ("three-person-poker", "a,c", 'no parameter "c"'),
        ("three-person-poker", "a,a", "once"),
        ("three-person-poker", "", "once"),
        ("kuhn", "cards", "needs a value"),
        ("kuhn", "players", "cannot stay symbolic"),
    ],
)
def test_bad_input(cli, game, names, message):
    result = cli("formula", game, "--in", names)
    assert result.exit_code == 2 and message in result.stderr


def entering(enter, left, zero_sum):
    """Ann's only equilibrium enters with the first probability, and goes left with the second."""
    target = [1 - enter, enter * left, enter * (1 - left)]

    def bob(i):
        gains = [int(i == j) - target[j] for j in range(3)]
        losses = [-gain if zero_sum else -int(i == j) for j, gain in enumerate(gains)]
        return efg.decision("Bob", "guess", dict(enumerate(map(efg.leaf, losses, gains))))

    inside = efg.decision("Ann", "side", {"left": bob(1), "right": bob(2)})
    return efg.Game(["Ann", "Bob"], efg.decision("Ann", "enter", {"out": bob(0), "in": inside}))


@pytest.mark.parametrize("zero_sum", [False, True])
@pytest.mark.parametrize("power", [1, 2])
def test_probabilities_are_distributions_also_where_their_set_ceases_to_be_reached(power, zero_sum):
    t, u = efg.Parameter("t", default="2/5"), efg.Parameter("u", default="1/5")
    formula = solvers.formula(entering((t - u) ** power, 2 * t, zero_sum), "t,u")
    assert formula.holds(t="1/4", u="1/4") and not formula.holds(t="3/4", u="3/4")
    place = {"t": Fraction(3, 4), "u": Fraction(3, 4)}
    assert any(condition.form(**place) < 0 for condition in formula.conditions)


def test_a_formula_does_not_hold_at_a_pole_of_a_probability():
    t, u = efg.Parameter("t", default="1/2"), efg.Parameter("u", default="1/5")
    formula = solvers.formula(entering(t, u / t, zero_sum=True), "t,u")
    assert formula.holds(t="1/4") and not formula.holds(t=0) and not formula.holds(t=0, u=0)


def test_a_formula_holds_only_where_the_game_is_defined():
    p, q = efg.Parameter("p", default="1/2"), efg.Parameter("q", default=1)
    choice = efg.decision("Ann", "move", {"a": efg.leaf([1]), "b": efg.leaf([-1 / q**2])})
    root = efg.chance({"x": (p, choice), "y": (1 - p, efg.leaf([0]))})
    formula = solvers.formula(efg.Game(["Ann"], root), "p,q")
    assert formula.ranges["p"] == (0, 1)
    assert formula.holds(p=1, q=-1) and not formula.holds(p=2) and not formula.holds(q=0)


def test_a_formula_does_not_hold_for_a_count_that_makes_no_game():
    n = efg.Parameter("n", default=5, minimum=1, integer=True)
    root = efg.chance({"x": (3 / n, efg.leaf([1])), "y": (1 - 3 / n, efg.leaf([0]))})
    formula = solvers.formula(efg.Game(["Ann"], root), "n")
    assert formula.holds(n=3) and not formula.holds(n=2)


@pytest.mark.parametrize(("players", "team"), [(2, None), (3, None), (3, "1,2")])
def test_wherever_a_formula_holds_its_rows_are_distributions(players, team):
    held = 0
    for seed in range(6):
        formula = solvers.formula(random_family(seed, players)(), "t", team=team)
        for point in (Fraction(k, 12) for k in range(13)):
            if formula.holds(t=point):
                numbers, held = formula.branch.at(point), held + 1
                rows = [*numbers.strategy.values(), *(x.weights for x in numbers.lotteries)]
                assert all(min(row) >= 0 and sum(row) == 1 for row in rows)
    assert held > 12
