"""Counterfactual values under trembles, in the limit: only the terms of lowest order in ε count.

Each action has an *order*, 0 if it is played, and a *factor*: its probability if it is played, and
else its tremble's weight. A row of the sequence form then has the other players' orders added up,
and their factors multiplied. Of the rows that follow a set, those of the lowest order are the plays
from the nodes believed on, without further mistakes. So their sum is the expected payoff at the
set, times a positive number that is the same for all its actions.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from math import inf

from flint import fmpq

from efg.model.profiles import Profile
from efg.model.sequence_form import DecisionPoint, SequenceForm, Vector
from efg.numbers.rationals import Scalar, to_flint
from efg.numbers.text import Number
from efg.progress import tick
from solvers.results.solution import Equilibrium
from solvers.sequence_form.best_response import best_action
from solvers.sequence_form.floats import exact_float
from solvers.verify.sequential import Trembles

_MAX_ROUNDS = 12


def leading_values(
    form: SequenceForm,
    seat: int,
    orders: Sequence[Sequence[int]],
    factors: Sequence[Vector],
    choose: Callable[[DecisionPoint, Vector], int],
) -> Iterator[tuple[DecisionPoint, bool, Vector]]:
    """Each set that chance can reach, the last first: whether play does, and the values so far.

    The player goes on with the actions that `choose` picks. Factors may be polynomials.
    """
    tick("computing payoffs under trembles")
    totals = [list(own) for own in orders]
    for own, sets in zip(totals, form.decision_points, strict=True):
        for h in sets:
            for s in h.sequences:
                own[s] += own[h.parent]
    others = [other for other in range(len(orders)) if other != seat]
    row_orders = [sum(totals[other][last[other]] for other in others) for last in form.rows]
    lowest = [inf] * form.sizes[seat]
    for last, order in zip(form.rows, row_orders, strict=True):
        lowest[last[seat]] = min(lowest[last[seat]], order)
    for h in reversed(form.decision_points[seat]):
        lowest[h.parent] = min(lowest[h.parent], lowest[h.sequences.start])
    plans = {other: form.plan(other, factors[other]) for other in others}
    values = [factors[seat][0] * 0] * form.sizes[seat]
    for (last, payoffs), order in zip(form.rows.items(), row_orders, strict=True):
        if order == lowest[last[seat]] and (term := payoffs[seat]):
            for other, plan in plans.items():
                term = plan[last[other]] * term
            values[last[seat]] = values[last[seat]] + term
    for h in reversed(form.decision_points[seat]):
        if (least := lowest[h.sequences.start]) < inf:
            yield h, least + totals[seat][h.parent] == 0, values
            if least == lowest[h.parent]:
                values[h.parent] = values[h.parent] + values[choose(h, values)]


def completed(form: SequenceForm, behaviors: Sequence[Vector]) -> list[Vector]:
    """The same play, with best responses to equal trembles at the sets that it never reaches.

    A Nash equilibrium is often made sequential by this, but not always.
    """
    behaviors = [list(behavior) for behavior in behaviors]
    for _ in range(_MAX_ROUNDS):
        if not sum(_respond(form, seat, behaviors) for seat in range(len(behaviors))):
            break
    return behaviors


def _respond(form: SequenceForm, seat: int, behaviors: list[Vector]) -> bool:
    """Mend one player's moves at the sets not reached, and tell whether any changed."""
    orders = [[int(not p) for p in behavior] for behavior in behaviors]
    factors = [[exact_float(p) or fmpq(1) for p in behavior] for behavior in behaviors]
    own, changed = behaviors[seat], False
    for h, reached, values in leading_values(form, seat, orders, factors, best_action):
        best = best_action(h, values)
        if not reached and any(own[s] and values[s] != values[best] for s in h.sequences):
            changed = True
            for s in h.sequences:
                own[s] = own[0] * int(s == best)
    return changed


def trembles_of(profile: Profile, sources: Iterable[Equilibrium] = ()) -> Trembles:
    """The trembles that equilibria of the game or its subgames have, and ε for any other action."""
    known: dict[tuple[str, str, str], tuple[int, Scalar]] = {
        (infoset.player, infoset.label, action): (tremble.order, to_flint(tremble.weight))
        for source in sources
        if source.assessment and source.assessment.trembles
        for infoset, own in source.assessment.trembles.items()
        for action, tremble in own.items()
    }
    return [
        {
            s: known.get((h.infoset.player, h.infoset.label, action), (1, fmpq(1)))
            for h in sets
            for s, action in zip(h.sequences, h.actions, strict=True)
        }
        for sets in profile.game.sequence_form.decision_points
    ]


def worst_regret(equilibrium: Equilibrium) -> Number:
    """The greatest one-step regret."""
    return max((equilibrium.one_step_regrets or {}).values(), default=0.0)
