"""All equilibria of one or two players, as Nash subsets: products of two polytopes of plans.

Claim: the equilibria in which given sequences are best responses form such a product, and every
equilibrium lies in one. So the extreme equilibria are the pairs of vertices of the Nash subsets
that the search over best responses yields (compare Avis, Rosenberg, Savani and von Stengel, 2010).
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from math import prod

from flint import fmpq

from efg.errors import LimitError
from efg.model.game import Game
from efg.model.profiles import profile_of
from efg.model.sequence_form import Plans, SequenceForm, Vector
from efg.progress import budget, has_time_limit, overtime, tick, watch
from solvers.nash.enumeration.best_response_patterns import BestResponseSearch
from solvers.nash.enumeration.best_response_polyhedra import (
    BestResponsePolyhedron,
    BestSequences,
    nash_subset,
)
from solvers.nash.enumeration.components import MAX_EQUILIBRIA, METHOD, components_of_subsets
from solvers.nash.lemke.pivoting import lemke
from solvers.nash.lp import minimax, with_two_players
from solvers.results.solution import Equilibrium, Solution
from solvers.sequence_form.dominance import undominated
from solvers.sequence_form.restriction import strict_restriction
from solvers.verify.nash import certify

# How many probabilities the players may have to choose for a search to be worth a try.
_MAX_FREE, _MAX_FREE_WITH_CONSTANT_SUM, _MAX_FREE_ON_ONE_SIDE = 60, 200, 1000
_SPARE_SECONDS = 5
# Dominance takes seconds on a huge game, and would hardly shrink it more than this.
_MAX_SHRINKAGE = 25


def all_equilibria(game: Game) -> Solution:
    """The extreme equilibria; without a time limit, a game that looks too large gets one."""
    whole = with_two_players(game.sequence_form)
    spare = None
    found: dict[Plans, Equilibrium] = {}
    subsets: list[set[Plans]] = []

    def certified(behaviors: list[Vector]) -> Equilibrium:
        return certify(profile_of(game, reduction.lift(behaviors)[: len(game.players)]))

    with budget() as spent:
        if not has_time_limit():
            require_small(whole, slack=_MAX_SHRINKAGE)
        reduction = strict_restriction(whole, undominated(whole, strict=True), fmpq(0))
        form = reduction.form
        # One equilibrium to show, in case the search stops before its first.
        with suppress(LimitError), watch(time_limit=_SPARE_SECONDS):
            spare = minimax(form) if form.constant_sum else lemke(form)
        if not has_time_limit():
            require_small(form)
        for sides in nash_subsets(form):
            if (count := max(prod(map(len, sides)), len(found))) > MAX_EQUILIBRIA:
                raise LimitError(f"There are at least {count:,} extreme equilibria: too many.")
            subsets.append(set())
            for plans in product(*(map(tuple, side) for side in sides)):
                if plans not in found:
                    tick(f"certifying equilibria ({len(found):,} so far)")
                    found[plans] = certified([form.behavior(*pair) for pair in enumerate(plans)])
                subsets[-1].add(plans)
    stopped = spent.stopped
    if stopped and spare and not found:
        with overtime():
            return Solution(game, METHOD, (certified(spare),), stopped=stopped)
    order, components, maximal = components_of_subsets(subsets)
    equilibria = tuple(
        replace(found[p], component=c) for p, c in zip(order, components, strict=True)
    )
    return Solution(
        game, METHOD, equilibria, complete=not stopped, stopped=stopped, subsets=maximal
    )


def require_small(form: SequenceForm, slack: int = 1) -> None:
    """Raise if an enumeration has no hope of finishing, even on a form `slack` times smaller."""
    free = [
        size - 1 - len(sets) for size, sets in zip(form.sizes, form.decision_points, strict=True)
    ]
    fewer = _MAX_FREE_WITH_CONSTANT_SUM if form.constant_sum else _MAX_FREE
    if min(free) > fewer * slack or max(free) > _MAX_FREE_ON_ONE_SIDE * slack:
        raise LimitError(
            f"The players have {free[0]:,} and {free[1]:,} probabilities to choose: too many to "
            "list all equilibria. With a time limit, the search tries anyway."
        )


def nash_subsets(form: SequenceForm) -> Iterator[list[list[Vector]]]:
    """The extreme plans of both players for some Nash subsets, among them all maximal ones."""
    search = BestResponseSearch(form)
    patterns: Iterable[BestSequences]
    if form.constant_sum:
        patterns = [tuple(_optimal_supports(form, search.sides))]
    else:
        patterns = (case.pattern for case in search.patterns())
    return (nash_subset(search.sides, pattern) for pattern in patterns)


def _optimal_supports(
    form: SequenceForm, sides: Sequence[BestResponsePolyhedron]
) -> Iterator[frozenset[int]]:
    """With a constant sum, the optimal plans are those in equilibrium with any one optimal plan."""
    plans = [form.plan(*pair) for pair in enumerate(minimax(form))]
    for seat, plan in zip((0, 1), reversed(plans), strict=True):
        played = [s for s, weight in enumerate(plan) if weight]
        face = sides[seat].lifted(sides[1 - seat].worse_replies(plan), played)
        yield frozenset(filter(face.can_be_positive, range(form.sizes[seat])))
