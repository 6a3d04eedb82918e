from fractions import Fraction
from itertools import combinations

import pytest
from flint import fmpq, fmpq_poly

import efg
import solvers
from efg.errors import InputError, LimitError, UnsupportedError
from efg.model.profiles import behaviors_of
from efg.model.strategies import count_pure, pure_plans
from solvers.linear.program import LinearProgram
from solvers.linear.simplex import maximize
from solvers.nash.lemke import float_path, pivoting
from solvers.refinements.perturbation import PerturbedGame
from solvers.refinements.perturbed_lemke import _PerturbedLCP
from tests.solvers.refinements.samples import centipede, hidden_game
from tests.support import catalogue, matrix_game, random_game


def quasi_perfect(game, **options):
    solution = solvers.solve(game, concept="quasi-perfect", **options)
    assert solution.exact
    assert solution.concept == "quasi-perfect"
    return solution


def is_dominated(profile, seat):
    """Whether a mixture of pure strategies never does worse in the normal form, and once better."""
    form = profile.game.sequence_form
    played = form.plan(seat, behaviors_of(profile)[seat])
    pure, program = list(pure_plans(form, seat)), LinearProgram()
    program.constraint({program.variable(): 1 for _ in pure}, 1, equal=True)
    for reply in pure_plans(form, 1 - seat):
        gains = [fmpq(0)] * form.sizes[seat]
        for last, payoffs in form.rows.items():
            if last[1 - seat] in reply:
                gains[last[seat]] += payoffs[seat]
        terms = {n: sum(gains[s] for s in strategy) for n, strategy in enumerate(pure)}
        own = sum(x * gain for x, gain in zip(played, gains, strict=True))
        program.constraint(terms | {program.variable(1): -1}, own, equal=True)
    return maximize(program).objective > 0


def small_games(seeds):
    for seed in seeds:
        zero_sum = seed % 2 == 0
        for game in (
            random_game(seed, zero_sum=zero_sum, payoffs=range(3)),
            hidden_game(seed, 2, 4, range(3), zero_sum),
        ):
            if max(count_pure(game.sequence_form, seat) for seat in (0, 1)) <= 64:
                yield game


@pytest.mark.parametrize("seeds", [range(25), pytest.param(range(25, 250), marks=pytest.mark.slow)])
def test_no_strategy_is_weakly_dominated_though_some_of_nash_are(seeds):
    dominated = 0
    for game in small_games(seeds):
        profile, nash = quasi_perfect(game).profile, solvers.solve(game).profile
        assert not any(is_dominated(profile, seat) for seat in (0, 1)), game
        dominated += any(is_dominated(nash, seat) for seat in (0, 1))
    assert dominated


def test_a_strategy_that_only_a_mixture_dominates_is_not_played():
    game = matrix_game(
        [[(1, 1), (1, 0), (1, 0)], [(1, 1), (4, 0), (0, 0)], [(1, 1), (0, 0), (4, 0)]]
    )
    assert is_dominated(efg.Profile(game, {"Ann": {"row": "r1"}}), 0)
    assert quasi_perfect(game).profile["Ann", "row"]["r1"] == 0


def test_both_methods_give_the_value_of_a_constant_sum():
    for seed in range(12):
        game = hidden_game(seed, 2, 5)
        for method in ("lp", "lemke"):
            solution = quasi_perfect(game, method=method)
            assert (solution.method, solution.payoffs) == (method, solvers.solve(game).payoffs)


def test_in_poker_nobody_calls_with_one_card_and_folds_a_better_one():
    solution = quasi_perfect(catalogue("kuhn", cards=13))
    assert solution.payoffs[0] == Fraction(-5, 78)
    for player, facing in (("Player 1", "pass bet"), ("Player 2", "bet")):
        calls = [solution.profile[player, f"{card} {facing}"]["bet"] for card in range(13)]
        assert (calls[0], calls[-1]) == (0, 1)
        assert not any(low > 0 and high < 1 for low, high in combinations(calls, 2))


@pytest.mark.parametrize("method", [None, "lemke"])
def test_a_player_fears_the_opponents_mistakes_and_not_her_own(method):
    def choice(player):
        return efg.decision(player, "choose", {"wrong": efg.leaf(0, 0), "right": efg.leaf(1, 1)})

    root = efg.decision("Ann", "who", {"Bob": choice("Bob"), "Ann": choice("Ann")})
    profile = quasi_perfect(efg.Game(["Ann", "Bob"], root), method=method).profile
    assert profile["Ann", "who"]["Ann"] == profile["Ann", "choose"]["right"] == 1


