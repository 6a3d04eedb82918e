import json
from dataclasses import replace

import pytest

import efg
import games
import solvers
from games.papers import poker
from games.papers.claims import proved


def slips(claims):
    return [claim["subject"] for claim in claims if claim["verdict"] == "slip"]


def test_the_poker_paper(cli):
    result = cli("reproduce", "three-person-poker", "--json")
    assert result.exit_code == 0
    assert slips(json.loads(result.stdout)["claims"]) == ["§9 ζ at a = b", "A₂", "A₃"]


def test_a_wrong_published_value_is_a_mismatch(cli, monkeypatch):
    monkeypatch.setitem(poker.THRESHOLDS, "A₁", ("0.7158", (-3, -10, 3, 18, 8), "0.7158"))
    result = cli("reproduce", "three-person-poker")
    assert result.exit_code == 1
    assert "Mismatches: 2." in result.stdout


def test_a_wrong_sweep_is_a_mismatch():
    sweep = solvers.sweep(games.three_person_poker, "a", "1/2", 1)
    assert proved(solvers, "poker", sweep).verdict == "agrees"
    stretched = replace(sweep, pieces=(replace(sweep.pieces[0], high=sweep.high),))
    claim = proved(solvers, "poker", stretched)
    assert (claim.verdict, claim.computed) == ("mismatch", "0 of 1 pieces do")


def test_an_unknown_paper_and_a_time_limit(cli):
    assert cli("reproduce", "kuhn").exit_code == 2
    assert cli("reproduce", "banque", "--time-limit", "0.05").exit_code == 3


def test_printing_shows_the_stop():
    with efg.watch(time_limit=1e-6):
        result = games.reproduce()
    assert "time limit" in result.stopped
    assert str(result) == f"{result.tally}\n\n{result.stopped}"


def test_the_text_is_the_tables_and_the_tally():
    result = games.Reproduction((games.Claim("value", "1", "2", "mismatch", paper="banque"),))
    (table,) = result.tables()
    assert table.rows == (("value", "1", "2", "mismatch"),)
    assert str(result) == f"{table}\n\nAgree: 0. Slips in print: 0. Mismatches: 1."


@pytest.mark.slow
@pytest.mark.parametrize(
    ("paper", "expected_slips"), [("chemin-de-fer", []), ("banque", ["Appendix C, Nash"])]
)
def test_the_baccara_papers_in_full(paper, expected_slips):
    result = games.reproduce(solvers, papers=[paper], full=True)
    assert (result.stopped, result.mismatches) == (None, ())
    assert slips(result.to_json()["claims"]) == expected_slips
