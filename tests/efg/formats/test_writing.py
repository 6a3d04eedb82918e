import json
import os
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import efg
import solvers
from efg.formats.files import write_file
from tests.efg.formats.shapes import shape
from tests.support import INPUTS, catalogue, random_game

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copies")

    def copy(game, suffix=".efg", **options):
        efg.write(game, folder / f"game{suffix}", **options)
        assert (folder / f"game{suffix}").read_bytes().isascii()
        return efg.read(folder / f"game{suffix}")

    return copy


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(1, 4), st.lists(st.fractions(), min_size=1))
def test_writing_then_reading_changes_nothing(copy, seed, players, payoffs):
    game = random_game(seed, players, payoffs=payoffs)
    again = copy(game)
    assert (again.title, shape(again)) == (game.title, shape(game))


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(1, 3))
def test_nfg_holds_the_reduced_normal_form(copy, seed, players):
    game = random_game(seed, players, depth=3)
    again = copy(game, ".nfg")
    assert efg.normal_form(again).payoffs.tolist() == efg.normal_form(game).payoffs.tolist()
    assert shape(copy(again, ".NFG")) == shape(again)


@given(st.lists(st.text("aeéα\"\\' #2\n♠s王", max_size=4), min_size=1, max_size=6, unique=True))
def test_any_labels_stay_distinct(copy, labels):
    ends = {label: efg.leaf([n] * len(labels)) for n, label in enumerate(labels)}
    moves = {label: efg.decision(labels[0], label, ends) for label in labels}
    again = copy(efg.Game(labels, efg.decision(labels[-1], "first", moves)))
    assert len(again.players) == len(again.infosets()) - 1 == len(labels)
    for old, new in zip(labels, again.root.actions, strict=True):
        assert new == old or not old.isalpha() or not old.isascii()


def test_very_many_sets_have_their_labels_in_the_comment(tmp_path):
    moves = {n: efg.decision("Bob", f"after {n}", {"on": efg.leaf(n, 0)}) for n in range(2001)}
    game = efg.Game(["Ann", "Bob"], efg.decision("Ann", "first", moves))
    efg.write(game, path := tmp_path / "wide.efg")
    assert 'p "" 2 2001 "" {' in path.read_text()
    assert shape(efg.read(path)) == shape(game)


def test_respelling_is_readable_and_noted(copy):
    labels = ["é", "e", "α", "K♠", '"a"', "王"]
    game = efg.Game(["Chance"], efg.decision("Chance", "s", dict.fromkeys(labels, efg.leaf(0))))
    with pytest.warns(UserWarning, match="respelled"):
        again = copy(game)
    assert again.players == ("Chance #2",)
    assert again.root.actions == ("e #2", "e", "alpha", "Ks", "'a'", "U+738B")


def test_long_fractions_are_exact_unless_decimals_are_asked_for(copy):
    tiny = F(1, 3**80)
    ends = {"a": (tiny, efg.leaf(tiny)), "b": (F(1, 3), efg.leaf(F(1, 3)))}
    game = efg.Game(["Ann"], efg.chance(ends | {"c": (F(2, 3) - tiny, efg.leaf(10**30))}))
    with pytest.warns(UserWarning, match="OpenSpiel cannot read .* --decimals"):
        assert shape(copy(game)) == shape(game)
    with pytest.warns(UserWarning, match="rounded to 17 digits") as notes:
        root = copy(game, decimals=True).root
    assert len(notes) == 1
    assert abs(root.probabilities[0] / tiny - 1) < 1e-16
    assert [leaf.payoffs[0] for leaf in root.children] == [root.probabilities[0], F(1, 3), 10**30]


def test_export(cli, tmp_path):
    path = tmp_path / "KUHN.EFG"
    assert "58 nodes" in cli("export", "kuhn", "-o", path).stdout
    assert efg.read(path).infosets() == catalogue("kuhn").infosets()
    report = json.loads(cli("export", "kuhn", "-o", path, "--reduce", "--json").stdout)
    assert (report["format"], report["infosets"]) == ("efg", [4, 4])
    assert solvers.solve(efg.read(path)).payoffs[0] == F(-1, 18)
    assert cli("export", INPUTS / "absent-minded.efg", "-o", path).exit_code == 0
    assert shape(efg.read(path)) == shape(efg.read(INPUTS / "absent-minded.efg"))


@pytest.mark.parametrize(
    ("game", "name", "status", "words"),
    [
        ("kuhn", "game.txt", 2, 'one of ".efg", ".nfg"'),
        ("kuhn", "nowhere/game.efg", 2, "no folder"),
        ("leduc", "old.nfg", 3, "over the limit"),
        (INPUTS / "absent-minded.efg", "old.nfg", 2, "perfect recall"),
    ],
)
def test_a_failed_export_loses_nothing(cli, tmp_path, game, name, status, words):
    (tmp_path / "old.nfg").write_text("old")
    result = cli("export", game, "-o", tmp_path / name)
    assert result.exit_code == status and words in result.stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("old.nfg", "old")]


def test_an_interrupted_write_loses_nothing(tmp_path):
    def lines():
        yield "half"
        raise KeyboardInterrupt

    (tmp_path / "file").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_file(tmp_path / "file", lines())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_replacing_keeps_links_and_permissions(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o600)
    link.symlink_to(target)
    write_file(link, "né")
    assert link.is_symlink() and target.read_bytes() == "né".encode()
    assert os.stat(target).st_mode & 0o777 == 0o600


def test_from_arrays():
    game = efg.from_arrays(np.array([[0.1, -1 / 3], [0, 2]]), strategies=["ud", "lr"])
    assert game.node("ul").payoffs == (F(1, 10), F(-1, 10))
    assert game.node("ur").payoffs == (F(-1, 3), F(1, 3))
    cube = np.arange(12, dtype=np.uint8).reshape(2, 3, 2)
    table = efg.normal_form(efg.from_arrays(cube, cube * 2, cube.astype(np.float32) / 10)).payoffs
    assert table[1, 2, 0].tolist() == [10, 20, 1] and table[0, 0, 1, 2] == F(1, 10)
    assert efg.from_arrays([[10**30 + 1, 0.5, "1/3"]]).node("11").payoffs[0] == 10**30 + 1


@pytest.mark.parametrize(
    ("arrays", "options"),
    [
        ([], {}),
        ([[[1, 2]], [[1], [2]]], {}),
        ([[[1]], [[1]], [[1]]], {}),
        ([[[]]], {}),
        ([[[1, 2], [3]]], {}),
        ([[[float("nan")]]], {}),
        ([[[1]]], {"players": ["Ann"]}),
        ([[[1]]], {"strategies": [["a", "b"], ["c"]]}),
    ],
)
def test_bad_arrays(arrays, options):
    with pytest.raises(efg.InputError):
        efg.from_arrays(*arrays, **options)