@pytest.mark.parametrize("method", [None, "lp"])
def test_a_lone_player_does_best_at_sets_that_she_avoids(method):
    for seed in range(8):
        game = hidden_game(seed, 1, 4, zero_sum=False)
        assert quasi_perfect(game, method=method).payoffs == solvers.solve(game).payoffs


@pytest.mark.parametrize("method", [None, "lp", "lemke"])
def test_players_who_never_move(method):
    move = efg.decision("Bob", "only", {"bad": efg.leaf(1, -1), "good": efg.leaf(0, 0)})
    unreached = efg.chance({"never": (0, move), "always": (1, efg.leaf(0, 0))})
    for root in (efg.leaf(0, 0), move, unreached):
        assert quasi_perfect(efg.Game(["Ann", "Bob"], root), method=method).payoffs == (0, 0)


def test_deep_trees():
    assert quasi_perfect(centipede(200, efg.leaf(200, 200))).payoffs == (2, 0)
    pennies = matrix_game([[(31, 30), (30, 32)], [(30, 32), (31, 30)]]).root
    solution = quasi_perfect(centipede(30, pennies))
    assert solution.profile["Ann", "row"]["r1"] == Fraction(1, 2)


def test_epsilon_shrinks_until_a_tiny_difference_outweighs_the_trembles():
    tiny = Fraction(1, 10**40)
    rows = [[(0, 0), (5, -5)], [(tiny, -tiny), (1, -1)]]
    assert quasi_perfect(matrix_game(rows)).profile["Ann", "row"]["r2"] == 1


def test_floats_follow_lemkes_path_with_trembles():
    for seed in range(10):
        game = PerturbedGame(hidden_game(seed, 2, 5, zero_sum=False).sequence_form)
        problem = _PerturbedLCP(game, 0)
        assert game.is_equilibrium(problem.polynomial_plans(float_path.float_path(problem)))


def test_a_wrong_basis_from_floats_is_not_believed(monkeypatch):
    monkeypatch.setattr(pivoting, "_FLOATS_FROM", 0)
    monkeypatch.setattr(float_path, "float_path", lambda problem: problem.start)
    assert quasi_perfect(catalogue("kuhn"), method="lemke").payoffs[0] == Fraction(-1, 18)


def test_plans_must_meet_their_floors_and_exceed_them_only_at_best_actions():
    game = PerturbedGame(matrix_game([[(1, 0)], [(0, 0)]]).sequence_form)
    one, epsilon = fmpq_poly([1]), fmpq_poly([0, 1])

    def holds(mistake, total=one):
        return game.is_equilibrium([[one, total - mistake, mistake], [one, one]])

    assert holds(epsilon)
    assert not any([holds(2 * epsilon), holds(epsilon**2), holds(epsilon, one + epsilon)])


def test_floats_have_beliefs_and_true_regrets():
    solution = solvers.solve(catalogue("kuhn"), concept="quasi-perfect", exact=False)
    (found,) = solution.equilibria
    assert not solution.exact
    assert solution.stopped is None
    assert found.assessment.beliefs
    assert max(found.one_step_regrets.values()) < 1e-14


def test_what_does_not_apply_names_what_does():
    kuhn = catalogue("kuhn")
    with pytest.raises(UnsupportedError, match=r"has 3\. Use --concept sequential"):
        solvers.solve(catalogue("three-person-poker"), concept="quasi-perfect")
    with pytest.raises(UnsupportedError, match=r"need not be quasi-perfect. These do: .*lp.*lemke"):
        solvers.solve(kuhn, concept="quasi-perfect", method="cfr")
    with pytest.raises(InputError, match=r"rationality .* --concept nash"):
        solvers.solve(kuhn, concept="sequential", rationality=2)
    with pytest.raises(InputError, match="There is no concept"):
        solvers.solve(kuhn, concept="proper")
    with pytest.raises(InputError, match="cannot be used"):
        solvers.solve(kuhn, concept="sequential", subgame_perfect=True)


def test_the_time_limit():
    with pytest.raises(LimitError):
        solvers.solve(catalogue("leduc"), concept="quasi-perfect", time_limit=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "settings"),
    [("leduc", {}), ("chemin-de-fer", {}), ("chemin-de-fer", {"alpha": "1/20"})],
)
def test_the_catalogue(name, settings):
    game = catalogue(name, **settings)
    assert quasi_perfect(game).payoffs == solvers.solve(game).payoffs
