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
    """Return the log likelihood as a function of some parameters.

    Use it with your own optimizer or sampler. The likelihood is that of `log_likelihood`.

    Parameters
    ----------
    model
        The model, with the values of the parameters that are not free.
    data
        A column for each observed variable, in the model's units and including its steady state.
        NaN is a missing value.
    free
        The names of the parameters that the function takes, in order.
    observed
        The variables to observe. The default is the model's ``varobs``, or else all the columns.
    presample
        The number of first periods that the filter uses, but that do not count in the likelihood.
        With zero, the option in the model's file applies.

    Returns
    -------
    callable
        A function from the parameter values to the log likelihood. It can be pickled. It raises
        `SolutionError` where the model has no unique stable solution or the likelihood is singular.

    Raises
    ------
    ModelError
        If a name is unknown, or the data do not fit the observed variables.

    Examples
    --------
    >>> import irfmatch
    >>> model = irfmatch.load_model("nk")
    >>> likelihood = irfmatch.likelihood_function(model, model.simulate(200), ["rho"])
    >>> likelihood([0.8]) > likelihood([0.5])  # The true value is 0.8.
    True
    """
    return Likelihood(select_sample(model, data, observed, presample), free)


@check.types
def log_likelihood(
    model: Model, data: pd.DataFrame, *, observed: Sequence[str] | None = None, presample: int = 0
) -> float:
    """Compute the Gaussian log likelihood of data under the model's first-order solution.

    The Kalman filter gives the forecast error v of each period and its covariance F. With n
    observations in a period, the result is the sum over the periods of::

        -(n log(2 pi) + log det F + v' inv(F) v) / 2

    If the model's file has an ``estimation`` command, `data` takes the place of its data file. The
    command's options ``first_obs``, ``nobs``, ``prefilter``, ``presample``, ``loglinear`` and
    ``lik_init`` apply, and so does ``observation_trends``. Use `Model.with_estimation_options` to
    change the options.

    Parameters
    ----------
    model
        The model, at the parameter values to evaluate.
    data
        A column for each observed variable, in the model's units and including its steady state.
        NaN is a missing value.
    observed
        The variables to observe. The default is the model's ``varobs``, or else all the columns.
    presample
        The number of first periods that the filter uses, but that do not count in the likelihood.
        With zero, the option in the model's file applies.

    Returns
    -------
    float
        The log likelihood.

    Raises
    ------
    ModelError
        If the data do not fit the observed variables, or there are more observed variables than
        shocks and measurement errors.
    SolutionError
        If the model has no unique stable solution, or the likelihood is singular.

    Examples
    --------
    >>> import irfmatch
    >>> data = irfmatch.load_study("nk").data()
    >>> round(irfmatch.log_likelihood(irfmatch.load_model("nk"), data), 1)
    -137.8
    """
    return likelihood_function(model, data, [], observed=observed, presample=presample)(np.empty(0))
