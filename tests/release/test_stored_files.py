"""Files that commit b368ab5 wrote, in version 1 of each format, open whole."""

import json
import shutil
from fractions import Fraction

import numpy as np
import pytest

import efg
import games
import solvers
from tests.release.interface import HERE
from tests.release.rules import bluff, coins, hats

STORED = HERE / "stored"


def holds(today, stored):
    """Whether JSON has all that was stored; it may have more keys, and a later version."""
    if isinstance(stored, dict):
        return all(key == "version" or holds(today[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(today) == len(stored) and all(map(holds, today, stored))
    return today == stored


@pytest.mark.parametrize("name", ["solution.json", "profile.json", "profile.csv"])
def test_profiles(name):
    (profile,) = efg.read_profiles(bluff(), STORED / name)
    assert profile.distributions == (
        ((0, 1), (Fraction(2, 3), Fraction(1, 3))),
        ((Fraction(1, 3), Fraction(2, 3)),),
    )
    assert solvers.check_file(bluff(), STORED / name).is_equilibrium


def test_a_solution_with_square_roots():
    (profile,) = efg.read_profiles(games.three_person_poker(), STORED / "poker.json")
    assert isinstance(profile.payoffs()[0], efg.Algebraic)
    assert solvers.check(profile.game, profile).is_equilibrium


@pytest.mark.parametrize(
    ("name", "rules", "value"),
    [
        ("nash", bluff, "1/2"),
        ("all", bluff, "1/2"),
        ("all-three-players", hats, None),
        ("correlated", coins, "2/3"),
        ("independent", coins, "6 - 4*sqrt(2)"),
    ],
)
def test_sweeps(name, rules, value):
    path = STORED / f"sweep-{name}.json"
    sweep = solvers.Sweep.open(path, rules())
    assert sweep.complete
    assert holds(sweep.to_json(), json.loads(path.read_text("utf-8")))
    branch = sweep.at(2)
    if value is not None:
        assert (branch.value if sweep.team else branch.payoffs[0]) == efg.number(value)
    if not sweep.team:
        game = rules(**{sweep.parameter: 2})
        assert solvers.check(game, branch.profile).is_equilibrium


def test_a_cfr_checkpoint_resumes(tmp_path):
    path = shutil.copy(STORED / "checkpoint.npz", tmp_path)
    with np.load(path) as archive:
        history = [(int(t), float(regret)) for t, regret in archive["history"] if t]
    resumed = solvers.solve(bluff(), checkpoint=path, iterations=8, tolerance=1e-15)
    assert list(resumed.convergence[: len(history)]) == history
    assert (history[-1][0], resumed.convergence[-1][0]) == (4, 8)


@pytest.mark.parametrize("name", ["grid.csv", "grid.jsonl"])
def test_a_grid_resumes(name, tmp_path):
    path = shutil.copy(STORED / name, tmp_path)
    grid = solvers.grid(bluff, {"bet": "1,2,3"}, path, strategies=True, workers=1)
    assert grid.to_json()["skipped"] == 2
    assert [row.payoffs[0] for row in grid.rows] == [Fraction(b, b + 2) for b in (1, 2, 3)]
    assert all(row.strategy for row in grid.rows)
