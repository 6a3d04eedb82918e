"""Reading Gambit's .efg format, in one pass and without recursion."""

import re
import warnings
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from operator import add

from efg.errors import InputError, listing
from efg.formats.labelling import distinct
from efg.formats.preorder import PreorderMove, build_tree, settle_labels
from efg.formats.rounded_probabilities import unrounded
from efg.formats.syntax import (
    CONTENT,
    ITEMS,
    LABEL,
    MAX_NODES,
    MAX_REMEMBERED,
    SET_LABELS,
    Source,
    excerpt,
    is_label,
    unquote,
)
from efg.model.game import Game
from efg.model.nodes import Leaf, Node
from efg.model.validation import distribution_fault
from efg.numbers.expressions import Quantity
from efg.numbers.text import exact_text
from efg.progress import tick

_GAP = r"[\s,]*+"
_INDEX = r"([0-9]{1,18}+)(?![0-9./])"
_DESCRIPTION = rf"{_GAP}({LABEL})?+{_GAP}(?:\{{({CONTENT})\}}{_GAP})?+"
# Groups: the player; the set's number, label and actions; the outcome's number, label and payoffs.
_NODE = re.compile(
    rf"(?:[tT]{_GAP}(?:{LABEL})?+"
    rf"|(?:[cC]{_GAP}(?:{LABEL})?+|[pP]{_GAP}(?:{LABEL})?+{_GAP}{_INDEX})"
    rf"{_GAP}{_INDEX}{_DESCRIPTION})"
    rf'{_GAP}{_INDEX}{_DESCRIPTION}(?![{{"])'
)
_LISTED = re.compile(rf"^{_INDEX} {_INDEX} (.*)", re.MULTILINE)
_FORMS = {
    "c": 'c "name" SET "label" { "action" PROBABILITY … } OUTCOME',
    "p": 'p "name" PLAYER SET "label" { "action" … } OUTCOME',
    "t": 't "name" OUTCOME "label" { PAYOFF … }',
}

_Branches = tuple[tuple[str, ...], tuple[Fraction, ...]]


@dataclass(slots=True)
class _Set(PreorderMove):
    """An information set, with the text and the place of its first description."""

    content: str
    position: int


def read_efg(source: Source) -> Game:
    title, players = source.header("2")
    comment = "".join(iter(source.label, None))
    return Game(players, _EfgReader(source, players).tree(comment), title=title)


