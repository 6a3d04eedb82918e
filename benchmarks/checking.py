"""A sweep's check should take no longer than the sweep may: python benchmarks/checking.py"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import Target, measure, run

RULES = Path(__file__).parent / "rules"
# A game, the options of its sweep, and the sweep's own target in seconds.
SWEEPS = [
    ("banque", "--over theta=0:1/2 --team 1,2", 15),
    ("banque", "--over theta=0:1/2", 20),
    (f"{RULES}/push_fold.py", "--over stack=2:20", 60),
    (f"{RULES}/leduc_bets.py", "--over b2=3:5", 300),
]

with TemporaryDirectory() as folder:
    targets = []
    for count, (game, options, seconds) in enumerate(SWEEPS):
        path = f"{folder}/{count}.json"
        measure([sys.executable, "-m", "efg_cli", "sweep", game, *options.split(), "-o", path])
        targets.append(Target(f"check {game} {path}", seconds, 1000, repeats=1))
    run(targets)
