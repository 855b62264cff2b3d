"""Each identified shock's share of a variable's variance: of forecast errors, or by frequency."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real

import numpy as np
import pandas as pd

from irfcore.frames import long_form, response_frame
from irfcore.results import Drawable
from irfcore.seeds import Seed
from var.bands import band_limits, standard_deviation
from var.bootstrap import Sampler
from var.errors import VarError, check
from var.estimation.deterministic import periods_per_year
from var.estimation.dynamics import propagate
from var.estimation.spectrum import cycle_lengths, quadrature, transfers
from var.report import LinearMap, Report, as_report
from var.svar import SVAR, require_svar, sampler_of
from var.unused import without_draws

_BUSINESS_CYCLE_YEARS = (2, 8)
_MOST_PANELS = 512
_QUADRATURE_ERROR = 1e-3  # percentage points


@dataclass(frozen=True, eq=False, repr=False)
class _Shares(Drawable):
    percent: pd.DataFrame
    std_errors: pd.DataFrame | None
    lower: pd.DataFrame | None
    upper: pd.DataFrame | None
    level: float
    warnings: tuple[str, ...]

    def _frames(self) -> dict[str, pd.DataFrame | None]:
        limits = {"lower": self.lower, "upper": self.upper}
        return {"percent": self.percent, "std_error": self.std_errors, **limits}

    def _shown(self) -> pd.DataFrame:
        return self.percent


@dataclass(frozen=True, eq=False, repr=False)
class ForecastErrorShares(_Shares):
    """The result of `forecast_error_shares`.

    Attributes
    ----------
    percent
        The shares in percent, with a row for each horizon and columns (shock, variable). Horizon 0
        is the forecast one period ahead.
    std_errors
        The standard errors of `percent`, or None if there were no draws.
    lower, upper
        The limits of the percentile intervals, or None if there were no draws.
    level
        The nominal coverage of the intervals.
    warnings
        What you should know before you use the result.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> irfmatch.forecast_error_shares(svar, draws=0).to_frame().columns.tolist()
    ['shock', 'variable', 'horizon', 'percent']
    """

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each shock, variable and horizon, with its share and any interval."""
        return long_form(self._frames())

    def _heading(self) -> str:
        return "Percent of the forecast-error variance due to each shock"