class _EfgReader:
    def __init__(self, source: Source, players: tuple[str, ...]) -> None:
        self.source = source
        self.players = players
        self.nothing = Leaf((Fraction(0),) * len(players))
        # By number, for chance and then each player.
        self.sets: list[dict[int, _Set]] = [{} for _ in range(len(players) + 1)]
        self.outcomes: dict[int, Leaf] = {}
        # By the text between the braces, which large files repeat many times.
        self.leaves: dict[str, Leaf] = {}
        self.branches: dict[bool, dict[str, _Branches]] = {True: {}, False: {}}
        # The first note of each kind, with the number of its occasions.
        self.notes: dict[str, tuple[str, int]] = {}

    def tree(self, comment: str) -> Node:
        preorder = self._preorder()
        for line in _LISTED.finditer(comment if comment.startswith(SET_LABELS) else ""):
            seat, number = int(line[1]), int(line[2])
            if seat < len(self.sets) and (infoset := self.sets[seat].get(number)):
                infoset.label = infoset.label or line[3]
        for sets in self.sets[1:]:
            settle_labels(list(sets.values()), sets)
        for note, count in self.notes.values():
            more = f" The same holds in {count - 1:,} more place(s)." if count > 1 else ""
            warnings.warn(note + more, stacklevel=2)
        self.outcomes.clear()
        self.leaves.clear()
        return build_tree(preorder)

    def _preorder(self) -> list[Leaf | _Set]:
        """Each node's set, or its leaf with the payoffs from the nodes above it added."""
        source, text, nothing = self.source, self.source.text, self.nothing
        previous = position = text.index(source.peek(), source.position)
        preorder: list[Leaf | _Set] = []
        # For each subtree still to come, the payoffs collected on the way to it.
        waiting = [nothing]
        while waiting:
            node = _NODE.match(text, position)
            if node is None:
                raise self._no_node(preorder, previous, position)
            player, number, label, actions, outcome, _, payoffs = node.groups()
            gained = waiting.pop()
            if outcome != "0" or payoffs is not None:
                leaf = self._outcome(int(outcome), payoffs, position)
                if gained is not nothing:
                    leaf = Leaf(tuple(map(add, gained.payoffs, leaf.payoffs)))
                gained = leaf
            if number is None:
                preorder.append(gained)
            else:
                infoset = self._set(player, int(number), label, actions, position)
                preorder.append(infoset)
                waiting += [gained] * len(infoset.actions)
            previous, position = position, node.end()
            if not len(preorder) % 16384:
                tick(f"reading {source.name} ({position / len(text):.0%})")
                if len(preorder) + len(waiting) > MAX_NODES:
                    cause = f"the tree passes the limit of {MAX_NODES:,} nodes."
                    raise source.error(cause, position)
        if position < len(text):
            raise source.unclosed_quote(previous, position) or source.error(
                f"the tree is complete, but the file goes on with {self._excerpt(position)}. "
                "Remove that, or add the action that leads to it.",
                position,
            )
        return preorder

    def _outcome(self, number: int, content: str | None, position: int) -> Leaf:
        if content is None:
            if number and number not in self.outcomes:
                raise self.source.error(f"outcome {number} is used without its payoffs.", position)
            return self.outcomes.get(number, self.nothing)
        leaf = self.leaves.get(content)
        if leaf is None:
            spellings = content.replace(",", " ").split()
            leaf = Leaf(tuple([self.source.number(text, position) for text in spellings]))
            if len(spellings) != len(self.players):
                counts = f"{len(spellings)} payoff(s) for {len(self.players)} player(s)"
                raise self.source.error(f"outcome {number} has {counts}.", position)
            if len(self.leaves) < MAX_REMEMBERED:
                self.leaves[content] = leaf
        first = self.outcomes.setdefault(number, leaf) if number else leaf
        if first is not leaf and first.payoffs != leaf.payoffs:
            raise self.source.error(
                f"outcome {number} pays {_numbers(leaf.payoffs)} here but "
                f"{_numbers(first.payoffs)} earlier; give it a number of its own.",
                position,
            )
        return leaf

    def _set(
        self, player: str | None, number: int, label: str | None, content: str | None, position: int
    ) -> _Set:
        seat = 0 if player is None else int(player)
        if player is not None and not 1 <= seat <= len(self.players):
            cause = f"there is no player {seat}; the header names {len(self.players)}."
            raise self.source.error(cause, position)
        label = unquote(label) if label else ""
        known = self.sets[seat].get(number)
        if known is None:
            if content is None:
                name = self._name(seat, number)
                raise self.source.error(f"{name} is used without its actions.", position)
            owner = self.players[seat - 1] if seat else None
            branches = self._branches(content, not seat, position)
            known = self.sets[seat][number] = _Set(owner, label, *branches, content, position)
            return known
        if content is not None and content != known.content:
            self._compare(known, self._name(seat, number), content, position)
        if label and seat and label != known.label:
            if known.label:
                cause = f'{self._name(seat, number)} is "{label}" here, and stays "{known.label}".'
                self._note("label", cause, position)
            known.label = known.label or label
        return known

    def _name(self, seat: int, number: int) -> str:
        return f"{self.players[seat - 1] if seat else 'chance'}'s set {number}"

    def _compare(self, known: _Set, name: str, content: str, position: int) -> None:
        actions, probabilities = self._branches(content, known.player is None, position)
        if actions != known.actions:
            here, there = f"the actions {listing(actions)}", listing(known.actions)
        elif probabilities != known.probabilities:
            here = f"the probabilities {_numbers(probabilities)}"
            there = _numbers(known.probabilities)
        else:
            return
        raise self.source.error(
            f"{name} has {here} here but {there} on line {self.source.line(known.position)}; "
            "make them the same, or give it a number of its own.",
            position,
        )

    def _branches(self, content: str, chance: bool, position: int) -> _Branches:
        if known := self.branches[chance].get(content):
            return known
        items = ITEMS.findall(content)
        labels, spellings = (items[::2], items[1::2]) if chance else (items, [])
        actions = _actions(tuple(labels))
        if actions is None or (chance and len(labels) != len(spellings)):
            form = "a quoted label and a probability" if chance else "a quoted label"
            raise self.source.unclosed_quote(position, position) or self.source.error(
                f"each action needs {form}, unlike {excerpt(content)}.", position
            )
        if not labels:
            raise self.source.error("a move needs at least one action.", position)
        probabilities = self._probabilities(spellings, position) if chance else ()
        if len(self.branches[chance]) < MAX_REMEMBERED:
            self.branches[chance][content] = actions, probabilities
        return actions, probabilities

    def _probabilities(self, spellings: list[str], position: int) -> tuple[Fraction, ...]:
        written = tuple([self.source.number(text, position) for text in spellings])
        fault = distribution_fault(written)
        if fault is None:
            return written
        meant = unrounded(spellings)
        if meant is None:
            raise self.source.error(f"the probabilities {fault}", position)
        cause = f"the probabilities miss 1 by rounding, and were read as {_numbers(meant)}."
        self._note("rounding", cause, position)
        return meant

    def _note(self, kind: str, cause: str, position: int) -> None:
        note, count = self.notes.get(kind) or (str(self.source.error(cause, position)), 0)
        self.notes[kind] = note, count + 1

    def _excerpt(self, position: int) -> str:
        return excerpt(self.source.text[position : position + 100])

    def _no_node(self, preorder: list[Leaf | _Set], previous: int, position: int) -> InputError:
        source = self.source
        if unclosed := source.unclosed_quote(previous, position):
            return unclosed
        source.position = position
        if not source.peek():
            end = len(source.text.rstrip())
            return source.error(f"the file ends where {_next_subtree(preorder)} should be.", end)
        if form := _FORMS.get(source.peek().lower()):
            return source.error(f"{self._excerpt(position)} is not of the form {form}.", position)
        return source.unexpected(f"a node (c, p or t) for {_next_subtree(preorder)}")


@lru_cache(maxsize=1024)
def _actions(tokens: tuple[str, ...]) -> tuple[str, ...] | None:
    """Distinct labels, unless a token is no label."""
    return distinct(list(map(unquote, tokens))) if all(map(is_label, tokens)) else None


def _next_subtree(preorder: list[Leaf | _Set]) -> str:
    waiting = ["the tree"]
    for entry in preorder:
        waiting[-1:] = reversed(entry.actions)
    return f'the subtree of action "{waiting[-1]}"' if preorder else "the tree"


def _numbers(values: tuple[Quantity, ...]) -> str:
    shown = ", ".join(map(exact_text, values[:8]))
    return shown if len(values) <= 8 and len(shown) <= 200 else f"{shown[:200]}, …"
