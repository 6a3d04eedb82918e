import json
from itertools import combinations

import matplotlib
import pytest

import efg
import games
import solvers
from efg.drawing.scene import Dot, Line, Text
from efg.drawing.tree import split_history
from tests.efg.drawing.samples import IMAGE, PLAYERS, TEX, driver, hostile, texts
from tests.support import catalogue, random_game, random_profile


def shapes(picture, kind):
    return [shape for shape in picture.shapes if isinstance(shape, kind)]


def labels(picture):
    return [text.text for text in shapes(picture, Text)]


def links(picture):
    return [line for line in shapes(picture, Line) if line.dashes == (3, 2.5)]


def test_kuhn_shows_every_node_set_probability_and_payoff():
    game = catalogue("kuhn")
    picture = efg.draw(game)
    assert picture.notes == ()
    assert len(shapes(picture, Dot)) == game.root.size
    assert len(links(picture)) == len(game.infosets()) == 12
    shown = labels(picture)
    assert shown.count("Player 2: 1 bet") == 2
    assert shown.count("0 (1/3)") == 1
    assert shown.count("−2") == shown.count("2") == 12


def test_a_profile_goes_on_the_edges():
    game = catalogue("three-person-poker")
    profile = efg.Profile(game, {"α": "(21 - sqrt(321))/10", "δ": 0, "ζ": "1/4"})
    picture = efg.draw(game, profile=profile, history=["High", "Low", "Low"])
    assert {"B (α ≈ 0.308)", "P (≈0.692)", "B (ζ = 1/4)", "P (3/4)", "B (δ)"} <= {*labels(picture)}
    assert sum(line.dashes == (0.8, 1.8) for line in shapes(picture, Line)) == 1


@pytest.mark.parametrize("seed", range(12))
def test_labels_never_overlap_and_links_touch_only_their_set(seed):
    game = random_game(seed, players=1 + seed % 3, branches=(1, 2, 2, 3))
    picture = efg.draw(game, profile=random_profile(game, seed) if seed % 2 else None)
    for one, other in combinations(shapes(picture, Text), 2):
        beside = one.span[1] <= other.span[0] or other.span[1] <= one.span[0]
        assert beside or abs(one.at[1] - other.at[1]) >= 8, (one, other)
    for text in shapes(picture, Text):
        assert 0 <= text.span[0] <= text.span[1] <= picture.width
    for (x, top), (_, bottom) in (line.points for line in links(picture) if len(line.points) == 2):
        met = [d for d in shapes(picture, Dot) if d.at[0] == x and top <= d.at[1] <= bottom]
        assert len(met) == 2
    assert len(links(picture)) == game.root.decisions - len(game.infosets())


def test_a_set_at_two_depths_gets_one_column():
    def guess():
        return efg.decision("Bob", "guess", {"l": efg.leaf(1, 0), "r": efg.leaf(0, 1)})

    wait = efg.decision("Ann", "again", {"on": guess(), "off": efg.leaf(0, 0)})
    game = efg.Game(["Ann", "Bob"], efg.decision("Ann", "start", {"now": guess(), "wait": wait}))
    [link] = links(efg.draw(game))
    assert len({x for x, _ in link.points}) == 1


def test_imperfect_recall_and_trivial_games_draw():
    assert len(links(efg.draw(driver()))) == 1
    assert "7" in texts(efg.draw(efg.Game(["Ann"], efg.leaf(7))))


def test_symbols_and_extreme_payoffs():
    game = games.three_person_poker.symbolic("a", "b")
    assert "2a + 2b" in labels(efg.draw(game, history=["High", "Low", "Low"]))
    extreme = efg.Game(["Ann", "Bob"], efg.leaf(10**400, "-1e-400"))
    assert {"≈1.000e+400", "≈−1e−400"} <= {*labels(efg.draw(extreme))}


