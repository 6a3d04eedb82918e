"""Sequential and quasi-perfect equilibria: python benchmarks/refinements.py"""

from measure import Target, run

LONG_BARGAINING = "examples/bargaining.py -p rounds=3 -p slices=10"

run(
    [
        Target("solve examples/horse.py --concept sequential", 2),
        Target("solve examples/beer_quiche.py --concept sequential", 2),
        Target("solve examples/chain_store.py --concept sequential", 2),
        Target("solve examples/bargaining.py --concept quasi-perfect", 2),
        Target("solve kuhn -p cards=13 --concept quasi-perfect", 2),
        Target("solve chemin-de-fer --concept quasi-perfect", 5),
        Target("solve chemin-de-fer -p alpha=1/20 --concept quasi-perfect", 5),
        Target("solve three-person-poker --concept sequential", 5),
        Target("solve kuhn -p players=3 --concept sequential", 5),
        Target("solve banque --concept sequential", 10),
        Target("solve leduc --concept quasi-perfect", 30),
        Target("solve benchmarks/raked_leduc.py --concept quasi-perfect", 30),
        Target("sweep examples/chain_store.py --over delta=0:1 --concept sequential", 5),
        Target("sweep examples/bargaining.py --over d=0:1 --concept subgame-perfect", 2),
        Target(f"sweep {LONG_BARGAINING} --over d=0:1 --concept subgame-perfect", 10),
        Target("sweep benchmarks/rules/one_card.py --over bet=0:3 --concept quasi-perfect", 30),
    ]
)
