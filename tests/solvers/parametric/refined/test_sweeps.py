import csv
import json
from fractions import Fraction
from math import floor

import pytest
import sympy

import efg
import games
import solvers
from efg.model.reach import Reach, reach_of
from solvers.algebra.closed_forms import ClosedForm
from solvers.algebra.real_roots import between
from solvers.parametric.output.frames import frames
from tests.solvers.parametric.refined.samples import (
    EXAMPLES,
    UNIT,
    assert_refined,
    example,
    exit_family,
    guarded_pennies,
)
from tests.solvers.parametric.samples import random_family

STORE = str(EXAMPLES / "chain_store.py")
CASES = [
    *(("subgame-perfect", players) for players in (2, 3, 4)),
    *(("sequential", players) for players in (2, 3, 4)),
    *(("quasi-perfect", players) for players in (1, 2)),
]


@pytest.mark.parametrize(("concept", "players"), CASES)
@pytest.mark.parametrize(
    "seed", [3, 4, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (0, 2, 6, 8, 9))]
)
def test_random_games(concept, players, seed, tmp_path):
    assert_refined(exit_family(seed, players, 4), "t", concept, tmp_path)
    if players < 3:
        rules = random_family(seed, players, 4, zero_sum=seed == 3 and players == 2)
        assert_refined(rules, "t", concept, tmp_path)


@pytest.mark.parametrize("concept", ["sequential", "quasi-perfect"])
def test_the_chain_store_has_kreps_and_wilsons_breakpoints(concept, tmp_path):
    sweep = assert_refined(example("chain_store"), "delta", concept, tmp_path)
    assert sweep.breakpoints == (Fraction(1, 8), Fraction(1, 4), Fraction(1, 2))
    assert sweep.at("1/10")["Monopolist", "weak enter"]["fight"] == Fraction(1, 3)
    # Without tough monopolists nobody is deterred, though the formulas' limit is.
    assert sweep.at(0)["Entrant", "enter fight"]["enter"] == 1
    assert sweep.pieces[0].branches[0].at(0)["Entrant", "enter fight"]["enter"] == Fraction(1, 2)


def test_a_lost_chance_branch_leaves_new_subgames(tmp_path):
    sweep = assert_refined(example("chain_store"), "delta", "subgame-perfect", tmp_path)
    assert sweep.at(0).payoffs == (0, Fraction(3, 2))


def test_bargaining_gives_the_backward_induction_shares(tmp_path):
    sweep = assert_refined(example("bargaining"), "d", "subgame-perfect", tmp_path)
    for d in (Fraction(n, 10) for n in (1, 3, 6, 7, 9)):
        kept = Fraction(floor(4 * (1 - d)), 4)
        assert sweep.at(d).payoffs[0] == kept


def test_trembles_move_with_the_parameter():
    sweep = solvers.sweep(guarded_pennies(), "t", 0, 1, concept="sequential")
    assert sweep.complete and solvers.check_sweep(guarded_pennies(), sweep).proved
    branch = sweep.pieces[0].branches[0]
    assert any(type(w) is ClosedForm for own in branch.trembles.values() for _, w in own.values())
    assert branch.beliefs[sweep.game.infoset("Three", "entered")]["in",](1) == Fraction(1, 3)


def test_a_tremble_that_touches_zero_ends_the_piece(tmp_path):
    @efg.game(players=["Ann", "Bob"], parameters=UNIT)
    def touching(play, t="1/3"):
        if play.choose("Ann", ["left", "right"], to=[]) == "right":
            return 0, play.choose("Bob", [0, 1])
        return 1, (2 * t - 1) ** 2 * (1 - play.choose("Bob", [0, 1]))

    sweep = assert_refined(touching, "t", "quasi-perfect", tmp_path)
    # There "0" is weakly dominated.
    assert sweep.at("1/2").profile["Bob", "start"]["1"] == 1
    assert sweep.at("1/3").profile["Bob", "start"]["0"] == 1


def test_irrational_play_and_ends():
    sweep = solvers.sweep(games.three_person_poker, "a", "1/2", "3/4", concept="sequential")
    assert sweep.complete and solvers.check_sweep(sweep.game, sweep).proved
    assert str(sweep.pieces[0].payoffs[2]) == "a**2/(4*a + 4)"
    assert sweep.at(sweep.breakpoints[0]).trembles is None


def test_formulas_hold_just_where_the_checker_agrees():
    rules = example("chain_store")
    found = solvers.formula(rules, "delta,b", concept="sequential")
    assert found.ranges["delta"] == (0, Fraction(1, 8))
    assert not found.holds(delta=0) and not found.holds(delta="1/7")
    for place in ({"delta": "1/8"}, {"delta": "1/20", "b": "2/3"}):
        claim = found.at(**place).assessment
        assert solvers.check(rules(**place), claim, concept="sequential").is_equilibrium
    assert found.to_json()["concept"] == "sequential"
    assert not found.notes and "Empty threat" in str(solvers.formula(rules, "delta"))


