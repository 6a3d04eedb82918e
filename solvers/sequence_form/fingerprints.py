"""Short digests by which a stored result knows its game again."""

import hashlib
from itertools import chain, islice

from efg.model.game import Game
from efg.numbers.expressions import Expression
from efg.numbers.rationals import Scalar
from efg.progress import tick


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def _text(payoff: Scalar) -> str:
    # FLINT writes its own polynomials many times faster.
    if isinstance(payoff, Expression):
        return f"{payoff.numerator}/{payoff.denominator}"
    return str(payoff)


def fingerprint(game: Game) -> str:
    """The same for games with the same players, sets, actions and expected payoffs."""
    form = game.sequence_form
    sets = ((h.infoset.label, h.parent, h.actions) for h in chain(*form.decision_points))
    rows = ((last, *map(_text, payoffs)) for last, payoffs in form.rows.items())
    parts, result = chain(form.players, form.sizes, sets, rows), ""
    while batch := list(islice(parts, 65536)):
        tick("taking the game's fingerprint")
        result = digest(result + ascii(batch))
    return result
