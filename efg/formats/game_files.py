"""Games from and to files."""

import html
import re
import warnings

from efg.builder.rules import Rules, as_game
from efg.formats.efg_reader import read_efg
from efg.formats.efg_writer import Spelling, efg_lines
from efg.formats.files import PathLike, read_text, suffix_of, write_file
from efg.formats.nfg import nfg_lines, read_nfg
from efg.formats.syntax import Source
from efg.model.game import Game
from efg.numbers.text import display
from efg.progress import collector_paused

_READERS = {"EFG": read_efg, "NFG": read_nfg}
_WRITERS = {".efg": efg_lines, ".nfg": nfg_lines}


def read(path: PathLike) -> Game:
    """Read a game from a file. What had to be interpreted gives a warning.

    Args:
        path: A file in one of Gambit's formats: .efg, .nfg or .gbt.

    Returns:
        The game, with exact numbers.

    >>> efg.write(games.kuhn(), "kuhn.efg")
    >>> efg.read("kuhn.efg").players
    ('Player 1', 'Player 2')
    """
    return parse(read_text(path), str(path))


def parse(text: str, name: str) -> Game:
    """The game in the text of a file; errors call the file by that name."""
    source = Source(_unwrapped(text), name)
    reader = _READERS.get(source.peek().upper())
    if reader is None:
        raise source.unexpected("the header EFG 2 R or NFG 1 R")
    with collector_paused():
        return reader(source)


def _unwrapped(text: str) -> str:
    """The game inside a workbook of Gambit's graphical program, on the same lines."""
    start = re.search("<([en]fgfile)>", text) if re.match(r"\s*<", text) else None
    if start is None:
        return text
    body = text[start.end() :].partition(f"</{start[1]}>")[0]
    body = re.sub(r"&#?\w{1,8};", lambda entity: html.unescape(entity[0]), body)
    return "\n" * text.count("\n", 0, start.end()) + body


def format_of(path: PathLike) -> str:
    """The suffix, which must be that of a format that `write` knows."""
    return suffix_of(path, _WRITERS)


def write(game: Game | Rules, path: PathLike, *, decimals: bool = False) -> None:
    """Write a game to a file, with exact numbers.

    Args:
        game: A game whose parameters all have values, or rules to build at their defaults.
        path: A name that ends in .efg for the tree, or in .nfg for the reduced normal form.
        decimals: Whether to round the fractions that are too long for OpenSpiel to 17 digits.

    Returns:
        None.

    >>> efg.write(games.kuhn(), "kuhn.nfg")
    >>> [len(infoset.actions) for infoset in efg.read("kuhn.nfg").infosets()]
    [27, 64]
    """
    suffix, spelling = format_of(path), Spelling(decimals)
    write_file(path, _WRITERS[suffix](as_game(game), spelling))
    if spelling.renamed:
        old, new = next(iter(spelling.renamed.items()))
        warnings.warn(
            f"{len(spelling.renamed):,} label(s) were respelled so that other programs read "
            f'them, such as "{old}" as "{new}".',
            stacklevel=2,
        )
    if spelling.too_long is not None and (decimals or suffix == ".efg"):
        example = display(spelling.too_long)
        warnings.warn(
            f"Fractions too long for OpenSpiel, such as {example}, were rounded to 17 digits."
            if decimals
            else f"OpenSpiel cannot read fractions beyond 32 bits, such as {example}. "
            "For OpenSpiel, use --decimals (decimals=True in Python).",
            stacklevel=2,
        )
