"""The Kalman filter and smoother of a state space, on plain arrays."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from dsge.errors import ModelError, SolutionError
from dsge.likelihood import kernels, start as starts
from dsge.likelihood.start import Start
from dsge.solver.state_space import StateSpace


class Smoothing(NamedTuple):
    """Expectations given all the data, and one-step forecasts. Rows are periods."""

    log_likelihood: float
    values: np.ndarray  # the variables, with their means and without measurement error
    shocks: np.ndarray  # in standard deviations
    inherited: np.ndarray  # the part of `values` that is due to the state before the sample
    forecasts: np.ndarray  # given earlier periods only; NaN while their variance is infinite
    forecast_variances: np.ndarray  # with measurement error


class KalmanFilter:
    """Inference on the state space

        x_t = T x_{t-1} + R e_t,        e_t ~ N(0, I),
        y_t = m + g t + Z x_{t-1} + D e_t + u_t,    u_t ~ N(0, diag(error_variance)),

    from `data` (period, variable), in which NaN is a missing value. So a column of NaN asks about
    a variable that is not observed, and rows of NaN at the end ask for forecasts. The first period
    is t = 1, and the first `presample` periods do not count in the likelihood.

    From a stationary `start`, a unit root is allowed if no observed variable feels it; that part of
    the state starts at zero.
    """

    def __init__(
        self,
        space: StateSpace,
        data: np.ndarray,
        start: Start = Start.STATIONARY,
        presample: int = 0,
    ) -> None:
        data = np.asarray(data, dtype=float)
        if data.ndim != 2 or data.shape[1] != len(space.variables) or not data.size:
            raise ModelError(
                f"The data must have the shape (periods, {len(space.variables)}), not {data.shape}."
            )
        self.space, self._start, self._presample = space, start, presample
        self.means = space.mean
        if space.trend is not None:
            self.means = space.mean + np.outer(np.arange(1, len(data) + 1), space.trend)
        self._data = np.ascontiguousarray(data - self.means)
        self._missing = np.isnan(data)
        self._loading = np.ascontiguousarray(np.vstack([space.state_loading, space.transition]))
        self._impact = np.vstack([space.shock_loading, space.impact])
        if not self._loading.size:  # a model with no lags gets one idle state
            self._loading = np.zeros((data.shape[1] + 1, 1))
            self._impact = np.vstack([self._impact, np.zeros(self._impact.shape[1])])
        self._noise = self._impact @ self._impact.T
        count = data.shape[1]
        self._noise[np.arange(count), np.arange(count)] += space.error_variance
        self._stationary = False
        self._past = self._before_the_sample()

    def log_likelihood(self) -> float:
        """The log density of the values that are not missing, given those of the presample."""
        return self._log_density(len(self._data)) - self._log_density(self._presample)

    def smooth(self) -> Smoothing:
        """The disturbance smoother (Durbin and Koopman's), which inverts no state variance."""
        value, forecasts, variances, surprises, gains = self._filter(self._data)
        first, shocks = self._disturbances(self._data, variances, surprises, gains)
        return Smoothing(
            log_likelihood=value - self._log_density(self._presample),
            values=self.means + self._run(first, shocks),
            shocks=shocks,
            inherited=self._run(first, np.zeros_like(shocks)),
            forecasts=np.where(np.isinf(variances), np.nan, self.means + forecasts),
            forecast_variances=variances,
        )

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """The variables, drawn from their distribution given the data.

        An artificial history is drawn, then corrected by smoothing the data's departure from it.
        """
        is_wide = self._start == Start.WIDE
        variances, axes = np.linalg.eigh(self._inherited if is_wide else self._past.variance)
        first = axes @ (np.sqrt(np.maximum(variances, 0)) * rng.standard_normal(len(variances)))
        shocks = rng.standard_normal((len(self._data), self._impact.shape[1]))
        if is_wide:
            shocks[0] = 0
        else:
            first = self._loading @ first
        errors = np.sqrt(self.space.error_variance) * rng.standard_normal(self._data.shape)
        departure = self._data - self._run(first, shocks) - errors
        first_change, shock_change = self._disturbances(departure, *self._filter(departure)[2:])
        return self.means + self._run(first + first_change, shocks + shock_change)

    def _before_the_sample(self) -> starts.Past:
        count = self._data.shape[1]
        transition, noise = self._loading[count:], self._noise[count:, count:].copy()
        nowhere = np.empty((len(transition), 0))
        if self._start == Start.WIDE:  # It describes the first period itself, shocks and all.
            return starts.Past(np.zeros_like(transition), nowhere)
        if self._start == Start.CONVERGED:
            variance = starts.converged_variance(self._loading, self._noise, self._seen)
            return starts.Past(np.ascontiguousarray(variance), nowhere)
        variance, self._stationary = kernels.stationary_variance(transition, noise)
        if self._stationary:
            return starts.Past(variance, nowhere)
        observed = self._loading[:count][self._seen]
        past = starts.with_unit_roots(transition, noise, observed)
        if past.diffuse.size and self._start != Start.DIFFUSE:
            felt = np.abs(observed @ past.diffuse).max(axis=1) / starts.rounding(observed)
            name = np.array(self.space.variables)[self._seen][felt.argmax()]
            raise SolutionError(
                f"The observed variable '{name}' has a unit root, so the filter has no stationary "
                "distribution to start from. Observe its growth rate, or use the option "
                "diffuse_filter."
            )
        return past

    @cached_property
    def _seen(self) -> np.ndarray:
        return ~self._missing.all(axis=0)

    @cached_property
    def _inherited(self) -> np.ndarray:
        """The finite variance of the first period's joint vector, before that period's shocks."""
        if self._start != Start.WIDE:
            return self._loading @ self._past.variance @ self._loading.T
        weights = np.hstack([self._loading, self._impact])
        return starts.wide_variance(self.space, weights, self._seen)

    @cached_property
    def _first(self) -> np.ndarray:
        """The same variance, including that period's shocks and the measurement errors."""
        if self._start != Start.WIDE:
            return kernels.joint_variance(self._loading, self._noise, self._past.variance)
        errors = np.pad(self.space.error_variance, (0, self._loading.shape[1]))
        return self._inherited + np.diag(errors)

    def _log_density(self, periods: int) -> float:
        if not periods:
            return 0.0
        # Empty periods at either end change nothing, and should not cost the fast recursions.
        rows = np.flatnonzero(~self._missing[:periods].all(axis=1))
        span = slice(rows[0], rows[-1] + 1) if rows.size else slice(periods)
        if self._stationary and not self._missing[span].any():
            value, trusted = kernels.chandrasekhar_likelihood(
                self._loading, self._noise, self._past.variance, self._data[span]
            )
            if trusted:
                return value
        return self._filter(self._data[:periods])[0]

    def _filter(
        self, data: np.ndarray
    ) -> tuple[float, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        diffuse, rounding = self._loading @ self._past.diffuse, starts.rounding(self._loading)
        value, redundant, unresolved, forecasts, variances, surprises, gains = (
            kernels.riccati_filter(self._loading, self._noise, self._first, diffuse, rounding, data)
        )
        if redundant >= 0:
            period, column = divmod(redundant, data.shape[1])
            raise SolutionError(
                f"The likelihood is singular: by period {period + 1} of the data, the model makes "
                f"'{self.space.variables[column]}' an exact function of the other observations. "
                "Give it a measurement error, add a shock that moves it, or do not observe it."
            )
        if unresolved and len(data) == len(self._data):
            raise SolutionError(
                f"There are too few observations to determine the model's {diffuse.shape[1]} "
                "stochastic trend(s), so the diffuse filter has no likelihood. Use a longer "
                "sample."
            )
        return value, forecasts, variances, surprises, gains

    def _disturbances(
        self, data: np.ndarray, variances: np.ndarray, surprises: np.ndarray, gains: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """What the first period's joint vector is expected to inherit, and the expected shocks."""
        weights = kernels.smoothing_weights(self._loading, surprises, gains)
        first, shocks = self._inherited @ weights[0], weights @ self._impact
        if self._start == Start.WIDE:
            shocks[0] = 0
        if self._past.diffuse.size:
            # The diffuse part is whatever makes the first observations fit exactly.
            locating = np.isinf(variances) & ~self._missing
            early = slice(np.flatnonzero(locating.any(axis=1))[-1] + 1)
            errors = self.space.error_variance * weights[early, : data.shape[1]]
            gaps = (data[early] - errors - self._run(first, shocks[early]))[locating[early]]
            diffuse = self._loading @ self._past.diffuse
            effects = [
                self._run(column, 0 * shocks[early])[locating[early]] for column in diffuse.T
            ]
            first += diffuse @ np.linalg.lstsq(np.transpose(effects), gaps, rcond=None)[0]
        return first, shocks

    def _run(self, first: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        """The variables' deviations from their means, from this inheritance and these shocks."""
        joint, count = shocks @ self._impact.T, self._data.shape[1]
        for row in joint:
            row += first
            first = self._loading @ row[count:]
        return joint[:, :count]
