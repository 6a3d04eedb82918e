import csv
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import pytest

import efg
import games
import solvers
from efg.formats.rules_file import load_rules
from solvers.workers import pools

# Pennies worth (x - 1) / (x + 3) to Ann. Each build leaves a line in a log; a file named after
# the point makes it die, once or always, or wait.
RULES = """
import enum, functools, os, pathlib, signal, time
import efg
from stakes_of_pennies import stake

HERE = pathlib.Path(__file__).parent

class Side(enum.Enum):
    heads = 1
    tails = 2

@functools.cache
def accidents(x):
    print("building", x)
    with open(HERE / "log", "a") as log:
        print(x, file=log)
    if (HERE / f"die-{x}").exists() or (HERE / f"die-once-{x}").exists():
        (HERE / f"die-once-{x}").unlink(missing_ok=True)
        os.kill(os.getpid(), signal.SIGKILL)
    while (HERE / f"wait-{x}").exists():
        time.sleep(0.05)

@efg.game(players=["=Ann", "Bob, Jr."])
def pennies(play, x=1, status=0):
    accidents(x)
    ann, bob = (play.choose(player, Side, to=[]) for player in play.players)
    gain = -1 if ann != bob else stake(x) if ann is Side.heads else 1
    return gain, -gain
"""
STAKES = "def stake(x):\n    return x + 0 / (x - 13)\n"


def value(x):
    return Fraction(x - 1, x + 3)


