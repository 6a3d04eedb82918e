"""Where equilibria are not isolated: move to one that its own ties determine.

A free probability pinned to a number would hold only until some bound passed that number. A vertex
moves with the bounds, and there are finitely many of them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from flint import fmpq

from efg.model.sequence_form import SequenceForm
from efg.progress import tick
from solvers.algebra.exactify import NOISE
from solvers.algebra.newton import System
from solvers.algebra.polynomials import Polynomial
from solvers.parametric.continuation.faces import (
    Constraint,
    Echelon,
    Face,
    Gradient,
    Spot,
    dot,
    rounded,
)

_HALVINGS = 10
_SPARE_STEPS = 30


@dataclass(frozen=True)
class Vertex:
    """A face with equations that hold at its spot; if `isolated`, they determine it."""

    face: Face
    equations: list[Polynomial]
    isolated: bool


def vertex_from(form: SequenceForm, spot: Spot) -> Vertex:
    """Walk along the equilibria until as many constraints are tight as there are unknowns."""
    face = Face(form, spot, spot.played)
    held: list[Constraint] = []
    way: Gradient = {}
    for _ in range(2 * len(face.unknowns) + _SPARE_STEPS):
        tick("choosing among equilibria")
        spot = face.spot
        tight = [*face.twin_equations(), *_tight(face), *held]
        tight.sort(key=lambda c: c.sequence not in face.allowed[c.seat])
        echelon = Echelon((c.gradient(face.start, spot.noise) for c in tight), spot.noise)
        if not (free := echelon.free(len(face.unknowns))):
            return Vertex(face, [tight[k].polynomial for k in echelon.kept], True)
        # On a curved family, keep going the same way.
        onward = echelon.direction(free[0])
        way = onward if dot(onward, way) > 0 else _reversed(onward)
        if (
            move := _advance(face, tight, way) or _advance(face, tight, way := _reversed(way))
        ) is None:
            break
        spot, blocker = move
        if spot.played == face.allowed:
            held += [blocker] if blocker else []
        else:
            held, way = [], {}
        face = Face(form, spot, spot.played)
    return Vertex(
        face, [c.polynomial for c in (*face.twin_equations(), *_tight(face), *held)], False
    )


def _reversed(way: Gradient) -> Gradient:
    return {i: -change for i, change in way.items()}


def _tight(face: Face) -> list[Constraint]:
    constraints, noise = face.constraints(face.start), face.spot.noise
    return [c for c in constraints if c.local and abs(c.local(*face.start)) <= noise]


def _advance(
    face: Face, equations: Sequence[Constraint], way: Gradient
) -> tuple[Spot, Constraint | None] | None:
    """Go as far as the first constraint in the way; on a curved family, perhaps only part way."""
    start, noise = face.start, face.spot.noise
    known = face.constraints(start)
    halvings = 0
    while halvings < _HALVINGS:
        steps = [
            (max(c.local(*start), fmpq(0)) / -slope, k)
            for k, c in enumerate(known)
            if (slope := dot(c.gradient(start, noise), way)) < -noise
        ]
        if not steps:
            return None
        step, k = min(steps)
        blocker = None if halvings else known[k]
        guess = [x + step / 2**halvings * way.get(i, 0) for i, x in enumerate(start)]
        landing = _settle(face, [*equations, *([blocker] if blocker else [])], guess)
        if landing is not None:
            point, slack = landing
            if not (broken := [c for c in face.constraints(point) if c.local(*point) < -slack]):
                return face.spot_at(point, slack), blocker
            # The best reply to a deviation changed on the way, which makes a new constraint.
            if new := [c for c in broken if all(c.local != old.local for old in known)]:
                known += new
                continue
        halvings += 1
    return None


def _settle(
    face: Face, equations: Sequence[Constraint], guess: list[fmpq]
) -> tuple[list[fmpq], fmpq] | None:
    """A solution of the equations near the guess, and how far it can be trusted."""
    if not face.spot.noise and not any(c.local(*guess) for c in equations):
        return guess, face.spot.noise
    size = len(face.unknowns)
    point = System([c.local for c in equations]).polish(
        [*map(rounded, guess[:size]), *guess[size:]]
    )
    return None if point is None else (point, NOISE)


def alternatives(vertex: Vertex) -> Iterator[Spot]:
    """Other equilibria that a vertex touches: with twins played alike, and along its edges."""
    narrow = vertex.face
    best, spot = narrow.best_sequences(), narrow.spot
    if best == narrow.allowed:
        return
    face = Face(narrow.form, replace(spot, twins=()), best)
    tight = _tight(face)
    gradients = [c.gradient(face.start, spot.noise) for c in tight]
    if not spot.twins and (alike := _with_twins_alike(face, tight, gradients)):
        yield alike
    # An edge either brings in a tied action, or makes one that is not played worse.
    for loose in (c for c in tight if c.sequence not in narrow.allowed[c.seat] and c.is_weight):
        yield from _edge(face, tight, gradients, loose)
    tight = _tight(narrow)
    gradients = [c.gradient(narrow.start, spot.noise) for c in tight]
    for loose in (c for c in tight if c.sequence not in narrow.allowed[c.seat]):
        yield from _edge(narrow, tight, gradients, loose)


def _edge(
    face: Face, tight: list[Constraint], gradients: list[Gradient], loose: Constraint
) -> Iterator[Spot]:
    """The far end of the edge on which only one of the tight constraints is let go."""
    tick("comparing equilibria")
    noise, rising = face.spot.noise, gradients[tight.index(loose)]
    others = [(c, g) for c, g in zip(tight, gradients, strict=True) if c.local != loose.local]
    echelon = Echelon((g for _, g in others), noise)
    for way in map(echelon.direction, echelon.free(len(face.unknowns))):
        if abs(slope := dot(rising, way)) > noise:
            if move := _advance(face, [c for c, _ in others], way if slope > 0 else _reversed(way)):
                yield replace(move[0], twins=())
            return


def _with_twins_alike(
    face: Face, tight: list[Constraint], gradients: list[Gradient]
) -> Spot | None:
    """Twins are choices between two tied actions that bear on the others' ties in the same way.

    Only their weighted sum matters, so they can all take one probability.
    """
    noise, point = face.spot.noise, list(face.start)
    equations = [c for c in tight if not c.is_weight]
    rows = [g for c, g in zip(tight, gradients, strict=True) if not c.is_weight]
    groups: list[tuple[tuple[int, int], list[fmpq], list[tuple[int, fmpq, list[int]]]]] = []
    for seat, h, options in face.options:
        if len(options) != 2:
            continue
        unknown = face.unknowns.index((seat, options[1]))
        column = [row.get(unknown, fmpq(0)) for row in rows]
        if not (size := next(filter(None, column), None)):
            continue
        shape = [entry / size for entry in column]
        for owner, other, members in groups:
            if owner == (seat, h.parent) and all(
                abs(a - b) <= noise for a, b in zip(shape, other, strict=True)
            ):
                members.append((unknown, size, options))
                break
        else:
            groups.append(((seat, h.parent), shape, [(unknown, size, options)]))
    twins = []
    for (seat, parent), _, members in groups:
        plan = face.spot.plans[seat]
        chosen = [options[1 if size > 0 else 0] for _, size, options in members]
        sizes = [abs(size) for _, size, _ in members]
        share = sum(size * plan[s] for size, s in zip(sizes, chosen, strict=True)) / sum(sizes)
        if members[1:] and noise < share < plan[parent] - noise:
            twins += [(seat, chosen[0], s) for s in chosen[1:]]
            for unknown, size, _ in members:
                point[unknown] = share if size > 0 else plan[parent] - share
    if not twins or any(abs(c.local(*point)) > noise for c in equations):
        return None
    if any(c.local(*point) < -noise for c in face.constraints(point)):
        return None
    return replace(face.spot_at(point, noise), twins=tuple(twins))
