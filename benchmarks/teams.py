"""Teams and coalitions: python benchmarks/teams.py"""

from measure import Target, run

INDEPENDENT = "--team 1,2 --coordination independent"
LEDUC = "benchmarks/rules/leduc_three.py"

run(
    [
        Target("coalitions three-person-poker", 2),
        Target("solve banque --team 1,2", 5),
        Target("solve banque -p model=full --team 1,2", 10),
        Target(f"solve banque {INDEPENDENT}", 15),
        Target(f"solve banque -p model=full {INDEPENDENT}", 15),
        Target("solve kuhn -p players=3 --team 1,2", 5),
        Target("solve kuhn -p players=3 -p cards=5 --team 1,2", 3),
        Target("solve kuhn -p players=3 -p cards=8 --team 1,2", 10),
        Target("solve kuhn -p players=4 --team 1,2,3", 60, repeats=1),
        Target(f"solve {LEDUC} --team 1,2", 15),
        Target(f"solve {LEDUC} -p ranks=2 -p bets=2 --team 1,2", 15),
        Target(f"coalitions {LEDUC}", 60, repeats=1),
        Target("solve benchmarks/rules/liars_dice_three.py --team 1,2", 90, repeats=1),
        Target(f"sweep banque --over theta=0:1/2 {INDEPENDENT}", 60, megabytes=1024, repeats=1),
    ]
)
