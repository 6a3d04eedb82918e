"""A refined equilibrium in several parameters, and the inequalities that prove it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from efg.numbers.expressions import Parameter
from efg.progress import tick
from solvers.algebra.closed_forms import ClosedForm
from solvers.algebra.curves import AlgebraicCurve
from solvers.algebra.polynomials import Polynomial, UnsolvedError
from solvers.parametric.continuation.sign_conditions import Simplifier, keeps_sign
from solvers.parametric.formula_result import Inequality
from solvers.parametric.refined.conditions import Need


def inequalities_of(
    needs: Iterable[Need],
    curve: AlgebraicCurve,
    parameters: Sequence[Parameter],
    sample: Sequence[Fraction],
) -> list[Inequality]:
    """The needs, simplified, less those that hold inside the parameters' ranges."""
    essential = Simplifier(curve, parameters, sample).essential
    found: dict[str, Inequality] = {}
    for need in needs:
        tick("simplifying the conditions")
        factors = need.numerator, need.denominator
        squares = _squares(factors, curve, parameters) if need.strict else ()
        for f in (essential(factors), *squares):
            if curve.sign(f, sample) <= 0:
                raise UnsolvedError
            known = found.get(str(f))
            if not f.is_constant() and (known is None or need.strict > known.strict):
                form = ClosedForm(curve, f, f**0)
                found[str(f)] = Inequality(form, need.meaning, strict=need.strict)
    return list(found.values())


def _squares(
    product: Iterable[Polynomial], curve: AlgebraicCurve, parameters: Sequence[Parameter]
) -> Iterator[Polynomial]:
    """Those of the factors that may make a product 0 without changing its sign."""
    powers, factors = Counter[str](), {}
    for factor, power in (pair for f in product for pair in f.factor()[1]):
        powers[str(factor)] += power
        factors[str(factor)] = factor
    for key, factor in factors.items():
        if powers[key] % 2 == 0 and not keeps_sign(curve, factor, parameters):
            yield curve.reduce(factor**2)
