"""Small games whose refinements can be worked out on paper."""

from fractions import Fraction
from functools import cache
from pathlib import Path

import efg
from efg import chance, decision, leaf
from efg.formats.rules_file import load_rules

EXAMPLES = Path(__file__).parents[3] / "examples"


@cache
def example(name, **settings):
    return load_rules(EXAMPLES / f"{name}.py")(**settings)


def pennies_after_entry(outside):
    """The subgame pays Ann 0, and only where both mix evenly."""

    def guess(sign):
        return decision("Bob", "guess", {"h": leaf(sign, -sign), "t": leaf(-sign, sign)})

    hide = decision("Ann", "hide", {"h": guess(1), "t": guess(-1)})
    return efg.Game(["Ann", "Bob"], decision("Ann", "start", {"out": leaf(outside, 2), "in": hide}))


def two_observers(first, second):
    """Bob acts only if he puts `first` or more on left; Cy, `second` or more on right."""

    def after(left):
        def cy(gain):
            return decision(
                "Cy", "in", {"act": leaf(0, gain, (not left) - second), "wait": leaf(0, gain, 0)}
            )

        return decision("Bob", "in", {"act": cy(left - first), "wait": cy(0)})

    moves = {"out": leaf(1, 0, 0), "left": after(True), "right": after(False)}
    return efg.Game(["Ann", "Bob", "Cy"], decision("Ann", "start", moves))


def independent_mistakes(safe):
    """Ann and Bob each err left or right, and Cy moves if both err. "match" wins if they agree.

    It is best only if each way to agree has probability `safe` or more, which cannot exceed 1/4.
    """

    def cy(a, b):
        gains = {"match": 0, "ll": safe - (a == b == "l"), "rr": safe - (a == b == "r")}
        return decision("Cy", "both", {move: leaf(0, 0, gain) for move, gain in gains.items()})

    def bob(a):
        after = {b: leaf(a == "out", 0, 0) if a == "out" else cy(a, b) for b in "lr"}
        return decision("Bob", "start", {"out": leaf(a == "out", 1, 0), **after})

    return efg.Game(
        ["Ann", "Bob", "Cy"], decision("Ann", "start", {a: bob(a) for a in ("out", "l", "r")})
    )


def weakly_dominated():
    """(down, right) is sequential, and both of its moves are weakly dominated."""
    return efg.from_arrays([[1, 0], [0, 0]], [[1, 0], [0, 0]])


def behind_no_chance():
    unreal = decision("Ann", "unreal", {"bad": leaf(0), "good": leaf(1)})
    real = decision("Ann", "real", {"bad": leaf(0), "good": leaf(1)})
    return efg.Game(["Ann"], chance({"never": (0, unreal), "always": (1, real)}))


@efg.game(players=["Worker", "Firm"])
def spence(play):
    """A degree costs the able worker 1 and the other 4; the firm pays 0 or 3 and wants to guess."""
    able = play.chance({"able": Fraction(2, 5), "not": Fraction(3, 5)}, to="Worker") == "able"
    degree = play.choose("Worker", ["none", "degree"]) == "degree"
    high = play.choose("Firm", ["low", "high"]) == "high"
    return 3 * high - degree * (1 if able else 4), int(high == able)
