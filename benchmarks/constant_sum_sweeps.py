"""Sweeps and formulas by the parametric linear program: python benchmarks/constant_sum_sweeps.py"""

from measure import Target, run

run(
    [
        Target("sweep benchmarks/rules/goofspiel_by_history.py -p n=3 --over tie=0:1", 10, 1000),
        Target("sweep benchmarks/rules/one_card.py --over bet=0:3", 10, 1000),
        Target("sweep benchmarks/rules/push_fold.py --over stack=2:20", 60, 1000, repeats=1),
        Target("sweep benchmarks/rules/whist.py --over last=0:3", 60, 1000, repeats=1),
        Target("formula benchmarks/rules/leduc_bets.py --in b2", 20, 1000),
        Target("sweep benchmarks/rules/leduc_bets.py --over b2=3:5", 300, 1000, repeats=1),
        Target("sweep banque --over theta=0:1/2 --team 1,2", 15, 1000),
    ]
)
