"""Cho and Kreps's beer and quiche. The sender is strong with probability p."""

import efg


@efg.game(
    players=["Sender", "Receiver"],
    parameters=[efg.Parameter("p", minimum=0, maximum=1)],
    title="Beer and quiche",
)
def beer_quiche(play, p="9/10"):
    strong = play.chance({"strong": p, "weak": 1 - p}, to="Sender") == "strong"
    meal = play.choose("Sender", ["quiche", "beer"])
    duel = play.choose("Receiver", ["duel", "leave"]) == "duel"
    # The strong like beer and the weak quiche, but both care more about avoiding a duel.
    enjoyed = strong == (meal == "beer")
    return int(enjoyed) + 2 * (not duel), int(duel != strong)
