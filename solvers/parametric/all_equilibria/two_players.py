"""From the stretches of single Nash subsets to the pieces of a sweep."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise, product
from math import inf, prod

from efg.errors import LimitError
from efg.model.game import Game
from efg.model.profiles import profile_of
from efg.model.sequence_form import Plans, Vector
from efg.numbers.rationals import Scalar, from_flint, to_flint
from efg.numbers.text import display
from efg.progress import overtime, seconds_left, tick, watch
from solvers.algebra.closed_forms import Form, form_at, ratio
from solvers.algebra.curves import Curve
from solvers.algebra.germs import parts
from solvers.algebra.polynomials import evaluate, in_parameter
from solvers.algebra.real_roots import between
from solvers.nash.enumeration.best_response_polyhedra import nash_subset
from solvers.nash.enumeration.components import arrange, maximal_subsets
from solvers.nash.enumeration.two_players import require_small, with_two_players
from solvers.parametric.all_equilibria.covering import Covering
from solvers.parametric.families.pieces import Branch, Piece
from solvers.parametric.families.polynomial_form import (
    game_at,
    polynomial_form,
    undominated_throughout,
)
from solvers.sequence_form.restriction import lossless
from solvers.verify.nash import check

_MOST_BRANCHES = 2000
_DEFAULT_SECONDS = 600
# After the limit, for writing down the part of the interval that is done.
_GRACE_SECONDS = 5

# Maximal Nash subsets, each as its extreme points.
_Subsets = frozenset[frozenset[Plans]]


def all_pieces(game: Game, low: Scalar, high: Scalar, pieces: list[Piece]) -> None:
    """Add the pieces for a game of one or two players with one symbolic parameter.

    Each lists all extreme equilibria of its interior. An end at which the equilibria are not just
    the limits from each side is a piece of its own.
    """
    insist = seconds_left() < inf
    with watch(time_limit=None if insist else _DEFAULT_SECONDS):
        family = _Family(game, low, high)
        if not insist:
            require_small(family.form)
        try:
            family.covering.run()
        except (LimitError, KeyboardInterrupt):
            with overtime(), watch(time_limit=_GRACE_SECONDS), suppress(LimitError):
                pieces.extend(family.pieces())
            raise
        pieces.extend(family.pieces())


class _Family:
    def __init__(self, game: Game, low: Scalar, high: Scalar) -> None:
        self.game, self.flat = game, Curve.flat(game.unset)
        self.whole, self.scale = polynomial_form(
            game.sequence_form, game.unset, [between(low, high)]
        )
        form = with_two_players(self.whole)
        kept = undominated_throughout(form, low, high, strict=True)
        self.reduction = lossless(form, kept, 0 * self.scale)
        self.form = self.reduction.form
        self.low = low
        self.covering = Covering(self.form, low, high, tuple(filter(self.is_defined, (low, high))))

    def pieces(self) -> Iterator[Piece]:
        """The pieces as far as the covering has reached, ascending."""
        start, end = self.low, self.covering.reached
        ends = [stop for s in self.covering.stretches for stop in (s.low, s.high)]
        stops = sorted(stop for stop in {start, end, *ends, *self.covering.points} if stop <= end)
        cells = [self.subsets_between(*cell) for cell in pairwise(stops)]
        for n, stop in enumerate(stops):
            beside = cells[max(n - 1, 0) : n + 1]
            proved = self.is_defined(stop) and (stop < end or not self.covering.tasks)
            here = self.subsets_at(stop) if proved else frozenset()
            special = proved and any(
                _at(cell, stop) != here or _count(cell) != _count(here) for cell in beside
            )
            if n and (special or stop == end or beside[0] != beside[1]):
                yield self.piece(start, stop, beside[0])
                start = stop
            if special:
                yield self.piece(stop, stop, here)

    def is_defined(self, point: Scalar) -> bool:
        """False at an end of the interval where a payoff has a pole."""
        return bool(evaluate(self.scale, [0, point]) != 0)

    def subsets_between(self, low: Scalar, high: Scalar) -> _Subsets:
        return _maximal(
            [[[*map(self._closed_form, plan)] for plan in own] for own in stretch.plans]
            for stretch in self.covering.stretches
            if stretch.low <= low and high <= stretch.high
        )

    def subsets_at(self, point: Scalar) -> _Subsets:
        tick(f"listing the equilibria at {display(point)}")
        patterns = {s.pattern for s in self.covering.stretches if s.low < point < s.high}
        patterns |= self.covering.points.get(point, set())
        sides = self.covering.search_at(point).sides
        return _maximal(nash_subset(sides, pattern) for pattern in patterns)

    def _closed_form(self, value: Scalar) -> Form:
        return ratio(self.flat, *(in_parameter(part.coeffs()) for part in parts(value)))

    def piece(self, low: Scalar, high: Scalar, subsets: _Subsets) -> Piece:
        point = low if low == high else between(low, high)
        formulas = {_plans_at(plans, point): plans for subset in subsets for plans in subset}
        order, components, _ = arrange(_at(subsets, point))
        stand_in, branches = game_at(self.game, self.whole, [point]), []
        for plans, component in zip(order, components, strict=True):
            tick(f"certifying the equilibria at {display(point)}")
            if not check(stand_in, profile_of(stand_in, self._behaviors(plans))).is_equilibrium:
                raise LimitError(f"The checker rejects an equilibrium at {display(point)}.")
            branch = replace(self._branch(formulas[plans], low == high, point), component=component)
            branches.append(branch)
        return Piece(low, high, tuple(branches))

    def _behaviors(self, plans: Plans) -> list[Vector]:
        behaviors = [self.form.behavior(s, [*map(to_flint, plan)]) for s, plan in enumerate(plans)]
        return self.reduction.lift(behaviors)[: len(self.game.players)]

    def _branch(self, plans: Plans, alone: bool, point: Scalar) -> Branch:
        strategy = {
            h.infoset: tuple(from_flint(behavior[s]) for s in h.sequences)
            for behavior, sets in zip(
                self._behaviors(plans), self.whole.decision_points, strict=True
            )
            for h in sets
        }
        payoffs: list[Form] = [0] * len(self.game.players)
        for (s, t), row in self.form.rows.items():
            if weight := plans[0][s] and plans[1][t] and plans[0][s] * plans[1][t]:
                for seat, total in enumerate(payoffs):
                    payoff = ratio(self.flat, row[seat], self.scale)
                    payoffs[seat] = total + weight * (form_at(payoff, point) if alone else payoff)
        return Branch(strategy, tuple(map(from_flint, payoffs)), game=self.game)


def _maximal(subsets: Iterable[list[list[Vector]]]) -> _Subsets:
    points = []
    for sides in subsets:
        if prod(map(len, sides)) > _MOST_BRANCHES:
            raise LimitError(
                f"There are more than {_MOST_BRANCHES:,} extreme equilibria: too many."
            )
        points.append(frozenset(product(*([tuple(map(from_flint, p)) for p in s] for s in sides))))
    return frozenset(maximal_subsets(points))


def _count(subsets: _Subsets) -> int:
    return len(frozenset[Plans]().union(*subsets))


def _plans_at(plans: Plans, point: Scalar) -> Plans:
    return tuple(tuple(form_at(weight, point) for weight in plan) for plan in plans)


def _at(subsets: _Subsets, point: Scalar) -> _Subsets:
    return frozenset(frozenset(_plans_at(plans, point) for plans in own) for own in subsets)
