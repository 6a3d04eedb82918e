import pickle
import random
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import efg
import solvers
from tests.support import catalogue, matrix_game, random_game, random_profile


def test_coefficients_by_name():
    game = catalogue("three-person-poker")
    profile = efg.Profile(game, {"α": 0.25, "Player 3": {"Low P P": "B"}})
    assert profile["Player 1", "High"] == {"B": Fraction(1, 4), "P": Fraction(3, 4)}
    assert (profile["ξ"], profile["β"]) == (1, Fraction(1, 2))
    assert str(game.coefficients["ω"].symbol) == "ω"


def test_games_and_solutions_can_be_pickled():
    solution = solvers.solve(catalogue("three-person-poker"))
    alpha, symbolic = solution.profile["α"], solution.game.symbolic("a")
    solution_copy, symbolic_copy = pickle.loads(pickle.dumps((solution, symbolic)))
    assert solution_copy.profile["α"] == alpha
    assert efg.Profile(symbolic_copy).payoffs() == efg.Profile(symbolic).payoffs()
    assert solvers.check(symbolic_copy.at(a=1), solution_copy.profile).is_equilibrium


def test_reach_and_beliefs_follow_bayes():
    profile = efg.Profile(catalogue("kuhn"), {1: {"0": {"bet": "1/3"}, "2": "bet"}})
    assert profile.reach([0, 1, "bet"]) == Fraction(1, 18)
    assert profile.infoset_reach(2, "1 bet") == Fraction(2, 9)
    assert profile.beliefs(2, "1 bet") == {
        ("0", "1", "bet"): Fraction(1, 4),
        ("2", "1", "bet"): Fraction(3, 4),
    }
    with pytest.raises(efg.UnsupportedError, match="never reached"):
        profile.beliefs(1, "2 pass bet")


@pytest.mark.parametrize(
    ("strategy", "words"),
    [
        ({"Cid": {"row": "r1"}}, 'no player "Cid"'),
        ({"Ann": {"col": "r1"}}, 'no information set "col"'),
        ({"Ann": {"row": "r9"}}, 'no action "r9"'),
        ({"Ann": {"row": {"r1": 2}}}, "include -1"),
        ({"Ann": {"row": {"r1": 0.5, "r2": 0.4}}}, "sum to 9/10"),
        ({"γ": 1}, "not the name of a coefficient"),
    ],
)
def test_a_wrong_profile_is_refused(strategy, words):
    with pytest.raises(efg.InputError, match=words):
        efg.Profile(matrix_game([[(0, 0)], [(1, 1)]]), strategy)


@given(st.integers(0, 10**6), st.integers(1, 3))
def test_plans_and_mixed_strategies_are_equivalent_to_behavior(seed, players):
    game = random_game(seed, players)
    profile = random_profile(game, seed)
    plans = {player: profile.realization_plan(player) for player in game.players}
    mixed = {player: profile.mixed(player) for player in game.players}
    for other in (
        efg.Profile.from_realization_plans(game, plans),
        efg.Profile.from_mixed(game, mixed),
    ):
        assert {player: other.realization_plan(player) for player in game.players} == plans
        assert other.payoffs() == profile.payoffs() == solvers.check(game, profile).payoffs


@given(st.integers(0, 10**6), st.integers(1, 3))
def test_a_cell_of_the_normal_form_is_the_payoff_of_its_strategies(seed, players):
    game, dice = random_game(seed, players, depth=3), random.Random(seed)
    table = efg.normal_form(game)
    cell = tuple(dice.randrange(len(own)) for own in table.strategies)
    pure = {p: dict(own[i]) for p, own, i in zip(game.players, table.strategies, cell, strict=True)}
    assert tuple(table.payoffs[cell]) == efg.Profile(game, pure).payoffs()


def test_a_normal_form_that_is_too_large_is_refused():
    with pytest.raises(efg.LimitError, match=r"2 × 2\^88 cells"):
        efg.normal_form(catalogue("chemin-de-fer", model="A1"))


def test_the_tree_as_a_graph():
    tree = efg.graph(catalogue("kuhn"))
    assert nx.is_arborescence(tree)
    assert len(tree) == 58
    assert tree.edges[(), ("0",)] == {"action": "0", "probability": Fraction(1, 3)}
    assert tree.nodes["0", "1", "bet"]["infoset"] == "1 bet"
    assert tree.nodes["0", "1", "bet", "bet"]["payoffs"] == (-2, 2)
