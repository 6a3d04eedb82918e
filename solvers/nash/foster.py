"""Foster's algorithm for additive games: Lemma 2 of Ethier and Lee (2023).

A game is additive if one player, the responder, never moves twice. That player's payoff is then a
sum over the sets, and the best move at a set changes only where the other's strategy crosses one of
the set's indifference planes. The other player is called the mixer.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

from flint import fmpq

from efg.model.game import Game
from efg.model.sequence_form import DecisionPoint, SequenceForm, Vector
from efg.numbers.rationals import Scalar, total_of
from efg.progress import tick
from solvers.nash.enumeration.best_response_patterns import BestResponseSearch
from solvers.nash.lemke.pivoting import two_player_obstacle
from solvers.sequence_form.restriction import without_dominated

# A payoff when the mixer takes the first of two actions, and when the second.
Ends = tuple[Scalar, Scalar]


def foster_obstacle(game: Game) -> str | None:
    """Why the method does not apply to a game, or None if it does."""
    if obstacle := two_player_obstacle(game):
        return obstacle
    if not any(moves_once(game.sequence_form, seat) for seat in (0, 1)):
        return "it needs a player who never moves twice in one play"
    return None


def moves_once(form: SequenceForm, seat: int) -> bool:
    return not any(h.parent for h in form.decision_points[seat])


def foster(form: SequenceForm) -> list[Vector]:
    """The behaviors of one exact equilibrium of an additive game.

    If the mixer has more than two pure strategies, the planes cut a polytope instead of an
    interval, and branch and bound searches its cells.
    """
    restriction = without_dominated(form)
    small = restriction.form
    for mixer in (0, 1):
        if small.sizes[mixer] == 3 and moves_once(small, 1 - mixer):
            return restriction.lift(TwoStrategyGame(small, mixer).equilibrium())
    return restriction.lift_plans(BestResponseSearch(small).first_plans())


@dataclass(frozen=True)
class Crossing:
    """Two of the responder's actions, which are equally good at one p. They may be symbolic."""

    h: DecisionPoint
    first: int
    second: int
    p: Scalar
    # How fast the second gains on the first as p grows.
    slope: Scalar
    # By how much the two beat each other action of the set, at p.
    slacks: tuple[Scalar, ...]


class TwoStrategyGame:
    """A game whose mixer has only two pure strategies, and plays the second with probability p."""

    def __init__(self, form: SequenceForm, mixer: int) -> None:
        self.form = form
        self.mixer, self.responder = mixer, 1 - mixer
        # For each player, what each of the responder's sequences adds to that player's payoff.
        replies = range(form.sizes[self.responder])
        self.ends = [
            [(self._earns(i, s, 1), self._earns(i, s, 2)) for s in replies] for i in (0, 1)
        ]

    def _earns(self, seat: int, reply: int, move: int) -> Scalar:
        keys = [(reply, s) if self.mixer else (s, reply) for s in (0, move)]
        return total_of(self.form.rows[key][seat] for key in keys if key in self.form.rows)

    def crossings(self) -> Iterator[Crossing]:
        """Each pair of actions whose payoffs are not parallel lines in p."""
        ends = self.ends[self.responder]
        for h in self.form.decision_points[self.responder]:
            tick("finding where best responses change")
            for first, second in combinations(h.sequences, 2):
                gain = _minus(ends[second], ends[first])
                if (slope := gain[1] - gain[0]) != 0:
                    p = -gain[0] / slope
                    others = (s for s in h.sequences if s not in (first, second))
                    slacks = tuple(_at(_minus(ends[first], ends[s]), p) for s in others)
                    yield Crossing(h, first, second, p, slope, slacks)

    def equilibrium(self) -> list[Vector]:
        """Bisect the discontinuities for one where a best response leaves the mixer content."""
        points = sorted({fmpq(0), fmpq(1), *(c.p for c in self.crossings() if 0 < c.p < 1)})
        while True:
            p = points[middle := len(points) // 2]
            (low, against), (high, towards) = self._extreme_responses(p)
            if low > 0 and p < 1:
                points = points[middle + 1 :]
            elif high < 0 and p > 0:
                points = points[:middle]
            else:
                break
        # Switch one set after another, so that the responder mixes at one set at most.
        reply = [fmpq(int(s == 0 or s in against)) for s in range(self.form.sizes[self.responder])]
        for old, new in zip(against, towards, strict=True):
            if low < 0 < (step := self._advantage(new) - self._advantage(old)):
                reply[new] = min(fmpq(1), -low / step)
                reply[old], low = 1 - reply[new], low + step
        mix = [fmpq(1), 1 - p, p]
        return [reply, mix] if self.mixer else [mix, reply]

    def _advantage(self, reply: int) -> Scalar:
        """What this sequence adds to the mixer's gain from the second action."""
        first, second = self.ends[self.mixer][reply]
        return second - first

    def _extreme_responses(self, p: fmpq) -> list[tuple[fmpq, list[int]]]:
        """The best responses that make that gain least and greatest, each with the gain."""
        earned = [_at(ends, p) for ends in self.ends[self.responder]]
        sets = self.form.decision_points[self.responder]
        responses = [
            [max(h.sequences, key=lambda s: (earned[s], sign * self._advantage(s))) for h in sets]
            for sign in (-1, 1)
        ]
        return [(sum(map(self._advantage, [0, *moves]), fmpq(0)), moves) for moves in responses]


def _minus(first: Ends, second: Ends) -> Ends:
    return first[0] - second[0], first[1] - second[1]


def _at(ends: Ends, p: Scalar) -> Scalar:
    return ends[0] + p * (ends[1] - ends[0])
