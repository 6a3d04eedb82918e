"""What every drawing call returns, and how it becomes a file."""

from __future__ import annotations

import io
import re
import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from efg.drawing.style import house_style
from efg.formats.files import PathLike, suffix_of, write_file
from efg.text.markup import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = (".svg", ".png", ".pdf", ".tex", ".tikz")

_DOTS_PER_INCH = 200
_MAX_PIXELS = 40_000_000
_UNDATED: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None},
    "png": {},
}
_MISSING_GLYPH = re.compile(r"Glyph \d+ .* missing from|Matplotlib currently does not support")

_PREAMBLE = "\\documentclass{article}\n\\usepackage{tikz}\n"
_PGFPLOTS = "\\usepackage{pgfplots}\n\\pgfplotsset{compat=1.16}\n"
# A page as large as the picture, without the standalone class, which small installations lack.
_OPENING = r"""\newsavebox\efgpicture
\begin{document}
\begin{lrbox}{\efgpicture}
"""
_CLOSING = r"""\end{lrbox}
\ifdefined\pdfpagewidth\else \let\pdfpagewidth\pagewidth \let\pdfpageheight\pageheight \fi
\pdfpagewidth=\dimexpr\wd\efgpicture+8pt\relax
\pdfpageheight=\dimexpr\ht\efgpicture+\dp\efgpicture+8pt\relax
\hoffset=\dimexpr4pt-1in\relax \voffset=\hoffset
\shipout\box\efgpicture
\end{document}
"""


@dataclass(frozen=True, repr=False)
class Picture(ABC):
    """A drawing that can be saved, and that shows itself in a notebook.

    Attributes:
        title: The line above it.
        notes: The lines under it, which say what was left out.
    """

    title: str
    notes: tuple[str, ...]

    @abstractmethod
    def _figure(self) -> Figure: ...

    @abstractmethod
    def tikz(self) -> str:
        """A `tikzpicture` environment."""

    def figure(self) -> Figure:
        """A new Matplotlib figure, to retouch and save yourself."""
        with house_style():
            return self._figure()

    def svg(self) -> str:
        """An `<svg>` element, for a file or for a page. Its labels are text."""
        document = self._render("svg").decode()
        # Several pictures may share a page, and nothing refers to the groups' numbered ids.
        element = re.sub(r'<g id="[^"]*"', "<g", document[document.index("<svg") :])
        return element.replace('<text style="', '<text style="white-space: pre; ')

    def save(self, path: PathLike) -> None:
        """Write .svg, .png, .pdf, .tikz (to `\\input`) or .tex (a whole document), by suffix."""
        suffix = format_of(path)
        texts = {".svg": self.svg, ".tikz": self.tikz, ".tex": self._document}
        write_file(path, texts[suffix]() if suffix in texts else self._render(suffix[1:]))

    def _document(self) -> str:
        picture = self.tikz()
        plots = _PGFPLOTS if "\\begin{axis}" in picture else ""
        return _PREAMBLE + plots + _OPENING + picture + _CLOSING

    def _render(self, kind: str) -> bytes:
        file = io.BytesIO()
        with house_style(), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            figure = self._figure()
            area = figure.get_figwidth() * figure.get_figheight()
            dpi = min(_DOTS_PER_INCH, (_MAX_PIXELS / area) ** 0.5)
            figure.savefig(file, format=kind, dpi=dpi, metadata=_UNDATED[kind])
        others = [w for w in caught if not _MISSING_GLYPH.match(str(w.message))]
        for warning in others:
            warnings.warn(warning.message, stacklevel=2)
        if len(others) < len(caught) and kind != "svg":
            warnings.warn("Some characters are not in the font; SVG shows them all.", stacklevel=2)
        return file.getvalue()

    def _repr_svg_(self) -> str:
        return self.svg()

    def __repr__(self) -> str:
        return f"<Picture of {printable(self.title)}>"


def format_of(path: PathLike, formats: Sequence[str] = FORMATS) -> str:
    """The suffix, which by default must be that of a picture."""
    return suffix_of(path, formats)
