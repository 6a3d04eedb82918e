"""Pieces of a constant-sum sweep: pivot from the neighbour's basis, and prove the new plans."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from efg.model.sequence_form import Vector
from efg.numbers.rationals import to_flint
from efg.numbers.text import approximate
from solvers.algebra.closed_forms import ClosedForm, Function
from solvers.algebra.curves import AlgebraicCurve
from solvers.algebra.polynomials import UnsolvedError
from solvers.algebra.real_roots import Span, between, inner_bounds
from solvers.parametric.constant_sum.maximin import Maximin
from solvers.parametric.constant_sum.optimality import Optimality
from solvers.parametric.constant_sum.twins import levelled
from solvers.parametric.continuation.form_prover import FEW_ROWS, FormProver
from solvers.parametric.continuation.problems import NashProblem
from solvers.parametric.cover.prover import Proved, same_outcomes
from solvers.results.pieces import Piece

Basis: TypeAlias = tuple[int, ...]
_ZERO, _ONE = Fraction(0), Fraction(1)
# Other optimal plans are sought only while that is cheap, and the formulas are fit to read.
_MAX_ROWS, _MAX_DEGREE, _SEEDS = 2_000, 8, 6


@dataclass(frozen=True)
class _Solution:
    curve: AlgebraicCurve
    payoffs: list[Function]
    rows: list[list[Function]]

    def behaviors(self) -> list[list[Function]]:
        return self.rows


class ConstantSum(FormProver[Basis]):
    """For a problem whose form `is_linear_program`."""

    def __init__(self, problem: NashProblem, span: Span) -> None:
        super().__init__(problem, span)
        self.maximin = Maximin(problem.form, problem.game.unset, [between(*span)])
        self.optimality = Optimality(self.maximin.form)

    def prove(
        self, sample: Fraction, neighbour: Proved[Basis] | None, attempt: int
    ) -> Proved[Basis]:
        for basis in self.maximin.bases([sample], neighbour.start if neighbour else None):
            with suppress(UnsolvedError):
                return self.proved(self.maximin.plans(basis), sample, basis)
        raise UnsolvedError

    def alternatives(self, proved: Proved[Basis]) -> Iterator[Proved[Basis] | None]:
        """The piece with one side's plan replaced by another optimal one."""
        if len(self.problem.form.rows) > _MAX_ROWS or _degree(proved) > _MAX_DEGREE:
            return
        yield from self.alike(proved)
        plans, point = self._light_plans(proved), approximate(proved.sample)
        seen, bases = [[plan] for plan in plans], [[*proved.start]]
        for seed in range(1, _SEEDS + 1):
            for basis in self.maximin.proposer.bases(point, proved.start, seed)[:1]:
                if basis in bases:
                    continue
                bases.append(basis)
                for seat, plan in enumerate(self.maximin.plans(basis)):
                    if plan not in seen[seat]:
                        seen[seat].append(plan)
                        yield self._with(plan, seat, plans, proved)

    def joined(self, left: Proved[Basis], right: Proved[Basis]) -> Iterator[Proved[Basis] | None]:
        """A side's plan from the neighbour; with equal values, also one that levels twins."""
        if not (alike := same_outcomes(left, right)) and len(self.form.rows) > FEW_ROWS:
            return
        first, second = self._light_plans(left), self._light_plans(right)
        changed = [seat for seat in (0, 1) if first[seat] != second[seat]]
        for seat in changed if len(changed) > 1 else ():
            yield self._with(first[seat], seat, second, right)
            yield self._with(second[seat], seat, first, left)
        ends = [*map(to_flint, inner_bounds(left.piece.low, right.piece.high))]
        for seat in changed if alike else ():
            sets = self.maximin.form.decision_points[seat]
            for plan in levelled(sets, first[seat], second[seat], ends):
                yield self._with(plan, seat, second, right)

    def _light_plans(self, proved: Proved[Basis]) -> list[Vector]:
        behaviors = [*proved.behaviors, [_ONE]][:2]
        return [
            self.maximin.form.plan(seat, [*map(self.maximin.light_form, behavior)])
            for seat, behavior in enumerate(behaviors)
        ]

    def _with(
        self, plan: Vector, seat: int, plans: list[Vector], home: Proved[Basis]
    ) -> Proved[Basis] | None:
        try:
            return self.proved([*plans[:seat], plan, *plans[seat + 1 :]], home.sample, home.start)
        except UnsolvedError:
            return None

    def proved(self, plans: list[Vector], sample: Fraction, basis: Sequence[int]) -> Proved[Basis]:
        span, payoffs = self.optimality.prove(plans, sample, self.span)
        behaviors = [
            self._behavior(seat, plans[seat]) for seat in range(len(self.problem.form.players))
        ]
        solution = _Solution(
            self.maximin.curve, [*map(self.maximin.closed_form, payoffs)], behaviors
        )
        piece = Piece(*span, (self.problem.branch(solution),))
        return Proved(piece, sample, tuple(basis), tuple(map(tuple, behaviors)))

    def _behavior(self, seat: int, plan: Vector) -> list[Function]:
        """The player takes the first action at a set that it avoids."""
        behavior: list[Function] = [_ONE, *[_ZERO] * (len(plan) - 1)]
        for h in self.maximin.form.decision_points[seat]:
            played = [s for s in h.sequences if plan[s]]
            if len(played) < 2:
                behavior[(played or h.sequences)[0]] = _ONE
                continue
            for s in played:
                behavior[s] = self.maximin.closed_form(plan[s] / plan[h.parent])
        return behavior


def _degree(proved: Proved[Basis]) -> int:
    forms = (p for own in proved.behaviors for p in own if isinstance(p, ClosedForm))
    return max((int(p.denominator.total_degree()) for p in forms), default=0)
