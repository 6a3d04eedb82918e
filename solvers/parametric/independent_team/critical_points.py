"""The points (p, q), moving with t, where a maximum can be.

A function affine in p and in q has no strict maximum inside a region. So some maximum lies where
two indifference curves or sides of the square cross, or where the payoff is stationary along one.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise, product

from flint import fmpq, fmpq_poly

from efg.numbers.algebraic import real_roots
from efg.numbers.rationals import Scalar, from_flint, to_flint
from efg.progress import tick
from solvers.algebra.polynomials import Polynomial, by_powers, evaluate, factors, univariate
from solvers.algebra.real_roots import between, roots_between
from solvers.parametric.independent_team.guarantee import AT_P, AT_Q, AT_T, AT_V, P, Q, V
from solvers.parametric.independent_team.subdivision import Cell

# Non-negative just within the square.
SIDES = (P, 1 - P, Q, 1 - Q)


class Spot:
    """p is a root of `modulus`, irreducible in p and t, and q is the root of `equation`."""

    def __init__(self, modulus: Polynomial, equation: Polynomial) -> None:
        self.modulus, self.equation = modulus, equation
        constant, self.below = by_powers(equation, AT_Q)
        self.above = -constant
        # Where this is not 0, the points are distinct and move smoothly.
        self.singular = univariate(
            by_powers(modulus, AT_P)[-1] * self.norm(modulus.derivative(AT_P) * self.below)
        )
        self._relations: dict[str, list[Polynomial]] = {}

    def norm(self, polynomial: Polynomial) -> Polynomial:
        """A polynomial without p and q that is 0 wherever this one is, at either root."""
        if polynomial.degrees()[AT_Q] > 0:
            constant, slope = by_powers(polynomial, AT_Q)
            polynomial = constant * self.below + slope * self.above
        if polynomial.degrees()[AT_P] > 0:
            return self.modulus.resultant(polynomial, AT_P)
        return polynomial

    def points(self, t: Fraction) -> Iterator[list[Scalar]]:
        """The values of the ring's variables at each real root, where the spot is not singular."""
        for p in real_roots(univariate(self.modulus.subs({AT_T: to_flint(t)}), AT_P).coeffs()):
            q = evaluate(self.above, [0, 0, p, t]) / evaluate(self.below, [0, 0, p, t])
            yield [0, from_flint(q), p, t]

    def relations(self, payoff: Polynomial) -> list[Polynomial]:
        """The irreducible polynomials in V and t that a payoff satisfies here."""
        if (name := str(payoff)) not in self._relations:
            self._relations[name] = [f for f in factors(self.norm(V - payoff)) if f.degrees()[AT_V]]
        return self._relations[name]


@dataclass(frozen=True)
class Visit:
    """From t = `low` to `high`, a spot is in a cell, where its payoff obeys one of `relations`."""

    low: Scalar
    high: Scalar
    spot: Spot
    cell: Cell
    relations: list[Polynomial]


def visits(cells: Iterable[Cell]) -> Iterator[Visit]:
    crossings = _Crossings()
    for cell in cells:
        curves = {
            str(curve): curve
            for group in cell.groups
            for first, second in combinations(group, 2)
            for curve in factors(first - second)
            if curve.degrees()[AT_P] or curve.degrees()[AT_Q]
        }
        ends = [end for own in cell.ranges[1:] for end in own]
        curves |= {str(side): side for k, side in enumerate(SIDES) if ends[k] == k % 2}
        systems = [(a, b, cell.regimes) for a, b in combinations(curves.values(), 2)]
        systems += [(c, _tangency(c, r), [r]) for c in curves.values() for r in cell.regimes]
        for first, second, regimes in systems:
            tick("listing the places where a maximum can be")
            if _apart(first, second, cell):
                continue
            for spot in crossings.of(first, second):
                for low, high in _stays(spot, cell):
                    relations = [r for regime in regimes for r in spot.relations(regime)]
                    yield Visit(low, high, spot, cell, relations)


def inside(point: list[Scalar], cell: Cell) -> bool:
    pairs = zip((point[AT_P], point[AT_Q]), cell.ranges[1:], strict=True)
    return all(low <= to_flint(x) <= high for x, (low, high) in pairs)


def _tangency(curve: Polynomial, payoff: Polynomial) -> Polynomial:
    along_p, along_q = curve.derivative(AT_Q), -curve.derivative(AT_P)
    return payoff.derivative(AT_P) * along_p + payoff.derivative(AT_Q) * along_q


def _apart(first: Polynomial, second: Polynomial, cell: Cell) -> bool:
    """Whether some w·first ± second is positive in the cell, so that they have no common zero."""
    degree = int(max(first.degrees()[AT_T], second.degrees()[AT_T], 0))
    ours, theirs = _controls(first, cell, degree), _controls(second, cell, degree)
    pairs = [pair for a, b in zip(ours, theirs, strict=True) for pair in zip(a, b, strict=True)]
    for sign in (1, -1):
        floors = [-sign * b / a for a, b in pairs if a > 0]
        caps = [-sign * b / a for a, b in pairs if a < 0]
        if not floors or not caps:
            w = max(floors) + 1 if floors else min(caps, default=0) - 1
        else:
            w = (max(floors) + min(caps)) / 2
        corners = (
            [w * a + sign * b for a, b in zip(x, y, strict=True)]
            for x, y in zip(ours, theirs, strict=True)
        )
        if all(min(corner) >= 0 and any(corner) for corner in corners):
            return True
    return False


def _controls(polynomial: Polynomial, cell: Cell, degree: int) -> list[list[fmpq]]:
    """At each corner of p and q, positive multiples of the Bernstein coefficients in t."""
    (low, high), *sides = cell.ranges
    controls = []
    for p, q in product(*sides):
        unit = univariate(polynomial.subs({AT_P: p, AT_Q: q}))(fmpq_poly([low, high - low]))
        turned = fmpq_poly([unit[k] for k in range(degree, -1, -1)])(fmpq_poly([1, 1]))
        controls.append([turned[k] for k in range(degree + 1)])
    return controls


class _Crossings:
    def __init__(self) -> None:
        self.known: dict[tuple[str, str], list[Spot]] = {}

    def of(self, first: Polynomial, second: Polynomial) -> list[Spot]:
        """The isolated common points of two curves of degree at most 1 in q."""
        name = str(first), str(second)
        if name not in self.known:
            self.known[name] = spots = []
            resultant = first.resultant(second, AT_Q) if second else second
            for modulus in factors(resultant) if resultant else ():
                usable = [c for c in (first, second) if c.derivative(AT_Q) % modulus]
                if modulus.degrees()[AT_P] and usable:
                    spots.append(Spot(modulus, usable[0]))
        return self.known[name]


def _stays(spot: Spot, cell: Cell) -> Iterator[tuple[Scalar, Scalar]]:
    """The intervals of t on which one of the spot's points is in the cell."""
    (low, high), *sides = cell.ranges
    low, high = from_flint(low), from_flint(high)
    walls = [spot.norm(x - end) for x, ends in zip((P, Q), sides, strict=True) for end in ends]
    events = [spot.singular, *map(univariate, walls)]
    stops = sorted({root for event in events for root in roots_between(event, low, high)})
    for a, b in pairwise([low, *stops, high]):
        if any(inside(point, cell) for point in spot.points(between(a, b))):
            yield a, b
