"""The search for equilibria, proved for a whole interval of a parameter.

A case is searched at one rational point. Each branch that ends there does so for a reason that can
be written in the parameter: multipliers that show it to be empty, or its extreme plans. Where that
reason stops holding, only that branch is searched again.
"""

from bisect import insort
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from itertools import compress

from efg.model.sequence_form import SequenceForm, Vector
from efg.numbers.algebraic import Exact
from efg.numbers.rationals import to_flint
from efg.numbers.text import approximate
from efg.progress import tick
from solvers.algebra.germs import CoincidenceError, Germ, SamplePoint, germ, parts
from solvers.algebra.polynomials import horner, univariate
from solvers.algebra.real_roots import Span, between
from solvers.linear.polyhedra import Constraint, conflict, polyhedron
from solvers.nash.enumeration.best_response_patterns import (
    BestResponseSearch,
    SearchNode,
    SeatSequence,
)
from solvers.nash.enumeration.best_response_polyhedra import (
    BestResponsePolyhedron,
    BestSequences,
    LinearTerms,
    nash_subset,
)
from solvers.parametric.families.polynomial_form import form_at, map_payoffs

# Moves in the order of their decision, each with whether it is among the best.
_Path = tuple[tuple[SeatSequence, bool], ...]
# In a condition's terms, this key marks it as strict.
_STRICT = -1


@dataclass(frozen=True)
class ParametricSubset:
    """Strictly between the ends, these are each player's extreme plans in one Nash subset."""

    low: Exact
    high: Exact
    pattern: BestSequences
    plans: list[list[Vector]]


@dataclass(frozen=True)
class _Task:
    """A case on an open interval, and on those of its ends that are `closed`."""

    path: _Path
    low: Exact
    high: Exact
    closed: tuple[Exact, ...]


class Covering:
    """Every equilibrium of a polynomial form is in one of the `subsets` or the `points`."""

    def __init__(self, form: SequenceForm, span: Span, closed: tuple[Exact, ...]) -> None:
        self.tasks, self.high = [_Task((), *span, closed)], span[1]
        self.form, self.sample = form, SamplePoint()
        germs = map_payoffs(form, lambda payoff: to_flint(germ(self.sample, univariate(payoff))))
        self.sides = BestResponsePolyhedron(germs, 0), BestResponsePolyhedron(germs, 1)
        # A side that does not depend on the parameter goes first: its proofs hold everywhere.
        self.seats = sorted((0, 1), key=lambda seat: _varies(self.sides[seat].sequence_payoffs))
        self.subsets: list[ParametricSubset] = []
        self.points: dict[Exact, set[BestSequences]] = {}
        self.search_at = lru_cache(maxsize=256)(self._search_at)

    @property
    def reached(self) -> Exact:
        """The work is done below this value."""
        return self.tasks[0].low if self.tasks else self.high

    def run(self) -> None:
        while self.tasks:
            task = self.tasks[0]
            sample = between(task.low, task.high)
            tick(f"proving that no equilibrium is missing near {approximate(sample):.6g}")
            for path, case in self._endings(task.path, sample):
                for rest in self._extend(replace(task, path=path), case, sample):
                    insort(self.tasks, rest, key=lambda waiting: waiting.low)
            del self.tasks[0]

    def _search_at(self, point: Exact) -> BestResponseSearch:
        return BestResponseSearch(form_at(self.form, [point]))

    def _endings(self, path: _Path, point: Exact) -> Iterator[tuple[_Path, SearchNode | None]]:
        """At a point, the ends of the branches from a case: all decided, or None if impossible."""
        search = self.search_at(point)
        start: SearchNode | None = search.root
        for move, best in path:
            start = start and search.decide(start, move, best)
        stack = [(path, start)]
        while stack:
            tick("searching for equilibria")
            path, case = stack.pop()
            if case is None or not case.undecided:
                yield path, case
                continue
            move = search.next_move(case)
            for best in search.options(case, move):
                stack.append(((*path, (move, best)), search.decide(case, move, best)))

    def _extend(self, task: _Task, case: SearchNode | None, sample: Fraction) -> list[_Task]:
        """Carry an ending as far from the sample as it holds, and return what is left."""
        self.sample.move(sample)
        settled: list[Exact] = []
        try:
            if case is None:
                low, high, settled = self._stays_empty(task, sample)
            else:
                plans = nash_subset(self.sides, case.pattern)
                low, high = self.sample.span(self.sample.watched, (task.low, task.high))
                self.subsets.append(ParametricSubset(low, high, case.pattern, plans))
        except CoincidenceError:
            low = high = sample
        # An end that this does not settle passes to the neighbour, whose reason may hold there.
        left = []
        for near, far in ((low, task.low), (high, task.high)):
            needed = near not in settled and (near != far or near in task.closed)
            settled.append(near)
            if near != far:
                closed = tuple(compress((near, far), (needed, far in task.closed)))
                left.append(_Task(task.path, min(near, far), max(near, far), closed))
            elif needed:
                for _, ending in self._endings(task.path, near):
                    if ending:
                        self.points.setdefault(near, set()).add(ending.pattern)
        return left

    def _stays_empty(self, task: _Task, sample: Fraction) -> tuple[Exact, Exact, list[Exact]]:
        """The interval on which one proof of emptiness holds, and the ends at which it does."""
        for seat in self.seats:
            side = self.search_at(sample).sides[seat]
            limits, equations = _conditions(side, seat, task.path)
            # The conditions are homogeneous, so "below 0" may be scaled to "at most -1".
            culprits = conflict(side.size + len(side.replies), *map(_scaled, (limits, equations)))
            if culprits is not None:
                break
        assert culprits is not None
        if not _varies(self.sides[seat].sequence_payoffs):
            return task.low, task.high, [task.low, task.high]
        limits, equations = _conditions(self.sides[seat], seat, task.path)
        weights = _multipliers([limits[k] for k in culprits], equations)
        poles = [d for _, d in map(parts, weights) if len(d) > 1]
        zeros = [n for n, _ in map(parts, weights[: len(culprits)]) if len(n) > 1]
        ends = self.sample.span(poles + zeros, (task.low, task.high))
        return *ends, [x for x in ends if all(horner(p.coeffs(), to_flint(x)) for p in poles)]


