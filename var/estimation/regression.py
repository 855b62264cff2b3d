"""The reduced form of a batch of samples, by least squares."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from var.errors import VarError, check
from var.estimation import kernels
from var.estimation.deterministic import Deterministic
from var.estimation.dynamics import writable

MAX_LAGS = 120
MAX_REGRESSORS = 3000

# Cross products square the condition number. A sample in which less than this share of some
# column's variance is its own goes through QR instead.
_TRUST_CROSS_PRODUCTS = 1e-5
# What is left of a column is rounding if it is this small against its variation, or its level.
_COLLINEAR, _ROUNDING = 1e-10, 1e-14


@dataclass(frozen=True, eq=False)
class Regression:
    """Least squares on `samples` (B, p + T, n). A failed sample has NaN coefficients.

    `factor` and `coefficients` are as in `kernels`; only the upper triangle of `factor` is set.
    `basis` (T, d) spans the deterministic terms. `instruments` is (B, p + T, k), NaN where missing.
    """

    samples: np.ndarray
    instruments: np.ndarray
    basis: np.ndarray
    factor: np.ndarray
    coefficients: np.ndarray

    @property
    def weights(self) -> np.ndarray:
        """The name under which users' own schemes may know `coefficients`."""
        return self.coefficients

    @property
    def periods(self) -> int:
        return len(self.basis)

    @property
    def degrees_of_freedom(self) -> int:
        return self.periods - self.basis.shape[1] - self.coefficients.shape[2]

    def cholesky(self) -> np.ndarray:
        """Lower triangular roots (B, n, n) of the residuals' covariance, with divisor T - k."""
        n = self.samples.shape[2]
        return np.tril(self.factor[:, -n:, -n:].mT) / np.sqrt(self.degrees_of_freedom)

    def factors(self) -> np.ndarray:
        """Each sample's own factor, whose last block agrees with `cholesky`."""
        return self.factor

    def residuals(self, coefficients: np.ndarray) -> np.ndarray:
        return split_innovations(self.samples, coefficients, self.basis)[1]

    def residual_products(self, series: np.ndarray) -> np.ndarray:
        """residuals' series (B, n, k), for `series` (B, T, k), without forming the residuals."""
        net, periods = series - self.basis @ (self.basis.T @ series), self.periods
        shifts = range(self.samples.shape[1] - periods + 1)
        *lagged, current = (self.samples[:, j : j + periods].mT @ net for j in shifts)
        return current - self.coefficients @ np.hstack(lagged)