@dataclass(frozen=True, eq=False, repr=False)
class SpectralShares(_Shares):
    """The result of `spectral_shares`.

    Attributes
    ----------
    percent
        The shares in percent, with a row for each variable and a column for each shock.
    std_errors
        The standard errors of `percent`, or None if there were no draws.
    lower, upper
        The limits of the percentile intervals, or None if there were no draws.
    level
        The nominal coverage of the intervals.
    warnings
        What you should know before you use the result.
    frequencies
        A description in words of the frequencies that the variance covers.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> irfmatch.spectral_shares(svar, draws=0).frequencies
    'in cycles of 8 to 32 periods'
    """

    frequencies: str

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each shock and variable, with its share and any interval."""
        frames = {name: x.unstack() for name, x in self._frames().items() if x is not None}
        return pd.DataFrame(frames).reset_index()

    def _heading(self) -> str:
        return f"Percent of the variance {self.frequencies} due to each shock"


def forecast_error_shares(
    svar: SVAR,
    horizon: int = 20,
    *,
    report: Report | Mapping[str, str] | None = None,
    draws: int = 1000,
    seed: Seed = 0,
    jobs: int | None = None,
    bootstrap: str | None = None,
    block_length: int | None = None,
    level: float = 0.95,
) -> ForecastErrorShares:
    """Compute each identified shock's share of the forecast-error variance.

    The share at horizon h is the sum of the squared responses to the shock at horizons 0 to h,
    divided by the same sum over all the VAR's shocks, identified or not. A reported variable that
    is known in advance, such as a lag, has no forecast error at first. Its shares are zero there.

    Parameters
    ----------
    svar
        The VAR that `fit_svar` returned.
    horizon
        The number of horizons. Horizon 0 is the forecast one period ahead.
    report
        Formulas for the variables to report (see `Report`). By default, they are the VAR's own.
    draws
        The number of bootstrap draws, or of posterior draws if the VAR has a prior. With 0, there
        are no standard errors or intervals.
    seed
        The seed of the random numbers.
    jobs
        The number of cores to use, by default all. The results do not depend on it.
    bootstrap, block_length
        How the residuals are resampled, as in `SVAR.responses`.
    level
        The nominal coverage of the percentile intervals.

    Returns
    -------
    ForecastErrorShares
        The shares in percent. They are not corrected for bias.

    Raises
    ------
    VarError
        If an option is invalid, or the variances overflow because the VAR is unstable.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> shares = irfmatch.forecast_error_shares(svar, horizon=8, draws=50, jobs=1)
    >>> shares.percent["monetary"].loc[7].round().to_dict()
    {'output': 47.0, 'inflation': 31.0, 'interest_rate': 80.0}
    """
    require_svar(svar)
    horizon, n = check.horizon(horizon), len(svar.variables)
    batch = min(check.draws(draws), svar.estimator.batch_size(len(svar.sample))) + 1
    check.memory("The responses", 3 * batch * horizon * n * n, "Ask for fewer periods.")
    transform = _transform(svar, report)

    def shares(coefficients: np.ndarray, impact: np.ndarray) -> np.ndarray:
        variance = (transform(propagate(coefficients, impact, n, horizon)) ** 2).cumsum(axis=1)
        return _percent(variance, len(svar.shocks))

    sampler = sampler_of(svar, bootstrap, block_length, seed, jobs)
    arrays, notes = _with_errors(svar, shares, sampler, draws, level)
    notes += without_draws(
        draws, seed=seed, bootstrap=bootstrap, block_length=block_length, level=level
    )
    percent, errors, lower, upper = (
        None if x is None else response_frame(x, svar.shocks, transform.outputs) for x in arrays
    )
    return ForecastErrorShares(percent, errors, lower, upper, level, notes)


def spectral_shares(
    svar: SVAR,
    *,
    periods: Sequence[float] | None = None,
    hp_lambda: float | None = None,
    report: Report | Mapping[str, str] | None = None,
    draws: int = 1000,
    seed: Seed = 0,
    jobs: int | None = None,
    bootstrap: str | None = None,
    block_length: int | None = None,
    level: float = 0.95,
) -> SpectralShares:
    """Compute each identified shock's share of the variance at business-cycle frequencies.

    The share is the integral of the shock's part of a variable's spectrum, divided by the integral
    of the whole spectrum over the same frequencies.

    Parameters
    ----------
    svar
        The VAR that `fit_svar` returned.
    periods
        The lengths of the shortest and the longest cycle, in periods of the data. The default is
        two to eight years, which is (8, 32) for quarterly or undated data.
    hp_lambda
        The smoothing parameter of the Hodrick-Prescott filter, such as 1600, in place of `periods`.
        The integral then covers all frequencies, weighted by the squared gain of the filter's
        cyclical component.
    report
        Formulas for the variables to report (see `Report`). By default, they are the VAR's own.
    draws
        The number of bootstrap draws, or of posterior draws if the VAR has a prior. With 0, there
        are no standard errors or intervals.
    seed
        The seed of the random numbers.
    jobs
        The number of cores to use, by default all. The results do not depend on it.
    bootstrap, block_length
        How the residuals are resampled, as in `SVAR.responses`.
    level
        The nominal coverage of the percentile intervals.

    Returns
    -------
    SpectralShares
        The shares in percent. They are not corrected for bias.

    Raises
    ------
    VarError
        If both `periods` and `hp_lambda` are given, or an option is invalid.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> shares = irfmatch.spectral_shares(svar, periods=(6, 32), draws=0)
    >>> shares.percent["monetary"].round().to_dict()
    {'output': 48.0, 'inflation': 32.0, 'interest_rate': 80.0}
    """
    require_svar(svar)
    transform = _transform(svar, report)
    low, high, description = _frequency_range(svar, periods, hp_lambda)

    def shares(panels: int, coefficients: np.ndarray, impact: np.ndarray) -> np.ndarray:
        frequencies, masses = quadrature(low, high, panels)
        if hp_lambda is not None:
            penalty = 16 * hp_lambda * np.sin(frequencies / 2) ** 4
            masses = masses * (penalty / (1 + penalty)) ** 2
        variance = _spectral_mass(coefficients, impact, transform, frequencies, masses)
        return _percent(variance, len(svar.shocks))[:, None]

    # A root near the unit circle makes a sharp peak, so refine until the estimate settles.
    panels, point = 4, (svar.stacked_coefficients[None], svar.impact[None])
    while panels < _MOST_PANELS and not np.allclose(
        shares(panels, *point), shares(2 * panels, *point), rtol=0, atol=_QUADRATURE_ERROR
    ):
        panels *= 2
    sampler = sampler_of(svar, bootstrap, block_length, seed, jobs)
    arrays, notes = _with_errors(svar, partial(shares, panels), sampler, draws, level)
    notes += without_draws(
        draws, seed=seed, bootstrap=bootstrap, block_length=block_length, level=level
    )
    if panels == _MOST_PANELS:
        notes += (
            "The spectrum has a peak that is too sharp to integrate, so the shares are imprecise. "
            "The VAR has a root almost on the unit circle. Check the data for seasonality.",
        )
    labels = pd.Index(transform.outputs, name="variable"), pd.Index(svar.shocks, name="shock")
    percent, errors, lower, upper = (
        None if x is None else pd.DataFrame(x[0].T, *labels) for x in arrays
    )
    return SpectralShares(percent, errors, lower, upper, level, notes, description)


def _transform(svar: SVAR, report: Report | Mapping[str, str] | None) -> LinearMap:
    report = as_report(report) or Report({name: name for name in svar.variables})
    return report.bind(svar.variables)


def _percent(variance: np.ndarray, shocks: int) -> np.ndarray:
    total = variance.sum(axis=-2, keepdims=True)
    return 100 * (variance[..., :shocks, :] / np.where(total == 0, 1.0, total))


def _with_errors(
    svar: SVAR,
    shares: Callable[[np.ndarray, np.ndarray], np.ndarray],
    sampler: Sampler,
    draws: int,
    level: float,
) -> tuple[list[np.ndarray | None], tuple[str, ...]]:
    """The estimate, its standard errors and its percentile limits; and the warnings."""
    level = check.level(level)
    with np.errstate(all="ignore"):
        values = shares(svar.stacked_coefficients[None], svar.impact[None])[0]
    if not np.isfinite(values).all():
        raise VarError("The variances overflow, since the VAR is unstable. Ask for fewer periods.")
    if not check.draws(draws):
        return [values, None, None, None], svar.warnings
    found = sampler.run(lambda draw: shares(draw.coefficients, draw.impact), values.shape, draws)
    errors = standard_deviation(found.values)
    limits = band_limits(values, errors, found.values, "percentile", level)
    return [values, errors, *limits], svar.warnings + found.warnings


def _frequency_range(
    svar: SVAR, periods: Sequence[float] | None, hp_lambda: float | None
) -> tuple[float, float, str]:
    if hp_lambda is not None:
        if periods is not None:
            raise VarError("Give either periods or hp_lambda, not both.")
        if not isinstance(hp_lambda, Real) or not 0 < hp_lambda < math.inf:
            raise VarError(f"hp_lambda must be a positive number, such as 1600, not {hp_lambda!r}.")
        # A hundredth of the filter's cut-off frequency, where its squared gain is 1e-16.
        return 0.01 * max(hp_lambda, 1) ** -0.25, math.pi, f"after the HP filter ({hp_lambda:g})"
    if periods is None:
        periods = [years * (periods_per_year(svar.index) or 4) for years in _BUSINESS_CYCLE_YEARS]
    shortest, longest = cycle_lengths(periods)
    description = f"in cycles of {shortest:g} to {longest:g} periods"
    return 2 * math.pi / longest, 2 * math.pi / shortest, description


def _spectral_mass(
    coefficients: np.ndarray,
    impact: np.ndarray,
    transform: LinearMap,
    frequencies: np.ndarray,
    masses: np.ndarray,
) -> np.ndarray:
    """The weighted sum of |report(z) (I - A(z))^-1 impact|^2: (B, shock, reported variable)."""
    total = np.zeros((len(impact), len(transform.outputs), impact.shape[2]))
    gains = transform.frequency_response(frequencies)
    each = transfers(coefficients, impact, gains, frequencies)
    for transfer, mass in zip(each, masses, strict=True):
        total += mass * (transfer.real**2 + transfer.imag**2)
    return total.mT
