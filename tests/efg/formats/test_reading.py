import random
import re
import time
import warnings
from fractions import Fraction as F

import pytest

import efg
import solvers
from efg.formats import efg_reader, files
from tests.efg.formats.shapes import shape
from tests.support import INPUTS

HEADER = 'EFG 2 R "" { "Ann" "Bob" }\n'
PLAIN = """EFG 2 R "Cœur" { "Zoë" "Bob" }
c "" 1 "" { "a" 1/4 "b" 3/4 } 0
p "" 1 1 "é" { "x" "y" } 0
t "" 1 "win" { 1, -1 }
t "" 2 "" { 1/2, 0 }
p "" 1 1 "é" { "x" "y" } 0
t "" 2 "" { 1/2, 0 }
t "" 1 "win" { 1, -1 }
"""
PAYOFF_FORM = 'NFG 1 R "" { "Ann" "Bob" } { 2 3 }\n1 -1 2 -2 3 -3 4 -4 0 0 1 -1\n'
OUTCOME_FORM = """NFG 1 D "" { "Ann" "Bob" }
{ { "1" "2" } { "" "" "" } }
"a comment"
{ { "a" 1, -1 } { "" 2.0, -2 } { 3 -3 } { "a" 8/2, -4e0 } }
1 2 3 4 0 1
"""


@pytest.fixture
def read(tmp_path):
    def read(content, name="game.efg"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return efg.read(path)

    return read


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("inner-outcome", F(1, 2)),
        ("chance-below-root", F(1, 2)),
        ("tiny-payoffs", F(-1, 7 * 10**12)),
        ("duplicate-row", 0),
        ("windows-labels", 4),
    ],
)
def test_values(name, value):
    assert solvers.solve(efg.read(INPUTS / f"{name}.efg")).payoffs[0] == value


def test_rounded_thirds_come_with_a_note(cli):
    result = cli("solve", INPUTS / "rounded-thirds.efg")
    assert "7/6" in result.stdout
    assert "line 2" in result.stderr and "1/3, 1/3, 1/3" in result.stderr


def test_labels_stay_distinct():
    (infoset,) = efg.read(INPUTS / "windows-labels.efg").infosets()
    assert (infoset.label, infoset.actions) == ('K♠ "high"', ("x", "x #2", "x_1"))


def test_made_up_labels_avoid_real_ones(read):
    game = read(
        'EFG 2 R "" { "" "A" "A" } p "" 1 2 "" { "x" "x" "x #2" "" } 0 t "" 0 t "" 0'
        ' p "" 1 5 "2" { "4" } 0 t "" 0 p "" 1 6 "2" { "4" } 0 t "" 0'
    )
    assert game.players == ("Player 1", "A", "A #2")
    assert game.root.actions == ("x", "x #3", "x #2", "4")
    assert [s.label for s in game.infosets()] == ["2 #2", "2", "2 #3"]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("bad-unclosed-quote", "line 4: a quote"),
        ("bad-probabilities", "line 2: the probabilities sum to 9/10"),
        ("bad-truncated", 'ends where the subtree of action "b" should be'),
        ("absent-minded", 'set "exit" holds the nodes at the root and after [stay]'),
        ("no-such-file", "There is no file"),
    ],
)
def test_refusals_on_the_command_line(cli, name, words):
    result = cli("solve", INPUTS / f"{name}.efg")
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(PLAIN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", " ", "\n\n\t")),
        PLAIN.replace(" R ", " D ") + "\x1a",
        PLAIN.replace("{ ", "{").replace(" }", "}").replace(", ", ","),
        PLAIN.replace(" ", "\u00a0"),
        PLAIN.replace('"Bob" }', '"Bob" } "two lines, \\"quoted\\",\np # and { more"'),
        "# it's \"mine\n" + PLAIN.replace(" 0\n", ' 0 // "a\n/* t "" 0\n */'),
        PLAIN.replace('t ""', 't "a {node}\non two lines"'),
        "\n".join([*PLAIN.splitlines()[:5], 'p "" 1 1 0', 't "" 2', 't "" 1']),
        "\n".join([*PLAIN.splitlines()[:5], 'p "" 1 1 "é" 0', "t 2 { .5 0 }", 't "" 1 "win"']),
        f'<?xml version="1.0"?>\n<game><efgfile>{PLAIN.replace("é", "&#233;")}</efgfile></game>',
    ],
    ids=lambda content: "",
)
def test_spellings_of_one_game(read, content):
    with warnings.catch_warnings(action="error"):
        assert shape(read(content, "GAME.EFG")) == shape(read(PLAIN))


def test_windows_1252_comes_with_a_note(read):
    with pytest.warns(UserWarning, match="Windows-1252"):
        game = read(PLAIN.encode("cp1252"))
    assert (game.title, shape(game)) == ("Cœur", shape(read(PLAIN)))


