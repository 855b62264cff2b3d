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
from var.bands import BANDS
from var.bootstrap import Bootstrap, check_room
from var.errors import VarError, check
from var.estimation import dynamics
from var.estimation.batches import run_batches
from var.estimation.inputs import Exogenous, as_frame, numeric, read_inputs
from var.estimation.regression import check_size, explain_failure, split_innovations
from var.estimation.resampling import BOOTSTRAPS, Resampler
from var.estimator import Estimator
from var.identification.instrument import ExternalInstrument, FirstStage
from var.identification.scheme import Scheme
from var.identification.triangular import Recursive
from var.origin import Origin, period_of
from var.report import Report, as_report
from var.responses import Responses, summarise_draws
from var.unused import without_draws

_NEARLY_COLLINEAR = 1e-5


def fit_svar(
    data: Any,
    *,
    lags: int | None = None,
    identification: Scheme | None = None,
    trend: str | None = None,
    exogenous: Exogenous = None,
    dummies: Sequence[str] = (),
) -> "SVAR":
    """Estimate y_t = deterministic terms + A_1 y_{t-1} + ... + A_p y_{t-p} + impact e_t.

    `data` is a frame with a row for each period, an array, or a fitted statsmodels VAR, whose lags,
    trend and exogenous series are then the defaults. `identification` is `Recursive()` by default.
    `trend` is "constant" (the default), "none", "linear" or "quadratic". `exogenous` is a frame or
    names columns of `data`. `dummies` lists "seasonal", periods and spans such as "2008Q3:2009Q2".
    """
    scheme = Recursive() if identification is None else identification
    if not isinstance(scheme, Scheme):
        raise VarError(
            f"identification must be a scheme, such as Recursive() or LongRun(), not {scheme!r}."
        )
    inputs = read_inputs(data, trend, exogenous, dummies, scheme.instrument_names)
    lags = inputs.lags if lags is None else lags
    if lags is None:
        raise VarError("Give the number of lags, as in lags=4. select_lags compares the choices.")
    estimator = Estimator(inputs.variables, lags, inputs.deterministic, scheme)
    return fit_sample(estimator, inputs.sample, inputs.index, inputs.notes)


def fit_sample(
    estimator: Estimator, sample: np.ndarray, index: pd.Index, notes: tuple[str, ...]
) -> "SVAR":
    """Estimate on checked numbers. If that fails, raise with the reason."""
    variables, lags, deterministic = estimator.variables, estimator.lags, estimator.deterministic
    check_size(len(sample), len(variables), lags, len(deterministic.names))
    estimates = estimator.estimate(sample[None], always_qr=True)
    regression, scheme = estimates.regression, estimator.scheme
    if not np.isfinite(regression.coefficients).all():
        with np.errstate(all="ignore"):
            raise explain_failure(regression.samples[0], variables, lags, deterministic)
    scheme.check_estimate(regression, estimates.impact[0], variables)
    own = regression.cholesky()[0].diagonal() / regression.samples[0].std(axis=0)
    if own.min() < _NEARLY_COLLINEAR:
        notes += (
            f"The series '{variables[own.argmin()]}' is nearly collinear: lags and the columns "
            f"before it explain all but {own.min():.0e} of its standard deviation. If that is an "
            "identity up to rounding, leave it out.",
        )
    coefficients, impact = estimates.coefficients[0], estimates.impact[0] + 0.0
    return SVAR(estimator, sample, index, coefficients, impact, scheme.divisor(regression), notes)


