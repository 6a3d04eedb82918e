"""The real outside solvers, and stand-ins for the ways in which one can fail."""

import json
import os
import sys
import time
from fractions import Fraction as F

import pytest

import efg
import solvers
from solvers.external import processes
from solvers.external.condensing import condense
from solvers.external.judging import Comparison
from solvers.external.variants import Variants, transfer
from solvers.verify.nash import certify
from tests.support import INPUTS, catalogue, random_game, random_profile

COORDINATION = INPUTS / "coordination.efg"
PATIENT = "--seconds-each", 120


@pytest.fixture
def installed():
    for module in ("pygambit", "pyspiel"):
        pytest.importorskip(module)


def report(cli, *words):
    result = cli("crosscheck", *words, "--json")
    return result.exit_code, {row["solver"]: row for row in json.loads(result.stdout)["solvers"]}


@pytest.mark.parametrize("seed", range(25))
def test_condensing_keeps_every_payoff(seed):
    game = random_game(seed, players=1 + seed % 3, depth=5)
    profile, small = random_profile(game, seed), condense(game)
    ours, theirs = solvers.check(game, profile), solvers.check(small, transfer(profile, small))
    assert (theirs.payoffs, theirs.regrets) == (ours.payoffs, ours.regrets)
    assert small.root.size <= game.root.size
    *_, reduced = Variants(game).shrinking(reducible=True)
    profile = random_profile(reduced.game, seed)
    lifted = solvers.check(game, reduced.lift(profile))
    assert lifted.regrets == solvers.check(reduced.game, profile).regrets


def test_condensing_drops_what_chance_rules_out():
    move = efg.decision("Ann", "never", {"a": efg.leaf(1), "b": efg.leaf(2)})
    game = efg.Game(["Ann"], efg.chance({"no": (0, move), "yes": (1, efg.leaf(3))}))
    assert condense(game).root.payoffs == (3,)


def test_real_solvers_agree_on_kuhn_poker(cli, installed):
    only = "gambit-lp,openspiel-nashconv,openspiel-cfr"
    status, rows = report(cli, "kuhn", "--only", only, *PATIENT)
    assert status == 0 and [row["verdict"] for row in rows.values()] == ["agrees"] * 3
    assert rows["gambit-lp"]["payoffs"][0]["exact"] == "-1/18"


def test_another_equilibrium_is_agreement(installed):
    game = efg.read(COORDINATION)
    (mixed,) = efg.read_profiles(game, "NE,2/3,1/3,1/4,3/4")
    result = solvers.crosscheck(game, mixed, only=["gambit-lp", "gambit-logit"], seconds_each=120)
    assert result.confirmed
    assert "agrees: another equilibrium" in str(result)
    assert "Skipped gambit-lp: it needs a constant sum." in str(result)


def test_a_real_solver_catches_a_wrong_profile(cli, installed):
    words = COORDINATION, "--profile", "NE,1,0,0,1", "--only", "openspiel-nashconv", *PATIENT
    status, rows = report(cli, *words)
    assert (status, rows["openspiel-nashconv"]["regret"]["float"]) == (1, 2)


@pytest.mark.slow
def test_every_real_solver(installed):
    result = solvers.crosscheck(efg.from_arrays([[3, -1], [-2, "1/3"]]), seconds_each=120)
    assert [opinion.verdict for opinion in result.opinions] == ["agrees"] * 10


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "finder"),
    [("chemin-de-fer", "gambit-lp"), ("three-person-poker", "gambit-logit"), ("banque", None)],
)
def test_the_games_of_the_papers_are_confirmed(name, finder, installed):
    only = ["openspiel-nashconv", finder or "gambit-payoff"]
    result = solvers.crosscheck(catalogue(name), only=only, seconds_each=120)
    assert result.confirmed and [o.verdict for o in result.opinions] == ["agrees"] * 2


