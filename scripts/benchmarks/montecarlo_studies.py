"""The Monte Carlo studies on ACEL, and what a second worker gains."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from joblib import Parallel, delayed

import irfmatch
from benchmarks.measure import agree, duration, seconds


def simulate(replications: int, *, draws: int, estimator: bool = False, jobs: int = 1) -> Any:
    design = {"montecarlo": {"replications": replications, "draws": draws}}
    study = irfmatch.load_study("acel").with_changes(design)
    return irfmatch.run_montecarlo(study, estimator=estimator, jobs=jobs)


def rows(quick: bool) -> Iterator[str]:
    count = 2 if quick else 1000
    plain = seconds(partial(simulate, count, draws=0, jobs=2), repeats=3)
    yield f"{count} VAR replications: {duration(plain)} (target: 3 s)"
    simulate(2, draws=200, estimator=True)
    results = []

    def estimates(jobs: int) -> None:
        results.append(simulate(count, draws=200, estimator=True, jobs=jobs).estimates["estimate"])

    one, two = (seconds(partial(estimates, jobs), repeats=1, warm=False) for jobs in (1, 2))
    yield f"{count} replications of 200 draws and a fit, 2 workers: {duration(two)} (target: 60 s)"
    yield f"one worker: {duration(one)}; two are {one / two:.2f}x as fast (target: 1.7x)"
    yield agree("their estimates", (results[0] - results[1]).abs().max(), 0)
    if not quick:
        yield f"  the machine's own limit, from two separate processes: {_limit(one / count):.2f}x"
    banded = seconds(partial(simulate, count, draws=200, jobs=2), repeats=1, warm=False)
    yield f"{count} VAR replications, each with a band from 200 draws: {duration(banded)}"


def _limit(alone: float) -> float:
    """The speed-up of two warm processes that share nothing, given a replication's time alone."""
    work = partial(simulate, 100, draws=200, estimator=True)
    times = Parallel(2)(delayed(seconds)(work, repeats=1) for _ in range(2))
    return sum(100 * alone / taken for taken in times)
