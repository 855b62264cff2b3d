"""How many lags a VAR needs, and whether it is stable."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from irfcore.results import Drawable
from var.errors import check
from var.estimation.deterministic import periods_per_year
from var.estimation.dynamics import roots
from var.estimation.inputs import Exogenous, read_inputs
from var.estimation.regression import check_size, explain_failure, largest_lag, regress
from var.svar import SVAR, require_svar
from var.unused import unused


@dataclass(frozen=True, eq=False, repr=False)
class LagSelection(Drawable):
    """The result of `select_lags`.

    Attributes
    ----------
    criteria
        A row for each number of lags, with the columns "aic", "hq" and "bic". Lower is better.
    observations
        The number of periods in the regressions, which is the same for every number of lags.
    warnings
        What you should know before you use the result.

    Examples
    --------
    >>> import irfmatch
    >>> data = irfmatch.load_study("nk").data()
    >>> irfmatch.select_lags(data, max_lags=4).criteria.shape
    (4, 3)
    """

    criteria: pd.DataFrame
    observations: int
    warnings: tuple[str, ...]

    @property
    def best(self) -> dict[str, int]:
        """The number of lags that minimises each criterion."""
        return {name: int(lags) for name, lags in self.criteria.idxmin().items()}

    def to_frame(self) -> pd.DataFrame:
        """Return a copy of `criteria`."""
        return self.criteria.copy()

    def _heading(self) -> str:
        choices = ", ".join(f"{name} {lags}" for name, lags in self.best.items())
        return f"Lag criteria on {self.observations} observations. They choose: {choices}"


@check.types
def select_lags(
    data: Any,
    max_lags: int | None = None,
    *,
    trend: str | None = None,
    exogenous: Exogenous = None,
    dummies: Sequence[str] = (),
) -> LagSelection:
    """Compare numbers of lags by the criteria of Akaike, of Hannan and Quinn, and of Schwarz.

    Each criterion is

        ln det(residual covariance) + c k / T

    where k counts the coefficients of all equations, T is the number of observations, and c is 2
    for "aic", 2 ln ln T for "hq" and ln T for "bic". All the VARs are fitted by least squares to
    the same periods.

    Parameters
    ----------
    data
        The data, as in `fit_svar`. It may also be an `SVAR`, whose data and deterministic terms are
        then used.
    max_lags
        The largest number of lags to try. The default is 8, or 24 for monthly data. It is lowered
        to half of what the sample allows, but is never below the lags of a fitted VAR that is
        passed as `data`.
    trend, exogenous, dummies
        The deterministic terms and exogenous series, as in `fit_svar`.

    Returns
    -------
    LagSelection
        The criteria for 1 to `max_lags` lags. Its property `best` gives the choice of each.

    Raises
    ------
    VarError
        If the data have gaps or collinear series, or too few rows for `max_lags`.

    Examples
    --------
    >>> import irfmatch
    >>> data = irfmatch.load_study("nk").data()
    >>> irfmatch.select_lags(data, max_lags=4).best
    {'aic': 1, 'hq': 1, 'bic': 1}
    """
    if isinstance(data, SVAR):
        variables, terms, notes = data.variables, data.estimator.deterministic, data.notes
        sample, index, own = data.sample[:, : len(variables)], data.index, data.lags
        given = {"trend": trend, "exogenous": exogenous, "dummies": dummies or None}
        notes += unused("an SVAR keeps its own deterministic terms", **given)
    else:
        inputs = read_inputs(data, trend, exogenous, dummies)
        variables, terms, notes = inputs.variables, inputs.deterministic, inputs.notes
        sample, index, own = inputs.sample, inputs.index, inputs.lags or 1
    (rows, n), d = sample.shape, len(terms.names)
    if max_lags is None:
        usual = max(8, 2 * periods_per_year(index))
        max_lags = max(min(usual, largest_lag(rows, n, d) // 2), own)
    check_size(rows, n, max_lags, d)
    terms = terms.without_unused(max_lags)
    d = len(terms.names)
    regression = regress(sample[None], n, max_lags, terms, always_qr=True)
    if not np.isfinite(regression.coefficients).all():
        raise explain_failure(sample, variables, max_lags, terms)
    # With the nearest lags first, each shorter VAR's residuals are the factor's remaining rows.
    blocks = np.split(np.triu(regression.factor[0])[d:, d:], max_lags + 1, axis=1)
    nested = np.linalg.qr(np.hstack([*blocks[-2::-1], blocks[-1]])).R[:, -n:]
    lags, periods = np.arange(1, max_lags + 1), regression.periods
    diagonals = np.array([np.linalg.qr(nested[p * n :]).R.diagonal() for p in lags])
    fit = 2 * np.log(np.abs(diagonals)).sum(axis=1) - n * np.log(periods)
    costs = {"aic": 2.0, "hq": 2 * np.log(np.log(periods)), "bic": np.log(periods)}
    criteria = pd.DataFrame(
        {name: fit + cost * n * (n * lags + d) / periods for name, cost in costs.items()},
        pd.Index(lags, name="lags"),
    )
    at_limit = [name for name, best in criteria.idxmin().items() if best == max_lags > 1]
    if at_limit:
        notes += (
            f"The longest VAR tried, with {max_lags} lags, is best by {' and '.join(at_limit)}. A "
            "longer one may be better still, or the sample may be too short for so many lags.",
        )
    return LagSelection(criteria, periods, notes)


@dataclass(frozen=True, eq=False, repr=False)
class Stability(Drawable):
    """The result of `stability`.

    Attributes
    ----------
    roots
        The complex eigenvalues of the companion matrix, with the largest modulus first.
    warnings
        What you should know before you use the result.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> irfmatch.stability(svar).to_frame().columns.tolist()
    ['real', 'imaginary', 'modulus', 'period']
    """

    roots: np.ndarray
    warnings: tuple[str, ...]

    @property
    def stable(self) -> bool:
        """Whether all the roots lie inside the unit circle."""
        return bool(abs(self.roots[0]) < 1)

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each root, with its modulus and the period of any cycle it causes."""
        angle = np.abs(np.angle(self.roots))
        return pd.DataFrame(
            {
                "real": self.roots.real,
                "imaginary": self.roots.imag,
                "modulus": np.abs(self.roots),
                "period": 2 * np.pi / np.where(angle > 0, angle, np.nan),
            }
        )

    def _heading(self) -> str:
        return f"The VAR is {'stable' if self.stable else 'not stable'}. Its roots:"


def stability(svar: SVAR) -> Stability:
    """Find the roots of a VAR, which are the eigenvalues of its companion matrix.

    The VAR is stable, and its responses die out, if all the roots lie inside the unit circle.

    Parameters
    ----------
    svar
        The VAR that `fit_svar` returned.

    Returns
    -------
    Stability
        The roots, and whether the VAR is stable.

    Raises
    ------
    VarError
        If `svar` is not an `SVAR`.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> irfmatch.stability(svar).stable
    True
    """
    require_svar(svar)
    values = roots(svar.stacked_coefficients).astype(complex)
    return Stability(values[np.argsort(-np.abs(values), kind="stable")], svar.warnings)
