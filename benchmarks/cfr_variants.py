"""Iterations that each variant of CFR needs to reach a regret: python benchmarks/cfr_variants.py

An iteration costs the same in every variant.
"""

import games
import solvers
from solvers.nash.cfr.learner import VARIANTS

MOST = 20_000
GAMES = {
    "Kuhn, 30 cards": games.kuhn(cards=30),
    "Kuhn, 3 players": games.kuhn(players=3),
    "Chemin de fer B3": games.chemin_de_fer(),
    "Leduc": games.leduc(),
    "Leduc, 5 ranks": games.leduc(ranks=5),
    "Liar's dice, 5 sides": games.liars_dice(sides=5),
}

print(f"| Iterations to 1e-4 / 1e-6 | {' | '.join(VARIANTS)} |\n{'|---' * (len(VARIANTS) + 1)}|")
for name, game in GAMES.items():
    cells = []
    for variant in VARIANTS:
        history = solvers.solve(game, tolerance=1e-6, variant=variant, iterations=MOST).convergence
        firsts = (
            next((f"{t:,}" for t, regret in history if regret <= goal), f"over {MOST:,}")
            for goal in (1e-4, 1e-6)
        )
        cells.append(" / ".join(firsts))
    print(f"| {name} | {' | '.join(cells)} |", flush=True)
