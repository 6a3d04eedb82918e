"""Teams and coalitions: python benchmarks/teams.py"""

from measure import Target, run

INDEPENDENT = "--team 1,2 --coordination independent"

run(
    [
        Target("coalitions three-person-poker", 2),
        Target("solve banque --team 1,2", 5),
        Target("solve banque -p model=full --team 1,2", 10),
        Target(f"solve banque {INDEPENDENT}", 15),
        Target(f"solve banque -p model=full {INDEPENDENT}", 15),
        Target("solve kuhn -p players=3 --team 1,2", 5),
        Target(f"sweep banque --over theta=0:1/2 {INDEPENDENT}", 60, megabytes=1024, repeats=1),
    ]
)
