"""The equilibria of one support as a parameter moves: arcs in closed form, and special values.

The parameter is eliminated last. A case of the support's equations then confines it to a few
values, or gives each weight as a function of it, or leaves some weights of one player free. In the
last event the equilibria form a polytope, whose vertices have more equations or a smaller support.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain as chain_of
from itertools import pairwise

from efg.errors import LimitError
from efg.model.sequence_form import SequenceForm
from efg.numbers.algebraic import real_roots
from efg.numbers.rationals import Scalar, from_flint, to_flint
from efg.numbers.text import display
from efg.progress import tick
from solvers.algebra.closed_forms import (
    ClosedForm,
    Form,
    fraction_of,
    on_curve,
    ratio,
    root_of,
    substitute,
)
from solvers.algebra.curves import Curve, in_root
from solvers.algebra.polynomials import (
    Polynomial,
    coefficients,
    common_multiple,
    curve_ring,
    factors,
    horner,
    univariate,
    variables,
)
from solvers.algebra.real_roots import between, roots_between
from solvers.algebra.triangular import Chain
from solvers.nash.enumeration.components import Findings
from solvers.nash.enumeration.support_equilibria import Cell, Point
from solvers.nash.enumeration.support_sets import Played

Span = tuple[Scalar, Scalar]


class UnprovedError(LimitError):
    """The equilibria of a support are of a kind that cannot be listed with proof."""


@dataclass(frozen=True, eq=False)
class Arc:
    """Equilibria from `low` to `high`: a form for each variable of the cell, the parameter last."""

    cell: "MovingCell"
    low: Scalar
    high: Scalar
    forms: tuple[Form, ...]

    @property
    def is_rational(self) -> bool:
        return _are_rational(self.forms)

    @cached_property
    def plans(self) -> tuple[tuple[Form, ...], ...]:
        return tuple(tuple(substitute(w, self.forms) for w in plan) for plan in self.cell.plans)


@dataclass
class _Case:
    """A triangular system, with its arcs and the values where it may have equilibria off those."""

    chain: Chain
    arcs: list[Arc] = field(default_factory=list)
    suspects: set[Scalar] = field(default_factory=set)
    # Whether it leaves weights free. All vertices of such a family may have smaller supports.
    family: bool = False


class MovingCell(Cell):
    """A cell of a form with polynomial payoffs. Its equilibria lie in the closed `span`."""

    def __init__(self, form: SequenceForm, played: Played, name: str, span: Span) -> None:
        super().__init__(form, list(map(set, played)), extra=1)
        self.names, self.span, self.parameter = (name,), span, len(self.unknowns)
        images = self.ring.constant(0), self.ring.gen(self.parameter)
        rows = {
            last: tuple(payoff.compose(*images, ctx=self.ring) for payoff in payoffs)
            for last, payoffs in form.rows.items()
            if sum(s not in own for s, own in zip(last, played, strict=True)) < 2
        }
        self.form = replace(form, rows=rows)
        self._cases = [_Case(chain) for chain in self.cases()]
        for case in self._cases:
            self._trace(case, case.chain, ())
        self.arcs = [arc for case in self._cases for arc in case.arcs]
        self.has_family = any(case.family for case in self._cases)

    def special_values(self, excluded: Collection[Scalar]) -> Iterator[Scalar]:
        """The ends of the arcs, and every other value at which there may be more than they show."""
        yield from (ends := {end for arc in self.arcs for end in (arc.low, arc.high)})
        suspects = set().union(*(case.suspects for case in self._cases)) - ends
        yield from (x for x in suspects if x not in excluded and self.at_value(x).polytopes)

    def _roots(self, polynomial: Polynomial) -> list[Scalar]:
        in_one = univariate(polynomial)
        return roots_between(in_one, *self.span) + [
            x for x in self.span if not horner(in_one.coeffs(), to_flint(x))
        ]

    def can_vanish(self, polynomial: Polynomial) -> bool:
        if variables(polynomial) == [self.parameter]:
            return bool(self._roots(polynomial))
        return super().can_vanish(polynomial)

    def at_value(self, point: Scalar) -> Findings:
        """All equilibria with this support at one value."""
        findings = Findings()
        for case in self._cases:
            spans = [self.span] if case.family else [(arc.low, arc.high) for arc in case.arcs]
            if point in case.suspects or any(low <= point <= high for low, high in spans):
                self.solve(case.chain, {self.parameter: to_flint(point)}, findings)
        if findings.undescribed:
            raise self._unproved(point)
        return findings

    def _samples(self, corners: list[Point]) -> Iterator[Point]:
        return iter(())

    _uneven = _samples

    def _unproved(self, point: Scalar) -> UnprovedError:
        return UnprovedError(
            f"Near {self.names[0]} = {display(point)} the equilibria may form a curved family, or "
            "need nested roots, so the list cannot be proved complete."
        )

    def _trace(self, case: _Case, chain: Chain, tight: tuple[int, ...]) -> None:
        if chain and chain[0].variable == self.parameter:
            case.suspects.update(self._roots(chain[0].equations[0]))
            return
        loose = set(range(self.parameter))
        for stage in chain:
            if loose.isdisjoint(set(variables(stage.equations[0])) - {stage.variable}):
                loose.remove(stage.variable)
        if len(self._blocks(sorted(loose))) > 1:
            raise self._unproved(self.span[0])
        if not loose:
            parameter = ratio(Curve.flat(self.names), curve_ring().gen(1), curve_ring().constant(1))
            for part, forms in self._solved(
                case, chain, self.span, [*[0] * self.parameter, parameter]
            ):
                self._keep_feasible(case, part, forms)
            return
        case.family = True
        for k in range(tight[-1] + 1 if tight else 0, len(self.margins)):
            if len(tight) < self.parameter and not loose.isdisjoint(variables(self.margins[k])):
                for smaller in self.cases(*(self.margins[i] for i in (*tight, k))):
                    self._trace(case, smaller, (*tight, k))

    def _solved(
        self, case: _Case, chain: Chain, span: Span, forms: list[Form]
    ) -> Iterator[tuple[Span, list[Form]]]:
        """Each real solution of a triangular system, on each stretch where it is smooth."""
        if not chain:
            yield span, forms
            return
        variable = chain[0].variable
        terms = [substitute(c, forms) for c in coefficients(chain[0].equations[0], variable)]
        if terms[-1] == 0:
            return
        if len(terms) == 2:
            roots = [(span, -terms[0] / terms[1])]
        elif _are_rational(forms):
            roots = list(self._irrational(case, terms, span))
        else:
            raise self._unproved(span[0])
        for part, root in roots:
            yield from self._solved(
                case, chain[1:], part, [*forms[:variable], root, *forms[variable + 1 :]]
            )

    def _irrational(
        self, case: _Case, terms: list[Form], span: Span
    ) -> Iterator[tuple[Span, Form]]:
        pairs = [fraction_of(term, self.names) for term in terms]
        common, z = (
            common_multiple((d for _, d in pairs), curve_ring().constant(1)),
            curve_ring().gen(0),
        )
        for factor in factors(sum(n * (common / d) * z**k for k, (n, d) in enumerate(pairs))):
            if factor.degrees()[0] < 1:
                continue
            singular = factor.resultant(factor.derivative(0), 0)
            case.suspects.update(self._roots(singular))
            folds = roots_between(univariate(singular), *span)
            for part in pairwise([span[0], *folds, span[1]]):
                inside = between(*part)
                for near in real_roots(in_root(factor, [inside]).coeffs()):
                    root = root_of(self.names, factor, [inside], near)
                    if not _are_rational([root]):
                        root = on_curve(root.curve.followed(inside, *part), root)
                    yield part, root

    def _keep_feasible(self, case: _Case, span: Span, forms: list[Form]) -> None:
        """Keep the stretches on which a solution has this support and no better reply."""
        weights = [substitute(weight, forms) for weight in self.weights]
        if any(weight == 0 for weight in weights):
            return
        # The closed stretches and single values that no condition has ruled out so far.
        spans, touches = [span], set(span)
        others = [*self.margins, *self.equations, *(-e for e in self.equations)]
        for form in chain_of(weights, (substitute(other, forms) for other in others)):
            tick("following a branch of equilibria")
            if not isinstance(form, ClosedForm):
                if form < 0:
                    return
                continue
            zeros = univariate(form.curve.norm(form.numerator * form.denominator))
            roots = roots_between(zeros, *span)
            touches.update(x for x in roots if any(a <= x <= b for a, b in spans))
            for low, high in pairwise([span[0], *roots, span[1]]):
                if form(form.curve.regular_point(low, high)) < 0:
                    touches -= {
                        x
                        for x in touches
                        if low <= x <= high and horner(zeros.coeffs(), to_flint(x))
                    }
                    parts = (p for a, b in spans for p in ((a, min(b, low)), (max(a, high), b)))
                    spans = [(a, b) for a, b in parts if a < b]
            if not spans and not touches:
                return
        case.suspects |= touches
        case.arcs += [Arc(self, low, high, tuple(map(from_flint, forms))) for low, high in spans]


def _are_rational(forms: Sequence[Form]) -> bool:
    return all(not isinstance(form, ClosedForm) or form.is_rational for form in forms)
