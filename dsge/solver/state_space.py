"""A solved model as a linear state-space system."""

from dataclasses import dataclass

import numpy as np

from dsge.equations.interpreter import kernel
from dsge.errors import ModelError


@dataclass(frozen=True, eq=False, repr=False)
class StateSpace:
    """x = transition x(-1) + impact e,   y = mean + state_loading x(-1) + shock_loading e.

    e ~ N(0, I), and x holds only the variables that appear lagged, in deviations from the steady
    state. `error_variance` is that of each variable's independent measurement error. If the
    model has observation_trends, the data of period t = 1, 2, ... also contain `trend` times t.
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
        """Deviations (..., period, variable) from the steady state, where the paths start.

        `shocks` is (..., period, shock), in standard deviations. No measurement error is added.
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
