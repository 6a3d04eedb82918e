import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import efg
import solvers
from tests.support import catalogue, matrix_game, random_game

SEEDS = st.integers(0, 10**6)


def removed(game, **options):
    return [action for _, action in solvers.reduce(game, **options).removed]


def pure_equilibria(game):
    table = efg.normal_form(game)
    payoffs = [table.payoffs[..., seat] for seat in range(len(game.players))]
    stable = np.all([own == own.max(seat, keepdims=True) for seat, own in enumerate(payoffs)], 0)
    for cell in np.argwhere(stable):
        pure = (dict(own[i]) for own, i in zip(table.strategies, cell, strict=True))
        yield dict(zip(game.players, pure, strict=True))


def test_dominance_is_iterated():
    game = matrix_game([[(1, 0), (1, 2), (0, 1)], [(0, 3), (0, 1), (2, 0)]])
    assert removed(game) == ["r2", "c1", "c3"]
    assert solvers.reduce(game).game.root.payoffs == (1, 2)


def test_a_tie_at_a_reached_set_is_no_dominance():
    assert removed(matrix_game([[(1, 0), (1, 0)], [(1, 0), (0, 0)]])) == []


def test_strict_dominance_keeps_an_unreached_threat():
    answer = efg.decision("Bob", "answer", {"share": efg.leaf(2, 2), "fight": efg.leaf(-1, 1)})
    root = efg.decision("Ann", "enter", {"out": efg.leaf(0, 5), "in": answer})
    game = efg.Game(["Ann", "Bob"], root)
    assert removed(game) == ["out", "fight"]
    assert removed(game, strict=True) == []


@pytest.mark.parametrize("players", [1, 2, 3, 4])
def test_equilibria_of_the_reduced_game_lift(players):
    tried = 0
    for seed in range(25):
        game = random_game(seed, players, depth=4, branches=(2,))
        reduction = solvers.reduce(game)
        for pure in itertools.islice(pure_equilibria(reduction.game), 5):
            lifted = reduction.lift(efg.Profile(reduction.game, pure))
            assert solvers.check(game, lifted).is_equilibrium, seed
            tried += bool(reduction.removed)
    assert tried >= 10


@given(SEEDS)
def test_the_value_survives(seed):
    game = random_game(seed, zero_sum=True, depth=5)
    reduction = solvers.reduce(game)
    assert solvers.check(game, reduction.lift(solvers.solve(reduction.game).profile)).is_equilibrium


@pytest.mark.parametrize("players", [1, 2, 3, 4])
def test_no_equilibrium_plays_a_strictly_dominated_action(players):
    tried = 0
    for seed in range(25):
        game = random_game(seed, players, depth=4, branches=(2,))
        dominated = solvers.reduce(game, strict=True).removed
        for pure in pure_equilibria(game):
            assert all(pure[s.player].get(s.label) != action for s, action in dominated), seed
            tried += bool(dominated)
    assert tried >= 10


def test_a_reduction_shows_what_went():
    reduction = solvers.reduce(matrix_game([[(1, 0), (1, 2), (0, 1)], [(0, 3), (0, 1), (2, 0)]]))
    assert "removed by dominance: 3." in str(reduction) and "c3" in reduction._repr_html_()
    assert reduction.to_json()["removed"][0] == {"player": "Ann", "infoset": "row", "action": "r2"}


def test_the_time_limit():
    with pytest.raises(efg.LimitError, match="time limit"):
        solvers.reduce(catalogue("kuhn"), time_limit=1e-9)
