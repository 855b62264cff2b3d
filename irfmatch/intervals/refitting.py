"""Matching the model again to many targets, on all cores."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from irfmatch.errors import EstimationError
from irfmatch.intervals.boundary import released
from irfmatch.intervals.method import Request
from irfmatch.problem.linearised import Linearised
from irfmatch.problem.problem import Predictor, Problem
from montecarlo import Replications, replicate

_NEGLIGIBLE = 1e-4  # of what a draw's noise lets the criterion gain through one parameter


def refit(
    problem: Problem, local: Linearised, targets: np.ndarray, request: Request
) -> Replications:
    """The `quantities` and `criterion` for each row of `targets`, starting from the estimate.

    A released draw starts where the refit of the same draw ended, which is usually close by.
    """
    starts = np.tile(local.theta, (len(targets), 1))
    key = hashlib.sha256(np.ascontiguousarray(targets).data).digest()
    if request.released:
        targets = released(problem, local, targets)
        if (first := request.kept.get(key)) is not None:
            sound = first.arrays["converged"] & ~first.arrays["blocked"]
            starts[first.indices[sound]] = first.arrays["quantities"][sound, : len(local.theta)]
    noise = problem.weighting.whiten(targets - targets.mean(axis=0)) @ local.span
    start = problem.box.from_search(problem.box.to_search(local.theta))
    portable = replace(problem.portable(), predictor=_Remembering(problem.predictor, start))
    task = partial(_refit, portable, starts, targets, _NEGLIGIBLE * noise.var())
    found = replicate(
        task, len(targets), jobs=request.jobs, progress=request.progress, label="refits"
    )
    if len(found.indices) < len(targets) / 2:
        raise EstimationError(" ".join(["The bootstrap failed.", *found.warnings]))
    request.kept[key] = found
    return found


def refit_warnings(*runs: Replications) -> Iterator[str]:
    yield from (f"In the bootstrap, {text}" for run in runs for text in run.warnings)
    total = sum(len(run.indices) for run in runs)
    if unfinished := sum(int((~run.arrays["converged"]).sum()) for run in runs):
        yield f"{unfinished} of {total} bootstrap searches had not converged. They were kept."
    if blocked := sum(int(run.arrays["blocked"].sum()) for run in runs):
        yield (
            f"{blocked} of {total} bootstrap searches ended next to values at which the model "
            "has no solution, and could not move along them. They were kept."
        )


@dataclass(frozen=True, eq=False)
class _Remembering:
    """A predictor that differentiates only once at the estimate, where most refits start."""

    predictor: Predictor
    start: np.ndarray

    def __call__(self, theta: np.ndarray) -> np.ndarray:
        return self.predictor(theta)

    def with_jacobian(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        at_start = theta.tobytes() == self.start.tobytes()
        return self._at_start if at_start else self.predictor.with_jacobian(theta)

    def frame(self, theta: np.ndarray) -> pd.DataFrame:
        return self.predictor.frame(theta)

    @cached_property
    def _at_start(self) -> tuple[np.ndarray, np.ndarray]:
        return self.predictor.with_jacobian(self.start)


def _refit(
    problem: Problem,
    starts: np.ndarray,
    targets: np.ndarray,
    negligible: float,
    index: int,
    _: np.random.SeedSequence,
) -> dict[str, np.ndarray]:
    found = problem.solve(starts[index], target=targets[index], negligible=negligible)
    return {
        "quantities": problem.quantities(found.point),
        "criterion": np.array(found.criterion),
        "converged": np.array(found.converged),
        "blocked": np.array(found.blocked),
    }
