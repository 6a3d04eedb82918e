"""Which components of the Nash equilibria hold a subgame-perfect or a sequential equilibrium.

A component is a union of polytopes of realization plans. A profile lies in one if its plans are a
mixture of the vertices; at a set that its player's plan avoids, it may play anything. Claim: the
component holds an equilibrium of a kind just if, for some polytope, that and the `conditions` of
the kind can be met together. A yes is such a profile, which the checker has certified, or else the
theorem that a sequential equilibrium exists, when no other component can hold it. A no refutes
every polytope, and needs the list of equilibria to be complete. A family that is no polytope counts
as one more, with its conditions in the place of the mixture.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial

from flint import fmpq

from efg.model.game import Game
from efg.model.profiles import behaviors_of, profile_of
from efg.model.reach import reached_sets
from efg.model.sequence_form import SequenceForm, Vector
from efg.numbers.rationals import Scalar
from efg.progress import budget, has_time_limit, tick, watch
from solvers.algebra.real_systems import Condition, RealSystem, UndecidedError, Value, is_constant
from solvers.refinements.conditions import Conditions, even_trembles
from solvers.refinements.signalling import as_signalling
from solvers.results.components import NO, UNDECIDED, YES, Component
from solvers.results.concepts import SEQUENTIAL, SUBGAME_PERFECT, concept_flag
from solvers.results.families import UNDECIDED_COMPONENTS, FamilySystem
from solvers.results.solution import Equilibrium, Solution
from solvers.verify.nash import certify
from solvers.verify.sequential import certify_sequential
from solvers.verify.subgames import Stage, stages_of, subgame_failures, subgame_roots

# A polytope or a family, which gives the behaviors of any profile in it.
_Part = Callable[[RealSystem], list[list[Value]]]

_INTUITIVE = "intuitive"
# So many of a component's extreme points are tried as they are.
_TRIED = 3
# The search gets half the time that the list took, but at least this, or less if it is incomplete.
_SECONDS, _SECONDS_IF_INCOMPLETE = 5, 1


def with_components(solution: Solution, elapsed: float) -> Solution:
    """The list of all equilibria, which took `elapsed` seconds, with each component's answers."""
    seconds = max(elapsed / 2, _SECONDS) if solution.complete else _SECONDS_IF_INCOMPLETE
    search = _Search(solution)
    with budget() as spent, watch(time_limit=seconds):
        if solution.stopped != "Interrupted.":
            search.decide(search.kinds)
    components = search.components()
    notes = list(solution.notes)
    if solution.complete and any(UNDECIDED in c.to_json().values() for c in components):
        longer = (
            f"Deciding the components gets {seconds:.0f} s; {concept_flag(SEQUENTIAL)} gets more."
        )
        notes.append(search.obstacle or longer)
    stopped = solution.stopped or (spent.stopped if spent.interrupted else None)
    return replace(solution, components=components, notes=tuple(notes), stopped=stopped)


def one_in_each_component(
    solution: Solution, concept: str, solve: Callable[[Game], Solution]
) -> Solution:
    """One equilibrium of this kind from each component that holds one. `solve` finds any one."""
    search = _Search(solution, witnesses=True)
    with budget() as spent:
        # With a single component, any such equilibrium lies in it.
        if search.is_whole and (one := solve(solution.game)).exact:
            search.record(one.equilibria[0], concept)
        if not search.witnesses or search.signalling:
            search.decide(search.kinds)
    found = tuple(e for c in search.members if (e := search.witnesses.get((c, concept))))
    stopped = solution.stopped or spent.stopped
    if not stopped and (left := [c for c in search.members if (c, concept) not in search.answers]):
        stopped = f"{len(left):,} component(s) are undecided. {search.obstacle}"
    if not stopped and solution.components_undecided:
        stopped = UNDECIDED_COMPONENTS
    note = f"One {concept} equilibrium is listed from each Nash component that holds any."
    return Solution(
        solution.game,
        solution.method,
        found,
        stopped=stopped,
        notes=() if stopped else (note,),
        concept=concept,
        components=search.components(),
    )