def split_innovations(
    samples: np.ndarray, coefficients: np.ndarray, basis: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """What the lags leave of each y_t, as its deterministic part and a residual: (B, T, n) each."""
    periods, n = len(basis), samples.shape[2]
    left = samples[:, -periods:].copy()
    for shift in range(samples.shape[1] - periods):
        block = coefficients[:, :, shift * n : (shift + 1) * n]
        left -= samples[:, shift : shift + periods] @ block.mT
    forcing = basis @ (basis.T @ left)
    return forcing, left - forcing


def largest_lag(rows: int, variables: int, terms: int) -> int:
    """The residuals' covariance is singular unless rows - p >= terms + n p + n."""
    return (rows - terms - variables) // (variables + 1)


def check_size(rows: int, variables: int, lags: int, terms: int, *, prior: bool = False) -> None:
    """With a `prior`, the rows need only suffice for each series' own autoregression."""
    check.count("lags", lags, 1, MAX_LAGS)
    if variables * lags + terms > MAX_REGRESSORS:
        raise VarError(
            f"{variables} series with {lags} lags make {variables * lags + terms:,} regressors; "
            f"the limit is {MAX_REGRESSORS:,}. Use fewer series or lags."
        )
    counted = 1 if prior else variables
    feasible = largest_lag(rows, counted, terms)
    if lags > feasible:
        remedy = (
            f"The largest feasible lag is {feasible}. Use at most that many lags, or fewer series, "
            "or a longer sample."
            if feasible > 0
            else "Not even one lag is feasible. Use fewer series or a longer sample."
        )
        raise VarError(
            f"{variables} series with {lags} lags need at least "
            f"{(counted + 1) * lags + terms + counted} rows, but the data have {rows}. {remedy}"
        )
    check.memory("The regressors", rows * variables * (lags + 1), "Use fewer rows, series or lags.")


def regress(
    samples: np.ndarray, n: int, lags: int, deterministic: Deterministic, *, always_qr: bool = False
) -> Regression:
    """Fit a VAR to the first `n` columns of each sample. Further columns are instruments.

    `always_qr` gains about three digits on persistent data, at ten times the cost.
    """
    count, rows, _ = samples.shape
    series = writable(samples[:, :, :n])
    basis = deterministic.basis(rows, lags)
    size = basis.shape[1] + (lags + 1) * n
    factor, unexplained = np.empty((count, size, size)), np.zeros(count)
    if not always_qr:
        kernels.factorise(series, basis, deterministic.has_constant, factor, unexplained)
    for draw in np.flatnonzero(unexplained < _TRUST_CROSS_PRODUCTS):
        triangle, redundant = _orthogonal_factor(series[draw], lags, deterministic)
        factor[draw] = np.nan if redundant.any() else triangle
    coefficients = np.empty((count, n, lags * n))
    kernels.solve_coefficients(factor, coefficients)
    return Regression(series, samples[:, :, n:], basis, factor, coefficients)


def _orthogonal_factor(
    sample: np.ndarray, lags: int, deterministic: Deterministic
) -> tuple[np.ndarray, np.ndarray]:
    """The factor by QR, and which columns are combinations of those before them."""
    rows, n = sample.shape
    basis = deterministic.basis(rows, lags)
    centred = sample - sample.mean(axis=0) if deterministic.has_constant else sample
    columns = np.hstack([basis, sliding_window_view(centred.ravel(), (lags + 1) * n)[::n]])
    triangle = np.linalg.qr(columns, mode="r")
    levels = np.r_[np.ones(basis.shape[1]), np.tile(np.linalg.norm(sample, axis=0), lags + 1)]
    noise = _COLLINEAR * np.linalg.norm(columns, axis=0) + _ROUNDING * levels
    diagonal = np.diag(triangle)
    return triangle * np.copysign(1.0, diagonal)[:, None], ~(np.abs(diagonal) > noise)


def explain_failure(
    sample: np.ndarray, variables: Sequence[str], lags: int, deterministic: Deterministic
) -> VarError:
    """The error for a sample on which `regress` failed: it names the columns at fault."""
    for name, column in zip(variables, sample.T, strict=True):
        if np.ptp(column) <= 100 * _ROUNDING * np.abs(column).max():
            return VarError(f"The series '{name}' is constant over the sample. Leave it out.")
    triangle, redundant = _orthogonal_factor(sample, lags, deterministic)
    if not np.isfinite(triangle**2).all():
        return VarError("The data are too large to be squared. Rescale them, or take logs.")
    j, terms, n = int(redundant.argmax()), len(deterministic.names), len(variables)
    if deterministic.names:
        # Back from the orthonormal basis to the terms that the user knows by name.
        original = deterministic.columns(len(sample), lags)
        triangle[:terms, :terms] = deterministic.basis(len(sample), lags).T @ original
    sizes = np.linalg.norm(triangle, axis=0)
    shares = np.abs(np.linalg.solve(triangle[:j, :j], triangle[:j, j])) * sizes[:j]
    partners = []
    for k in np.flatnonzero(shares > 1e-6 * sizes[j]).tolist():
        if k < terms:
            partners.append(deterministic.names[k])
        else:
            lagged = (k - terms) // n < (j - terms) // n
            partners.append(f"{'lagged ' * int(lagged)}'{variables[(k - terms) % n]}'")
    name = variables[(j - terms) % n]
    if not partners:
        return VarError(f"The series '{name}' varies only in its first or last rows. Leave it out.")
    return VarError(
        f"The series '{name}' is collinear: it is an exact combination of "
        f"{', '.join(dict.fromkeys(partners))}. Leave out this series or one of those."
    )
