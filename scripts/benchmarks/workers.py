"""What a second worker gains, beside what a second process that shares nothing gains.

The work is ACEL's Monte Carlo study, with 200 draws and a fit in each replication. Workers are
timed with their start, and the separate processes without theirs.
"""

import time
from collections.abc import Iterator
from typing import Any

from joblib import Parallel, delayed

from benchmarks.measure import agree, duration
from benchmarks.montecarlo_studies import simulate
from irfcore import forks

COUNT = 1000


def timed(count: int, jobs: int) -> tuple[float, Any]:
    """The replications in a second, and their estimates."""
    simulate(2, draws=200, estimator=True)
    started = time.perf_counter()
    found = simulate(count, draws=200, estimator=True, jobs=jobs)
    return count / (time.perf_counter() - started), found.estimates["estimate"]


def rows(quick: bool) -> Iterator[str]:
    count = 2 if quick else COUNT
    one, alone = timed(count, 1)
    yield f"{count} replications of 200 draws and a fit, one worker: {duration(count / one)}"
    if quick:
        return
    forks.allow()
    runs = {"forked, as on the command line": timed(count, 2)} if forks.possible() else {}
    forks.allow(False)
    runs["started afresh, as in a program"] = timed(count, 2)
    both = sum(rate for rate, _ in Parallel(2)(delayed(timed)(count // 2, 1) for _ in range(2)))
    yield f"two separate processes are {both / one:.2f}x as fast"
    for kind, (rate, estimates) in runs.items():
        yield (
            f"two workers, {kind}: {duration(count / rate)}; {rate / one:.2f}x as fast, which is "
            f"{rate / both:.0%} of that (target: 90%)"
        )
        yield agree("their estimates and one worker's", (estimates - alone).abs().max(), 0)
