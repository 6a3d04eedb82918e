"""Kreps and Wilson's chain store. The monopolist is tough, and always fights, with chance delta."""

import efg


@efg.game(
    players=["Monopolist", "Entrant"],
    parameters=[efg.Parameter("delta", minimum=0, maximum=1)],
    title="Chain store",
)
def chain_store(play, towns=3, delta="1/10", a=2, b="1/2"):
    tough = play.chance({"tough": delta, "weak": 1 - delta}, to="Monopolist") == "tough"
    monopolist = entrant = 0
    for _ in range(towns):
        if play.choose("Entrant", ["out", "enter"]) == "out":
            monopolist += a
            continue
        move = "fight" if tough else play.choose("Monopolist", ["share", "fight"], to=[])
        play.tell(move)
        entrant += b - 1 if move == "fight" else b
        if move == "fight" and not tough:
            monopolist -= 1
    return monopolist, entrant
