import json
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest

import efg
import solvers
from tests.solvers.parametric.refined.samples import UNIT, example

STORE = example("chain_store")


@cache
def store(concept):
    return solvers.sweep(STORE, "delta", 0, 1, concept=concept)


def changed(sweep, **fields):
    first, *others = sweep.pieces
    return replace(
        sweep, pieces=(replace(first, branches=(replace(first.branches[0], **fields),)), *others)
    )


def reasons(sweep, rules=STORE, **options):
    verdict = solvers.check_sweep(rules, sweep, **options)
    assert verdict.proved is False
    return " ".join(failure.reason for failure in verdict.failures)


def test_a_nash_sweep_on_an_empty_threat_is_no_refinement():
    assert "In the subgame" in reasons(store("nash"), concept="subgame-perfect")
    assert reasons(store("nash"), concept="sequential")


def test_weaker_concepts_are_proved_and_stronger_ones_stay_open():
    for concept in ("nash", "subgame-perfect", "sequential"):
        assert solvers.check_sweep(STORE, store("quasi-perfect"), concept=concept).proved
    verdict = solvers.check_sweep(STORE, store("sequential"), concept="quasi-perfect")
    assert verdict.proved is None and "no certificate" in verdict.stopped


def test_a_breakpoint_off_the_path_cannot_move():
    """The entrant's choice is the same on both sides, so only the refinement sees the change."""

    @efg.game(players=["Entrant", "Incumbent"], parameters=UNIT)
    def entry(play, t="1/3"):
        if play.choose("Entrant", ["out", "in"]) == "out":
            return 1, 1
        return 0, t if play.choose("Incumbent", ["fight", "share"]) == "fight" else 1 - t

    for concept in ("subgame-perfect", "sequential", "quasi-perfect"):
        sweep = solvers.sweep(entry, "t", 0, 1, concept=concept)
        (left, right), end = sweep.pieces, Fraction(1, 2) + Fraction(1, 10**9)
        moved = replace(sweep, pieces=(replace(left, high=end), replace(right, low=end)))
        assert solvers.check_sweep(entry, moved, concept="nash").proved
        assert '"fight"' in reasons(moved, entry)


def test_the_ends_need_their_points():
    verdict = solvers.check_sweep(STORE, replace(store("sequential"), points=()))
    assert verdict.proved is False and verdict.failures[0].point == 0


def test_each_part_of_a_certificate_is_checked():
    sweep = store("quasi-perfect")
    branch, game = sweep.pieces[0].branches[0], sweep.game
    start, out = game.infoset("Entrant", "start"), game.infoset("Entrant", "out")
    swapped = dict(zip(branch.beliefs[out], [*branch.beliefs[out].values()][::-1], strict=True))
    assert "another belief" in reasons(changed(sweep, beliefs={**branch.beliefs, out: swapped}))
    for tremble, reason in [
        ({}, "needs a tremble"),
        ({"out": (1, Fraction(-1))}, "not positive"),
        ({"out": (2, Fraction(1))}, "another move or tremble"),
    ]:
        assert reason in reasons(changed(sweep, trembles={**branch.trembles, start: tremble}))
    first, second = branch.perturbed[start]
    longer = {**branch.perturbed, start: (first, (*second, Fraction(1)))}
    assert "do not add up" in reasons(changed(sweep, perturbed=longer))
    assert "not marked" in reasons(changed(sweep, unreached={}))


def test_a_slack_that_only_touches_zero_is_tested_there():
    @efg.game(players=["Ann", "Bob"], parameters=UNIT)
    def touching(play, t="1/3"):
        if play.choose("Ann", ["left", "right"], to=[]) == "right":
            return 0, play.choose("Bob", [0, 1])
        return 1, (2 * t - 1) ** 2 * (1 - play.choose("Bob", [0, 1]))

    sweep = solvers.sweep(touching, "t", 0, 1, concept="quasi-perfect")
    whole = replace(sweep, pieces=(replace(sweep.pieces[0], high=Fraction(1)),), points=())
    assert [f.point for f in solvers.check_sweep(touching, whole).failures] == [Fraction(1, 2)]


def test_a_file_that_claims_a_concept_needs_its_certificate(tmp_path):
    path = tmp_path / "store.json"
    path.write_text(json.dumps({**store("nash").to_json(), "concept": "sequential"}))
    with pytest.raises(efg.InputError, match="trembles"):
        solvers.check_sweep(STORE, path)
