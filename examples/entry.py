"""A firm may enter a market, and the incumbent then fights it or shares the market."""

import efg


@efg.game(players=["Entrant", "Incumbent"], title="Entry")
def entry(play):
    if play.choose("Entrant", ["out", "enter"]) == "out":
        return 0, 2
    if play.choose("Incumbent", ["fight", "share"]) == "fight":
        return -1, -1
    return 1, 1
