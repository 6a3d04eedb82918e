"""Nash and Shapley's "A simple three-person poker game" (1950)."""

from typing import Any

import efg

# The probabilities of betting on High and on Low, by the bids faced.
# fmt: off
COEFFICIENTS = {
    "": "αβ", "PBB": "οπ", "PBP": "ρσ", "PPB": "τυ",
    "B": "γδ", "P": "εζ", "PPBB": "φχ", "PPBP": "ψω",
    "BB": "ηθ", "BP": "ικ", "PB": "λμ", "PP": "νξ",
}
# fmt: on


@efg.game(
    players=["Player 1", "Player 2", "Player 3"],
    title="Three-person poker",
    parameters=[efg.Parameter("a", above=0), efg.Parameter("b", above=0)],
)
def three_person_poker(play: efg.Play, a: Any = 1, b: Any = 1) -> list[Any]:
    """Each antes a and holds High or Low. B opens or calls for b; P passes or folds."""
    high = [play.chance({"High": "1/2", "Low": "1/2"}, to=p) == "High" for p in play.players]
    bids, betting = "", []
    while bids != "PPP" and len(bids.lstrip("P")) < 3:
        seat = len(bids) % 3
        name = COEFFICIENTS[bids][0 if high[seat] else 1]
        bids += play.choose(play.players[seat], ["B", "P"], coefficients={"B": name})
        if bids[-1] == "B":
            betting.append(seat)
    if not betting:
        return [0, 0, 0]
    winners = [seat for seat in betting if high[seat]] or betting
    stakes = [a + b if seat in betting else a for seat in range(3)]
    share = sum(stakes) / len(winners)
    return [(share if seat in winners else 0) - stake for seat, stake in enumerate(stakes)]
