import random
from fractions import Fraction

import pytest

import efg
import games
import solvers
from efg.progress import watch
from games.papers.chemin_de_fer import BREAKPOINTS
from solvers.algebra.closed_forms import function_at
from solvers.parametric.all_equilibria import assembly, two_players
from tests.solvers.parametric.all_equilibria.samples import tied_tree
from tests.support import matrix_game

t = efg.Parameter("t")


def sweep_all(game, low=0, high=1):
    return solvers.sweep(game, *game.unset, low, high, all_equilibria=True)


def by_component(equilibria):
    groups = {}
    for found in equilibria:
        plans = (found.profile.realization_plan(p).values() for p in found.profile.game.players)
        groups.setdefault(found.component, set()).add(tuple(x for plan in plans for x in plan))
    return sorted(map(sorted, groups.values()))


def assert_agrees_with_single_points(game):
    result = sweep_all(game)
    assert result.complete
    points = {Fraction(n, d) for d in (4, 6, 7) for n in range(d + 1)}
    points |= {end for end in result.breakpoints if isinstance(end, Fraction)}
    for piece in result.pieces:
        for end, side in ((piece.low, 1), (piece.high, -1)):
            if 0 < (near := Fraction(float(end) + side * 1e-7)) < 1:
                points.add(near)
    for point in points:
        solution = solvers.solve_all(game.at(t=point))
        listed = (branch.at(point) for branch in result.piece_at(point).branches)
        assert by_component(listed) == by_component(solution.equilibria), point
        payoffs = [b.payoffs for b in result.piece_at(point).branches]
        expected = {equilibrium.payoffs for equilibrium in solution.equilibria}
        assert {tuple(function_at(p, point) for p in row) for row in payoffs} == expected
    return result


def random_family(seed):
    rng = random.Random(seed)
    most, size = (2, 9)[seed % 2], range(2 + seed % 3)

    def payoff():
        return rng.randint(0, most) + rng.randint(-most, most) * t ** rng.randint(0, 2)

    return matrix_game([[(payoff(), payoff()) for _ in size] for _ in size])


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 60), marks=pytest.mark.slow)])
def test_random_matrices_agree_with_single_points(seeds):
    families = [game for game in map(random_family, seeds) if game.unset]
    results = [assert_agrees_with_single_points(game) for game in families]
    assert any(not isinstance(end, Fraction) for result in results for end in result.breakpoints)


@pytest.mark.parametrize("players", [1, 2])
def test_random_trees_agree_with_single_points(players):
    for seed in range(5):
        assert_agrees_with_single_points(tied_tree(seed, players, depth=3))


def test_too_many_equilibria_make_a_gap_and_both_sides_are_proved(monkeypatch):
    monkeypatch.setattr(two_players, "_MAX_BRANCHES", 1)
    # Ann is indifferent at 1/2 alone.
    result = sweep_all(matrix_game([[(t, 0)], [(1 - t, 0)]]))
    half = Fraction(1, 2)
    assert [(p.low, p.high) for p in result.pieces] == [(0, half), (half, 1)]
    assert [(g.low, g.high) for g in result.named_gaps] == [(half, half)] and not result.complete
    # Her two middle rows are the best from 1/3 to 2/3.
    result = sweep_all(matrix_game([[(2 - 3 * t, 0)], [(1, 0)], [(1, 0)], [(3 * t - 1, 0)]]))
    ends = Fraction(1, 3), Fraction(2, 3)
    assert [(p.low, p.high) for p in result.pieces] == [(0, ends[0]), (ends[1], 1)]
    (gap,) = result.named_gaps
    assert (gap.low, gap.high) == ends and "too many" in gap.reason


def test_stops_that_wait_for_a_second_try_change_nothing(monkeypatch):
    whole = sweep_all(game := tied_tree(1, players=2, depth=3))
    monkeypatch.setattr(assembly, "_QUICK_STEPS", 0)
    again = sweep_all(game)
    assert again.complete and again.pieces == whole.pieces


def test_an_equilibrium_that_exists_at_one_irrational_point():
    game = matrix_game([[(1, 1), (0, 0)], [(0, 0), (-((2 * t**2 - 1) ** 2), 1)]])
    result = sweep_all(game)
    root = efg.number("sqrt(1/2)")
    assert [(p.low, p.high, len(p.branches)) for p in result.pieces] == [
        (0, root, 1),
        (root, root, 3),
        (root, 1, 1),
    ]
    payoffs = {branch.payoffs for branch in result.piece_at(root).branches}
    assert payoffs == {(1, 1), (0, 1), (0, Fraction(1, 2))}


def test_a_pole_at_an_end():
    game = matrix_game([[(1 / t, 0), (0, 1)], [(0, 1), (1, 0)]])
    (piece,) = sweep_all(game).pieces
    assert piece["Bob", "column"]["c1"]("1/2") == Fraction(1, 3)


def test_an_interruption_keeps_the_part_that_is_done():
    game = matrix_game([[(2 - 3 * t, 0)], [(1, 0)], [(3 * t - 1, 0)]])

    def interrupt(activity):
        if "listing the equilibria at ≈ 0.666" in activity:
            raise KeyboardInterrupt

    with watch(progress=interrupt):
        part = sweep_all(game)
    assert part.stopped and part.pieces[:3] == sweep_all(game).pieces[:3]
    assert [(gap.low, gap.high) for gap in part.named_gaps] == [(Fraction(2, 3),) * 2, (1, 1)]


@pytest.mark.parametrize(
    "decks", [3, *(pytest.param(d, marks=pytest.mark.slow) for d in (1, 6, 9))]
)
def test_theorem_1(decks):
    result = sweep_all(games.chemin_de_fer.symbolic("alpha", model="B2", decks=decks), 0, "1/10")
    assert result.complete
    assert all(len(piece.branches) == 1 + (piece.low == piece.high) for piece in result.pieces)
    points = [f"{float(piece.low):.7f}" for piece in result.pieces if piece.low == piece.high]
    assert ", ".join(points) == BREAKPOINTS["B2"].get(decks, "")


@pytest.mark.slow
def test_model_b3_is_unique_but_at_its_breakpoint():
    result = sweep_all(games.chemin_de_fer.symbolic("alpha"), 0, "1/10")
    assert result.complete
    assert result.breakpoints == (efg.number("(84325687 - sqrt(6246646053635809))/92945476"),)
    assert [len(piece.branches) for piece in result.pieces] == [1, 2, 1]
