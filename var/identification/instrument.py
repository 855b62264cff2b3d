"""A shock identified by series from outside the VAR (a proxy SVAR)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from irfcore.results import Result
from var.errors import VarError
from var.estimation.dynamics import usable
from var.estimation.regression import Regression
from var.identification.scheme import FittedVar, Scheme, position, rotate, text_tuple

_WEAK = 10.0


@dataclass(frozen=True, eq=False, repr=False)
class FirstStage(Result):
    """The strength of the instruments, from `SVAR.first_stage` or `Projections.first_stage`.

    In a VAR, the first stage regresses one variable's residual on the instruments and a constant.
    In local projections, it regresses the impulse on the instruments and the controls.

    Attributes
    ----------
    variable
        The variable that is instrumented.
    instruments
        The names of the instruments.
    f
        The F statistic for the hypothesis that the coefficients of the instruments are zero.
    robust_f
        The same statistic with White's covariance, which allows for heteroskedasticity. It has no
        small-sample correction.
    r_squared
        The share of the variance that the instruments explain, given the constant or the controls.
    observations
        The number of periods in the regression.
    warnings
        A warning that the instruments are weak, if either F statistic is below 10.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> data = svar.data.assign(surprise=svar.structural_shocks["monetary"].round())
    >>> scheme = irfmatch.ExternalInstrument(instruments=["surprise"], variable="interest_rate")
    >>> stage = irfmatch.fit_svar(data, lags=2, identification=scheme).first_stage
    >>> stage.observations, round(stage.r_squared, 2)
    (198, 0.84)
    """

    variable: str
    instruments: tuple[str, ...]
    f: float
    robust_f: float
    r_squared: float
    observations: int
    warnings: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """Return one row with the F statistics, the R-squared and the number of observations."""
        names = ("f", "robust_f", "r_squared", "observations")
        index = pd.Index([self.variable], name="variable")
        return pd.DataFrame({name: getattr(self, name) for name in names}, index)

    def _heading(self) -> str:
        return f"First stage on {', '.join(self.instruments)}"


@dataclass(frozen=True, kw_only=True)
class ExternalInstrument(Scheme):
    """Identify one shock with series from outside the VAR (a proxy SVAR).

    The instruments must be correlated with this shock and with no other. The shock's impact is
    proportional to the covariance of the residuals with the first-stage fit of the residual of
    `variable`. That covariance uses the periods in which all instruments have values. The VAR
    itself, and the residual covariance that gives the shock's standard deviation, use the whole
    sample.

    If the first stage is weak, there is a warning. Use a `unit_effect` and the "anderson-rubin"
    band of `SVAR.responses` in that case.

    Parameters
    ----------
    signs, unit_effect
        Rules for the sign and the size of each shock, as in `Scheme`.
    instruments
        The columns of the data that hold the instruments. They may have missing values, and they do
        not become variables of the VAR.
    variable
        The variable whose residual is instrumented. The shock raises it on impact.
    shock
        The name of the shock. By default, it is that of `variable`.

    Raises
    ------
    VarError
        If there is no instrument, or `variable` is one of them.

    Examples
    --------
    The rounded shock of a recursive VAR stands in here for a measured policy surprise.

    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> data = svar.data.assign(surprise=svar.structural_shocks["monetary"].round())
    >>> scheme = irfmatch.ExternalInstrument(
    ...     instruments=["surprise"], variable="interest_rate", shock="policy"
    ... )
    >>> proxy = irfmatch.fit_svar(data, lags=2, identification=scheme)
    >>> proxy.to_frame().loc["interest_rate"].round(2).to_dict()
    {'policy': 0.47}
    """

    instruments: Sequence[str]
    variable: str
    shock: str | None = None

    failure: ClassVar[str] = (
        "the instruments are constant, collinear or missing in nearly all periods of the VAR. "
        "Check their values and dates"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("instruments", text_tuple("instruments", self.instruments))
        if not self.instruments:
            raise VarError("Name at least one column of the data in instruments.")
        if self.variable in self.instruments:
            raise VarError(
                f"'{self.variable}' cannot be its own instrument. Name a series outside the VAR, "
                "or put it first in a recursive VAR."
            )

    @property
    def instrument_names(self) -> tuple[str, ...]:
        return tuple(self.instruments)

    def shock_names(self, variables: Sequence[str]) -> tuple[str, ...]:
        position(self.variable, variables)
        return (self.shock or self.variable,)

    def identify(
        self, regression: Regression, variables: Sequence[str], rng: np.random.Generator | None
    ) -> tuple[np.ndarray, np.ndarray]:
        basis, _ = _instrument_basis(regression.instruments[:, -regression.periods :])
        loadings = regression.residual_products(basis)
        covariance = loadings @ loadings[:, position(self.variable, variables), :, None]
        cholesky = regression.cholesky()
        scale = np.linalg.norm(cholesky, axis=2, keepdims=True)
        direction = np.linalg.solve(usable(cholesky / scale)[0], covariance / scale)
        direction /= np.linalg.norm(direction, axis=1, keepdims=True)
        return regression.coefficients, rotate(cholesky, direction)

    def first_stage(self, svar: FittedVar) -> FirstStage:  # numpydoc ignore=EX01
        """Regress the residual of `variable` on the instruments and a constant.

        Parameters
        ----------
        svar
            The VAR that this scheme has identified.

        Returns
        -------
        FirstStage
            The F statistics, which `svar.first_stage` also gives.
        """
        bases, seen = _instrument_basis(svar.sample[None, svar.lags :, len(svar.variables) :])
        basis, residual = bases[0, seen[0]], svar.residuals[self.variable].to_numpy()[seen[0]]
        centred = residual - residual.mean()
        return first_stage_of(self.variable, self.instrument_names, basis, centred, 1)

    def warnings(self, svar: FittedVar) -> tuple[str, ...]:
        """Warn if the instruments are weak."""
        return self.first_stage(svar).warnings


def first_stage_of(
    variable: str, instruments: tuple[str, ...], basis: np.ndarray, series: np.ndarray, terms: int
) -> FirstStage:
    """`series` and the orthonormal `basis` of the instruments are net of `terms` regressors."""
    count, k = basis.shape
    slopes = basis.T @ series
    errors = series - basis @ slopes
    scores = basis * errors[:, None]
    explained, left, freedom = slopes @ slopes, errors @ errors, count - k - terms
    with np.errstate(divide="ignore"):
        f = float(explained / k / (left / freedom))
    robust = float(slopes @ np.linalg.pinv(scores.T @ scores) @ slopes / k)
    weak = (
        f"The instrument is weak: the first-stage F is {f:.1f} ({robust:.1f} allowing for "
        f"heteroskedasticity), and should be above {_WEAK:g}. Bands other than 'anderson-rubin', "
        "and the intervals of a match, may contain the true value less often than their level "
        "says.",
    )
    share = float(explained / (explained + left))
    notes = weak if min(f, robust) < _WEAK else ()
    return FirstStage(variable, instruments, f, robust, share, count, notes)


def _instrument_basis(instruments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Demeaned orthonormal instruments (B, T, k), zero where missing, and where they are not."""
    seen = np.isfinite(instruments).all(axis=2, keepdims=True)
    count = seen.sum(axis=1, keepdims=True)
    values = np.where(seen, instruments, 0.0)
    basis, triangle = np.linalg.qr(seen * (values - values.sum(axis=1, keepdims=True) / count))
    own = np.abs(triangle.diagonal(axis1=1, axis2=2)) > 1e-11 * np.linalg.norm(values, axis=1)
    basis[~own.all(axis=1) | (count.ravel() < instruments.shape[2] + 2)] = np.nan
    return basis, seen[:, :, 0]
