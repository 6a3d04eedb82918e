"""Leduc poker for three: unseen suits, and at most `bets` bets a round, of 2 and then 4."""

import efg

PLAYERS = ["1", "2", "3"]


@efg.game(players=PLAYERS)
def leduc_three(play, ranks=3, suits=3, bets=1):
    deck = play.deck([rank for rank in range(ranks) for _ in range(suits)])
    hands = [play.deal(deck, to=player) for player in PLAYERS]
    live, stakes, board = [0, 1, 2], [1, 1, 1], None
    for size in (2, 4):
        if size == 4:
            board = play.deal(deck)
        waiting, made = list(live), 0
        while waiting and len(live) > 1:
            seat, top = waiting.pop(0), max(stakes)
            actions = ["fold"] * (stakes[seat] < top) + ["call"] + ["raise"] * (made < bets)
            action = play.choose(PLAYERS[seat], actions)
            if action == "fold":
                live.remove(seat)
            elif action == "call":
                stakes[seat] = top
            else:
                stakes[seat], made = top + size, made + 1
                waiting = [s for s in live if s > seat] + [s for s in live if s < seat]
        if len(live) == 1:
            break
    best = max((hands[s] == board, hands[s]) for s in live)
    winners = [s for s in live if (hands[s] == board, hands[s]) == best]
    share = efg.number(sum(stakes)) / len(winners)
    return tuple((share if s in winners else 0) - stakes[s] for s in range(3))
