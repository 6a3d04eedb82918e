"""A region of a reduced form as a `Family` of the whole game, in text."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import Protocol

from efg.numbers.rationals import Scalar, from_flint
from solvers.algebra.closed_forms import Function, sympy_text
from solvers.algebra.notation import multilinear, sympy_name
from solvers.nash.enumeration.regions import Region, Terms, corner_values
from solvers.results.families import ExactTerms, Family, FamilySystem
from solvers.sequence_form.restriction import Restriction

_Functions = Mapping[tuple[int, ...], Function]


class Interval(Protocol):
    """An interval of a parameter, with which a region's numbers move."""

    def function(self, number: Scalar) -> Function: ...

    def sign(self, number: Scalar) -> int | None:
        """The sign that it has at every value, the ends included; None if that is not known."""


def describe(
    region: Region,
    reduction: Restriction,
    places: Mapping[int, int],
    unit: Function = Fraction(1),
    interval: Interval | None = None,
    *,
    shorten: bool = True,
) -> Family:
    """`places` has the members' positions, each with its component. Payoffs are times `unit`.

    To `shorten` is to look for inequalities that the others imply.
    """
    form, whole, zero = reduction.form, reduction.whole, region.cell.ring.constant(0)
    free = []
    for seat, s in (region.moves[i] for i in region.free):
        h = form.owners[seat][s]
        action = h.actions[s - h.sequences.start]
        name = h.infoset.coefficients[h.infoset.actions.index(action)].name
        free.append((name, h.infoset, action))
    names = [name if not name.isascii() else sympy_name(name) for name, _, _ in free]

    def functions(terms: Terms) -> _Functions:
        return {
            rest: interval.function(c) if interval else from_flint(c) for rest, c in terms.items()
        }

    def formula(terms: Terms, factor: Function = Fraction(1)) -> str:
        return _text({rest: c * factor for rest, c in functions(terms).items()}, names)

    def conditions(every: Sequence[Terms], relation: str) -> tuple[str, ...]:
        # One without a coefficient holds, since the region has a member.
        scaled = (_scaled(terms, interval) for terms in every if any(terms))
        texts = (_condition(functions(terms), names, relation) for terms in scaled)
        return tuple(dict.fromkeys(texts))

    behaviors = [[zero + p for p in own] for own in reduction.lift(region.behaviors)]
    strategy = {
        h.infoset: tuple(formula(region.terms(behavior[s])) for s in h.sequences)
        for sets, behavior in zip(whole.decision_points, behaviors, strict=True)
        for h in sets
    }
    inequalities, system = region.inequalities, None
    if interval:
        inequalities = [terms for terms in inequalities if not _always_holds(terms, interval)]
    else:
        inequalities = region.without_redundancy() if shorten else inequalities
        plans = (whole.plan(*pair) for pair in enumerate(behaviors))
        system = FamilySystem(
            _exact(region.equations),
            _exact(inequalities),
            tuple(_exact([*map(region.terms, plan)]) for plan in plans),
        )
    return Family(
        min(places.values()),
        tuple(free),
        conditions(region.equations, "=="),
        conditions(inequalities, ">="),
        strategy,
        tuple(formula(total, unit) for total in region.payoffs),
        tuple(sorted(places)),
        region.polytope,
        system,
    )


def _always_holds(terms: Terms, interval: Interval) -> bool:
    heights = corner_values(terms)
    return heights is not None and all(interval.sign(height) in (0, 1) for height in heights)


def _scaled(terms: Terms, interval: Interval | None) -> Terms:
    """The condition with a leading coefficient of 1 or -1, if that keeps its meaning."""
    leading = terms[min(terms, key=_leading_first)]
    sign = interval.sign(leading) if interval else 1 if leading > 0 else -1
    return {rest: c / leading * sign for rest, c in terms.items()} if sign else terms


def _leading_first(rest: tuple[int, ...]) -> tuple[int, tuple[int, ...]]:
    return -len(rest), rest


def _exact(every: Sequence[Terms]) -> tuple[ExactTerms, ...]:
    return tuple({rest: from_flint(c) for rest, c in terms.items()} for terms in every)


def _text(terms: _Functions, names: Sequence[str]) -> str:
    order = sorted(terms, key=_leading_first)
    return multilinear([(sympy_text(terms[rest]), [names[i] for i in rest]) for rest in order])


def _condition(terms: _Functions, names: Sequence[str], relation: str) -> str:
    """terms ≥ 0 or = 0, with the constant on the right; a lone coefficient is solved for."""
    left = {rest: c for rest, c in terms.items() if rest}
    leading = left[min(left, key=_leading_first)]
    fractions = [c for c in terms.values() if isinstance(c, Fraction)]
    scale = Fraction(1)
    if isinstance(leading, Fraction):
        scale = 1 / leading
        if len(left) > 1 and len(fractions) == len(terms):
            scale = Fraction(
                lcm(*(c.denominator for c in fractions)), gcd(*(c.numerator for c in fractions))
            ) * (1 if leading > 0 else -1)
    relation = "<=" if scale < 0 and relation == ">=" else relation
    right = sympy_text(-terms.get((), Fraction(0)) * scale)
    return f"{_text({rest: c * scale for rest, c in left.items()}, names)} {relation} {right}"
