"""Time whole commands against their targets. Each benchmark script lists its own.

With `--once`, a script runs each command once and not several times.
"""

import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Target:
    """`efg ARGUMENTS` should finish within these limits."""

    arguments: str
    seconds: float
    megabytes: float | None = None
    repeats: int = 3


def measure(command: list[str]) -> tuple[float, float, float]:
    """Wall seconds, processor seconds and peak megabytes of a command, which must succeed."""
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if code := os.waitstatus_to_exitcode(status):
        raise SystemExit(f"{' '.join(command)} exited with {code}")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, megabytes


def run(targets: list[Target]) -> None:
    """Print a Markdown table of medians, and exit with 1 if a target is missed."""
    print("| Command | Wall s | CPU s | MB | Target | Met |\n|---|---|---|---|---|---|")
    missed = False
    for target in targets:
        command = [sys.executable, "-m", "efg_cli", *target.arguments.split()]
        runs = [measure(command) for _ in range(1 if "--once" in sys.argv else target.repeats)]
        wall, cpu, peak = map(statistics.median, zip(*runs, strict=True))
        met = wall <= target.seconds and peak <= (target.megabytes or peak)
        missed |= not met
        goal = f"{target.seconds:g} s" + (f", {target.megabytes:g} MB" if target.megabytes else "")
        figures = f"{wall:.2f} | {cpu:.2f} | {peak:.0f} | {goal} | {'yes' if met else 'NO'}"
        print(f"| `efg {target.arguments}` | {figures} |", flush=True)
    raise SystemExit(int(missed))