@dataclass(frozen=True, eq=False, repr=False)
class SVAR(Drawable):
    """The result of `fit_svar`.

    `impact` (n, n) has the effects of one-standard-deviation shocks in its columns, the identified
    `shocks` first. `sample` holds the variables and then any instruments, `weights` is
    `stacked_coefficients`, and `divisor` turns the residuals' sums of squares into variances.
    """

    estimator: Estimator
    sample: np.ndarray
    index: pd.Index
    weights: np.ndarray
    impact: np.ndarray
    divisor: int
    notes: tuple[str, ...]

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

    def refit(self, data: pd.DataFrame | np.ndarray, *, lags: int | None = None) -> "SVAR":
        """The same specification on other data: a frame, or an array of the variables in order.

        Instruments follow the variables. Exogenous series and dummies are kept, row by row.
        """
        index = None
        if isinstance(data, pd.DataFrame):
            frame, names = as_frame(data, "y"), self.estimator.columns
            check.among(names, frame.columns, "The data have no column")
            data, index = frame[names], frame.index
            if any(kind.kind != "f" for kind in data.dtypes):
                data = numeric(data)
        sample = self._checked(np.array(data, dtype=float, order="C"), "(rows", 2)
        index = pd.RangeIndex(len(sample)) if index is None else index
        if len(gaps := np.argwhere(~np.isfinite(sample[:, : len(self.variables)]))):
            row, column = gaps[0]
            raise VarError(
                f"The series '{self.variables[column]}' is {sample[row, column]} at {index[row]}. "
                "Choose a sample in which every value is finite."
            )
        estimator = self.estimator if lags is None else replace(self.estimator, lags=lags)
        return fit_sample(estimator, sample, index, ())

    def _checked(self, array: np.ndarray, axes: str, dimensions: int) -> np.ndarray:
        names = self.estimator.columns
        if array.ndim != dimensions or array.shape[-1] != len(names):
            raise VarError(
                f"Expected the shape {axes}, {len(names)}), with columns {', '.join(names)}, not "
                f"{array.shape}."
            )
        return array

    def estimate_responses(self, samples: np.ndarray, horizon: int) -> np.ndarray:
        """The whole estimator on each of samples (B, rows, n): (B, horizon, shock, variable).

        A sample on which it fails gives NaN throughout.
        """
        samples = self._checked(np.asarray(samples, dtype=float), "(samples, rows", 3)
        count, rows, _ = samples.shape
        estimator = self.estimator
        check_size(rows, len(self.variables), self.lags, len(estimator.deterministic.names))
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
    ) -> Responses:
        """Responses over `horizon` periods, with bands from `draws` repeats of the estimation.

        `report` transforms the estimate and each draw. `bootstrap` is "residual" (the default),
        "wild" or "block" (the default with instruments). `bias_correction` is Kilian's, for the
        estimate and the draws. `band` is "symmetric" (the default), "percentile" (the default with
        sign restrictions), "hall" or "sup-t". The numbers do not depend on `jobs`.
        """
        estimator, report = self.estimator, as_report(report)
        if not isinstance(bias_correction, bool | np.bool_):
            raise VarError(f"bias_correction must be True or False, not {bias_correction!r}.")
        self._shape(horizon, min(check.draws(draws), estimator.batch_size(len(self.sample))) + 1)
        settings = response_settings(self, report, band, level) | {"svar": self, "method": "VAR"}
        settings["origin"] = _VarOrigin(
            **vars(settings["origin"]), svar=self, bias_corrected=bias_correction
        )
        transform = report.bind(self.variables) if report else np.asarray
        names = report.names if report else self.variables

        def reported(coefficients: np.ndarray, impact: np.ndarray) -> np.ndarray:
            return transform(estimator.responses(coefficients, impact, horizon))

        estimate = self.stacked_coefficients[None], self.impact[None]
        notes, kept = self.warnings, None
        notes += without_draws(
            draws, seed=seed, bootstrap=bootstrap, block_length=block_length, band=band, level=level
        )
        if bias_correction and not draws:
            raise VarError("The bias is measured by the bootstrap: bias_correction needs draws.")
        if bootstrap is not None:
            check.choice("bootstrap", bootstrap, BOOTSTRAPS)
        if draws:
            sampler = bootstrap_of(self, bootstrap, block_length, seed, jobs)
            shape = (horizon, len(self.shocks), len(names))
            check_room(shape, draws)
            if bias_correction:
                sampler, corrected, more = sampler.bias_corrected(draws)
                estimate, notes = (corrected.coefficients, corrected.impact), notes + more
            found = sampler.run(lambda draw: reported(draw.coefficients, draw.impact), shape, draws)
            notes, kept = notes + found.warnings, found.values
            settings |= sampler.settings(found)
        values = reported(*estimate)[0]
        if not np.isfinite(values).all():
            raise VarError(f"The responses overflow within {horizon} periods. Ask for fewer.")
        return summarise_draws(values, kept, self.shocks, names, jobs, warnings=notes, **settings)

    def to_frame(self) -> pd.DataFrame:
        """The impact of each identified shock (columns), of one standard deviation."""
        return pd.DataFrame(
            self.impact[:, : len(self.shocks)],
            pd.Index(self.variables, name="variable"),
            pd.Index(self.shocks, name="shock"),
            copy=True,
        )

    def _heading(self) -> str:
        return (
            f"VAR({self.lags}) on {self.index[self.lags]} to {self.index[-1]} "
            f"({len(self.index) - self.lags} observations), {type(self.identification).__name__} "
            f"identification, largest root {self.largest_root:.3f}. Impact of the shocks:"
        )


@dataclass(frozen=True, eq=False)
class _VarOrigin(Origin):
    svar: SVAR = field(kw_only=True)
    bias_corrected: bool = field(kw_only=True)
    truncates_lags = True

    def with_more_lags(self, responses: Responses, seed: Seed, jobs: int | None) -> Responses:
        """Twice the lags, or the most that leave two rows for each regressor."""
        svar = self.svar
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
        )

    def repeatable_var(self) -> SVAR:
        if self.bias_corrected:
            raise VarError("this target is already corrected for bias. Turn bias_correction off")
        return self.svar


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
    return Bootstrap(svar.estimator, svar.sample, resampler, svar.stacked_coefficients, seed, jobs)


def response_settings(
    svar: SVAR, report: Report | None, band: str | None, level: float
) -> dict[str, Any]:
    """The fields of `Responses` that are known, and checked, before any draw."""
    scheme = svar.identification
    if band is None:
        band = "percentile" if scheme.set_identified else "symmetric"
    return {
        "report": report,
        "origin": Origin(svar.variables, period_of(svar.index), ratios=scheme.ratios),
        "band": check.choice("band", band, BANDS),
        "level": check.level(level),
        "set_identified": scheme.set_identified,
        "unit_effect": dict(scheme.unit_effect),
    }
