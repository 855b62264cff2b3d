"""Bands for anything that is computed from a model's parameters."""

from collections.abc import Callable

import numpy as np

from dsge.errors import SolutionError
from irfcore.errors import IrfmatchError
from irfmatch.estimators.posterior import Posterior


def central_values(posterior: Posterior | None) -> tuple[list[str], np.ndarray]:
    """The estimated parameters' names and their mode; none without a posterior."""
    if posterior is None:
        return [], np.empty(0)
    if not isinstance(posterior, Posterior):
        raise IrfmatchError(f"posterior must be a Posterior, not a {type(posterior).__name__}.")
    return list(posterior.mode.index), posterior.mode.to_numpy(copy=True)


def tails(level: float) -> list[float]:
    """The probabilities of a band's lower end, of the median and of its upper end."""
    if not 0 < level < 1:
        raise IrfmatchError(f"level must be between 0 and 1, such as 0.95, not {level!r}.")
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
        raise IrfmatchError(f"None of the draws gives a result. The first: {failures[0]}")
    warnings = [
        f"{len(failures)} of {len(points)} draws are left out of the bands. The first: {reason}"
        for reason in failures[:1]
    ]
    return np.quantile(results, probabilities, axis=0), tuple(warnings)
