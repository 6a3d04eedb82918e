"""The steps of the play being explored, and the state of the table after them."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

from efg.builder.cards import Outcomes, Stock
from efg.builder.knowledge import Knowledge, Trail
from efg.errors import InputError, LimitError, listing
from efg.model.nodes import Chance, Decision, History, Node

Audience: TypeAlias = str | Iterable[str] | None


class Step:
    """A snapshot of one call on `play`, and the value that it returns in this play."""

    __slots__ = ("call", "value")

    def __init__(self, call: tuple[Any, ...], value: Any = None) -> None:
        self.call = call
        self.value = value


class Fork(Step):
    """A step with branches, which are explored one after another."""

    __slots__ = ("children", "deck", "mover", "outcomes", "seats", "stocks", "trails")
    # The table just before the fork.
    trails: list[Trail]
    stocks: list[Stock]

    def __init__(
        self,
        call: tuple[Any, ...],
        outcomes: Outcomes,
        seats: tuple[int, ...],
        *,
        deck: int | None = None,
        mover: tuple[str, str, tuple[tuple[str, str], ...]] | None = None,
    ) -> None:
        self.call = call
        self.outcomes = outcomes
        self.seats = seats
        self.deck = deck
        # The player, the set's label and its coefficients; None for chance.
        self.mover = mover
        self.children: list[Node] = []

    def node(self) -> Node:
        if self.mover is None:
            return Chance(self.outcomes.labels, tuple(self.children), self.outcomes.probabilities)
        return Decision(self.outcomes.labels, tuple(self.children), *self.mover)


class Recording:
    """A depth-first search in which the rules are run again from the start for every play.

    A replayed call only returns its recorded value, so `trails` and `stocks` always describe the
    moment after the last recorded step.
    """

    def __init__(self, players: tuple[str, ...], max_depth: int) -> None:
        self.players = players
        self.knowledge = [Knowledge(player) for player in players]
        self.trails = [known.blank for known in self.knowledge]
        self.stocks: list[Stock] = []
        self.steps: list[Step] = []
        self.pending: Iterator[Step] = iter(())
        self.nodes = self.decisions = 0
        self._max_depth = max_depth
        self._everyone = tuple(range(len(players)))
        self._seats = {player: seat for seat, player in enumerate(players)}

    def history(self, steps: Iterable[Step] | None = None) -> History:
        forks = (s for s in (self.steps if steps is None else steps) if isinstance(s, Fork))
        return tuple(fork.outcomes.labels[len(fork.children)] for fork in forks)

    def seat(self, player: str) -> int:
        if not isinstance(player, str) or player not in self._seats:
            raise InputError(f'"{player}" is an unknown player; use {listing(self.players)}.')
        return self._seats[player]

    def seats(self, audience: Audience) -> tuple[int, ...]:
        if audience is None:
            return self._everyone
        if isinstance(audience, str) or not isinstance(audience, Iterable):
            return (self.seat(audience),)
        return tuple({self.seat(player) for player in audience})

    def show(self, seats: Iterable[int], mover: str | None, text: str) -> None:
        trails, sight = self.trails, (mover, text)
        for seat in seats:
            trails[seat] = trails[seat][sight]

    def add(self, step: Step) -> Any:
        """Record a new step and return its value: for a fork, that of its first branch."""
        if len(self.steps) >= self._max_depth:
            raise LimitError(
                f"A play is still going after {self._max_depth:,} steps. Make the rules end, or "
                "raise max_depth in @efg.game."
            )
        self.steps.append(step)
        if isinstance(step, Fork):
            step.trails, step.stocks = self.trails, self.stocks
            self.nodes += 1
            self.decisions += step.mover is not None
            self._enter(step)
        return step.value

    def _enter(self, fork: Fork) -> None:
        branch, outcomes = len(fork.children), fork.outcomes
        fork.value = outcomes.values[branch]
        self.trails, self.stocks = fork.trails.copy(), fork.stocks
        self.show(fork.seats, fork.mover[0] if fork.mover else None, outcomes.labels[branch])
        if fork.deck is not None:
            self.stocks = fork.stocks.copy()
            self.stocks[fork.deck] = self.stocks[fork.deck].after(outcomes.hands[branch])

    def finish(self, node: Node) -> Node | None:
        """Attach the end of this play and move to the next; after the last, return the root."""
        steps = self.steps
        while steps:
            step = steps[-1]
            if isinstance(step, Fork):
                step.children.append(node)
                if len(step.children) < len(step.outcomes.values):
                    self._enter(step)
                    return None
                node = step.node()
            steps.pop()
        return node

    def diverged(self, step: Step | None, now: str) -> InputError:
        """The error for rules that act differently on the same history, cut back to that point."""
        before = "ended the play" if step is None else describe(step.call)
        if step is not None:
            del self.steps[self.steps.index(step) :]
        return InputError(
            f"The rules are not deterministic: one run {before}, and another {now}. They are run "
            "once per play, so take randomness from play.deal or play.chance, and keep no state "
            "between runs."
        )


def describe(call: tuple[Any, ...]) -> str:
    arguments = ", ".join(repr(argument)[:60] for argument in call[1:] if argument is not None)
    return f"called play.{call[0]}({arguments})"


def snapshot(value: Any) -> Any:
    """A copy that stays as it is when the rules later change a list or dict they passed."""
    kind = type(value)
    if kind is tuple or kind is list:
        if _CONTAINERS.isdisjoint(map(type, value)):
            return value[:]
        return kind([snapshot(v) if type(v) in _CONTAINERS else v for v in value])
    if isinstance(value, dict):
        return {key: snapshot(item) for key, item in value.items()}
    return value.copy() if kind is set else value


_CONTAINERS = frozenset({tuple, list, dict, set})
