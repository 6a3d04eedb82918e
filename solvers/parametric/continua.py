"""The continuum of equilibria at one value of a parameter, in its own free probabilities.

The parameter, which may be algebraic, takes the place of the root z, and the free probabilities
that of the parameters. From there on the work is that of a formula.
"""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq

from efg.model.game import Game
from efg.model.infosets import Coefficient
from efg.model.sequence_form import SequenceForm
from efg.numbers.expressions import Parameter
from efg.numbers.rationals import Scalar, rational, simplest_between, to_flint
from efg.numbers.text import Number, display, exact_text, number_to_json
from efg.progress import tick
from solvers.algebra.closed_forms import ClosedForm, fraction_of, ratio, root_of, substitute
from solvers.algebra.curves import Curve
from solvers.algebra.elimination import UnsolvedError, solve_over
from solvers.algebra.exactify import NOISE
from solvers.algebra.newton import BITS
from solvers.algebra.polynomials import Polynomial, TooLargeError, curve_ring
from solvers.algebra.real_roots import close_rational, minimal_polynomial
from solvers.parametric.continuation.faces import Constraint, Echelon, Face, Spot
from solvers.parametric.continuation.problems import profile_following, strategy_of
from solvers.parametric.continuation.validity import Candidate
from solvers.parametric.families.pieces import Branch
from solvers.parametric.families.polynomial_form import game_at, map_payoffs, polynomial_form
from solvers.parametric.formula_result import Inequality, inequalities
from solvers.parametric.output.json_format import branch_to_json
from solvers.parametric.output.text import branch_lines, indented
from solvers.results.base import Block, Heading, Result
from solvers.verify.nash import check

_DIRECTIONS = 200
_NUDGE = Fraction(1, 10**6)


@dataclass(frozen=True, repr=False)
class Continuum(Result):
    """Equilibria at one `point`: one for all values of the `free` coefficients from 0 to 1 that
    meet the `conditions`. There may be others. If none is free, `branch` is one equilibrium."""

    players: tuple[str, ...]
    parameter: str
    point: Number
    free: tuple[Coefficient, ...]
    branch: Branch
    conditions: tuple[Inequality, ...]

    def _blocks(self, full: bool) -> Iterator[Block]:
        free = ", ".join(coefficient.name for coefficient in self.free)
        lines = branch_lines(self.players, self.branch, True, sure=False)
        lines += [f"if {c._line(True)}" for c in self.conditions]
        if (root := exact_text(self.point)).startswith("CRootOf"):
            lines = [line.replace(root, self.parameter) for line in lines]
        what = f"a family of equilibria in {free}" if free else "no family was found, only"
        yield Heading(f"At {self.parameter} = {display(self.point)}, {what}:")
        yield indented(lines)

    def __repr__(self) -> str:
        return f"<Continuum of dimension {len(self.free)} at {self.parameter} = {self.point}>"

    def to_json(self) -> dict[str, Any]:
        return {
            "point": number_to_json(self.point),
            "free": [coefficient.name for coefficient in self.free],
            **branch_to_json(self.branch),
            "conditions": [condition.to_json() for condition in self.conditions],
        }


def continuum_at(game: Game, point: Scalar, limits: Sequence[Branch]) -> Continuum:
    """The family through the mean of these equilibria at the point, or else through one of them."""
    close = rational(close_rational(point, BITS + 64))
    form, scale = polynomial_form(game.sequence_form, game.unset, [close])
    sides = [_plans(form, limit) for limit in limits]
    mean = [
        [sum(weights) / len(sides) for weights in zip(*plans, strict=True)]
        for plans in zip(*sides, strict=True)
    ]
    for plans in (mean, *sides[: 2 * len(sides) - 2]):
        spot = Spot((close,), plans, NOISE)
        narrow = Face(form, spot, spot.played)
        if any(narrow.better_replies()):
            continue
        for allowed in (narrow.best_sequences(), spot.played):
            with suppress(UnsolvedError, TooLargeError):
                derivation = _Derivation(game, Face(form, spot, allowed), scale, point, sides[0])
                if derivation.free:
                    return derivation.run()
    return Continuum(game.players, game.unset[0], point, (), limits[-1], ())


def _plans(form: SequenceForm, numbers: Branch) -> list[list[fmpq]]:
    behaviors = (
        [close_rational(p, BITS + 64) for h in own for p in numbers.strategy[h.infoset]]
        for own in form.decision_points
    )
    return [form.plan(seat, [fmpq(1), *behavior]) for seat, behavior in enumerate(behaviors)]


