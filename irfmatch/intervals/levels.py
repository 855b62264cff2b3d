"""An interval at any level, from what its method has already found."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np


def quantile_limits(draws: np.ndarray, level: float) -> np.ndarray:
    """The two ends for each column, from its finite values."""
    tails, finite = [(1 - level) / 2, (1 + level) / 2], np.isfinite(draws)
    limits, whole = np.full((2, draws.shape[1]), np.nan), finite.all(axis=0) & bool(len(draws))
    if whole.any():
        # The (B + 1) p-th smallest of B draws has probability p below it.
        limits[:, whole] = np.quantile(draws[:, whole], tails, axis=0, method="weibull")
    for column in np.flatnonzero(finite.any(axis=0) & ~whole):
        limits[:, column] = np.quantile(draws[finite[:, column], column], tails, method="weibull")
    return limits


def spanning_limits(
    centre: np.ndarray, errors: np.ndarray, sets: Sequence[np.ndarray], level: float
) -> tuple[np.ndarray, np.ndarray]:
    """The ends that span each set of draws' interval and, where `errors` is not NaN, Wald's."""
    reach = NormalDist().inv_cdf((1 + level) / 2) * errors
    ends = [[centre - reach, centre + reach], *(quantile_limits(draws, level) for draws in sets)]
    lower, upper = np.array(ends).swapaxes(0, 1)
    return np.fmin.reduce(lower), np.fmax.reduce(upper)
