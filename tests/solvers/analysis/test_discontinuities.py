"""Formulas are from Ethier and Lee (2023), section 3."""

import json
from fractions import Fraction
from itertools import combinations

import pytest

import efg
import games
import solvers
from efg.numbers.expressions import value_at
from tests.solvers.nash.samples import additive_game
from tests.support import catalogue, matrix_game

alpha, d = efg.Parameter("alpha"), efg.Parameter("decks")


def test_the_twenty_curves_of_figure_1():
    game = games.chemin_de_fer.symbolic("alpha", model="B2")
    found = solvers.discontinuities(game, over={"alpha": (0, "1/10")})
    assert len(found.points) == 20
    assert found["03/9"] == (471143 + 1081 * alpha) / (24 * (49118 - 22303 * alpha))
    assert found["33/6"] == (149704 - 346703 * alpha) / (288 * (561 - 373 * alpha))
    assert sum(point.below == "draw" for point in found.points) == 3
    partial = [p.infoset.label for p in found.points if p.span != (0, Fraction(1, 10))]
    assert sorted(partial) == ["15/6", "22/1", "24/6"]
    crossings = 0
    for first, second in combinations(found.points, 2):
        ends = max(first.span[0], second.span[0]), min(first.span[1], second.span[1])
        gaps = [value_at(first.p - second.p, {"alpha": end}) for end in ends]
        crossings += ends[0] < ends[1] and gaps[0] * gaps[1] < 0
    assert crossings == 23


@pytest.mark.slow
def test_equation_26():
    found = solvers.discontinuities(games.chemin_de_fer(model="B2"), symbols=["decks", "alpha"])
    numerator = (8 * d - 1) * (12 * d - 1) * (24 * d - 1) - 2 * alpha * d * (128 * d**2 - 8 * d + 1)
    denominator = 2 * d * (1408 * d**2 - 220 * d + 9) - 2 * alpha * d * (768 * d**2 - 116 * d + 5)
    assert found["06/-"] == numerator / denominator


def test_fixing_the_other_sets_gives_the_mixing_probability_of_b3():
    game = catalogue("chemin-de-fer", model="B3", alpha="1/20")
    with pytest.raises(efg.UnsupportedError, match="--fix SET=ACTION"):
        solvers.discontinuities(game)
    fix = {"05": "draw", "23": "stand", "69": "draw", "78": "draw"}
    expected = solvers.solve(game).profile["Player", "14"]["draw"]
    assert 0 < solvers.discontinuities(game, fix=fix)["06/-"] == expected < 1


def test_best_responses_change_at_the_listed_points_and_nowhere_else():
    def payoffs(game, p, infoset):
        mix = {"Ann": {"move": {1: p}}}
        profiles = {
            a: efg.Profile(game, mix | {"Bob": {infoset.label: a}}) for a in infoset.actions
        }
        return {action: profile.payoffs()[1] for action, profile in profiles.items()}

    def best(*place):
        values = payoffs(*place)
        return {action for action, value in values.items() if value == max(values.values())}

    step, seen = Fraction(1, 10**6), 0
    for seed in range(25):
        game = efg.Game(["Ann", "Bob"], additive_game(seed))
        found = solvers.discontinuities(game)
        if found.infoset.player == "Ann":
            for infoset in game.infosets("Bob"):
                inner = [x for x in found.points if x.infoset == infoset and 0 < x.p < 1]
                assert bool(inner) == (best(game, step, infoset) != best(game, 1 - step, infoset))
                for point in inner:
                    assert point.below in best(game, point.p - step, infoset), seed
                    assert point.above in best(game, point.p + step, infoset), seed
                    seen += 1
    assert seen >= 10


def test_a_curve_that_changes_direction_has_two_spans():
    game = matrix_game([[(1, alpha), (0, 0)], [(0, 0), (1, alpha)]])
    found = solvers.discontinuities(game, over={"alpha": "-1:1"})
    assert [(x.below, x.span) for x in found.points] == [("c2", (-1, 0)), ("c1", (0, 1))]
    assert found["column"] == Fraction(1, 2)


def test_the_command(cli):
    result = cli("discontinuities", "chemin-de-fer", "-p", "model=A1", "--json")
    points = json.loads(result.stdout)["discontinuities"]
    assert [point["p"]["exact"] for point in points] == ["1/16", "71/176", "9/11", "107/112"]
    curves = cli("discontinuities", "chemin-de-fer", "-p", "model=A1", "--in", "alpha").stdout
    assert "(alpha - 9)/(6*alpha - 11)" in curves


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("three-person-poker", "need two players"),
        ("leduc -p ranks=2", "never moves twice"),
        ("kuhn", "one set with two actions"),
        ("kuhn --fix nowhere=bet", "no information set"),
        ("kuhn --in ante,size", "no parameter"),
        ("chemin-de-fer -p model=A1 --fix 5=jump", 'no action "jump"'),
        ("chemin-de-fer -p model=A1 --over alpha=1/10:0", "alpha"),
        ("chemin-de-fer -p model=A1 --over alpha=0:2", "alpha"),
        ("chemin-de-fer -p model=A1 --over alpha=0", "alpha"),
    ],
)
def test_bad_input(cli, words, message):
    result = cli("discontinuities", *words.split())
    assert result.exit_code == 2
    assert message in result.stderr
