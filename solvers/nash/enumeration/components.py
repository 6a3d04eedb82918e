"""From the polytopes that supports give to extreme points and components.

Polytopes are convex, so the connected components of their union are those of the graph that joins
two polytopes when they meet. Whether they do is an exact feasibility problem.
"""

from collections.abc import Iterable, Set
from dataclasses import dataclass, field
from itertools import combinations

from efg.model.sequence_form import Plans
from efg.progress import tick
from solvers.linear.polyhedra import polyhedron

METHOD = "enumeration"
MAX_EQUILIBRIA = 10_000


@dataclass
class SolutionSet:
    """Polytopes of equilibria, by their vertices; and whether something else may be left."""

    polytopes: list[list[Plans]] = field(default_factory=list)
    # Equilibria in the middle of a polytope that pay differently from its vertices.
    inner: list[tuple[Plans, list[Plans]]] = field(default_factory=list)
    undescribed: bool = False
    # Equilibria from the part that is not described.
    samples: list[Plans] = field(default_factory=list)

    def add(self, other: "SolutionSet") -> None:
        self.polytopes += other.polytopes
        self.inner += other.inner
        self.samples += other.samples
        self.undescribed |= other.undescribed


def components_of_polytopes(
    found: SolutionSet, *, thorough: bool = True
) -> tuple[list[Plans], list[int], tuple[tuple[int, ...], ...]]:
    """The points to list, their components, and the maximal polytopes by position.

    Unless `thorough`, polytopes count as touching only where they share a vertex.
    """
    order, _, maximal = components_of_subsets(
        [*map(set, found.polytopes), *({p} for p in found.samples)]
    )
    hulls = [Hull([order[k] for k in subset]) for subset in maximal]
    links = []
    if thorough:
        for hull in list(hulls):
            tick("sorting the equilibria into components")
            if any(other is not hull and other.holds(hull) for other in hulls):
                hulls.remove(hull)
        for first, second in combinations(hulls, 2):
            tick("sorting the equilibria into components")
            if set(first.points).isdisjoint(second.points) and first.meets(second):
                links.append({first.points[0], second.points[0]})
    links += [set(hull.points) for hull in hulls]
    listed = set().union(*links)
    links += [{p, v} for p, vertices in found.inner for v in vertices if v in listed]
    order, components, _ = components_of_subsets(links)
    subsets = sorted(tuple(sorted(map(order.index, hull.points))) for hull in hulls)
    return order, components, tuple(subsets)


class Hull:
    """The convex hull of some profiles of plans."""

    def __init__(self, points: list[Plans]) -> None:
        self.points = points
        self.columns = [*map(list, zip(*(sum(p, ()) for p in points), strict=True))]
        self.bounds = [(min(column), max(column)) for column in self.columns]

    def meets(self, other: "Hull") -> bool:
        if any(b < c or d < a for (a, b), (c, d) in zip(self.bounds, other.bounds, strict=True)):
            return False
        pairs = zip(self.columns, other.columns, strict=True)
        equations = [(dict(enumerate([*mine, *(-x for x in theirs)])), 0) for mine, theirs in pairs]
        # The empty sequence's weight is 1 in both, so the other's shares add up to 1 as well.
        equations.append((dict.fromkeys(range(len(self.points)), 1), 1))
        return polyhedron(len(self.points) + len(other.points), equations=equations) is not None

    def holds(self, other: "Hull") -> bool:
        return all(p in self.points or self.meets(Hull([p])) for p in other.points)


def maximal_subsets(subsets: Iterable[Set[Plans]]) -> list[frozenset[Plans]]:
    maximal: list[frozenset[Plans]] = []
    for subset in sorted(filter(None, subsets), key=len, reverse=True):
        if not any(subset <= other for other in maximal):
            maximal.append(frozenset(subset))
    return maximal


def components_of_subsets(
    subsets: Iterable[Set[Plans]],
) -> tuple[list[Plans], list[int], tuple[tuple[int, ...], ...]]:
    """The extreme points in a fixed order, their components, and the maximal subsets by position.

    Two Nash subsets that meet share an extreme point.
    """
    maximal = maximal_subsets(subsets)
    groups: list[frozenset[Plans]] = []
    for subset in maximal:
        apart = [group for group in groups if group.isdisjoint(subset)]
        groups = [*apart, subset.union(*(g for g in groups if not g.isdisjoint(subset)))]
    ordered = sorted((sorted(group, reverse=True) for group in groups), reverse=True)
    places = {plans: n for n, plans in enumerate(plans for group in ordered for plans in group)}
    components = [number for number, group in enumerate(ordered) for _ in group]
    positions = sorted(tuple(sorted(places[plans] for plans in subset)) for subset in maximal)
    return list(places), components, tuple(positions)
