"""`crosscheck`: our answer beside those of Gambit and OpenSpiel."""

import time
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any

from efg.errors import InputError, LimitError, listing
from efg.formats.gambit import is_rational
from efg.formats.optional import install_command, outside_text
from efg.model.game import Game
from efg.model.profiles import Profile
from efg.numbers.text import approximate, exact_text
from efg.progress import overtime
from solvers.external.adapters import ROSTER, Outsider
from solvers.external.judging import Judge
from solvers.external.processes import Run, run_all
from solvers.external.result import Crosscheck, Opinion
from solvers.external.variants import Stage, Stages, transfer
from solvers.methods import solve
from solvers.verify.nash import certify, check


def crosscheck(
    game: Game,
    profile: Profile | None = None,
    *,
    only: Iterable[str] | None = None,
    seconds_each: float = 15,
) -> Crosscheck:
    """Solve the game, or take `profile`, and check both ways with each outside solver that applies.

    `only` names solvers, such as "gambit-lp", or packages. Each runs for at most `seconds_each`.
    """
    if not 0 < seconds_each < float("inf"):
        raise InputError(f"Each solver needs a positive number of seconds, not {seconds_each}.")
    outsiders, started = _chosen(only), time.monotonic()
    ours = _solve(game) if profile is None else check(game, profile).profile
    judge, stages = Judge(certify(ours)), Stages(game)
    seconds, text = time.monotonic() - started, cache(outside_text)
    opinions: dict[str, Opinion] = {}
    requests: dict[str, dict[str, Any]] = {}
    given: dict[Outsider, Stage] = {}
    for outsider in outsiders:
        name = outsider.name
        try:
            if obstacle := outsider.obstacle(game):
                opinions[name] = Opinion(name, "skipped", obstacle)
            elif command := install_command(*outsider.modules):
                opinions[name] = Opinion(name, "not installed", command)
            elif (stage := outsider.stage(stages)) is None:
                opinions[name] = Opinion(name, "skipped", "the game is too large")
            else:
                requests[name] = {
                    "package": outsider.package,
                    "task": outsider.task,
                    "game": text(stage.game, decimals=outsider.package == "openspiel"),
                    "profile": _sent(ours, stage, outsider),
                    "target": judge.target,
                }
                given[outsider] = stage
        except LimitError as error:
            opinions[name] = Opinion(name, "skipped", str(error).rstrip("."))
    runs = run_all(requests, seconds_each)
    with overtime():
        for outsider, stage in given.items():
            run = runs[outsider.name]
            opinion = _opinion(judge, outsider, stage, run)
            opinions[outsider.name] = replace(opinion, stage=stage.name, seconds=run.seconds)
    return Crosscheck(game, judge.ours, seconds, tuple(opinions[o.name] for o in outsiders))


def _chosen(only: Iterable[str] | None) -> list[Outsider]:
    names = {only} if isinstance(only, str) else set(only or ())
    known = [*(outsider.name for outsider in ROSTER), "gambit", "openspiel"]
    for name in sorted(names.difference(known)):
        raise InputError(f'There is no outside solver "{name}"; use {listing(known)}.')
    return [o for o in ROSTER if not names or names & {o.name, o.package}]


def _solve(game: Game) -> Profile:
    solution = solve(game)
    if not solution.equilibria:
        raise LimitError(f"There is no answer of ours to compare. {solution.stopped}")
    return solution.profile


def _sent(profile: Profile, stage: Stage, outsider: Outsider) -> list[Any] | None:
    """Our profile for a solver that judges it: exact if both it and the solver are."""
    if not outsider.evaluates:
        return None
    profile = transfer(profile, stage.game)
    spell = exact_text if outsider.package == "gambit" and is_rational(profile) else approximate
    return [[[spell(p) for p in row] for row in own] for own in profile.distributions]


def _opinion(judge: Judge, outsider: Outsider, stage: Stage, run: Run) -> Opinion:
    if run.crash:
        return Opinion(outsider.name, "crashed", run.crash)
    if run.answers is None:
        return Opinion(outsider.name, "timed out")
    if outsider.evaluates:
        return judge.of_evaluation(outsider.name, run.answers[0])
    return judge.of_profiles(outsider.name, run.answers, stage)
