"""Tests of a VAR's residuals and of over-identifying restrictions, with bootstrap p-values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from irfcore.results import Drawable
from irfcore.seeds import Seed
from var.errors import VarError, check
from var.estimation.dynamics import usable
from var.estimator import Estimates
from var.identification.fisher import Fisher
from var.identification.triangular import Recursive
from var.svar import SVAR, bootstrap_of, fit_sample, require_svar
from var.unused import without_draws


@dataclass(frozen=True, eq=False, repr=False)
class ResidualTests(Drawable):
    """`table` has a row for each (test, lags); `autocorrelations` are by lag and variable."""

    table: pd.DataFrame
    autocorrelations: pd.DataFrame
    observations: int
    warnings: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        return self.table.copy()

    def _heading(self) -> str:
        return f"Tests of the least-squares residuals, on {self.observations} observations"


def residual_tests(
    svar: SVAR,
    *,
    lags: Sequence[int] | int | None = None,
    draws: int = 1000,
    seed: Seed = 0,
    jobs: int | None = None,
    bootstrap: str = "residual",
) -> ResidualTests:
    """Test the least-squares residuals for serial correlation, changing volatility and normality.

    portmanteau: Q = T sum_j tr(C_j' C_0^-1 C_j C_0^-1) over autocovariances 1 to each of `lags`, by
    default p, p + 2, p + 4 and p + 6. Its chi-square p-value, with n^2 (lags - p) degrees of
    freedom, is far too small in large VARs: prefer the bootstrap's. Use bootstrap="wild" if the
    volatility changes. volatility: Q of the squared residuals, at the first of `lags`.
    normality: Jarque and Bera's test on the residuals after a Cholesky rotation.
    """
    require_svar(svar)
    n, p, periods = len(svar.variables), svar.lags, len(svar.sample) - svar.lags
    if lags is None:
        lags = sorted({min(p + extra, periods - 1) for extra in (0, 2, 4, 6)})
    orders = [check.count("lags", h, 1, periods - 1) for h in np.atleast_1d(lags).tolist()]
    if not orders or bootstrap not in ("residual", "wild"):
        raise VarError(
            "Residual tests need one or more lags, and the 'residual' or 'wild' bootstrap: blocks "
            "would keep the serial correlation that is being tested."
        )

    def statistics(residuals: np.ndarray) -> np.ndarray:
        white = _whiten(residuals)
        moments = (white**3).mean(axis=1) ** 2 / 6 + ((white**4).mean(axis=1) - 3) ** 2 / 24
        volatility = _portmanteau(_whiten(residuals**2), orders[:1])
        return np.c_[_portmanteau(white, orders), volatility, periods * moments.sum(axis=1)]

    estimator = replace(svar.estimator, scheme=Recursive(), prior=None)
    plain = fit_sample(estimator, svar.sample[:, :n], svar.index, svar.notes)
    values = statistics(plain.innovations[1][None])[0]
    freedom = np.array([*(n * n * max(h - p, 0) for h in orders), n * n * orders[0], 2 * n])
    labels = [*(("portmanteau", h) for h in orders), ("volatility", orders[0]), ("normality", 0)]
    table = pd.DataFrame(
        {"statistic": values, "df": freedom, "p_value": _chi_square_tail(values, freedom)},
        pd.MultiIndex.from_tuples(labels, names=["test", "lags"]),
    )
    notes = plain.notes + without_draws(
        draws, seed=seed, bootstrap=bootstrap if bootstrap == "wild" else None
    )
    if check.draws(draws):
        found = bootstrap_of(plain, bootstrap, None, seed, jobs).run(
            lambda draw: statistics(draw.regression.residuals(draw.coefficients)),
            values.shape,
            draws,
        )
        tails = _bootstrap_tail(values, found.values)
        # Resampled residuals keep their distribution, and wild ones their volatility too.
        tails[-2 if bootstrap == "wild" else -1 :] = np.nan
        table["bootstrap_p_value"], notes = tails, notes + found.warnings
    centred = plain.innovations[1] - plain.innovations[1].mean(axis=0)
    shifts = pd.RangeIndex(1, max(orders) + 1, name="lag")
    own = [(centred[j:] * centred[:-j]).sum(axis=0) / (centred**2).sum(axis=0) for j in shifts]
    return ResidualTests(table, pd.DataFrame(own, shifts, svar.variables), periods, notes)


def _whiten(series: np.ndarray) -> np.ndarray:
    """Series (B, T, n) with mean zero and the identity as their covariance; NaN if singular."""
    centred = series - series.mean(axis=1, keepdims=True)
    basis, triangle = np.linalg.qr(centred)
    basis[usable(triangle)[1]] = np.nan
    return basis * np.sqrt(series.shape[1])


def _portmanteau(white: np.ndarray, orders: Sequence[int]) -> np.ndarray:
    squares = [
        ((white[:, j:].mT @ white[:, :-j]) ** 2).sum(axis=(1, 2)) for j in range(1, max(orders) + 1)
    ]
    return np.cumsum(squares, axis=0)[np.subtract(orders, 1)].T / white.shape[1]


def _chi_square_tail(statistic: np.ndarray, freedom: np.ndarray | int) -> np.ndarray:
    from scipy.special import chdtrc

    return chdtrc(np.where(np.greater(freedom, 0), freedom, np.nan), np.maximum(statistic, 0))


def _bootstrap_tail(statistic: np.ndarray, draws: np.ndarray) -> np.ndarray:
    return (1 + (draws >= statistic).sum(axis=0)) / (1 + len(draws))


@dataclass(frozen=True, eq=False, repr=False)
class OveridentificationTest(Drawable):
    """A likelihood ratio with `df` restrictions; `draws` are its values under the restrictions."""

    statistic: float
    df: int
    p_value: float
    bootstrap_p_value: float | None
    draws: np.ndarray | None
    warnings: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        names = ("statistic", "df", "p_value", "bootstrap_p_value")
        row = {name: getattr(self, name) for name in names if getattr(self, name) is not None}
        return pd.DataFrame(row, pd.Index(["likelihood ratio"], name="test"))

    def _heading(self) -> str:
        return "Test of the over-identifying restrictions"


def overidentification_test(
    svar: SVAR,
    *,
    draws: int = 1000,
    seed: Seed = 0,
    jobs: int | None = None,
    bootstrap: str | None = None,
    block_length: int | None = None,
) -> OveridentificationTest:
    """Twice the Gaussian log likelihood of least squares over that of Fisher's restricted VAR.

    The restricted estimates are by instrumental variables and do not maximise the likelihood, so
    the chi-square p-value is only a guide. The bootstrap's, drawn from the restricted VAR, allows
    for that and for the sample's length.
    """
    require_svar(svar)
    scheme = svar.identification
    if svar.prior:
        raise VarError("The likelihood ratio is for least squares. Fit the VAR without a prior.")
    if not isinstance(scheme, Fisher) or not scheme.overidentifying_restrictions(svar.variables):
        raise VarError(
            "This VAR has no over-identifying restrictions to test. Only Fisher's scheme with a "
            "policy variable has them."
        )

    def ratio(found: Estimates) -> np.ndarray:
        regression = found.regression
        free = regression.cholesky() * np.sqrt(regression.degrees_of_freedom / svar.divisor)
        gap = np.linalg.slogdet(found.impact)[1] - np.linalg.slogdet(free)[1]
        return 2 * regression.periods * gap

    freedom = scheme.overidentifying_restrictions(svar.variables)
    statistic = ratio(svar.estimator.estimate(svar.sample[None]))[0]
    p_value, notes = float(_chi_square_tail(statistic, freedom)), svar.warnings
    notes += without_draws(draws, seed=seed, bootstrap=bootstrap, block_length=block_length)
    tail, kept = None, None
    if check.draws(draws):
        found = bootstrap_of(svar, bootstrap, block_length, seed, jobs).run(ratio, (), draws)
        kept, notes = found.values, notes + found.warnings
        tail = float(_bootstrap_tail(statistic, kept))
    return OveridentificationTest(float(statistic), freedom, p_value, tail, kept, notes)
