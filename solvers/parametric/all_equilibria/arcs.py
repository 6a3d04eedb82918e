"""The equilibria of one support as a parameter moves: arcs in closed form, and special values.

The parameter is eliminated last. A case of the support's equations then confines it to a few
values, or gives each weight as a function of it, or leaves some weights of one player free. In the
last event the equilibria form a polytope, whose vertices have more equations or a smaller support.
"""

import itertools
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from efg.errors import LimitError
from efg.model.sequence_form import Plans, SequenceForm
from efg.numbers.algebraic import Exact
from efg.numbers.rationals import to_flint
from efg.numbers.text import display
from efg.progress import tick
from solvers.algebra.closed_forms import (
    ClosedForm,
    Function,
    followed,
    irrational_curves,
    over_common_denominator,
    ratio,
    root_of,
    substitute,
)
from solvers.algebra.curves import AlgebraicCurve
from solvers.algebra.polynomials import (
    Polynomial,
    by_powers,
    curve_ring,
    factors,
    horner,
    univariate,
    variables,
)
from solvers.algebra.real_roots import Span, between, roots_between
from solvers.algebra.triangular import TriangularSystem
from solvers.nash.enumeration.components import SolutionSet
from solvers.nash.enumeration.support_equilibria import Assignment, PlanSupport
from solvers.nash.enumeration.support_sets import SupportSets
from solvers.parametric.families.polynomial_form import map_payoffs


class UnprovedError(LimitError):
    """The equilibria of a support are of a kind that cannot be listed with proof."""


@dataclass(frozen=True, eq=False)
class Arc:
    """Equilibria from `low` to `high`: a function for each variable, the parameter last."""

    cell: "MovingCell"
    low: Exact
    high: Exact
    values: tuple[Function, ...]

    @cached_property
    def plans(self) -> Plans:
        return tuple(
            tuple(to_flint(substitute(w, self.values)) for w in p) for p in self.cell.plans
        )


@dataclass
class _SolvedCase:
    """A triangular system, with its arcs and the values where it may have equilibria off those."""

    chain: TriangularSystem
    arcs: list[Arc] = field(default_factory=list)
    suspects: set[Exact] = field(default_factory=set)
    # Whether it leaves weights free. All vertices of such a family may have smaller supports.
    family: bool = False


