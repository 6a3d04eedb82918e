"""The errors that efg raises on purpose, and helpers for wording them."""

from collections.abc import Iterable, Sequence


class Error(Exception):
    """Base of every error that efg raises on purpose."""


class InputError(Error, ValueError):
    """A declaration, file, number or option is wrong."""


class UnsupportedError(InputError):
    """The input is valid, but the operation asked for does not apply to it."""


class LimitError(Error):
    """Work stopped at a limit on time or size."""


class TooLargeError(LimitError):
    """The next step towards an exact solution would take too long."""


def where(history: Sequence[str]) -> str:
    """Name a history inside a sentence, eliding the middle of a long one."""
    if not history:
        return "at the root"
    if len(history) > 14:
        history = [*history[:6], f"({len(history) - 12} more moves)", *history[-6:]]
    return f"after [{', '.join(history)}]"


def listing(names: Iterable[object], most: int = 12) -> str:
    """Quote some names for a message."""
    quoted = [f'"{name}"' for name in names]
    if len(quoted) > most:
        quoted[most:] = [f"and {len(quoted) - most} more"]
    return ", ".join(quoted) or "none"
