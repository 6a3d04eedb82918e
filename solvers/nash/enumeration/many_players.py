"""All equilibria of a game with any number of players, by its supports."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from flint import fmpq

from efg.errors import LimitError, listing
from efg.model.game import Game
from efg.model.profiles import profile_of
from efg.model.sequence_form import Plans, SequenceForm
from efg.progress import budget, overtime, tick, watch
from solvers.nash.enumeration.components import METHOD, MOST_EQUILIBRIA, Findings, arranged
from solvers.nash.enumeration.subdivision import Subdivision, has_leaders
from solvers.nash.enumeration.support_equilibria import Cell
from solvers.nash.enumeration.support_sets import (
    MOST_SUPPORTS,
    Played,
    Region,
    supports_in,
    too_many_supports,
)
from solvers.nash.homotopy.solve import barrier
from solvers.results.solution import Equilibrium, Solution
from solvers.sequence_form.dominance import undominated
from solvers.sequence_form.restriction import lossless
from solvers.verify.nash import certify

# Below this many supports, boxes save nothing.
_FEW_SUPPORTS = 400
_MOST_DESCRIBED = 3
# With four players dominance is slow, and cannot be expected to cut down this many supports.
_HOPELESS = 10**30
# A search that found nothing spends this long on finding one equilibrium.
_SECONDS_FOR_ONE = 5


def all_equilibria(game: Game, *, insist: bool = False) -> Solution:
    """The vertices of the polytopes of equilibria, and samples of any families that are curved.

    Unless told to `insist`, a game with too many supports gets one equilibrium and a refusal.
    """
    found, unsettled, layout = Findings(), list[Played](), None
    checked: dict[Plans, Equilibrium] = {}
    whole = game.sequence_form
    with budget() as spent:
        if not insist and game.players[3:] and Region.whole(whole).count(whole) > _HOPELESS:
            raise too_many_supports()
        reduction = lossless(whole, undominated(whole, strict=True), fmpq(0))
        form = reduction.form
        for count, played in enumerate(_supports(form, insist), 1):
            tick(f"trying supports ({count:,} so far, {len(checked):,} equilibria)")
            new = Cell(form, list(map(set, played))).equilibria()
            inner = [plans for plans, _ in new.inner]
            for plans in {*new.samples, *inner}.union(*new.polytopes) - checked.keys():
                tick(f"certifying equilibria ({len(checked):,} so far)")
                behaviors = [form.behavior(*own) for own in enumerate(plans)]
                checked[plans] = certify(profile_of(game, reduction.lift(behaviors)))
            found.add(new)
            unsettled += [played] if new.undescribed else []
            if len(checked) > MOST_EQUILIBRIA:
                raise LimitError(f"There are more than {MOST_EQUILIBRIA:,} equilibria: too many.")
        layout = arranged(found)
    with overtime():
        if not checked:
            with watch(time_limit=_SECONDS_FOR_ONE):
                return replace(barrier(game), stopped=spent.stopped or _flag(unsettled))
        order, components, subsets = layout or arranged(found, thorough=False)
    equilibria = tuple(
        replace(checked[p], component=c) for p, c in zip(order, components, strict=True)
    )
    stopped = spent.stopped or (_flag(unsettled) if unsettled else None)
    notes = [f"Not described: {_mixers(form, played)}." for played in unsettled[:_MOST_DESCRIBED]]
    if found.inner:
        notes.append(
            "Payoffs vary inside a family whose vertices pay alike, so a point there is listed."
        )
    return Solution(
        game, METHOD, equilibria, not stopped, stopped, tuple(dict.fromkeys(notes)), subsets
    )


def _flag(unsettled: Sequence[Played]) -> str:
    return (
        f"On {len(unsettled):,} support(s) the equilibria may form curved families, or are too "
        "hard to solve for. Only samples of those are listed."
    )


def _mixers(form: SequenceForm, played: Played) -> str:
    mixing = []
    for own, sets in zip(played, form.decision_points, strict=True):
        for h in sets:
            used = [a for s, a in zip(h.sequences, h.actions, strict=True) if s in own]
            mixing += [f"{listing(used)} at {h.infoset}"] if used[1:] else []
    return "equilibria that mix " + "; ".join(mixing)


def _supports(form: SequenceForm, insist: bool) -> Iterable[Played]:
    whole = Region.whole(form)
    if has_leaders(form) and whole.count(form) > _FEW_SUPPORTS:
        return supports_in(Subdivision([form]).regions(enough=3, most=3000), form, insist)
    if not insist and whole.count(form) > MOST_SUPPORTS:
        raise too_many_supports()
    return whole.supports(form)
