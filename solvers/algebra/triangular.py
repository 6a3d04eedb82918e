"""All real solutions of polynomial equations, by elimination with a case for every factor.

A product is zero just if a factor is, and a pivot's leading coefficient is zero or not: each is a
case. A resultant vanishes wherever its two polynomials do. So no solution is lost on the way to a
triangular system. False ones may be gained, and callers test what they get.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from efg.numbers.rationals import Scalar
from efg.progress import tick
from solvers.algebra.number_fields import common_roots
from solvers.algebra.polynomials import (
    Polynomial,
    Values,
    cheapest_pivot,
    factors,
    resultant,
    split_leading,
    value,
    variables,
)


@dataclass(frozen=True)
class Level:
    """The equations from which a variable was eliminated; `leading` is not zero in this case."""

    variable: int
    equations: tuple[Polynomial, ...]
    leading: Polynomial


# The equations of a level hold only its own variable, those of earlier levels, and free ones.
TriangularSystem = tuple[Level, ...]


def triangular_systems(
    equations: Sequence[Polynomial],
    can_vanish: Callable[[Polynomial], bool],
    spared: Collection[int] = (),
) -> Iterator[TriangularSystem]:
    """Triangular systems such that every solution of interest solves one of them.

    `can_vanish` may deny that a polynomial is zero at any point of interest. The `spared`
    variables are eliminated last.
    """
    known: dict[str, list[Polynomial]] = {}

    def causes(polynomial: Polynomial) -> list[Polynomial]:
        if (key := str(polynomial)) not in known:
            known[key] = [f for f in factors(polynomial) if can_vanish(f)]
        return known[key]

    def split(
        pending: list[Polynomial], nonzero: list[Polynomial], done: TriangularSystem
    ) -> Iterator[TriangularSystem]:
        options = [[f for f in causes(e) if f not in nonzero] for e in pending if e]
        seen: set[frozenset[str]] = set()
        for picks in product(*options):
            tick("solving the equations of a support")
            case = {str(f): f for f in picks}
            if not any(other <= case.keys() for other in seen):
                seen.add(frozenset(case))
                yield from eliminate(list(case.values()), nonzero, done) if case else [done]

    def eliminate(
        case: list[Polynomial], nonzero: list[Polynomial], done: TriangularSystem
    ) -> Iterator[TriangularSystem]:
        pivot, variable = cheapest_pivot(case, spared)
        others = [e for e in case if e is not pivot]
        degree, (leading, tail) = pivot.degrees()[variable], split_leading(pivot, variable)
        yield from split([*others, leading, tail], nonzero, done)
        holders = [e for e in others if e.degrees()[variable] > 0]
        rest = [e for e in others if e not in holders]
        rest += [resultant(pivot, e, variable) for e in holders]
        carried = [f for f in nonzero if f.degrees()[variable] < 1] + causes(leading)
        if degree == 1:
            for known_nonzero in (f for f in nonzero if f.degrees()[variable] > 0):
                if not (image := resultant(pivot, known_nonzero, variable)):
                    return
                carried += causes(image)
        level = Level(variable, (pivot,) if degree == 1 else (pivot, *holders), leading)
        yield from split(rest, carried, (level, *done))

    return split(list(equations), [], ())


def fixed_values(
    chain: TriangularSystem, allowed: Callable[[Scalar], bool], given: Values
) -> Iterator[dict[int, Scalar]]:
    """Values for the variables that a chain confines to finitely many.

    Every real solution of the chain's case that has `allowed` values and the `given` ones extends
    one of these.
    """
    if not chain:
        yield dict(given)
        return
    level, later = chain[0], chain[1:]
    ready = [e for e in level.equations if set(variables(e)) <= {level.variable, *given}]
    if set(variables(level.leading)) <= given.keys() and not value(level.leading, given):
        return
    if level.variable in given:
        if not any(value(e, given) for e in ready):
            yield from fixed_values(later, allowed, given)
    elif (roots := common_roots(ready, level.variable, given)) is None:
        yield from fixed_values(later, allowed, given)
    else:
        for root in filter(allowed, roots):
            yield from fixed_values(later, allowed, {**given, level.variable: root})