@pytest.mark.parametrize(
    ("spelling", "value"),
    [
        *[("0.1", F(1, 10)), ("-.5", F(-1, 2)), ("5.", 5), ("+2", 2), ("007", 7), ("-0.25", -0.25)],
        *[("1E-3", F(1, 1000)), ("-6/4", F(-3, 2)), ("−2", -2), ("1e400", 10**400)],
        ("0.3333333333333333", F(3333333333333333, 10**16)),
        pytest.param("1" + "0" * 5000, 10**5000, id="long"),
    ],
)
def test_numbers_are_exact(read, spelling, value):
    assert read(f'{HEADER}t "" 1 "" {{ {spelling} 0 }}').root.payoffs == (value, 0)


def lottery(spellings):
    words = spellings.split()
    branches = " ".join(f'"" {word}' for word in words)
    return f'{HEADER}c "" 1 "" {{ {branches} }} 0\n' + 't "" 0\n' * len(words)


@pytest.mark.parametrize(
    ("spellings", "meant"),
    [
        ("0.33 0.33 0.33", "1/3 1/3 1/3"),
        ("0.333333 0.666666", "1/3 2/3"),
        ("0.1 0.3 0.166667 0.166667 0.266667 0", "1/10 3/10 1/6 1/6 4/15 0"),
        ("1/3 0.6667", "1/3 2/3"),
        ("0.0192308 0.980769", "1/52 51/52"),
        ("0.30000000000000004 0.7", "3/10 7/10"),
        ("0.3333333432674408 0.6666666865348816", "1/3 2/3"),
        ("3.333e-1 3.333e-1 3.333e-1", "1/3 1/3 1/3"),
    ],
)
def test_rounding_is_undone(read, spellings, meant):
    with pytest.warns(UserWarning, match="rounding"):
        assert read(lottery(spellings)).root.probabilities == tuple(map(F, meant.split()))


def test_rounding_of_arbitrary_probabilities(read):
    spellings = "0.123457 0.314159 0.562383"
    with pytest.warns(UserWarning, match="rounding"):
        found = read(lottery(spellings)).root.probabilities
    assert sum(found) == 1
    assert all(abs(p - F(s)) <= 1e-6 for p, s in zip(found, spellings.split(), strict=True))


def test_decimals_that_sum_to_one_are_left_alone(read):
    assert read(lottery("0.333 0.667")).root.probabilities == (F(333, 1000), F(667, 1000))


@pytest.mark.parametrize(
    "spellings", ["0.3 0.3 0.3", "0.50 0.49", "1/3 1/3 33/100", "0.333333 0.666", "1.5 -0.5", "0 0"]
)
def test_mistakes_are_not_rounding(read, spellings):
    with pytest.raises(efg.InputError, match="line 2: the probabilities"):
        read(lottery(spellings))


def test_inner_outcomes_add_up(read):
    game = read(HEADER + 'c "" 1 "" {"a" 1} 1 "" {1 2}\np "" 1 1 "" {"x" "y"} 1\nt "" 0\nt "" 1')
    assert [game.node(["a", action]).payoffs for action in "xy"] == [(2, 4), (3, 6)]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "line 1: the file ends where the header"),
        ("hello", "line 1: expected the header"),
        (b"PK\x03\x04\0\0\xff", "not text"),
        (PLAIN.encode("utf-16")[:-1], "not valid UTF-16"),
        (PLAIN.replace("EFG 2", "EFG 3"), "version 2"),
        ('EFG 2 R "" { }\nt "" 0', "1 to 1,000 players"),
        ("EFG 2 R “Title” { “A” }", "straight quotes"),
        (HEADER, "ends where the tree should be"),
        (PLAIN + 't "" 0\n', "line 9: the tree is complete"),
        (PLAIN + "/* t", "line 9: a comment"),
        (PLAIN.replace('"win" { 1', '"win { 1', 1), "line 4: a quote"),
        (PLAIN.replace('"y" }', '"y }', 1), "line 3: a quote"),
        (PLAIN.replace('"y" }', '"y"', 1), "line 3: .* is not of the form p"),
        (PLAIN.replace('"y"', "y", 1), "line 3: each action needs a quoted label"),
        (PLAIN.replace(" 3/4", ""), "line 2: .* and a probability"),
        (PLAIN.replace('"x" "y"', "", 1), "line 3: a move needs at least one action"),
        (PLAIN.replace('"y"', '"z"', 1), 'line 6: Zoë\'s set 1 has .* "z" on line 3'),
        (PLAIN.replace('p "" 1', 'p "" 3'), "line 3: there is no player 3"),
        (PLAIN.replace("1, -1", "1", 1), "line 4: outcome 1 has 1 payoff"),
        (PLAIN.replace("1, -1", "1,5 -1", 1), "line 4: outcome 1 has 3 payoff"),
        (PLAIN.replace("1, -1", "2, -1", 1), "line 8: outcome 1 pays 1, -1 here but 2, -1"),
        (PLAIN.replace("1/2", "nan"), 'line 5: "nan" is not a number'),
        (PLAIN.replace("1/2", "1/0"), "line 5: .* divides by zero"),
        (PLAIN.replace("1/2", "1e999999999"), "line 5: The exponent"),
        (PLAIN.replace("1/2", "1" * 100_001), "line 5: .* the limit is 100,000"),
        (HEADER + 'p "" 1 1 0\n', "line 2: Ann's set 1 is used without its actions"),
        (HEADER + 't "" 4\n', "line 2: outcome 4 is used without its payoffs"),
        (
            HEADER + 'c "" 1 "" {"a" 1 "b" 0} 0\nc "" 1 "" {"a" 0 "b" 1} 0',
            "line 3: chance's set 1 has the probabilities 0, 1",
        ),
        (PAYOFF_FORM + "7", "line 3: the table is complete"),
        (PAYOFF_FORM[:-4], "line 2: the file ends after 11 of the table's 12"),
        (PAYOFF_FORM.replace("{ 2 3 }", "{ 2 }"), "player 2's strategies"),
        (PAYOFF_FORM.replace("{ 2 3 }", "{ 2 0 }"), "at least one strategy"),
        (PAYOFF_FORM.replace("{ 2 3 }", "{ 9999999999 2 }"), "limit of 10,000,000 nodes"),
        (OUTCOME_FORM.replace("4 0 1", "5 0 1"), "line 5: `5` is not an outcome's number"),
        (OUTCOME_FORM.replace("3 -3", "3"), "line 4: expected 2 payoff"),
    ],
    ids=lambda value: "",
)
def test_broken_files_name_the_line_and_the_cause(read, content, words):
    with pytest.raises(efg.InputError, match=words):
        read(content)