@pytest.mark.parametrize(("concept", "players"), CASES)
def test_formulas_of_random_games(concept, players):
    rules = exit_family(2, players, 4)
    found = solvers.formula(rules, "t", concept=concept)
    held = [t for t in (Fraction(n, 6) for n in range(7)) if found.holds(t=t)]
    assert held
    for t in held:
        assert solvers.check(rules(t=t), found.at(t=t).assessment, concept=concept).is_equilibrium


@pytest.mark.parametrize("concept", ["nash", "sequential"])
@pytest.mark.parametrize("seed", range(4))
def test_marks_are_those_of_a_single_profile(concept, seed):
    rules = exit_family(seed, 3, 4)
    for piece in solvers.sweep(rules, "t", 0, 1, concept=concept).pieces:
        branch, t = piece.branches[0], between(piece.low, piece.high)
        claim = branch.at(t).assessment_of(rules(t=t))
        expected = reach_of(claim.profile if concept == "nash" else claim)
        assert {s: branch.reach(s) for s in expected} == expected


def test_a_plain_sweep_marks_sets_and_names_its_empty_threat():
    sweep = solvers.sweep(example("chain_store"), "delta", 0, 1)
    assert "Empty threat in piece 1" in str(sweep) and "--concept sequential" in str(sweep)
    rows = sweep.to_json()["pieces"][0]["strategy"]
    assert [row["infoset"] for row in rows if row["reached"]] == ["start", "out", "out out"]
    never = {s.label for s, r in sweep.pieces[0].branches[0].unreached.items() if r is Reach.NEVER}
    assert never == {row["infoset"] for row in rows if row.get("filler")} != set()
    assert not {row[1] for table in next(frames(sweep)).tables[1:] for row in table.rows} & never


def test_commands_and_files(cli, tmp_path):
    paths = [tmp_path / f"store.{suffix}" for suffix in ("json", "csv", "tex")]
    over = ("--over", "delta=0:1", "--concept", "quasi-perfect")
    outputs = [word for path in paths for word in ("-o", path)]
    run = cli("sweep", STORE, *over, *outputs, "--checkpoint", tmp_path / "kept")
    assert "a quasi-perfect equilibrium" in run.stdout
    data = json.loads(paths[0].read_text())
    row = next(r for r in data["pieces"][0]["strategy"] if r["infoset"] == "out")
    assert [sympy.sympify(b["probability"]).subs("delta", 1) for b in row["beliefs"]] == [1, 0]
    table = list(csv.DictReader(paths[1].open()))
    assert table[0]["Entrant's belief in [tough, out] on out"] == "delta"
    assert len(table) == len(data["pieces"]) + len(data["points"])
    assert "belief in" in paths[2].read_text()
    assert "It is quasi-perfect throughout" in cli("check", STORE, paths[0]).stdout
    again = cli("sweep", STORE, *over, "--json", "--checkpoint", tmp_path / "kept")
    assert json.loads(again.stdout)["pieces"] == data["pieces"]
    cli("draw", STORE, *over, "-o", tmp_path / "store.svg")
    assert "quasi-perfect" in (tmp_path / "store.svg").read_text()
    cli("report", STORE, *over, "-o", tmp_path / "store.html")
    assert "belief in [tough, out]" in (tmp_path / "store.html").read_text()


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"concept": "sequential", "team": "1,2"}, "--concept nash"),
        ({"concept": "sequential", "all_equilibria": True}, "Without --all"),
        ({"concept": "quasi-perfect"}, "--concept sequential"),
    ],
)
def test_what_does_not_apply_names_what_does(options, advice):
    with pytest.raises(efg.Error, match=advice):
        solvers.sweep(games.three_person_poker, "a", 0, 1, **options)


def test_a_pure_piece_shows_its_moves_on_the_path():
    text = str(solvers.formula(example("bargaining"), "d", concept="subgame-perfect"))
    assert "A, always 1 on start" in text and "B, always accept on 1" in text


def test_a_stopped_sweep_does_not_vouch_for_its_ends(monkeypatch):
    def stop(*_):
        raise efg.LimitError("Stopped.")

    monkeypatch.setattr("solvers.parametric.refined.pieces.solved_points", stop)
    sweep = solvers.sweep(example("chain_store"), "delta", 0, 1, concept="sequential")
    assert len(sweep.pieces) == 4 and not sweep.complete
    assert solvers.check_sweep(sweep.game, sweep).proved
    with pytest.raises(efg.InputError, match="not covered"):
        sweep.at(0)
