"""Backward induction over subgames, for any number of players.

A subgame is *truncated* when its smaller subgames have been replaced by their payoffs. Claim: a
profile that is an equilibrium of every truncated subgame is subgame perfect (Selten, 1975).
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from efg.model.game import Game, with_payoffs
from efg.model.nodes import Chance, Decision, Leaf, Node
from efg.model.profiles import Profile
from efg.model.traversal import distinct_nodes, fold
from efg.numbers.algebraic import Algebraic
from efg.numbers.rationals import Scalar, from_flint, to_flint
from efg.numbers.text import Number
from efg.progress import overtime, tick
from solvers.refinements.irrational_stages import Solver, in_floats, solve_irrational
from solvers.results.solution import Solution
from solvers.verify.nash import certify
from solvers.verify.subgames import NO_SUBGAME, subgame_roots

# The probabilities at each (player, set).
_Distributions = dict[tuple[str, str], Sequence[Number]]

BACKWARD_INDUCTION = "backward induction"


def solve_by_subgames(game: Game, solve: Solver) -> Solution:
    """One subgame-perfect equilibrium. `solve` gets each truncated subgame, with its movers."""
    game.require_values()
    roots = subgame_roots(game)
    if roots <= {game.root}:
        solution = solve(game)
        return replace(solution, notes=(*solution.notes, NO_SUBGAME))
    profile, stopped = play_subgames(game, roots, solve)
    with overtime():
        equilibrium = certify(profile)
    claim = "proved to be an equilibrium of" if equilibrium.exact else "an approximation in"
    note = f"Subgame perfection: the profile is {claim} each of the {len(roots):,} subgames."
    return Solution(game, BACKWARD_INDUCTION, (equilibrium,), stopped=stopped, notes=(note,))


def play_subgames(game: Game, roots: set[Node], solve: Solver) -> tuple[Profile, str | None]:
    """The profile made of the truncated subgames' solutions, and why one fell short, if any did."""
    induction = _Induction(game.players, roots, solve)
    fold(game.root, induction.reduce)
    rows = [[induction.moves[p, s.label] for s in game.infosets(p)] for p in game.players]
    return Profile.from_distributions(game, rows), induction.stopped


class _Induction:
    def __init__(self, players: Sequence[str], roots: set[Node], solve: Solver) -> None:
        self.players, self.roots, self.solve = players, roots, solve
        self.moves: _Distributions = {}
        self.stopped: str | None = None

    def reduce(self, node: Node, children: list[Node]) -> Node:
        """The subtree with its subgames solved, and replaced by leaves."""
        if isinstance(node, Leaf):
            return node
        truncated = replace(node, children=tuple(children))
        if node.decisions and node not in self.roots:
            return truncated
        tick(f"solving subgames ({len(self.moves):,} sets done)")
        if isinstance(truncated, Decision) and truncated.decisions == 1:
            seat = self.players.index(truncated.player)
            gains = [fold(child, self._expectation)[seat] for child in children]
            best = gains.index(max(gains))
            self.moves[truncated.player, truncated.infoset] = [
                Fraction(n == best) for n in range(len(gains))
            ]
        elif truncated.decisions:
            self._solve_truncated(truncated)
        return Leaf(tuple(map(from_flint, fold(truncated, self._expectation))))

    def _solve_truncated(self, truncated: Node) -> None:
        nodes = list(distinct_nodes(truncated))
        moving = {node.player for node in nodes if isinstance(node, Decision)}
        movers = [player for player in self.players if player in moving]
        seats = [self.players.index(player) for player in movers]
        truncated = with_payoffs(truncated, lambda payoffs: [payoffs[seat] for seat in seats])
        # Unlike those of a game, the leaves that stand for subgames can be irrational.
        payoffs: list[object] = [
            node.payoffs[seat] for node in nodes if isinstance(node, Leaf) for seat in seats
        ]
        if irrational := list(dict.fromkeys(p for p in payoffs if isinstance(p, Algebraic))):
            profile, stopped = solve_irrational(movers, truncated, irrational, self.solve)
        else:
            solution = self.solve(Game(movers, truncated))
            profile, stopped = solution.profile, solution.stopped
            if not solution.exact:
                profile = in_floats(profile)
        self.stopped = self.stopped or stopped
        for infoset in profile.game.infosets():
            self.moves[infoset.player, infoset.label] = [*profile[infoset].values()]

    def _expectation(self, node: Node, subtrees: list[list[Scalar]]) -> list[Scalar]:
        if isinstance(node, Leaf):
            return [to_flint(payoff) for payoff in node.payoffs]
        odds = (
            node.probabilities
            if isinstance(node, Chance)
            else self.moves[node.player, node.infoset]
        )
        totals: list[Scalar] = [fmpq(0)] * len(self.players)
        for probability, payoffs in zip(odds, subtrees, strict=True):
            weight = to_flint(Fraction(probability) if type(probability) is float else probability)
            if weight:
                totals = [total + weight * p for total, p in zip(totals, payoffs, strict=True)]
        return totals
