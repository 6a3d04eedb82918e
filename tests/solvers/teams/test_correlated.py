import json
import runpy
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import count, islice
from pathlib import Path

import pytest
from flint import fmpq

import efg
from games.papers.banque import TABLE_1
from solvers import solve, solve_team
from solvers.results.team_strategy import TeamStrategy
from solvers.teams import oracle
from solvers.teams.team_game import TeamGame, team_form
from solvers.verify import joint_best_response
from solvers.verify.team import guarantee
from tests.solvers.teams.samples import (
    against_every_reply,
    by_generation,
    guessing,
    matrix_value,
    normal_form,
    random_table,
    simultaneous,
)
from tests.support import catalogue, random_game


@cache
def small_games(players):
    games = (random_game(seed, players=players, branches=(2,)) for seed in count())
    return list(islice((game for game in games if 5 <= len(game.infosets()) <= 9), 12))


@pytest.mark.parametrize("team", [["P2"], ["P1", "P2"], ["P1", "P3"], ["P1", "P2", "P3"]])
@pytest.mark.parametrize("players", [3, 4])
def test_random_games_agree_with_the_normal_form(players, team):
    for game in small_games(players):
        found = solve_team(game, team)
        assert found.exact
        assert float(found.value) == pytest.approx(matrix_value(normal_form(game, team)), abs=1e-7)
        assert min(against_every_reply(game, team, found.strategy)) == found.value
        assert max(against_every_reply(game, team, found.opposition)) == found.value
        alone = solve_team(game, team, coordination="independent")
        assert alone.lower <= alone.bound <= alone.upper == found.value
        assert min(against_every_reply(game, team, alone.strategy)) == alone.lower


@pytest.mark.parametrize("seed", range(8))
def test_two_against_two(seed):
    game, team = random_table(seed, [3, 3, 3, 3]), ["P1", "P2"]
    found = solve_team(game, team)
    assert float(found.value) == pytest.approx(matrix_value(normal_form(game, team)))
    assert max(against_every_reply(game, team, found.opposition)) == found.value
    assert solve_team(game, "3,4").value == -found.value


def test_banque_is_as_in_the_paper():
    game = catalogue("banque")
    found = solve_team(game, "1,2")
    assert found.exact and found.value == Fraction(-16655514960, 181 * 13**9)
    lottery = {tuple(own[0][1] for own in j.moves): j.probability for j in found.strategy.lottery}
    assert {plan: 543 * p for plan, p in lottery.items()} == {
        ("stand", "draw"): 110,
        ("draw", "stand"): 110,
        ("draw", "draw"): 323,
    }
    for label in ("(6,10,6)", "(10,6,6)"):
        assert found.opposition.behavior["Banker"][label]["draw"] == Fraction(5121, 5792)
    (table,) = game.tables(found.profile)
    cells = [[cell for cell in row[1:] if cell] for row in table.rows]
    assert cells == [line.split() for line in TABLE_1.strip().splitlines()]
    assert str(table) in str(found) and len(str(found).splitlines()) < 50


def test_the_full_model_of_banque():
    found = solve_team(catalogue("banque", model="full"), ["Player 1", "Player 2"])
    # Recomputed independently.
    assert found.exact and float(found.value) == pytest.approx(-0.008517922098, abs=1e-12)
    assert len(found.strategy.lottery) <= 12


def test_three_player_kuhn():
    game = catalogue("kuhn", players=3)
    assert solve_team(game, "2,3").value == -solve_team(game, 1).value


def test_partners_do_not_see_each_others_cards():
    @efg.game(players=["Ann", "Bob", "Cy"])
    def rules(play):
        coin = play.chance({"h": "1/2", "t": "1/2"}, to="Ann")
        right = play.choose("Bob", ["h", "t"]) == coin
        return right, 0, -right

    assert solve_team(rules(), "Ann,Bob").value == Fraction(1, 2)


def test_a_member_sacrifices_for_the_sum():
    game = simultaneous([2, 1, 1], lambda a, *_: (-a, 3 * a, 0))
    assert [solve_team(game, team).value for team in ("1", "2", "1,2")] == [0, 0, 2]


def test_a_team_of_one_in_a_zero_sum_game_gets_its_value():
    game = catalogue("kuhn")
    assert solve_team(game, 1).value == solve(game).payoffs[0] == Fraction(-1, 18)


@pytest.mark.parametrize("unit", [Fraction(1, 10**400), 10**400, 0], ids=["tiny", "huge", "zero"])
def test_the_size_of_the_payoffs_does_not_matter(unit):
    game = guessing(unit)
    assert solve_team(game, "1,2").value * 2 == unit
    alone = solve_team(game, "1,2", coordination="independent")
    assert alone.exact and alone.value * 4 == unit
    assert json.dumps(alone.to_json(), allow_nan=False) and str(alone)


def test_a_gain_too_small_for_floats_is_found():
    tiny = Fraction(1, 10**30)
    game = simultaneous([2, 2, 2], lambda a, b, c: ((a == b) * (1 + tiny * a) * (1 + c), 0, 0))
    assert solve_team(game, "1,2").value == 1 + tiny


def test_a_game_without_decisions():
    game = efg.Game(["Ann", "Bob", "Cy"], efg.leaf(1, 2, 4))
    for coordination in ("correlated", "independent"):
        found = solve_team(game, "1,3", coordination=coordination)
        assert found.exact and found.value == 5 and "Ann, Cy against Bob" in str(found)


