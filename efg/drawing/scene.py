"""Pictures made of lines, dots and text, drawn alike by Matplotlib and by TikZ.

Coordinates are in points, from the top left corner, with y running down.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, TypeAlias

from efg.drawing.picture import Picture
from efg.drawing.style import GREY, INK, text_width, wrap
from efg.text.markup import latex_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Point: TypeAlias = tuple[float, float]
Alignment: TypeAlias = Literal["left", "center", "right"]

_MARGIN = 8.0
_TITLE_SIZE, _NOTE_SIZE = 10.0, 7.5
_LEAST_WIDTH = 260.0


@dataclass(frozen=True)
class Line:
    """A path through points. With a `fill` it is closed."""

    points: tuple[Point, ...]
    colour: str = INK
    width: float = 0.7
    # Lengths of a dash and a gap.
    dashes: tuple[float, float] | None = None
    fill: str | None = None


@dataclass(frozen=True)
class Dot:
    at: Point
    radius: float
    colour: str = INK
    fill: str | None = None


@dataclass(frozen=True)
class Text:
    """One line of printable text; `at` is on its baseline."""

    at: Point
    text: str
    size: float = 8.0
    colour: str = INK
    align: Alignment = "left"

    @property
    def span(self) -> tuple[float, float]:
        width = text_width(self.text, self.size)
        left = self.at[0] - width * {"left": 0, "center": 0.5, "right": 1}[self.align]
        return left, left + width


Shape: TypeAlias = Line | Dot | Text


@dataclass(frozen=True, repr=False)
class Scene(Picture):
    """Lines lie under dots, and dots under text."""

    width: float
    height: float
    shapes: tuple[Shape, ...]

    def _figure(self) -> Figure:
        from matplotlib.figure import Figure
        from matplotlib.patches import Circle, Polygon
        from matplotlib.transforms import Affine2D

        figure = Figure(figsize=(self.width / 72, self.height / 72))
        page = Affine2D().scale(1 / self.width, -1 / self.height).translate(0, 1)
        place = page + figure.transFigure
        for shape in self.shapes:
            match shape:
                case Line(points, colour, width, dashes, fill):
                    line = Polygon(points, closed=bool(fill), fc=fill or "none", ec=colour)
                    line.set(linewidth=width, joinstyle="round", transform=place)
                    if dashes:
                        line.set_linestyle((0, [length / width for length in dashes]))
                    figure.add_artist(line)
                case Dot(at, radius, colour, fill):
                    dot = Circle(at, radius, fc=fill or colour, ec=colour, lw=0.8, transform=place)
                    figure.add_artist(dot)
                case Text((x, y), text, size, colour, align):
                    figure.text(x, y, text, size=size, color=colour, ha=align, transform=place)
        return figure

    def tikz(self) -> str:
        lines = [
            r"\begin{tikzpicture}[x=1pt, y=-1pt, line join=round, inner sep=0pt]",
            rf"\useasboundingbox (0,0) rectangle {_point((self.width, self.height))};",
            *map(_tikz_shape, self.shapes),
            r"\end{tikzpicture}",
        ]
        return with_colours("\n".join(lines)) + "\n"


def compose(title: str, shapes: Sequence[Shape], notes: Sequence[str] = (), key: str = "") -> Scene:
    """Put shapes, wherever they lie, on a page with a title above, and a key and notes below."""
    xs, ys = zip(*(corner for shape in shapes for corner in _corners(shape)), strict=True)
    width = max(max(xs) - min(xs), _LEAST_WIDTH)
    y, framed = _MARGIN, list[Shape]()
    for line in wrap(title, _TITLE_SIZE, width):
        framed.append(Text((_MARGIN, y + _TITLE_SIZE), line, _TITLE_SIZE))
        y += 1.3 * _TITLE_SIZE
    y += 7
    framed += (_moved(shape, _MARGIN - min(xs), y - min(ys)) for shape in shapes)
    y += max(ys) - min(ys) + (5 if notes or key else 0)
    for line in (line for note in (key, *notes) for line in wrap(note, _NOTE_SIZE, width)):
        y += 1.4 * _NOTE_SIZE
        framed.append(Text((_MARGIN, y), line, _NOTE_SIZE, GREY))
    framed.sort(key=lambda shape: (Line, Dot, Text).index(type(shape)))
    return Scene(title, tuple(notes), width + 2 * _MARGIN, y + _MARGIN, tuple(framed))


def box(left: float, top: float, right: float, bottom: float) -> tuple[Point, ...]:
    return (left, top), (right, top), (right, bottom), (left, bottom)


def _corners(shape: Shape) -> Iterable[Point]:
    if isinstance(shape, Line):
        return shape.points
    x, y = shape.at
    if isinstance(shape, Dot):
        return (x - shape.radius, y - shape.radius), (x + shape.radius, y + shape.radius)
    left, right = shape.span
    return (left, y - 0.8 * shape.size), (right, y + 0.2 * shape.size)


def _moved(shape: Shape, dx: float, dy: float) -> Shape:
    if isinstance(shape, Line):
        return replace(shape, points=tuple((x + dx, y + dy) for x, y in shape.points))
    return replace(shape, at=(shape.at[0] + dx, shape.at[1] + dy))


def tikz_colour(colour: str) -> str:
    """A name that `with_colours` defines."""
    return f"efg{colour[1:].upper()}"


def with_colours(picture: str) -> str:
    """Define, after the first line, the colours that a TikZ picture uses."""
    first, rest = picture.split("\n", 1)
    used = dict.fromkeys(re.findall(r"=efg([0-9A-F]{6})\b", rest))
    return "\n".join([first, *(rf"\definecolor{{efg{c}}}{{HTML}}{{{c}}}" for c in used), rest])


def _point(point: Point) -> str:
    return f"({round(point[0], 1):g},{round(point[1], 1):g})"


def _tikz_shape(shape: Shape) -> str:
    ink = tikz_colour(shape.colour)
    if isinstance(shape, Text):
        anchor = {"left": "base west", "center": "base", "right": "base east"}[shape.align]
        # TeX's fonts come in whole sizes. The layout is fixed, whatever the document's size.
        font = rf"\fontsize{{{int(shape.size)}}}{{12}}\selectfont"
        options = f"anchor={anchor}, text={ink}, font={font}"
        return rf"\node[{options}] at {_point(shape.at)} {{{latex_text(shape.text)}}};"
    if isinstance(shape, Dot):
        options = f"draw={ink}, fill={tikz_colour(shape.fill or shape.colour)}, line width=0.8pt"
        return rf"\path[{options}] {_point(shape.at)} circle[radius={shape.radius:g}pt];"
    options = f"draw={ink}, line width={shape.width:.2f}pt"
    path = " -- ".join(map(_point, shape.points))
    if shape.dashes:
        options += ", dash pattern=on {:g}pt off {:g}pt".format(*shape.dashes)
    if shape.fill:
        options, path = f"{options}, fill={tikz_colour(shape.fill)}", f"{path} -- cycle"
    return rf"\path[{options}] {path};"
