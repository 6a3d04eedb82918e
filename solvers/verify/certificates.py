"""Whether the trembles, beliefs and perturbed plans that a file claims prove what they should."""

from fractions import Fraction

from efg.errors import InputError, where
from efg.model.assessments import Assessment
from efg.model.infosets import InfoSet
from efg.numbers.rationals import to_flint
from efg.numbers.text import approximate, display
from solvers.results.judgement import Judgement
from solvers.results.solution import Equilibrium
from solvers.verify.quasi_perfect import certify_quasi_perfect
from solvers.verify.sequential import Monomial, certify_sequential, within

# Beliefs in floats may differ this much from those that their trembles give.
_FLOAT_AGREEMENT = 1e-6
_FAILS = "The certificate fails."


def judge_trembles(claim: Assessment, tolerance: Fraction) -> Judgement:
    """Whether its trembles give its beliefs, and leave no set a regret above the tolerance."""
    profile = claim.profile
    trembles: list[dict[int, Monomial]] = [{} for _ in profile.game.players]
    for infoset, own in (claim.trembles or {}).items():
        h = profile.game.sequence_form.decision_points[infoset.seat][infoset.index]
        for s, action in zip(h.sequences, h.actions, strict=True):
            if action in own:
                trembles[infoset.seat][s] = own[action].order, to_flint(own[action].weight)
    try:
        return compared(claim, certify_sequential(profile, trembles), tolerance)
    except InputError as error:
        return Judgement(False, f"{_FAILS} {error}")


def judge_plans(claim: Assessment) -> Judgement:
    """Whether its perturbed plans tend to all the rest of it, and prove it quasi-perfect."""
    plans = [[[*map(to_flint, row)] for row in plan] for plan in claim.plans or ()]
    try:
        found = certify_quasi_perfect(claim.profile.game, plans)
    except InputError as error:
        return Judgement(False, f"{_FAILS} {error}")
    for infoset in claim.profile.game.infosets():
        if found.profile[infoset] != claim.profile[infoset]:
            return _fails(infoset, f"The perturbed plans tend to another move at {infoset}.")
    return compared(claim, found, Fraction(0))


def compared(claim: Assessment, found: Equilibrium, tolerance: Fraction) -> Judgement:
    """Hold a claim against what the checker derived."""
    derived = found.assessment
    assert derived is not None and derived.trembles is not None and derived.beliefs is not None
    for infoset, trembles in (claim.trembles or {}).items():
        if derived.plans is not None and trembles != derived.trembles[infoset]:
            return _fails(infoset, f"The perturbed plans give other trembles at {infoset}.")
        if played := trembles.keys() - derived.trembles[infoset].keys():
            return _fails(infoset, f'"{min(played)}" is played at {infoset}, yet has a tremble.')
    for infoset, beliefs in (claim.beliefs or {}).items():
        for history in {**derived.beliefs[infoset], **beliefs}:
            given = beliefs.get(history, Fraction(0))
            if (true := derived.beliefs[infoset].get(history)) is None:
                return _fails(infoset, f"{infoset} has no node {where(history)} to believe in.")
            rounded = isinstance(true, float) or isinstance(given, float)
            near = rounded and abs(approximate(given) - approximate(true)) <= _FLOAT_AGREEMENT
            if given != true and not near:
                return _fails(
                    infoset,
                    f"At {infoset} the node {where(history)} has the belief {display(given)}, but "
                    f"the trembles give it {display(true)}.",
                )
    if within(found, tolerance):
        return Judgement(True, equilibrium=found)
    regrets = found.one_step_regrets or {}
    return Judgement(
        False, f"{_FAILS} {found.flaw}", tuple(s for s in regrets if regrets[s] > tolerance)
    )


def _fails(infoset: InfoSet, reason: str) -> Judgement:
    return Judgement(False, f"{_FAILS} {reason}", (infoset,))