def test_the_checker_exposes_a_worse_strategy():
    game = guessing()
    found = solve_team(game, "1,2")
    first, second = found.strategy.lottery
    odds = replace(first, probability=Fraction(1, 3)), replace(second, probability=Fraction(2, 3))
    assert guarantee(game, found.team, replace(found.strategy, lottery=odds)) == Fraction(1, 3)
    leaning = efg.Profile(game, {"P3": {"pick": {"0": "1/4"}}})
    assert guarantee(game, found.team, TeamStrategy(("P3",), leaning)) == Fraction(3, 4)
    with pytest.raises(AssertionError, match="sum to 1"):
        guarantee(game, found.team, replace(found.strategy, lottery=(first,)))


@pytest.mark.parametrize("coordination", ["correlated", "independent"])
def test_an_interrupted_search_returns_proved_bounds(coordination, monkeypatch):
    by_generation(monkeypatch)

    def interrupt(activity):
        if activity.startswith("generating joint plans") and "(1 so" not in activity:
            raise KeyboardInterrupt

    with efg.watch(progress=interrupt):
        found = solve_team(catalogue("three-person-poker"), "1,3", coordination=coordination)
    assert found.stopped == "Interrupted." and not found.exact
    assert found.lower <= Fraction(5, 88) <= found.upper and "Not exact" in str(found)


def test_json(cli):
    result = cli("solve", "three-person-poker", "--team", "Player 3, 1", "--json")
    data = json.loads(result.stdout)
    assert result.exit_code == 0 and data["exact"] and data["coordination"] == "correlated"
    assert data["team"] == ["Player 1", "Player 3"]
    assert data["value"]["exact"] == data["lower"]["exact"] == data["upper"]["exact"] == "5/88"
    assert sum(Fraction(j["probability"]["exact"]) for j in data["team_strategy"]["lottery"]) == 1
    assert {row["player"] for row in data["opposition"]["strategy"]} == {"Player 2"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--team", "1,4"], 'no player "4"'),
        (["--team", "0"], 'no player "0"'),
        (["--team", ""], "team is empty"),
        (["--team", "1,,2"], "empty member"),
        (["--team", "1,Player 1"], "lists Player 1 twice"),
        (["--team", "1,2", "--coordination", "loose"], 'no coordination "loose"'),
    ],
)
def test_bad_teams(cli, options, message):
    result = cli("solve", "three-person-poker", *options)
    assert result.exit_code == 2 and message in result.stderr


def test_games_that_cannot_be_solved_are_refused():
    with pytest.raises(efg.UnsupportedError, match="needs a value"):
        solve_team(catalogue("three-person-poker").symbolic("a"), "1,2")
    again = efg.decision("Ann", "exit", {"stay": efg.leaf(1, 0), "go": efg.leaf(4, 0)})
    forgetful = efg.decision("Ann", "exit", {"stay": again, "go": efg.leaf(0, 0)})
    with pytest.raises(efg.UnsupportedError, match="perfect recall"):
        solve_team(efg.Game(["Ann", "Bob"], forgetful), "Ann")


@pytest.mark.parametrize("sizes", [[3, 3, 3, 3], [2, 2, 2, 2, 2]])
def test_branch_and_bound_agrees_with_enumeration(sizes, monkeypatch):
    games = [random_table(seed, sizes) for seed in range(3)] + small_games(4)[:4]
    values = [solve_team(game, "1,2").value for game in games]
    by_generation(monkeypatch)
    monkeypatch.setattr(joint_best_response, "_CASES_PER_KEY", 0)
    found = [solve_team(game, "1,2") for game in games]
    assert [f.lower for f in found] == [f.upper for f in found] == values


def test_a_best_plan_that_the_relaxation_overrates(monkeypatch):
    # Bell's game: partners who see a coin each win with 3/4 at most; the relaxation always wins.
    @efg.game(players=["Ann", "Bob"])
    def rules(play):
        coins = [play.chance({"0": "1/2", "1": "1/2"}, to=name) for name in play.players]
        first, second = (play.choose(name, ["x", "y"], to=[]) for name in play.players)
        return int((first != second) == (coins == ["1", "1"])), 0

    by_generation(monkeypatch)
    monkeypatch.setattr(joint_best_response, "_CASES_PER_KEY", 0)
    found = solve_team(rules(), "1,2")
    assert found.lower == found.upper == Fraction(3, 4)
    monkeypatch.setattr(oracle, "_MAX_BRANCHINGS", 0)
    team_game = TeamGame(team_form(rules().sequence_form, [0, 1]), [0, 1])
    assert oracle.best_plan(team_game, 0, team_game.against(1, {(): 1}))[0] == fmpq(3, 4)


def test_kuhn_with_five_cards():
    found = solve_team(catalogue("kuhn", players=3, cards=5), "1,2")
    assert found.exact and float(found.value) == pytest.approx(-0.025190, abs=1e-6)


# The values were computed in floating point by a separate program.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings", "value"),
    [
        ("leduc_three", {}, 0.214843),
        ("leduc_three", {"ranks": 2, "bets": 2}, 0.515503),
        ("liars_dice_three", {}, 0.320988),
    ],
)
def test_the_benchmarks_of_the_literature(name, settings, value):
    rules = runpy.run_path(str(Path(__file__).parents[3] / f"benchmarks/rules/{name}.py"))[name]
    found = solve_team(rules(**settings), "1,2")
    assert found.exact and float(found.value) == pytest.approx(value, abs=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(("players", "cards", "team"), [(3, 8, "1,2"), (4, 5, "1,2,3")])
def test_kuhn_beyond_the_dag(players, cards, team):
    assert solve_team(catalogue("kuhn", players=players, cards=cards), team).exact
