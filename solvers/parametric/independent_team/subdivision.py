"""Boxes in (t, p, q) that hold every maximum, with the few replies that matter in each.

On a box, a polynomial lies between its least and greatest Bernstein coefficients, which are kept
as integers. A box is dropped if one direction leads uphill from all its points. All claims are for
all but finitely many t, which is enough because the team's value is continuous.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, count
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq, fmpz

from efg.numbers.field_polynomials import univariate
from efg.progress import tick
from solvers.algebra.bernstein import bernstein
from solvers.algebra.polynomials import Polynomial
from solvers.parametric.independent_team.guarantee import AT_P, AT_Q, AT_T, RING, Reply

# Bernstein coefficients by t, p and q, as Python integers.
_Net: TypeAlias = Any
_Groups: TypeAlias = list[list[tuple[Polynomial, _Net]]]
Ranges: TypeAlias = tuple[tuple[fmpq, fmpq], ...]

_MAX_RIVALS = 24


@dataclass(frozen=True, eq=False)
class MaximumBox:
    """Within the `ranges` of t, p and q, the guarantee is `settled` plus the least of each group.

    On each open region that indifference curves leave of the box, it is one of the `regimes`.
    """

    ranges: Ranges
    settled: Polynomial
    groups: list[list[Polynomial]]
    regimes: list[Polynomial]


def surviving_boxes(replies: list[list[Reply]], low: fmpq, high: fmpq) -> Iterator[MaximumBox]:
    groups = _nets(replies, low, high)
    unit = fmpq(0), fmpq(1)
    ranges: Ranges = (low, high), unit, unit
    stack = [(ranges, 0, RING.constant(0), groups[0][0][1] * 0, groups)]
    for done in count():
        if not stack:
            return
        if not done % 64:
            tick(f"enclosing the local maxima ({done:,} boxes)")
        ranges, depth, settled, net, groups = stack.pop()
        groups = [*map(_contenders, groups)]
        for (payoff, table), *_ in (group for group in groups if len(group) == 1):
            settled, net = settled + payoff, net + table
        groups = [group for group in groups if len(group) > 1]
        if _has_ascent(ranges, net, groups):
            continue
        # Where many curves meet, no box is simple: so smaller boxes may have more regimes.
        regimes = _regimes(groups, max(1 + depth // 4, 2 ** (depth // 3 - 4)))
        if regimes is not None:
            payoffs = [[payoff for payoff, _ in group] for group in groups]
            yield MaximumBox(ranges, settled, payoffs, [settled + regime for regime in regimes])
            continue
        axis = _steepest_axis(groups)
        a, b = ranges[axis]
        for side, part in enumerate(((a, (a + b) / 2), ((a + b) / 2, b))):
            halved = [[(x, _half(table, axis, side)) for x, table in group] for group in groups]
            half = (*ranges[:axis], part, *ranges[axis + 1 :])
            stack.append((half, depth + 1, settled, _half(net, axis, side), halved))


def _nets(replies: list[list[Reply]], low: fmpq, high: fmpq) -> _Groups:
    degree = int(max(0, *(reply.payoff.degrees()[AT_T] for group in replies for reply in group)))

    def coefficients(payoff: Polynomial) -> list[fmpq]:
        corners = (payoff.subs({AT_P: p, AT_Q: q}) for p in (0, 1) for q in (0, 1))
        columns = (bernstein(univariate(corner), low, high, degree) for corner in corners)
        return [c for row in zip(*columns, strict=True) for c in row]

    exact = {reply: coefficients(reply.payoff) for group in replies for reply in group}
    scale = reduce(fmpz.lcm, (c.q for row in exact.values() for c in row))

    def net(reply: Reply) -> _Net:
        return np.array([int((c * scale).p) for c in exact[reply]], dtype=object).reshape(-1, 2, 2)

    return [[(reply.payoff, net(reply)) for reply in group] for group in replies]


def _steepest_axis(groups: _Groups) -> int:
    """The axis along which the differences between replies change limit, each for its size."""
    scores = [0.0] * 3
    for (_, first), *others in groups:
        for _, other in others:
            changes = [abs(np.diff(other - first, axis=k)).sum() for k in range(3)]
            for axis, change in enumerate(changes):
                scores[axis] += change / (sum(changes) or 1)
    return scores.index(max(scores))


def _half(net: _Net, axis: int, side: int) -> _Net:
    """De Casteljau's subdivision, times a power of 2 that depends only on the axis."""
    row, edge = net.swapaxes(0, axis), []
    while len(row):
        edge.append(row[-side] * 2 ** (len(row) - 1))
        row = row[:-1] + row[1:]
    return np.array(edge[:: -1 if side else 1]).swapaxes(0, axis)


