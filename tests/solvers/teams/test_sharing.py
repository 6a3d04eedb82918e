"""The nucleolus, and the von Neumann–Morgenstern solutions."""

import json
import random
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

import efg
from solvers import coalitions
from solvers.results.solution import Equilibrium, Solution
from solvers.teams import every_coalition
from solvers.teams.nucleolus import nucleolus
from solvers.teams.stable_sets import stable_sets
from tests.solvers.teams.samples import simultaneous
from tests.support import catalogue

HALF = Fraction(1, 2)


def game_of(count, value):
    teams = (team for size in range(count) for team in combinations(range(count), size + 1))
    return {team: Fraction(value(team)) for team in teams}


@pytest.mark.parametrize(
    ("estate", "shares"),
    [(100, [Fraction(100, 3)] * 3), (200, [50, 75, 75]), (300, [50, 100, 150])],
)
def test_the_talmud_divides_an_estate_by_the_nucleolus(estate, shares):
    # Aumann and Maschler (1985): the debts are 100, 200 and 300.
    worth = game_of(3, lambda team: max(0, estate - 600 + sum(100 * (s + 1) for s in team)))
    assert list(nucleolus(worth)) == shares


def test_known_nucleoli():
    gloves = game_of(3, lambda team: 0 in team and len(team) > 1)
    assert nucleolus(gloves) == (1, 0, 0)
    apex = game_of(5, lambda team: len(team) + 2 * (0 in team) >= 4)
    assert nucleolus(apex) == (Fraction(3, 7), *[Fraction(1, 7)] * 4)
    assert nucleolus(game_of(1, lambda team: 5)) == (5,)
    assert nucleolus(game_of(4, lambda team: 0)) == (0, 0, 0, 0)


def meets_kohlberg(worth, shares):
    """At each level of excess, the coalitions that reach it must be balanced with positive weights.

    Players who get only their own value may be added, with weights of 0 or more.
    """
    seats = range(len(shares))
    excess = {team: value - sum(shares[s] for s in team) for team, value in worth.items()}
    bound = [(s,) for s in seats if shares[s] == worth[s,]]
    for level in set(excess.values()):
        top = [team for team in worth if excess[team] >= level]
        counts = np.array([[s in team for team in top + bound] + [-1] for s in seats])
        ranges = [(1, None)] * len(top) + [(0, None)] * (len(bound) + 1)
        if not linprog(
            [0] * len(ranges), A_eq=counts, b_eq=[0] * len(seats), bounds=ranges
        ).success:
            return False
    return True


@pytest.mark.parametrize("seed", range(20))
def test_the_nucleolus_meets_kohlbergs_criterion(seed):
    rng, count = random.Random(seed), 3 + seed % 3
    worth = game_of(count, lambda team: rng.randint(0, 8) if len(team) > 1 else rng.randint(-1, 0))
    worth[tuple(range(count))] += 1
    shares = nucleolus(worth)
    assert sum(shares) == worth[tuple(range(count))]
    assert all(share >= worth[seat,] for seat, share in enumerate(shares))
    assert meets_kohlberg(worth, shares)
    rich = max(range(count), key=lambda seat: shares[seat] - worth[seat,])
    moved = list(shares)
    moved[rich] -= Fraction(1, 1000)
    moved[rich - 1] += Fraction(1, 1000)
    assert not meets_kohlberg(worth, moved)


def names(placement):
    return [(s.against or s.kind) + "?" * s.borderline for s in placement.solutions]


def test_poker_lies_in_the_two_solutions_of_the_paper():
    found = coalitions(catalogue("three-person-poker"))
    (placement,) = found.stable_sets.equilibria
    assert placement.exact and names(placement) == ["Player 1", "Player 2"]
    assert [s.amount for s in placement.solutions] == list(found.solution.payoffs[:2])
    assert str(placement.payoffs[1]) == "(16 - sqrt(321))/40"
    assert "discriminatory against Player 2" in str(found)


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ((HALF, HALF, 0), ["P3", "symmetric"]),
        ((HALF, HALF / 2, HALF / 2), ["P2", "P3"]),
        ((1, 0, 0), ["P2", "P3"]),
        ((Fraction(1, 3),) * 3, ["P1", "P2", "P3"]),
        ((HALF - HALF**80, HALF + HALF**80, 0), ["P1", "P3"]),
        ((0.5, 0.5, 0.0), ["P1?", "P2?", "P3", "symmetric?"]),
        ((0.6, 0.3, 0.1), ["P2", "P3"]),
    ],
)
def test_the_edges_of_the_solutions(parts, expected):
    game, exact = simultaneous([2, 1, 1], lambda *picks: (0, 0, 0)), type(parts[0]) is not float
    own, odds = [Fraction(-1), Fraction(2), Fraction(3)], HALF if exact else 0.5
    profile = efg.Profile.from_distributions(game, [[[odds, odds]], [[1]], [[1]]])
    payoffs = tuple(alone + 6 * part for alone, part in zip(own, parts, strict=True))
    solution = Solution(game, "given", (Equilibrium(profile, payoffs, (0, 0, 0)),))
    found = stable_sets(own, Fraction(10), solution)
    assert names(found.equilibria[0]) == expected and found.unique is None
    assert ("not proved" in str(found.table(False))) == (not exact)
    assert json.loads(json.dumps(found.to_json()))["equilibria"][0]["exact"] == exact


def couples(*picks):
    """The simple majority game: two players who pick each other take 1 each from the third."""
    partners = [(seat + 1 + pick) % 3 for seat, pick in enumerate(picks)]
    paired = [partners[partner] == seat for seat, partner in enumerate(partners)]
    return [1 if own else -2 for own in paired] if any(paired) else [0, 0, 0]


@pytest.mark.parametrize("every", [False, True])
def test_equilibria_that_differ_are_placed_one_by_one(every):
    found = coalitions(simultaneous([2, 2, 2], couples), all_equilibria=every)
    placed = {p.payoffs: names(p) for p in found.stable_sets.equilibria}
    assert found.stable_sets.unique is False and "differ in their payoffs" in str(found)
    assert placed[1, 1, -2] == ["P3", "symmetric"] and placed[0, 0, 0] == ["P1", "P2", "P3"]


def test_an_inessential_game_has_one_solution():
    found = coalitions(simultaneous([2, 2, 2], lambda a, b, c: (a - b, b - a + 1, 4)))
    (placement,) = found.stable_sets.equilibria
    assert placement.payoffs == found.nucleolus == (0, 1, 4) and names(placement) == ["inessential"]
    assert found.stable_sets.unique


def test_other_games_have_no_such_table():
    assert coalitions(simultaneous([2, 2, 2], lambda *picks: picks)).stable_sets is None
    assert coalitions(catalogue("kuhn")).to_json()["stable_sets"] is None


def test_an_equilibrium_that_takes_too_long_costs_no_value(monkeypatch):
    def endless(game):
        raise efg.LimitError("Time is up.")

    monkeypatch.setattr(every_coalition, "_some_equilibria", endless)
    found = coalitions(simultaneous([2, 2, 2], couples))
    assert found.exact and not found.stopped and "no equilibrium was found" in str(found)
