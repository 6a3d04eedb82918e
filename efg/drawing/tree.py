"""The game tree, from left to right, so that every label is level and has a place of its own."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from efg.drawing.picture import Picture, format_of
from efg.drawing.scene import Dot, Line, Point, Shape, Text, compose
from efg.drawing.style import FAINT, GREY, INK, WHITE, colour, compact, shorten, text_width
from efg.drawing.tree_layout import Spot, outline
from efg.errors import InputError, where
from efg.formats.files import PathLike
from efg.model.game import Game
from efg.model.labels import label_of
from efg.model.nodes import Chance, Decision, Leaf
from efg.model.normal_form import count_text
from efg.model.profiles import Profile, branch_probabilities, profile_in
from efg.model.summaries import heading
from efg.numbers.expressions import Expression

# In points. An edge slants across the fan, then runs level under its label.
_ROW, _CAPTION_ROOM, _FAN, _LANE, _GAP = 14.0, 9.0, 18.0, 9.0, 6.0
_LABEL_SIZE, _CAPTION_SIZE = 8.0, 7.0
# A float below this is a solver's way to say "never".
_NEGLIGIBLE = 1e-9


def draw(
    game: Game,
    path: PathLike | None = None,
    *,
    profile: Profile | None = None,
    depth: int | None = None,
    history: Iterable[object] = (),
) -> Picture:
    """The tree with its information sets, chance probabilities and payoffs; saved if `path` is set.

    `profile` goes on the edges. The picture starts after `history` and goes `depth` moves deep, by
    default as deep as fits a page.
    """
    if not isinstance(game, Game):
        raise InputError(f"draw needs a Game, not a {type(game).__name__}; call rules to get one.")
    if path is not None:
        format_of(path)
    if profile is not None:
        profile = profile_in(game, profile)
    moves = [label_of(move) for move in ([history] if isinstance(history, str) else history)]
    top, reached = outline(game.node(moves), depth)
    tree = _Tree(game, profile, top)
    notes = list(_omissions(top, reached, moves))
    picture = compose(heading(game), list(tree.shapes()), notes, key=tree.key())
    if path is not None:
        picture.save(path)
    return picture


def split_history(game: Game, texts: Iterable[str]) -> list[str]:
    """Moves from texts like "0,1,bet". A label may hold commas itself: the longest match wins."""
    moves: list[str] = []
    for text in texts:
        parts = text.split(",")
        while parts:
            actions = game.node(moves).actions
            starts = {n: ",".join(parts[:n]) for n in range(len(parts), 0, -1)}
            length = next((n for n, s in starts.items() if {s, s.strip()} & set(actions)), 1)
            moves.append(starts[length] if starts[length] in actions else starts[length].strip())
            del parts[:length]
    game.node(moves)
    return moves


def _omissions(top: Spot, depth: int, moves: list[str]) -> Iterator[str]:
    shown = sum(1 for _ in top.preorder())
    if moves:
        yield f"The tree {where([shorten(move) for move in moves])}; sets may have other nodes."
    if shown < top.node.size:
        some = f" and after {len(top.children)} branches" if top.hidden else ""
        yield f"Cut at depth {depth}{some}: {shown:,} of {count_text(top.node.size)} nodes shown."


class _Tree:
    def __init__(self, game: Game, profile: Profile | None, top: Spot) -> None:
        self.game, self.profile = game, profile
        self.spots = list(top.preorder())
        self.labels = {spot: self._label(spot) for spot in self.spots}
        self.sets: dict[tuple[str, str], list[Spot]] = defaultdict(list)
        for spot in self.spots:
            if spot.infoset:
                self.sets[spot.infoset].append(spot)
        # Where the edges out of each column start to slant.
        self.fans: dict[int, float] = {}
        self.captions_end: dict[int, float] = {}
        self._place_rows(top, 0.0, 0.0)
        self.right = self._place_columns()

    def key(self) -> str:
        parts = []
        if any(isinstance(spot.node, Chance) for spot in self.spots):
            parts.append("Open circles are chance moves.")
        if any(len(members) > 1 for members in self.sets.values()):
            parts.append("Dashes join the nodes of an information set.")
        if self.profile is not None and self.sets:
            parts.append("Thick edges are played, and dotted ones are not.")
        return " ".join(parts)

    def _chance_of(self, spot: Spot) -> float | None:
        """How often the profile takes the move that leads to the spot."""
        if self.profile is None or not spot.parent or not spot.parent.infoset:
            return None
        odds = branch_probabilities(self.profile, spot.parent.node)[spot.branch]
        if odds == 0 or (isinstance(odds, float) and odds < _NEGLIGIBLE):
            return 0.0
        return 0.5 if isinstance(odds, Expression) else max(float(odds), _NEGLIGIBLE)

    def _label(self, spot: Spot) -> str:
        if not spot.parent:
            return ""
        above = spot.parent.node
        action = above.actions[spot.branch]
        if isinstance(above, Chance):
            return f"{shorten(action)} ({compact(above.probabilities[spot.branch])})"
        assert isinstance(above, Decision)
        detail = shorten(dict(self.game.infoset(above.player, above.infoset).named).get(action, ""))
        if self.profile is not None:
            played = sum(self._chance_of(sibling) != 0 for sibling in spot.parent.children)
            if self._chance_of(spot) and (played > 1 or spot.parent.hidden):
                odds = compact(branch_probabilities(self.profile, above)[spot.branch])
                detail = f"{detail} = {odds}".replace("= ≈", "≈ ") if detail else odds
        return f"{shorten(action)} ({detail})" if detail else shorten(action)

    def _place_rows(self, spot: Spot, y: float, room: float) -> float:
        """Give each end of the tree a row from `y` down, and return the next free height."""
        room = _CAPTION_ROOM if spot.infoset else room
        if not spot.children:
            spot.y = y
            return y + _ROW + room
        for child in spot.children:
            # An only child is level with its parent, whose caption needs room below the row.
            y = self._place_rows(child, y, room if len(spot.children) == 1 else 0.0)
        spot.y = (spot.children[0].y + spot.children[-1].y) / 2
        return y

    def _place_columns(self) -> float:
        """Each column has room for its labels, then a lane for each set that passes another."""
        columns: dict[int, list[Spot]] = defaultdict(list)
        widths: dict[int, float] = defaultdict(float)
        for spot in self.spots:
            if not isinstance(spot.node, Leaf):
                columns[spot.column].append(spot)
                caption = text_width(_caption(spot), _CAPTION_SIZE)
                widths[spot.column] = max(widths[spot.column], caption)
            if spot.parent:
                column = spot.parent.column + 1
                widths[column] = max(widths[column], text_width(self.labels[spot], _LABEL_SIZE))
        x = 0.0
        for column in range(max(widths, default=0) + 1):
            x += _FAN + widths[column] + 2 * _GAP
            lanes = _lanes(columns[column])
            for spot, lane in lanes.items():
                spot.x = x + lane * _LANE
            self.captions_end[column] = x - _GAP
            self.fans[column] = x = x + max(lanes.values(), default=0) * _LANE
        for spot in self.spots:
            if isinstance(spot.node, Leaf):
                spot.x = x
        return x

    def shapes(self) -> Iterator[Shape]:
        for spot in self.spots[1:]:
            yield from self._edge(spot)
        for members in self.sets.values():
            for one, other in pairwise(members):
                yield Line(_link(one, other), self._colour(one), 0.9, (3, 2.5))
        for spot in self.spots:
            yield from self._node(spot)
        yield from self._payoffs()

    def _colour(self, spot: Spot) -> str:
        return colour(self.game.seat(spot.infoset[0])) if spot.infoset else GREY

    def _edge(self, spot: Spot) -> Iterator[Shape]:
        assert spot.parent
        parent, odds = spot.parent, self._chance_of(spot)
        fan = self.fans[parent.column]
        path = ((fan, parent.y), (fan + _FAN, spot.y), (spot.x, spot.y))
        if odds is None:
            yield Line(path, INK if parent.infoset else GREY)
        elif odds:
            yield Line(path, self._colour(parent), 0.6 + 1.5 * odds)
        else:
            yield Line(path, GREY, 0.6, (0.8, 1.8))
        ink = GREY if odds == 0 else INK
        yield Text((fan + _FAN + 3, spot.y - 3.2), self.labels[spot], _LABEL_SIZE, ink)

    def _node(self, spot: Spot) -> Iterator[Shape]:
        at = spot.x, spot.y
        if isinstance(spot.node, Leaf):
            yield Dot(at, 0.9)
            return
        if spot.infoset:
            yield Dot(at, 2.8, self._colour(spot))
            end = self.captions_end[spot.column]
            yield Text(
                (end, spot.y + 8.2), _caption(spot), _CAPTION_SIZE, self._colour(spot), "right"
            )
        else:
            yield Dot(at, 2.8, INK, WHITE)
        if spot.children and spot.x < (fan := self.fans[spot.column]):
            played = spot.infoset and self.profile is not None
            yield Line((at, (fan, spot.y)), *((self._colour(spot), 2.1) if played else (INK, 0.7)))
        elif not spot.children:
            yield Line((at, (self.right + _GAP, spot.y)), FAINT, 0.6)
            rest = f"… {count_text(spot.node.size - 1)} more nodes"
            yield Text((self.right + 2 * _GAP, spot.y + 2.6), rest, _CAPTION_SIZE, GREY)

    def _payoffs(self) -> Iterator[Shape]:
        """A column for each player, beside the leaves."""
        leaves = [(s.y, s.node.payoffs) for s in self.spots if isinstance(s.node, Leaf)]
        x = self.right
        for seat, player in enumerate(self.game.players if leaves else ()):
            cells = [(y, compact(payoffs[seat], digits=4)) for y, payoffs in leaves]
            name = shorten(player, 24)
            x += 1.5 * _GAP + max(text_width(text, _LABEL_SIZE) for _, text in [(0, name), *cells])
            yield Text((x, 1 - _ROW), name, _LABEL_SIZE, colour(seat), "right")
            yield from (Text((x, y + 2.8), text, _LABEL_SIZE, INK, "right") for y, text in cells)


def _caption(spot: Spot) -> str:
    if not spot.infoset:
        return ""
    player, label = spot.infoset
    return shorten(player, 24) + (f": {shorten(label)}" if label else "")


def _lanes(spots: list[Spot]) -> dict[Spot, int]:
    """Lanes for one column, such that the line through a set meets no other node."""
    groups: dict[object, list[Spot]] = defaultdict(list)
    for spot in spots:
        groups[spot.infoset or spot].append(spot)
    ends: list[float] = []
    lanes: dict[Spot, int] = {}
    for members in groups.values():
        lane = next((n for n, end in enumerate(ends) if end < members[0].y), len(ends))
        ends[lane : lane + 1] = [members[-1].y]
        lanes |= dict.fromkeys(members, lane)
    return lanes


def _link(one: Spot, other: Spot) -> tuple[Point, ...]:
    """Straight down a lane; between columns, an arc that keeps off the edges."""
    if one.column == other.column:
        return (one.x, one.y), (other.x, other.y)
    dx, dy = other.x - one.x, other.y - one.y
    bulge = 26 / math.hypot(dx, dy) * math.copysign(1, dx)
    angles = [math.pi * n / 32 for n in range(33)]
    steps = [((1 - math.cos(angle)) / 2, bulge * math.sin(angle)) for angle in angles]
    return tuple((one.x + t * dx - b * dy, one.y + t * dy + b * dx) for t, b in steps)
