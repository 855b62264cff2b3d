"""A solved model as a linear state-space system."""

from dataclasses import dataclass

import numpy as np

from dsge.equations.interpreter import kernel
from dsge.errors import ModelError


@dataclass(frozen=True, eq=False, repr=False)
class StateSpace:
    """A solved model as a linear state-space system, as `Model.state_space` returns it.

    With the states x in deviations from the steady state, the variables y and e ~ N(0, I)::

        x = transition x(-1) + impact e
        y = mean + state_loading x(-1) + shock_loading e

    Attributes
    ----------
    transition, impact
        The matrices of the state equation, with a row for each state.
    mean
        The steady state of each variable. Under the option ``loglinear`` it is in logs.
    state_loading, shock_loading
        The matrices of the observation equation, with a row for each variable.
    error_variance
        The variance of each variable's measurement error. These errors are independent.
    states, variables, shocks
        The names of x, y and e. The states are the variables that appear with a lag.
    trend
        The slopes in the file's ``observation_trends``, or None. The data of period t = 1, 2, ...
        then also contain `trend` times t.

    Examples
    --------
    >>> import irfmatch
    >>> space = irfmatch.load_model("nk").state_space(["output", "inflation"])
    >>> space.transition.shape, space.state_loading.shape
    ((3, 3), (2, 3))
    """

    transition: np.ndarray
    impact: np.ndarray
    mean: np.ndarray
    state_loading: np.ndarray
    shock_loading: np.ndarray
    error_variance: np.ndarray
    states: tuple[str, ...]
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    trend: np.ndarray | None = None

    def __repr__(self) -> str:
        return (
            f"StateSpace({len(self.states)} states, {len(self.shocks)} shocks; "
            f"variables: {', '.join(self.variables)})"
        )

    def simulate(self, shocks: np.ndarray) -> np.ndarray:
        """Compute the paths of the variables under given shocks, starting from the steady state.

        Parameters
        ----------
        shocks
            An array (period, shock), in standard deviations. Further leading axes hold several
            samples.

        Returns
        -------
        numpy.ndarray
            Deviations from the steady state, without measurement error, as an array (period,
            variable) with the same leading axes.

        Raises
        ------
        ModelError
            If `shocks` has the wrong shape or a value that is not finite.

        Examples
        --------
        >>> import irfmatch
        >>> space = irfmatch.load_model("nk").state_space(["interest_rate"])
        >>> space.simulate([[0, 0, 1], [0, 0, 0]]).round(2).tolist()
        [[0.5], [0.37]]
        """
        shocks = np.asarray(shocks, dtype=float)
        if shocks.ndim < 2 or shocks.shape[-1] != len(self.shocks):
            raise ModelError(
                f"The shocks must have a row for each period and {len(self.shocks)} columns "
                f"({', '.join(self.shocks)}), but their shape is {shocks.shape}."
            )
        if not np.isfinite(shocks).all():
            raise ModelError("The shocks contain missing or infinite values. Replace them.")
        step = np.block([[self.transition, self.impact], [self.state_loading, self.shock_loading]])
        samples = int(np.prod(shocks.shape[:-2]))
        paths = np.empty((samples, shocks.shape[-2], len(self.variables)))
        stacked = np.array(shocks.reshape(samples, *shocks.shape[-2:]), order="C")
        _simulate(np.array(step.T, dtype=float, order="C"), stacked, paths)
        return paths.reshape(*shocks.shape[:-1], len(self.variables))


@kernel
def _simulate(step: np.ndarray, shocks: np.ndarray, paths: np.ndarray) -> None:
    """(x, y) = (x(-1), e) @ step"""
    inputs, outputs = step.shape
    lags = inputs - shocks.shape[2]
    before, after = np.empty(inputs), np.empty(outputs)
    for sample in range(len(shocks)):
        for period in range(shocks.shape[1]):
            for i in range(lags):
                before[i] = after[i] if period else 0.0
            for i in range(inputs - lags):
                before[lags + i] = shocks[sample, period, i]
            for j in range(outputs):
                after[j] = 0.0
            for i in range(inputs):
                weight, row = before[i], step[i]
                for j in range(outputs):
                    after[j] += weight * row[j]
            for j in range(outputs - lags):
                paths[sample, period, j] = after[lags + j]
