"""One player's plans, with the other player's best responses to them, as polyhedra.

The variables are the plan and a value for each of the opponent's sets. An opposing sequence's
*regret* is its set's value less what the sequence gets, and is never negative. Two plans are an
equilibrium just if, for some such values, no played sequence has a regret (von Stengel, 1996).
"""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import TypeAlias

from efg.model.sequence_form import DecisionPoint, SequenceForm, Vector
from efg.numbers.rationals import Scalar, total_of
from solvers.linear.polyhedra import Constraint, Polyhedron, polyhedron
from solvers.sequence_form.best_response import backward_induction, best_action
from solvers.sequence_form.constraints import add_set_values, plan_equations

# A linear function of a plan: {sequence: coefficient}.
LinearTerms: TypeAlias = dict[int, Scalar]
# Each player's best sequences.
BestSequences: TypeAlias = tuple[frozenset[int], ...]


class BestResponsePolyhedron:
    """What the opponent earns against the plans of the player at `seat`."""

    def __init__(self, form: SequenceForm, seat: int) -> None:
        self.size = form.sizes[seat]
        self.replies = form.decision_points[1 - seat]
        self.flows = plan_equations(form.decision_points[seat])
        self.sequence_payoffs: list[LinearTerms] = [{} for _ in range(form.sizes[1 - seat])]
        for last, payoffs in form.rows.items():
            if payoffs[1 - seat] != 0:
                self.sequence_payoffs[last[1 - seat]][last[seat]] = payoffs[1 - seat]

    def regret(self, reply: int) -> int:
        """The variable of `lifted` that says how far an opposing sequence is from the best."""
        return self.size + len(self.replies) + reply - 1

    @cached_property
    def negated_regrets(self) -> list[LinearTerms]:
        """Minus each opposing sequence's regret. After the plan come the values of the sets."""
        rows = [dict(terms) for terms in self.sequence_payoffs]
        add_set_values(rows, self.replies, self.size, sign=-1)
        return rows

    def lifted(self, unused: Collection[int] = (), best: Collection[int] = ()) -> Polyhedron:
        """Plans with bounds on the values of the opponent's sets; there must be some.

        The `unused` sequences have no weight, and the opponent's `best` ones no regret.
        """
        limits: list[Constraint] = [(row, 0) for row in self.negated_regrets[1:]]
        equations = [*self.flows, *(({s: 1}, 0) for s in unused)]
        equations += [limits[reply - 1] for reply in best if reply]
        size = self.size + len(self.replies)
        free = range(self.size, size)
        shape = polyhedron(size, inequalities=limits, equations=equations, free=free)
        assert shape is not None
        return shape

    def worse_replies(self, plan: Vector) -> list[int]:
        """The opposing sequences whose last move is not a best one against the plan."""
        values = [evaluate(terms, plan) for terms in self.sequence_payoffs]
        steps = backward_induction(self.replies, values, best_action)
        return [reply for h, top in steps for reply in h.sequences if values[reply] < values[top]]

    def extreme_plans(self, allowed: Collection[int], best: Collection[int]) -> list[Vector]:
        """The vertices of the plans within `allowed` to which all of `best` are best responses.

        The vertices of `lifted` would include some that are not extreme as plans. So the regrets
        are linear here, each for one way to go on, and more are added until no vertex needs one.
        """
        equations = [*self.flows, *(({s: 1}, 0) for s in range(self.size) if s not in allowed)]
        limits: list[Constraint] = []
        for reply, gain in self.gains(best, [0] * self.size).items():
            (equations if reply in best else limits).append((gain, 0))
        while True:
            shape = polyhedron(self.size, inequalities=limits, equations=equations)
            plans = shape.vertices() if shape else []
            broken = {
                (reply, tuple(sorted(gain.items()))): gain
                for plan in plans
                for reply, gain in self.gains(best, plan).items()
                if evaluate(gain, plan) > 0
            }
            if not broken:
                return plans
            limits += [(gain, 0) for gain in broken.values()]

    def gains(self, best: Collection[int], plan: Vector) -> dict[int, LinearTerms]:
        """What each move gains at the sets on the way of `best`, going on as best suits `plan`."""

        def choose(h: DecisionPoint, totals: list[LinearTerms]) -> int:
            if h.parent in best:
                return next(reply for reply in h.sequences if reply in best)
            return max(h.sequences, key=lambda reply: evaluate(totals[reply], plan))

        totals = list(self.sequence_payoffs)
        return {
            reply: add(totals[reply], totals[top], -1)
            for h, top in backward_induction(self.replies, totals, choose, add)
            for reply in h.sequences
            if h.parent in best and reply != top
        }


def nash_subset(
    sides: Sequence[BestResponsePolyhedron], pattern: BestSequences
) -> list[list[Vector]]:
    """Each player's extreme plans among the equilibria in which these sequences are best."""
    return [sides[seat].extreme_plans(pattern[seat], pattern[1 - seat]) for seat in (0, 1)]


def add(first: LinearTerms, second: LinearTerms, factor: int = 1) -> LinearTerms:
    return first | {s: first.get(s, 0) + factor * a for s, a in second.items()}


def evaluate(terms: LinearTerms, plan: Sequence[Scalar]) -> Scalar:
    return total_of(a * plan[s] for s, a in terms.items() if plan[s])
