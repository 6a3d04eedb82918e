import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import pytest
from flint import fmpq

import efg
import games
import solvers
from solvers.linear import simplex
from solvers.linear.basis import Basis
from solvers.linear.highs import propose
from solvers.linear.iterative_refinement import refined
from solvers.linear.program import InfeasibleError, LinearProgram, UnboundedError
from solvers.nash import lp
from solvers.sequence_form import limits
from tests.support import catalogue, random_game

# Recomputed independently, with OpenSpiel's rules.
LEDUC = Fraction(-1454920850547486749701863871533, 16995463438839962469905132501930)


def leduc_with(change, ranks=3):
    """Leduc with the first player's payoff v after each history h changed to change(h, v)."""

    def rebuilt(node, history):
        if isinstance(node, efg.Leaf):
            value = change(history, node.payoffs[0])
            return efg.leaf(value, -value)
        branches = zip(node.actions, node.children, strict=True)
        return replace(node, children=tuple(rebuilt(c, (*history, a)) for a, c in branches))

    game = catalogue("leduc", ranks=ranks)
    return efg.Game(game.players, rebuilt(game.root, ()))


def solved_counting_pivots(game):
    reports = []
    with efg.watch(progress=reports.append):
        solution = solvers.solve(game, method="lp")
    assert solution.exact
    return solution, sum("pivoting" in report for report in reports)


def test_a_huge_constant_moves_the_value_and_costs_no_pivots():
    solution, pivots = solved_counting_pivots(leduc_with(lambda h, v: v + 10**30))
    assert solution.payoffs[0] == LEDUC + 10**30 and not pivots


@pytest.mark.parametrize(
    "change",
    [
        lambda h, v: v * 10**30 if h[1] == "0" else v,
        lambda h, v: v / 10**30 if h[-1] == "fold" else v,
        lambda h, v: v + 10**30 if h[0] == "0" else v,
        lambda h, v: v * 10 ** random.Random(str(h)).randint(0, 9),
    ],
)
def test_payoffs_of_very_different_sizes_need_few_pivots(change):
    assert solved_counting_pivots(leduc_with(change))[1] < 100


def test_refinement_sees_what_is_below_the_tolerances():
    program, rng = LinearProgram(), random.Random(0)
    costs = [1 + fmpq(rng.randint(1, 999), 10**40) for _ in range(60)]
    for pair in zip(costs[::2], costs[1::2], strict=True):
        program.constraint({program.variable(cost): 1 for cost in pair}, 1)
    first = Basis(program, propose(program).basis)
    assert first.violations()
    second = Basis(program, refined(first))
    assert not second.violations()
    assert second.optimum().objective == sum(map(max, costs[::2], costs[1::2]))


@pytest.mark.parametrize("most_idle", [-1, 100])
@pytest.mark.parametrize("seed", range(12))
def test_pivots_alone_reach_the_same_optimum(monkeypatch, seed, most_idle):
    monkeypatch.setattr(simplex, "_FEW_ROWS", 10**9)
    monkeypatch.setattr(simplex, "_MAX_IDLE", most_idle)
    program, _ = lp.maximin_program(random_game(seed, depth=6, zero_sum=True).sequence_form)
    rows, variables = len(program.bounds), len(program.costs)
    start = random.Random(seed).sample(range(rows + variables), rows)
    optimum = simplex.maximize(program, start)
    assert float(optimum.objective) == pytest.approx(propose(program).objective, abs=1e-8)
    assert optimum.objective == sum(map(fmpq.__mul__, optimum.duals, program.bounds))


@pytest.mark.parametrize(("sign", "error"), [(1, InfeasibleError), (-1, UnboundedError)])
def test_refinement_leaves_the_verdict_on_a_hopeless_program_to_pivots(sign, error):
    program = LinearProgram()
    for _ in range(50):
        program.constraint({program.variable(1): 1}, 1)
    program.constraint({program.variable(1): sign}, -1)
    with pytest.raises(error):
        simplex.maximize(program)


def test_threads_may_solve_at_once():
    game = catalogue("leduc")
    with ThreadPoolExecutor(3) as pool:
        assert {s.payoffs[0] for s in pool.map(solvers.solve, [game] * 3)} == {LEDUC}


def test_a_game_too_large_is_refused_while_it_is_built(cli, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SEQUENCES", 1000)
    result = cli("solve", "leduc", "-p", "ranks=100")
    assert result.exit_code == 3
    assert "--float" in result.stderr and "--method cfr" in result.stderr
    with pytest.raises(efg.LimitError, match="too large"):
        solvers.solve(catalogue("leduc"))
    for way_out in (["--float"], ["--method", "lp"], ["--method", "cfr", "--iterations", "1"]):
        assert cli("solve", "leduc", *way_out).exit_code == 0


def test_a_large_tree_with_few_sequences_is_not_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_DECISIONS", 10)
    assert solvers.solve(catalogue("leduc")).exact


@pytest.mark.slow
def test_liars_dice_exactly():
    solution = solvers.solve(games.liars_dice())
    assert solution.exact and solution.payoffs[0] == Fraction(-7, 258)


@pytest.mark.slow
def test_leduc_with_noise_in_every_payoff():
    game = leduc_with(lambda h, v: v + Fraction(random.Random(str(h)).randint(-9, 9), 10**9))
    solution, _ = solved_counting_pivots(game)
    assert 0 < abs(solution.payoffs[0] - LEDUC) < Fraction(9, 10**9)
