"""The Shapley value and the core of a characteristic function, in exact arithmetic."""

from collections.abc import Mapping
from fractions import Fraction
from math import comb
from operator import add
from typing import TypeAlias

from efg.numbers.rationals import from_flint, rational, to_flint
from solvers.linear.polyhedra import polyhedron
from solvers.linear.program import LinearProgram
from solvers.linear.simplex import maximize

# v(S) for every non-empty set S of seats, written in ascending order.
Worth: TypeAlias = Mapping[tuple[int, ...], Fraction]
Shares: TypeAlias = tuple[Fraction, ...]


def shapley_value(worth: Worth) -> Shares:
    """What each player adds to those who come before, averaged over all orders."""
    players = max(worth, key=len)
    shares = [Fraction(0)] * len(players)
    for seats, value in worth.items():
        orders = len(seats) * comb(len(players), len(seats))
        for seat in seats:
            shares[seat] += (value - worth.get(tuple(s for s in seats if s != seat), 0)) / orders
    return tuple(shares)


def cheapest_stable(worth: Worth) -> tuple[Shares, dict[tuple[int, ...], Fraction]]:
    """The shares with the least total that give every coalition its value, and the dual solution.

    That is a balanced collection: weights on coalitions that sum to 1 for each player, and whose
    weighted values sum to the same total. The core is empty just if this exceeds the value of all
    (Bondareva and Shapley).
    """
    players, program = max(worth, key=len), LinearProgram()
    scale = max(map(abs, worth.values())) or 1
    for _ in players:
        program.variable(-1, free=True)
    for seats, value in worth.items():
        program.constraint(dict.fromkeys(seats, -1), to_flint(-value / scale))
    optimum = maximize(program)
    weights = {seats: rational(w) for seats, w in zip(worth, optimum.duals, strict=True) if w}
    return tuple(rational(x) * scale for x in optimum.values), weights


def core_vertices(worth: Worth) -> tuple[Shares, ...]:
    """The extreme points of the core, ascending; none if it is empty."""
    players = max(worth, key=len)
    # The variables are what each player gets beyond their own value, so none is negative.
    own = [worth[seat,] for seat in players]
    surplus = {
        seats: to_flint(value - sum(own[s] for s in seats)) for seats, value in worth.items()
    }
    core = polyhedron(
        len(players),
        inequalities=[(dict.fromkeys(seats, -1), -x) for seats, x in surplus.items() if x > 0],
        equations=[(dict.fromkeys(players, 1), surplus[players])],
    )
    corners = core.vertices() if core else []
    return tuple(sorted(tuple(map(add, own, map(from_flint, corner))) for corner in corners))
