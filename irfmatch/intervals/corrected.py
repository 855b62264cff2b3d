"""Quantiles of the estimates from the target's draws, corrected for a bootstrap's shrinkage."""

from dataclasses import replace

import numpy as np

from irfmatch.intervals.method import Intervals, Method, Request
from irfmatch.intervals.percentile import quantile_intervals, target_draws
from irfmatch.intervals.refitting import refit
from irfmatch.problem.linearised import Linearised
from irfmatch.problem.problem import Problem
from irfmatch.problem.shrinkage import imitates_bias, shrinkage
from montecarlo import Replications

_WEAK_SIGNAL = 0.5


def _intervals(problem: Problem, local: Linearised, request: Request) -> Intervals:
    run, notes = corrected_refits(problem, local, request)
    return quantile_intervals("corrected", problem, [run], request.level, notes)


CORRECTED = Method(
    _intervals,
    "The model was matched again to draws of the target. A bootstrap's draws were corrected for "
    "their tendency to shrink. The interval then allows for bias and the estimate does not, so it "
    "need not be centred on the estimate.",
)


def corrected_refits(
    problem: Problem, local: Linearised, request: Request
) -> tuple[Replications, list[str]]:
    """The refits, and any warnings.

    A VAR's estimated responses are on average k times the true ones, with k below one and falling
    with the horizon. Draws from the estimated VAR shrink once more, to k^2, so their quantiles miss
    the truth. The draws are therefore matched by k^2 times the model's responses, with k measured
    in the bootstrap itself. Other draws, such as a posterior's, do not repeat the bias.
    """
    cells = problem.cells
    factors, sizes = np.ones(len(cells)), dict[str, float]()
    if cells.target.bootstrapped:
        factors, sizes = shrinkage(cells, cells.values, np.asarray(cells.regular_draws))
    notes = [
        f"The VAR barely identifies '{shock}': its bootstrap draws keep only {size:.0%} "
        "of the estimated responses. Intervals for this shock's parameters are rough."
        for shock, size in sizes.items()
        if size < _WEAK_SIGNAL
    ]
    # An estimator that simulates the VAR allows for the first shrinkage by itself.
    factors **= 1 if imitates_bias(problem) else 2
    # Dividing the draws and multiplying the weights is the same as shrinking the model.
    shrunk = replace(problem, weighting=problem.weighting.scaled(factors))
    targets = target_draws(problem, request) / factors
    return refit(shrunk, local, targets, request), notes
