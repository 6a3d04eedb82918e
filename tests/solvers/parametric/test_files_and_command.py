import csv
import json
from fractions import Fraction

import pytest
import sympy

import efg
import solvers
from tests.solvers.parametric.samples import zero_sum_family
from tests.support import catalogue

POKER = ("sweep", "three-person-poker", "--over", "a=0:1")


def test_json_has_exact_ends_and_formulas_that_sympy_reads(cli):
    result = cli(*POKER, "--json")
    data = json.loads(result.stdout)
    assert (result.exit_code, data["parameter"], data["complete"]) == (0, "a", True)
    first, second = data["pieces"]
    assert first["to"] == second["from"]
    assert first["to"]["polynomial"] == [-3, -10, 3, 18, 9]
    low, high = map(sympy.Rational, first["to"]["interval"])
    assert sympy.Poly([9, 18, 3, -10, -3], sympy.Symbol("x")).count_roots(low, high) == 1
    assert sympy.sympify(second["payoffs"][1]).subs("a", 1) == (16 - sympy.sqrt(321)) / 40


@pytest.mark.parametrize("name", ["beta", "lambda", "E", "S", "N", "pi", "sqrt", "z", "θ", "max"])
def test_names_that_sympy_would_misread(name, tmp_path):
    sweep = solvers.sweep(zero_sum_family(lambda t: [[t, 0], [0, 1]], name=name), name, 1, 2)
    payoff = sympy.sympify(sweep.to_json()["pieces"][0]["payoffs"][0])
    assert payoff.subs(sympy.Symbol(name), 3) == sympy.Rational(3, 4)
    sweep.save(tmp_path / "sweep.json")
    assert solvers.Sweep.open(tmp_path / "sweep.json") == sweep


@pytest.mark.parametrize("team", [None, "1,3"])
def test_a_saved_sweep_opens_again(team, tmp_path):
    game, path = catalogue("three-person-poker"), tmp_path / "sweep.json"
    sweep = solvers.sweep(game, "a", "1/2", 1, team=team)
    sweep.save(path)
    opened = solvers.Sweep.open(path, game)
    assert opened == sweep and str(opened) == str(sweep)
    assert opened.at(sweep.breakpoints[0]) == sweep.at(sweep.breakpoints[0])
    with pytest.raises(efg.InputError, match="it has b=1, and the game has b=2"):
        solvers.Sweep.open(path, game.at(b=2))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:200], "Cannot open"),
        (lambda text: "[]", "not a sweep"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "version is 2"),
        (lambda text: text.replace('"jump"', '"leap"'), "'jump' is missing"),
        (lambda text: text.replace('["t/(t + 1)"', '["exit(1)"'), "not a number"),
    ],
)
def test_damaged_files_are_refused(damage, message, tmp_path):
    path = tmp_path / "sweep.json"
    solvers.sweep(zero_sum_family(lambda t: [[t, 0], [0, 1]]), "t", 1, 2).save(path)
    path.write_text(damage(path.read_text()))
    with pytest.raises(efg.InputError, match=message):
        solvers.Sweep.open(path)


def test_labels_stay_text_in_csv_and_latex(tmp_path):
    t = efg.Parameter("t")
    moves = {"a": efg.leaf(-t), "50% & $b_": efg.leaf(-1)}
    sweep = solvers.sweep(efg.Game(["=Ann"], efg.decision("=Ann", "#", moves)), "t", 0, 2)
    sweep.save(tmp_path / "sweep.csv")
    sweep.save(tmp_path / "sweep.tex")
    with open(tmp_path / "sweep.csv", newline="", encoding="utf-8") as file:
        first, second = csv.DictReader(file)
    assert (first["payoff of =Ann"], first["to"]) == ("'-t", "1.0")
    assert second["'=Ann, 50% & $b_ on #"] == "1"
    assert r"50\% \& \$b\_ on \#" in (tmp_path / "sweep.tex").read_text(encoding="utf-8")


def test_the_command_saves_and_prints(cli, tmp_path):
    result = cli(*POKER, "-o", tmp_path / "a.json", "-o", tmp_path / "a.csv")
    assert result.exit_code == 0 and "Player 2 starts to play B on Low P (ζ)" in result.stdout
    assert solvers.Sweep.open(tmp_path / "a.json").at("1/2").payoffs[2] == Fraction(1, 24)
    assert len((tmp_path / "a.csv").read_text(encoding="utf-8").splitlines()) == 3


def test_the_command_describes_families(cli):
    result = cli("sweep", "three-person-poker", "--over", "a=1:1.1", "--families", "--json")
    assert [family["free"] for family in json.loads(result.stdout)["families"]] == [["ω"]]


def test_the_time_limit_exits_with_3(cli):
    result = cli(
        "sweep", "three-person-poker", "--over", "a=0:4", "--time-limit", "0.001", "--json"
    )
    assert json.loads(result.stdout)["complete"] is False
    assert result.exit_code == 3 and "time limit" in result.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("three-person-poker --over a", "NAME=LO:HI"),
        ("three-person-poker --over a=0:1:2", "NAME=LO:HI"),
        ("three-person-poker --over c=0:1", 'no parameter "c"'),
        ("three-person-poker --over a=-1:1", "out of range"),
        ("three-person-poker --over a=0:1 --over b=0:1", "one parameter"),
        ("three-person-poker --over a=0:1 -p a=1", "cannot also be set"),
        ("three-person-poker --over a=0:1 --team 1,4", 'no player "4"'),
        ("three-person-poker --over a=0:1 --coordination independent", "needs --team"),
        ("three-person-poker --over a=0:1 --team 1 --coordination some", "is one of"),
        ("three-person-poker --over a=0:1 --team 1 --all", "not both"),
        ("three-person-poker --over a=0:1 -o sweep.txt", "end it with"),
        ("three-person-poker --over a=0:1 -o missing/sweep.csv", "no folder"),
        ("leduc --over ranks=2:4", "shape of its tree"),
        ("chemin-de-fer --over model=0:1", "not a number"),
    ],
)
def test_bad_input(cli, words, message):
    result = cli("sweep", *words.split())
    assert result.exit_code == 2 and message in result.stderr
