import json
import os
import pty
import select
import signal
import subprocess
import sys

import pytest

RULES = """
import efg
print("loading")

@efg.game(players=["Ann"])
def first(play, prize=1):
    return prize * play.choose("Ann", [1, 2], label="\\x1b[31mpick")
"""


def test_the_main_job(cli):
    result = cli("solve", "chemin-de-fer")
    assert result.exit_code == 0
    for expected in (
        "-73356216203119/5712649844821920 ≈ -0.01284101392",
        "every regret is exactly 0",
        "draw with 35003/74880",
        "draw with 18885571/36781056",
        "* 6/-: 06 M  15 S  24 S  33 S  79 S  88 D",
    ):
        assert expected in result.stdout
    assert len(result.stdout.splitlines()) < 40


def test_solve_as_json(cli):
    data = json.loads(cli("solve", "kuhn", "--json").stdout)
    assert (data["method"], data["exact"], data["complete"]) == ("lp", True, False)
    (equilibrium,) = data["equilibria"]
    assert equilibrium["payoffs"][0] == {"exact": "-1/18", "float": -1 / 18}
    assert [row["player"] for row in equilibrium["strategy"]] == ["Player 1"] * 6 + ["Player 2"] * 6
    assert list(equilibrium["strategy"][0]["actions"]) == ["pass", "bet"]
    floats = json.loads(cli("solve", "kuhn", "--float", "--json").stdout)
    assert (floats["exact"], floats["equilibria"][0]["payoffs"][0]["exact"]) == (False, None)


def test_list_and_info(cli):
    assert len(json.loads(cli("list", "--json").stdout)["games"]) == 6
    assert "theta=1/2" in cli("list").stdout
    data = json.loads(cli("info", "kuhn", "-p", "players=3", "--json").stdout)
    assert (data["infosets"], data["perfect_recall"]) == ([16, 16, 16], True)
    assert "81        100       256" in cli("info", "three-person-poker").stdout


def test_a_users_rules_file(cli, tmp_path):
    path = tmp_path / "rules.py"
    path.write_text(RULES)
    data = json.loads(cli("solve", path, "-p", "prize=5%", "--json").stdout)
    assert data["equilibria"][0]["payoffs"][0]["exact"] == "1/10"
    assert "\\x1b[31mpick" in cli("solve", path).stdout

    path.write_text(RULES + RULES.replace("first", "second"))
    assert '"first", "second"; pick one' in cli("solve", path).stderr
    assert cli("solve", f"{path}:second").exit_code == 0
    assert 'no game "third"' in cli("solve", f"{path}:third").stderr

    path.write_text("import efg\n1/0\n")
    assert "line 2: ZeroDivisionError" in cli("solve", path).stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve nothing", '"chemin-de-fer"'),
        ("solve missing.py", "no file missing.py"),
        ("solve kuhn -p players", "NAME=VALUE"),
        ("solve kuhn -p seats=2", 'no parameter "seats"'),
        ("solve kuhn -p players=two", '"two" is not a number'),
        ("solve kuhn -p players=2 -p players=3", "given twice"),
        ("solve kuhn -p players=3 -p cards=2", "deck is empty"),
        ("solve banque -p theta=1", "> 0 and < 1"),
        ("solve kuhn --method magic", 'use one of "lp"'),
        ("solve kuhn -p players=3 --method lp", 'has 3. These do: "barrier"'),
        ("solve kuhn --method lp --tolerance 0.1", 'for the method "cfr"'),
        ("solve kuhn --all --float", "--all cannot be used with --float"),
        ("solve kuhn --team 1 --pure", "--team cannot be used with --pure"),
        ("solve kuhn --coordination independent", "needs --team"),
        ("solve kuhn --time-limit 0", "positive number"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(cli, words, cause):
    result = cli(*words.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_a_time_limit_exits_with_3(cli):
    result = cli("solve", "liars-dice", "--time-limit", "0.05")
    assert result.exit_code == 3
    assert "time limit" in result.stderr


def test_progress_shows_on_a_terminal_and_ctrl_c_stops():
    terminal, stderr = pty.openpty()
    command = [sys.executable, "-m", "efg_cli", "info", "liars-dice", "-p", "sides=8"]
    process = subprocess.Popen(
        command,
        stderr=stderr,
        # A test run in the background would otherwise pass on that Ctrl-C is ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        seen = b""
        for expected in (b"building the tree", b"Interrupted"):
            while expected not in seen:
                assert select.select([terminal], [], [], 120)[0]
                seen += os.read(terminal, 4096)
            if b"Interrupted" not in seen:
                process.send_signal(signal.SIGINT)
        assert process.wait(120) == 3
    finally:
        process.kill()
