"""The likelihood of a model, as a function of its parameters."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dsge.errors import check
from dsge.likelihood.observations import require_enough_shocks
from dsge.likelihood.sample import Sample, select_sample
from dsge.model import Model


class Likelihood:
    """The log likelihood of a sample, as a picklable function of the `free` parameters' values."""

    def __init__(self, sample: Sample, free: Sequence[str]) -> None:
        self._sample, self._free = sample, list(free)
        self._solve = sample.model.state_space_function(self._free, variables=list(sample.table))
        self._data, self._checked = sample.table.to_numpy(), False

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._sample, self._free)

    def __call__(self, theta: np.ndarray) -> float:
        space = self._sample.aligned(self._solve(theta))
        if not self._checked:
            require_enough_shocks(space, self._data)
            self._checked = True
        return self._sample.filter(space, self._data).log_likelihood()


@check.types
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
    return Likelihood(select_sample(model, data, observed, presample), free)


@check.types
def log_likelihood(
    model: Model, data: pd.DataFrame, *, observed: Sequence[str] | None = None, presample: int = 0
) -> float:
    """The log density of `data` under the model's first-order solution, by the Kalman filter.

    If the model's file has an `estimation` command, `data` stand for its datafile: the command's
    first_obs, nobs, prefilter, presample, loglinear and lik_init apply, as do observation_trends.
    `Model.with_estimation_options` changes them.

    Args:
        data: A column for each observed variable, in the model's units and with its steady state.
            NaN is a missing value.
        observed: The variables to observe. The default is the model's varobs.
        presample: How many first periods inform the filter without counting in the likelihood.
            Zero leaves this to the model's file.
    """
    return likelihood_function(model, data, [], observed=observed, presample=presample)(np.empty(0))
