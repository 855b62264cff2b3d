"""Bands for anything that is computed from a model's parameters."""

from collections.abc import Callable

import numpy as np

from dsge.errors import SolutionError
from irfmatch.errors import EstimationError, check
from irfmatch.mcmc.chains import Chains


def central_values(posterior: Chains | None) -> tuple[list[str], np.ndarray]:
    """The estimated parameters' names and their mode; none without a posterior."""
    if posterior is None:
        return [], np.empty(0)
    if not isinstance(posterior, Chains):
        raise EstimationError(f"posterior must be a Posterior, not a {type(posterior).__name__}.")
    return list(posterior.mode.index), posterior.mode.to_numpy(copy=True)


def tails(level: float) -> list[float]:
    """The probabilities of a band's lower end, of the median and of its upper end."""
    level = check.level(level)
    return [(1 - level) / 2, 0.5, (1 + level) / 2]


def quantiles(
    compute: Callable[[np.ndarray], np.ndarray], points: np.ndarray, level: float
) -> tuple[np.ndarray, tuple[str, ...]]:
    """The lower end, median and upper end of `compute` over the points, and any warning."""
    probabilities, results, failures = tails(level), [], []
    for point in points:
        try:
            results.append(compute(point))
        except SolutionError as error:
            failures.append(str(error))
    if not results:
        raise EstimationError(
            f"None of the draws gives a result. The first failure was: {failures[0]}"
        )
    left_out = f"{len(failures)} of {len(points)} draws are left out of the bands."
    warnings = tuple(f"{left_out} The first failure was: {reason}" for reason in failures[:1])
    return np.quantile(results, probabilities, axis=0), warnings
