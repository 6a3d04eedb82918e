from fractions import Fraction
from itertools import product
from math import prod

import pytest

import efg
import solvers
from solvers.algebra import real_systems
from solvers.refinements.components import one_in_each_component
from tests.solvers.refinements import textbook
from tests.solvers.refinements.textbook import example
from tests.support import INPUTS, random_game

REFINEMENTS = ["subgame-perfect", "sequential", "quasi-perfect"]


def answers(game):
    """Each component's answers, under the first player's payoff."""
    solution = solvers.solve_all(game)
    assert solution.complete
    payoffs = {e.component: str(e.payoffs[0]) for e in solution.equilibria}
    return {
        payoffs[c.component]: " ".join(filter(None, (c.subgame_perfect, c.sequential, c.intuitive)))
        for c in solution.components
    }


def test_the_textbook_components():
    assert answers(example("horse")) == {"1": "yes yes", "3": "yes no"}
    assert answers(example("beer_quiche")) == {"21/10": "yes yes no", "29/10": "yes yes yes"}
    assert answers(efg.read(INPUTS / "unreached-threat.efg")) == {"0": "no no", "2": "yes yes"}
    assert answers(efg.read(INPUTS / "two-doors.efg")) == {"0": "yes yes"}
    assert answers(textbook.spence()) == {"0": "yes yes no", "4/5": "yes yes yes"}


def test_the_interior_of_a_component_counts():
    game = textbook.pennies_after_entry(Fraction(1, 2))
    extreme = [e.profile for e in solvers.solve_all(game).equilibria]
    assert not any(
        solvers.check(game, p, concept="subgame-perfect").is_equilibrium for p in extreme
    )
    for concept in REFINEMENTS[:2]:
        # A solver that finds nothing leaves the component to the search.
        found = one_in_each_component(
            solvers.solve_all(game), concept, lambda g: solvers.Solution(g, "none", ())
        )
        assert (
            found.profile["Ann", "hide"]["h"]
            == found.profile["Bob", "guess"]["h"]
            == Fraction(1, 2)
        )


def test_all_with_a_concept_lists_one_from_each_component_that_has_one():
    solution = solvers.solve_all(example("horse"), concept="sequential")
    assert [e.payoffs for e in solution.equilibria] == [(1, 1, 1)]
    assert solution.exact and not solution.complete and not solution.stopped
    assert solution.assessment.beliefs


def test_what_is_not_proved_is_undecided(monkeypatch):
    monkeypatch.setattr(real_systems, "_ROUNDS", 0)
    assert answers(example("horse"))["3"] == "yes undecided"


def test_ties_in_backward_induction():
    game = efg.read(INPUTS / "tie-after-entry.efg")
    solution = solvers.solve_all(game, pure=True, concept="subgame-perfect")
    played = [
        [max(e.profile[s], key=e.profile[s].get) for s in game.infosets()]
        for e in solution.equilibria
    ]
    assert sorted(played) == [["in", "x"], ["out", "y"]] and solution.complete


def test_too_many_pure_equilibria_are_counted_and_sampled():
    solution = solvers.solve_all(
        example("bargaining", rounds=3), pure=True, concept="subgame-perfect"
    )
    assert not solution.complete and "too many" in solution.stopped and solution.equilibria


def pure_profiles(game):
    sets = game.infosets()
    for actions in product(*(s.actions for s in sets)):
        strategy = {player: {} for player in game.players}
        for s, action in zip(sets, actions, strict=True):
            strategy[s.player][s.label] = action
        yield efg.Profile(game, strategy)


def small_games(seeds, most):
    games = (random_game(seed, 2 + seed % 2, depth=3, payoffs=range(3)) for seed in seeds)
    return [g for g in games if 8 <= prod(len(s.actions) for s in g.infosets()) <= most]


def assert_lists_agree_with_checks(game):
    left = [p for p in pure_profiles(game) if solvers.check(game, p).is_equilibrium]
    for concept in REFINEMENTS[: 5 - len(game.players)]:
        judged = [solvers.check(game, p, concept=concept).is_equilibrium for p in left]
        assert None not in judged
        left = [p for p, holds in zip(left, judged, strict=True) if holds]
        solution = solvers.solve_all(game, pure=True, concept=concept)
        assert solution.complete and solution.exact
        assert sorted(e.profile.distributions for e in solution.equilibria) == sorted(
            p.distributions for p in left
        )


def test_pure_lists_agree_with_checking_every_profile():
    for game in small_games(range(16), 64):
        assert_lists_agree_with_checks(game)


@pytest.mark.slow
def test_pure_lists_agree_on_more_games():
    for game in small_games(range(16, 70), 150):
        assert_lists_agree_with_checks(game)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_a_component_with_a_refined_equilibrium_says_yes(seed):
    """Without ties the payoffs identify a component."""
    game = random_game(seed, depth=3, payoffs=range(1000))
    solution = solvers.solve_all(game)
    components = {e.payoffs: solution.components[e.component] for e in solution.equilibria}
    assert "undecided" not in str(solution.components)
    for concept in REFINEMENTS[:2]:
        pure = solvers.solve_all(game, pure=True, concept=concept).equilibria
        for found in (*pure, *solvers.solve(game, concept=concept).equilibria):
            assert getattr(components[found.payoffs], concept.replace("-", "_")) == "yes"
