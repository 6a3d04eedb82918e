import json
import random
from fractions import Fraction
from itertools import combinations, permutations, product

import pytest

import efg
from solvers import coalitions, solve
from solvers.teams import every_coalition
from solvers.teams.shapley_core import cheapest_stable, core_vertices, shapley_value
from tests.solvers.teams.samples import against_every_reply, simultaneous
from tests.support import catalogue, matrix_game, random_game


def test_three_person_poker_is_as_in_nash_and_shapley():
    found = coalitions(catalogue("three-person-poker"))
    alone = [Fraction(-1, 12), Fraction(-5, 88), Fraction(1, 64)]
    assert [c.value for c in found] == [*alone, *(-value for value in alone[::-1]), 0]
    assert [c.members for c in found if c.needs_correlation is not False] == [found["1,3"].members]
    assert found["1,3"].needs_correlation and found["1,3"].strategy.lottery
    assert found[1].strategy.profile["α"] == found["2,3"].strategy.profile["ξ"] == Fraction(2, 3)
    assert found.shapley == tuple(value - sum(alone) / 3 for value in alone)
    assert found.core == () and found.core_point is None
    assert sum(c.value * weight for c, weight in found.balanced) > 0
    assert found.value([]) == 0 and found.value(["Player 3"]) == alone[2]


def test_without_a_constant_sum_a_coalition_gets_what_it_can_guarantee():
    found = coalitions(matrix_game([[(3, 3), (0, 5)], [(5, 0), (1, 1)]]))
    assert [c.value for c in found] == [1, 1, 6]
    assert found.shapley == (3, 3) and found.core == ((1, 5), (5, 1))
    assert "extreme points" in str(found)


def test_one_player():
    found = coalitions(simultaneous([3], lambda pick: (pick,)))
    assert found.value(1) == 2 and found.shapley == (2,) and found.core == ((2,),)


@pytest.mark.parametrize("seed", range(6))
def test_random_games(seed):
    game = random_game(seed, players=3, depth=3)
    found = coalitions(game)
    for c in found:
        assert min(against_every_reply(game, c.members, c.strategy)) == c.value
        assert max(against_every_reply(game, c.members, c.opposition)) == c.value
    assert (found.core == ()) == (found.core_point is None) == bool(found.balanced)
    text, data = found.summary(full=True), json.loads(json.dumps(found.to_json()))
    assert all(c.name in text for c in found) and "left out" not in text
    assert [Fraction(c["value"]["exact"]) for c in data["coalitions"]] == [c.value for c in found]
    assert data["core"]["empty"] == (found.core_point is None)
    assert "Shapley value" in found._repr_html_()


@pytest.mark.parametrize("seed", range(20))
def test_shares_of_random_characteristic_functions(seed):
    rng, seats = random.Random(seed), range(4)
    teams = [team for size in seats for team in combinations(seats, size + 1)]
    worth = {team: Fraction(rng.randint(-2, 9) + len(team) ** 2, 3) for team in teams}

    def before(order, seat, extra):
        return worth.get(tuple(sorted(order[: order.index(seat) + extra])), 0)

    gains = [sum(before(o, s, 1) - before(o, s, 0) for o in permutations(seats)) for s in seats]
    assert shapley_value(worth) == tuple(gain / 24 for gain in gains)
    (point, weights), corners = cheapest_stable(worth), core_vertices(worth)
    assert all(sum(w for team, w in weights.items() if seat in team) == 1 for seat in seats)
    assert sum(w * worth[team] for team, w in weights.items()) == sum(point)
    assert bool(corners) == (sum(point) == worth[teams[-1]])
    for shares in (point, *corners):
        assert all(sum(shares[seat] for seat in team) >= worth[team] for team in teams)
    assert all(sum(corner) == worth[teams[-1]] for corner in corners)


def test_a_core_of_many_players_is_shown_by_one_point():
    found = coalitions(efg.Game(list("ABCDEFG"), efg.leaf(*range(7))))
    assert found.core is None and found.core_point == found.shapley == tuple(range(7))
    assert "not empty" in str(found) and len(str(found).splitlines()) < 60


def test_too_many_coalitions():
    with pytest.raises(efg.UnsupportedError, match="too many coalitions"):
        coalitions(efg.Game([f"P{n}" for n in range(40)], efg.leaf(*[0] * 40)))


def test_the_command(cli):
    data = json.loads(cli("coalitions", "three-person-poker", "--json").stdout)
    values = {tuple(c["members"]): c["value"]["exact"] for c in data["coalitions"]}
    assert len(values) == 7 and values["Player 1", "Player 3"] == "5/88"
    assert data["nucleolus"] == data["shapley"]
    (placement,) = data["stable_sets"]["equilibria"]
    assert [s["against"] for s in placement["solutions"]] == ["Player 1", "Player 2"]
    assert data["core"]["empty"] and data["shapley"][2]["exact"] == "181/3168"
    assert (
        "Lottery of Player 1, Player 3" in cli("coalitions", "three-person-poker", "--full").stdout
    )
    stopped = cli("coalitions", "kuhn", "-p", "players=4", "--time-limit", "0.01")
    assert stopped.exit_code == 3 and "time limit" in stopped.stderr
    refused = cli("coalitions", "kuhn", "--all")
    assert refused.exit_code == 2 and "three players" in refused.stderr


def test_the_command_prints_what_a_stopped_run_has(cli, monkeypatch):
    def interrupt(*args, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr("solvers.teams.correlated.CorrelatedSearch.run", interrupt)
    result = cli("coalitions", "three-person-poker")
    assert result.exit_code == 3 and "exact values for 0 of the 7" in result.stdout
    assert "at least" in result.stdout and "Interrupted" in result.stderr


@pytest.mark.parametrize("seed", range(3))
def test_complements_share_one_solution_in_a_large_game(seed, monkeypatch):
    rng = random.Random(seed)
    cells = {p: (rng.randint(0, 5), rng.randint(0, 5)) for p in product(range(2), repeat=3)}
    game = simultaneous([2, 2, 2], lambda *p: (*cells[p], 7 - sum(cells[p])))
    direct = coalitions(game)
    monkeypatch.setattr(every_coalition, "_MANY_SEQUENCES", 0)
    monkeypatch.setattr(every_coalition, "_some_equilibria", solve)
    halved = coalitions(game)
    assert [(c.members, c.value) for c in halved] == [(c.members, c.value) for c in direct]
    for c in halved:
        assert min(against_every_reply(game, c.members, c.strategy)) == c.value
        assert max(against_every_reply(game, c.members, c.opposition)) == c.value
