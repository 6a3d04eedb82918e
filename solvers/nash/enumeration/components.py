"""From the polytopes that supports give to extreme points and components.

Polytopes are convex, so the connected components of their union are those of the graph that joins
two polytopes when they meet. Whether they do is an exact feasibility problem. Regions join the
graph too. Where Z3 cannot tell whether two sets meet, or whether a region is connected, they count
as if they did: so different components never touch, but the layout is not `proved`.
"""

from collections.abc import Iterable, Set
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from efg.model.sequence_form import Plans
from efg.numbers.rationals import Scalar
from efg.progress import tick
from solvers.algebra.real_systems import RealSystem, UndecidedError, Value
from solvers.linear.polyhedra import polyhedron
from solvers.nash.enumeration.regions import Region

METHOD = "enumeration"
MAX_EQUILIBRIA = 10_000
# Z3 is asked of so many pairs of sets whether they meet.
_MAX_PAIRS = 100


@dataclass
class SolutionSet:
    """Polytopes of equilibria, by their vertices; regions; and whether more may be left."""

    polytopes: list[list[Plans]] = field(default_factory=list)
    # Equilibria in the middle of a polytope that pay differently from its vertices.
    inner: list[tuple[Plans, list[Plans]]] = field(default_factory=list)
    undescribed: bool = False
    # Regions that may be empty, and those with members.
    unsettled: list[Region] = field(default_factory=list)
    regions: list[Region] = field(default_factory=list)
    # Some of the polytopes again, as regions.
    described: list[Region] = field(default_factory=list)

    def add(self, other: "SolutionSet") -> None:
        self.polytopes += other.polytopes
        self.inner += other.inner
        self.regions += other.regions
        self.described += other.described
        self.undescribed |= other.undescribed

    def settle(self) -> None:
        """Keep the regions that have equilibria. It may raise UndecidedError."""
        while self.unsettled:
            region = self.unsettled.pop(0)
            key = region.cell, region.implied, region.values
            if all((r.cell, r.implied, r.values) != key for r in self.regions) and region.settle():
                self.regions.append(region)


class Layout(NamedTuple):
    """The points to list, their components, and the maximal polytopes by position."""

    points: list[Plans]
    components: list[int]
    subsets: tuple[tuple[int, ...], ...]
    proved: bool


def components_of_polytopes(found: SolutionSet, *, thorough: bool = True) -> Layout:
    """Unless `thorough`, sets count as touching only where they share a listed point."""
    order, _, maximal = components_of_subsets(map(set, found.polytopes))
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
    links += [set(region.members) for region in found.regions]
    proved = thorough and all(region.connected for region in found.regions)
    if thorough and found.regions:
        proved &= _link_regions(found.regions, hulls, links)
    order, components, _ = components_of_subsets(links)
    subsets = sorted(tuple(sorted(map(order.index, hull.points))) for hull in hulls)
    return Layout(order, components, tuple(subsets), proved)


def _link_regions(regions: list[Region], hulls: list["Hull"], links: list[set[Plans]]) -> bool:
    """Add a link for each region and set that may meet. False if some are not known to."""
    component = dict(zip(*components_of_subsets(links)[:2], strict=True))
    parts: list[Hull | Region] = [*hulls, *regions]
    firsts = [part.points[0] if isinstance(part, Hull) else part.members[0] for part in parts]
    labels, bounds = [component[p] for p in firsts], [*map(_bounds, parts)]
    asked, proved = 0, True
    for k, region in enumerate(regions, len(hulls)):
        for j in range(k):
            tick("sorting the equilibria into components")
            sides = zip(bounds[j], bounds[k], strict=True)
            if labels[j] == labels[k] or any(b < c or d < a for (a, b), (c, d) in sides):
                continue
            meets = _meets(region, parts[j]) if (asked := asked + 1) <= _MAX_PAIRS else None
            if meets is not False:
                links.append({firsts[j], firsts[k]})
                labels = [labels[k] if label == labels[j] else label for label in labels]
                proved &= meets is not None
    return proved


def _meets(region: Region, other: "Hull | Region") -> bool | None:
    """Whether two sets share a point; None if that is not decided."""
    system = RealSystem()

    def weights(part: Hull | Region) -> list[Value]:
        if isinstance(part, Hull):
            shares = system.distribution(len(part.points))
            return [system.dot(shares, column) for column in part.columns]
        point = part.unknown_point(system)
        return [system.polynomial(terms, point) for plan in part.plans for terms in plan]

    try:
        same = [*map(system.equal, weights(region), weights(other))]
        return system.solve(same, quick=True) is not None
    except UndecidedError:
        return None


def _bounds(part: "Hull | Region") -> list[tuple[Scalar, Scalar]]:
    if isinstance(part, Hull):
        return part.bounds
    weights = (terms for plan in part.plans for terms in plan)
    return [(0, 1) if any(terms) else (terms.get((), 0),) * 2 for terms in weights]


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
