"""The optional packages, and how to get them."""

import importlib
from importlib.util import find_spec
from typing import Any

from efg.errors import LimitError, UnsupportedError
from efg.formats.efg_writer import Spelling, efg_lines
from efg.model.game import Game
from efg.model.traversal import fold

# Gambit and OpenSpiel read trees by recursion, and a stack overflow there ends the process.
_MAX_DEPTH = 2_000

_REQUIREMENTS = {
    "pygambit": '"pygambit>=16.7,<17"',
    "pyspiel": "open-spiel",
    "cvxpy": "cvxpy",
    "ecos": "ecos",
}


def install_command(*modules: str) -> str | None:
    """The command that installs whichever of these modules are missing; None if none is."""
    missing = [_REQUIREMENTS[module] for module in modules if find_spec(module) is None]
    return f"pip install {' '.join(missing)}" if missing else None


def require(module: str) -> Any:
    """The imported module, or an error with the command that installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        command = f"pip install {_REQUIREMENTS[module]}"
        raise UnsupportedError(f"This needs {module} ({error}); get it with: {command}") from None


def external_text(game: Game, *, decimals: bool) -> str:
    """The game as .efg, for a reader in one of the optional packages."""
    depth: int = fold(game.root, lambda _, depths: 1 + max(depths, default=-1))
    if depth > _MAX_DEPTH:
        raise LimitError(
            f"The tree is {depth:,} moves deep; Gambit and OpenSpiel are safe to {_MAX_DEPTH:,}."
        )
    return "".join(efg_lines(game, Spelling(decimals)))
