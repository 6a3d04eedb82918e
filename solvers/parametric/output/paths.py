"""All equilibria as a picture: each is followed across pieces, and numbered in every panel."""

from collections.abc import Sequence
from functools import partial
from itertools import product

from efg.drawing.chart import Curve, Panel, Tag
from solvers.parametric.output.sampling import Polyline, joined

# One branch of one piece: its run in each panel.
Runs = tuple[Polyline, ...]

# Ends that are this close, as a share of each panel's range, belong to one path.
_NEAR = 0.03
# The size of a tag, as shares of a panel's width and height.
_TAG_WIDTH, _TAG_HEIGHT = 0.035, 0.14


def paths_of(pieces: Sequence[Sequence[Runs]]) -> list[list[Runs]]:
    """Branches joined where they meet in every panel. A point on a path is left out."""
    every = [runs for piece in pieces for runs in piece]
    heights = [_range(column, 1) for column in zip(*every, strict=True)]
    width = _range([runs[0] for runs in every], 0)

    def distance(before: Runs, after: Runs) -> float:
        gaps = (abs(a[-1][1] - b[0][1]) / h for a, b, h in zip(before, after, heights, strict=True))
        return max(*gaps, 10 * abs(after[0][0][0] - before[0][-1][0]) / width)

    paths: list[list[Runs]] = []
    going: list[list[Runs]] = []
    for piece in (piece for piece in pieces if len(piece[0][0]) > 1):
        pairs = product(range(len(going)), range(len(piece)))
        follows: dict[int, int] = {}
        for gap, i, k in sorted((distance(going[i][-1], piece[k]), i, k) for i, k in pairs):
            if gap < _NEAR and k not in follows and i not in follows.values():
                follows[k] = i
        going = [going[follows[k]] if k in follows else [] for k in range(len(piece))]
        paths += [path for path in going if not path]
        for path, runs in zip(going, piece, strict=True):
            path.append(runs)
    lines = [runs for path in paths for runs in path]
    for point in (runs for runs in every if len(runs[0]) == 1):
        if all(min(distance(line, point), distance(point, line)) >= _NEAR for line in lines):
            paths.append([point])
    return paths


def path_panels(
    paths: Sequence[Sequence[Runs]], axes: Sequence[tuple[str, tuple[float, float] | None]]
) -> list[Panel]:
    """A panel for each label and its limits. A path's number stands at one place in them all."""
    width = _range([runs[0] for path in paths for runs in path], 0)
    places = _places(paths, width)
    panels = []
    for n, (label, limits) in enumerate(axes):
        curves = tuple(Curve("", joined([runs[n] for runs in path])) for path in paths)
        height = limits[1] - limits[0] if limits else _range([r for c in curves for r in c.runs], 1)
        tags: list[Tag] = []
        for k, (path, x) in enumerate(zip(paths, places, strict=True)):
            y = _height_at([runs[n] for runs in path], x)
            for j, tag in enumerate(tags):
                if abs(tag.x - x) < _TAG_WIDTH * width and abs(tag.y - y) < _TAG_HEIGHT * height:
                    tags[j] = tag._replace(text=f"{tag.text},{k + 1}")
                    break
            else:
                tags.append(Tag(x, y, str(k + 1), k))
        panels.append(Panel(label, curves, limits, tags=tuple(tags), compact=True))
    return panels


def _places(paths: Sequence[Sequence[Runs]], width: float) -> list[float]:
    """Far from each other, since curves may coincide, and from breakpoints, where they meet."""
    ends = [sorted(runs[0][n][0] for runs in path for n in (0, -1)) for path in paths]
    places: dict[int, float] = {}

    def room(k: int, x: float) -> tuple[float, float]:
        apart = min([width / 12, *(abs(x - place) for place in places.values())])
        return apart + min(width / 30, *(abs(x - end) for end in ends[k])), -abs(x - middle)

    for k in sorted(range(len(paths)), key=lambda k: ends[k][-1] - ends[k][0]):
        middle, half = (ends[k][-1] + ends[k][0]) / 2, (ends[k][-1] - ends[k][0]) / 2
        places[k] = max((middle + half * n / 20 for n in range(-17, 18)), key=partial(room, k))
    return [places[k] for k in range(len(paths))]


def _height_at(runs: Sequence[Polyline], x: float) -> float:
    import numpy as np

    xs, ys = zip(*(point for run in runs for point in run), strict=True)
    return float(np.interp(x, xs, ys))


def _range(runs: Sequence[Polyline], axis: int) -> float:
    values = [point[axis] for run in runs for point in run]
    return max(values) - min(values) or 1.0
