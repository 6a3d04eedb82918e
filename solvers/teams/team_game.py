"""A team against the rest, as a zero-sum game between two sides.

Side 0 is the team, which maximises the sum of its members' payoffs; side 1 minimises it.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from efg.model.infosets import InfoSet
from efg.model.sequence_form import DecisionPoint, Rows, SequenceForm
from efg.numbers.rationals import Scalar, total_of

# One sequence for each member of a side.
Key: TypeAlias = tuple[int, ...]
# A multilinear function of the members' realization plans.
JointTerms: TypeAlias = dict[Key, Scalar]
# A joint pure plan: for each member, the sequences played, 0 included.
JointPurePlan: TypeAlias = tuple[frozenset[int], ...]


def team_form(form: SequenceForm, team: Sequence[int]) -> SequenceForm:
    """The form in which each member earns the team's total, and each other player minus that.

    What `undominated` removes from it is no better for its side against any pure plans of partners
    and opponents, hence against any lottery over them. So it keeps both team values.
    """
    rows: Rows = {}
    for last, payoffs in form.rows.items():
        total = total_of(payoffs[seat] for seat in team)
        loss = -total
        rows[last] = tuple([total if seat in team else loss for seat in range(len(payoffs))])
    return replace(form, rows=rows, constant_sum=False)


def _weighted_sum(parts: Iterable[tuple[JointTerms, Scalar]]) -> JointTerms:
    total: JointTerms = {}
    for terms, weight in parts:
        for key, payoff in terms.items():
            total[key] = total[key] + payoff * weight if key in total else payoff * weight
    return total


class TeamGame:
    """The two sides of a `team_form`, which may be restricted.

    `sides` holds the seats of the players who have a choice to make.
    """

    def __init__(self, form: SequenceForm, team: Sequence[int]) -> None:
        self.form = form
        movers = [seat for seat, sets in enumerate(form.decision_points) if sets]
        self.sides = (
            tuple(s for s in movers if s in team),
            tuple(s for s in movers if s not in team),
        )
        # For each side: {its key: {the other side's key: the team's payoff}}.
        self.payoffs: tuple[dict[Key, JointTerms], ...] = ({}, {})
        for last, payoffs in form.rows.items():
            ours, theirs = (tuple([last[seat] for seat in side]) for side in self.sides)
            self.payoffs[0].setdefault(ours, {})[theirs] = payoffs[team[0]]
            self.payoffs[1].setdefault(theirs, {})[ours] = payoffs[team[0]]
        # The sides whose plans have proved too many to enumerate.
        self.too_many_plans: set[int] = set()
        self._columns: dict[tuple[int, JointPurePlan], JointTerms] = {}

    def column(self, side: int, plan: JointPurePlan) -> JointTerms:
        """The team's payoff when this side plays the plan, as a function of the other's plans."""
        if (side, plan) not in self._columns:
            played = {key: 1 for key in self.payoffs[side] if plays(plan, key)}
            self._columns[side, plan] = self.against(side, played)
        return self._columns[side, plan]

    def against(self, side: int, weights: Mapping[Key, Scalar]) -> JointTerms:
        """Like `column`, when the side plays each of its keys with this probability."""
        payoffs = self.payoffs[side]
        return _weighted_sum((payoffs.get(key, {}), w) for key, w in weights.items() if w)


def plays(plan: JointPurePlan, key: Key) -> bool:
    return all(map(frozenset.__contains__, plan, key))


def completed(form: SequenceForm, seat: int, wanted: Iterable[int]) -> frozenset[int]:
    """The pure plan that plays the wanted sequences, and elsewhere the first action."""
    wanted, played = set(wanted), {0}
    for h in form.decision_points[seat]:
        if h.parent in played:
            played.add(next((s for s in h.sequences if s in wanted), h.sequences[0]))
    return frozenset(played)


_SIDES = ("the team", "the others")


def pool_set(side: int, size: int) -> DecisionPoint:
    """The one set at which a side picks a plan from its pool."""
    actions = tuple(f"plan {k + 1}" for k in range(size))
    infoset = InfoSet(player=_SIDES[side], label="joint plan", actions=actions, seat=side, index=0)
    return DecisionPoint(infoset, 0, range(1, size + 1), actions)
