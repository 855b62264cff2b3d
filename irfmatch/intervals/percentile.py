"""Quantiles of the estimates from the target's draws, as they are."""

from collections.abc import Sequence

import numpy as np

from irfmatch.intervals.levels import quantile_limits
from irfmatch.intervals.method import Intervals, Method, Request
from irfmatch.intervals.refitting import refit, refit_warnings
from irfmatch.problem.linearised import Linearised
from irfmatch.problem.problem import Problem
from montecarlo import Replications


def _intervals(problem: Problem, local: Linearised, request: Request) -> Intervals:
    run = refit(problem, local, target_draws(problem, request), request)
    return quantile_intervals("percentile", problem, [run], request.level, ())


PERCENTILE = Method(_intervals, "The model was matched again to draws of the target as they are.")


def target_draws(problem: Problem, request: Request) -> np.ndarray:
    rng = np.random.default_rng(request.seed)
    return problem.cells.values + problem.cells.sampling_errors(request.refits, rng)


def quantile_intervals(
    method: str, problem: Problem, runs: Sequence[Replications], level: float, notes: Sequence[str]
) -> Intervals:
    draws, tail = np.vstack([run.arrays["quantities"] for run in runs]), (1 - level) / 2
    warnings = [*notes, *refit_warnings(*runs)]
    if (len(draws) + 1) * tail < 1 - 1e-9:
        warnings.append(
            f"{len(draws)} draws are too few for a {100 * level:g}% interval, which is "
            f"therefore too short. Use at least {round(1 / tail) - 1} draws and refits."
        )
    for name, values in zip(problem.names, draws.T, strict=True):
        known = values[np.isfinite(values)]
        if len(known) < len(values):
            warnings.append(
                f"{name} does not exist in {len(values) - len(known)} of {len(values)} bootstrap "
                "draws. Its interval uses only the other draws."
            )
    limits = quantile_limits(draws, level)
    return Intervals(method, limits[0], limits[1], draws, tuple(warnings))
