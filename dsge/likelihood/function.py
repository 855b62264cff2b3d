"""The likelihood of a model, as a function of its parameters."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dsge.errors import check
from dsge.likelihood.kalman import KalmanFilter
from dsge.likelihood.observations import observations, require_enough_shocks
from dsge.model import Model


class _Likelihood:
    def __init__(self, model: Model, data: pd.DataFrame, free: list[str], presample: int) -> None:
        self._arguments = (model, data, free, presample)
        self._solve = model.state_space_function(free, variables=list(data.columns))
        self._data, self._presample, self._checked = data.to_numpy(), presample, False

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments

    def __call__(self, theta: np.ndarray) -> float:
        space = self._solve(theta)
        if not self._checked:
            require_enough_shocks(space, self._data)
            self._checked = True
        total = KalmanFilter(space, self._data).log_likelihood()
        if self._presample:
            total -= KalmanFilter(space, self._data[: self._presample]).log_likelihood()
        return total


def likelihood_function(
    model: Model,
    data: pd.DataFrame,
    free: Sequence[str],
    *,
    observed: Sequence[str] | None = None,
    presample: int = 0,
) -> Callable[[np.ndarray], float]:
    """The log likelihood as a picklable function of the `free` parameters' values.

    Each call solves the model and runs the filter. It raises SolutionError where the model has no
    unique stable solution or the likelihood is singular. The options are `log_likelihood`'s.
    """
    table = observations(model, data, observed)
    presample = check.count("presample", presample, 0, len(table) - 1)
    return _Likelihood(model, table, list(free), presample)


def log_likelihood(
    model: Model, data: pd.DataFrame, *, observed: Sequence[str] | None = None, presample: int = 0
) -> float:
    """The log density of `data` under the model's first-order solution, by the Kalman filter.

    Args:
        data: A column for each observed variable, in the model's units and with its steady state.
            NaN is a missing value.
        observed: The variables to observe. The default is the model's varobs.
        presample: How many first periods inform the filter without counting in the likelihood.
    """
    return likelihood_function(model, data, [], observed=observed, presample=presample)(np.empty(0))
