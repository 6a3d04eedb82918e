import json
from fractions import Fraction

import pytest

import efg
import solvers
from solvers.analysis import simulation
from tests.efg.drawing.samples import driver
from tests.support import catalogue, random_game, random_profile


def lottery(*outcomes):
    game = efg.Game(["Ann"], efg.chance({n: (p, efg.leaf(x)) for n, (p, x) in enumerate(outcomes)}))
    return game, efg.Profile(game)


@pytest.mark.parametrize("seed", range(15))
def test_means_approach_the_exact_payoffs(seed):
    game = random_game(seed, players=1 + seed % 3)
    profile = random_profile(game, seed)
    result = solvers.simulate(game, profile, plays=10**12, seed=seed)
    assert result.agrees
    for estimate, payoff in zip(result.estimates, profile.payoffs(), strict=True):
        assert estimate.expected == payoff
        assert abs(estimate.mean - payoff) < 1e-5


def test_intervals_have_the_right_width_and_coverage():
    game, profile = lottery(("1/2", 1), ("1/2", -1))
    runs = [solvers.simulate(game, profile, plays=10_000, seed=s).estimates[0] for s in range(400)]
    assert runs[0].high - runs[0].low == pytest.approx(2 * 1.96 / 100, rel=0.01)
    assert all(run.covered == (run.low <= 0 <= run.high) for run in runs)
    assert 0.91 < sum(run.covered for run in runs) / 400 < 0.985


def test_the_seed_decides_everything():
    game = catalogue("kuhn")
    first, again, other = (
        solvers.simulate(game, efg.Profile(game), seed=seed, examples=5) for seed in (1, 1, 2)
    )
    assert first == again
    assert first.estimates != other.estimates
    for example in first.examples:
        assert game.node([move for _, move in example.moves]).payoffs == example.payoffs


def test_an_absent_minded_driver_tosses_afresh_at_each_exit():
    game = driver()
    profile = efg.Profile(game, {"Driver": {"exit": {"stay": "2/3"}}})
    [estimate] = solvers.simulate(game, profile, plays=10**8).estimates
    assert estimate.expected == Fraction(4, 3)
    assert abs(estimate.mean - Fraction(4, 3)) < 0.001


@pytest.mark.parametrize("scale", [Fraction(1, 10**400), 1, 10**400])
def test_scale_and_impossible_branches_do_not_matter(scale):
    result = solvers.simulate(*lottery(("1/3", scale), ("2/3", 0), (0, 9 * scale)), plays=10**15)
    assert result.agrees
    assert abs(result.estimates[0].mean / scale - Fraction(1, 3)) < 1e-6
    assert json.dumps(result.to_json(), allow_nan=False)


def test_an_unseen_jackpot_is_no_disagreement():
    [estimate] = solvers.simulate(*lottery(("1e-9", 10**9), ("0.999999999", 0)), plays=99).estimates
    assert (estimate.mean, estimate.covered, estimate.agrees) == (0, False, True)


def test_floats_and_irrationals_are_played_too():
    game = catalogue("three-person-poker")
    assert solvers.simulate(game, efg.Profile(game, {"α": "sqrt(2)/2"})).agrees
    rough = solvers.solve(catalogue("kuhn"), exact=False)
    assert solvers.simulate(rough.game, rough.profile).agrees


def test_wrong_payoffs_are_caught(cli, monkeypatch):
    assert cli("simulate", "kuhn").exit_code == 0
    monkeypatch.setattr(simulation, "check", lambda game, _: solvers.check(game, efg.Profile(game)))
    result = cli("simulate", "kuhn", "--json")
    assert result.exit_code == 1
    assert json.loads(result.stdout)["agrees"] is False


@pytest.mark.parametrize(
    "words", ["--plays 1", "--seed -1", "--confidence 95", "--confidence x", "--examples -1"]
)
def test_bad_options_are_named(words, cli):
    result = cli("simulate", "kuhn", "uniform", *words.split())
    assert result.exit_code == 2
    assert words.split()[1] in result.stderr
