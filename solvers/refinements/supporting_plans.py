"""Perturbed plans that make a bare profile quasi-perfect, or the sets that allow none.

With two players, each strategy's conditions are linear in the other's plan y = y₀ + εy₁ + …: every
slack, and every sequence's weight, must have a first nonzero coefficient that is positive, and
behavior must tend to the profile. A condition that one coefficient has made positive is *settled*,
and binds no later one. So a linear program picks each yₖ to settle as much as can be. Claim: if it
settles nothing while a sequence still has no weight, no perturbation exists; for the lowest
coefficient of one that is nonzero on anything unsettled would be a solution of that program.
"""

from collections.abc import Sequence

from flint import fmpq

from efg.model.profiles import Profile, behaviors_of
from efg.model.sequence_form import DecisionPoint, SequenceForm, Vector
from efg.numbers.rationals import Scalar, to_flint, total_of
from efg.progress import tick
from solvers.linear.program import LinearProgram, Optimum
from solvers.linear.simplex import maximize
from solvers.refinements.beliefs import find_beliefs
from solvers.results.judgement import Judgement, sets_text
from solvers.verify.quasi_perfect import Polynomial, certify_quasi_perfect, combination, product

# A linear function of the others' plans, as {their sequences: coefficient}. With two players the
# key is the other's sequence; with more, a number for each combination.
_Slack = tuple[DecisionPoint, dict[int, Scalar]]
_MAX_ORDER = 1000


def find_perturbation(profile: Profile) -> Judgement:
    """Whether an exact profile is quasi-perfect. With two players and fractions, this decides."""
    game, behaviors = profile.game, behaviors_of(profile)
    if len(behaviors) != 2 or not all(isinstance(b, fmpq) for own in behaviors for b in own):
        return _from_trembles(profile)
    plans = []
    for seat in (0, 1):
        found = _perturbed_plan(game.sequence_form, seat, behaviors)
        if isinstance(found, Judgement):
            return found
        plans.append(found)
    return _checked(profile, plans)


def _checked(profile: Profile, plans: Sequence[Sequence[Sequence[Scalar]]]) -> Judgement:
    found = certify_quasi_perfect(profile.game, plans)
    if found.exact and found.profile == profile:
        return Judgement(True, equilibrium=found)
    return Judgement(
        None,
        "The profile is sequential, but its trembles do not prove it quasi-perfect; that is always "
        "decided only for two players and rational probabilities.",
    )


def _perturbed_plan(
    form: SequenceForm, seat: int, behaviors: Sequence[Vector]
) -> list[Vector] | Judgement:
    """This player's coefficients by sequence, against which the other's strategy is best."""
    slacks = _slacks(form, 1 - seat, behaviors[1 - seat])
    levels = [form.plan(seat, behaviors[seat])]
    unplayed = set(range(form.sizes[seat]))
    while True:
        tick(f"finding perturbed plans (order {len(levels)})")
        level = levels[-1]
        heights = [total_of(c * level[s] for s, c in terms.items()) for _, terms in slacks]
        if losing := [h for (h, _), height in zip(slacks, heights, strict=True) if height < 0]:
            return _refuted(losing[:1])
        slacks = [slack for slack, height in zip(slacks, heights, strict=True) if not height]
        unplayed = {s for s in unplayed if not level[s]}
        if not unplayed:
            return [list(column) for column in zip(*levels, strict=True)]
        arguments = form.decision_points[seat], behaviors[seat], unplayed, slacks
        optimum = _next_level(*arguments, settle_slacks=True)
        if not optimum.objective:
            # The slacks come first among the rows, and those with a dual value block the way.
            duals = _next_level(*arguments, settle_slacks=False).duals
            return _refuted([h for (h, _), dual in zip(slacks, duals, strict=False) if dual])
        levels.append(optimum.values[: form.sizes[seat]])


