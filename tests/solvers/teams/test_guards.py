"""A wrong answer from a search is refused, and Ctrl-C loses nothing."""

from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import pytest
from flint import fmpq

import efg
from solvers import coalitions, solve_team
from solvers.teams.branch_and_bound import IndependentSearch
from solvers.teams.double_oracle import CorrelatedSearch
from solvers.verify.team import guarantee
from tests.solvers.teams.samples import guessing


def test_a_search_that_ends_too_soon_is_not_confirmed(monkeypatch):
    monkeypatch.setattr(CorrelatedSearch, "run", lambda search: search._improve(exact=True))
    found = solve_team(guessing(), "1,2")
    assert not found.exact and found.lower < found.upper and "did not confirm" in found.stopped
    with pytest.raises(efg.LimitError, match="No exact value"):
        coalitions(guessing())


def test_an_independent_value_is_not_taken_on_trust(monkeypatch):
    monkeypatch.setattr(IndependentSearch, "bound", fmpq(1, 3))
    found = solve_team(guessing(), "1,2", coordination="independent")
    assert found.lower == Fraction(1, 4) and "did not confirm" in found.stopped
    monkeypatch.setattr(IndependentSearch, "bound", fmpq(1, 5))
    with pytest.raises(AssertionError, match="refuted the bound"):
        solve_team(guessing(), "1,2", coordination="independent")


def test_the_checker_refuses_what_is_no_strategy():
    game = guessing()
    strategy = solve_team(game, "1,2").strategy
    with pytest.raises(AssertionError, match="sum to 1"):
        guarantee(game, strategy.members, replace(strategy, lottery=strategy.lottery[:1]))
    behavior = {"P1": {"pick": {"0": Fraction(1, 2)}}}
    half = SimpleNamespace(members=("P1",), lottery=None, behavior=behavior)
    with pytest.raises(AssertionError, match="no distribution"):
        guarantee(game, ["P1"], half)


def test_interruption(monkeypatch):
    def interrupt(*args, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(IndependentSearch, "run", interrupt)
    assert solve_team(guessing(), "1,2", coordination="independent").stopped == "Interrupted."
    with pytest.raises(KeyboardInterrupt):
        coalitions(guessing())
    monkeypatch.setattr(CorrelatedSearch, "run", interrupt)
    with pytest.raises(KeyboardInterrupt):
        solve_team(guessing(), "1,2")
