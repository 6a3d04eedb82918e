"""Tables as grids, with a colour for each kind of entry. Every cell keeps its text."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from efg.drawing.picture import Picture
from efg.drawing.scene import Line, Scene, Shape, Text, box, compose
from efg.drawing.style import GREY, INK, WHITE, compact, shorten, text_width, wrap
from efg.drawing.tree_layout import MAX_ROWS
from efg.errors import LimitError, UnsupportedError
from efg.model.assessments import Assessment, bare
from efg.model.infosets import InfoSet
from efg.model.profiles import Profile
from efg.model.reach import Reach, reach_of
from efg.model.summaries import customary_tables, heading
from efg.text.tables import Table

_MAX_SETS = 40

_SIZE, _CELL_WIDTH, _CELL_HEIGHT = 8.5, 26.0, 17.0
# Paul Tol's light scheme, made for labelled cells and for colour-blind readers.
_KINDS = ("#77AADD", "#EE8866", "#EEDD88", "#44BB99", "#FFAABB", "#99DDFF", "#BBCC33", "#AAAA00")
_OTHER = "#DDDDDD"
_PALEST, _DEEPEST = (0xF1, 0xF6, 0xFB), (0x08, 0x4A, 0x85)
# A number, a fraction or a rounded number; a sign after it, as in 5+, means a little more.
_AMOUNT = re.compile(r"≈? ?([-−]?\d{1,15}(?:\.\d+)?(?:e[-−+]\d\d)?)(?:/([1-9]\d{0,15}))?(\+?)")


def palette(tables: Sequence[Table]) -> dict[str, tuple[str, str]]:
    """The fill and the ink for each entry: shades if most are amounts, else a hue for each."""
    cells = [cell for table in tables for row in table.rows for cell in row[1:] if cell]
    amounts = {cell: amount for cell in set(cells) if (amount := _amount(cell)) is not None}
    if 2 * sum(cell in amounts for cell in cells) <= len(cells):
        # The commonest two get the strongest contrast. Sorting keeps colours across pictures.
        common = [cell for cell, _ in Counter(cells).most_common()]
        kinds = [*sorted(common[:2]), *sorted(common[2 : len(_KINDS)], reverse=True)]
        fills = dict.fromkeys(cells, _OTHER) | dict(zip(kinds, _KINDS, strict=False))
        return {cell: (fill, INK) for cell, fill in fills.items()}
    low, high = min(amounts.values()), max(amounts.values())
    if low >= 0 and high <= 1:
        low, high = 0, 1
    shades = {cell: _shade((x - low) / (high - low or 1)) for cell, x in amounts.items()}
    return dict.fromkeys(cells, (_KINDS[2], INK)) | shades


def _amount(cell: str) -> float | None:
    if not (match := _AMOUNT.fullmatch(cell)):
        return None
    return float(match[1].replace("−", "-")) / int(match[2] or 1) + (0.5 if match[3] else 0)


def _shade(share: float) -> tuple[str, str]:
    channels = (round(a + share * (b - a)) for a, b in zip(_PALEST, _DEEPEST, strict=True))
    return "#{:02X}{:02X}{:02X}".format(*channels), WHITE if share > 0.66 else INK


def grid(title: str, tables: Sequence[Table], notes: Sequence[str] = ()) -> Scene:
    """The tables one under another, each with its title and notes."""
    if (rows := sum(len(table.rows) + len(table.notes) + 3 for table in tables)) > MAX_ROWS:
        raise LimitError(f"The grid would have {rows:,} rows, over the limit of {MAX_ROWS}.")
    colours = palette(tables)
    width = max(300.0, *(_edges(table)[-1] for table in tables))
    shapes: list[Shape] = []
    y = 0.0
    for table in tables:
        for line in wrap(table.title, _SIZE, width):
            y += 1.35 * _SIZE
            shapes.append(Text((0, y), line, _SIZE))
        shapes += _cells(table, y + 3, colours)
        y += _CELL_HEIGHT * (len(table.rows) + 1) + 5
        for line in (line for note in table.notes for line in wrap(note, 7.5, width)):
            y += 10.5
            shapes.append(Text((0, y), line, 7.5, GREY))
        y += 10
    return compose(title, shapes, notes)


def _edges(table: Table) -> list[float]:
    """The left edge of each column, and the right edge of the last."""
    lines = [table.columns, *table.rows]
    first, *rest = (
        max(text_width(shorten(cell), _SIZE) for cell in column) + 8
        for column in zip(*lines, strict=True)
    )
    return [0, *(first + n * max([_CELL_WIDTH, *rest]) for n in range(len(rest) + 1))]


def _cells(table: Table, top: float, colours: dict[str, tuple[str, str]]) -> Iterator[Shape]:
    edges = _edges(table)
    for down, row in enumerate([table.columns, *table.rows]):
        y = top + down * _CELL_HEIGHT
        baseline = y + _CELL_HEIGHT / 2 + 0.36 * _SIZE
        yield Text((edges[1] - 6, baseline), shorten(row[0]), _SIZE, INK, "right")
        for cell, (left, right) in zip(row[1:], pairwise(edges[1:]), strict=True):
            ink = INK
            if down and cell:
                fill, ink = colours[cell]
                yield Line(box(left, y, right, y + _CELL_HEIGHT), WHITE, 1.0, fill=fill)
            yield Text(((left + right) / 2, baseline), shorten(cell), _SIZE, ink, "center")


def strategy_grid(
    shown: Profile | Assessment, notes: Sequence[str] = (), sides: Sequence[tuple[str, ...]] = ()
) -> Picture:
    """The game's customary tables in colour, or else each action's probability at each set."""
    profile, reach = bare(shown), reach_of(shown, sides)
    if not reach:
        raise UnsupportedError("No player has a move in this game, so there is no strategy.")
    tables = customary_tables(profile, reach) or list(_probability_tables(profile, reach))
    return grid(heading(profile.game), tables, notes)


def _probability_tables(profile: Profile, reach: Mapping[InfoSet, Reach]) -> Iterator[Table]:
    def row(s: InfoSet, actions: Sequence[str]) -> tuple[str, ...]:
        odds = {} if reach[s] is Reach.NEVER else profile[s]
        cells = (compact(odds[action]) if action in odds else "" for action in actions)
        mark = f" ({reach[s].value})" if reach[s].value else ""
        return shorten(s.label, 40 - len(mark)) + mark, *cells

    for player in profile.game.players:
        every = profile.game.infosets(player)
        if sets := every[:_MAX_SETS]:
            notes = (f"The first {len(sets)} of {len(every):,} sets.",) if sets != every else ()
            actions = tuple(dict.fromkeys(action for s in sets for action in s.actions))
            rows = tuple(row(s, actions) for s in sets)
            yield Table(f"{player}: the probability of each action", ("set", *actions), rows, notes)