def _next_level(
    sets: Sequence[DecisionPoint],
    behavior: Vector,
    unplayed: set[int],
    slacks: Sequence[_Slack],
    *,
    settle_slacks: bool,
) -> Optimum:
    """The solutions form a cone, so whatever can be positive can be 1, and all at once."""
    program, one = LinearProgram(), fmpq(1)
    for s in range(len(behavior)):
        program.variable(free=s not in unplayed)
    goals = []
    for count, terms in enumerate([*(t for _, t in slacks), *({s: one} for s in sorted(unplayed))]):
        goals.append(goal := program.variable(int(settle_slacks or count >= len(slacks))))
        program.constraint({goal: one, **{s: -c for s, c in terms.items()}}, 0)
    for goal in goals:
        program.constraint({goal: one}, 1)
    program.constraint({0: one}, 0, equal=True)
    for h in sets:
        if h.parent in unplayed:
            for s in h.sequences:
                program.constraint({s: one, h.parent: -behavior[s]}, 0, equal=True)
        else:
            program.constraint({**dict.fromkeys(h.sequences, one), h.parent: -one}, 0, equal=True)
    return maximize(program)


def _slacks(form: SequenceForm, seat: int, behavior: Vector) -> list[_Slack]:
    """At each set, how much more the strategy's move gets than each action."""
    one = fmpq(1)
    terms: list[list[tuple[Scalar, dict[int, Scalar]]]] = [[] for _ in behavior]
    for last, payoffs in form.rows.items():
        key = 0
        for other, s in enumerate(last):
            key = key if other == seat else key * form.sizes[other] + s
        terms[last[seat]].append((payoffs[seat], {key: one}))
    slacks = []
    for h in reversed(form.decision_points[seat]):
        values = [combination(terms[s]) for s in h.sequences]
        played = combination(zip((behavior[s] for s in h.sequences), values, strict=True))
        terms[h.parent].append((one, played))
        slacks += [(h, lead) for v in values if (lead := combination([(one, played), (-one, v)]))]
    return slacks


def _refuted(sets: Sequence[DecisionPoint]) -> Judgement:
    faulty = tuple(dict.fromkeys(h.infoset for h in sets))
    moves = f"the move{'s' * (len(faulty) > 1)} at {sets_text(faulty)}"
    reason = f"No small trembles of the others, on every action, leave {moves} best."
    return Judgement(False, reason, faulty)


def _from_trembles(profile: Profile) -> Judgement:
    """A quasi-perfect profile is sequential, and the trembles that show this may prove more."""
    judged = find_beliefs(profile)
    if judged.equilibrium is None:
        return judged
    for seat, behavior in enumerate(behaviors_of(profile)):
        for h, slack in _slacks(profile.game.sequence_form, seat, behavior):
            # Every weight of a perturbed plan is positive.
            if max(slack.values()) < 0:
                return _refuted([h])
    assert judged.equilibrium.assessment is not None
    trembles = judged.equilibrium.assessment.trembles or {}
    if any(t.order > _MAX_ORDER for own in trembles.values() for t in own.values()):
        return Judgement(None, "The profile is sequential, but its trembles' orders are too high.")
    plans, one = [], fmpq(1)
    for sets, behavior in zip(
        profile.game.sequence_form.decision_points, behaviors_of(profile), strict=True
    ):
        plan: list[Polynomial] = [{0: one}] * len(behavior)
        for h in sets:
            mistakes = {a: {t.order: to_flint(t.weight)} for a, t in trembles[h.infoset].items()}
            rest = combination([(one, {0: one}), *((-one, term) for term in mistakes.values())])
            for s, action in zip(h.sequences, h.actions, strict=True):
                odds = mistakes.get(action) or combination([(behavior[s], rest)])
                plan[s] = product(plan[h.parent], odds)
        plans.append([[x.get(n, fmpq(0)) for n in range(max(x) + 1)] for x in plan])
    return _checked(profile, plans)
