"""The checker's exact best reply for several players together, which is NP-hard to find.

Small cases are enumerated. For the rest, a linear program's solver suggests multipliers and where
to branch, and is not trusted: every bound is worked out here, and holds for any multipliers.

Claim: `best_reply` is the maximum of Σ payoffs[key] · Π plan[sequence] over the players' plans. A
*key* is one sequence for each of them. The sum is multilinear, so pure plans attain the maximum.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from heapq import heappop, heappush
from itertools import count
from math import floor, inf, lcm
from operator import contains, itemgetter

from flint import fmpq

from efg.model.sequence_form import SequenceForm
from efg.numbers.rationals import Scalar, rational, to_flint
from efg.progress import budget, tick, watch
from solvers.linear.highs import propose
from solvers.linear.program import LinearProgram
from solvers.linear.simplex import maximize
from solvers.verify.joint_enumeration import TooLongError, by_cases
from solvers.verify.joint_problem import JointProblem, Key, Moves, Payoffs

# Enumeration may take so many cases for each key before it gives way to a linear program; or
# one for so many sequences, since long games have much public play and very large programs.
_CASES_PER_KEY, _SEQUENCES_PER_CASE = 12, 32
_MAX_IDENTITIES = 30_000
# With more identities than this, the interior-point method is the quicker.
_MANY_IDENTITIES = 1500
# Multipliers are rounded to so many binary places.
_PLACES = 60
# A bound from floats that is this near the best reply, as a share of the largest payoff, is redone.
_NEAR = fmpq(1, 10**8)


def best_reply(form: SequenceForm, seats: Sequence[int], payoffs: Payoffs) -> Scalar:
    """The most that these players can earn together, given what each key of sequences earns."""
    if len(seats) == 1:
        values = [payoffs.get((s,), fmpq(0)) for s in range(form.sizes[seats[0]])]
        for h in reversed(form.decision_points[seats[0]]):
            values[h.parent] += max(values[s] for s in h.sequences)
        return values[0]
    return _maximum(_problem(form, seats, payoffs))[0]


def reply_bound(
    form: SequenceForm, seats: Sequence[int], payoffs: Payoffs, seconds: float
) -> Scalar:
    """`best_reply` if so many seconds give it, and else the least upper bound that they prove."""
    problem = _problem(form, seats, payoffs)
    bounds = [to_flint(problem.bound(range(len(seats)), payoffs))]
    # For one player that is backward induction.
    if len(seats) > 1:
        with budget(), watch(time_limit=seconds):
            return _maximum(problem, bounds.append)[0]
    return min(bounds)


def best_plan(form: SequenceForm, seats: Sequence[int], payoffs: Payoffs) -> Moves:
    """The moves of a joint plan that earns `best_reply`, at each set that its player reaches."""
    chosen, moves = dict(_maximum(_problem(form, seats, payoffs))[1]), []
    for seat in seats:
        played = {0}
        for h in (h for h in form.decision_points[seat] if h.parent in played):
            moves.append((h.infoset, action := chosen.get(h.infoset, h.actions[0])))
            played.add(h.sequences[h.actions.index(action)])
    return tuple(moves)


def _problem(form: SequenceForm, seats: Sequence[int], payoffs: Payoffs) -> JointProblem:
    return JointProblem(tuple(form.decision_points[seat] for seat in seats), payoffs)


def _maximum(
    problem: JointProblem, report: Callable[[Scalar], None] = lambda bound: None
) -> tuple[Scalar, Moves]:
    """The maximum, and moves that earn it. Upper bounds are reported along the way."""
    fractions = {key: x for key, x in problem.payoffs.items() if isinstance(x, fmpq)}
    if len(fractions) < len(problem.payoffs):
        value, moves = by_cases(problem, inf)
        return to_flint(value), moves
    # Python's integers are the quickest to add, and a better reply then gains at least 1.
    unit = fmpq(1, lcm(*(int(x.q) for x in fractions.values())))
    whole = JointProblem(problem.sets, {key: int(x / unit) for key, x in fractions.items() if x})
    with suppress(TooLongError):
        value, moves = by_cases(whole, _patience(whole))
        return value * unit, moves
    value, moves = _branch_and_bound(whole, lambda bound: report(bound * unit))
    return value * unit, moves


def _patience(problem: JointProblem) -> int:
    sequences = sum(map(problem.size, range(len(problem.sets))))
    return len(problem.payoffs) * max(_CASES_PER_KEY, sequences // _SEQUENCES_PER_CASE)


def _branch_and_bound(
    whole: JointProblem, report: Callable[[Scalar], None]
) -> tuple[Scalar, Moves]:
    """For whole payoffs. The open case with the highest bound goes first."""
    largest = sum(map(abs, whole.payoffs.values()))
    best: tuple[Scalar, Moves] = -largest - 1, ()
    order = count()
    cases: list[tuple[Scalar, int, JointProblem]] = [(-largest, 0, whole)]
    while cases and -cases[0][0] > best[0]:
        report(-cases[0][0])
        tick(f"checking every joint reply ({len(cases):,} open cases)")
        problem = heappop(cases)[2].simplified()
        with suppress(TooLongError):
            found = by_cases(problem, _patience(problem))
            best = max(best, found, key=itemgetter(0))
            continue
        try:
            duality = _Duality(problem)
        except TooLongError:
            best = max(best, by_cases(problem, inf), key=itemgetter(0))
            continue
        best = max(best, duality.rounded(), key=itemgetter(0))
        if (bound := duality.bound(best[0])) > best[0]:
            for part in duality.split():
                heappush(cases, (-bound, -1 - next(order), part))
    return best


class _Duality:
    """A pure reply plays a key that ends before a set just if it plays one that continues there.

    Such an identity, times any multiplier, adds nothing to the payoff. With those added, no reply
    gets more than the empty key's payoff and all the positive ones.
    """

    def __init__(self, problem: JointProblem) -> None:
        self.problem = problem
        self.root = (0,) * len(problem.sets)
        self.keys, identities = {self.root, *problem.payoffs}, set[tuple[Key, ...]]()
        self.keys |= {self._solo(k, s) for key in problem.payoffs for k, s in enumerate(key)}
        waiting = list(self.keys)
        while waiting:
            for k, sequence in enumerate(key := waiting.pop()):
                if h := problem.owners[k].get(sequence):
                    family = [(*key[:k], s, *key[k + 1 :]) for s in (h.parent, *h.sequences)]
                    identities.add(tuple(family))
                    waiting += [other for other in family if other not in self.keys]
                    self.keys.update(family)
            if len(identities) > _MAX_IDENTITIES:
                raise TooLongError
        self.identities = sorted(identities)
        self.unit = max(map(abs, problem.payoffs.values()))
        self.program = program = LinearProgram()
        variables = {
            key: program.variable(fmpq(1) * problem.payoffs.get(key, 0) / self.unit)
            for key in sorted(self.keys)
        }
        for before, *after in self.identities:
            terms = {variables[key]: 1 for key in after} | {variables[before]: -1}
            program.constraint(terms, 0, equal=True)
        program.constraint({variables[self.root]: 1}, 1, equal=True)
        interior = len(identities) > _MANY_IDENTITIES
        self.hint = propose(program, interior=interior) or maximize(program)
        self.weights = dict(zip(variables, map(float, self.hint.values), strict=True))

    def _solo(self, k: int, sequence: int) -> Key:
        """The key in which only player k has moved."""
        return (*self.root[:k], sequence, *self.root[k + 1 :])

    def _weight(self, k: int, sequence: int) -> float:
        return self.weights.get(self._solo(k, sequence), 0.0)

    def rounded(self) -> tuple[Scalar, Moves]:
        """The reply that takes the likeliest actions, and what it earns."""
        played = [{0} for _ in self.root]
        for k, sets in enumerate(self.problem.sets):
            for h in (h for h in sets if h.parent in played[k]):
                played[k].add(max(h.sequences, key=lambda s: self._weight(k, s)))
        payoffs = self.problem.payoffs.items()
        earned = sum(x for key, x in payoffs if all(map(contains, played, key)))
        return earned, self.problem.moves((k, s) for k, own in enumerate(played) for s in own)

    def bound(self, best: Scalar) -> int:
        """What no reply exceeds. It is exact if rounding may have kept it above `best`."""
        grid = 2**_PLACES
        bound = self._bound([fmpq(int(float(y) * grid), grid) for y in self.hint.duals])
        if best < bound < best + self.unit * _NEAR:
            return self._bound(maximize(self.program, self.hint.basis).duals)
        return bound

    def _bound(self, multipliers: Sequence[Scalar]) -> int:
        gains = {key: self.problem.payoffs.get(key, 0) + fmpq(0) for key in self.keys}
        for (before, *after), multiplier in zip(self.identities, multipliers[:-1], strict=True):
            if share := multiplier * self.unit:
                gains[before] += share
                for key in after:
                    gains[key] -= share
        bound = gains.pop(self.root) + sum(gain for gain in gains.values() if gain > 0)
        return floor(rational(bound))

    def split(self) -> Iterator[JointProblem]:
        """A problem for each action at one set: a busy one, where the program is undecided."""
        doubts = []
        for k, sets in enumerate(self.problem.sets):
            uses = Counter(key[k] for key in self.problem.payoffs)
            for h in reversed(sets):
                uses[h.parent] += (busy := sum(uses[s] for s in h.sequences))
                *others, _ = sorted(self._weight(k, s) for s in h.sequences)
                doubts.append((busy * (sum(others) + 1e-6), k, h.sequences.start))
        _, k, start = max(doubts)
        actions = set(self.problem.owners[k][start].sequences)
        return (self.problem.without(k, actions - {s}) for s in sorted(actions))
