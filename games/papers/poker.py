"""Nash and Shapley, "A simple three-person poker game" (1950)."""

from collections.abc import Iterator
from typing import Any

from games.nash_shapley_poker import three_person_poker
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

# Each regime's upper end: as printed, its polynomial from the constant term up, and the root.
THRESHOLDS = {
    "A₁": ("0.7058", (-3, -10, 3, 18, 9), "0.70584091"),
    "A₂": ("1.0376", (-28, -150, -144, 135, 162), "1.03772779"),
    "A₃": ("1.1262", (4, -3, -14, 12), "1.12570502"),
}


def claims(solvers: Any, full: bool) -> Iterator[Claim]:
    game = three_person_poker()
    overview = solvers.info(game)
    yield same("§3 plays", 104, overview.plays)
    yield same("§4 pure strategies", (81, 100, 256), overview.pure_strategies)
    yield from _discriminants(solvers)

    solution = finished(solvers.solve(game))
    *mixing, zeta = (solution.profile[name] for name in "αεξζ")
    yield rounded("§9 α, ε, ξ at a = b", ".3084, .8257, .6354", *mixing)
    correct = "(397 - 21*sqrt(321))/472"
    note = f"The paper's own system (II) gives {correct}."
    yield unless_slip(rounded("§9 ζ at a = b", ".0441", zeta), exactly("", correct, zeta), note)
    yield rounded("§9 value at a = b", "-.0735, -.0479, .1214", *solution.payoffs)
    every = finished(solvers.solve_all(game))
    yield same("§9 equilibria at a = b", 1, len(every.equilibria) + len(every.families))
    yield from _regimes(solvers)
    if full:
        yield from _uniqueness(solvers)

    coalitions = solvers.coalitions(game)
    values = (coalitions[n].value for n in (1, 2, 3))
    yield exactly("§11 v({1}), v({2}), v({3})", "-1/12, -5/88, 1/64", *values)
    needing = [c.members for c in coalitions if c.needs_correlation]
    yield same("§11 coalitions that need correlation", [("Player 1", "Player 3")], needing)
    placements = coalitions.stable_sets.equilibria if coalitions.stable_sets else ()
    against = [s.against or s.kind for p in placements for s in p.solutions]
    yield same("§11 the value's solutions discriminate against", ["Player 1", "Player 2"], against)


def _discriminants(solvers: Any) -> Iterator[Claim]:
    import sympy

    game = three_person_poker.symbolic("a", "b")
    a, b, al, de, ep, ze, mu, xi, up = sympy.symbols("a b α δ ε ζ μ ξ υ")
    fixed = dict.fromkeys("γηιλορτφψν", 1) | {"β": 0}
    first = {"δ": -4 * al * b, "θ": -2 * al * (1 + de) * b, "κ": -2 * al * (1 - de) * b}
    # From here on, names with an n are the paper's barred letters: 1 minus the coefficient.
    aln, epn, zen, xin = 1 - al, 1 - ep, 1 - ze, 1 - xi
    second = {
        "π": 2 * (ze * mu * a - ze * b - ep * mu * b - ep * b),
        "χ": 2 * zen * (xi * up * a - up * b - aln * xi * b - aln * b),
    }
    third = {
        "α": (a + b) * xin * epn + (4 * a + 2 * b) * xin * zen - b * epn + b * zen - 3 * b,
        "ε": (a + b) * xin * aln + (4 * a + 2 * b) * xin - b * aln - 2 * b,
        "ζ": -2 * a * xin * aln - 2 * a * xin - 4 * b * aln + 6 * a - 2 * b,
        "ξ": -2 * (a + b) * (aln * epn + aln * zen + epn) + 4 * a * zen,
    }
    stages = ("§8", "", first), ("§8", "δθκ", second), ("§9", "πχυωμσ", third)
    for section, zeros, printed in stages:
        fixed |= dict.fromkeys(zeros, 0)
        found = solvers.discriminants(game, given=fixed, scale=16)
        for name, formula in printed.items():
            yield identical(f"{section} Δ{name}", formula, found[name])


def _uniqueness(solvers: Any) -> Iterator[Claim]:
    game = three_person_poker.symbolic("a")
    sweep = finished(solvers.sweep(game, "a", 0, 1, all_equilibria=True))
    yield proved(solvers, "§9 the sweep of all equilibria", sweep)
    counts = {len(piece.branches) + len(piece.families) for piece in sweep.pieces}
    yield same("§9 equilibria at each a ≤ b", {1}, counts)


def _regimes(solvers: Any) -> Iterator[Claim]:
    import sympy

    sweep = finished(solvers.sweep(three_person_poker.symbolic("a"), "a", 0, "1.126"))
    yield proved(solvers, "§9, §10 the sweep", sweep)
    yield same("§9, §10 regimes up to A₃", 3, sum(piece.low < 1.1257 for piece in sweep.pieces))
    for name, end in zip(THRESHOLDS, sweep.breakpoints, strict=False):
        printed, polynomial, root = THRESHOLDS[name]
        minimal = getattr(end, "minimal_polynomial", end)
        yield compared(f"{name} is a root of", polynomial, minimal, is_root(end, polynomial))
        note = "The printed decimal is not the root of the paper's own polynomial."
        yield unless_slip(rounded(name, printed, end), rounded(name, root, end), note)
    a, branch = sympy.Symbol("a"), sweep.pieces[0].branches[0]
    yield identical("§9 value to Player 3 below A₁", a**2 / (4 * (a + 1)), branch.payoffs[2])
    # SymPy cannot merge square roots without knowing signs, so S is compared through its square.
    s = 2 - branch["α"]
    yield identical("§9 (2 - α)² = S² below A₁", (3 * a + 1) / (a + 1), s * s)
    yield identical("§9 (1 - ξ) S below A₁", 1 / (a + 1), (1 - branch["ξ"]) * s)