@pytest.fixture
def rules(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    sys.modules.pop("stakes_of_pennies", None)
    (tmp_path / "stakes_of_pennies.py").write_text(STAKES)
    (tmp_path / "rules.py").write_text(RULES)
    return tmp_path / "rules.py"


@pytest.fixture(scope="module")
def threads():
    with ThreadPoolExecutor(2) as executor:
        yield executor


def values(result):
    return [row.payoffs[0] for row in result.rows if row.status == "ok"]


def lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_the_command_with_local_processes(cli, tmp_path):
    path = tmp_path / "kuhn.csv"
    result = cli("grid", "kuhn", "--over", "cards=3:5:1", "-o", path, "--json")
    assert result.exit_code == 0 and json.loads(result.stdout)["points"] == 3
    found = {row["cards"]: row["payoff_1_exact"] for row in csv.DictReader(path.open())}
    assert found == {str(n): str(solvers.solve(games.kuhn(cards=n)).payoffs[0]) for n in (3, 4, 5)}


@pytest.mark.parametrize("name", ["grid.csv", "grid.jsonl"])
def test_a_rerun_skips_finished_rows_and_retries_failures(rules, threads, name):
    def run(xs):
        game, path = load_rules(rules), rules.with_name(name)
        return solvers.grid(game, {"x": xs}, path, executor=threads, strategies=True)

    first = run("12:14")
    assert values(first) == [value(12), value(14)]
    assert [row.parameters["x"] for row in first.failures] == ["13"]
    assert "ZeroDivisionError" in first.failures[0].error
    assert first.rows[0].strategy[0]["actions"]["heads"]["exact"] == "2/15"
    rules.with_name("log").unlink()
    second = run([12.0, 13, "28/2", 15])
    assert second.skipped == 2 and second.rows[:3] == first.rows
    assert sorted(rules.with_name("log").read_text().split()) == ["13", "15"]
    assert len(rules.with_name(name).read_text().splitlines()) == 4 + name.endswith("csv")


def test_text_stays_text_in_csv(rules, threads):
    path = rules.with_name("grid.csv")
    solvers.grid(load_rules(rules), {"status": [-1]}, path, executor=threads)
    (row,) = csv.DictReader(path.open())
    assert (row["player_1"], row["player_2"]) == ("'=Ann", "Bob, Jr.")
    assert (row["parameter_status"], row["status"]) == ("-1", "ok")


@pytest.mark.parametrize("name", ["grid.csv", "grid.jsonl"])
@pytest.mark.parametrize("lost", [1, 5, 60])
def test_a_torn_last_line_costs_only_its_row(tmp_path, threads, name, lost):
    path = tmp_path / name
    first = solvers.grid(games.kuhn, {"cards": [3, 4]}, path, executor=threads)
    path.write_bytes(path.read_bytes()[:-lost])
    second = solvers.grid(games.kuhn, {"cards": [3, 4]}, path, executor=threads)
    assert second.rows == first.rows and second.skipped == (2 if lost == 1 else 1)
    assert solvers.grid(games.kuhn, {"cards": [3, 4]}, path, executor=threads).skipped == 2


def test_the_number_of_players_may_vary(tmp_path, threads):
    options = {"executor": threads, "method": "cfr", "tolerance": "1/100"}
    for _ in range(2):
        result = solvers.grid(games.kuhn, {"players": "2,3"}, tmp_path / "grid.csv", **options)
        assert [len(row.payoffs) for row in result.rows] == [2, 3]
        assert all(0 < sum(row.regrets) <= 0.01 and not row.exact for row in result.rows)
    assert result.skipped == 2


def test_a_game_of_nodes_of_any_depth_and_a_game_with_settings(threads):
    x = efg.Parameter("x", default=1)
    node = efg.leaf(1 / (1 + x))
    for _ in range(3000):
        node = efg.chance({"on": (1, node)})
    result = solvers.grid(efg.Game(["Ann"], node), {"x": "0:1:1/2"}, executor=threads)
    assert values(result) == [1, Fraction(2, 3), Fraction(1, 2)]
    result = solvers.grid(games.chemin_de_fer(model="A1"), {"decks": [1]}, executor=threads)
    assert values(result) == [Fraction(-679568, 53094899)]  # Ethier and Lee (2023)


def test_changed_rules_are_refused_only_if_they_change_a_finished_game(rules, threads):
    path = rules.with_name("grid.jsonl")

    def run(stakes):
        rules.with_name("stakes_of_pennies.py").write_text(stakes)
        sys.modules.pop("stakes_of_pennies", None)
        return solvers.grid(load_rules(rules), {"x": "12:14"}, path, executor=threads)

    assert len(run(STAKES).failures) == 1
    mended = run("def stake(x): return x")
    assert mended.skipped == 2 and not mended.failures
    before = path.read_bytes()
    with pytest.raises(efg.InputError, match="different game: it differs at x=14"):
        run("def stake(x): return min(x, 13)")
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("game", "options", "change", "message"),
    [
        (games.kuhn, {"exact": False}, str, "other options"),
        (games.kuhn, {"settings": {"players": 3}}, str, "different game"),
        (games.kuhn, {}, lambda text: text.replace('"version": 1', '"version": 2'), "version 2"),
        (games.kuhn, {}, lambda text: text + "oops\n" + text, "damaged after row 1"),
        (games.kuhn, {}, lambda text: "my notes", "not a grid's file"),
        (games.kuhn, {}, lambda text: '{"version": 7}\n', "not a grid's file"),
    ],
)
def test_another_file_is_refused_and_kept(tmp_path, threads, game, options, change, message):
    path = tmp_path / "grid.jsonl"
    solvers.grid(games.kuhn, {"cards": [3]}, path, executor=threads)
    path.write_text(before := change(path.read_text()))
    with pytest.raises(efg.InputError, match=message):
        solvers.grid(game, {"cards": [3]}, path, executor=threads, **options)
    assert path.read_text() == before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--over suits=1:2", 'no parameter "suits"'),
        ("--over cards=5:3", "do not lead"),
        ("--over cards=3:5:0", "do not lead"),
        ("--over cards=3:x", "not a number"),
        ("--over cards=3,,4", "START:STOP:STEP"),
        ("--over cards=3:1e30", "more than 1,000,000"),
        ("--over cards=3 -p cards=4", "both fixed and varied"),
        ("--over cards=3 --method magic", 'no method "magic"'),
        ("--over cards=3 --tolerance -1", "negative"),
        ("--over cards=3 --workers 0", "positive"),
        ("--over cards=3 --workers 1 --scheduler x", "only one"),
        ("--over cards=3 --time-per-point 0", "positive"),
        ("--over cards=3 -o grid.txt", ".csv or .jsonl"),
        ("--over cards=3 -o missing/grid.csv", "Cannot write"),
    ],
)
def test_bad_input(cli, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    result = cli("grid", "kuhn", "-o", "grid.csv", *words.split())
    assert result.exit_code == 2 and message in result.stderr
    assert not list(tmp_path.iterdir())


def test_a_slow_point_is_given_up(threads):
    result = solvers.grid(games.leduc, {"ranks": [30]}, executor=threads, time_per_point=0.05)
    assert result.rows[0].status == "stopped" and "time limit" in result.rows[0].error


def test_killed_workers_lose_nothing(cli, rules):
    rules.with_name("die-once-2").touch()
    rules.with_name("die-3").touch()
    path = rules.with_name("grid.jsonl")
    result = cli("grid", rules, "--over", "x=1:5", "-o", path, "--workers", 2)
    assert result.exit_code == 3 and "4 of 5 points solved" in result.stdout
    rows = {int(row["parameters"]["x"]): row for row in lines(path)}
    assert "worker died" in rows.pop(3)["error"]
    assert {x: Fraction(row["payoffs"][0]["exact"]) for x, row in rows.items()} == {
        x: value(x) for x in (1, 2, 4, 5)
    }


@pytest.mark.slow
def test_a_broken_executor_stops_the_grid_and_keeps_its_rows(rules):
    rules.with_name("die-2").touch()
    path = rules.with_name("grid.jsonl")
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as executor:
        result = solvers.grid(load_rules(rules), {"x": "1:3"}, path, executor=executor)
    assert "takes no more work" in result.stopped
    assert [row["status"] for row in lines(path)] == ["ok"]


@pytest.mark.parametrize(
    ("sign", "status"),
    [(signal.SIGINT, 3), pytest.param(signal.SIGKILL, -9, marks=pytest.mark.slow)],
)
def test_a_stopped_command_has_written_its_rows_and_leaves_no_worker(cli, rules, sign, status):
    path, gate = rules.with_name("grid.jsonl"), rules.with_name("wait-3")
    gate.touch()
    words = ["grid", str(rules), "--over", "x=1:3", "-o", str(path), "--workers", "1", "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "efg_cli", *words],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            until(lambda: path.exists() and path.read_text().count("\n") == 2)
            assert "Another grid" in cli(*words).stderr
        finally:
            process.send_signal(sign)
        # The workers hold the pipe too, so it ends only when they have.
        printed, _ = process.communicate(timeout=60)
    assert process.returncode == status and b"building" not in printed
    gate.unlink()
    again = json.loads(cli(*words).stdout)
    assert again["skipped"] == 2 and len(again["rows"]) == 3


@pytest.fixture
def cluster():
    """A scheduler and two worker processes on loopback."""
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as running:
        yield running


def test_dask_survives_a_killed_worker_and_needs_no_files(cli, rules, cluster):
    path = rules.with_name("grid.jsonl")
    rules.with_name("die-once-3").touch()
    address = cluster.scheduler_address
    result = cli("grid", rules, "--over", "x=1:6", "-o", path, "--scheduler", address)
    assert result.exit_code == 0 and not rules.with_name("die-once-3").exists()
    found = sorted(Fraction(row["payoffs"][0]["exact"]) for row in lines(path))
    assert found == [value(x) for x in range(1, 7)]
    game = load_rules(rules)
    for file in rules.parent.glob("*.py"):
        os.remove(file)
    assert values(solvers.grid(game, {"x": [7]}, scheduler=address)) == [value(7)]


@pytest.mark.slow
def test_a_cluster_without_workers_and_one_that_is_gone(cluster, monkeypatch):
    monkeypatch.setattr(pools, "DESERTED_SECONDS", 1)
    monkeypatch.setattr(pools, "CONNECT_SECONDS", 1)
    address = cluster.scheduler_address
    cluster.scale(0)
    until(lambda: not cluster.scheduler.workers)
    assert "no workers" in solvers.grid(games.kuhn, {"cards": [3]}, scheduler=address).stopped
    cluster.close()
    with pytest.raises(efg.InputError, match="No Dask scheduler"):
        solvers.grid(games.kuhn, {"cards": [3]}, scheduler=address)
