"""Text in a CSV cell, written so that no spreadsheet takes it for a formula."""

import re

# Text that starts with apostrophes and then such a sign is guarded too, to be reversible.
_RISKY = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")


def guard_cell(text: str) -> str:
    """The text, behind an apostrophe if it could start a formula. Plain numbers need no guard."""
    return f"'{text}" if _RISKY.match(text) else text


def unguard_cell(cell: str) -> str:
    """The text that `guard_cell` was given."""
    return cell[1:] if cell.startswith("'") and _RISKY.match(cell) else cell
