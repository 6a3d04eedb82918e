"""Three or more players: python benchmarks/many_players.py"""

from pathlib import Path

from measure import Target, run

RULES = Path(__file__).parent / "rules"

run(
    [
        Target("solve three-person-poker", 2),
        Target("solve kuhn -p players=3", 5),
        Target("solve kuhn -p players=3 -p cards=7 --float", 5),
        Target(f"solve {RULES}/degree_nine.py --json", 2),
        Target(f"solve {RULES}/rooms.py --subgame-perfect", 2),
        Target("solve banque", 5),
        Target("solve banque -p theta=1/20", 5),
        Target("solve banque --all", 20),
        Target("solve banque --all -p theta=17/200", 20),
        Target("solve banque -p model=full -p theta=9/10", 10),
        Target("solve three-person-poker --all", 20),
        Target("solve three-person-poker --all -p a=1/2", 20),
        Target(f"solve {RULES.parents[1]}/examples/seven_leaves.py --all", 10),
        Target("sweep three-person-poker --over a=0:1 --all", 60),
        Target(f"sweep {RULES}/third_street.py --over P=3:12 --all", 10),
        Target(f"sweep {RULES}/curved_sweep.py --over t=0:1 --all", 60),
        Target("sweep banque --over theta=0:1/2 --all", 900, repeats=1),
    ]
)
