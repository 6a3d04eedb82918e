"""Functions that take a game also take uncalled rules, and refuse anything else clearly."""

import pytest

import efg
import games

USES = {
    "draw": lambda game, _: efg.draw(game).title,
    "graph": lambda game, _: list(efg.graph(game)),
    "normal_form": lambda game, _: efg.normal_form(game).strategies,
    "read_profiles": lambda game, _: efg.read_profiles(game, "NE" + ",1,0" * 12),
    "write": lambda game, path: efg.write(game, path) or path.read_text(),
}


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_rules_are_built_at_their_defaults(use, tmp_path):
    assert use(games.kuhn, tmp_path / "a.efg") == use(games.kuhn(), tmp_path / "b.efg")


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_what_is_no_game_is_refused(use, tmp_path):
    with pytest.raises(efg.InputError, match=r"Expected a game.*not str"):
        use("kuhn", tmp_path / "a.efg")
