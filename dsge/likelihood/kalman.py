"""The Kalman filter and smoother of a state space, on plain arrays."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import schur

from dsge.analysis.moments import UNIT_ROOT
from dsge.errors import ModelError, SolutionError
from dsge.likelihood import kernels
from dsge.solver.state_space import StateSpace


class Smoothing(NamedTuple):
    """Expectations given all the data, and one-step forecasts. Rows are periods."""

    log_likelihood: float
    values: np.ndarray  # the variables, with their means and without measurement error
    shocks: np.ndarray  # in standard deviations
    inherited: np.ndarray  # the part of `values` that is due to the state before the sample
    forecasts: np.ndarray  # given earlier periods only
    forecast_variances: np.ndarray  # with measurement error


class KalmanFilter:
    """Inference on the state space

        x_t = T x_{t-1} + R e_t,        e_t ~ N(0, I),
        y_t = m + Z x_{t-1} + D e_t + u_t,    u_t ~ N(0, diag(error_variance)),

    from `data` (period, variable), in which NaN is a missing value. So a column of NaN asks about
    a variable that is not observed, and rows of NaN at the end ask for forecasts.

    The state starts from its stationary distribution, as with Dynare's lik_init=1. A unit root is
    allowed if no observed variable feels it; that part of the state starts at zero.
    """

    def __init__(self, space: StateSpace, data: np.ndarray) -> None:
        data = np.asarray(data, dtype=float)
        if data.ndim != 2 or data.shape[1] != len(space.variables) or not data.size:
            raise ModelError(
                f"The data must have the shape (periods, {len(space.variables)}), not {data.shape}."
            )
        self.space = space
        self._data = np.ascontiguousarray(data - space.mean)
        self._missing = np.isnan(data)
        self._loading = np.ascontiguousarray(np.vstack([space.state_loading, space.transition]))
        self._impact = np.vstack([space.shock_loading, space.impact])
        if not self._loading.size:  # a model with no lags gets one idle state
            self._loading = np.zeros((data.shape[1] + 1, 1))
            self._impact = np.vstack([self._impact, np.zeros(self._impact.shape[1])])
        self._noise = self._impact @ self._impact.T
        count = data.shape[1]
        self._noise[np.arange(count), np.arange(count)] += space.error_variance
        state_noise = np.ascontiguousarray(self._noise[count:, count:])
        self._start, self._stationary = kernels.stationary_variance(
            self._loading[count:], state_noise
        )
        if not self._stationary:
            self._start = self._start_with_unit_roots(state_noise)

    def log_likelihood(self) -> float:
        """The log density of all the values that are not missing."""
        # Empty periods at either end change nothing, and should not cost the fast recursions.
        rows = np.flatnonzero(~self._missing.all(axis=1))
        span = slice(rows[0], rows[-1] + 1) if rows.size else slice(None)
        if self._stationary and not self._missing[span].any():
            value, trusted = kernels.chandrasekhar_likelihood(
                self._loading, self._noise, self._start, self._data[span]
            )
            if trusted:
                return value
        return self._filter(self._data)[0]

    def smooth(self) -> Smoothing:
        """The disturbance smoother (Durbin and Koopman's), which inverts no state variance."""
        value, forecasts, variances, surprises, gains = self._filter(self._data)
        state, shocks = self._disturbances(surprises, gains)
        mean, inherited = self.space.mean, self._run(state, np.zeros_like(shocks))
        values = mean + self._run(state, shocks)
        return Smoothing(value, values, shocks, inherited, mean + forecasts, variances)

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """The variables, drawn from their distribution given the data.

        An artificial history is drawn, then corrected by smoothing the data's departure from it.
        """
        variances, axes = np.linalg.eigh(self._start)
        state = axes @ (np.sqrt(np.maximum(variances, 0)) * rng.standard_normal(len(variances)))
        shocks = rng.standard_normal((len(self._data), self._impact.shape[1]))
        errors = np.sqrt(self.space.error_variance) * rng.standard_normal(self._data.shape)
        departure = self._data - self._run(state, shocks) - errors
        state_change, shock_change = self._disturbances(*self._filter(departure)[-2:])
        return self.space.mean + self._run(state + state_change, shocks + shock_change)

    def _filter(
        self, data: np.ndarray
    ) -> tuple[float, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        value, redundant, forecasts, variances, surprises, gains = kernels.riccati_filter(
            self._loading, self._noise, self._start, data
        )
        if redundant >= 0:
            period, column = divmod(redundant, data.shape[1])
            raise SolutionError(
                f"The likelihood is singular: by period {period + 1} of the data, the model makes "
                f"'{self.space.variables[column]}' an exact function of the other observations. "
                "Give it a measurement error, add a shock that moves it, or do not observe it."
            )
        return value, forecasts, variances, surprises, gains

    def _disturbances(
        self, surprises: np.ndarray, gains: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The expected state before the sample, and the expected shocks."""
        weights = kernels.smoothing_weights(self._loading, surprises, gains)
        return self._start @ (weights[0] @ self._loading), weights @ self._impact

    def _run(self, state: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        """The variables' deviations from their means, from this state and under these shocks."""
        joint, count = shocks @ self._impact.T, self._data.shape[1]
        for row in joint:
            row += self._loading @ state
            state = row[count:]
        return joint[:, :count]

    def _start_with_unit_roots(self, state_noise: np.ndarray) -> np.ndarray:
        count = self._data.shape[1]
        form, basis, roots = schur(
            self._loading[count:],
            sort=lambda real, imaginary: np.hypot(real, imaginary) > UNIT_ROOT,
        )
        felt = np.abs(self._loading[:count] @ basis[:, :roots]).max(axis=1, initial=0)
        trending = (felt > 1e-8 * np.abs(self._loading[:count]).max(axis=1)) & (felt > 1e-12)
        if (bad := trending & ~self._missing.all(axis=0)).any():
            raise SolutionError(
                f"The observed variable '{self.space.variables[bad.argmax()]}' has a unit root, so "
                "the filter has no stationary distribution to start from. Observe its growth rate."
            )
        stable = basis[:, roots:]
        variance, converged = kernels.stationary_variance(
            np.ascontiguousarray(form[roots:, roots:]), stable.T @ state_noise @ stable
        )
        if not converged:
            raise SolutionError("The variance of the state overflows. Rescale the variables.")
        return stable @ variance @ stable.T
