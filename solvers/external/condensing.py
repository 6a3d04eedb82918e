"""A smaller tree with the same payoffs for every profile, for solvers that walk every node."""

from flint import fmpq

from efg.formats.preorder import PreorderMove, build_tree
from efg.model.game import Game
from efg.model.nodes import Chance, Decision, Leaf, Node
from efg.model.traversal import fold
from efg.numbers.rationals import Scalar, from_flint, to_flint
from efg.progress import collector_paused, tick

# Nodes that have become one, each with its share of the probability.
_Blend = dict[Node, Scalar]


def condense(game: Game) -> Game:
    """Average the chance moves after the last decision, and join the branches of a chance move
    that lead to the same set. What chance rules out is dropped, with any sets that lie only there.

    This works on the tree alone, so that a mistake in the sequence form is not passed on.
    """
    averages: dict[Node, list[Scalar]] = {}
    preorder: list[Leaf | PreorderMove] = []
    stack: list[_Blend] = [{game.root: fmpq(1)}]
    with collector_paused():
        while stack:
            groups = _by_next_set(stack.pop())
            totals = [sum(group.values()) for group in groups]
            if len(groups) > 1:
                odds = tuple(from_flint(total / sum(totals)) for total in totals)
                preorder.append(
                    PreorderMove(None, "", tuple(str(n + 1) for n in range(len(odds))), odds)
                )
                stack += reversed(groups)
                continue
            first = next(iter(groups[0]))
            if isinstance(first, Decision):
                preorder.append(PreorderMove(first.player, first.infoset, first.actions, ()))
                stack += (_after(groups[0], n) for n in reversed(range(len(first.actions))))
            else:
                ends = [fold(node, _average, averages) for node in groups[0]]
                payoffs = _weighted(list(groups[0].values()), ends)
                preorder.append(Leaf(tuple(from_flint(p / totals[0]) for p in payoffs)))
            tick("condensing the tree")
        return Game(game.players, build_tree(preorder), title=game.title)


def _by_next_set(blend: _Blend) -> list[_Blend]:
    """Follow chance to the next decisions, and group those by set; the plays that end form one."""
    groups: dict[tuple[str, str] | None, _Blend] = {}
    waiting = list(reversed(blend.items()))
    while waiting:
        node, weight = waiting.pop()
        if isinstance(node, Chance) and node.decisions:
            branches = zip(node.children[::-1], node.probabilities[::-1], strict=True)
            waiting += ((child, weight * to_flint(p)) for child, p in branches if p)
        else:
            key = (node.player, node.infoset) if isinstance(node, Decision) else None
            group = groups.setdefault(key, {})
            group[node] = group.get(node, 0) + weight
    return list(groups.values())


def _after(blend: _Blend, branch: int) -> _Blend:
    children: _Blend = {}
    for node, weight in blend.items():
        children[node.children[branch]] = children.get(node.children[branch], 0) + weight
    return children


def _average(node: Node, children: list[list[Scalar]]) -> list[Scalar]:
    if isinstance(node, Leaf):
        return list(map(to_flint, node.payoffs))
    assert isinstance(node, Chance)
    return _weighted(list(map(to_flint, node.probabilities)), children)


def _weighted(weights: list[Scalar], rows: list[list[Scalar]]) -> list[Scalar]:
    columns = zip(*rows, strict=True)
    return [sum(w * value for w, value in zip(weights, column, strict=True)) for column in columns]
