"""The proof that an equilibrium lies near a profile in floats."""

import json
import math
from fractions import Fraction

import pytest
from flint import fmpq

import efg
import games
import solvers
from efg.model.profiles import behaviors_of, exact_behaviors_of, profile_of
from efg.numbers.rationals import to_flint
from solvers.algebra import number_fields
from solvers.algebra.polynomials import ring
from solvers.verify.radius import _Box, _has_root, proved_radius
from tests.solvers.nash.samples import random_strategic, strategic
from tests.support import catalogue, random_game

TINY = Fraction(1, 2**150)
ROOT_OF_HALF = fmpq(math.isqrt(2**599), 2**300)


def long(p):
    return to_flint(p.interval(320)[0]) if isinstance(p, efg.Algebraic) else p


def radius_around(game, behaviors):
    floats = profile_of(game, [[*map(float, own)] for own in behaviors])
    return proved_radius(floats, [[*map(long, own)] for own in behaviors])


def distance(floats, exact):
    pairs = zip(floats.distributions, exact.distributions, strict=True)
    rows = (row for own in pairs for row in zip(*own, strict=True))
    return max(abs(q - Fraction(p)) for row in rows for p, q in zip(*row, strict=True))


def test_the_known_equilibrium_of_poker_lies_within_the_radius(monkeypatch, cli):
    game = catalogue("three-person-poker")
    exact = solvers.solve(game)
    assert exact.equilibria[0].radius is None
    monkeypatch.setattr(number_fields, "_MAX_FIELD_COST", 1)
    solution = solvers.solve(game)
    assert not solution.exact and "within 1e-15" in str(solution)
    assert 0 < distance(solution.profile, exact.profile) <= solution.equilibria[0].radius
    result = cli("solve", "three-person-poker", "--json")
    radius = json.loads(result.stdout)["equilibria"][0]["radius"]
    assert result.exit_code == 3 and radius == {"exact": f"1/{10**15}", "float": 1e-15}


@pytest.mark.parametrize("method", ["lemke", "barrier", "logit"])
def test_floats_on_request_are_within_their_radius_of_the_only_equilibrium(method):
    game = efg.from_arrays([[3, 0], [0, 4]], [[0, 5], [6, 0]])
    found = solvers.solve(game, method=method, exact=False).equilibria[0]
    assert distance(found.profile, solvers.solve(game).profile) <= found.radius < 1e-12


@pytest.mark.parametrize("players", [2, 3, 4])
def test_trees_with_ties_and_unreached_sets_get_a_radius(players):
    for seed in range(8):
        assert solvers.solve(random_game(seed, players), exact=False).equilibria[0].radius, seed


def test_a_profile_near_no_equilibrium_gets_no_radius():
    for game in (catalogue("three-person-poker"), random_strategic(0, (3, 3, 3), 100)):
        assert radius_around(game, exact_behaviors_of(efg.Profile(game))) is None
        equilibrium = behaviors_of(solvers.solve(game).profile)
        assert radius_around(game, equilibrium)
        uniform = [[*map(float, own)] for own in behaviors_of(efg.Profile(game))]
        centre = [[*map(long, own)] for own in equilibrium]
        assert proved_radius(profile_of(game, uniform), centre) is None


@pytest.mark.parametrize(("bonus", "proved"), [(0, True), (-1, True), (TINY, False)])
def test_an_unplayed_action_that_is_better_by_very_little_is_seen(bonus, proved):
    # The third row is the average of the other two, and the bonus.
    half = Fraction(1, 2) + bonus
    game = efg.from_arrays([[1, 0], [0, 1], [half, half]], [[0, 1], [1, 0], [1, 0]])
    one, zero, mix = fmpq(1), fmpq(0), fmpq(1, 2)
    assert bool(radius_around(game, [[one, mix, mix, zero], [one, mix, mix]])) is proved


@pytest.mark.parametrize(("bonus", "proved"), [(0, True), (TINY, False)])
def test_a_gain_behind_an_avoided_set_is_seen(bonus, proved):
    later = efg.decision("A", "later", {"x": efg.leaf(-5), "y": efg.leaf(bonus)})
    game = efg.Game(["A"], efg.decision("A", "first", {"out": efg.leaf(0), "in": later}))
    assert bool(radius_around(game, [[*map(fmpq, (1, 1, 0, 1, 0))]])) is proved


def test_an_equation_is_dropped_only_by_an_exact_identity():
    x, y = ring(2).gens()
    box, f, g = _Box([ROOT_OF_HALF] * 2), 2 * x * y - 1, x - y
    assert _has_root([f, g, f + 3 * g], box)
    assert _has_root([f, g, 2 * x * x - 1], box)
    assert not _has_root([f, g, f + 3 * g + to_flint(TINY)], box)
    # The slopes are dependent and the values tiny, but there is no real root.
    assert not _has_root([g, g + f * f + to_flint(TINY)], box)
    assert not _has_root([f, g + fmpq(1, 2**70)], box)


def test_a_curved_family_gets_a_radius_at_a_pinned_point():
    game = strategic((2, 2, 2), lambda a, b, c: [0, 0, c * (2 * a * b - 1)])
    mix = [fmpq(1), 1 - ROOT_OF_HALF, ROOT_OF_HALF]
    assert radius_around(game, [mix] * 3) == Fraction(1, 10**15)


@pytest.mark.slow
@pytest.mark.parametrize("cards", [7, 8])
def test_three_player_kuhn_beyond_the_algebra(cards):
    solution = solvers.solve(games.kuhn(players=3, cards=cards), time_limit=600)
    assert solution.exact or solution.equilibria[0].radius <= 1e-14
