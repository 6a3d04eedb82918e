"""The checker of quasi-perfect equilibria (van Damme, 1984).

The certificate is a realization plan for each player whose weights are polynomials in ε, positive
for all small ε > 0. (A plan may be scaled by any such polynomial.) The profile is the limit of
their behaviors. Claim: it is quasi-perfect if, at every set and for all small ε, no action pays
more against the others' perturbed plans than the profile's move does, when the player goes on
without trembling. By induction from the player's last sets, the profile's strategy is then a best
response from every set on. For all small ε a polynomial has the sign of its lowest term.

`slacks` only adds, multiplies and tests for 0, so its numbers may be functions of a parameter.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from flint import fmpq

from efg.errors import InputError
from efg.model.game import Game
from efg.model.profiles import profile_of
from efg.model.sequence_form import DecisionPoint, SequenceForm, Vector
from efg.numbers.rationals import Scalar, from_flint
from efg.progress import tick
from solvers.results.solution import Equilibrium
from solvers.verify.sequential import Monomial, certify_sequential

# A polynomial in ε, as {order: coefficient} without zeros.
Polynomial: TypeAlias = dict[int, Scalar]


def certify_quasi_perfect(
    game: Game, plans: Sequence[Sequence[Sequence[Scalar]]], component: int = 0
) -> Equilibrium:
    """Put a proposal through the checker. Its limit is quasi-perfect just if the result is `exact`.

    `plans[seat][sequence]` holds the exact coefficients of 1, ε, ε², ….
    """
    form = game.sequence_form
    perturbed = [[{n: c for n, c in enumerate(row) if c} for row in plan] for plan in plans]
    limits = [_limit(form, seat, plan) for seat, plan in enumerate(perturbed)]
    behaviors = [behavior for behavior, _ in limits]
    found = certify_sequential(profile_of(game, behaviors), [t for _, t in limits], component)
    assert found.assessment is not None
    flaws = (
        f'At {h.infoset}, "{action}" pays more against the perturbed plans.'
        for h, action, slack in slacks(form, behaviors, perturbed)
        if slack and lowest_term(slack)[1] < 0
    )
    stored = tuple(tuple(tuple(map(from_flint, row)) for row in plan) for plan in plans)
    assessment = replace(found.assessment, plans=stored)
    return replace(found, assessment=assessment, flaw=found.flaw or next(flaws, None))


def _limit(
    form: SequenceForm, seat: int, plan: Sequence[Polynomial]
) -> tuple[Vector, dict[int, Monomial]]:
    """The behavior that a perturbed plan tends to, and its trembles."""
    if len(plan) != form.sizes[seat] or not all(x and lowest_term(x)[1] > 0 for x in plan):
        raise InputError(
            f"The perturbed plan of {form.players[seat]} needs a positive weight for each sequence."
        )
    behavior: Vector = [fmpq(1)] * len(plan)
    trembles = {}
    for h in form.decision_points[seat]:
        if combination((fmpq(1), plan[s]) for s in h.sequences) != plan[h.parent]:
            raise InputError(f"The perturbed plan's weights do not add up at {h.infoset}.")
        before, reach = lowest_term(plan[h.parent])
        for s in h.sequences:
            order, weight = lowest_term(plan[s])
            behavior[s] = weight / reach if order == before else fmpq(0)
            if order > before:
                trembles[s] = order - before, weight / reach
    return behavior, trembles


def slacks(
    form: SequenceForm, behaviors: Sequence[Vector], plans: Sequence[Sequence[Polynomial]]
) -> Iterator[tuple[DecisionPoint, str, Polynomial]]:
    """For each set and action, the counterfactual value of the profile's move less the action's."""
    for seat, behavior in enumerate(behaviors):
        terms: list[list[tuple[Scalar, Polynomial]]] = [[] for _ in behavior]
        for count, (last, payoffs) in enumerate(form.rows.items()):
            if not count % 4096:
                tick("checking the perturbed plans")
            reach: Polynomial = {0: fmpq(1)}
            for other, s in enumerate(last):
                if other != seat:
                    reach = product(reach, plans[other][s])
            terms[last[seat]].append((payoffs[seat], reach))
        for h in reversed(form.decision_points[seat]):
            values = [combination(terms[s]) for s in h.sequences]
            played = combination(zip((behavior[s] for s in h.sequences), values, strict=True))
            terms[h.parent].append((fmpq(1), played))
            for action, value in zip(h.actions, values, strict=True):
                yield h, action, combination([(fmpq(1), played), (fmpq(-1), value)])


def lowest_term(polynomial: Polynomial) -> Monomial:
    order = min(polynomial)
    return order, polynomial[order]


def combination(terms: Iterable[tuple[Scalar, Polynomial]]) -> Polynomial:
    """Σ factor · polynomial."""
    total: Polynomial = {}
    for factor, polynomial in terms:
        for order, coefficient in polynomial.items():
            total[order] = total.get(order, fmpq(0)) + factor * coefficient
    return {order: coefficient for order, coefficient in total.items() if coefficient}


def product(first: Polynomial, second: Polynomial) -> Polynomial:
    return combination((c, {m + n: d for n, d in second.items()}) for m, c in first.items())
