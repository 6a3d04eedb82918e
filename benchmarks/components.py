"""Refinements in lists of equilibria, and of bare profiles: python benchmarks/components.py"""

from measure import Target, run

run(
    [
        Target("solve examples/horse.py --all", 2),
        Target("solve examples/beer_quiche.py --all", 2),
        Target("solve examples/chain_store.py -p towns=2 --all", 2),
        Target("solve examples/chain_store.py --pure --concept subgame-perfect", 2),
        Target("check examples/beer_quiche.py NE,0,1,0,1,1,0,0,1 --concept sequential", 2),
    ]
)
