"""The equilibria of one support as a parameter moves: arcs in closed form, and special values.

The parameter is eliminated last. A case of the support's equations then confines it to a few
values, or gives each weight as a function of it, or leaves some weights free. In the last event
the method for one value runs on functions of the parameter (moving.py), and so shows how far the
equilibria form polytopes with fixed formulas for their vertices. The rest are regions (curved.py).
"""

import itertools
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, reduce
from math import prod

from flint import fmpq_poly

from efg.errors import LimitError
from efg.model.sequence_form import Plans, SequenceForm
from efg.numbers.algebraic import Exact
from efg.numbers.field_polynomials import univariate
from efg.numbers.rationals import from_flint, to_flint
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
from solvers.algebra.germs import CoincidenceError
from solvers.algebra.number_fields import gcd, require_short
from solvers.algebra.polynomials import (
    Polynomial,
    by_powers,
    curve_ring,
    factors,
    horner,
    in_parameter,
    variables,
)
from solvers.algebra.real_roots import Span, between, roots_between, union
from solvers.algebra.real_systems import UndecidedError
from solvers.algebra.triangular import TriangularSystem
from solvers.nash.enumeration.components import SolutionSet
from solvers.nash.enumeration.many_players import mixers
from solvers.nash.enumeration.regions import Assignment
from solvers.nash.enumeration.support_equilibria import PlanSupport
from solvers.parametric.all_equilibria.curved import Functions, MovingRegion, Stretch
from solvers.parametric.all_equilibria.moving import Observer, function_of, zeros_of
from solvers.parametric.families.polynomial_form import map_payoffs
from solvers.parametric.resistance import attempt
from solvers.results.pieces import Gap

# The share of the work for one support.
MAX_SUPPORT_STEPS = 100_000

_MAX_CORNERS = 256

_CURVED = "The {} may form a curved family, which was neither found nor ruled out."
_NESTED = "The {} may need a root within a root."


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
    stretches: list[Stretch] = field(default_factory=list)
    # Where the case is solved at single values only.
    gaps: list[Gap] = field(default_factory=list)


