"""What a side's strategy guarantees, in exact arithmetic. It shares no code with the search.

It reads the strategy as the user gets it, and the whole game, with no action removed.

Claim: the other side can do no better than its best joint pure plan, since its payoff is linear in
its lottery. So the team's payoff against that plan is what the strategy guarantees.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from operator import add, itemgetter

from flint import fmpq

from efg.model.game import Game
from efg.model.sequence_form import SequenceForm
from efg.numbers.rationals import Scalar, from_flint, to_flint, total_of
from efg.numbers.text import Number
from solvers.results.team_strategy import TeamStrategy
from solvers.verify.joint_best_response import best_reply


def guarantee(game: Game, team: Sequence[str], strategy: TeamStrategy) -> Number:
    """The team's total payoff when the players outside the strategy best reply to it together.

    That is a lower bound on the value if the strategy is the team's, and else an upper bound.
    """
    form = game.sequence_form
    paid = [game.players.index(name) for name in team]
    fixed = [game.players.index(name) for name in strategy.members]
    free = [seat for seat, sets in enumerate(form.decision_points) if sets and seat not in fixed]
    sign = -1 if set(fixed) == set(paid) else 1
    mixture = list(_mixture(form, fixed, strategy))
    if min(w for w, _ in mixture) < 0 or sum(w for w, _ in mixture) != 1:
        raise AssertionError("A lottery's probabilities must be non-negative and sum to 1.")
    signed = [(sign * w, plans) for w, plans in mixture]
    reach: dict[tuple[int, ...], Scalar] = {}
    joint_payoffs: dict[tuple[int, ...], Scalar] = {}
    keys = zip(_keys(form, fixed), _keys(form, free), form.rows.values(), strict=True)
    for fixed_key, key, payoffs in keys:
        if fixed_key not in reach:
            reach[fixed_key] = sum([_product(w, plans, fixed_key) for w, plans in signed])
        if weight := reach[fixed_key]:
            gain = reduce(add, map(payoffs.__getitem__, paid)) * weight
            joint_payoffs[key] = joint_payoffs[key] + gain if key in joint_payoffs else gain
    best = best_reply(form, free, {key: x for key, x in joint_payoffs.items() if x})
    result: Number = from_flint(sign * best)
    return result


def _keys(form: SequenceForm, seats: Sequence[int]) -> Iterable[tuple[int, ...]]:
    """For each row, the last sequences of these players."""
    columns = [map(itemgetter(seat), form.rows) for seat in seats]
    return zip(*columns, strict=True) if seats else [()] * len(form.rows)


def _product(weight: Scalar, plans: Sequence[Sequence[Scalar]], key: Sequence[int]) -> Scalar:
    for plan, sequence in zip(plans, key, strict=True):
        if not plan[sequence]:
            return 0
        weight *= plan[sequence]
    return weight


def _mixture(
    form: SequenceForm, seats: Sequence[int], strategy: TeamStrategy
) -> Iterator[tuple[Scalar, list[list[Scalar]]]]:
    """Probabilities, each with a realization plan for every member."""
    if strategy.lottery is None:
        members = zip(seats, strategy.members, strict=True)
        yield fmpq(1), [_realize(form, seat, strategy.behavior[name]) for seat, name in members]
    for joint in strategy.lottery or ():
        odds = [{label: {action: 1} for label, action in pure} for pure in joint.moves]
        plans = [_realize(form, s, o) for s, o in zip(seats, odds, strict=True)]
        yield to_flint(joint.probability), plans


def _realize(
    form: SequenceForm, seat: int, odds: Mapping[str, Mapping[str, object]]
) -> list[Scalar]:
    plan: list[Scalar] = [fmpq(1)]
    for h in form.decision_points[seat]:
        given = odds.get(h.infoset.label, {})
        row = [to_flint(given.get(action, 0)) for action in h.actions]
        if plan[h.parent] and (min(row) < 0 or total_of(row) != 1):
            raise AssertionError(f"The strategy has no distribution at {h.infoset}.")
        plan += [plan[h.parent] * probability for probability in row]
    return plan