class _Search:
    """With `witnesses`, every yes comes with an equilibrium."""

    def __init__(self, solution: Solution, *, witnesses: bool = False) -> None:
        self.solution, self.game, self.needs_witnesses = solution, solution.game, witnesses
        self.members: dict[int, list[int]] = {}
        for position, equilibrium in enumerate(solution.equilibria):
            self.members.setdefault(equilibrium.component, []).append(position)
        self.signalling = as_signalling(self.game)
        self.kinds = [SEQUENTIAL, SUBGAME_PERFECT, *([_INTUITIVE] if self.signalling else [])]
        self.answers: dict[tuple[int, str], bool] = {}
        self.witnesses: dict[tuple[int, str], Equilibrium] = {}
        self.obstacle = ""
        self.is_whole = solution.complete and len(self.members) == 1

    def components(self) -> tuple[Component, ...]:
        def word(component: int, kind: str) -> str:
            answer = self.answers.get((component, kind))
            if answer is None and kind != _INTUITIVE and self._is_last(component):
                answer = True
            return (
                YES if answer else NO if answer is False and self.solution.complete else UNDECIDED
            )

        return tuple(
            Component(
                c,
                word(c, SUBGAME_PERFECT),
                word(c, SEQUENTIAL),
                word(c, _INTUITIVE) if self.signalling else None,
            )
            for c in self.members
        )

    def _is_last(self, component: int) -> bool:
        """Whether no other component holds the sequential equilibrium that the game must have."""
        others = (c for c in self.members if c != component)
        lacking = all(self.answers.get((c, SEQUENTIAL)) is False for c in others)
        return self.solution.complete and lacking

    def decide(self, kinds: Sequence[str]) -> None:
        if not self.solution.exact or (
            self.is_whole and not (self.signalling or self.needs_witnesses)
        ):
            return
        # All the cheap answers come first, in case the time runs out.
        for component in self.members:
            self._try_extreme_points(component)
        for kind in kinds:
            for component in self.members:
                if (component, kind) not in self.answers:
                    try:
                        self._search(component, kind)
                    except UndecidedError as error:
                        self.obstacle = str(error)

    @cached_property
    def _stages(self) -> list[Stage]:
        """Those of the proper subgames; every profile here is an equilibrium of the whole."""
        return stages_of(self.game)[1:] if len(subgame_roots(self.game)) > 1 else []

    def _try_extreme_points(self, component: int) -> None:
        for position in self.members[component][:_TRIED]:
            tick(f"refining component {component:,}")
            found = self.solution.equilibria[position]
            if not (self.signalling or self.needs_witnesses) and _reaches_all(found):
                # Bayes' rule then fixes all beliefs, and a Nash equilibrium is sequential.
                for kind in (SUBGAME_PERFECT, SEQUENTIAL):
                    self.answers[component, kind] = True
                return None
            if not self._stages:
                self.record(found, SUBGAME_PERFECT)
            trembles = even_trembles(behaviors_of(found.profile))
            if (found := certify_sequential(found.profile, trembles, component)).exact:
                return self.record(found, SEQUENTIAL)

    def record(self, found: Equilibrium, kind: str) -> None:
        """Note a certified equilibrium, for its kind and all others that it is of."""
        witnesses = {SUBGAME_PERFECT: replace(found, assessment=None, one_step_regrets=None)}
        if kind != SUBGAME_PERFECT:
            witnesses[SEQUENTIAL] = found
            if self.signalling and self.signalling.passes(found.profile):
                witnesses[_INTUITIVE] = found
        for name, witness in witnesses.items():
            self.answers[found.component, name] = True
            self.witnesses[found.component, name] = witness

    def _search(self, component: int, kind: str) -> None:
        if kind == _INTUITIVE and self.answers.get((component, SEQUENTIAL)) is False:
            self.answers[component, kind] = False
            return
        undecided = None
        form = self.game.sequence_form
        parts: list[_Part] = [partial(_behaviors_in, form, v) for v in self._polytopes(component)]
        for family in self.solution.families:
            if family.component == component and not family.polytope:
                assert family.system is not None
                parts.append(partial(_behaviors_of_family, form, len(family.free), family.system))
        for part in parts:
            try:
                if self._solve(component, kind, part):
                    return
            except UndecidedError as error:
                undecided = error
        if undecided:
            raise undecided
        for stronger in (SUBGAME_PERFECT, SEQUENTIAL, _INTUITIVE)[::-1]:
            self.answers[component, stronger] = False
            if stronger == kind:
                break

    def _polytopes(self, component: int) -> Iterator[list[list[Vector]]]:
        """Each polytope's vertices, as a plan for each player."""
        members, form = self.members[component], self.game.sequence_form
        subsets = [subset for subset in self.solution.subsets if subset[0] in members]
        covered = set().union(*subsets)
        for subset in [*subsets, *((n,) for n in members if n not in covered)]:
            profiles = (self.solution.equilibria[n].profile for n in subset)
            yield [[form.plan(*pair) for pair in enumerate(behaviors_of(p))] for p in profiles]

    def _solve(self, component: int, kind: str, part: _Part) -> bool:
        """Find and record an equilibrium of this kind in a part, or prove that it has none."""
        system = RealSystem()
        behaviors = part(system)
        conditions = Conditions(self.game, system, behaviors)
        wanted: list[Condition] = []
        if kind == SUBGAME_PERFECT:
            wanted += [c for stage in self._stages for c in conditions.nash_in(stage)]
        else:
            wanted += map(conditions.rational_at, conditions.groups)
        if kind == _INTUITIVE and self.signalling:
            wanted += self.signalling.criterion(conditions)
        if (
            model := system.solve(wanted, patient=self.needs_witnesses and has_time_limit())
        ) is None:
            return False
        played, trembles = conditions.solution(model)
        profile = profile_of(self.game, played)
        if kind == SUBGAME_PERFECT:
            found, proved = certify(profile, component), not any(subgame_failures(profile))
        else:
            found, proved = certify_sequential(profile, trembles, component), True
        if proved and found.exact:
            self.record(found, kind)
        if (component, kind) not in self.answers:
            raise UndecidedError("The checker did not accept the equilibrium that was found.")
        return True


