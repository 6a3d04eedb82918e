"""All equilibria of a game with any number of players, by its supports.

Claim: every equilibrium has exactly one support, and each support that strict dominance and the
subdivision leave is solved in full or else flagged. So without a flag or a stop the list is
complete.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from flint import fmpq

from efg.errors import LimitError, listing
from efg.model.game import Game
from efg.model.profiles import profile_of
from efg.model.sequence_form import Plans, SequenceForm
from efg.progress import budget, has_time_limit, overtime, tick, watch
from solvers.nash.enumeration.components import (
    MAX_EQUILIBRIA,
    METHOD,
    SolutionSet,
    components_of_polytopes,
)
from solvers.nash.enumeration.subdivision import Subdivision, can_subdivide
from solvers.nash.enumeration.support_equilibria import PlanSupport
from solvers.nash.enumeration.support_sets import (
    MAX_SUPPORTS,
    SupportFamily,
    SupportSets,
    supports_in,
    too_many_supports,
)
from solvers.nash.homotopy.solve import barrier
from solvers.results.solution import Equilibrium, Solution
from solvers.sequence_form.dominance import undominated
from solvers.sequence_form.restriction import strict_restriction
from solvers.verify.nash import certify

# Below this many supports, boxes save nothing.
_FEW_SUPPORTS = 400
_SUPPORTS_PER_BOX, _MAX_BOXES = 3, 3000
_MAX_DESCRIBED = 3
# With four players dominance is slow, and cannot be expected to cut down this many supports.
_HOPELESS = 10**30
# A search that found nothing spends this long on finding one equilibrium.
_SECONDS_FOR_ONE = 5


def all_equilibria(game: Game) -> Solution:
    """The vertices of the polytopes of equilibria, and samples of any families that are curved.

    Without a time limit, a game with too many supports gets one equilibrium and a refusal.
    """
    found, unsettled, layout = SolutionSet(), list[SupportSets](), None
    checked: dict[Plans, Equilibrium] = {}
    whole, ignore_size = game.sequence_form, has_time_limit()
    with budget() as spent:
        if (
            not ignore_size
            and len(game.players) > 3
            and SupportFamily.whole(whole).count(whole) > _HOPELESS
        ):
            raise too_many_supports()
        reduction = strict_restriction(whole, undominated(whole, strict=True), fmpq(0))
        form = reduction.form
        for count, played in enumerate(_supports(form, ignore_size), 1):
            tick(f"trying supports ({count:,} so far, {len(checked):,} equilibria)")
            new = PlanSupport(form, list(map(set, played))).equilibria()
            inner = [plans for plans, _ in new.inner]
            for plans in {*new.samples, *inner}.union(*new.polytopes) - checked.keys():
                tick(f"certifying equilibria ({len(checked):,} so far)")
                checked[plans] = certify(profile_of(game, reduction.lift_plans(plans)))
            found.add(new)
            if new.undescribed:
                unsettled.append(played)
            if len(checked) > MAX_EQUILIBRIA:
                raise LimitError(f"There are more than {MAX_EQUILIBRIA:,} equilibria: too many.")
        layout = components_of_polytopes(found)
    with overtime():
        if not checked:
            with watch(time_limit=_SECONDS_FOR_ONE):
                return replace(barrier(game), stopped=spent.stopped or _flag(unsettled))
        order, components, subsets = layout or components_of_polytopes(found, thorough=False)
    equilibria = tuple(
        replace(checked[p], component=c) for p, c in zip(order, components, strict=True)
    )
    stopped = spent.stopped or (_flag(unsettled) if unsettled else None)
    notes = [f"Not described: {mixers(form, played)}." for played in unsettled[:_MAX_DESCRIBED]]
    if found.inner:
        notes.append(
            "Payoffs vary inside a family whose vertices pay alike, so a point there is listed."
        )
    solution = Solution(game, METHOD, equilibria, complete=not stopped, stopped=stopped)
    return replace(solution, notes=tuple(dict.fromkeys(notes)), subsets=subsets)


def _flag(unsettled: Sequence[SupportSets]) -> str:
    return (
        f"On {len(unsettled):,} support(s) the equilibria may form curved families, or are too "
        "hard to solve for. Only samples of those are listed."
    )


def mixers(form: SequenceForm, played: SupportSets) -> str:
    """A support, in words."""
    mixing = []
    for support, sets in zip(played, form.decision_points, strict=True):
        for h in sets:
            used = [a for s, a in zip(h.sequences, h.actions, strict=True) if s in support]
            if len(used) > 1:
                mixing.append(f"{listing(used)} at {h.infoset}")
    return "equilibria that mix " + "; ".join(mixing)


def _supports(form: SequenceForm, ignore_size: bool) -> Iterable[SupportSets]:
    whole = SupportFamily.whole(form)
    if can_subdivide(form) and whole.count(form) > _FEW_SUPPORTS:
        regions = Subdivision([form]).regions(_SUPPORTS_PER_BOX, _MAX_BOXES)
        return supports_in(regions, form, ignore_size)
    if not ignore_size and whole.count(form) > MAX_SUPPORTS:
        raise too_many_supports()
    return whole.supports(form)
