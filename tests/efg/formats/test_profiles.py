import csv
import json
from fractions import Fraction as F

import pytest

import efg
import solvers
from tests.support import INPUTS, catalogue, random_game, random_profile

COORDINATION = INPUTS / "coordination.efg"
MIXED = "NE,2/3,1/3,1/4,3/4"
HEADER = "player,infoset,action,probability\n"


def strategy(row, column):
    return [
        {"player": "Ann", "infoset": "row", "actions": row},
        {"player": "Bob", "infoset": "column", "actions": column},
    ]


@pytest.fixture
def check(cli, tmp_path):
    def check(content, *options, game=COORDINATION):
        path = tmp_path / "profile"
        path.write_text(content if isinstance(content, str) else json.dumps(content), "utf-8")
        return cli("check", game, path, *options)

    return check


@pytest.mark.parametrize("suffix", [".json", ".CSV"])
def test_profiles_survive_a_file(tmp_path, suffix):
    path = tmp_path / f"profiles{suffix}"
    game = random_game(3, players=3)
    floats = [[list(map(float, r)) for r in own] for own in random_profile(game, 2).distributions]
    profiles = random_profile(game, 1), efg.Profile.from_distributions(game, floats)
    efg.write_profiles(profiles, path)
    exact, approximate = efg.read_profiles(game, path)
    assert exact == profiles[0] and approximate.payoffs() == pytest.approx(profiles[1].payoffs())
    poker = catalogue("three-person-poker")
    for root in ("(21 - sqrt(321))/10", "CRootOf(x**3 + x - 1, 0)"):
        efg.write_profiles(profile := efg.Profile(poker, {"α": root}), path)
        assert efg.read_profiles(poker, path) == (profile,)


def test_labels_are_never_formulas(tmp_path):
    labels = ["=1+1", "+a", "-1", "@b", "\t=c", " =d", "'=e", "'f", 'g,"\n=h', "é"]
    game = efg.Game(["=A"], efg.decision("=A", "@s", dict.fromkeys(labels, efg.leaf(0))))
    efg.write_profiles(profile := random_profile(game, 0), tmp_path / "p.csv")
    with open(tmp_path / "p.csv", encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert "'=1+1" in cells
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)
    assert efg.read_profiles(game, tmp_path / "p.csv") == (profile,)


@pytest.mark.parametrize(
    ("game", "options", "exact"),
    [
        ("kuhn", [], True),
        ("kuhn", ["--float"], False),
        ("three-person-poker", [], True),
        (COORDINATION, ["--all"], True),
    ],
)
def test_check_takes_what_solve_writes(cli, check, game, options, exact):
    solved = cli("solve", game, "--json", *options).stdout
    result = check(solved, "--json", game=game)
    report, equilibria = json.loads(result.stdout), json.loads(solved)["equilibria"]
    assert (result.exit_code, report["equilibrium"], report["exact"]) == (0, True, exact)
    assert [p["payoffs"] for p in report["profiles"]] == [e["payoffs"] for e in equilibria]


@pytest.mark.parametrize(
    "content",
    [
        MIXED,
        "Compute Nash equilibria\nGambit version 16\n\nNE,1,0,1,0\nNE,0,1,0,1\n",
        "NE,0.666667,0.333333,0.250000,0.750000",
        "NE,0.666666,0.333333,0.25,0.75",
        strategy({"r1": "2/3", "r2": 1 / 3}, {"c1": 0.25, "c2": "75%"}),
        {"strategy": strategy({"r2": 1}, {"c2": 1})[::-1]},
        HEADER + "Ann,row,r1,1\n2, column, c1, 1\n",
        "Title\n\nPlayer;Infoset;Action;Probability;note\nAnn;row;r1;2/3\nAnn;row;r2;1/3\n"
        "Bob;column;c1;0,25;x\nBob;column;c2;0,75\n;;;\n",
    ],
)
def test_forms_of_an_equilibrium(check, content):
    assert check(content).exit_code == 0


def test_the_best_deviation(cli):
    result = cli("check", COORDINATION, "NE,1/2,1/2,1,0", "--json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["equilibrium"]) == (1, False)
    assert [regret["exact"] for regret in report["regrets"]] == ["3/2", "1/2"]
    assert report["best_deviation"]["moves"] == [{"infoset": "row", "action": "r1"}]
    assert "Ann gains 3/2" in cli("check", COORDINATION, "NE,1/2,1/2,1,0").stdout


def test_one_bad_profile_among_many_fails(check):
    result = check("NE,1,0,1,0\n" * 5 + "NE,1,0,0,1\n")
    assert result.exit_code == 1 and "5 of 6" in result.stdout and "Profile 6. Not" in result.stdout


def test_tolerance(check):
    p = F(1, 4) + F(1, 10**400)
    nearly = f"NE,2/3,1/3,{p},{1 - p}"
    assert check(nearly).exit_code == 1
    assert check(nearly, "--tolerance", "1e-9").exit_code == 0
    floats = "NE,0.66612,0.33388,0.25,0.75"
    assert [check(floats, *o).exit_code for o in ([], ["--tolerance", "1%"])] == [1, 0]
    assert check(floats, "--tolerance", "-1").exit_code == 2
    assert check("NE,0.12345,0.87655,1,0", game=INPUTS / "tiny-payoffs.efg").exit_code == 1


def test_imperfect_recall_gets_payoffs_and_no_certificate(cli):
    driver = INPUTS / "absent-minded.efg"
    result = cli("check", driver, "NE,1/3,2/3", "--json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["equilibrium"], report["regrets"]) == (3, None, None)
    assert report["payoffs"][0]["exact"] == "4/3"
    (checked,) = solvers.check_file(efg.read(driver), "NE,1,0").profiles
    assert (checked.is_equilibrium, checked.best_deviation.gain) == (False, 1)


def test_other_parameters_are_noted(tmp_path):
    poker = catalogue("three-person-poker")
    efg.write_profiles(efg.Profile(poker), tmp_path / "p.json")
    with pytest.warns(UserWarning, match="made for a=1, but the game has a=2"):
        efg.read_profiles(poker.at(a=2), tmp_path / "p.json")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "not JSON"),
        ('{\n"a": }', "Line 2 is not valid JSON"),
        ("[" * 100_000, "nests too deeply"),
        ('{"strategy": [], "strategy": []}', "twice"),
        ({"version": 2}, "version 2"),
        ({"equilibria": []}, "no profile"),
        ({"equilibria": [3]}, 'lacks a "strategy"'),
        (strategy({"r1": 1}, {})[:1], "leaves out 1 set"),
        (strategy({"r1": 1}, {"c3": 1}), 'no action "c3"'),
        (strategy({"r1": 0.5, "r2": 0.4}, {"c1": 1}), "sum to 9/10"),
        (strategy({"r1": float("nan")}, {"c1": 1}), "not a finite number"),
        (strategy({"r1": "__import__('os')"}, {"c1": 1}), "not a number"),
        ("NE,1,0,1", "has 3 numbers; this game needs 4"),
        ("NE,0,0,1,0", "sum to 0"),
        (HEADER + "Ann,row,r1,1\nAnn,row,r1,1", "listed twice"),
        (HEADER + "Ann,row,r1,0,5", "more cells than the header"),
        (HEADER.strip() + ",exact\nAnn,row,r1,0.5,(1/3)", "clear one of them"),
    ],
    ids=lambda value: "",
)
def test_bad_profiles(check, content, words):
    result = check(content)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
