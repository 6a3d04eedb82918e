"""Games whose labels try to be markup, and ways to read pictures back."""

from xml.etree import ElementTree

import efg

SCRIPT = "</script><script>document.title='hacked'</script>"
IMAGE = "<img src=x onerror=f()>"
TEX = r"$\frac{1$ 50% #1 a_b^c & ~ \input{x}"
MARKDOWN = "[a](b) | *c* `d` _e_ --"
PLAYERS = [IMAGE, "_$x^2$"]


@efg.game(players=PLAYERS, title=f"{SCRIPT} $a$ \x1b[31m")
def hostile(play, t=1):
    """Matching pennies, with a stake t on one match."""
    play.chance({"<b>": "1/3", "]]> α♠": "2/3"}, to=[])
    one = play.choose(PLAYERS[0], [TEX, "&amp;"], to=[], label=MARKDOWN)
    two = play.choose(PLAYERS[1], ["<!--", "\x00\n"], label="\"'{")
    gain = {(TEX, "<!--"): t, ("&amp;", "\x00\n"): 1}.get((one, two), 0)
    return gain, -gain


def driver():
    second = efg.decision("Driver", "exit", {"leave": efg.leaf(4), "stay": efg.leaf(1)})
    first = efg.decision("Driver", "exit", {"leave": efg.leaf(0), "stay": second})
    return efg.Game(["Driver"], first)


def texts(picture):
    """The text in a picture's SVG, which must be well-formed XML."""
    root = ElementTree.fromstring(picture.svg())
    return ["".join(e.itertext()) for e in root.iter("{http://www.w3.org/2000/svg}text")]


LABELS = (SCRIPT, IMAGE, TEX, MARKDOWN, "# a", "- b", "1. c", "> d", "~~e~~", "\\", "&lt;", "---")
TABLE = efg.Table(MARKDOWN, ("", TEX), tuple((label, label) for label in LABELS), LABELS)
