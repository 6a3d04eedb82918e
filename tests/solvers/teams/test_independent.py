import json
from fractions import Fraction

import pytest

import efg
from solvers import solve_team
from solvers.teams import solve
from tests.solvers.teams.samples import (
    against_every_reply,
    best_on_a_grid,
    guessing,
    random_table,
    simultaneous,
)
from tests.support import catalogue


def independent(game, team="1,2"):
    return solve_team(game, team, coordination="independent")


def draws(found):
    return [found.strategy.behavior[name]["5"]["draw"] for name in found.team]


def test_banque_at_equal_stakes_has_no_independent_equilibrium():
    found = independent(catalogue("banque"))
    assert found.exact and found.equilibrium_exists is False
    assert draws(found) == [efg.number("(sqrt(245569) - 319)/224")] * 2
    assert found.lower == efg.number("5*(260493*sqrt(245569) - 1933207795)/(98*13**9)")
    assert found.upper == Fraction(-16655514960, 181 * 13**9)
    assert "No independent cooperative equilibrium" in str(found)


def test_the_values_of_banque_meet_at_three_tenths():
    found = independent(catalogue("banque", theta="3/10"))
    assert found.exact and found.equilibrium_exists and found.lower == found.upper
    assert draws(found) == [Fraction(9, 11)] * 2


@pytest.mark.slow
def test_a_maximum_of_banque_along_one_indifference_curve():
    game = catalogue("banque", theta="0.496")
    found = independent(game)
    assert found.exact

    form = game.sequence_form
    plans = [[1, 1 - p, p] for p in draws(found)]

    def is_tied(h):
        signs = dict(zip(h.sequences, (1, -1), strict=True))
        return not sum(
            signs[k] * efg.number(payoffs[2]) * plans[0][i] * plans[1][j]
            for (i, j, k), payoffs in form.rows.items()
            if k in signs
        )

    sixes = [h for h in form.decision_points[2] if h.infoset.label.endswith("6)")]
    # Section 4 of Ethier and Lee (2015).
    assert [h.infoset.label for h in sixes if is_tied(h)] == ["(10,6,6)"]


def test_a_maximum_along_one_curve():
    # The replies pay 2pq and (1 - p)(1 - q); they tie on one curve, where the best has p = q.
    found = independent(simultaneous([2, 2, 2], lambda a, b, c: ((a == b == c) * (1 + c), 0, 0)))
    assert found.exact and found.value == efg.number("6 - 4*sqrt(2)")
    assert found.upper == Fraction(2, 3)


def test_poker_players_1_and_3_need_correlation():
    found = independent(catalogue("three-person-poker"), "1,3")
    # What they earn together in Nash and Shapley's equilibrium.
    assert found.exact and found.value == efg.number("(sqrt(321) - 16)/40")
    assert found.upper == Fraction(5, 88) and found.equilibrium_exists is False


@pytest.mark.parametrize("spread", [1, 9])
@pytest.mark.parametrize(
    ("sizes", "steps"), [([2, 2, 6], 120), ([3, 2, 5], 40), ([2, 2, 2, 3], 120)]
)
def test_a_member_with_one_coin_makes_the_answer_exact(sizes, steps, spread):
    for seed in range(8):
        game = random_table(seed, sizes, spread)
        found = independent(game)
        assert found.exact and found.lower <= found.upper
        assert min(against_every_reply(game, found.team, found.strategy)) == found.value
        assert best_on_a_grid(game, found.team, steps) <= float(found.value) + 1e-12


@pytest.mark.parametrize(("sizes", "team"), [([3, 3, 4], "1,2"), ([2, 2, 2, 4], "1,2,3")])
def test_larger_teams_get_close_bounds(sizes, team):
    for seed in range(5):
        game = random_table(seed, sizes)
        found = independent(game, team)
        assert found.gap < 1e-6 and found.exact == (found.stopped is None)
        assert min(against_every_reply(game, found.team, found.strategy)) == found.value
        assert best_on_a_grid(game, found.team, 20) <= float(found.bound) + 1e-12


def test_three_members_match_their_coins():
    found = independent(guessing(members=3), "1,2,3")
    assert found.lower <= Fraction(1, 8) <= found.bound < found.upper == Fraction(1, 2)


def test_a_search_that_stops_short_reports_its_gap(cli, monkeypatch):
    monkeypatch.setattr(solve, "_EFFORT", 1)
    words = ["--team", "1,3", "--coordination", "independent", "--json"]
    result = cli("solve", "three-person-poker", *words)
    data = json.loads(result.stdout)
    assert result.exit_code == 3 and "time limit" in result.stderr and not data["exact"]
    assert data["value"] == data["lower"] and data["gap"]["float"] > 0
    assert data["lower"]["float"] < 0.047912 < data["bound"]["float"] <= data["upper"]["float"]
