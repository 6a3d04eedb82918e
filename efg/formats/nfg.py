"""Gambit's .nfg format: read in the payoff and the outcome form, and written in the first."""

import re
from collections.abc import Iterator
from fractions import Fraction

from efg.formats.arrays import simultaneous
from efg.formats.efg_writer import Spelling, braces
from efg.formats.normal_form import normal_form
from efg.formats.syntax import MAX_NODES, Source, excerpt
from efg.model.game import Game
from efg.model.nodes import Leaf
from efg.model.strategies import PureStrategy
from efg.progress import tick

_WORD = re.compile(r"[^\s,]+")
_COUNT = re.compile(r"[0-9]{1,18}")


def read_nfg(source: Source) -> Game:
    title, players = source.header("1")
    strategies, count = _strategies(source, len(players))
    while source.label() is not None:
        pass
    if source.peek() == "{":
        cells = _outcome_cells(source, len(players), count)
    else:
        values = (source.number(w[0], w.start()) for w in _words(source, count * len(players)))
        cells = [Leaf(cell) for cell in zip(*[values] * len(players), strict=True)]
    return simultaneous(players, strategies, cells, title)


def _strategies(source: Source, players: int) -> tuple[list[list[str]], int]:
    """Each player's labels, and the number of cells."""
    source.expect("{", "{ before the strategies")
    strategies, cells, nodes = [], 1, 1
    for seat in range(1, players + 1):
        if source.peek() == "{":
            labels = source.labels(f"player {seat}'s strategies")
            count = len(labels)
        elif _COUNT.fullmatch(source.peek()):
            labels, count = [], int(source.take())
        else:
            raise source.unexpected(f"player {seat}'s strategies, or their number")
        if not count:
            raise source.error(f"player {seat} needs at least one strategy.")
        cells *= count
        nodes += cells
        if nodes > MAX_NODES:
            raise source.error(f"as a tree, the table passes the limit of {MAX_NODES:,} nodes.")
        strategies.append(labels or [""] * count)
    source.expect("}", f"}} after the strategies of {players} player(s)")
    return strategies, cells


def _outcome_cells(source: Source, players: int, count: int) -> list[Leaf]:
    outcomes = [Leaf((Fraction(0),) * players)]
    source.take()
    while source.peek() == "{":
        source.take()
        source.label()
        payoffs = []
        for _ in range(players):
            if source.peek()[:1] in '{}"':
                raise source.unexpected(f"{players} payoff(s) for outcome {len(outcomes)}")
            payoffs.append(source.number(source.take(), source.position))
        source.expect("}", f"}} after the {players} payoff(s) of outcome {len(outcomes)}")
        outcomes.append(Leaf(tuple(payoffs)))
        if not len(outcomes) % 16384:
            tick(f"reading {source.name} ({len(outcomes):,} outcomes)")
    source.expect("}", "} after the outcomes")
    cells = []
    for word in _words(source, count):
        if not _COUNT.fullmatch(word[0]) or int(word[0]) >= len(outcomes):
            raise source.error(
                f"{excerpt(word[0])} is not an outcome's number, from 0 to {len(outcomes) - 1}.",
                word.start(),
            )
        cells.append(outcomes[int(word[0])])
    return cells


def _words(source: Source, count: int) -> Iterator[re.Match[str]]:
    """The rest of the file, which must be that many words."""
    found = 0
    for found, word in enumerate(_WORD.finditer(source.text, source.position), 1):
        if found > count:
            raise source.error(
                f"the table is complete after {count:,} numbers, "
                f"but the file goes on with {excerpt(word[0])}.",
                word.start(),
            )
        if not found % 65536:
            tick(f"reading {source.name} ({found / count:.0%})")
        yield word
    if found < count:
        raise source.error(
            f"the file ends after {found:,} of the table's {count:,} numbers.",
            len(source.text.rstrip()),
        )


def nfg_lines(game: Game, spelling: Spelling) -> Iterator[str]:
    """The reduced normal form, with one cell to a line."""
    game.require_values()
    table = normal_form(game)
    yield spelling.header("NFG 1 R", game)
    labels = [tuple(map(_strategy_label, own)) for own in table.strategies]
    yield braces([braces(spelling.labels(own)) for own in labels]) + '\n""\n\n'
    for written, cell in enumerate(table.payoffs.reshape(-1, len(game.players), order="F")):
        if not written % 65536:
            tick(f"writing the table ({written:,} cells)")
        yield " ".join(spelling.payoffs(cell)) + "\n"


def _strategy_label(strategy: PureStrategy) -> str:
    """The action if there is only one, or else each set with its action."""
    if len(strategy) < 2:
        return strategy[0][1] if strategy else "none"
    return "; ".join(f"{infoset}: {action}" for infoset, action in strategy)
