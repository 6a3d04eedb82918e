"""Three or more players: python benchmarks/many_players.py"""

from pathlib import Path

from measure import Target, run

RULES = Path(__file__).parent / "rules"

run(
    [
        Target("solve three-person-poker", 2),
        Target("solve kuhn -p players=3", 5),
        Target("solve banque", 5),
        Target("solve banque -p theta=1/20", 5),
        Target("solve banque --all", 20),
        Target("solve banque --all -p theta=17/200", 20),
        Target("solve banque -p model=full -p theta=9/10", 10),
        Target(f"sweep {RULES}/third_street.py --over P=6:12 --all", 10),
        Target("sweep banque --over theta=0:1/2 --all", 900, repeats=1),
    ]
)
