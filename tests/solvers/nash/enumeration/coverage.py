"""Whether a profile is in a list of all equilibria. Families are read from their text alone."""

import random
from fractions import Fraction
from functools import cache
from itertools import product

import sympy

import efg
import solvers
from efg.model.profiles import behaviors_of
from solvers.nash.enumeration.components import Hull

_GRID = [Fraction(k, 4) for k in range(5)]


def plans(profile):
    form = profile.game.sequence_form
    return tuple(tuple(form.plan(*own)) for own in enumerate(behaviors_of(profile)))


@cache
def _read(text):
    return sympy.sympify(f"Eq({text.replace('==', ',')})" if "==" in text else text)


def _value(text, values):
    expression = _read(text)
    return expression.xreplace({s: sympy.sympify(values[s.name]) for s in expression.free_symbols})


def member(game, family, values):
    """The family's profile at these values of the coefficients; None if they break a condition."""
    if not all(_value(text, values) for text in (*family.equations, *family.inequalities)):
        return None
    rows = [
        [[efg.number(str(_value(p, values))) for p in family.strategy[s]] for s in game.infosets(n)]
        for n in game.players
    ]
    return efg.Profile.from_distributions(game, rows)


def components_holding(solution, profile, **parameters):
    point, found = plans(profile), set()
    for subset in solution.subsets:
        if Hull([plans(solution.equilibria[k].profile) for k in subset]).holds(Hull([point])):
            found.add(solution.equilibria[subset[0]].component)
    for family in solution.families:
        values = {name: profile[infoset][action] for name, infoset, action in family.free}
        own = member(profile.game, family, values | parameters)
        if own is not None and plans(own) == point:
            found.add(family.component)
    return found


def _rows(infoset):
    rows = product(_GRID[::2], repeat=len(infoset.actions))
    return [row for row in rows if sum(row) == 1]


def assert_lists_the_grid(game, solution, tries=60, **parameters):
    """Points of the families are equilibria that pay as stated, and each equilibrium found among
    simple profiles, or beside a listed one, is in just one component. Returns their number."""
    rng, count = random.Random(0), 0
    for family in solution.families:
        for _ in range(tries // 6):
            values = {name: rng.choice(_GRID) for name, _, _ in family.free} | parameters
            if (profile := member(game, family, values)) is not None:
                certificate = solvers.check(game, profile)
                paid = tuple(efg.number(str(_value(p, values))) for p in family.payoffs)
                assert certificate.is_equilibrium and certificate.payoffs == paid
    for _ in range(tries):
        start, share = rng.choice(solution.equilibria).profile, rng.choice([0.3, 0.6, 1])
        rows = [
            [rng.choice(_rows(s)) if rng.random() < share else [*start[s].values()] for s in sets]
            for sets in map(game.infosets, game.players)
        ]
        profile = efg.Profile.from_distributions(game, rows)
        if solvers.check(game, profile).is_equilibrium:
            holders, count = components_holding(solution, profile, **parameters), count + 1
            assert holders and (len(holders) == 1 or parameters)
    return count