def test_a_cut_tree_says_so():
    game = catalogue("kuhn")
    cut = efg.draw(game, depth=2)
    assert cut.notes == ("Cut at depth 2: 10 of 58 nodes shown.",)
    assert cut.notes[0] in texts(cut)
    assert labels(cut).count("… 8 more nodes") == 6
    assert "after [0, 1]" in efg.draw(game, history=[0, 1]).notes[0]


def test_huge_trees_are_cut_to_a_page_or_refused():
    deep = efg.leaf(0)
    for _ in range(3000):
        deep = efg.chance({"a": ("1/2", deep), "b": ("1/2", deep)})
    game = efg.Game(["Ann"], deep)
    assert efg.draw(game).notes[0].startswith("Cut at depth 7")
    with pytest.raises(efg.LimitError, match="depth up to 8"):
        efg.draw(game, depth=20)
    wide = efg.Game(["Ann"], efg.decision("Ann", "", {n: efg.leaf(n) for n in range(900)}))
    assert "after 128 branches" in efg.draw(wide).notes[0]


def test_labels_stay_text_whatever_the_user_told_matplotlib():
    with matplotlib.rc_context({"text.usetex": True}):
        shown = texts(efg.draw(hostile()))
    assert {TEX, IMAGE, PLAYERS[1], "<!--", r"\x00\n", "&amp;"} <= set(shown)
    assert r"\input" not in efg.draw(hostile()).tikz()


@pytest.mark.parametrize(
    ("suffix", "start"),
    [
        ("svg", b"<svg"),
        ("PNG", b"\x89PNG"),
        ("pdf", b"%PDF"),
        ("tex", rb"\documentclass"),
        ("tikz", rb"\begin{tikzpicture}"),
    ],
)
def test_each_format_is_written_the_same_every_time(suffix, start, tmp_path):
    files = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for file in files:
        efg.draw(hostile(), file, depth=2)
    assert files[0].read_bytes().startswith(start)
    assert files[0].read_bytes() == files[1].read_bytes()


def test_missing_glyphs_warn_once(tmp_path):
    game = efg.Game(["\U00013000\U00013001"], efg.leaf(1))
    with pytest.warns(UserWarning, match="not in the font") as caught:
        efg.draw(game, tmp_path / "tree.png")
    assert len(caught) == 1


def test_histories_may_hold_commas():
    inner = efg.decision("Ann", "b", {"(1,2)": efg.leaf(1), "x": efg.leaf(2)})
    game = efg.Game(["Ann"], efg.decision("Ann", "a", {"1": inner, "1,x": efg.leaf(3)}))
    assert split_history(game, ["1, (1,2)"]) == ["1", "(1,2)"]
    assert split_history(game, ["1,x"]) == ["1,x"]
    assert split_history(game, ["1", "x"]) == ["1", "x"]


def test_the_command_draws_a_saved_profile(cli, tmp_path):
    saved, file = tmp_path / "kuhn.json", tmp_path / "kuhn.svg"
    saved.write_text(json.dumps(solvers.solve(catalogue("kuhn")).to_json()))
    result = cli("draw", "kuhn", "--profile", saved, "--history", "1,0", "-o", file, "--json")
    assert "after [1, 0]" in json.loads(result.stdout)["notes"][0]
    assert ">bet (1/3)<" in file.read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-o tree.jpg", "must end in"),
        ("-o nowhere/tree.svg", "no folder"),
        ("-o tree.svg --depth 0", "depth must be"),
        ("-o tree.svg --history 0,0", 'no "0" after [0]'),
        ("-o tree.svg --kind pie", 'no kind "pie"'),
        ("-o tree.svg --kind strategy --depth 2", "--depth does not apply"),
        ("-o tree.svg --kind table", '".md"'),
        ("-o tree.svg --equilibrium --profile x.json", "not both"),
    ],
)
def test_bad_input_keeps_the_old_file(words, message, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tree.svg").write_text("old")
    result = cli("draw", "kuhn", *words.split())
    assert result.exit_code == 2
    assert message in result.stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_profile_of_another_game_is_refused():
    with pytest.raises(efg.InputError, match="other information sets"):
        efg.draw(catalogue("kuhn"), profile=efg.Profile(driver()))
