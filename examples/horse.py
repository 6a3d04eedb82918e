"""Selten's horse. Player 3 moves if 1 or 2 goes down, and does not know which of them did."""

import efg


@efg.game(players=["1", "2", "3"], title="Selten's horse")
def horse(play):
    if play.choose("1", ["C", "D"], to="2") == "D":
        return (3, 3, 2) if play.choose("3", ["L", "R"]) == "L" else (0, 0, 0)
    if play.choose("2", ["c", "d"], to=[]) == "c":
        return 1, 1, 1
    return (4, 4, 0) if play.choose("3", ["L", "R"]) == "L" else (0, 0, 1)
