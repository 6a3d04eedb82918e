from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import efg
import solvers
from efg.model.profiles import behaviors_of
from solvers.linear.program import InfeasibleError, LinearProgram, UnboundedError
from solvers.linear.simplex import maximize
from solvers.nash.lp import maximin_program
from tests.support import catalogue, matrix_game, random_game, random_profile

SEEDS = st.integers(0, 10**6)


def zero_sum(rows):
    return matrix_game([[(cell, -cell) for cell in row] for row in rows])


@given(SEEDS, st.integers(1, 3))
def test_a_regret_is_the_gain_of_the_best_pure_strategy(seed, players):
    game = random_game(seed, players, depth=3)
    profile = random_profile(game, seed)
    certificate = solvers.check(game, profile)
    current = {p: {s.label: profile[s] for s in game.infosets(p)} for p in game.players}

    def payoff(seat, moves):
        player = game.players[seat]
        return efg.Profile(game, current | {player: current[player] | moves}).payoffs()[seat]

    for seat, strategies in enumerate(efg.normal_form(game).strategies):
        best = max(payoff(seat, dict(pure)) for pure in strategies)
        assert certificate.regrets[seat] == best - certificate.payoffs[seat]
        moves = certificate.deviations[seat].moves
        assert payoff(seat, {infoset.label: action for infoset, action in moves}) == best
    assert certificate.is_equilibrium == (max(certificate.regrets) == 0)


@given(SEEDS)
def test_the_lp_agrees_with_the_normal_form(seed):
    game = random_game(seed, zero_sum=True)
    matrix = efg.normal_form(game).payoffs[..., 0].astype(float) + 3
    rows, columns = matrix.shape
    cover = linprog(np.ones(rows), A_ub=-matrix.T, b_ub=-np.ones(columns))
    solution = solvers.solve(game, method="lp")
    assert solution.exact
    assert float(solution.payoffs[0]) == pytest.approx(1 / cover.fun - 3, abs=1e-7)


@given(SEEDS, st.randoms(use_true_random=False))
def test_exact_pivots_reach_the_optimum_from_any_start(seed, rng):
    program, _ = maximin_program(random_game(seed, zero_sum=True).sequence_form)
    height = len(program.bounds)
    start = rng.sample(range(len(program.costs) + height), height)
    assert maximize(program, start).objective == maximize(program).objective


def test_infeasible_and_unbounded_programs_are_told_apart():
    program = LinearProgram()
    x = program.variable(1)
    program.constraint({x: -1}, -1)
    with pytest.raises(UnboundedError):
        maximize(program)
    program.constraint({x: 1}, 0)
    with pytest.raises(InfeasibleError):
        maximize(program)


@pytest.mark.parametrize("scale", [Fraction(1, 10**12), Fraction(1, 10**400), 10**400])
@pytest.mark.parametrize("shift", [0, 1, 10**30])
def test_payoffs_that_floats_cannot_tell_apart(scale, shift):
    game = zero_sum([[shift + scale * cell for cell in row] for row in [[1, -1], [-3, 2]]])
    solution = solvers.solve(game)
    assert solution.exact
    assert solution.payoffs[0] == shift - Fraction(scale) / 7


def test_degenerate_and_trivial_games():
    rock_twice = [[0, -1, 1], [1, 0, -1], [-1, 1, 0], [0, -1, 1]]
    for game in (zero_sum(rock_twice), zero_sum([[0, 0], [0, 0]]), efg.Game(["A"], efg.leaf(0))):
        solution = solvers.solve(game)
        assert (solution.exact, solution.payoffs[0]) == (True, 0)


def test_a_constant_sum_need_not_be_zero():
    solution = solvers.solve(matrix_game([[(3, 2), (1, 4)], [(0, 5), (4, 1)]]))
    assert (solution.method, solution.payoffs) == ("lp", (2, 3))
    assert solution.value == (2, 3)


