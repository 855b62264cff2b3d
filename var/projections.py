"""Responses by local projections: one regression for each horizon, in place of iterating a VAR."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from irfcore.seeds import Seed
from var.errors import VarError, check
from var.estimation.dynamics import usable
from var.estimation.regression import Regression
from var.estimator import Estimates
from var.origin import Origin
from var.report import Report
from var.responses import Responses, summarise_draws
from var.svar import SVAR, bootstrap_of, require_svar, response_settings
from var.unused import unused_options
from var.view import Aggregation, View, view_of


def local_projections(
    svar: SVAR,
    horizon: int = 20,
    *,
    report: Report | Mapping[str, str] | None = None,
    draws: int = 1000,
    seed: Seed = 0,
    jobs: int | None = None,
    bootstrap: str | None = None,
    block_length: int | None = None,
    band: str | None = None,
    level: float = 0.95,
    period: str | None = None,
    aggregation: Aggregation = None,
) -> Responses:
    """Estimate the responses to a VAR's shocks by local projections.

    For each horizon h, the regression is

        y_{t+h} = B_h y_t + p lags of y_t + deterministic terms + error

    and the response is B_h times the impact that `svar` identified. A period is left out at the
    horizons at which its error would contain the outlier or the break of a dummy.

    Each draw repeats all of this on a sample from the VAR. Its difference from the VAR's own
    responses is added to the estimate. The draws therefore give the covariance across horizons, but
    they assume that the VAR has enough lags. For a shock that you observe, or to do without a VAR,
    use `fit_projections`.

    Parameters
    ----------
    svar
        The VAR that gives the shocks, the lags and the deterministic terms. It must have no prior.
    horizon
        The number of periods. They are numbered from 0, which is the impact.
    report
        Formulas for the variables to report (see `Report`). By default, they are the VAR's own.
    draws, seed, jobs, bootstrap, block_length
        How the bootstrap is run, as in `SVAR.responses`.
    band, level
        The kind of band and its nominal coverage, as in `SVAR.responses`. The "anderson-rubin" band
        is not available.
    period, aggregation
        How the responses are aggregated to a longer period, as in `SVAR.responses`.

    Returns
    -------
    Responses
        The responses. Their attribute `svar` is None, because they are not the VAR's own.

    Raises
    ------
    VarError
        If the VAR has a prior, or the sample is too short for the horizon.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> responses = irfmatch.local_projections(svar, horizon=4, draws=50, jobs=1)
    >>> responses.values["monetary", "output"].round(2).tolist()
    [0.0, -0.1, -0.16, -0.15]
    """
    require_svar(svar)
    if svar.prior:
        raise VarError(
            "Local projections are estimated by least squares. Fit the VAR without a prior."
        )
    view = view_of(svar.variables, svar.period, horizon, report, period, aggregation)
    estimator, shocks, horizon = svar.estimator, svar.shocks, view.span
    settings = response_settings(svar, view, band, level)
    origin = settings["origin"] = _ProjectedOrigin(**vars(settings["origin"]), view=view)
    estimate = estimator.estimate(svar.sample[None])
    reach = estimator.deterministic.reach(len(svar.sample), svar.lags)
    spare = max(estimate.regression.degrees_of_freedom - len(svar.variables), 1)
    longest = np.sort(reach)[spare - 1]
    if horizon > longest:
        raise VarError(
            f"Local projections lose rows with each horizon, and these data allow {longest} "
            f"periods, not {horizon}. Use fewer periods, lags or series."
        )

    values, notes, kept = origin.project(estimate)[0], svar.warnings + view.warnings, None
    if not np.isfinite(values).all():
        raise VarError("The regressors are collinear at a long horizon. Use fewer periods.")
    notes += unused_options(
        draws, band, level, seed=seed, bootstrap=bootstrap, block_length=block_length
    )
    if check.draws(draws):
        sampler = bootstrap_of(svar, bootstrap, block_length, seed, jobs)
        found = sampler.run(origin.project, values.shape, draws)
        kept, notes = found.values, notes + found.warnings
        own = estimator.responses(estimate.coefficients, estimate.impact, horizon)
        kept += values - view(own, shocks, svar.unit_effect)
        settings |= sampler.settings(found)
    return summarise_draws(
        values,
        kept,
        shocks,
        view.names,
        jobs,
        warnings=notes,
        method="local projections",
        **settings,
    )


@dataclass(frozen=True, eq=False)
class _ProjectedOrigin(Origin):
    view: View = field(kw_only=True)

    def project(self, found: Estimates) -> np.ndarray:
        svar, shocks, terms = self.fitted, self.fitted.shocks, self.fitted.estimator.deterministic
        impact = svar.identification.scale(found.impact, shocks, svar.variables)[..., : len(shocks)]
        reach = terms.reach(len(svar.sample), svar.lags)
        paths = _project(found.regression, impact, reach, self.view.span, terms.has_constant)
        return self.view(paths, shocks, svar.unit_effect)

    def repeated(self, samples: np.ndarray) -> np.ndarray:
        return self.project(self.fitted.estimator.estimate(samples))


def _project(
    regression: Regression, impact: np.ndarray, reach: np.ndarray, horizon: int, centre: bool
) -> np.ndarray:
    """Responses (B, horizon, shock, variable) to the columns of `impact`."""
    samples, periods = regression.samples, regression.periods
    count, rows, n = samples.shape
    if centre:
        samples = samples - samples.mean(axis=1, keepdims=True)
    windows = sliding_window_view(samples.reshape(count, -1), (rows - periods + 1) * n, axis=1)
    terms = np.broadcast_to(regression.basis, (count, *regression.basis.shape))
    # Regressors that are orthonormal in the whole sample stay well conditioned in each shorter one.
    basis, triangle = np.linalg.qr(np.dstack([terms, windows[:, ::n]]))
    own, singular = usable(triangle[:, -n:, -n:])
    direction = np.zeros((count, basis.shape[2], impact.shape[2]))
    direction[:, -n:] = np.linalg.solve(own.mT, impact)
    # The excess over one keeps the products regular when a dummy's only period drops out.
    diagonal = np.where(np.arange(basis.shape[2]) < terms.shape[2], 1 + 1e-13, 1.0)
    products = np.tile(np.diag(diagonal), (count, 1, 1))
    out = np.empty((count, horizon, impact.shape[2], n))
    out[:, 0] = impact.mT + 0.0
    for h in range(1, horizon):
        dropped = basis[:, reach == h]
        products -= dropped.mT @ dropped
        try:
            loadings = np.linalg.solve(products, direction)
        except np.linalg.LinAlgError:
            products, bad = usable(products)
            loadings, singular = np.linalg.solve(products, direction), singular | bad
        weights = basis[:, : periods - h] @ loadings * (reach[: periods - h, None] > h)
        out[:, h] = weights.mT @ samples[:, h - periods :]
    out[singular] = np.nan
    return out
