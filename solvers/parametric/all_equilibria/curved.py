"""Where a region of equilibria (nash/enumeration/regions.py) is not empty, as a parameter moves.

Its conditions describe it for every value at once, so only that is left to prove. With all players
but one held at a point of the polytope around it, the conditions are linear. A point that meets
them is a *witness*, as far as the signs that found it stay. Where there is none, Z3 may prove
that no point has the support itself, with the parameter as one more unknown. Failing that, a
witness may have weights of 0. What is left is a gap.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from efg.numbers.algebraic import Exact
from efg.numbers.rationals import to_flint
from solvers.algebra.closed_forms import ClosedForm, Function
from solvers.algebra.germs import CoincidenceError
from solvers.algebra.polynomials import Polynomial, remaining_terms, value
from solvers.algebra.real_roots import Span, between
from solvers.algebra.real_systems import RealSystem, UndecidedError
from solvers.nash.enumeration.regions import Assignment, Region, Terms
from solvers.nash.enumeration.support_equilibria import PlanSupport, mixture
from solvers.parametric.all_equilibria.moving import Observer, function_of

# A function of the parameter for some of the variables, by their positions.
Functions = dict[int, Function]

_MAX_STARTS, _MAX_STRETCHES = 16, 40


@dataclass(frozen=True, eq=False)
class Stretch:
    """An open interval on which a region holds the `witness`; without one, nothing is known."""

    low: Exact
    high: Exact
    implied: Sequence[Polynomial]
    values: Functions
    witness: Functions | None


class MovingRegion:
    """A region whose numbers are those of an observer. The parameter is its last variable."""

    def __init__(self, cell: PlanSupport, region: Region) -> None:
        self.cell, self.implied = cell, region.implied
        self.values = _functions(region.values)
        self.corners = [*map(_functions, region.corners[:_MAX_STARTS])]

    def stretches(self, span: Span, cuts: set[Exact]) -> Iterator[Stretch]:
        """Those of an open interval. Off them and the `cuts` that it adds, the region is empty."""
        waiting, tried = [span], 0
        while waiting:
            low, high = waiting.pop()
            left, right, witness, empty = low, high, None, False
            if (tried := tried + 1) <= _MAX_STRETCHES:
                sample = between(low, high)
                (left, right), witness = self._search(sample, (low, high), inside=True)
                if left < right and not witness and not (empty := self._is_empty(left, right)):
                    (left, right), witness = self._search(sample, (left, right), inside=False)
                    empty = left < right and not witness and self._is_empty(left, right)
            cuts.update((left, right))
            waiting += [(a, b) for a, b in ((low, left), (right, high)) if a < b]
            if left < right and not empty:
                yield Stretch(left, right, self.implied, self.values, witness)

    def _search(self, sample: Fraction, span: Span, inside: bool) -> tuple[Span, Functions | None]:
        """The witness that holds furthest; or else how far the search fails alike."""
        free = [i for i in range(len(self.cell.unknowns)) if i not in self.values]
        found: list[tuple[Span, Functions]] = []
        failing = span
        for block in ([], *self.cell.blocks(free)):
            for start in [*([corner] for corner in self.corners), self.corners]:
                observer = Observer(sample)
                try:
                    witness = self._witness([observer.numbers(c) for c in start], block, inside)
                    reach = observer.span(*(span if witness else failing))
                except CoincidenceError:
                    failing = sample, sample
                    continue
                if not witness:
                    failing = reach
                elif reach == span:
                    return span, _functions(witness)
                else:
                    found.append((reach, _functions(witness)))
        if found:
            return max(found, key=lambda pair: float(pair[0][1]) - float(pair[0][0]))
        return failing, None

    def _witness(
        self, corners: list[Assignment], block: list[int], inside: bool
    ) -> Assignment | None:
        """A point off the corners' mean in one block only; if `inside`, with the support."""
        start = mixture(corners, [1] * len(corners))
        held = {i: x for i, x in start.items() if i not in block}
        if not (points := self.cell.linear_part(self.implied, held)[1]):
            return None
        for point in (*points, mixture(points, [1] * len(points))):
            has_support = not inside or self.cell.has_support([point])
            if has_support and not any(value(e, point) for e in self.implied):
                return point
        return None

    def _is_empty(self, low: Exact, high: Exact) -> bool:
        """True only if no point with the support meets the conditions between these values."""
        cell, system = self.cell, RealSystem()

        def terms(polynomials: Sequence[Polynomial]) -> list[Terms]:
            return [remaining_terms(p, {}) for p in polynomials]

        # Leaving out a fixed weight that holds a root only makes the set larger.
        fixed, images = [], (cell.ring.constant(0), cell.ring.gens()[-1])
        for i, f in self.values.items():
            if isinstance(f, Fraction):
                fixed.append(cell.ring.gen(i) - to_flint(f))
            elif isinstance(f, ClosedForm) and f.is_rational:
                n, d = (p.compose(*images, ctx=cell.ring) for p in (f.numerator, f.denominator))
                fixed.append(cell.ring.gen(i) * d - n)
        with suppress(UndecidedError):
            point = [system.unknown() for _ in cell.ring.gens()]
            equations = terms([*cell.equations, *self.implied, *fixed])
            wanted = [system.meets(equations, terms(cell.limits), point)]
            wanted += [system.polynomial(weight, point) > 0 for weight in terms(cell.weights)]
            wanted += [system.above(point[-1], to_flint(low))]
            return not system.solve([*wanted, system.above(to_flint(high), point[-1])])
        return False


def _functions(numbers: Assignment) -> Functions:
    return {i: function_of(x) for i, x in numbers.items()}
