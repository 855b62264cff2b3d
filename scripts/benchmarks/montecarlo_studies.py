"""The Monte Carlo studies on ACEL."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import irfmatch
from benchmarks.measure import duration, seconds


def simulate(replications: int, *, draws: int, estimator: bool = False, jobs: int = 1) -> Any:
    design = {"montecarlo": {"replications": replications, "draws": draws}}
    study = irfmatch.load_study("acel").with_changes(design)
    return irfmatch.run_montecarlo(study, estimator=estimator, jobs=jobs)


def rows(quick: bool) -> Iterator[str]:
    count = 2 if quick else 1000
    plain = seconds(partial(simulate, count, draws=0, jobs=2), repeats=3)
    yield f"{count} VAR replications: {duration(plain)} (target: 3 s)"
    fitted = partial(simulate, count, draws=200, estimator=True, jobs=2)
    taken = duration(seconds(fitted, repeats=1, warm=False))
    yield f"{count} replications of 200 draws and a fit, 2 workers: {taken} (target: 60 s)"
    banded = seconds(partial(simulate, count, draws=200, jobs=2), repeats=1, warm=False)
    yield f"{count} VAR replications, each with a band from 200 draws: {duration(banded)}"
