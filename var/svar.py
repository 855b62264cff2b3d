"""A fitted structural VAR."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from irfcore.errors import IrfmatchError
from irfcore.results import Drawable
from irfcore.seeds import Seed
from var.bands import ANDERSON_RUBIN, check_band
from var.bootstrap import Bootstrap, Sampler, check_room
from var.errors import VarError, check
from var.estimation import dynamics
from var.estimation.batches import run_batches
from var.estimation.inputs import Exogenous, read_inputs, read_sample, shaped
from var.estimation.minnesota import Minnesota, Shrunk, prior_warnings
from var.estimation.regression import explain_failure, regress, split_innovations
from var.estimation.resampling import BOOTSTRAPS, Resampler
from var.estimator import Estimator
from var.identification.instrument import ExternalInstrument, FirstStage
from var.identification.scheme import Scheme
from var.identification.triangular import Recursive
from var.origin import Origin, period_of
from var.posterior import PosteriorSampler
from var.report import Report
from var.responses import Responses, summarise_draws
from var.unused import unused, unused_options
from var.view import Aggregation, View, view_of
from var.weak_instruments import Ratios, var_ratios

_NEARLY_COLLINEAR = 1e-5
_POSTERIOR = "a Bayesian VAR draws from its posterior"


@check.types
def fit_svar(
    data: Any,
    *,
    lags: int | None = None,
    identification: Scheme | None = None,
    trend: str | None = None,
    exogenous: Exogenous = None,
    dummies: Sequence[str] = (),
    prior: Minnesota | None = None,
) -> "SVAR":
    """Estimate y_t = deterministic terms + A_1 y_{t-1} + ... + A_p y_{t-p} + impact e_t.

    `data` is a frame with a row for each period, an array, or a fitted statsmodels VAR, whose lags,
    trend and exogenous series are then the defaults. `identification` is `Recursive()` by default.
    `trend` is "constant" (the default), "none", "linear" or "quadratic". `exogenous` is a frame or
    names columns of `data`. `dummies` lists "seasonal", periods and spans such as "2008Q3:2009Q2".
    With a `prior`, the estimate is the posterior mean and the draws are the posterior's.
    """
    scheme = Recursive() if identification is None else identification
    if not isinstance(scheme, Scheme):
        raise VarError(
            f"identification must be a scheme, such as Recursive() or LongRun(), not {scheme!r}."
        )
    if prior is not None and not isinstance(prior, Minnesota):
        raise VarError(f"prior must be None or a Minnesota(), not {prior!r}.")
    inputs = read_inputs(data, trend, exogenous, dummies, scheme.instrument_names)
    lags = inputs.lags if lags is None else lags
    if lags is None:
        raise VarError("Give the number of lags, as in lags=4. select_lags compares the choices.")
    estimator = Estimator(inputs.variables, lags, inputs.deterministic, scheme, prior)
    return fit_sample(estimator, inputs.sample, inputs.index, inputs.notes)


def fit_sample(
    estimator: Estimator,
    sample: np.ndarray,
    index: pd.Index,
    notes: tuple[str, ...],
    period: str | None = None,
) -> "SVAR":
    """Estimate on checked numbers. If that fails, raise with the reason.

    `period` stands in if the index has no dates.
    """
    variables = estimator.variables
    estimator.check_size(len(sample))
    estimates = estimator.estimate(sample[None], always_qr=True)
    regression, scheme = estimates.regression, estimator.scheme
    if not np.isfinite(regression.coefficients).all():
        with np.errstate(all="ignore"):
            raise _failure(estimator, regression.samples[0])
    scheme.check_estimate(regression, estimates.impact[0], variables)
    own = regression.cholesky()[0].diagonal() / regression.samples[0].std(axis=0)
    if own.min() < _NEARLY_COLLINEAR:
        notes += (
            f"The series '{variables[own.argmin()]}' is nearly collinear: lags and the columns "
            f"before it explain all but {own.min():.0e} of its standard deviation. If that is an "
            "identity up to rounding, leave it out.",
        )
    coefficients, impact = estimates.coefficients[0], estimates.impact[0] + 0.0
    tightness = None
    if isinstance(regression, Shrunk) and estimator.prior:
        tightness, means = float(regression.tightness[0]), estimator.prior_means
        notes += prior_warnings(estimator.prior, tightness, means, regression.samples[0], variables)
    fitted = estimator, sample, index, coefficients, impact, scheme.divisor(regression), notes
    return SVAR(*fitted, period=period_of(index) or period, tightness=tightness)


def _failure(estimator: Estimator, sample: np.ndarray) -> VarError:
    variables, lags, terms = estimator.variables, estimator.lags, estimator.deterministic
    if estimator.prior:  # Only a series' own autoregression can fail.
        alone = (regress(series[None, :, None], 1, lags, terms) for series in sample.T)
        j = int(np.argmax([np.isnan(fit.coefficients).any() for fit in alone]))
        sample, variables = sample[:, j : j + 1], variables[j : j + 1]
    return explain_failure(sample, variables, lags, terms)


@dataclass(frozen=True, eq=False, repr=False)
class SVAR(Drawable):
    """The result of `fit_svar`.

    `impact` (n, n) has the effects of one-standard-deviation shocks in its columns, the identified
    `shocks` first. `sample` holds the variables and then any instruments, `weights` is
    `stacked_coefficients`, and `divisor` turns the residuals' sums of squares into variances.
    `period` is "month", "quarter" or "year", if known. `tightness` is that of any prior.
    """

    estimator: Estimator
    sample: np.ndarray
    index: pd.Index
    weights: np.ndarray
    impact: np.ndarray
    divisor: int
    notes: tuple[str, ...]
    period: str | None = field(default=None, kw_only=True)
    tightness: float | None = field(default=None, kw_only=True)

    @property
    def variables(self) -> tuple[str, ...]:
        return self.estimator.variables

    @property
    def shocks(self) -> tuple[str, ...]:
        return self.estimator.shocks

    @property
    def lags(self) -> int:
        return self.estimator.lags

    @property
    def identification(self) -> Scheme:
        return self.estimator.scheme

    @property
    def prior(self) -> Minnesota | None:
        return self.estimator.prior

    @property
    def columns(self) -> list[str]:
        """Those of `sample`."""
        return self.estimator.columns

    @property
    def unit_effect(self) -> Mapping[str, tuple[str, float]]:
        return self.identification.unit_effect

    @property
    def trend(self) -> str:
        return self.estimator.deterministic.trend

    @property
    def exogenous(self) -> pd.DataFrame | None:
        """The exogenous series and dated dummies."""
        return self.estimator.deterministic.series

    @property
    def data(self) -> pd.DataFrame:
        """The variables over the sample, with the first rows that serve only as lags."""
        return pd.DataFrame(
            self.sample[:, : len(self.variables)], self.index, self.variables, copy=True
        )

    @property
    def stacked_coefficients(self) -> np.ndarray:
        """[A_p ... A_1], as (n, p n)."""
        return self.weights

    @property
    def coefficients(self) -> np.ndarray:
        """A_1 to A_p, as (lag, equation, variable)."""
        return dynamics.split_lags(self.stacked_coefficients)

    @cached_property
    def innovations(self) -> tuple[np.ndarray, np.ndarray]:
        """The deterministic part of each equation and its residual, (T, n) each."""
        basis = self.estimator.deterministic.basis(len(self.sample), self.lags)
        series = self.sample[None, :, : len(self.variables)]
        forcing, residuals = split_innovations(series, self.stacked_coefficients[None], basis)
        return forcing[0], residuals[0]

    @property
    def residuals(self) -> pd.DataFrame:
        return pd.DataFrame(self.innovations[1], self.index[self.lags :], self.variables, copy=True)

    @property
    def structural_shocks(self) -> pd.DataFrame:
        """e_t for each column of `impact`, with unit variance. Unidentified ones are "other_j"."""
        scale = np.linalg.norm(self.impact, axis=1)
        values = np.linalg.solve(self.impact / scale[:, None], (self.innovations[1] / scale).T).T
        spare = (f"other_{j + 1}" for j in range(len(scale)))
        names = list(dict.fromkeys([*self.shocks, *spare]))[: len(scale)]
        return pd.DataFrame(values, self.index[self.lags :], names)

    @cached_property
    def largest_root(self) -> float:
        """The largest modulus among the companion matrix's eigenvalues."""
        return float(np.abs(dynamics.roots(self.stacked_coefficients)).max())

    @property
    def first_stage(self) -> FirstStage | None:
        """The strength of an external instrument; None for other schemes."""
        scheme = self.identification
        return scheme.first_stage(self) if isinstance(scheme, ExternalInstrument) else None

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        notes = self.notes + self.identification.warnings(self)
        if self.largest_root >= 1:
            notes += (
                f"The VAR's largest root is {self.largest_root:.4f}, so it is not stable: its "
                "responses do not die out at long horizons.",
            )
        return notes

    @check.types
    def refit(self, data: pd.DataFrame | np.ndarray, *, lags: int | None = None) -> "SVAR":
        """The same specification on other data: a frame, or an array of the variables in order.

        Instruments follow the variables. Exogenous series and dummies are kept, row by row.
        """
        sample, index = read_sample(data, self.columns, len(self.variables))
        estimator = self.estimator if lags is None else replace(self.estimator, lags=lags)
        return fit_sample(estimator, sample, index, (), self.period)

    def estimate_responses(self, samples: np.ndarray, horizon: int) -> np.ndarray:
        """The whole estimator on each of samples (B, rows, n): (B, horizon, shock, variable).

        A sample on which it fails gives NaN throughout.
        """
        samples = shaped(np.asarray(samples, dtype=float), self.columns, "(samples, rows", 3)
        count, rows, _ = samples.shape
        estimator = self.estimator
        estimator.check_size(rows)
        out = np.empty((count, *self._shape(horizon, count)))

        def work(batch: slice) -> None:
            found = estimator.estimate(samples[batch])
            responses = estimator.responses(found.coefficients, found.impact, horizon)
            responses[~np.isfinite(responses).all(axis=(1, 2, 3))] = np.nan
            out[batch] = responses

        run_batches(work, count, estimator.batch_size(rows), 1)
        return out

    def _shape(self, horizon: int, count: int) -> tuple[int, int, int]:
        horizon = check.horizon(horizon)
        shape = (horizon, len(self.shocks), len(self.variables))
        check.memory("The responses", count * int(np.prod(shape)), "Ask for fewer periods.")
        return shape

    def responses(
        self,
        horizon: int = 20,
        *,
        report: Report | Mapping[str, str] | None = None,
        draws: int = 1000,
        seed: Seed = 0,
        jobs: int | None = None,
        bootstrap: str | None = None,
        block_length: int | None = None,
        bias_correction: bool = False,
        band: str | None = None,
        level: float = 0.95,
        period: str | None = None,
        aggregation: Aggregation = None,
    ) -> Responses:
        """Responses over `horizon` periods, with bands from `draws` repeats of the estimation.

        `report` transforms the estimate and each draw. `bootstrap` is "residual" (the default),
        "wild" or "block" (the default with instruments). `bias_correction` is Kilian's, for the
        estimate and the draws. `band` is "symmetric" (the default), "percentile" (the default with
        a prior or sign restrictions), "hall", "sup-t" or, for a weak instrument, "anderson-rubin".
        `period` asks for responses by "quarter" or "year" from data by month or quarter, each
        variable by its `aggregation`: "mean" (the default), "sum", "last" or "growth". The numbers
        do not depend on `jobs`.
        """
        estimator = self.estimator
        view = view_of(self.variables, self.period, horizon, report, period, aggregation)
        self._shape(view.span, min(check.draws(draws), estimator.batch_size(len(self.sample))) + 1)
        if not isinstance(bias_correction, bool | np.bool_):
            raise VarError(f"bias_correction must be True or False, not {bias_correction!r}.")
        notes = self.warnings + view.warnings
        notes += unused_options(
            draws, band, level, seed=seed, bootstrap=bootstrap, block_length=block_length
        )
        if self.prior:
            notes += unused(_POSTERIOR, bias_correction=bias_correction)
            bias_correction = False
        if bias_correction and not draws:
            raise VarError("The bias is measured by the bootstrap: bias_correction needs draws.")
        if bootstrap is not None:
            check.choice("bootstrap", bootstrap, BOOTSTRAPS)
        settings = response_settings(self, view, band, level) | {"svar": self}
        settings["method"] = "Bayesian VAR" if self.prior else "VAR"
        settings["origin"] = origin = _VarOrigin(
            **vars(settings["origin"]), svar=self, view=view, bias_corrected=bias_correction
        )
        if band == ANDERSON_RUBIN and draws:
            origin.instrument_ratios()  # to refuse before the draws

        def reported(coefficients: np.ndarray, impact: np.ndarray) -> np.ndarray:
            paths = estimator.responses(coefficients, impact, view.span)
            return view(paths, self.shocks, self.unit_effect)

        estimate, kept = (self.stacked_coefficients[None], self.impact[None]), None
        if draws:
            sampler = sampler_of(self, bootstrap, block_length, seed, jobs)
            shape = (view.horizon, len(self.shocks), len(view.names))
            check_room(shape, draws)
            if bias_correction and isinstance(sampler, Bootstrap):
                sampler, corrected, more = sampler.bias_corrected(draws)
                estimate, notes = (corrected.coefficients, corrected.impact), notes + more
            found = sampler.run(lambda draw: reported(draw.coefficients, draw.impact), shape, draws)
            notes, kept = notes + found.warnings, found.values
            settings |= sampler.settings(found)
        values = reported(*estimate)[0]
        if not np.isfinite(values).all():
            raise VarError(f"The responses overflow within {horizon} periods. Ask for fewer.")
        return summarise_draws(
            values, kept, self.shocks, view.names, jobs, warnings=notes, **settings
        )

    def to_frame(self) -> pd.DataFrame:
        """The impact of each identified shock (columns), of one standard deviation."""
        return pd.DataFrame(
            self.impact[:, : len(self.shocks)],
            pd.Index(self.variables, name="variable"),
            pd.Index(self.shocks, name="shock"),
            copy=True,
        )

    def _heading(self) -> str:
        kind = "Bayesian VAR" if self.prior else "VAR"
        prior = f"tightness {self.tightness:.3g}, " if self.prior else ""
        return (
            f"{kind}({self.lags}) on {self.index[self.lags]} to {self.index[-1]} "
            f"({len(self.index) - self.lags} observations), {type(self.identification).__name__} "
            f"identification, {prior}largest root {self.largest_root:.3f}. Impact of the shocks:"
        )


