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
    """The regression of one variable's residual on the instruments, and a constant or controls.

    `robust_f` allows for heteroskedasticity (White's covariance, with no small-sample factor).
    """

    variable: str
    instruments: tuple[str, ...]
    f: float
    robust_f: float
    r_squared: float
    observations: int
    warnings: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        names = ("f", "robust_f", "r_squared", "observations")
        index = pd.Index([self.variable], name="variable")
        return pd.DataFrame({name: getattr(self, name) for name in names}, index)

    def _heading(self) -> str:
        return f"First stage on {', '.join(self.instruments)}"


@dataclass(frozen=True, kw_only=True)
class ExternalInstrument(Scheme):
    """`instruments`, columns of the data, are correlated with `shock` and with no other shock.

    The impact is proportional to the covariance of the residuals with the first-stage fit of
    `variable`'s residual, over the periods in which all instruments have values. The VAR itself,
    and the covariance that gives the shock's standard deviation, use the whole sample. The shock
    raises `variable` on impact, and is named after it by default.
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

    def first_stage(self, svar: FittedVar) -> FirstStage:
        bases, seen = _instrument_basis(svar.sample[None, svar.lags :, len(svar.variables) :])
        basis, residual = bases[0, seen[0]], svar.residuals[self.variable].to_numpy()[seen[0]]
        centred = residual - residual.mean()
        return first_stage_of(self.variable, self.instrument_names, basis, centred, 1)

    def warnings(self, svar: FittedVar) -> tuple[str, ...]:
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
        "and the intervals of a match, may cover too seldom.",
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