def test_limits_on_size(read, monkeypatch):
    monkeypatch.setattr(efg_reader, "MAX_NODES", 10_000)
    with pytest.raises(efg.InputError, match="limit of 10,000 nodes"):
        read(lottery("1" + " 0" * 20_000))
    monkeypatch.setattr(files, "MAX_BYTES", 100)
    with pytest.raises(efg.InputError, match="limit of 100 bytes"):
        read(PLAIN)


def test_both_forms_of_nfg(read):
    game = read(PAYOFF_FORM, "a.nfg")
    assert efg.normal_form(game).payoffs[..., 0].tolist() == [[1, 3, 0], [2, 4, 1]]
    assert shape(read(OUTCOME_FORM, "b.NFG")) == shape(game)


def test_three_player_nfg_turns_the_first_player_fastest(read):
    cells = " ".join(f"{n} 0 0" for n in range(12))
    game = read('NFG 1 R "" { "A" "B" "C" } { 2 3 2 }\n' + cells)
    assert [game.node(h).payoffs[0] for h in ("211", "121", "112", "232")] == [1, 2, 6, 11]


def test_a_tree_100_000_moves_deep(read, tmp_path):
    rounds = (f'p "" {n % 2 + 1} {n + 1} "" {{ "stop" "go" }} 0\nt "" 0\n' for n in range(100_000))
    game = read(HEADER + "".join(rounds) + 't "" 1 "" { 1 -1 }')
    assert game.node(["go"] * 100_000).payoffs == (1, -1)
    efg.write(game, tmp_path / "copy.efg")
    assert (tmp_path / "copy.efg").read_text().count('\np ""') == 100_000


PIECES = [*'"{}\\,/.-e#\n 019cpt\0é', "/*", '""', "1e9999", "9" * 30, "<efgfile>", "&#x0;"]


def mutate(data, dice):
    pieces = re.split(rb"(\s)", data) if dice.random() < 0.6 else [bytes([b]) for b in data]
    for _ in range(dice.randint(1, 3)):
        at, new = dice.randrange(len(pieces)), dice.choice(PIECES).encode()
        options = [b"", new, new + pieces[at], dice.choice(pieces), dice.randbytes(1)]
        pieces[at] = dice.choice(options)
    return b"".join(pieces[: dice.randrange(len(pieces))] if dice.random() < 0.1 else pieces)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("rounds", [1000, pytest.param(10_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("suffix", ["efg", "nfg"])
def test_mutations_give_a_game_or_our_error(read, suffix, rounds):
    trees = [PLAIN.encode(), *(path.read_bytes() for path in sorted(INPUTS.glob("*.efg")))]
    seeds = trees if suffix == "efg" else [PAYOFF_FORM.encode(), OUTCOME_FORM.encode()]
    dice, games = random.Random(rounds), 0
    for _ in range(rounds):
        data, started = mutate(dice.choice(seeds), dice), time.process_time()
        try:
            game = read(data)
            assert len(efg.Profile(game).payoffs()) == len(game.players)
            games += 1
        except efg.InputError as error:
            assert re.search(r", line \d+: |UTF-16", str(error)), data
        assert time.process_time() - started < 2, data
    assert rounds / 50 < games < rounds / 2
