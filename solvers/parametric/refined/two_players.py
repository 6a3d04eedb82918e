"""Quasi-perfect play of one or two movers, in closed form around a sample.

The point solvers end at a vertex of the perturbed game (refinements/perturbation.py): each player's
weights above their floors are determined by the plan's equations and by the other's ties. The same
linear equations are solved over the parameters, one power of ε at a time. This only proposes.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_poly

from efg.model.sequence_form import SequenceForm
from efg.numbers.rationals import rational
from solvers.algebra.closed_forms import Function, ratio
from solvers.algebra.curves import AlgebraicCurve
from solvers.algebra.newton import BITS
from solvers.algebra.polynomials import UnsolvedError
from solvers.algebra.rational_functions import RationalFunction, quotient
from solvers.algebra.real_roots import close_rational
from solvers.linear.sparse_lu import SparseLU
from solvers.nash.lp import with_two_players
from solvers.parametric.families.polynomial_form import map_payoffs
from solvers.parametric.refined.conditions import ONE, ZERO, Play, Series
from solvers.refinements.perturbation import PerturbedGame, PolynomialPlans
from solvers.refinements.perturbed_lemke import perturbed_lemke
from solvers.refinements.perturbed_lp import perturbed_minimax
from solvers.results.pieces import Monomial


def perturbed_play(
    form: SequenceForm, curve: AlgebraicCurve, sample: Sequence[Fraction], *, seen: bool
) -> Play:
    """For a polynomial form, whose payoffs may hold the curve's root. If all moves are `seen`,
    best responses in turn are tried first."""
    movers = [seat for seat, sets in enumerate(form.decision_points) if sets] or [0]
    pair = with_two_players(_among(form, movers))
    game = PerturbedGame(map_payoffs(pair, lambda p: close_rational(curve.value(p, sample), BITS)))
    plans = game.pure_equilibrium() if seen or len(movers) == 1 else None
    plans = plans or (perturbed_minimax if pair.constant_sum else perturbed_lemke)(game)
    perturbed: list[list[Series]] = [[(ONE,)] for _ in form.players]
    for k, seat in enumerate(movers):
        perturbed[seat] = _continued(pair, game, plans, k, curve)
    return Play([_limit(form, *own) for own in enumerate(perturbed)], perturbed)


def _among(form: SequenceForm, seats: Sequence[int]) -> SequenceForm:
    if len(seats) == len(form.players):
        return form
    rows = {
        tuple(last[s] for s in seats): tuple(payoffs[s] for s in seats)
        for last, payoffs in form.rows.items()
    }
    sets = tuple(form.decision_points[s] for s in seats)
    return SequenceForm(tuple(form.players[s] for s in seats), sets, rows, False)


def _continued(
    form: SequenceForm,
    game: PerturbedGame,
    plans: PolynomialPlans,
    seat: int,
    curve: AlgebraicCurve,
) -> list[Series]:
    """One player's weights as functions."""
    plan, other, one = plans[seat], 1 - seat, curve.modulus**0
    sets, opposing = form.decision_points[seat], form.decision_points[other]
    raised = [s for s in range(1, len(plan)) if plan[s] != game.floors[seat][s]]
    if len(raised) == len(sets):
        return [tuple(map(rational, weight.coeffs())) for weight in plan]
    # The rows are the player's sets, and then the other's best sequences.
    ties = {s: i for i, s in enumerate(sorted(game.best_sequences(other, plan)), len(sets))}
    size = len(sets) + len(ties)
    columns: list[dict[int, Any]] = [{} for _ in plan]
    for i, h in enumerate(sets):
        columns[h.parent][i] = fmpq(-1)
        for s in h.sequences:
            columns[s][i] = fmpq(1)
    for last, payoffs in form.rows.items():
        if last[other] in ties and payoffs[other]:
            columns[last[seat]][ties[last[other]]] = quotient(payoffs[other], one)
    set_values = [
        {ties[s]: fmpq(1 if s == h.parent else -1) for s in (h.parent, *h.sequences) if s in ties}
        for h in opposing
    ]
    unknowns = [*(columns[s] for s in raised), *set_values]
    if len(unknowns) > size:
        raise UnsolvedError
    # Ties beyond those that determine the vertex are left over, and `needs_of` tests them.
    lu = SparseLU([*unknowns, *[{}] * (size - len(unknowns))])
    floors = [fmpq_poly([1]), *game.floors[seat][1:]]
    orders = []
    for n in range(max(map(len, floors))):
        weights = [floor[n] for floor in floors]
        right = [fmpq(0)] * size
        for column in (column for column, weight in zip(columns, weights, strict=True) if weight):
            for i, entry in column.items():
                right[i] = right[i] - entry
        for s, excess in zip(raised, lu.solve(right), strict=False):
            weights[s] = weights[s] + excess
        orders.append([_closed(weight, curve) for weight in weights])
    return [_trimmed(series) for series in zip(*orders, strict=True)]


def _closed(value: RationalFunction | fmpq, curve: AlgebraicCurve) -> Function:
    if not isinstance(value, RationalFunction):
        return rational(value)
    if not curve.reduce(value.denominator):
        raise UnsolvedError
    return ratio(curve, value.numerator, value.denominator)


def _trimmed(series: Series) -> Series:
    return series[: max((n + 1 for n, c in enumerate(series) if c != 0), default=0)]


def _limit(form: SequenceForm, seat: int, plan: Sequence[Series]) -> list[Monomial]:
    """The moves that a perturbed plan tends to."""
    lowest = [next(((n, c) for n, c in enumerate(row) if c != 0), (0, ZERO)) for row in plan]
    moves = list(lowest)
    for h in form.decision_points[seat]:
        before, reach = lowest[h.parent]
        rows = [plan[s] for s in h.sequences]
        total = tuple(
            sum((r[n] for r in rows if n < len(r)), ZERO) for n in range(max(map(len, rows)))
        )
        if not all(rows) or _trimmed(total) != plan[h.parent]:
            raise UnsolvedError
        for s in h.sequences:
            if lowest[s][0] < before:
                raise UnsolvedError
            moves[s] = lowest[s][0] - before, lowest[s][1] / reach
    return moves
