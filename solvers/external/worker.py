"""Runs one outside solver in a process of its own: python worker.py REQUEST.json ANSWER.json.

It imports nothing of efg, so every figure in its answer is the outside package's own. Profiles
are lists by player, set and action. Exact numbers travel as text, and floats as numbers.
"""

import io
import json
import math
import signal
import sys
import time
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

Json = dict[str, Any]

_STARTED = time.monotonic()
_MAX_MEMORY = 4 * 2**30
_MAX_PROFILES = 64
_MAX_ITERATIONS = 200_000


def _plain(value: Any) -> float | str:
    return value if isinstance(value, float) else str(value)


def _gambit(request: Json) -> list[Json]:
    import pygambit

    game, task = pygambit.read_efg(io.StringIO(request["game"])), request["task"]
    if task in ("payoff", "regret"):
        given = request["profile"]
        exact = not any(isinstance(p, float) for rows in given for row in rows for p in row)
        profile = game.mixed_behavior_profile(rational=exact)
        for player, rows in zip(game.players, given, strict=True):
            for infoset, row in zip(player.infosets, rows, strict=True):
                for action, p in zip(infoset.actions, row, strict=True):
                    profile[action] = Fraction(p) if exact else p
        answer: Json = {"payoffs": [_plain(profile.payoff(player)) for player in game.players]}
        if task == "regret":
            mixed = profile.as_strategy()
            answer["regrets"] = [_plain(mixed.player_regret(player)) for player in game.players]
        return [answer]
    options = {"stop_after": 1, "maxregret": 1e-8} if task == "enumpoly" else {}
    found = getattr(pygambit.nash, f"{task}_solve")(game, **options).equilibria
    return [_gambit_answer(game, profile) for profile in found[:_MAX_PROFILES]]


def _gambit_answer(game: Any, profile: Any) -> Json:
    answer: Json = {"payoffs": [_plain(profile.payoff(player)) for player in game.players]}
    if hasattr(profile, "as_behavior"):
        answer["lotteries"] = [[_plain(profile[s]) for s in p.strategies] for p in game.players]
    else:
        answer["profile"] = [
            [[_plain(profile[action]) for action in infoset.actions] for infoset in player.infosets]
            for player in game.players
        ]
    return answer


def _openspiel(request: Json) -> list[Json]:
    import pyspiel

    game = pyspiel.load_efg_game(request["game"])
    # The legal actions at each set, which OpenSpiel names by its player and its number.
    legal = pyspiel.UniformRandomPolicy(game).policy_table()
    keys: list[list[str]] = [[] for _ in range(game.num_players())]
    for key in sorted(legal, key=lambda key: int(key.split("-")[2])):
        keys[int(key.split("-")[0])].append(key)
    if request["task"] == "nash_conv":
        table = {
            key: [(action, p) for (action, _), p in zip(legal[key], row, strict=True)]
            for names, rows in zip(keys, request["profile"], strict=True)
            for key, row in zip(names, rows, strict=True)
        }
    elif request["task"] == "cfr":
        table = _cfr(game, request)
    else:
        from open_spiel.python.algorithms.sequence_form_lp import solve_zero_sum_game

        policies = solve_zero_sum_game(game)[2:]
        table = {
            key: [(a, max(0.0, float(policy.policy_for_key(key)[a]))) for a, _ in legal[key]]
            for policy, names in zip(policies, keys, strict=True)
            for key in names
        }
        for key, row in table.items():
            total = sum(p for _, p in row)
            table[key] = [(action, p / total) for action, p in row]
    policy = pyspiel.TabularPolicy(table)
    answer = {
        "payoffs": pyspiel.expected_returns(game.new_initial_state(), policy, -1, True),
        "nash_conv": pyspiel.nash_conv(game, policy),
        "profile": [[[p for _, p in table[key]] for key in names] for names in keys],
    }
    return [answer]


def _cfr(game: Any, request: Json) -> Any:
    """CFR+ until it reaches the target, or half the time has gone."""
    import pyspiel

    solver, due = pyspiel.CFRPlusSolver(game), 16
    for iteration in range(1, _MAX_ITERATIONS):
        solver.evaluate_and_update_policy()
        if time.monotonic() - _STARTED > request["seconds"] / 2:
            break
        if iteration == due:
            due += due // 2
            if pyspiel.nash_conv(game, solver.average_policy()) <= request["target"]:
                break
    return solver.tabular_average_policy().policy_table()


def _limit_resources(seconds: float) -> None:
    """Stay within bounds even if the process that started this one is gone."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        signal.alarm(math.ceil(min(seconds, 1e8)) + 5)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (_MAX_MEMORY, _MAX_MEMORY))


def main(request_file: str, answer_file: str) -> None:
    request = json.loads(Path(request_file).read_text("utf-8"))
    _limit_resources(request["seconds"])
    answers = (_gambit if request["package"] == "gambit" else _openspiel)(request)
    Path(answer_file).write_text(json.dumps(answers, allow_nan=False), "utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
