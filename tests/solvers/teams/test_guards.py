"""A wrong answer from a search is refused, and Ctrl-C loses nothing."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import count
from types import SimpleNamespace

import pytest
from flint import fmpq

import efg
from solvers import coalitions, plot, report, solve_team
from solvers.teams.branch_and_bound import IndependentSearch
from solvers.teams.correlated import CorrelatedSearch
from solvers.teams.large_dags import LearnedFlows
from solvers.teams.local_search import LocalSearch
from solvers.verify.team import guarantee
from tests.solvers.teams.samples import against_every_reply, by_generation, by_pruning, guessing
from tests.support import catalogue


def test_a_search_that_ends_too_soon_is_not_confirmed(monkeypatch):
    monkeypatch.setattr(CorrelatedSearch, "run", lambda search, exhaustive: None)
    found = solve_team(guessing(), "1,2")
    assert not found.exact and found.lower < found.upper and "did not confirm" in found.stopped
    every = coalitions(guessing())
    assert not every.exact and "did not confirm" in every.stopped
    with pytest.raises(efg.LimitError, match="No exact value"):
        every.value("1,2")


@pytest.mark.parametrize("method", [by_generation, by_pruning])
def test_plans_that_floats_miss_come_from_the_checker(method, monkeypatch):
    method(monkeypatch)
    monkeypatch.setattr(LearnedFlows, "beating", lambda flows, side, least, reach: (least, []))
    monkeypatch.setattr(LocalSearch, "beating", lambda search, least, *_: (least, []))
    found = solve_team(catalogue("three-person-poker"), "1,3")
    assert found.exact and found.value == Fraction(5, 88)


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
    profile = SimpleNamespace(distributions=[[(Fraction(1, 2), Fraction(0))]])
    half = SimpleNamespace(members=("P1",), lottery=None, profile=profile)
    with pytest.raises(AssertionError, match="no distribution"):
        guarantee(game, ["P1"], half)


def test_interruption(monkeypatch):
    def interrupt(*args, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(IndependentSearch, "run", interrupt)
    assert solve_team(guessing(), "1,2", coordination="independent").stopped == "Interrupted."
    every = coalitions(guessing())
    assert every.stopped == "Interrupted." and every.exact and every.nucleolus
    assert every["1,2"].needs_correlation is None
    monkeypatch.setattr(CorrelatedSearch, "run", interrupt)
    found = solve_team(guessing(), "1,2")
    assert found.stopped == "Interrupted." and found.lower <= Fraction(1, 2) <= found.upper


def stopped_at(moment, error, work):
    """What the work returns if its tick of this number raises, and whether there was one."""
    ticks = count()

    def listen(activity):
        if next(ticks) == moment:
            raise error

    with efg.watch(progress=listen):
        return work(), next(ticks) > moment


@pytest.mark.parametrize("method", [None, by_generation, by_pruning])
@pytest.mark.parametrize("coordination", ["correlated", "independent"])
def test_a_stop_at_any_moment_leaves_proved_bounds(coordination, method, monkeypatch):
    if method:
        method(monkeypatch)
    game = guessing()
    value = Fraction(1, 2 if coordination == "correlated" else 4)
    for moment in range(40):
        error = KeyboardInterrupt if moment % 2 else efg.LimitError("Time is up.")
        found, struck = stopped_at(
            moment, error, lambda: solve_team(game, "1,2", coordination=coordination)
        )
        assert found.lower <= value <= found.bound <= found.upper
        assert found.lower == min(against_every_reply(game, found.team, found.strategy))
        assert found.exact == (found.stopped is None) and (found.exact or struck)
        if not struck:
            break
    assert moment > 5


def test_a_check_that_runs_out_of_time_gives_a_looser_bound(monkeypatch):
    def endless(*problem):
        raise efg.LimitError("Time is up.")

    monkeypatch.setattr("solvers.verify.joint_best_response.by_cases", endless)
    found = solve_team(catalogue("three-person-poker"), "1,3")
    assert found.lower == Fraction(5, 88) < found.upper and found.stopped == "Time is up."


def test_stopped_coalitions_return_what_they_have():
    game, counts = guessing(), set()
    whole = coalitions(game)
    for moment in range(0, 120, 3):
        found, struck = stopped_at(moment, KeyboardInterrupt, lambda: coalitions(game))
        assert bool(found.stopped) == struck
        assert all(c.value == whole.value(c.members) for c in found)
        assert all(s.lower <= whole.value(s.team) <= s.upper for s in found.unfinished)
        data = json.loads(json.dumps(found.to_json()))
        assert data["exact"] == (len(found.coalitions) == 7) == ("Not complete" not in str(found))
        assert found.exact == (data["nucleolus"] is not None) == (data["core"]["empty"] is not None)
        counts.add(len(found.coalitions))
        if found.exact:
            break
    assert len(counts) > 3 and 7 in counts


def test_stopped_coalitions_have_no_triangle_but_go_into_a_report():
    game = guessing()
    found, _ = stopped_at(0, KeyboardInterrupt, lambda: coalitions(game))
    with pytest.raises(efg.LimitError, match="needs every coalition's value"):
        plot(found)
    page = report(game, coalitions=found)
    assert page.stopped == "Interrupted." and "The triangle needs every" in page.html
