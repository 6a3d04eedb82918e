"""Alternating offers for a pie that shrinks by the factor d each round."""

from fractions import Fraction

import efg


@efg.game(
    players=["A", "B"], parameters=[efg.Parameter("d", minimum=0, maximum=1)], title="Bargaining"
)
def bargaining(play, rounds=2, slices=4, d="7/10"):
    for t in range(rounds):
        proposer, responder = ("A", "B") if t % 2 == 0 else ("B", "A")
        keep = Fraction(play.choose(proposer, range(slices + 1)), slices)
        if play.choose(responder, ["accept", "reject"]) == "accept":
            return {proposer: d**t * keep, responder: d**t * (1 - keep)}
    return 0, 0
