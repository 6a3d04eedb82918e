"""Liar's dice for three, with one die each and no wild face."""

import efg

PLAYERS = ["1", "2", "3"]


@efg.game(players=PLAYERS)
def liars_dice_three(play, faces=3):
    """Bids rise by quantity and then face. The winner of a challenge gets 1 from its loser."""
    dice = [play.chance(range(1, faces + 1), to=player) for player in PLAYERS]
    bids = [f"{quantity}-{face}" for quantity in (1, 2, 3) for face in range(1, faces + 1)]
    bid, bidder = play.choose(PLAYERS[0], bids), 0
    while True:
        seat = (bidder + 1) % 3
        move = play.choose(PLAYERS[seat], [*bids[bids.index(bid) + 1 :], "liar"])
        if move == "liar":
            break
        bid, bidder = move, seat
    quantity, face = map(int, bid.split("-"))
    payoffs = [0, 0, 0]
    payoffs[bidder] = 1 if dice.count(face) >= quantity else -1
    payoffs[seat] = -payoffs[bidder]
    return payoffs
