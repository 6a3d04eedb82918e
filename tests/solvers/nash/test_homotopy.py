"""Published values are from Nash and Shapley (1950) and Ethier and Lee (2015), recomputed."""

import json
import math
from fractions import Fraction

import pytest

import efg
import games
import solvers
from efg.progress import watch
from solvers.algebra import number_fields
from solvers.nash.homotopy import arrays
from solvers.nash.homotopy.exact_limit import LimitSearch
from solvers.sequence_form.limits import DEFAULT_SECONDS
from tests.solvers.nash.samples import random_strategic, second_actions, strategic
from tests.support import catalogue, matrix_game, random_game


def test_poker_is_solved_in_terms_of_the_root_of_321():
    solution = solvers.solve(catalogue("three-person-poker"))
    root = efg.number("sqrt(321)")
    assert solution.exact and solution.method == "barrier" and not solution.complete
    assert [solution.profile[name] for name in "αεζξ"] == [
        (21 - root) / 10,
        (121 + 15 * root) / 472,
        (397 - 21 * root) / 472,
        (23 - root) / 8,
    ]
    assert solution.payoffs[1] == (16 - root) / 40


@pytest.mark.parametrize("a", ["1/1000000", "1/10", "7/10", "0.7058409089"])
def test_poker_with_a_small_ante_has_the_papers_value(a):
    a = Fraction(a)
    solution = solvers.solve(games.three_person_poker(a=a))
    assert solution.exact
    assert solution.payoffs == tuple(k * a**2 / (8 * (a + 1)) for k in (-1, -1, 2))


@pytest.mark.parametrize(
    "a", ["0.7058409091", "1.0377277869", "1.1", "1.1257050236", "5/4", "3/2", "2", "5/2", "3.99"]
)
def test_poker_at_and_past_the_papers_transitions(a):
    assert solvers.solve(games.three_person_poker(a=a)).exact


@pytest.mark.parametrize("a", [4, 10**9])
def test_poker_with_a_large_ante_is_fair(a):
    solution = solvers.solve(games.three_person_poker(a=a))
    assert solution.exact and solution.payoffs == (0, 0, 0)


@pytest.mark.parametrize(("players", "cards"), [(3, 4), (3, 6), (4, 5)])
def test_kuhn(players, cards):
    solution = solvers.solve(games.kuhn(players=players, cards=cards))
    assert solution.exact
    assert cards != 4 or solution.payoffs[1] == Fraction(-1, 48)


def test_banque_at_equal_stakes():
    solution = solvers.solve(catalogue("banque"))
    assert solution.exact
    assert second_actions(solution.equilibria[0])[:2] == (Fraction(9, 11),) * 2
    assert solution.payoffs[2] == Fraction(11138203216, 11**2 * 13**9)


@pytest.mark.slow
def test_banque_with_quadratic_irrationals():
    solution = solvers.solve(games.banque(theta="1/20"))
    first, second = second_actions(solution.equilibria[0])[:2]
    assert solution.exact and len(first.minimal_polynomial) == 3
    assert (float(first), float(second)) == pytest.approx((0.2206268914, 0.8385824682), abs=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [{"theta": "1/1000000"}, {"model": "intention", "theta": "0.7"}, {"model": "full", "decks": 6}],
)
def test_banque_elsewhere(settings):
    assert solvers.solve(games.banque(**settings)).exact


@pytest.mark.parametrize("players", [1, 2, 3, 4, 5])
def test_random_trees_with_many_ties(players):
    for seed in range(12):
        assert solvers.solve(random_game(seed, players), method="barrier").exact, seed


@pytest.mark.parametrize("shape", [(2, 2, 2), (3, 3, 3), (2, 2, 2, 2), (4, 1, 3)])
@pytest.mark.parametrize("levels", [1, 2, 100])
def test_random_strategic_games(shape, levels):
    for seed in range(4):
        assert solvers.solve(random_strategic(seed, shape, levels)).exact, seed


@pytest.mark.parametrize(
    "payoffs", [[0, 1, 10**20, 10**20 + 1, Fraction(1, 10**20)], [0, 10**400, -(10**400)]]
)
def test_payoffs_beyond_floats(payoffs):
    for seed in range(4):
        assert solvers.solve(random_game(seed, 3, payoffs=payoffs)).exact, seed