def _varies(functions: list[LinearTerms]) -> bool:
    return any(isinstance(a, Germ) for terms in functions for a in terms.values())


def _conditions(
    side: BestResponsePolyhedron, seat: int, path: _Path
) -> tuple[list[LinearTerms], list[LinearTerms]]:
    """A case's linear functions that must be at most 0 or below it, and those that must be 0."""
    decided = dict(path)
    limits: list[LinearTerms] = [{0: -1, _STRICT: 1}]
    equations = [dict(terms) for terms, _ in side.flows[1:]]
    for s in range(1, side.size):
        group = equations if decided.get((seat, s)) is False else limits
        group.append({s: -1})
    for reply, terms in enumerate(side.negated_regrets[1:], 1):
        best = decided.get((1 - seat, reply))
        group = equations if best else limits
        group.append(terms | {_STRICT: 1} if best is False else terms)
    return limits, equations


def _scaled(conditions: list[LinearTerms]) -> list[Constraint]:
    return [
        ({j: a for j, a in terms.items() if j != _STRICT}, -terms.get(_STRICT, 0))
        for terms in conditions
    ]


def _multipliers(limits: list[LinearTerms], equations: list[LinearTerms]) -> Vector:
    """Weights under which the conditions cancel, so that they cannot all hold (Motzkin, 1936).

    Those of the limits come first. They are not negative, and sum to 1 on the strict ones.
    """
    conditions = [*limits, *equations, *({j: -a for j, a in e.items()} for e in equations)]
    rows: dict[int, LinearTerms] = {_STRICT: {}}
    for k, terms in enumerate(conditions):
        for variable, coefficient in terms.items():
            rows.setdefault(variable, {})[k] = coefficient
    sums = [(row, int(variable == _STRICT)) for variable, row in reversed(rows.items())]
    if (shape := polyhedron(len(conditions), equations=sums)) is None:
        raise CoincidenceError
    return [shape.value(k) for k in range(len(conditions))]
