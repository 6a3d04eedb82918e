"""The search by discriminants, against trying every support, the homotopy and Gambit."""

import random
from fractions import Fraction
from itertools import islice, product

import pytest
from flint import fmpq

import efg
import solvers
from efg.formats.gambit import from_gambit_profile, to_gambit
from efg.model.profiles import profile_of
from solvers.algebra.corner_values import CornerValues, Side
from solvers.algebra.polynomials import ring
from solvers.nash.enumeration import many_players, support_equilibria
from solvers.nash.enumeration.many_players import all_equilibria
from solvers.nash.enumeration.pruning import Pruning
from solvers.nash.enumeration.support_sets import SupportFamily
from solvers.nash.homotopy.exact_limit import LimitSearch
from tests.solvers.nash.enumeration.coverage import (
    assert_lists_the_grid,
    components_holding,
    plans,
)
from tests.solvers.nash.samples import random_strategic
from tests.support import random_game

WIDE = range(-50, 51)


def small_games(seeds):
    for seed in seeds:
        yield random_game(seed, 3, depth=3, branches=(2,))
        yield random_game(seed, 3, depth=3, branches=(2,), payoffs=WIDE)
        yield random_game(seed, 3, depth=2, branches=(2, 3), payoffs=range(3))
        yield random_strategic(seed, (2, 2, 2), 3)


@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 20), marks=pytest.mark.slow)])
def test_it_agrees_with_trying_every_support_by_itself(seeds, monkeypatch):
    for game in small_games(seeds):
        pruned = all_equilibria(game)
        with monkeypatch.context() as patch:
            patch.setattr(
                many_players, "_supports", lambda f, _: SupportFamily.whole(f).supports(f)
            )
            patch.setattr(support_equilibria, "unreached", lambda *_: set())
            plain = all_equilibria(game)
        assert pruned.complete and plain.complete and pruned.value == plain.value
        for first, second in ((plain, pruned), (pruned, plain)):
            pairs = {
                (e.component, *components_holding(second, e.profile)) for e in first.equilibria
            }
            assert {len(pair) for pair in pairs} == {2}
            assert first.components_undecided or len(pairs) == len(dict(pairs))


@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 25), marks=pytest.mark.slow)])
def test_simple_equilibria_are_listed_and_families_hold_no_others(seeds):
    count = 0
    for seed, payoffs in product(seeds, (range(-2, 3), WIDE)):
        game = random_game(seed, 3, depth=4, branches=(2,), payoffs=payoffs)
        solution = all_equilibria(game)
        assert solution.complete and solution.exact
        count += assert_lists_the_grid(game, solution, tries=30)
    assert count > 5 * len(seeds)


def test_what_paths_find_is_listed():
    for game in small_games(range(5)):
        solution, search = all_equilibria(game), LimitSearch(game.sequence_form)
        for path in islice(search.paths(), 2):
            assert components_holding(solution, profile_of(game, search.exact(path)))


@pytest.mark.parametrize("shape", [(2, 2, 2), (3, 2, 2)])
def test_what_enumpoly_finds_in_tables_is_listed(shape):
    """It misses some of ours, which are certified, so only this direction holds."""
    pygambit, count = pytest.importorskip("pygambit"), 0
    for game in (random_strategic(seed, shape, 1000) for seed in range(5)):
        ours = [sum(plans(e.profile), ()) for e in all_equilibria(game).equilibria]
        found = pygambit.nash.enumpoly_solve(to_gambit(game), use_strategic=True).equilibria
        theirs = [sum(plans(from_gambit_profile(p, game)), ()) for p in found]

        def rounded(points):
            return {tuple(round(float(x), 4) for x in point) for point in points}

        assert rounded(ours) >= rounded(theirs)
        count += len(theirs)
    assert count >= 5


def test_what_enumpoly_finds_in_trees_is_listed():
    pygambit, count = pytest.importorskip("pygambit"), 0
    for seed in range(12):
        game = random_game(seed, 3, depth=3, branches=(2,), payoffs=WIDE)
        solution = all_equilibria(game)
        for found in pygambit.nash.enumpoly_solve(to_gambit(game)).equilibria:
            rows = [
                [[Fraction(p).limit_denominator(10**5) for p in row[:-1]] for row in own]
                for own in from_gambit_profile(found, game).distributions
            ]
            rows = [[[*row, 1 - sum(row)] for row in own] for own in rows]
            profile = efg.Profile.from_distributions(game, rows)
            if solvers.check(game, profile).is_equilibrium:
                assert components_holding(solution, profile)
                count += 1
    assert count >= 12


@pytest.mark.parametrize("size", [3, 2**60, 10**30])
def test_a_strict_sign_holds_at_every_point_of_the_box(size):
    rng, (x, y, t), proved = random.Random(0), ring(3).gens(), 0
    for _ in range(150):
        terms = [1, x, y, x * y, t, t * t * x, t * t]
        polynomial = sum((rng.choice([0, 0, 1, -1, size]) * term for term in terms), x)
        values, box = CornerValues.of(polynomial), []
        for variable in range(3):
            side = Side(0, 1, rng.random() < 0.5, rng.random() < 0.5)
            for end in rng.choices((0, 1), k=rng.randrange(4)):
                side, values = side.halves()[end], values.half(variable, end)
            box.append(side)
        grids = [[s.low] * s.has_low + [(s.low + s.high) / 2] + [s.high] * s.has_high for s in box]
        heights = [polynomial(*(fmpq(int(16 * c), 16) for c in p)) for p in product(*grids)]
        assert values.least < 0 or min(heights) >= 0
        assert values.greatest > 0 or max(heights) <= 0
        if sign := values.strict_sign(box):
            assert all(sign * height > 0 for height in heights)
            proved += 1
    assert proved > 50


def test_a_long_chain_is_searched_without_its_huge_discriminants():
    node = efg.leaf(0, 0, 0)
    for k in reversed(range(45)):
        stop = efg.leaf(*(k + 1 + 9 * (seat == k % 3) for seat in range(3)))
        node = efg.decision("ABC"[k % 3], k, {"stop": stop, "go": node})
    form = efg.Game(["A", "B", "C"], node).sequence_form
    assert len([*islice(Pruning(form, ignore_size=True).supports(), 5)]) == 5


def test_an_open_side_gives_a_strict_sign():
    x, y = ring(2).gens()
    values, closed, opened = CornerValues.of(x * y), Side(0, 1), Side(0, 1, has_low=False)
    assert values.strict_sign([opened, opened]) == 1 and values.strict_sign([opened, closed]) == 0