@pytest.fixture
def stand_in(cli, tmp_path, monkeypatch):
    """Crosscheck a game of value 1/2 with some code in the place of one solver."""
    monkeypatch.setattr("solvers.external.crosscheck.install_command", lambda *_: None)

    def run(code, *options, solver="gambit-lp"):
        if not isinstance(code, str):
            code = f"open(sys.argv[2], 'w').write({json.dumps(code)!r})"
        (tmp_path / "worker.py").write_text(f"import os, sys, time\n{code}")
        monkeypatch.setattr(processes, "_WORKER", tmp_path / "worker.py")
        status, rows = report(cli, INPUTS / "inner-outcome.efg", "--only", solver, *options)
        return status, f"{rows[solver]['verdict']}: {rows[solver]['detail']}"

    return run


EQUILIBRIUM = ["1/2", "1/2"], ["1/4", "3/4"]


def answer(ann, bob, payoff, **more):
    payoffs = [payoff, -payoff] if isinstance(payoff, float) else [payoff, str(-F(payoff))]
    return [{"profile": [[ann], [bob]], "payoffs": payoffs, **more}]


@pytest.mark.parametrize(
    ("code", "status", "words"),
    [
        (answer(*EQUILIBRIUM, "1/2"), 0, "agrees"),
        (answer(*EQUILIBRIUM, "1/3"), 1, "other payoffs"),
        (answer(*EQUILIBRIUM, "1/2") + answer(["1", "0"], ["1", "0"], "2"), 1, "no equilibrium"),
        (answer([0.5, 0.5], [0.25, 0.75], 0.5, nash_conv=0.1), 1, "another regret"),
        (answer([1.0, 0.0], [1.0, 0.0], 2.0), 3, "inconclusive: it did not converge"),
        (answer(["1"], ["1"], "2"), 3, "inconclusive"),
        ([], 3, "inconclusive: it found no equilibrium"),
        ("raise ValueError('no luck')", 3, "crashed: ValueError: no luck"),
        ("os.kill(os.getpid(), 9)", 3, "crashed: Killed"),
        ("pass", 3, "crashed"),
    ],
)
def test_verdicts(stand_in, code, status, words):
    found, verdict = stand_in(code)
    assert found == status and words in verdict


def test_of_several_equilibria_the_one_that_pays_as_ours_is_shown():
    game = efg.from_arrays([[2, 0], [0, 1]], [[2, 0], [0, 1]])
    (ours,) = efg.read_profiles(game, "NE,0,1,0,1")
    answers = [
        {"profile": [[row], [row]], "payoffs": [payoff, payoff]}
        for row, payoff in ((["1", "0"], "2"), (["0", "1"], "1"))
    ]
    whole = next(Variants(game).shrinking(reducible=False))
    shown = Comparison(certify(ours)).of_profiles("theirs", answers, whole)
    assert (shown.verdict, shown.payoffs) == ("agrees", (1, 1))


def test_their_equilibrium_does_not_confirm_a_profile_that_is_none(stand_in):
    status, verdict = stand_in(answer(*EQUILIBRIUM, "1/2"), "--profile", "NE,1,0,1,0")
    assert status == 1 and "ours is not" in verdict


def test_payoffs_alone_confirm_nothing(stand_in):
    status, verdict = stand_in([{"payoffs": ["1/2", "-1/2"]}], solver="gambit-payoff")
    assert status == 3 and verdict.startswith("agrees")
    assert stand_in([{"payoffs": ["1/3", "-1/2"]}], solver="gambit-payoff")[0] == 1


@pytest.mark.parametrize("option", ["--seconds-each", "--time-limit"])
def test_a_time_out_is_no_agreement_and_leaves_no_process(stand_in, tmp_path, option):
    code = f"open({str(tmp_path / 'pid')!r}, 'w').write(str(os.getpid())); time.sleep(60)"
    started = time.monotonic()
    assert stand_in(code, option, 2) == (3, "timed out: ")
    assert time.monotonic() - started < 30
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_a_missing_package_gets_its_install_command(cli, monkeypatch):
    for module in ("pygambit", "pyspiel"):
        monkeypatch.setitem(sys.modules, module, None)
    result = cli("crosscheck", "kuhn")
    assert result.exit_code == 3 and "Not confirmed" in result.stdout
    assert 'pip install "pygambit' in result.stdout and "pip install open-spiel" in result.stdout


@pytest.mark.parametrize("options", [("--only", "nashpy"), ("--seconds-each", 0)])
def test_bad_options(cli, options):
    assert cli("crosscheck", "kuhn", *options).exit_code == 2
