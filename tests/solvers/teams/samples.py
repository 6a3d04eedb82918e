"""Small team games, and their values by brute force on the tree."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
from scipy.optimize import linprog

import efg
from solvers.teams import correlated


def by_pruning(monkeypatch):
    """Every DAG enters the program by a few edges, and has to grow."""
    monkeypatch.setattr(correlated, "_MANY_EDGES", 0)
    monkeypatch.setattr(correlated, "_STAGES", ((1, 2.0), (3, 0.5)))


def by_generation(monkeypatch):
    """No side gets a belief DAG, unless it has no choice to make."""
    monkeypatch.setattr(correlated, "_edges_worth_building", lambda *sizes: 0)


def simultaneous(sizes, payoffs):
    """Players P1, P2, ... each pick an action unseen; `payoffs` maps the picks to a tuple."""
    names = [f"P{n + 1}" for n in range(len(sizes))]

    def node(picks):
        if len(picks) == len(sizes):
            return efg.leaf(*payoffs(*picks))
        moves = {str(k): node((*picks, k)) for k in range(sizes[len(picks)])}
        return efg.decision(names[len(picks)], "pick", moves)

    return efg.Game(names, node(()))


def random_table(seed, sizes, spread=9):
    """A simultaneous game in which the first player earns a random sum from the last."""
    rng = random.Random(seed)
    cells = {picks: rng.randint(-spread, spread) for picks in product(*map(range, sizes))}
    return simultaneous(sizes, lambda *p: (cells[p], *[0] * (len(sizes) - 2), -cells[p]))


def guessing(unit=1, members=2):
    """The team earns a unit if its coins all match and the last player does not guess them."""

    def payoffs(*coins):
        won = unit * (len(set(coins[:-1])) == 1 and coins[-1] != coins[0])
        return (won, *[0] * (members - 1), -won)

    return simultaneous([2] * (members + 1), payoffs)


def pure_profiles(game, players):
    sets = [infoset for player in players for infoset in game.infosets(player)]
    keys = [(infoset.player, infoset.label) for infoset in sets]
    return [dict(zip(keys, picks, strict=True)) for picks in product(*(s.actions for s in sets))]


def total(game, team, moves, node=None):
    """The team's expected payoff; `moves` gives each set an action, or {action: probability}."""
    node = node or game.root
    if isinstance(node, efg.Leaf):
        return sum(node.payoffs[game.seat(member)] for member in team)
    if isinstance(node, efg.Chance):
        odds = dict(zip(node.actions, node.probabilities, strict=True))
    else:
        odds = moves[node.player, node.infoset]
        odds = odds if isinstance(odds, dict) else {odds: 1}
    branches = zip(node.actions, node.children, strict=True)
    return sum(odds[a] * total(game, team, moves, child) for a, child in branches if odds.get(a))


def outcomes(strategy):
    """A TeamStrategy as (probability, moves) pairs."""
    if strategy.lottery is None:
        sets = strategy.behavior.items()
        return [(1, {(name, label): odds for name, own in sets for label, odds in own.items()})]
    return [
        (
            joint.probability,
            {
                (n, s): a
                for n, own in zip(strategy.members, joint.moves, strict=True)
                for s, a in own
            },
        )
        for joint in strategy.lottery
    ]


def against_every_reply(game, team, strategy):
    others = [player for player in game.players if player not in strategy.members]
    return [
        sum(weight * total(game, team, moves | reply) for weight, moves in outcomes(strategy))
        for reply in pure_profiles(game, others)
    ]


def normal_form(game, team):
    others = [player for player in game.players if player not in team]
    replies = pure_profiles(game, others)
    rows = [[total(game, team, a | b) for b in replies] for a in pure_profiles(game, team)]
    return np.array(rows, dtype=float)


def matrix_value(matrix):
    height, width = matrix.shape
    return -linprog(
        [0] * height + [-1],
        A_ub=np.hstack([-matrix.T, np.ones((width, 1))]),
        b_ub=np.zeros(width),
        A_eq=[[1] * height + [0]],
        b_eq=[1],
        bounds=[(0, None)] * height + [(None, None)],
    ).fun


def best_on_a_grid(game, team, steps):
    """The most that independent members of a simultaneous game guarantee on a grid of mixtures."""
    joint = np.ones((1, 1))
    for member in team:
        (infoset,) = game.infosets(member)
        counts = product(range(steps + 1), repeat=len(infoset.actions) - 1)
        mixtures = [[*c, steps - sum(c)] for c in counts if sum(c) <= steps]
        joint = np.kron(joint, np.array(mixtures) / steps)
    return Fraction((joint @ normal_form(game, team)).min(axis=1).max())