@dataclass(frozen=True, eq=False)
class _VarOrigin(Origin):
    svar: SVAR = field(kw_only=True)
    view: View = field(kw_only=True)
    bias_corrected: bool = field(kw_only=True)

    @property
    def truncates_lags(self) -> bool:
        return self.svar.prior is None  # A prior lets the lags be long from the start.

    def with_more_lags(self, responses: Responses, seed: Seed, jobs: int | None) -> Responses:
        """Twice the lags, or the most that leave two rows for each regressor."""
        svar, view = self.svar, self.view
        rows, terms = len(svar.sample), len(svar.estimator.deterministic.names)
        lags = min(2 * svar.lags, (rows - 2 * terms) // (2 * len(svar.variables) + 1))
        if lags <= svar.lags:
            raise VarError(f"{rows} rows are too few for more than {svar.lags} lags.")
        return svar.refit(svar.sample, lags=lags).responses(
            responses.horizon,
            report=responses.report,
            draws=0 if responses.draws is None else len(responses.draws),
            seed=seed,
            jobs=jobs,
            bootstrap=responses.bootstrap,
            block_length=responses.block_length,
            bias_correction=self.bias_corrected,
            period=view.period,
            aggregation=dict(zip(view.variables, view.rules, strict=True))
            if view.step > 1
            else None,
        )

    def repeatable_var(self) -> SVAR:
        if self.bias_corrected:
            raise VarError("this target is already corrected for bias. Turn bias_correction off")
        if self.view.step > 1:
            raise VarError(f"that VAR is by {self.svar.period}. Use direct matching")
        return self.svar

    def repeated(self, samples: np.ndarray) -> np.ndarray:
        return self.view.reported(self.repeatable_var().estimate_responses(samples, self.view.span))

    def instrument_ratios(self) -> Ratios:
        svar = self.svar
        single = len(svar.identification.instrument_names) == 1
        if not single or not svar.unit_effect or svar.prior or self.bias_corrected:
            return super().instrument_ratios()
        basis = svar.estimator.deterministic.basis(len(svar.sample), svar.lags)
        fit = svar.stacked_coefficients, basis, svar.innovations[1]
        return var_ratios(svar.sample, *fit, self.view, svar.unit_effect[svar.shocks[0]])


def require_svar(svar: object, error: type[IrfmatchError] = VarError) -> None:
    if not isinstance(svar, SVAR):
        raise error(f"Expected the SVAR that fit_svar gives, not {type(svar).__name__}.")


def bootstrap_of(
    svar: SVAR, method: str | None, block_length: int | None, seed: Seed, jobs: int | None
) -> Bootstrap:
    residuals = svar.innovations[1]
    # Residuals are smaller than the errors. Rescaled, they have the estimated covariance.
    residuals = residuals * np.sqrt(len(residuals) / svar.divisor)
    instruments = svar.sample[svar.lags :, len(svar.variables) :]
    resampler = Resampler.make(residuals, instruments, method, block_length)
    source = svar.estimator, svar.sample, seed, jobs, resampler.warnings
    return Bootstrap(*source, resampler, svar.stacked_coefficients)


def sampler_of(
    svar: SVAR, method: str | None, block_length: int | None, seed: Seed, jobs: int | None
) -> Sampler:
    if svar.prior is None:
        return bootstrap_of(svar, method, block_length, seed, jobs)
    notes = unused(_POSTERIOR, bootstrap=method, block_length=block_length)
    chosen = replace(svar.estimator, prior=replace(svar.prior, tightness=svar.tightness))
    return PosteriorSampler(chosen, svar.sample, seed, jobs, notes)


def response_settings(svar: SVAR, view: View, band: str | None, level: float) -> dict[str, Any]:
    """The fields of `Responses` that are known, and checked, before any draw."""
    scheme = svar.identification
    if band is None:
        band = "percentile" if scheme.set_identified or svar.prior else "symmetric"
    ratios = scheme.ratios if view.step == 1 else tuple(scheme.unit_effect)
    kind = (PosteriorSampler if svar.prior else Bootstrap).KIND
    return {
        "report": view.report,
        "origin": Origin(svar.variables, view.period, kind, ratios, view.step, fitted=svar),
        "band": check_band(band),
        "level": check.level(level),
        "set_identified": scheme.set_identified,
        "unit_effect": dict(scheme.unit_effect),
    }
