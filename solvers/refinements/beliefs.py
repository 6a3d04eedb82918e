"""Beliefs and trembles that make a bare profile sequential, or the sets that allow none.

The search only proposes trembles, and the checker decides. A no is the refutation of the system
of `conditions`, which asks no more than the definition does.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

from efg.errors import LimitError
from efg.model.infosets import InfoSet
from efg.model.nodes import History
from efg.model.profiles import Profile, exact_behaviors_of
from efg.model.sequence_form import DecisionPoint
from efg.numbers.rationals import to_flint
from efg.numbers.text import Number
from efg.progress import default_limit, has_time_limit
from solvers.algebra.real_systems import RealSystem, UndecidedError
from solvers.refinements.conditions import Conditions, even_trembles
from solvers.results.judgement import Judgement, sets_text
from solvers.verify.sequential import certify_sequential, within

# Narrowing a refutation down to a few sets is a courtesy.
_SECONDS_TO_NARROW = 10


def find_beliefs(
    profile: Profile,
    tolerance: Fraction = Fraction(0),
    given: Mapping[InfoSet, Mapping[History, Number]] | None = None,
    *,
    explain: bool = True,
) -> Judgement:
    """Whether some consistent beliefs, with any that are `given`, leave no set a larger regret.

    Without `explain`, a no may name many more sets than are at fault.
    """
    behaviors = exact_behaviors_of(profile)
    if not given and within(
        found := certify_sequential(profile, even_trembles(behaviors)), tolerance
    ):
        return Judgement(True, equilibrium=found)
    system = RealSystem()
    conditions = Conditions(profile.game, system, behaviors)
    patient = has_time_limit()
    try:
        open_sets = {}
        for h in conditions.groups:
            odds = (given or {}).get(h.infoset)
            beliefs = {path: to_flint(p) for path, p in odds.items()} if odds else None
            condition = conditions.rational_at(h, to_flint(tolerance), beliefs)
            if condition is False:
                return _refuted([h], bool(beliefs))
            if condition is not True:
                open_sets[h] = condition
        if (model := system.solve(open_sets.values(), patient=patient)) is None:
            sets = list(open_sets)
            if explain:
                sets = _few(sets, lambda some: system.solve(map(open_sets.get, some)) is None)
            return _refuted(sets, bool(given))
    except UndecidedError as error:
        return Judgement(None, str(error))
    found = certify_sequential(profile, conditions.solution(model)[1])
    if not within(found, tolerance):
        return Judgement(None, "The checker did not accept the trembles that were found.")
    return Judgement(True, equilibrium=found)


def _refuted(sets: Sequence[DecisionPoint], given: bool) -> Judgement:
    faulty = tuple(h.infoset for h in sets)
    moves = f"the move{'s' * (len(sets) > 1)} at {sets_text(faulty)} best"
    which = "consistent beliefs that agree with those given" if given else "consistent beliefs"
    return Judgement(False, f"No {which} make {moves}{' at once' * (len(sets) > 1)}.", faulty)


def _few(
    sets: list[DecisionPoint], refuted: Callable[[list[DecisionPoint]], bool]
) -> list[DecisionPoint]:
    """Some of the sets that are still refuted together, by dropping ever smaller runs of them."""
    try:
        with default_limit(_SECONDS_TO_NARROW):
            size = len(sets)
            while size > 1:
                size, start = (size + 1) // 2, 0
                while start < len(sets):
                    rest = sets[:start] + sets[start + size :]
                    if rest and refuted(rest):
                        sets = rest
                    else:
                        start += size
    except (LimitError, UndecidedError):
        pass
    return sets
