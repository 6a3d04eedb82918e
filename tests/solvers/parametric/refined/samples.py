"""Games with a parameter t whose refinements differ, and a full check of a refined sweep."""

import random
from fractions import Fraction
from pathlib import Path
from runpy import run_path

import efg
import solvers
from solvers.algebra.real_roots import between

EXAMPLES = Path(__file__).parents[4] / "examples"
UNIT = [efg.Parameter("t", minimum=0, maximum=1)]


def example(name):
    return run_path(str(EXAMPLES / f"{name}.py"))[name]


def exit_family(seed, players, depth):
    """Each may stop or go on, seen by some; so there are subgames, and sets off the path."""
    names = [f"P{n + 1}" for n in range(players)]

    @efg.game(players=names, parameters=UNIT)
    def rules(play, t="1/3"):
        history, seen = (), dict.fromkeys(names, ())
        for step in range(depth):
            rng = random.Random(repr((seed, step)))
            public = rng.random() < 0.4
            audience = [name for name in names if public or rng.random() < 0.2]
            if rng.random() < 0.15:
                odds = rng.choice([t, Fraction(1, 3), 1 / (2 + t)])
                move = play.chance({"h": odds, "t": 1 - odds}, to=audience)
            else:
                mover = names[step % players]
                exits = random.Random(repr((seed, step, seen[mover]))).random() < 0.5
                move = play.choose(mover, ["a", "b", "stop"][: 2 + exits], to=audience)
                audience.append(mover)
            history += (move,)
            seen |= {name: (*seen[name], (step, move)) for name in audience}
            if move == "stop":
                break
        rng = random.Random(repr((seed, history)))
        bonus = len(history) < depth
        return [bonus + rng.randint(-2, 2) + t * rng.choice([0, 0, -2, 1, 3]) for _ in names]

    return rules


def guarded_pennies():
    """Three must mix off the path to keep both others out, so the trembles' weights must fit t."""
    (t,) = UNIT

    def three(left, right):
        return efg.decision("Three", "entered", {"left": efg.leaf(left), "right": efg.leaf(right)})

    second = {"out": efg.leaf((0, 0, 0)), "in": three((0, -2, 1), (0, 1, 0))}
    first = {"out": efg.decision("Two", "go", second), "in": three((1, 0, 0), (-2, 0, 1 + t))}
    return efg.Game(["One", "Two", "Three"], efg.decision("One", "go", first))


def assert_refined(rules, name, concept, folder, low=0, high=1):
    """The sweep is complete, its file is proved, and games built afresh accept its values."""
    sweep = solvers.sweep(rules, name, low, high, concept=concept, workers=1)
    assert sweep.complete, str(sweep)
    assert not any("could not be simplified" in note for note in sweep.notes)
    sweep.save(path := folder / "sweep.json")
    verdict = solvers.check_sweep(rules, path)
    assert verdict.proved and verdict.complete and verdict.concept == concept, str(verdict)
    opened = solvers.Sweep.open(path, sweep.game)
    values = {x for p in sweep.pieces for x in (p.low, between(p.low, p.high), p.high)}
    for x in (x for x in values if isinstance(x, Fraction)):
        branch = sweep.at(x)
        assert opened.at(x) == branch
        checked = solvers.check(rules(**{name: x}), branch.assessment, concept=concept)
        assert checked.is_equilibrium, (x, checked.reason)
        assert checked.payoffs == branch.payoffs
    return sweep
