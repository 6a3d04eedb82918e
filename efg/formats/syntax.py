"""What .efg and .nfg files have in common: quoted labels, numbers, comments and the header."""

import re
from fractions import Fraction

from efg.errors import InputError
from efg.formats.labelling import distinct
from efg.numbers.rationals import rational

MAX_NODES = 10_000_000
MAX_PLAYERS = 1_000
# Files repeat their numbers and lists, so those are remembered; but a huge table is slow itself.
MAX_REMEMBERED = 20_000

# A comment that starts so has a line "PLAYER SET LABEL" for each set whose own label is empty.
SET_LABELS = "Labels of the information sets (version 1), by player and set:\n"

# All repetition is possessive, so no text can make a pattern backtrack.
LABEL = r'"[^"\\]*+(?:\\[\s\S][^"\\]*+)*+"'
# What stands between a pair of braces that has no others inside.
CONTENT = rf'[^{{}}"]*+(?:{LABEL}[^{{}}"]*+)*+'
ITEMS = re.compile(rf'{LABEL}|[^\s,"]++')

_UP_TO_COMMENT = re.compile(rf'(?:[^"#/]++|{LABEL}|/(?![/*]))*+')
_COMMENT = re.compile(r"(?:#|//).*|/\*[\s\S]*?\*/")
_TOKEN = re.compile(rf'[\s,]*+({LABEL}|[{{}}"]|[^\s,{{}}"]++|)')
_ESCAPE = re.compile(r'\\(["\\])')
_SHORT_NUMBER = re.compile(r"(-?[0-9]{1,30})(?:\.([0-9]{0,30})|/([1-9][0-9]{0,30}))?")


class Source:
    """The text of a file without its comments, and a position in it."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self.text = text
        self.position = 0
        self._token_start = 0
        self._numbers: dict[str, Fraction] = {}
        if "#" in text or "//" in text or "/*" in text:
            self.text = self._without_comments()

    def _without_comments(self) -> str:
        text, kept, start = self.text, [], 0
        while code := _UP_TO_COMMENT.match(text, start):
            comment = _COMMENT.match(text, code.end())
            if comment is None:
                if text.startswith("/*", code.end()):
                    raise self.error("a comment starts with /* and is never closed.", code.end())
                break
            kept += [code[0], "\n" * comment[0].count("\n") or " "]
            start = comment.end()
        return "".join([*kept, text[start:]])

    def line(self, position: int) -> int:
        return self.text.count("\n", 0, position) + 1

    def error(self, cause: str, position: int | None = None) -> InputError:
        """An error at the position, by default that of the last token."""
        at = self._token_start if position is None else position
        brief = cause if len(cause) <= 600 else f"{cause[:400]} … {cause[-150:]}"
        return InputError(f"{self.name}, line {self.line(at)}: {brief}")

    def unclosed_quote(self, start: int, stop: int) -> InputError | None:
        """The error for the first of these lines with an odd number of quotes, if there is one."""
        start = self.text.rfind("\n", 0, start) + 1
        end = self.text.find("\n", stop)
        for line in self.text[start : end if end >= 0 else None].split("\n"):
            if _ESCAPE.sub("", line).count('"') % 2:
                return self.error("a quote is opened and never closed.", start)
            start += len(line) + 1
        return None

    def peek(self) -> str:
        """The next label with its quotes, brace or word; "" at the end of the file."""
        token = _TOKEN.match(self.text, self.position)
        assert token is not None
        return token[1]

    def take(self) -> str:
        token = _TOKEN.match(self.text, self.position)
        assert token is not None
        self._token_start = token.start(1) if token[1] else self.position
        self.position = token.end()
        return token[1]

    def unexpected(self, wanted: str) -> InputError:
        """The error for a next token that is not the one wanted."""
        before = self._token_start
        found = self.take()
        if unclosed := self.unclosed_quote(before, self._token_start):
            return unclosed
        if not found:
            return self.error(f"the file ends where {wanted} should be.")
        hint = ' Labels need straight quotes (").' if found[0] in "“”„«‘'" else ""
        return self.error(f"expected {wanted}, but found {excerpt(found)}.{hint}")

    def expect(self, token: str, wanted: str) -> None:
        if self.peek() != token:
            raise self.unexpected(wanted)
        self.take()

    def label(self) -> str | None:
        """The next token as a label, if it is one."""
        return unquote(self.take()) if is_label(self.peek()) else None

    def labels(self, what: str) -> list[str]:
        """A list of labels in braces."""
        self.expect("{", f"{{ before {what}")
        labels = list(iter(self.label, None))
        self.expect("}", f"}} after {what}")
        return labels

    def header(self, version: str) -> tuple[str, tuple[str, ...]]:
        """The title and the players."""
        kind = self.take().upper()
        self.expect(version, f"the version {version} after {kind}")
        if self.peek().upper() not in ("R", "D"):
            raise self.unexpected(f"R or D after {kind} {version}")
        self.take()
        title = self.label() or ""
        names = self.labels("the players' names")
        if not 1 <= len(names) <= MAX_PLAYERS:
            raise self.error(f"a game needs 1 to {MAX_PLAYERS:,} players, not {len(names):,}.")
        return title, distinct(names, [f"Player {n + 1}" for n in range(len(names))])

    def number(self, spelling: str, position: int) -> Fraction:
        """The exact value of a number at that position."""
        value = self._numbers.get(spelling)
        if value is None:
            if short := _SHORT_NUMBER.fullmatch(spelling):
                whole, decimals, denominator = short.groups()
                if decimals:
                    value = Fraction(int(whole + decimals), 10 ** len(decimals))
                elif denominator:
                    value = Fraction(int(whole), int(denominator))
                else:
                    value = Fraction(int(whole))
            else:
                try:
                    value = rational(spelling)
                except InputError as error:
                    raise self.error(str(error), position) from None
            if len(self._numbers) < MAX_REMEMBERED:
                self._numbers[spelling] = value
        return value


def is_label(token: str) -> bool:
    return len(token) > 1 and token[0] == '"'


def unquote(token: str) -> str:
    return _ESCAPE.sub(r"\1", token[1:-1]) if "\\" in token else token[1:-1]


def excerpt(text: str) -> str:
    """The start of some text, short enough for a message."""
    line = text.partition("\n")[0].strip()
    return f"`{line[:60]}…`" if len(line) > 60 else f"`{line}`"