class MovingCell(PlanSupport):
    """A cell of a form with polynomial payoffs. Its equilibria lie in the closed `span`."""

    def __init__(self, form: SequenceForm, played: SupportSets, name: str, span: Span) -> None:
        super().__init__(form, list(map(set, played)), extra=1)
        self.names, self.span, self.parameter = (name,), span, len(self.unknowns)
        images = self.ring.constant(0), self.ring.gen(self.parameter)
        rows = {
            last: payoffs
            for last, payoffs in form.rows.items()
            if sum(s not in own for s, own in zip(last, played, strict=True)) < 2
        }
        form = replace(form, rows=rows)
        self.form = map_payoffs(form, lambda payoff: payoff.compose(*images, ctx=self.ring))
        self._cases = [_SolvedCase(chain) for chain in self.cases()]
        for case in self._cases:
            self._trace(case, case.chain, ())
        self.arcs = [arc for case in self._cases for arc in case.arcs]
        self.has_family = any(case.family for case in self._cases)

    def special_values(self, excluded: Collection[Exact]) -> Iterator[Exact]:
        """The ends of the arcs, and every other value at which there may be more than they show."""
        yield from (ends := {end for arc in self.arcs for end in (arc.low, arc.high)})
        suspects = set().union(*(case.suspects for case in self._cases)) - ends
        yield from (x for x in suspects if x not in excluded and self.at_value(x).polytopes)

    def _roots(self, polynomial: Polynomial) -> list[Exact]:
        in_one = univariate(polynomial)
        ends = [x for x in self.span if not horner(in_one.coeffs(), to_flint(x))]
        return roots_between(in_one, *self.span) + ends

    def can_vanish(self, polynomial: Polynomial) -> bool:
        if variables(polynomial) == [self.parameter]:
            return bool(self._roots(polynomial))
        return super().can_vanish(polynomial)

    def at_value(self, point: Exact) -> SolutionSet:
        """All equilibria with this support at one value."""
        findings = SolutionSet()
        for case in self._cases:
            spans = [self.span] if case.family else [(arc.low, arc.high) for arc in case.arcs]
            if point in case.suspects or any(low <= point <= high for low, high in spans):
                self.solve(case.chain, {self.parameter: to_flint(point)}, findings)
        if findings.undescribed:
            raise self._unproved(point)
        return findings

    def _samples(self, corners: list[Assignment]) -> Iterator[Assignment]:
        return iter(())

    _uneven = _samples

    def _unproved(self, point: Exact) -> UnprovedError:
        return UnprovedError(
            f"Near {self.names[0]} = {display(point)} the equilibria may form a curved family, or "
            "need nested roots, so the list cannot be proved complete."
        )

    def _trace(self, case: _SolvedCase, chain: TriangularSystem, tight: tuple[int, ...]) -> None:
        if chain and chain[0].variable == self.parameter:
            case.suspects.update(self._roots(chain[0].equations[0]))
            return
        loose = set(range(self.parameter))
        for level in chain:
            if loose.isdisjoint(set(variables(level.equations[0])) - {level.variable}):
                loose.remove(level.variable)
        if len(self._blocks(sorted(loose))) > 1:
            raise self._unproved(self.span[0])
        if not loose:
            t = ratio(
                AlgebraicCurve.flat(self.names), curve_ring().gen(1), curve_ring().constant(1)
            )
            unsolved: list[Function] = [Fraction(0)] * self.parameter
            for part, functions in self._solved(case, chain, self.span, [*unsolved, t]):
                self._keep_feasible(case, part, functions)
            return
        case.family = True
        for k in range(tight[-1] + 1 if tight else 0, len(self.slacks)):
            if len(tight) < self.parameter and not loose.isdisjoint(variables(self.slacks[k])):
                for smaller in self.cases(*(self.slacks[i] for i in (*tight, k))):
                    self._trace(case, smaller, (*tight, k))

    def _solved(
        self, case: _SolvedCase, chain: TriangularSystem, span: Span, functions: list[Function]
    ) -> Iterator[tuple[Span, list[Function]]]:
        """Each real solution of a triangular system, on each interval where it is smooth."""
        if not chain:
            yield span, functions
            return
        variable = chain[0].variable
        terms = [substitute(c, functions) for c in by_powers(chain[0].equations[0], variable)]
        if terms[-1] == 0:
            return
        if len(terms) == 2:
            roots = [(span, -terms[0] / terms[1])]
        elif not irrational_curves(functions):
            roots = list(self._irrational(case, terms, span))
        else:
            raise self._unproved(span[0])
        for part, root in roots:
            extended = [*functions[:variable], root, *functions[variable + 1 :]]
            yield from self._solved(case, chain[1:], part, extended)

    def _irrational(
        self, case: _SolvedCase, terms: list[Function], span: Span
    ) -> Iterator[tuple[Span, Function]]:
        numerators, _ = over_common_denominator(terms, self.names)
        for factor in factors(sum(n * curve_ring().gen(0) ** k for k, n in enumerate(numerators))):
            if factor.degrees()[0] < 1:
                continue
            singular = factor.resultant(factor.derivative(0), 0)
            case.suspects.update(self._roots(singular))
            folds = roots_between(univariate(singular), *span)
            for part in itertools.pairwise([span[0], *folds, span[1]]):
                inside = between(*part)
                for near in AlgebraicCurve(self.names, factor).roots([inside]):
                    root = root_of(self.names, factor, [inside], near)
                    yield part, followed([root], inside, part)[0]

    def _keep_feasible(self, case: _SolvedCase, span: Span, functions: list[Function]) -> None:
        """Keep the intervals on which a solution has this support and no better reply."""
        weights = [substitute(weight, functions) for weight in self.weights]
        if any(weight == 0 for weight in weights):
            return
        # The closed intervals and single values that no condition has ruled out so far.
        spans, touches = [span], set(span)
        others = [*self.slacks, *self.equations, *(-e for e in self.equations)]
        for slack in itertools.chain(weights, (substitute(other, functions) for other in others)):
            tick("following a branch of equilibria")
            if not isinstance(slack, ClosedForm):
                if slack < 0:
                    return
                continue
            zeros = univariate(slack.curve.norm(slack.numerator * slack.denominator))
            roots = roots_between(zeros, *span)
            touches.update(x for x in roots if any(a <= x <= b for a, b in spans))
            for low, high in itertools.pairwise([span[0], *roots, span[1]]):
                if slack(slack.curve.regular_point(low, high)) < 0:
                    within = (x for x in touches if low <= x <= high)
                    touches -= {x for x in within if horner(zeros.coeffs(), to_flint(x))}
                    parts = (p for a, b in spans for p in ((a, min(b, low)), (max(a, high), b)))
                    spans = [(a, b) for a, b in parts if a < b]
            if not spans and not touches:
                return
        case.suspects |= touches
        case.arcs += [Arc(self, low, high, tuple(functions)) for low, high in spans]