class MovingCell(PlanSupport):
    """A cell of a form with polynomial payoffs. Its equilibria lie in the closed `span`.

    Outside its `gaps` and special values, they are polytopes whose vertices lie on the `arcs`,
    and the regions of its `stretches`, whose witnesses do.
    """

    def __init__(
        self, form: SequenceForm, played: Sequence[Collection[int]], name: str, span: Span
    ) -> None:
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
        with attempt(MAX_SUPPORT_STEPS) as resistance:
            self._cases = [_SolvedCase(chain) for chain in self.cases()]
            for case in self._cases:
                self._trace(case)
        self._failure = resistance.reason and f"The {self._name} resist: {resistance.reason}"
        if self._failure:
            self._cases = [case := _SolvedCase(())]
            self._give_up(case, span, self._failure)
        self.arcs = [arc for case in self._cases for arc in case.arcs]
        self.stretches = [stretch for case in self._cases for stretch in case.stretches]
        self.gaps = [gap for case in self._cases for gap in case.gaps]

    @cached_property
    def _name(self) -> str:
        return mixers(self.form, tuple(map(frozenset, self.played)))

    def special_values(self, excluded: Collection[Exact]) -> Iterator[Exact]:
        """The ends of arcs and gaps, and every other value at which there may be more."""
        parts: list[Arc | Stretch | Gap] = [*self.arcs, *self.stretches, *self.gaps]
        yield from (ends := {end for part in parts for end in (part.low, part.high)})
        for point in sorted(set().union(*(case.suspects for case in self._cases)) - ends):
            empty = point in excluded
            with attempt(MAX_SUPPORT_STEPS):
                empty = empty or not ((found := self.at_value(point)).polytopes or found.regions)
            if not empty:
                yield point

    def _roots(self, polynomial: Polynomial) -> list[Exact]:
        in_one = univariate(polynomial)
        ends = [x for x in self.span if not horner(in_one.coeffs(), to_flint(x))]
        return roots_between(in_one, *self.span) + ends

    def can_vanish(self, polynomial: Polynomial) -> bool:
        if variables(polynomial) == [self.parameter]:
            return bool(self._roots(polynomial))
        return super().can_vanish(polynomial)

    def at_value(self, point: Exact, *, regions: bool = True) -> SolutionSet:
        """All equilibria with this support at one value, or its polytopes; else LimitError."""
        findings = SolutionSet()
        for case in self._cases:
            spans = [*((a.low, a.high) for a in case.arcs), *((g.low, g.high) for g in case.gaps)]
            if point in case.suspects or any(low <= point <= high for low, high in spans):
                if self._failure:
                    raise LimitError(self._failure)
                if not isinstance(point, Fraction) and not self._may_hold(point):
                    break
                self.solve(case.chain, {self.parameter: to_flint(point)}, findings)
        try:
            if regions:
                findings.settle()
        except UndecidedError:
            raise LimitError(_CURVED.format(self._name)) from None
        for plans in itertools.chain(*findings.polytopes, *(r.members for r in findings.regions)):
            require_short(itertools.chain(*plans))
        return replace(findings, described=[])

    def _uneven(self, corners: list[Assignment]) -> Iterator[Assignment]:
        return iter(())

    @cached_property
    def _corner_values(self) -> list[tuple[list[fmpq_poly], bool, bool]]:
        """Each condition at the pure plans, in the parameter, whether it is an equation, and
        whether a profile with the support may give a pure plan no weight in it."""
        found = []
        for k, condition in enumerate([*self.equations, *self.slacks]):
            blocks = self.blocks([i for i in variables(condition) if i != self.parameter])
            corners = [self._pure_plans(block) for block in blocks]
            if prod(map(len, corners)) <= _MAX_CORNERS:
                picks = (sum(pick, ()) for pick in itertools.product(*corners))
                points = (dict(zip(itertools.chain(*blocks), pick, strict=True)) for pick in picks)
                values = [univariate(condition.subs(point)) for point in points]
                closed = not self.loose.isdisjoint(variables(condition))
                found.append((values, k < len(self.equations), closed))
        return found

    def _may_hold(self, point: Exact) -> bool:
        """False if a condition fails on the whole support, by its signs at the pure plans."""
        for polynomials, is_equation, closed in self._corner_values:
            heights = [horner(p.coeffs(), to_flint(point)) for p in polynomials]
            if closed and not all(heights):
                continue
            signs = {height > 0 for height in heights if height}
            if signs == {False} or (is_equation and signs == {True}):
                return False
        return True

    def _give_up(self, case: _SolvedCase, span: Span, reason: str) -> None:
        """Add gaps for the parts of a closed interval on which the support may have equilibria."""
        corners = {str(p): p for polynomials, *_ in self._corner_values for p in polynomials}
        stops = sorted({*span, *(r for p in corners.values() for r in roots_between(p, *span))})
        case.suspects.update(filter(self._may_hold, stops))
        parts = (part for part in itertools.pairwise(stops) if self._may_hold(between(*part)))
        case.gaps += [Gap(*part, reason) for part in parts]

    def _trace(self, case: _SolvedCase) -> None:
        chain = case.chain
        if chain and chain[0].variable == self.parameter:
            case.suspects.update(self._roots(chain[0].equations[0]))
            return
        known, levels = {self.parameter}, []
        for level in chain:
            if set(variables(level.equations[0])) <= {*known, level.variable}:
                known.add(level.variable)
                levels.append(level)
        t = ratio(AlgebraicCurve.flat(self.names), curve_ring().gen(1), curve_ring().constant(1))
        for span, functions in self._solved(case, tuple(levels), self.span, {self.parameter: t}):
            for part in self._feasible(case, span, functions):
                if len(functions) > self.parameter:
                    case.arcs.append(Arc(self, *part, tuple(self._listed(functions))))
                else:
                    self._follow_family(case, part, functions)

    def arc_of(self, stretch: Stretch) -> Arc:
        """The path of its witness."""
        return Arc(self, stretch.low, stretch.high, tuple(self._listed(stretch.witness or {})))

    def _listed(self, functions: Functions) -> list[Function]:
        return [functions.get(i, Fraction(0)) for i in range(self.parameter + 1)]

    def _follow_family(self, case: _SolvedCase, span: Span, functions: Functions) -> None:
        """Add the vertices of the polytopes that the other weights fill, and the regions."""
        implied = [equation for level in case.chain for equation in level.equations]
        waiting, parts = [span], dict[tuple[Function, ...], list[Span]]()
        while waiting:
            low, high = waiting.pop()
            observer, findings = Observer(between(low, high)), SolutionSet()
            try:
                self._solve_rest(implied, observer.numbers(functions), findings)
                left, right = observer.span(low, high)
            except CoincidenceError:
                left = right = observer.sample
            case.suspects.update((left, right))
            waiting += [(a, b) for a, b in ((low, left), (right, high)) if a < b]
            if left < right:
                for region in findings.unsettled:
                    for part in MovingRegion(self, region).stretches((left, right), case.suspects):
                        if part.witness is None:
                            case.gaps.append(Gap(part.low, part.high, _CURVED.format(self._name)))
                        else:
                            case.stretches.append(part)
                            vertex = tuple(self._listed(part.witness))
                            parts.setdefault(vertex, []).append((part.low, part.high))
                for plans in itertools.chain(*findings.polytopes):
                    weights = (function_of(plans[seat][s]) for seat, s in self.unknowns)
                    vertex = *weights, functions[self.parameter]
                    parts.setdefault(vertex, []).append((left, right))
        for vertex, spans in parts.items():
            case.arcs += [Arc(self, *joined, vertex) for joined in union(spans)]

    def _solved(
        self, case: _SolvedCase, chain: TriangularSystem, span: Span, functions: Functions
    ) -> Iterator[tuple[Span, Functions]]:
        """Each real solution of a triangular system, on each interval where it is smooth."""
        if not chain:
            yield span, functions
            return
        variable, listed = chain[0].variable, self._listed(functions)
        ready = (e for e in chain[0].equations if set(variables(e)) <= {variable, *functions})
        terms, *others = ([substitute(c, listed) for c in by_powers(e, variable)] for e in ready)
        if terms[-1] == 0:
            return
        if others:
            # A common root is one of the last remainder, where that does not vanish altogether.
            divisor = reduce(gcd, ([*map(to_flint, own)] for own in (terms, *others)))
            terms = [*map(from_flint, divisor)]
            if isinstance(terms[-1], ClosedForm):
                zeros = in_parameter(zeros_of(terms[-1]).coeffs())
                case.suspects.update(x for x in self._roots(zeros) if span[0] <= x <= span[1])
        roots: list[tuple[Span, Function | None]] = [(span, None)]
        if len(terms) < 3:
            roots = [(span, -terms[0] / terms[1])] if len(terms) == 2 else []
        elif not irrational_curves(terms):
            roots = list(self._irrational(case, terms, span))
        for part, root in roots:
            if root is not None and _share_a_root([*listed, root]):
                yield from self._solved(case, chain[1:], part, functions | {variable: root})
            else:
                for stretch in self._feasible(case, part, functions):
                    self._give_up(case, stretch, _NESTED.format(self._name))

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

    def _feasible(self, case: _SolvedCase, span: Span, functions: Functions) -> list[Span]:
        """The intervals on which these weights meet all the conditions that hold no others."""
        listed = self._listed(functions)

        def known(polynomials: Iterable[Polynomial]) -> Iterator[Function]:
            return (
                substitute(p, listed) for p in polynomials if functions.keys() >= {*variables(p)}
            )

        weights = [*known(self.weights)]
        if any(weight == 0 for weight in weights):
            return []
        # The closed intervals and single values that no condition has ruled out so far.
        spans, touches = [span], set(span)
        partial = len(functions) <= self.parameter
        others = [1 - self.ring.gen(i) for i in functions if partial and i != self.parameter]
        others += [*self.slacks, *self.equations, *(-e for e in self.equations)]
        for slack in itertools.chain(weights, known(others)):
            tick("following a branch of equilibria")
            if not isinstance(slack, ClosedForm):
                if slack < 0:
                    return []
                continue
            zeros = zeros_of(slack)
            roots = roots_between(zeros, *span)
            touches.update(x for x in roots if any(a <= x <= b for a, b in spans))
            for low, high in itertools.pairwise([span[0], *roots, span[1]]):
                if slack(slack.curve.regular_point(low, high)) < 0:
                    within = (x for x in touches if low <= x <= high)
                    touches -= {x for x in within if horner(zeros.coeffs(), to_flint(x))}
                    parts = (p for a, b in spans for p in ((a, min(b, low)), (max(a, high), b)))
                    spans = [(a, b) for a, b in parts if a < b]
            if not spans and not touches:
                return []
        case.suspects |= touches
        return spans


def _share_a_root(functions: Sequence[Function]) -> bool:
    """Whether all are rational in the parameter and one and the same root."""
    curves = irrational_curves(functions)
    return all(
        a is b or (a.degree == 2 and a.modulus == b.modulus) for a, b in itertools.pairwise(curves)
    )