def test_floats_are_never_called_exact():
    solution = solvers.solve(catalogue("kuhn"), exact=False)
    assert not solution.exact
    assert solution.payoffs[0] == pytest.approx(-1 / 18)
    assert 0 <= max(solution.equilibria[0].regrets) < 1e-9


def test_a_profile_of_another_game_is_refused():
    with pytest.raises(efg.InputError, match="other information sets"):
        solvers.check(catalogue("kuhn"), efg.Profile(zero_sum([[1]])))


def test_a_profile_still_fits_where_chance_rules_out_a_set():
    @efg.game(players=["Ann"])
    def rules(play, p=0.5):
        return play.chance({1: p, 2: 1 - p}) * play.choose("Ann", [0, 1])

    assert solvers.check(rules(p=0), solvers.solve(rules()).profile).payoffs == (2,)


def test_a_certificate_shows_its_verdict():
    game = matrix_game([[(0, 0)], [(2, 0)]])
    certificate = solvers.check(game, efg.Profile(game))
    assert "Not an equilibrium." in str(certificate) and "Ann gains 1" in str(certificate)
    assert certificate.to_json()["best_deviation"]["moves"] == [{"infoset": "row", "action": "r2"}]
    proved = solvers.check(game, solvers.solve(game).profile)
    assert "exactly 0" in proved._repr_html_() and proved.to_json()["equilibrium"]
    with pytest.raises(efg.LimitError, match="time limit"):
        solvers.check(game, efg.Profile(game), time_limit=1e-9)


def test_a_wrong_answer_is_not_certified(monkeypatch):
    game = catalogue("kuhn")
    uniform = list(behaviors_of(efg.Profile(game)))
    monkeypatch.setattr("solvers.methods.minimax", lambda form, exact: uniform)
    solution = solvers.solve(game)
    assert not solution.exact and solution.value is None and "Not certified" in str(solution)


def on_the_tree(game, node, odds):
    """Each player's expected payoff, by recursion on the nodes alone."""
    if isinstance(node, efg.Leaf):
        return node.payoffs
    if isinstance(node, efg.Chance):
        weights = node.probabilities
    else:
        weights = [odds[node.player, node.infoset].get(action, 0) for action in node.actions]
    below = [
        (w, on_the_tree(game, c, odds)) for w, c in zip(weights, node.children, strict=True) if w
    ]
    return tuple(sum(w * row[seat] for w, row in below) for seat in range(len(game.players)))


def best_on_the_tree(game, seat, odds):
    """A best reply's payoff: follow all the nodes that the player cannot tell apart at once."""

    def best(weighted):
        total, sets = 0, {}
        while weighted:
            weight, node = weighted.pop()
            if isinstance(node, efg.Leaf):
                total += weight * node.payoffs[seat]
            elif isinstance(node, efg.Chance):
                weighted += [
                    (weight * p, c) for p, c in zip(node.probabilities, node.children, strict=True)
                ]
            elif node.player == game.players[seat]:
                sets.setdefault(node.infoset, []).append((weight, node))
            else:
                row = odds[node.player, node.infoset]
                weighted += [
                    (weight * row[a], c) for a, c in zip(node.actions, node.children, strict=True)
                ]
        for nodes in sets.values():
            actions = range(len(nodes[0][1].actions))
            total += max(best([(w, node.children[k]) for w, node in nodes]) for k in actions)
        return total

    return best([(1, game.root)])


@given(SEEDS, st.integers(1, 4))
def test_the_checker_agrees_with_a_computation_on_the_tree(seed, players):
    game = random_game(seed, players, depth=4)
    profile = random_profile(game, seed)
    odds = {(s.player, s.label): profile[s] for s in game.infosets()}
    certificate, payoffs = solvers.check(game, profile), on_the_tree(game, game.root, odds)
    assert certificate.payoffs == payoffs
    for seat, deviation in enumerate(certificate.deviations):
        best = best_on_the_tree(game, seat, odds)
        assert certificate.regrets[seat] == best - payoffs[seat]
        moves = {(s.player, s.label): {action: 1} for s, action in deviation.moves}
        assert on_the_tree(game, game.root, odds | moves)[seat] == best