class _Derivation:
    def __init__(
        self, game: Game, face: Face, scale: Polynomial, point: Scalar, first: list[list[fmpq]]
    ) -> None:
        self.game, self.face, self.scale, self.point = game, face, scale, point
        self.ties = [
            c
            for c in face.constraints(face.start)
            if not c.is_weight and c.sequence in face.allowed[c.seat]
        ]
        if any(abs(tie.local(*face.start)) > NOISE for tie in self.ties):
            raise UnsolvedError
        self.free = self._free_sequences(first)
        self.coefficients = tuple(
            h.infoset.coefficients[s - h.sequences.start]
            for seat, s in self.free
            for h in [face.form.owners[seat][s]]
        )
        self.names = [coefficient.name for coefficient in self.coefficients]
        self.place = [
            face.spot.plans[seat][s] / face.spot.plans[seat][face.form.owners[seat][s].parent]
            for seat, s in self.free
        ]

    def _free_sequences(self, first: list[list[fmpq]]) -> list[tuple[int, int]]:
        """Sequences whose probabilities fix all the others; if possible, ones that start pure."""
        face = self.face
        options = [
            (seat, s)
            for seat, h, sequences in face.options
            for s in sequences
            if sequences[1:]
            and face.spot.plans[seat][h.parent] > NOISE
            and h.actions[s - h.sequences.start] != h.infoset.base_action
        ]

        def mixed_at_first(option: tuple[int, int]) -> bool:
            plan, parent = first[option[0]], face.form.owners[option[0]][option[1]].parent
            return bool(NOISE < plan[option[1]] < plan[parent] - NOISE)

        options.sort(key=mixed_at_first)
        weights = [Constraint(face, face.plans[seat][s], seat, s, True) for seat, s in options]
        kept = Echelon((c.gradient(face.start, NOISE) for c in self.ties + weights), NOISE).kept
        return [options[k - len(self.ties)] for k in kept if k >= len(self.ties)]

    def run(self) -> Continuum:
        names, place = self.names, self.place
        z = curve_ring(len(names)).gen(0)
        minimal = sum(c * z**n for n, c in enumerate(minimal_polynomial(self.point)))
        root = root_of(names, minimal, [*map(rational, place)], self.face.start[-1])
        values = [*self._unknowns(minimal), 0, 0]
        curves = [
            v.curve for v in (root, *values) if isinstance(v, ClosedForm) and not v.is_rational
        ]
        curve = curves[0] if curves else Curve.flat(names)
        if any(other.modulus != curve.modulus for other in curves):
            raise UnsolvedError
        above, below = fraction_of(root, names)

        def at_point(payoff: Polynomial) -> Polynomial:
            return curve.reduce(payoff.compose(0 * z, above / below, ctx=z.context()))

        plans = [[substitute(weight, values) for weight in plan] for plan in self.face.plans]
        candidate = Candidate(map_payoffs(self.face.form, at_point), curve, plans)
        for sample in _samples(place):
            tick("proving a family of equilibria")
            if (conditions := candidate.conditions(sample)) is not None:
                break
        else:
            raise UnsolvedError
        unit = ratio(curve, z**0, at_point(self.scale))
        strategy = strategy_of(
            zip(candidate.form.decision_points, candidate.behaviors(), strict=True)
        )
        branch = Branch(strategy, tuple(p * unit for p in candidate.payoffs), game=self.game)
        stand_in = game_at(self.game, self.face.form, [self.point])
        if not check(
            stand_in, profile_following(stand_in, branch.at(*sample).strategy)
        ).is_equilibrium:
            raise AssertionError(f"The checker rejects a proved family at {self.point}.")
        parameters = [Parameter(name, minimum=0, maximum=1) for name in names]
        needs = tuple(inequalities(candidate, conditions, parameters, sample))
        (parameter,) = self.game.unset
        return Continuum(self.game.players, parameter, self.point, self.coefficients, branch, needs)

    def _unknowns(self, minimal: Polynomial) -> list[Scalar]:
        face, size = self.face, len(self.face.unknowns)
        context = curve_ring(len(self.names), size)
        *unknowns, z = context.gens()[: size + 1]
        equations = [minimal.project_to_context(context)] if minimal.degrees()[0] > 1 else []
        value = z if equations else context.constant(to_flint(self.point))

        def moved(polynomial: Polynomial) -> Polynomial:
            return polynomial.compose(*unknowns, 0 * z, value, ctx=context)

        equations += [moved(tie.polynomial) for tie in self.ties]
        for (seat, s), symbol in zip(self.free, context.gens()[size + 1 :], strict=False):
            plan, parent = face.plans[seat], face.form.owners[seat][s].parent
            equations.append(moved(plan[s]) - symbol * moved(plan[parent]))
        point = [*face.start[:size], face.start[-1], *self.place]
        return solve_over(self.names, equations, point, NOISE)


def _samples(place: Sequence[fmpq]) -> Iterator[list[Fraction]]:
    """Points just beside the place, with no probability at 0 or 1."""
    dice = random.Random(0)
    for _ in range(_DIRECTIONS):
        sample = []
        for x in map(rational, place):
            sign = 1 if x < _NUDGE else -1 if x > 1 - _NUDGE else dice.choice((1, -1))
            step = sign * _NUDGE / dice.choice((2, 3, 40, 700))
            sample.append(simplest_between(*sorted((x + step, x + step * Fraction(11, 10)))))
        yield sample
