"""Sweeps of all equilibria and of independent teams, shared among workers and resumed."""

from itertools import count

import pytest

import solvers
from efg.progress import watch
from solvers.parametric.independent_team import solve
from tests.solvers.parametric.all_equilibria.samples import t, tied_tree
from tests.solvers.parametric.all_equilibria.test_many_players import random_coins
from tests.solvers.teams.samples import simultaneous

ALL, TEAM = {"all_equilibria": True}, {"team": "1,2", "coordination": "independent"}
CASES = {
    "two players": (lambda: tied_tree(1, players=2, depth=3), ALL),
    "three players": (lambda: random_coins(4), ALL),
    "families": (lambda: tied_tree(8, players=3, depth=3), ALL),
    "team": (
        lambda: simultaneous(
            [2, 2, 2], lambda a, b, c: ((a == b) * (t if a == c else 1 - t + a), 0, 0)
        ),
        TEAM,
    ),
}


@pytest.fixture(params=CASES)
def swept(request, monkeypatch):
    monkeypatch.setattr(solve, "_FEW_GROUPS", 0)
    build, kind = CASES[request.param]
    game = build()
    return lambda **options: solvers.sweep(game, "t", 0, 1, **kind, **options)


@pytest.mark.slow
def test_workers_give_the_same_pieces(swept):
    alone, shared = swept(workers=1), swept(workers=2)
    assert alone.complete and shared.to_json() == alone.to_json()


def test_an_interrupted_sweep_resumes(swept, tmp_path):
    steps, later, path = [], [], tmp_path / "sweep.checkpoint"
    with watch(progress=steps.append):
        whole = swept(workers=1)
    counter = count()

    def interrupt(activity):
        if next(counter) == len(steps) * 3 // 4:
            raise KeyboardInterrupt

    with watch(progress=interrupt):
        assert not swept(workers=1, checkpoint=path).complete
    with watch(progress=later.append):
        resumed = swept(workers=1, checkpoint=path, time_limit=600)
    assert resumed.to_json() == whole.to_json() and len(later) < len(steps) * 0.9
