"""Families that are given by their conditions."""

import json
from fractions import Fraction
from pathlib import Path

import efg
import solvers
from efg import chance, decision, leaf
from solvers.algebra.real_systems import RealSystem, UndecidedError
from tests.solvers.nash.enumeration.coverage import assert_lists_the_grid
from tests.solvers.nash.samples import second_actions, strategic

SEVEN_LEAVES = str(Path(__file__).parents[4] / "examples" / "seven_leaves.py")


def entry(payoffs, out=(0, 1, 1), moves="lr"):
    """A stays out, or B and C move at once."""
    replies = {
        b: decision("C", "c", {c: leaf(*payoffs(x, y)) for y, c in enumerate(moves)})
        for x, b in enumerate(moves)
    }
    return efg.Game(
        ["A", "B", "C"], decision("A", "a", {"out": leaf(*out), "in": decision("B", "b", replies)})
    )


def test_a_hyperbola():
    game = strategic((2, 2, 2), lambda x, y, z: (1, 1, z * (4 * x * y - 1)))
    solution = solvers.solve_all(game)
    assert solution.complete and solution.exact and solution.value is None
    assert ("x1_1_2*x2_1_2 == 1/4",) in [family.equations for family in solution.families]
    assert any(4 * x * y == 1 and 0 < z < 1 for x, y, z in map(second_actions, solution.equilibria))
    assert {e.component for e in solution.equilibria} == {0} and not solution.components_undecided
    assert assert_lists_the_grid(game, solution) > 10


def test_seven_leaves(cli):
    result = cli("solve", SEVEN_LEAVES, "--all", "--json")
    data = json.loads(result.stdout)
    (family,) = data["families"]
    assert result.exit_code == 0 and data["complete"] and not data["components_undecided"]
    assert [c["infoset"] for c in family["free"]] == ["h", "h1L", "h1R"]
    assert len(family["inequalities"]) == 1 and family["payoffs"] == ["21/2", "-25/2", "10"]
    assert family["inequalities"][0] in cli("solve", SEVEN_LEAVES, "--all").stdout


def test_a_region_in_two_parts_is_not_passed_off_as_one_component():
    # A stays out if B and C nearly always agree, on either move.
    game = entry(lambda x, y: (-1 if x == y else 9, int(x == y), int(x == y)))
    solution = solvers.solve_all(game)
    assert solution.complete and solution.components_undecided
    assert "components are undecided" in str(solution)
    assert solvers.solve_all(game, concept="sequential").stopped


def test_a_refinement_inside_a_family_is_found_and_one_outside_is_denied():
    # The subgame's only equilibrium is even mixing, at which entry pays A (k - 3)/4.
    for k, answer in ((2, "yes"), (4, "no")):
        game = entry(lambda x, y, k=k: (k if x and y else -1, int(x == y), int(x != y)))
        solution = solvers.solve_all(game)
        (family,) = solution.families
        assert not family.polytope and not solution.components_undecided
        found = solution.components[family.component]
        assert (found.subgame_perfect, found.sequential) == (answer, answer)


def test_much_play_at_unreached_sets_is_one_inequality():
    fights = {
        k: (
            Fraction(1, 12),
            decision("BC"[k % 2], k, {"yield": leaf(1, 0, 0), "fight": leaf(-1, -1, -1)}),
        )
        for k in range(12)
    }
    game = efg.Game(
        ["A", "B", "C"], decision("A", "a", {"out": leaf(0, 1, 1), "in": chance(fights)})
    )
    solution = solvers.solve_all(game)
    (family,) = solution.families
    assert solution.complete and not solution.components_undecided and len(solution.components) == 2
    assert family.inequalities == (" + ".join(name for name, _, _ in family.free) + " >= 6",)
    assert solution.components[family.component].sequential == "no"


def test_a_polytope_at_unreached_sets_has_its_vertices_and_its_inequalities():
    game = entry(lambda x, y: (1 - x - y, -x, -y), moves="lmr")
    solution = solvers.solve_all(game)
    (family,) = solution.families
    assert family.polytope and family.members in solution.subsets and len(family.free) == 4
    assert assert_lists_the_grid(game, solution) > 10


def test_a_region_that_z3_cannot_decide_leaves_the_list_incomplete(monkeypatch):
    def undecided(*_, **__):
        raise UndecidedError("Too hard.")

    monkeypatch.setattr(RealSystem, "solve", undecided)
    solution = solvers.solve_all(strategic((2, 2, 2), lambda x, y, z: (1, 1, z * (4 * x * y - 1))))
    assert not solution.complete and "too hard" in solution.stopped