def _positive(net: _Net) -> bool:
    """Proved positive on the box, except perhaps at the ends of t."""
    return bool(net.min() >= 0 and net.max(axis=0).min() > 0)


def _contenders(group: list[tuple[Polynomial, _Net]]) -> list[tuple[Polynomial, _Net]]:
    return [a for a in group if not any(_positive(a[1] - b[1]) for b in group if b is not a)]


def _has_ascent(ranges: Ranges, net: _Net, groups: _Groups) -> bool:
    """Try the axes and the indifference curves' directions, between which slopes are linear."""
    if sum(map(len, groups)) > 2 * _MAX_RIVALS:
        return False
    slopes = [_slopes(np.array([table for _, table in group])) for group in groups]
    slopes.append(_slopes(net[None]))
    directions = [(1, 0), (0, 1)]
    for by_p, by_q in slopes:
        for i, j in combinations(range(len(by_p)), 2):
            directions.append(((by_q[i] - by_q[j]).sum(), (by_p[j] - by_p[i]).sum()))
    # Most directions already fail at a corner, which takes a few integers to see.
    corners = [
        [[*zip(by_p[:, k, 0, j], by_q[:, k, i, 0], strict=True)] for by_p, by_q in slopes]
        for k, i, j in ((0, 0, 0), (-1, 1, 1), (0, 0, 1), (-1, 1, 0))
    ]
    for x, y in [*directions, *((-x, -y) for x, y in directions)]:
        steps = zip((x, y), ranges[1:], strict=True)
        if any((step > 0 and b == 1) or (step < 0 and a == 0) for step, (a, b) in steps):
            continue
        if any(sum([min([x * a + y * b for a, b in g]) for g in c]) < 0 for c in corners):
            continue
        if _positive(sum((x * by_p + y * by_q).min(axis=0) for by_p, by_q in slopes)):
            return True
    return False


def _slopes(nets: _Net) -> tuple[_Net, _Net]:
    return np.diff(nets, axis=2), np.diff(nets, axis=3)


def _regimes(groups: _Groups, limit: int) -> list[Polynomial] | None:
    """The sums of replies that may be best together on an open region; None if too many."""
    if len(groups) >= 2 * limit:
        return None
    # Each choice so far: its payoff, and the slacks that must be positive for it to be best.
    found: list[tuple[Polynomial, list[list[int]]]] = [(RING.constant(0), [])]
    for group in groups:
        options = [
            (payoff, [(x - table).ravel().tolist() for _, x in group if x is not table])
            for payoff, table in group
        ]
        found = [
            (total + payoff, slacks + new)
            for total, slacks in found
            for payoff, new in options
            if not any(_exclusive(a, b) for k, a in enumerate(new) for b in slacks + new[:k])
        ]
        if len(found) > limit:
            return None
    return [total for total, _ in found]


def _exclusive(first: list[int], second: list[int]) -> bool:
    """Whether first·w + second ≤ 0 for some w ≥ 0, so that they are nowhere both positive."""
    least, caps = fmpq(0), []
    for a, b in zip(first, second, strict=True):
        if a >= 0 and b > 0:
            return False
        if a > 0:
            caps.append(fmpq(-b, a))
        elif a < 0:
            least = max(least, fmpq(b, -a))
    return all(least <= cap for cap in caps)
