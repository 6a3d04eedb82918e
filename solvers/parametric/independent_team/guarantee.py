"""What two members guarantee with probabilities p and q, as a function of them and a parameter t.

The opponents' decisions fall into groups that do not bear on each other, so the guarantee is a sum
of minima of polynomials, each affine in p and in q.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod

from efg.errors import UnsupportedError
from efg.model.sequence_form import DecisionPoint
from efg.model.strategies import count_pure, pure_plans
from solvers.algebra.polynomials import Polynomial, curve_ring
from solvers.teams.team_game import JointPurePlan, Key, TeamGame, plays

RING = curve_ring(1, 2)
# The team's payoff, the two probabilities and the parameter; then their positions.
V, Q, P, T = RING.gens()
AT_V, AT_Q, AT_P, AT_T = range(4)

_MAX_REPLIES = 256


@dataclass(frozen=True, eq=False)
class Reply:
    """A joint plan of the opponents within one group, and its part of the team's payoff."""

    plan: JointPurePlan
    payoff: Polynomial


def reply_groups(team_game: TeamGame) -> list[list[Reply]]:
    """For a polynomial form; the team's payoff is the sum over groups of the least reply's."""
    import networkx

    form, seats = team_game.form, team_game.sides[1]
    # The first set on the way to each sequence, as a position among the opponents and a sequence.
    tops: list[dict[int, tuple[int, int]]] = [{} for _ in seats]
    for k, seat in enumerate(seats):
        for h in form.decision_points[seat]:
            top = tops[k].get(h.parent, (k, h.sequences.start))
            tops[k] |= dict.fromkeys(h.sequences, top)
    payoffs = {key: _bilinear(terms) for key, terms in team_game.payoffs[1].items()}
    links = {key: [first[s] for first, s in zip(tops, key, strict=True) if s] for key in payoffs}
    graph = networkx.Graph()
    for linked in links.values():
        networkx.add_path(graph, linked)
    idle = (0,) * len(seats)
    groups = [[Reply((frozenset([0]),) * len(seats), payoffs.get(idle, RING.constant(0)))]]
    for group in sorted(networkx.connected_components(graph), key=min):
        keys = [key for key, linked in links.items() if linked and linked[0] in group]
        sets = [
            tuple(c for c in form.decision_points[seat] if first[c.sequences.start] in group)
            for seat, first in zip(seats, tops, strict=True)
        ]
        replies: dict[str, Reply] = {}
        for plan in _joint_plans(team_game, sets):
            payoff = sum((payoffs[key] for key in keys if plays(plan, key)), RING.constant(0))
            replies.setdefault(str(payoff), Reply(plan, payoff))
        groups.append(list(replies.values()))
    return groups


def _joint_plans(
    team_game: TeamGame, sets: Sequence[tuple[DecisionPoint, ...]]
) -> list[JointPurePlan]:
    part, members = replace(team_game.form, decision_points=tuple(sets)), range(len(sets))
    if prod(count_pure(part, k) for k in members) > _MAX_REPLIES:
        raise UnsupportedError(
            f"An independent team can be swept only if the others have at most {_MAX_REPLIES} "
            "plans among decisions that bear on each other. Use efg solve at single values."
        )
    return list(product(*([*map(frozenset, pure_plans(part, k))] for k in members)))


def _bilinear(terms: dict[Key, Polynomial]) -> Polynomial:
    first, second = (1, 1 - P, P), (1, 1 - Q, Q)
    parts = (first[i] * second[j] * x.compose(P, T, ctx=RING) for (i, j), x in terms.items())
    return sum(parts, RING.constant(0))
