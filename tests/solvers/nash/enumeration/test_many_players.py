"""Banque's values are from Ethier and Lee (2015), or recomputed independently."""

from fractions import Fraction

import pytest

import games
import solvers
from efg.progress import watch
from solvers.nash.enumeration import subdivision
from solvers.nash.enumeration.components import SolutionSet, components_of_polytopes
from solvers.nash.enumeration.many_players import all_equilibria
from tests.solvers.nash.samples import inspection, random_strategic, second_actions, strategic
from tests.support import catalogue

HALF = Fraction(1, 2)


def points(solution):
    return {second_actions(equilibrium) for equilibrium in solution.equilibria}


def test_banque_has_a_segment_at_equal_stakes():
    solution = solvers.solve_all(catalogue("banque"))
    assert solution.complete and solution.exact and solution.subsets == ((0, 1),)
    assert solution.value[2] == Fraction(11138203216, 11**2 * 13**9)
    ends = {
        tuple(e.profile["Banker", s]["draw"] for s in ("(10,10,6)", "(10,11,6)", "(11,10,6)"))
        for e in solution.equilibria
    }
    r = Fraction(6715965, 10469888)
    assert ends == {(0, r, r), (Fraction(2238655, 3807232), 0, 0)}


@pytest.mark.slow
def test_banque_has_three_equilibria_where_the_paper_has_one():
    solution = solvers.solve_all(games.banque(theta="17/200"))
    assert solution.complete and solution.value is None
    assert sorted(tuple(round(float(p), 10) for p in x[:2]) for x in points(solution)) == [
        (0.3609646595, 0.8527406966),
        (0.3903601651, 0.8509109460),
        (0.4034090909, 0.8500844052),
    ]


@pytest.mark.parametrize(
    "a", ["1", *(pytest.param(a, marks=pytest.mark.slow) for a in ("1/50", "1/2", "4/5"))]
)
def test_poker_has_one_equilibrium_if_the_bet_is_at_least_the_ante(a):
    game = games.three_person_poker(a=a)
    solution = solvers.solve_all(game)
    assert solution.complete and len(solution.equilibria) == 1 and not solution.families
    assert solution.value == solvers.solve(game).payoffs


def test_boxes_lose_no_equilibrium(monkeypatch):
    for seed in range(5):
        game = inspection(seed, signals=3)
        monkeypatch.setattr(subdivision, "_FEW_PROBABILITIES", 10)
        pruned = all_equilibria(game)
        monkeypatch.setattr(subdivision, "_FEW_PROBABILITIES", 0)
        assert pruned.complete and all_equilibria(game) == pruned


def test_a_large_game_of_banques_shape():
    solution = solvers.solve_all(inspection(1, signals=60))
    assert solution.complete and solution.exact and len(solution.equilibria) % 2 == 1


def test_unanimity():
    solution = solvers.solve_all(strategic((2, 2, 2), lambda *c: [int(len(set(c)) == 1)] * 3))
    assert solution.complete and points(solution) == {(0, 0, 0), (HALF,) * 3, (1, 1, 1)}


def test_indifference_gives_the_whole_cube():
    solution = solvers.solve_all(strategic((2, 2, 2), lambda *cell: (1, 2, 3)))
    assert solution.subsets == (tuple(range(8)),) and solution.value == (1, 2, 3)


def test_segments_that_cross_are_one_component():
    def plan(x, y):
        return ((1, Fraction(x)), (1, Fraction(y)))

    across, up = [plan(0, HALF), plan(1, HALF)], [plan(HALF, 0), plan(HALF, 1)]
    order, components, subsets, _ = components_of_polytopes(
        SolutionSet([across, up, [plan(HALF, HALF)], [plan(0, 0)]])
    )
    assert plan(HALF, HALF) not in order and len(subsets) == 3
    assert sorted(components) == [0, 0, 0, 0, 1]


def test_a_point_shows_that_payoffs_vary_between_equal_vertices():
    game = strategic((2, 2, 2), lambda x, y, z: (0, 0, z * (y - x) + (1 - x) * y))
    solution = solvers.solve_all(game)
    assert solution.complete and solution.exact and solution.value is None
    assert any(0 < y < x < 1 for x, y, _ in points(solution))


@pytest.mark.parametrize("shape", [(2, 2, 2), (2, 2, 2, 2), (3, 2, 2)])
def test_generic_games_have_an_odd_number(shape):
    for seed in range(5):
        solution = solvers.solve_all(random_strategic(seed, shape, 10**6))
        assert solution.complete and solution.exact and len(solution.equilibria) % 2 == 1


def test_two_players_agree_with_their_own_enumerator():
    for seed in range(8):
        game = random_strategic(seed, (3, 3), 3)
        ours, theirs = all_equilibria(game), solvers.solve_all(game)
        assert ours.complete and ours.equilibria == theirs.equilibria


def test_a_large_game_is_refused_with_one_equilibrium(cli):
    result = cli("solve", "kuhn", "-p", "players=3", "--all")
    assert result.exit_code == 3 and "too many" in result.stderr
    assert "every regret is exactly 0" in result.stdout


def test_an_interruption_keeps_what_was_found():
    def interrupt(activity):
        if activity.startswith("trying supports (5"):
            raise KeyboardInterrupt

    with watch(progress=interrupt):
        solution = all_equilibria(strategic((2, 2, 2), lambda *cell: (1, 1, 1)))
    assert solution.stopped == "Interrupted." and solution.exact and not solution.complete
