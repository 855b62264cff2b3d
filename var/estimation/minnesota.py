"""The conjugate Minnesota prior, and the posterior of the reduced form under it.

Sigma ~ IW(diag(s^2), n + 2), where s_j is the residual standard deviation of an autoregression of
series j. Given Sigma, the coefficient of lag l of series j in equation i is normal with variance
Sigma_ii (tightness / (l^decay s_j))^2. Deterministic terms have a flat prior.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from var.errors import VarError, check
from var.estimation import kernels
from var.estimation.regression import Regression

SEARCHED = (0.001, 10.0)  # the tightness


@dataclass(frozen=True, kw_only=True)
class Minnesota:
    """The conjugate Minnesota prior, for the argument `prior` of `fit_svar`.

    It shrinks each series toward its own first-order autoregression. Let s_j be the residual
    standard deviation of an autoregression of series j. The covariance Sigma of the n residuals is
    inverse Wishart, with scale diag(s^2) and n + 2 degrees of freedom. Given Sigma, the coefficient
    on lag l of series j in equation i is normal with variance

        Sigma_ii (tightness / (l^decay s_j))^2

    The deterministic terms have a flat prior.

    Parameters
    ----------
    tightness
        The prior standard deviation of the coefficient on a series' own first lag, such as 0.2. By
        default, it is the value between 0.001 and 10 that maximises the marginal likelihood.
    decay
        How fast the prior tightens with the lag, from 0 to 5.
    persistence
        The prior mean of the coefficient on a series' own first lag, from -1 to 1. Give one number,
        or numbers by variable. The default is 1, but 0 for the series under a long-run restriction.
        Use 0 for other growth rates too.

    Raises
    ------
    VarError
        If a number is outside its range.

    Examples
    --------
    >>> import irfmatch
    >>> data = irfmatch.load_study("nk").data()
    >>> svar = irfmatch.fit_svar(data, lags=8, prior=irfmatch.Minnesota(persistence=0.8))
    >>> round(svar.tightness, 2)
    0.15
    """

    tightness: float | None = None
    decay: float = 1.0
    persistence: float | Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        if self.tightness is not None:
            _check_number("tightness", self.tightness, 1e-6, 1e6)
        _check_number("decay", self.decay, 0, 5)
        means = self.persistence
        for mean in means.values() if isinstance(means, Mapping) else [means or 0]:
            _check_number("persistence", mean, -1, 1)

    def means(self, variables: Sequence[str], growth_rates: Sequence[str]) -> np.ndarray:
        """Give the prior mean of the coefficient on each variable's own first lag.

        Parameters
        ----------
        variables
            The names of the VAR's variables, in order.
        growth_rates
            The variables whose prior mean is 0 unless `persistence` says otherwise.

        Returns
        -------
        numpy.ndarray
            One mean for each variable.

        Raises
        ------
        VarError
            If `persistence` names an unknown variable.

        Examples
        --------
        >>> import irfmatch
        >>> prior = irfmatch.Minnesota(persistence={"rate": 0.9})
        >>> prior.means(["growth", "hours", "rate"], growth_rates=["growth"]).tolist()
        [0.0, 1.0, 0.9]
        """
        given = {} if self.persistence is None else self.persistence
        if not isinstance(given, Mapping):
            return np.full(len(variables), float(given))
        check.among(given, variables, "For the prior's persistence, the VAR has no variable")
        return np.array([given.get(name, name not in growth_rates) for name in variables], float)


def _check_number(name: str, value: Any, least: float, most: float) -> None:
    if not isinstance(value, Real) or isinstance(value, bool) or not least <= float(value) <= most:
        raise VarError(f"{name} must be a number from {least:g} to {most:g}, not {value!r}.")


@dataclass(frozen=True, eq=False)
class Shrunk(Regression):
    """Posterior means, or draws from one posterior, in the form that the schemes identify.

    `roots` are the Cholesky factors of Sigma. `factor` is that of the data stacked on the prior's
    dummy observations, without the deterministic terms. Draws share one.
    """

    roots: np.ndarray
    tightness: np.ndarray

    @property
    def degrees_of_freedom(self) -> int:
        return self.periods - 1  # Fisher's divisor, so that it gives the same Sigma as the others

    def cholesky(self) -> np.ndarray:
        return self.roots.copy()

    def factors(self) -> np.ndarray:
        factor, n = self.factor.copy(), self.roots.shape[1]
        factor[:, -n:, -n:] = self.roots.mT * math.sqrt(self.degrees_of_freedom)
        return factor

    @cached_property
    def _spread(self) -> np.ndarray:
        """A root of the covariance of one equation's coefficients, per unit of its variance."""
        n = self.roots.shape[1]
        return np.linalg.inv(self.factor[0, :-n, :-n]).T.copy()

    def draw(self, count: int, rng: np.random.Generator) -> "Shrunk":
        """Independent draws from the normal-inverse-Wishart posterior of the first sample."""
        factor, (n, width) = self.factor[0], self.coefficients.shape[1:]
        freedom = self.periods - self.basis.shape[1] + n + 2
        # Bartlett's decomposition, in the order that leaves a Cholesky factor of the inverse.
        bartlett = np.zeros((count, n, n))
        bartlett[:, *np.triu_indices(n, 1)] = rng.standard_normal((count, n * (n - 1) // 2))
        squares = rng.chisquare(freedom - np.arange(n)[::-1], (count, n))
        bartlett[:, range(n), range(n)] = np.sqrt(squares)
        roots = np.empty_like(bartlett)
        kernels.divide_triangles(bartlett, factor[-n:, -n:].copy(), roots)
        noise = rng.standard_normal((count * n, width)) @ self._spread
        coefficients = roots @ noise.reshape(count, n, width)
        coefficients += self.coefficients[0]

        def repeated(array: np.ndarray) -> np.ndarray:
            return np.broadcast_to(array[0], (count, *array.shape[1:]))

        return replace(
            self,
            samples=repeated(self.samples),
            instruments=_reweighted(self.instruments[0, -self.periods :], count, rng),
            factor=repeated(self.factor),
            coefficients=coefficients,
            roots=roots,
        )


def _reweighted(instruments: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Rubin's Bayesian bootstrap, for the instruments' covariance with the residuals."""
    if not instruments.size:
        return np.empty((count, *instruments.shape))
    seen = np.isfinite(instruments).all(axis=1)
    weights = rng.standard_exponential((count, len(seen))) * seen
    means = weights @ np.nan_to_num(instruments) / weights.sum(axis=1, keepdims=True)
    return np.where(seen[:, None], weights[:, :, None] * (instruments - means[:, None]), np.nan)


def shrink(samples: np.ndarray, basis: np.ndarray, prior: Minnesota, means: np.ndarray) -> Shrunk:
    """The posterior for each sample, whose first columns are the variables. NaN on failure."""
    (count, rows, _), n = samples.shape, len(means)
    width = (rows - len(basis)) * n
    factor, tightness = np.full((count, width + n, width + n), np.nan), np.full(count, np.nan)
    for draw, series in enumerate(samples[:, :, :n]):
        columns = sliding_window_view(series.ravel(), width + n)[::n]
        columns = columns - basis @ (basis.T @ columns)
        scales = _own_scales(columns, n, basis.shape[1])
        if (scales > 1e-12 * np.abs(series).max(axis=0)).all():
            factor[draw], tightness[draw] = _posterior(columns, basis, scales, prior, means)
    coefficients = np.empty((count, n, width))
    kernels.solve_coefficients(factor, coefficients)
    roots = factor[:, -n:, -n:].mT / math.sqrt(len(basis) - basis.shape[1] + 1)
    return Shrunk(
        samples[:, :, :n], samples[:, :, n:], basis, factor, coefficients, roots, tightness
    )


def _own_scales(columns: np.ndarray, n: int, terms: int) -> np.ndarray:
    own = columns.reshape(len(columns), -1, n).transpose(2, 0, 1)
    freedom = len(columns) - terms - (own.shape[2] - 1)
    return np.abs(np.asarray(np.linalg.qr(own, mode="r"))[:, -1, -1]) / math.sqrt(freedom)


def _posterior(
    columns: np.ndarray, basis: np.ndarray, scales: np.ndarray, prior: Minnesota, means: np.ndarray
) -> tuple[np.ndarray, float]:
    n = len(scales)
    lags = columns.shape[1] // n - 1
    precision = np.outer(np.arange(lags, 0, -1.0) ** prior.decay, scales).ravel()
    tightness = prior.tightness
    if tightness is None:
        surprises = (columns[:, -n:] - columns[:, -2 * n : -n] * means) / scales
        freedom = len(columns) - basis.shape[1] + n + 2
        tightness = _best_tightness(columns[:, :-n] / precision, surprises, freedom)
    dummies = np.diag(np.r_[precision / tightness, scales])
    dummies[-2 * n : -n, -n:] = np.diag(means * scales / tightness)
    triangle = np.linalg.qr(np.vstack([columns, dummies]), mode="r")
    return triangle * np.copysign(1.0, np.diag(triangle))[:, None], tightness


def _best_tightness(regressors: np.ndarray, surprises: np.ndarray, freedom: int) -> float:
    """The peak of the marginal likelihood, on ever finer grids. All is in the prior's units."""
    vectors, values, _ = np.linalg.svd(regressors, full_matrices=False)
    loadings, n = vectors.T @ surprises, surprises.shape[1]
    rest = surprises - vectors @ loadings
    rest = np.eye(n) + rest.T @ rest
    low, high = np.log(SEARCHED)
    for points in (41, *[11] * 6):
        grid = np.linspace(low, high, points)
        gains = 1 + np.outer(np.exp(grid), values) ** 2
        squares = rest + loadings.T / gains[:, None] @ loadings
        cost = n * np.log(gains).sum(axis=1) + freedom * np.linalg.slogdet(squares)[1]
        best = int(cost.argmin())
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, points - 1)]
    return math.exp(grid[best])


def prior_warnings(
    prior: Minnesota, tightness: float, means: np.ndarray, series: np.ndarray, names: Sequence[str]
) -> tuple[str, ...]:
    notes = []
    if prior.tightness is None and np.isclose(tightness, SEARCHED).any():
        notes.append(
            f"The marginal likelihood is highest at the end of the range searched, a tightness of "
            f"{tightness:g}. Check the prior's persistence, or give the tightness yourself."
        )
    rough = np.diff(series, axis=0).var(axis=0) > series.var(axis=0)  # autocorrelation below 0.5
    chosen = prior.persistence if isinstance(prior.persistence, Mapping) else {}
    doubtful = [x for x, odd in zip(names, rough & (means == 1), strict=True) if odd]
    if doubtful := [name for name in doubtful if name not in chosen]:
        notes.append(
            f"The prior is a random walk for {', '.join(doubtful)}, whose autocorrelation is below "
            "0.5. For a growth rate or a surprise, set the prior's persistence to 0."
        )
    return tuple(notes)
