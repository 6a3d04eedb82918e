"""Kuhn poker for any number of players, with OpenSpiel's rules."""

import efg


@efg.game(
    players=lambda players: [f"Player {n + 1}" for n in range(players)],
    title="Kuhn poker",
    parameters=[
        efg.Parameter("players", minimum=2, maximum=10, integer=True),
        efg.Parameter("cards", minimum=2, maximum=1000, integer=True),
    ],
)
def kuhn(play: efg.Play, players: int = 2, cards: int | None = None) -> list[int]:
    """One card each from `cards` (players + 1), an ante of 1 and a single bet of 1."""
    deck = play.deck(range(players + 1 if cards is None else cards))
    hands = [play.deal(deck, to=player) for player in play.players]
    betting: list[int] = []
    turn = 0
    while turn < players + (betting[0] if betting else 0):
        if play.choose(play.players[turn % players], ["pass", "bet"]) == "bet":
            betting.append(turn % players)
        turn += 1
    winner = max(betting or range(players), key=lambda seat: hands[seat])
    stakes = [2 if seat in betting else 1 for seat in range(players)]
    return [(sum(stakes) if seat == winner else 0) - stake for seat, stake in enumerate(stakes)]