def _behaviors_of_family(
    form: SequenceForm, size: int, family: FamilySystem, system: RealSystem
) -> list[list[Value]]:
    """Any profile with the plans of a point of the family."""
    point = [system.probability() for _ in range(size)]
    system.facts.append(system.meets(family.equations, family.inequalities, point))
    behaviors = []
    for sets, terms in zip(form.decision_points, family.plans, strict=True):
        plan = [system.polynomial(weight, point) for weight in terms]
        behavior: list[Value] = [fmpq(1)]
        for h in sets:
            if is_constant(reach := plan[h.parent]) and reach:
                behavior += [system.product(plan[s], 1 / reach) for s in h.sequences]
                continue
            behavior += system.distribution(len(h.sequences))
            system.facts += [
                system.equal(system.product(behavior[s], reach), plan[s]) for s in h.sequences
            ]
        behaviors.append(behavior)
    return behaviors


def _behaviors_in(
    form: SequenceForm, vertices: list[list[Vector]], system: RealSystem
) -> list[list[Value]]:
    """Any profile whose plans are a mixture of the vertices."""
    columns = [[vertex[seat] for vertex in vertices] for seat in range(len(form.players))]
    if len(columns) == 2:
        # A Nash subset of two players is a product, so each mixes on their own.
        columns = [[*map(list, dict.fromkeys(map(tuple, plans)))] for plans in columns]
        shares = [system.distribution(len(plans)) for plans in columns]
    else:
        shares = [system.distribution(len(vertices))] * len(columns)
    behaviors = []
    for sets, plans, mixture in zip(form.decision_points, columns, shares, strict=True):
        weights = list(zip(*plans, strict=True))
        behavior: list[Value] = [fmpq(1)]
        for h in sets:
            tick("describing a component")
            reach = weights[h.parent]
            if all(reach):
                behavior += [_ratio(system, mixture, weights[s], reach) for s in h.sequences]
                continue
            behavior += system.distribution(len(h.sequences))
            if any(reach):
                parent = system.dot(mixture, reach)
                system.facts += [
                    system.equal(
                        system.product(behavior[s], parent), system.dot(mixture, weights[s])
                    )
                    for s in h.sequences
                ]
        behaviors.append(behavior)
    return behaviors


def _ratio(
    system: RealSystem, mixture: list[Value], weights: Sequence[Scalar], reach: Sequence[Scalar]
) -> Value:
    """An action's probability at a set that every vertex's plan leads to."""
    ratios = [weight / whole for weight, whole in zip(weights, reach, strict=True)]
    if all(ratio == ratios[0] for ratio in ratios):
        return ratios[0]
    if all(whole == reach[0] for whole in reach):
        return system.dot(mixture, ratios)
    ratio = system.unknown()
    weight = system.product(ratio, system.dot(mixture, reach))
    system.facts.append(system.equal(weight, system.dot(mixture, weights)))
    return ratio


def _reaches_all(found: Equilibrium) -> bool:
    return len(reached_sets(found.profile)) == len(found.profile.game.infosets())