def test_a_game_without_moves():
    game = efg.Game(["A", "B", "C"], efg.leaf(1, 2, 3))
    for method in ("barrier", "logit"):
        assert solvers.solve(game, method=method).payoffs == (1, 2, 3)


def test_a_nearby_profile_picks_the_equilibrium():
    form = strategic((2, 2, 2), lambda *cell: [int(len(set(cell)) == 1)] * 3).sequence_form
    for near, exact in (([1, 0.4, 0.6], ["1", "1/2", "1/2"]), ([1, 0, 1], ["1", "0", "1"])):
        search = LimitSearch(form)
        found = search.exact(search.around([near] * 3))
        assert [list(map(str, own)) for own in found] == [exact] * 3


def test_floats_on_request(cli):
    result = cli("solve", "three-person-poker", "--float", "--json")
    data = json.loads(result.stdout)
    assert result.exit_code == 0 and not data["exact"]
    assert max(regret["float"] for regret in data["equilibria"][0]["regrets"]) < 1e-14


def test_floats_with_true_regrets_when_the_algebra_is_too_large(monkeypatch, cli):
    monkeypatch.setattr(number_fields, "_MAX_FIELD_COST", 1)
    game = catalogue("three-person-poker")
    solution = solvers.solve(game)
    assert not solution.exact and "too large" in solution.stopped
    assert solution.equilibria[0].regrets == solvers.check(game, solution.profile).regrets
    assert 0 < max(solution.equilibria[0].regrets) < 1e-14
    assert cli("solve", "three-person-poker").exit_code == 3


@pytest.mark.parametrize("method", ["barrier", "logit"])
def test_an_interruption_returns_floats(method):
    def interrupt(activity):
        if activity.startswith("eliminating"):
            raise KeyboardInterrupt

    with watch(progress=interrupt):
        solution = solvers.solve(catalogue("three-person-poker"), method=method)
    assert solution.stopped.startswith("Interrupted") and not solution.exact
    assert max(solution.equilibria[0].regrets) < 1e-4


def test_there_is_a_default_time_limit(monkeypatch):
    monkeypatch.setitem(DEFAULT_SECONDS, "homotopy", 0.3)
    solution = solvers.solve(games.kuhn(players=4, cards=6))
    assert not solution.exact and "--time-limit" in solution.stopped


@pytest.mark.slow
def test_a_game_too_large_for_paths_gets_floats(monkeypatch):
    monkeypatch.setattr(arrays, "MAX_SEQUENCES", 10)
    solution = solvers.solve(catalogue("three-person-poker"))
    assert solution.method == "cfr" and "sequences" in solution.stopped
    assert not solution.exact and max(solution.equilibria[0].regrets) < 0.01


def test_logit_ends_at_the_risk_dominant_equilibrium():
    stag_hunt = matrix_game([[(9, 9), (0, 8)], [(8, 0), (7, 7)]])
    solution = solvers.solve(stag_hunt, method="logit")
    assert solution.exact and solution.payoffs == (7, 7)


def test_logit_solves_poker_and_random_games():
    poker = catalogue("three-person-poker")
    assert solvers.solve(poker, method="logit").payoffs == solvers.solve(poker).payoffs
    for players in (1, 2, 3, 4):
        assert solvers.solve(random_game(players, players), method="logit").exact


@pytest.mark.parametrize("rationality", [0, 0.5, 3, 20])
def test_each_agent_gives_a_logit_response(rationality):
    game = catalogue("three-person-poker")
    solution = solvers.solve(game, rationality=rationality)
    assert not solution.exact and solution.stopped is None
    for d in solvers.discriminants(game, profile=solution.profile):
        infoset = d.coefficient.infoset
        gain = d.value / solution.profile.infoset_reach(infoset.player, infoset.label)
        assert d.probability == pytest.approx(1 / (1 + math.exp(-rationality * gain)), abs=1e-7)


def test_rationality_is_not_negative(cli):
    result = cli("solve", "kuhn", "--lambda", "-1")
    assert result.exit_code == 2 and "negative" in result.stderr
