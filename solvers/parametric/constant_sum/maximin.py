"""Optimal plans of a constant-sum polynomial form, as rational functions of its parameters.

The sequence-form linear program (nash/lp.py) has the payoffs in its matrix. The values and dual
values of a basis that is optimal at a point are the two sides' plans near it.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import fmpq, fmpq_poly

from efg.model.sequence_form import SequenceForm, Vector
from efg.numbers.field_polynomials import univariate
from efg.numbers.rationals import Scalar, rational, to_flint
from efg.numbers.text import approximate
from solvers.algebra.closed_forms import ClosedForm, Function
from solvers.algebra.curves import AlgebraicCurve
from solvers.algebra.polynomials import Polynomial, in_parameter
from solvers.algebra.rational_functions import RationalFunction, quotient
from solvers.linear.parametric import basis_solution, program_at
from solvers.linear.simplex import maximize
from solvers.nash.lp import guarantee_program, with_two_players
from solvers.parametric.constant_sum.proposals import Proposer
from solvers.parametric.families.polynomial_form import map_payoffs
from solvers.sequence_form.constraints import plan_equations


def is_linear_program(form: SequenceForm) -> bool:
    """Whether the form has one player, or two with a constant sum."""
    return len(form.players) == 1 or (len(form.players) == 2 and form.constant_sum)


class Maximin:
    """The first player's program. `form` has two players, and with one parameter its payoffs are
    fmpq_poly, which are far faster. Payoffs are scaled to be at most 1 at the point `inside`."""

    def __init__(
        self, form: SequenceForm, names: Sequence[str], inside: Sequence[Fraction]
    ) -> None:
        self.curve = AlgebraicCurve.flat(names)
        self.one = fmpq_poly([1]) if len(names) == 1 else self.curve.modulus**0
        self.form = form = with_two_players(map_payoffs(form, self._light))
        rows: dict[tuple[int, ...], tuple[Polynomial, ...]] = form.rows
        distinct = {id(payoffs[0]): payoffs[0] for payoffs in rows.values()}
        point = self._place(inside)
        scale = -max((abs(p(*point)) for p in distinct.values()), default=0) or fmpq(-1)
        entries = {key: quotient(p / scale, self.one) for key, p in distinct.items()}
        losses: list[dict[int, Scalar]] = [{} for _ in range(form.sizes[1])]
        for (s, reply), payoffs in rows.items():
            losses[reply][s] = entries[id(payoffs[0])]
        self.program = guarantee_program(form.sizes[0], losses, form.decision_points[1])
        for terms, bound in plan_equations(form.decision_points[0]):
            self.program.constraint(terms, bound, equal=True)

    def _light(self, polynomial: Polynomial) -> Any:
        return univariate(polynomial) if len(self.curve.names) == 1 else polynomial

    def _place(self, point: Sequence[Fraction]) -> list[fmpq]:
        return [*map(to_flint, point if len(point) == 1 else [0, *point])]

    @cached_property
    def proposer(self) -> Proposer:
        return Proposer(self.program, self.form)

    def bases(
        self, point: Sequence[Fraction], start: Sequence[int] | None = None
    ) -> Iterator[list[int]]:
        """Bases that are probably optimal at the point, and last one that surely is."""
        place = self._place(point)
        if len(point) == 1:
            proposed = self.proposer.bases(approximate(point[0]), start)
        else:
            proposed = Proposer(program_at(self.program, place), self.form).bases(0.0, start)
        yield from proposed
        yield maximize(program_at(self.program, place), proposed[0] if proposed else start).basis

    def plans(self, basis: Sequence[int]) -> list[Vector]:
        """Each weight is an fmpq or a RationalFunction."""
        return [*basis_solution(self.program, basis, *self.form.sizes)]

    def closed_form(self, value: RationalFunction | fmpq) -> Function:
        """A weight, or any such function, as results hold it."""
        if not isinstance(value, RationalFunction):
            return rational(value)
        parts = value.numerator, value.denominator
        if len(self.curve.names) > 1:
            return ClosedForm(self.curve, *parts)
        return ClosedForm(self.curve, *(in_parameter(part.coeffs()) for part in parts))

    def light_form(self, function: Function) -> Scalar:
        """The way back from `closed_form`."""
        if not isinstance(function, ClosedForm):
            return to_flint(function)
        return to_flint(
            quotient(self._light(function.numerator), self._light(function.denominator))
        )
