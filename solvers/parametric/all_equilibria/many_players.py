"""All equilibria of three or more players over an interval of one parameter."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import inf

from efg.errors import LimitError
from efg.model.game import Game
from efg.model.profiles import profile_of
from efg.model.sequence_form import Plans, SequenceForm
from efg.numbers.rationals import Scalar, from_flint, to_flint
from efg.numbers.text import display
from efg.progress import seconds_left, tick, watch
from solvers.algebra.closed_forms import Form, form_at, ratio, substitute
from solvers.algebra.curves import Curve
from solvers.algebra.polynomials import evaluate
from solvers.algebra.real_roots import between, bounds
from solvers.nash.enumeration.components import Findings, arranged
from solvers.nash.enumeration.subdivision import Subdivision, has_leaders
from solvers.nash.enumeration.support_sets import Played, Region, supports_in, too_many_supports
from solvers.parametric.all_equilibria.arcs import Arc, MovingCell, Span, UnprovedError
from solvers.parametric.families.pieces import Branch, Piece
from solvers.parametric.families.polynomial_form import form_at as payoffs_at
from solvers.parametric.families.polynomial_form import (
    game_at,
    polynomial_form,
    undominated_throughout,
)
from solvers.sequence_form.restriction import Restriction, lossless
from solvers.verify.nash import check

_DEFAULT_SECONDS = 900
_FEW_SUPPORTS = 400


@dataclass(frozen=True)
class _Picture:
    """Extreme equilibria, with their components and the polytopes that they span."""

    points: list[Plans]
    components: list[int]
    subsets: tuple[tuple[int, ...], ...]

    def shape(self, point: Scalar = None) -> tuple[int, set[frozenset[Plans]]]:
        """What does not depend on the order: in formulas, or at a value of the parameter."""
        points = self.points if point is None else [_at(plans, point) for plans in self.points]
        return len(points), {frozenset(points[k] for k in subset) for subset in self.subsets}


def all_pieces(game: Game, low: Scalar, high: Scalar, pieces: list[Piece]) -> None:
    """Add the pieces for a game with one symbolic parameter, ascending.

    Each lists all extreme equilibria of its interior. An end at which the equilibria are not just
    the limits from each side is a piece of its own.
    """
    insist = seconds_left() < inf
    with watch(time_limit=None if insist else _DEFAULT_SECONDS):
        for piece in _Atlas(game, low, high, insist).pieces():
            pieces.append(piece)


class _Atlas:
    def __init__(self, game: Game, low: Scalar, high: Scalar, insist: bool) -> None:
        self.game, self.low, self.high = game, low, high
        (name,) = game.unset
        self.whole, self.scale = polynomial_form(game.sequence_form, [name], [between(low, high)])
        limits = game.parameters[name].above, game.parameters[name].below
        self.excluded = [x for x in (low, high) if x in limits or not evaluate(self.scale, [0, x])]
        self.ends = bounds(low)[0], bounds(high)[1]
        if boxes := self._subdivision(self.whole):
            (region,) = boxes.regions(enough=inf, most=0)
            kept = list(map(set, region.allowed))
        else:
            kept = undominated_throughout(self.whole, low, high, strict=True)
        self.reduction = lossless(self.whole, kept, 0 * self.scale)
        self.form = self.reduction.form
        self.cells: list[MovingCell] = []
        self.stops = {low, high}
        for played, span in self._supports(insist):
            cell = MovingCell(self.form, played, name, span)
            if (values := set(cell.special_values(self.excluded))) or cell.has_family:
                self.cells.append(cell)
                self.stops |= values

    def _subdivision(self, form: SequenceForm) -> Subdivision | None:
        if not has_leaders(form) or any(p.degrees()[1] > 1 for r in form.rows.values() for p in r):
            return None
        open_ends = [k for k, end in enumerate(self.ends) if end in self.excluded]
        return Subdivision([payoffs_at(form, [end]) for end in self.ends], open_ends)

    def _supports(self, insist: bool) -> Iterator[tuple[Played, Span]]:
        """Each support that may have equilibria, with an interval outside which it has none."""
        whole = Region.whole(self.form)
        many = whole.count(self.form) > _FEW_SUPPORTS
        if not many or not (boxes := self._subdivision(self.form)):
            if many and not insist:
                raise too_many_supports(_FEW_SUPPORTS)
            yield from ((played, (self.low, self.high)) for played in whole.supports(self.form))
            return
        regions, (left, right) = boxes.regions(enough=27, most=20_000), self.ends
        shares = {r: [x for box in own for x in box[-1]] for r, own in regions.items()}
        supports = supports_in(regions, self.form, insist)
        restricted = cache(lambda allowed: Restriction(self.form, list(map(set, allowed))))
        for count, (played, holders) in enumerate(supports.items(), 1):
            tick(f"solving support {count:,} of {len(supports):,}")
            low, high = (
                left + (right - left) * Fraction(pick(pick(shares[r]) for r in holders))
                for pick in (min, max)
            )
            if (span := (max(low, self.low), min(high, self.high)))[0] < span[1]:
                allowed = tuple(map(frozenset.union, *(r.allowed for r in holders)))
                if self._is_possible(restricted(allowed), played, span):
                    yield played, span

    def _is_possible(self, small: Restriction, played: Played, span: Span) -> bool:
        """A quick test: an equilibrium stays one when actions that it does not play are removed."""
        kept = tuple(
            frozenset(k for k, s in enumerate(origins) if s in own)
            for origins, own in zip(small.origins, played, strict=True)
        )
        try:
            cell = MovingCell(small.form, kept, self.game.unset[0], span)
            return cell.has_family or next(cell.special_values(self.excluded), None) is not None
        except UnprovedError:
            return True

    def _picture(self, point: Scalar) -> _Picture:
        tick(f"listing the equilibria at {display(point, longest=0)}")
        findings = Findings()
        for cell in self.cells:
            findings.add(cell.at_value(point))
        points, components, subsets = arranged(findings)
        return _Picture([_at(plans, point) for plans in points], components, subsets)

    def pieces(self) -> Iterator[Piece]:
        arcs = [arc for cell in self.cells for arc in cell.arcs]
        # What holds since `start`, in formulas, and the arcs that give those.
        start, before, sources = self.low, None, dict[Plans, Arc]()
        for stop, following in pairwise([*sorted(self.stops), None]):
            after, known = (None, {}) if following is None else self._between(arcs, stop, following)
            here = None if stop in self.excluded else self._picture(stop)
            sides = [side for side in (before, after) if side]
            special = here is not None and any(not _agree(side, here, stop) for side in sides)
            # A root is followed only as far as its own arc goes.
            ends = any(arc.high == stop and not arc.is_rational for arc in sources.values())
            if before and (special or ends or after is None or before.shape() != after.shape()):
                yield self._piece(start, stop, before, sources)
                start = stop
            if here and special:
                yield self._piece(stop, stop, here, {})
            before, sources = after, known

    def _between(
        self, arcs: list[Arc], low: Scalar, high: Scalar
    ) -> tuple[_Picture, dict[Plans, Arc]]:
        """The picture between two stops, in formulas: each point at a sample lies on an arc."""
        inside = between(low, high)
        crossing = [arc for arc in arcs if arc.low < inside < arc.high]
        for _ in range(8):
            through = {_at(arc.plans, inside): arc for arc in crossing}
            if len(through) == len({arc.plans for arc in crossing}):
                picture = self._picture(inside)
                if through.keys() >= set(picture.points):
                    own = [through[point] for point in picture.points]
                    formulas = _Picture([a.plans for a in own], picture.components, picture.subsets)
                    return formulas, {arc.plans: arc for arc in own}
            inside = between(low, inside)
        raise LimitError(
            f"The equilibria near {display(inside)} have no closed form that is proved."
        )

    def _piece(
        self, low: Scalar, high: Scalar, picture: _Picture, sources: dict[Plans, Arc]
    ) -> Piece:
        point = low if low == high else between(max(low, *(a.low for a in sources.values())), high)
        stand_in, branches = game_at(self.game, self.whole, [point]), []
        for plans, component in zip(picture.points, picture.components, strict=True):
            tick(f"certifying the equilibria at {display(point, longest=0)}")
            certificate = check(stand_in, profile_of(stand_in, self._behaviors(_at(plans, point))))
            if not certificate.is_equilibrium:
                raise LimitError(f"The checker rejects an equilibrium at {display(point)}.")
            divisor = ratio(Curve.flat(self.game.unset), self.scale**0, self.scale)
            if arc := sources.get(plans):
                payoffs = [substitute(total, arc.forms) * divisor for total in arc.cell.payoffs]
            else:
                payoffs = [total * form_at(divisor, point) for total in certificate.payoffs]
            strategy = {
                h.infoset: tuple(from_flint(behavior[s]) for s in h.sequences)
                for behavior, sets in zip(
                    self._behaviors(plans), self.whole.decision_points, strict=True
                )
                for h in sets
            }
            branches.append(Branch(strategy, tuple(payoffs), component=component, game=self.game))
        return Piece(low, high, tuple(branches))

    def _behaviors(self, plans: Plans) -> list[list[Form]]:
        own = [self.form.behavior(seat, [*map(to_flint, plan)]) for seat, plan in enumerate(plans)]
        return self.reduction.lift(own)


def _at(plans: Plans, point: Scalar) -> Plans:
    return tuple(tuple(from_flint(form_at(weight, point)) for weight in plan) for plan in plans)


def _agree(side: _Picture, here: _Picture, point: Scalar) -> bool:
    """Whether the equilibria at a point are the limits of those beside it."""
    if len(side.points) != len(here.points):
        return False
    # A limit of equilibria is one, so if there is only one it need not be computed.
    return len(here.points) == 1 or side.shape(point) == here.shape()
