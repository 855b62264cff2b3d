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
    """The result of `residual_tests`.

    Attributes
    ----------
    table
        A row for each (test, lags), with the columns "statistic", "df", "p_value" (chi-square) and,
        if there were draws, "bootstrap_p_value". The last is NaN where the bootstrap keeps the
        property that is tested: for normality, and for volatility under the wild bootstrap.
    autocorrelations
        The autocorrelations of the residuals, with a row for each lag and a column for each
        variable.
    observations
        The number of periods that have residuals.
    warnings
        What you should know before you use the result.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> irfmatch.residual_tests(svar, lags=8, draws=0).autocorrelations.shape
    (8, 3)
    """

    table: pd.DataFrame
    autocorrelations: pd.DataFrame
    observations: int
    warnings: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """Return a copy of `table`."""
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
    """Test a VAR's residuals for serial correlation, changing volatility and normality.

    The residuals are those of least squares, whatever the VAR's prior or identification. With T
    periods, n variables, p lags in the VAR and residual autocovariances C_j, the "portmanteau"
    statistic at h lags is

        Q = T sum_{j=1..h} tr(C_j' C_0^-1 C_j C_0^-1)

    Its chi-square p-value has n^2 (h - p) degrees of freedom. That p-value is far too small in
    large VARs, so prefer the bootstrap's. The "volatility" test is Q for the squared residuals, at
    the first of `lags`. The "normality" test is Jarque and Bera's, on the residuals after a
    Cholesky rotation.

    Parameters
    ----------
    svar
        The VAR that `fit_svar` returned.
    lags
        One or more values of h. The default is p, p + 2, p + 4 and p + 6.
    draws
        The number of bootstrap draws. With 0, there are only chi-square p-values.
    seed
        The seed of the random numbers.
    jobs
        The number of cores to use, by default all. The results do not depend on it.
    bootstrap
        Either "residual" or "wild". Use "wild" if the volatility changes over time.

    Returns
    -------
    ResidualTests
        The statistics, their p-values and the autocorrelations of the residuals.

    Raises
    ------
    VarError
        If `lags` is empty or too long for the sample, or the block bootstrap is requested.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> tests = irfmatch.residual_tests(svar, lags=8, draws=50, jobs=1)
    >>> tests.table["p_value"].round(2).tolist()
    [0.99, 0.19, 0.55]
    """
    require_svar(svar)
    n, p, periods = len(svar.variables), svar.lags, len(svar.sample) - svar.lags
    if lags is None:
        lags = sorted({min(p + extra, periods - 1) for extra in (0, 2, 4, 6)})
    orders = [check.count("lags", h, 1, periods - 1) for h in np.atleast_1d(lags).tolist()]
    if not orders or bootstrap not in ("residual", "wild"):
        raise VarError(
            "Residual tests need one or more lags, and the 'residual' or 'wild' bootstrap. The "
            "block bootstrap cannot be used, because it keeps the serial correlation that is "
            "being tested."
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
    """The result of `overidentification_test`.

    Attributes
    ----------
    statistic
        The likelihood-ratio statistic.
    df
        The number of over-identifying restrictions.
    p_value
        The p-value from the chi-square distribution with `df` degrees of freedom.
    bootstrap_p_value
        The p-value from the bootstrap, or None if there were no draws.
    draws
        The statistic in each bootstrap draw, or None if there were no draws.
    warnings
        What you should know before you use the result.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("acel").svar()
    >>> irfmatch.overidentification_test(svar, draws=0).to_frame().columns.tolist()
    ['statistic', 'df', 'p_value']
    """

    statistic: float
    df: int
    p_value: float
    bootstrap_p_value: float | None
    draws: np.ndarray | None
    warnings: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """Return one row with the statistic, its degrees of freedom and its p-values."""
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
    """Test the over-identifying restrictions of the `Fisher` scheme by a likelihood ratio.

    The statistic is

        T (ln det(restricted covariance) - ln det(least-squares covariance))

    where T is the number of periods and the restricted covariance of the residuals is the one that
    the impact matrix implies. The restricted VAR is estimated by instrumental variables and does
    not maximise the likelihood, so the chi-square p-value is only a guide. The bootstrap draws its
    samples from the restricted VAR. Its p-value allows for the estimator and for the length of the
    sample.

    Parameters
    ----------
    svar
        A VAR that is identified by `Fisher` with a policy variable, and has no prior.
    draws
        The number of bootstrap draws. With 0, there is only the chi-square p-value.
    seed
        The seed of the random numbers.
    jobs
        The number of cores to use, by default all. The results do not depend on it.
    bootstrap, block_length
        How the residuals are resampled, as in `SVAR.responses`.

    Returns
    -------
    OveridentificationTest
        The statistic and its p-values.

    Raises
    ------
    VarError
        If the VAR has a prior or has no over-identifying restrictions.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("acel").svar()
    >>> test = irfmatch.overidentification_test(svar, draws=20, jobs=1)
    >>> test.df, round(test.statistic, 1)
    (4, 5.2)
    """
    require_svar(svar)
    scheme = svar.identification
    if svar.prior:
        raise VarError(
            "The likelihood-ratio test needs a least-squares VAR. Fit the VAR without a prior."
        )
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
