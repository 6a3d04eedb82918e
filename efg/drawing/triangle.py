"""The characteristic triangle: the ways for three players to share what they get together."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from efg.drawing.scene import Alignment, Dot, Line, Point, Scene, Shape, Text, box, compose
from efg.drawing.style import GREY, INK, WHITE, colour, compact, shorten
from efg.errors import UnsupportedError
from efg.numbers.text import Number, approximate

_SIDE, _SIZE = 270.0, 8.5
_CORNERS = ((0.0, 0.0), (_SIDE, 0.0), (_SIDE / 2, -_SIDE * math.sqrt(3) / 2))
_ALIGNMENTS: tuple[Alignment, ...] = ("left", "right", "center")
_CORE = "#F3E3A6"
# A smaller share of the surplus is rounding.
_VISIBLE = 1e-6

# Each player's part of the surplus; they sum to 1.
Shares = Sequence[float]


def triangle(
    title: str,
    players: Sequence[str],
    alone: Sequence[Number],
    together: Number,
    points: Mapping[str, Sequence[Number]],
    core: Sequence[Sequence[Number]],
    notes: Sequence[str] = (),
) -> Scene:
    """On each side one player gets only the value `alone`, and at the far corner all the surplus.

    `points` are labelled payoffs, and `core` holds the core's vertices in any order.
    """
    surplus = together - sum(alone)
    if not surplus > 0:
        raise UnsupportedError(
            "The players get no more together than alone, so the triangle is a single point."
        )

    def place(payoffs: Sequence[Number]) -> Point:
        shares = [approximate((x - v) / surplus) for x, v in zip(payoffs, alone, strict=True)]
        return _point([share + (1 - sum(shares)) / 3 for share in shares])

    shapes = [*_core([place(vertex) for vertex in core]), *_frame(players, alone, surplus)]
    y = 56.0
    for index, (label, payoffs) in enumerate(points.items()):
        figures = ", ".join(compact(x, digits=4) for x in payoffs)
        text = f"{shorten(label)} {'≈' if '≈' in figures else '='} ({figures.replace('≈', '')})"
        shapes += [_marker(place(payoffs), index), _marker((4, y - 3), index)]
        shapes.append(Text((14, y), text, _SIZE))
        y += 13
    if core:
        shapes.append(Line(box(0, y - 7, 8, y + 1), GREY, fill=_CORE))
    shapes.append(Text((14, y), "The core" if core else "The core is empty.", _SIZE))
    if any(abs(approximate((sum(xs) - together) / surplus)) > _VISIBLE for xs in points.values()):
        notes = [*notes, "Payoffs with a lower total are drawn with the rest shared equally."]
    return compose(title, shapes, notes)


def _point(shares: Shares) -> Point:
    x, y = (sum(s * corner[n] for s, corner in zip(shares, _CORNERS, strict=True)) for n in (0, 1))
    return x, y


def _frame(players: Sequence[str], alone: Sequence[Number], surplus: Number) -> Iterator[Shape]:
    for seat in range(3):
        for share in (0.25, 0.5, 0.75):
            ends = [share, 1 - share, 0], [share, 0, 1 - share]
            yield Line(tuple(_point(end[-seat:] + end[:-seat]) for end in ends), "#D8D8D8", 0.4)
    for start, end in pairwise([*_CORNERS, _CORNERS[0]]):
        yield Line((start, end), INK, 1.0)
    names = [shorten(player, 24) for player in players]
    for name, value, (x, y) in zip(names, alone, _CORNERS, strict=True):
        y += -18 if y else 13
        yield Text((x, y), name, _SIZE, INK, "center")
        yield Text((x, y + 11), f"gets {compact(value + surplus, digits=4)}", _SIZE, INK, "center")
    middle = _CORNERS[2][1] / 2
    sides = (0.75 * _SIDE + 10, middle - 8), (0.25 * _SIDE - 10, middle - 8), (_SIDE / 2, 13.0)
    for name, value, (x, y), align in zip(names, alone, sides, _ALIGNMENTS, strict=True):
        yield Text((x, y), name, _SIZE, GREY, align)
        yield Text((x, y + 11), f"alone: {compact(value, digits=4)}", _SIZE, GREY, align)


def _core(vertices: list[Point]) -> Iterator[Shape]:
    if len(vertices) == 1:
        yield Dot(vertices[0], 6.5, GREY, _CORE)
    elif len(vertices) == 2:
        yield Line(tuple(vertices), GREY, 6.0)
        yield Line(tuple(vertices), _CORE, 4.6)
    elif vertices:
        x, y = (sum(vertex[n] for vertex in vertices) / len(vertices) for n in (0, 1))
        around = sorted(vertices, key=lambda vertex: math.atan2(vertex[1] - y, vertex[0] - x))
        yield Line(tuple(around), GREY, fill=_CORE)


def _marker(at: Point, index: int) -> Shape:
    """Each has its own shape, and shows even where two coincide."""
    if index == 0:
        return Dot(at, 2.6, colour(0))
    sides = (4, 3, 5, 6)[(index - 1) % 4]
    angles = [2 * math.pi * n / sides for n in range(sides)]
    corners = tuple((at[0] + 5.5 * math.sin(a), at[1] - 5.5 * math.cos(a)) for a in angles)
    return Line(corners, colour(index), 1.3, fill=WHITE)
