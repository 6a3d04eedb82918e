"""Ethier and Lee, "On the three-person game baccara banque" (2015)."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from games.baccara_banque import banque
from games.papers.claims import (
    Claim,
    compared,
    exactly,
    finished,
    identical,
    is_root,
    proved,
    rounded,
    same,
    unless_slip,
)

TABLE_1 = """
    3 3 3 4 4 4 4  3 3 3 5  3
    3 3 4 4 4 4 4  4 3 3 5  3
    3 4 4 4 4 4 5  4 3 3 5  4
    4 4 4 4 4 5 5  4 4 3 5  4
    4 4 4 4 5 5 5  5 4 4 5  5
    4 4 4 5 5 5 5  5 5 4 5  5
    4 4 5 5 5 5 6  6 5 4 5+ 6
    3 4 4 4 5 5 6  6 3 3 6  6
    3 3 3 4 4 5 5  3 2 3 5  2
    3 3 3 3 4 4 4  3 3 3 5  3
    5 5 5 5 5 5 5+ 6 5 5 5  5
    3 3 4 4 5 5 6  6 2 3 5
"""
TEAM = (1, 2)
SCALE = 13**9
# The tolerance for a breakpoint's printed decimal.
PRINTED_UNIT = 1e-6
# Where several Nash equilibria coexist, so that a certified sweep may follow another branch.
BRANCHING = ((0.084, 0.099), (0.1059, 0.1117))


def breakpoints(kind: str) -> list[tuple[float, list[int] | None]]:
    """An appendix's breakpoints with their polynomials: "correlated", "independent" or "nash"."""
    data = json.loads(Path(__file__).with_name("banque_breakpoints.json").read_text("utf-8"))
    return [(theta, polynomial) for theta, polynomial in data[kind]]


def claims(solvers: Any, full: bool) -> Iterator[Claim]:
    game = banque()
    yield same("§3 sets open at θ = 1/2", 68, len(solvers.reduce(game).open_infosets("Banker")))
    yield from _correlated(solvers, game)

    independent = finished(solvers.solve_team(game, TEAM, coordination="independent"))
    p = "(-319 + sqrt(245569))/224"
    yield exactly("§4 p₁, p₂", f"{p}, {p}", *_draws_on_five(independent.profile))
    lower = "5*(-1933207795 + 260493*sqrt(245569))/(98*13**9)"
    yield exactly("§4 lower value", lower, independent.lower)

    nash = finished(solvers.solve_all(game))
    yield exactly("§5 Banker's Nash payoff", "11138203216/(11**2*13**9)", nash.payoffs[2])
    yield exactly("§5 p₁, p₂", "9/11, 9/11", *_draws_on_five(nash.profile))
    sets = ("(10,10,6)", "(10,11,6)", "(11,10,6)")
    ends = sorted([e.profile["Banker", s]["draw"] for s in sets] for e in nash.equilibria)
    segment = "0, 6715965/10469888, 6715965/10469888, 2238655/3807232, 0, 0"
    yield exactly("§5 the ends of Banker's segment", segment, *(p for end in ends for p in end))
    yield from _sweeps(solvers, full)


def _draws_on_five(profile: Any) -> list[Any]:
    return [profile[player, "5"]["draw"] for player in TEAM]


def _correlated(solvers: Any, game: Any) -> Iterator[Claim]:
    solution = finished(solvers.solve_team(game, TEAM))
    yield exactly("§3 correlated value", "-16655514960/(181*13**9)", solution.value)
    lottery = {
        "".join(action[0] for ((_, action),) in plan.moves): plan.probability
        for plan in solution.strategy.lottery
    }
    weights = (lottery.get(plan, 0) for plan in ("ss", "sd", "ds", "dd"))
    yield exactly("§3 SS, SD, DS, DD", "0, 110/543, 110/543, 323/543", *weights)
    draws = (solution.profile["Banker", s]["draw"] for s in ("(6,10,6)", "(10,6,6)"))
    yield exactly("§3 Banker's mixing", "5121/5792, 5121/5792", *draws)
    cells = [cell for row in game.tables(solution.profile)[-1].rows for cell in row[1:] if cell]
    equal = sum(ours == theirs for ours, theirs in zip(cells, TABLE_1.split(), strict=True))
    yield compared("Table 1", "143 cells", f"{equal} the same", equal == 143)


def _sweeps(solvers: Any, full: bool) -> Iterator[Claim]:
    import sympy

    game, theta = banque.symbolic("theta"), sympy.Symbol("theta")
    correlated = finished(solvers.sweep(game, "theta", 0 if full else "0.496", "1/2", team=TEAM))
    spread = theta * (1 - theta)
    value = -80 * (2421541645 - 515181045616 * spread) / (SCALE * (901 - 443072 * spread))
    yield identical("(20) the value near 1/2", value, correlated.pieces[-1].branches[0].value)
    yield rounded("§3 the last breakpoint", "0.496088", correlated.pieces[-1].low)
    yield proved(solvers, "§3 the correlated sweep", correlated)
    if not full:
        return
    yield _appendix("Appendix A, correlated", "correlated", correlated)
    independent = solvers.sweep(game, "theta", 0, "1/2", team=TEAM, coordination="independent")
    yield _appendix("Appendix B, independent", "independent", finished(independent))
    yield proved(solvers, "Appendix B, the guarantee", independent)
    nash = finished(solvers.sweep(game, "theta", 0, "1/2"))
    yield proved(solvers, "Appendix C, the sweep", nash)
    claim = _appendix("Appendix C, Nash", "nash", nash)
    outside = _appendix("Appendix C, off the branching ranges", "nash", nash, BRANCHING)
    note = (
        "They differ only in (0.084, 0.099) and (0.1059, 0.1117), where equilibria coexist. "
        "The paper's interval 41 is an equilibrium only from θ ≈ 0.10925 on."
    )
    yield from (unless_slip(claim, outside, note), outside)


def _appendix(
    subject: str, kind: str, sweep: Any, excepted: Sequence[tuple[float, float]] = ()
) -> Claim:
    def counts(theta: float) -> bool:
        return not any(low < theta < high for low, high in excepted)

    published = [point for point in breakpoints(kind) if counts(point[0])]
    found = {end: float(end) for end in sweep.breakpoints if counts(float(end))}
    matched = sum(
        any(
            abs(near - theta) < PRINTED_UNIT and (polynomial is None or is_root(end, polynomial))
            for end, near in found.items()
        )
        for theta, polynomial in published
    )
    agrees = matched == len(published) == len(found)
    computed = f"{len(found)}, of which {matched} the paper's"
    return compared(subject, f"{len(published)} breakpoints", computed, agrees)
