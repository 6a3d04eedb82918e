"""Values from the papers and the literature.

chemin_de_fer.json was recomputed from the rules by a separate program, and agrees with equations
(26), (54) and (55) of Ethier and Lee (2023) where they apply.
"""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import efg
import games
import solvers
from tests.support import catalogue

POINTS = json.loads((Path(__file__).parent / "chemin_de_fer.json").read_text())


@pytest.mark.parametrize("point", POINTS, ids=lambda p: f"{p['model']}-{p['decks']}-{p['alpha']}")
def test_chemin_de_fer(point):
    game = games.chemin_de_fer(model=point["model"], decks=point["decks"], alpha=point["alpha"])
    solution = solvers.solve(game)
    assert solution.exact
    assert list(map(str, solution.payoffs)) == point["payoffs"]
    draws = {
        player: {s.label: str(solution.profile[s]["draw"]) for s in game.infosets(player)}
        for player in game.players
    }
    assert draws["Player"] == point["player_draws"]
    assert {s: p for s, p in draws["Banker"].items() if "/" in p} == point["banker_mixes"]


@pytest.mark.parametrize("model", ["A2", "A3"])
def test_seeing_the_cards_is_worthless_with_replacement(model):
    solution = solvers.solve(catalogue("chemin-de-fer", model=model))
    assert solution.payoffs[0] == Fraction(-679568, 53094899)


@pytest.mark.parametrize(
    ("name", "settings", "still_open"),
    [
        ("chemin-de-fer", {"model": "A1"}, 4),
        ("chemin-de-fer", {"model": "B2"}, 18),
        ("chemin-de-fer", {}, 18),
        ("banque", {}, 68),
    ],
    ids=str,
)
def test_bankers_open_sets(name, settings, still_open):
    assert len(solvers.reduce(catalogue(name, **settings)).open_infosets("Banker")) == still_open


def test_banque_when_both_players_always_draw_on_five():
    """Ethier and Lee (2015), section 1: Banker's best response gains about 0.922104%."""
    game = catalogue("banque")
    profile = efg.Profile(game, {1: {"5": "draw"}, 2: {"5": "draw"}})
    certificate = solvers.check(game, profile)
    assert round(certificate.payoffs[2] + certificate.regrets[2], 8) == Fraction("0.00922104")


def test_three_person_poker_has_the_papers_shape():
    game = catalogue("three-person-poker")
    overview = solvers.info(game)
    assert (overview.plays, overview.pure_strategies) == (104, (81, 100, 256))
    never_declined = {dict(infoset.named)["B"] for infoset, _ in solvers.reduce(game).removed}
    assert never_declined == set("γηιλορτφψ")


def test_nash_and_shapleys_equilibrium_is_certified():
    mixing = {
        "α": "(21 - sqrt(321))/10",
        "ε": "(121 + 15*sqrt(321))/472",
        "ζ": "(397 - 21*sqrt(321))/472",
        "ξ": "(23 - sqrt(321))/8",
    }
    pure = dict.fromkeys("γηιλορτφψν", 1) | dict.fromkeys("βδθκμπσυχω", 0)
    game = catalogue("three-person-poker")
    certificate = solvers.check(game, efg.Profile(game, pure | mixing))
    assert certificate.is_equilibrium
    assert certificate.payoffs[1] == efg.number("(16 - sqrt(321))/40")


@pytest.mark.parametrize(
    ("name", "settings", "value"),
    [
        ("kuhn", {}, "-1/18"),
        ("leduc", {}, "-1454920850547486749701863871533/16995463438839962469905132501930"),
        ("liars-dice", {"sides": 4}, "1/16"),
        pytest.param("liars-dice", {}, "-7/258", marks=pytest.mark.slow),
    ],
    ids=str,
)
def test_benchmark_values(name, settings, value):
    solution = solvers.solve(catalogue(name, **settings))
    assert solution.exact
    assert solution.payoffs[0] == Fraction(value)


@pytest.mark.parametrize(
    ("name", "settings", "theirs"),
    [
        ("kuhn", {"players": 3}, "kuhn_poker(players=3)"),
        ("kuhn", {"players": 4}, "kuhn_poker(players=4)"),
        ("leduc", {}, "leduc_poker"),
        ("liars-dice", {"sides": 3}, "liars_dice(dice_sides=3)"),
    ],
    ids=str,
)
def test_the_rules_are_openspiels(name, settings, theirs):
    pyspiel = pytest.importorskip("pyspiel")
    from open_spiel.python.algorithms.exploitability import nash_conv
    from open_spiel.python.policy import UniformRandomPolicy

    game, other = catalogue(name, **settings), pyspiel.load_game(theirs)
    expected = nash_conv(other, UniformRandomPolicy(other), False, use_cpp_br=True)
    regrets = solvers.check(game, efg.Profile(game)).regrets
    assert list(map(float, regrets)) == pytest.approx(list(expected.player_improvements))
