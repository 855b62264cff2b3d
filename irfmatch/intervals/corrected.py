"""Quantiles of the estimates from the target's draws, corrected for a bootstrap's shrinkage."""

from dataclasses import replace

import numpy as np

from irfmatch.intervals.method import Intervals, Method, Request
from irfmatch.intervals.percentile import quantile_intervals, target_draws
from irfmatch.intervals.refitting import refit
from irfmatch.problem.linearised import Linearised
from irfmatch.problem.problem import Problem
from montecarlo import Replications

_WEAKEST_SIGNAL = 0.1
_WEAK_SIGNAL = 0.5
_DECAY_RATES = np.linspace(-1, 5, 601)  # over the whole span of the matched horizons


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
    factors, notes = np.ones(len(cells)), []
    for shock in cells.shocks if cells.target.bootstrapped else ():
        own = cells.labels.get_level_values("shock") == shock
        horizons = cells.labels.get_level_values("horizon").to_numpy()[own]
        size, decay = _shrinkage(cells.values[own], cells.regular_draws[:, own], horizons)  # type: ignore[index]
        factors[own] = max(size, _WEAKEST_SIGNAL) * decay
        if size < _WEAK_SIGNAL:
            notes.append(
                f"The VAR barely identifies '{shock}': its bootstrap draws keep only {size:.0%} "
                "of the estimated responses. Intervals for this shock's parameters are rough."
            )
    # Indirect inference allows for the first shrinkage by itself.
    factors **= 1 if problem.is_indirect else 2
    # Dividing the draws and multiplying the weights is the same as shrinking the model.
    shrunk = replace(problem, weighting=problem.weighting.scaled(factors))
    targets = target_draws(problem, request) / factors
    return refit(shrunk, local, targets, request), notes


def _shrinkage(
    values: np.ndarray, draws: np.ndarray, horizons: np.ndarray
) -> tuple[float, np.ndarray]:
    """a and b^h in: mean draw = a b^h estimate, by least squares over the draws' variances."""
    variance = draws.var(axis=0)
    weighted = np.divide(values, variance, out=np.zeros(len(values)), where=variance > 0)
    if not weighted.any():
        return 1.0, np.ones(len(values))
    elapsed = horizons - horizons.min()
    decays = np.exp(-np.outer(_DECAY_RATES, elapsed / (elapsed.max() + 1)))
    across, own = decays @ (weighted * draws.mean(axis=0)), decays**2 @ (weighted * values)
    best = np.argmax(across * np.abs(across) / own)
    return float(across[best] / own[best]), decays[best]
