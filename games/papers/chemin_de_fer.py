"""Ethier and Lee, "A game-theoretic analysis of baccara chemin de fer, II" (2023)."""

from collections.abc import Iterator
from typing import Any

from games.baccara_chemin_de_fer import chemin_de_fer
from games.papers.claims import Claim, exactly, finished, identical, proved, rounded, same

# Tables 6 and 7: the commissions at which Banker's strategy changes, by the number of decks.
BREAKPOINTS = {
    "B2": {
        1: "0.0286666, 0.0353207",
        2: "0.0243989",
        4: "0.0203752",
        5: "0.0455422",
        6: "0.0620017",
        7: "0.0736066",
        8: "0.0203533, 0.0822287",
        9: "0.0740412, 0.0888871",
        10: "0.0492165, 0.0941842",
        11: "0.0889241, 0.0984987",
    },
    "B3": {
        1: "0.0655294",
        2: "0.0046904, 0.0281623",
        4: "0.0120709",
        5: "0.0392263",
        6: "0.0569147",
        7: "0.0693518",
        8: "0.0244435, 0.0785740",
        9: "0.0056651, 0.0763202, 0.0856851",
        10: "0.0544215, 0.0913356",
        11: "0.0932285, 0.0959335",
        12: "0.0997480",
    },
}
# With six decks: the exact breakpoint, and Banker's mixing before and after it.
SIX_DECKS = {
    "B2": (
        "(16145999279 - sqrt(226436619657206227489))/17712223814",
        "(19), (20)",
        "77143741/121269912, 76834069/121269912",
    ),
    "B3": (
        "(84325687 - sqrt(6246646053635809))/92945476",
        "(49), (50)",
        "18885571/36781056, 18792835/36781056",
    ),
}
MIXED_SET = ("Banker", "06/-")


def claims(solvers: Any, full: bool) -> Iterator[Claim]:
    profile = solvers.solve(chemin_de_fer(model="A1")).profile
    draws = profile["Player", "5"]["draw"], profile["Banker", "6/-"]["draw"]
    yield exactly("A1: Player's and Banker's mixing", "9/11, 859/2288", *draws)
    casino = finished(solvers.solve_all(chemin_de_fer(model="B2", alpha="5%")))
    unique = casino.complete and len(casino.equilibria) == 1
    yield same("Theorem 1: unique at 6 decks, 5%", True, unique)
    for model, table in (("B2", 6), ("B3", 7)):
        sweeps = []
        for decks in range(1, 14) if full else [6]:
            game = chemin_de_fer.symbolic("alpha", model=model, decks=decks)
            sweep = finished(solvers.sweep(game, "alpha", 0, "1/10"))
            sweeps.append(sweep)
            printed = BREAKPOINTS[model].get(decks, "")
            yield rounded(f"Table {table}: {model}, {decks} deck(s)", printed, *sweep.breakpoints)
            if decks == 6:
                breakpoint, equations, mixing = SIX_DECKS[model]
                yield exactly(f"{model}: the breakpoint, exactly", breakpoint, *sweep.breakpoints)
                draws = tuple(piece.branches[0][MIXED_SET]["draw"] for piece in sweep.pieces)
                yield exactly(f"{equations} Banker's mixing", mixing, *draws)
        yield proved(solvers, f"Table {table}: the sweeps", *sweeps)
    yield from _formulas(solvers)


def _formulas(solvers: Any) -> Iterator[Claim]:
    import sympy

    d, alpha = sympy.symbols("decks alpha")
    b2 = solvers.formula(chemin_de_fer(model="B2"), ["decks", "alpha"])
    spread = 1408 * d**2 - 220 * d + 9
    numerator = (8 * d - 1) * (12 * d - 1) * (24 * d - 1) - 2 * alpha * d * (128 * d**2 - 8 * d + 1)
    denominator = 2 * d * spread - 2 * alpha * d * (768 * d**2 - 116 * d + 5)
    yield identical("(26) Player, B2", numerator / denominator, b2["Player", "5"]["draw"])
    numerator = 368640 * d**4 - 68624 * d**3 - 2168 * d**2 + 981 * d - 48
    denominator = 8 * d * (52 * d - 5) * spread
    yield identical("(32) Banker, B2", numerator / denominator, b2[MIXED_SET]["draw"])
    limit = b2.limit("decks")["Player", "5"]["draw"]
    yield identical("(37) Player, many decks", (9 - alpha) / (11 - 6 * alpha), limit)

    b3 = solvers.formula(chemin_de_fer(model="B3"), ["decks", "alpha"])
    numerator = (12 * d - 1) * (16 * d**2 - 14 * d + 1) + 8 * alpha * d * (112 * d**2 - 24 * d + 1)
    denominator = 32 * d**2 * (11 * d - 1) - 16 * d**2 * alpha * (12 * d - 1)
    yield identical("(54) Player, B3", numerator / denominator, b3["Player", "14"]["draw"])
    numerator = 92160 * d**4 - 120128 * d**3 + 26336 * d**2 - 2000 * d + 47
    denominator = 256 * d**2 * (11 * d - 1) * (52 * d - 5)
    yield identical("(61) Banker, B3", numerator / denominator, b3[MIXED_SET]["draw"])

    # The paper's limit is that of the formula for 12 decks and more.
    many = solvers.formula(chemin_de_fer(model="B2", decks=20), ["decks"]).limit("decks")
    yield exactly("(38) Banker, many decks", "179/286", many[MIXED_SET]["draw"])
