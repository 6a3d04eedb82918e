"""Cheap exact equilibria, for when a path ends in numbers of too high a degree."""

import pytest

import efg
import solvers
from solvers.nash.homotopy import exact_limit
from solvers.sequence_form import dominance
from tests.solvers.nash.samples import random_strategic, strategic
from tests.support import random_game


@pytest.fixture
def no_paths(monkeypatch):
    monkeypatch.setattr(exact_limit, "_PATHS", 0)


def test_a_pure_equilibrium_is_found_if_there_is_one(no_paths):
    tables = [random_strategic(seed, (3,) * 4, 100) for seed in range(6)]
    pure = 0
    for game in (*tables, *(random_game(seed, 3) for seed in range(6))):
        if solvers.solve_all(game, pure=True).equilibria:
            solution, pure = solvers.solve(game), pure + 1
            rows = (row for own in solution.profile.distributions for row in own)
            assert solution.exact and all(1 in row for row in rows)
    assert pure > 6


def test_two_players_mix_two_actions(no_paths):
    # The first and third play pennies with their last two actions, and the second guesses.
    def payoffs(a, b, c):
        pennies = (1 + a) * (a == c) if a and c else 0
        return [pennies if a else -9, int(b == a), -pennies if c else -9]

    solution = solvers.solve(strategic((3, 3, 3), payoffs))
    assert solution.exact and str(solution.profile.distributions[0][0][1]) == "3/5"


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(3,) * 6, (50, 50, 50)])
def test_large_tables_are_solved(shape):
    assert solvers.solve(random_strategic(1, shape, 100), time_limit=600).exact


def test_dominance_ends_when_its_share_of_steps_is_used(monkeypatch):
    # Each player wants to bid one less than the other, so one bid at a time is dominated.
    bids = range(12)
    table = [[-abs(2 * (a - b) + 3) for b in bids] for a in bids]
    form = efg.from_arrays(table, [*zip(*table, strict=True)]).sequence_form
    assert dominance.undominated(form) == [{0, 1}, {0, 1}]
    monkeypatch.setattr(dominance, "_MAX_STEPS", 300)
    monkeypatch.setattr(dominance, "_MAX_STEPS_PER_PAYOFF", 0)
    kept = dominance.undominated(form)
    assert all(own > {0, 1} for own in kept) and len(kept[0]) < 13


@pytest.mark.parametrize("strict", [False, True])
def test_probes_spare_work_and_change_nothing(strict, monkeypatch):
    forms = [random_strategic(seed, (12, 2, 2), 4).sequence_form for seed in range(8)]
    probed = [dominance.undominated(form, strict=strict) for form in forms]
    monkeypatch.setattr(dominance, "_PROBES", 0)
    assert probed == [dominance.undominated(form, strict=strict) for form in forms]
    assert any(len(kept[0]) < 13 for kept in probed)
