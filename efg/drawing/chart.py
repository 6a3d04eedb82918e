"""Curves against one variable, in panels one above another, by Matplotlib or PGFPlots."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from efg.drawing.picture import Picture
from efg.drawing.scene import Point, tikz_colour, with_colours
from efg.drawing.style import FAINT, GREY, INK, colour, shorten, text_width, wrap
from efg.errors import UnsupportedError
from efg.text.markup import latex_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# More breaks than this are marked by ticks, since lines would hide the curves.
MAX_LINES = 16

# What Matplotlib can lay out: the size of a value, and a range as a share of its ends.
_MAX_VALUE, _MIN_RANGE = 1e300, 1e-12

# In points.
_WIDTH, _HEIGHT, _LEFT, _GAP = 330.0, 165.0, 78.0, 20.0
_COMPACT_HEIGHT = 78.0
_LEGEND_ROW, _LEGEND_SIZE = 11.5, 8.0
# Their number and that of the colours are coprime, so 35 curves in a row all look different.
_DASHES = ((), (5, 2), (1.2, 1.6), (6, 1.6, 1.2, 1.6), (2.6, 2.6))
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Curve:
    """Runs of points. Nothing joins one run to the next, and a run of one point is a dot."""

    label: str
    runs: tuple[tuple[Point, ...], ...]


class Tag(NamedTuple):
    """A short text that is set on the curve with this position in its panel."""

    x: float
    y: float
    text: str
    curve: int


@dataclass(frozen=True)
class Panel:
    """Curves on one vertical axis. `marks` are points to ring, such as crossings.

    A `compact` panel is one of many: it is low, and has its label above it.
    """

    label: str
    curves: tuple[Curve, ...]
    limits: tuple[float, float] | None = None
    logarithmic: bool = False
    marks: tuple[Point, ...] = ()
    tags: tuple[Tag, ...] = ()
    compact: bool = False

    @property
    def legend(self) -> list[str]:
        labels = [shorten(curve.label, 44) for curve in self.curves]
        return labels if any(labels) else []

    @property
    def height(self) -> float:
        """Many curves need more room than their legend does."""
        return max(
            _COMPACT_HEIGHT if self.compact else _HEIGHT, 1.4 * _LEGEND_ROW * len(self.legend)
        )

    @property
    def line_width(self) -> float:
        return 1.3 if len(self.curves) <= 8 else 0.8


@dataclass(frozen=True, repr=False)
class Chart(Picture):
    """`breaks` are values of the variable to mark in every panel."""

    variable: str
    limits: tuple[float, float]
    panels: tuple[Panel, ...]
    breaks: tuple[float, ...] = ()
    logarithmic: bool = False

    def __post_init__(self) -> None:
        low, high = self.limits
        ys = [y for p in self.panels for curve in p.curves for run in curve.runs for _, y in run]
        if not all(abs(value) < _MAX_VALUE for value in (low, high, *ys)):
            raise UnsupportedError("The numbers are too large to plot; rescale the game.")
        if high - low <= _MIN_RANGE * max(abs(low), abs(high)):
            raise UnsupportedError(f"The range of {self.variable} is too narrow to plot.")

    @property
    def _width(self) -> float:
        labels = [label for panel in self.panels for label in panel.legend]
        legend = max((text_width(label, _LEGEND_SIZE) + 44 for label in labels), default=0)
        return _LEFT + _WIDTH + legend + 16

    @property
    def _lines(self) -> tuple[list[str], list[str]]:
        width = self._width - 16
        notes = [line for note in self.notes for line in wrap(note, 7.5, width)]
        fits = text_width(self.title, 10) <= width
        parts = [self.title] if fits else re.split("(?<=:) ", self.title)
        return [line for part in parts for line in wrap(part, 10, width)], notes

    @property
    def _heights(self) -> tuple[float, float, float]:
        """From the top of the picture to that of the panels, to their foot, and to its own."""
        title, notes = self._lines
        top = 13.0 * len(title) + 4 + _GAP
        foot = top + sum(panel.height + _GAP for panel in self.panels) - _GAP
        return top, foot, foot + 42 + 10.5 * len(notes)

    def cursor(self, x: float) -> tuple[float, float, float]:
        """The left, top and height of a line through the panels, as shares of the picture's."""
        (low, high), (top, foot, height) = self.limits, self._heights
        left = _LEFT + _WIDTH * (x - low) / (high - low)
        return left / self._width, top / height, (foot - top) / height

    def _figure(self) -> Figure:
        from matplotlib.figure import Figure

        width, (title, notes), (top, _, height) = self._width, self._lines, self._heights
        figure = Figure(figsize=(width / 72, height / 72))
        figure.text(8 / width, 1 - 8 / height, "\n".join(title), size=10, color=INK, va="top")
        figure.text(8 / width, 8 / height, "\n".join(notes), size=7.5, color=GREY, va="bottom")
        for panel in self.panels:
            top += panel.height
            frame = _LEFT / width, 1 - top / height, _WIDTH / width, panel.height / height
            axes = figure.add_axes(frame)
            top += _GAP
            self._fill(axes, panel)
            axes.tick_params(labelsize=8, labelbottom=panel is self.panels[-1])
        axes.set_xlabel(shorten(self.variable, 60))
        return figure

    def _fill(self, axes: Any, panel: Panel) -> None:
        across = axes.get_xaxis_transform()
        height, ink = self._break_style
        axes.vlines(self.breaks, 0, height, transform=across, colors=ink, lw=0.5)
        lines = []
        for index, curve in enumerate(panel.curves):
            points = [point for run in curve.runs for point in (*run, (math.nan, math.nan))]
            dashes = _DASHES[index % len(_DASHES)] or (None, None)
            xs, ys = [x for x, _ in points], [y for _, y in points]
            lines += axes.plot(xs, ys, color=_colour(index), lw=panel.line_width, dashes=dashes)
            for x, y in (run[0] for run in curve.runs if len(run) == 1):
                axes.plot(x, y, "o", color=_colour(index), ms=3.5, clip_on=False)
        for x, y in panel.marks:
            axes.plot(x, y, "o", mec=INK, mfc="none", mew=0.6, ms=4)
        for x, y, text, index in panel.tags:
            box = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": _colour(index), "lw": 0.7}
            axes.text(x, y, text, size=7, color=INK, ha="center", va="center", bbox=box)
        if self.logarithmic:
            axes.set_xscale("log")
            _label_powers(axes.xaxis)
        if panel.logarithmic:
            axes.set_yscale("log")
            _label_powers(axes.yaxis)
            axes.grid(color="#E4E4E4", lw=0.5)
        else:
            axes.ticklabel_format(axis="y", useOffset=False, scilimits=(-4, 6))
        if panel.compact:
            axes.margins(y=0.14)
        axes.set(xlim=self.limits, ylim=panel.limits)
        if panel.compact:
            axes.set_title(shorten(panel.label, 70), loc="left", size=8.5, pad=4)
        else:
            axes.set_ylabel(shorten(panel.label, 36), labelpad=7)
        if panel.legend:
            axes.legend(
                lines,
                panel.legend,
                loc="upper left",
                bbox_to_anchor=(1.02, 1),
                borderaxespad=0,
                borderpad=0,
                fontsize=_LEGEND_SIZE,
                handlelength=3.2,
                labelspacing=0.35,
            )

    @property
    def _break_style(self) -> tuple[float, str]:
        """The height of a mark, as a share of the panel's, and its colour."""
        return (1, FAINT) if len(self.breaks) <= MAX_LINES else (0.035, GREY)

    def tikz(self) -> str:
        """A `tikzpicture` environment, for the pgfplots package."""
        lines, top = [r"\begin{tikzpicture}[font=\footnotesize]"], 0.0
        for panel in self.panels:
            top += panel.height + _GAP
            options = ",\n  ".join(self._axis_options(panel, top))
            lines += [rf"\begin{{axis}}[{options}]", *self._plots(panel), r"\end{axis}"]
        paragraph = f"text width={self._width - 16:.0f}pt, align=flush left, inner sep=0pt"
        title, notes = latex_text(self.title), r"\par ".join(map(latex_text, self.notes))
        lines += [
            rf"\node[anchor=south west, {paragraph}, font=\normalsize] at (-50pt,0) {{{title}}};",
            rf"\node[anchor=north west, {paragraph}, text={tikz_colour(GREY)}] "
            rf"at (-50pt,{-top - 36:g}pt) {{{notes}}};",
            r"\end{tikzpicture}",
        ]
        return with_colours("\n".join(lines)) + "\n"

    def _axis_options(self, panel: Panel, top: float) -> Iterator[str]:
        yield f"at={{(0,{-top:g}pt)}}, scale only axis, width={_WIDTH}pt, height={panel.height}pt"
        yield "axis lines*=left, tick align=outside, unbounded coords=jump, scaled x ticks=false"
        yield "xmin={:.9g}, xmax={:.9g}".format(*self.limits)
        if panel.compact:
            yield f"title={{{latex_text(shorten(panel.label, 70))}}}"
            yield "title style={at={(0,1)}, anchor=south west, inner sep=0pt, yshift=-4pt}"
        else:
            yield f"ylabel={{{latex_text(shorten(panel.label, 36))}}}"
        yield "legend pos=outer north east, legend cell align=left"
        yield "legend style={draw=none, row sep=-2pt}"
        last = panel is self.panels[-1]
        yield f"xlabel={{{latex_text(self.variable)}}}" if last else r"xticklabels=\empty"
        if panel.tags:
            yield "clip=false"
        if panel.limits:
            yield "ymin={:.9g}, ymax={:.9g}".format(*panel.limits)
        for name, logarithmic in (("x", self.logarithmic), ("y", panel.logarithmic)):
            plain = f"{name}ticklabel style={{/pgf/number format/.cd, fixed, precision=6}}"
            yield f"{name}mode=log" if logarithmic else plain

    def _plots(self, panel: Panel) -> Iterator[str]:
        height, grey = self._break_style
        thin = f"draw={tikz_colour(grey)}, line width=0.5pt"
        for x in self.breaks:
            share = (x - self.limits[0]) / (self.limits[1] - self.limits[0])
            place = f"rel axis cs:{share:.5f}"
            yield rf"\path[{thin}] ({place},0) -- ({place},{height});"
        for index, curve in enumerate(panel.curves):
            ink, dashes = f"color={tikz_colour(_colour(index))}", _DASHES[index % len(_DASHES)]
            pattern = " ".join(f"{('on', 'off')[n % 2]} {d}pt" for n, d in enumerate(dashes))
            solid = f"{ink}, line width={panel.line_width}pt"
            style = f"{solid}, dash pattern={pattern}" if dashes else solid
            points = " (nan,nan)\n".join(map(_coordinates, curve.runs))
            if panel.legend:
                yield rf"\addlegendimage{{{style}}}"
                yield rf"\addlegendentry{{{{{latex_text(panel.legend[index])}}}}}"
            yield rf"\addplot[{style}, forget plot] coordinates {{{points}}};"
            if dots := tuple(run[0] for run in curve.runs if len(run) == 1):
                yield _marks(f"{ink}, mark=*", dots)
        if panel.marks:
            yield _marks("mark=o", panel.marks)
        for x, y, text, index in panel.tags:
            box = f"draw={tikz_colour(_colour(index))}, fill=white, rounded corners=2pt"
            node = rf"node[{box}, inner sep=1.3pt, font=\scriptsize] {{{latex_text(text)}}}"
            yield rf"\addplot[forget plot] coordinates {{{_coordinates(((x, y),))}}} {node};"


def _colour(index: int) -> str:
    """Black comes third, so that its dots show on a curve that they coincide with."""
    return colour((0, 1, 6, 2, 3, 4, 5)[index % 7])


def _coordinates(points: tuple[Point, ...]) -> str:
    return " ".join(f"({x:.9g},{y:.9g})" for x, y in points)


def _marks(style: str, points: tuple[Point, ...]) -> str:
    options = f"{style}, only marks, mark size=1.8pt, forget plot"
    return rf"\addplot[{options}] coordinates {{{_coordinates(points)}}};"


def _label_powers(axis: Any) -> None:
    """Matplotlib's own labels for a logarithmic axis are mathtext, which is switched off."""
    from matplotlib.ticker import NullFormatter

    axis.set_major_formatter(
        lambda value, _: "10" + str(round(math.log10(value))).translate(_SUPERSCRIPTS)
    )
    axis.set_minor_formatter(NullFormatter())
