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
    """Estimate a structural VAR and identify its shocks.

    The model is

        y_t = deterministic terms + A_1 y_{t-1} + ... + A_p y_{t-p} + impact e_t

    where the shocks e_t are uncorrelated and have unit variance. Rows with missing values at either
    end of the data are left out, with a warning.

    Parameters
    ----------
    data
        A frame with a row for each period, oldest first, or an array. Every column is a variable,
        except for instruments and exogenous series. It may also be a fitted statsmodels VAR, whose
        lags, trend and exogenous series are then the defaults.
    lags
        The number of lags p. It is required unless `data` is a statsmodels VAR. `select_lags`
        compares the choices.
    identification
        How the shocks are identified: `Recursive` (the default), `LongRun`, `Fisher`,
        `ZeroRestrictions`, `ExternalInstrument`, `MaxShare` or `SignRestrictions`.
    trend
        One of "constant" (the default), "none", "linear" and "quadratic".
    exogenous
        Series that enter each equation at lag 0, as a frame, an array or names of columns of
        `data`.
    dummies
        Dummy variables. Each is "seasonal", a period such as "2020Q2", or a span such as
        "2008Q3:2009Q2" or "1984Q1:".
    prior
        A `Minnesota` prior. The estimate is then the posterior mean, and bands come from the
        posterior. By default, there is no prior.

    Returns
    -------
    SVAR
        The fitted VAR. Its method `responses` gives the impulse responses and their bands.

    Raises
    ------
    VarError
        If the data have a gap, a constant or collinear series, or too few rows for the lags, or if
        the scheme cannot identify the shocks.

    Examples
    --------
    >>> import irfmatch
    >>> data = irfmatch.load_study("nk").data()
    >>> scheme = irfmatch.Recursive(shocks={"monetary": "interest_rate"})
    >>> svar = irfmatch.fit_svar(data, lags=2, identification=scheme)
    >>> svar.variables, svar.shocks
    (('output', 'inflation', 'interest_rate'), ('monetary',))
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
            f"before it explain all but {own.min():.0e} of its standard deviation. If it follows "
            "from the other series by an identity, apart from rounding, leave it out.",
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
    """A fitted structural VAR, which `fit_svar` returns.

    Below, n is the number of variables, p the number of lags, and T the number of periods after the
    initial lags.

    Attributes
    ----------
    estimator
        The specification of the VAR, without its data.
    sample
        The data as an array of shape (p + T, column), with the variables and then any instruments.
    index
        The labels of the rows of `sample`.
    weights
        Another name for `stacked_coefficients`.
    impact
        An array of shape (n, n). Each column is the effect on impact of a shock of one standard
        deviation, whatever the `unit_effect`. The identified `shocks` come first.
    divisor
        The number that turns the residuals' sums of squares into variances.
    notes
        The warnings that arose during estimation. `warnings` includes them.
    period
        The period of the data ("month", "quarter" or "year"), or None if it is not known.
    tightness
        The tightness of the prior, whether given or chosen, or None if there is no prior.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> svar.coefficients.shape, round(svar.largest_root, 2)
    ((2, 3, 3), 0.79)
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
        """The names of the variables, in order."""
        return self.estimator.variables

    @property
    def shocks(self) -> tuple[str, ...]:
        """The names of the identified shocks, in order."""
        return self.estimator.shocks

    @property
    def lags(self) -> int:
        """The number of lags."""
        return self.estimator.lags

    @property
    def identification(self) -> Scheme:
        """The identification scheme."""
        return self.estimator.scheme

    @property
    def prior(self) -> Minnesota | None:
        """The prior, or None if there is none."""
        return self.estimator.prior

    @property
    def columns(self) -> list[str]:
        """The names of the columns of `sample`: the variables, and then any instruments."""
        return self.estimator.columns

    @property
    def unit_effect(self) -> Mapping[str, tuple[str, float]]:
        """The pair (variable, size) of each shock that the scheme scales to a given impact."""
        return self.identification.unit_effect

    @property
    def trend(self) -> str:
        """The polynomial trend: "none", "constant", "linear" or "quadratic"."""
        return self.estimator.deterministic.trend

    @property
    def exogenous(self) -> pd.DataFrame | None:
        """The exogenous series and the dummies for dates, or None if there are none."""
        return self.estimator.deterministic.series

    @property
    def data(self) -> pd.DataFrame:
        """The variables over the sample, including the first rows, which serve only as lags."""
        return pd.DataFrame(
            self.sample[:, : len(self.variables)], self.index, self.variables, copy=True
        )

    @property
    def stacked_coefficients(self) -> np.ndarray:
        """The lag matrices side by side as [A_p ... A_1], in an array of shape (n, p n)."""
        return self.weights

    @property
    def coefficients(self) -> np.ndarray:
        """The lag matrices A_1 to A_p, in an array of shape (lag, equation, variable)."""
        return dynamics.split_lags(self.stacked_coefficients)

    @cached_property
    def innovations(self) -> tuple[np.ndarray, np.ndarray]:
        """The deterministic part of each equation and its residual, as two (T, n) arrays."""
        basis = self.estimator.deterministic.basis(len(self.sample), self.lags)
        series = self.sample[None, :, : len(self.variables)]
        forcing, residuals = split_innovations(series, self.stacked_coefficients[None], basis)
        return forcing[0], residuals[0]

    @property
    def residuals(self) -> pd.DataFrame:
        """The residuals of the reduced form, by period and variable."""
        return pd.DataFrame(self.innovations[1], self.index[self.lags :], self.variables, copy=True)

    @property
    def structural_shocks(self) -> pd.DataFrame:
        """The estimated shocks by period, in standard deviations.

        The columns follow those of `impact`. The shocks that are not identified are named
        "other_1", "other_2" and so on.
        """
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
        """The strength of an external instrument, or None if the scheme has none."""
        scheme = self.identification
        return scheme.first_stage(self) if isinstance(scheme, ExternalInstrument) else None

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """The warnings about the data, the identification and the stability of the VAR."""
        notes = self.notes + self.identification.warnings(self)
        if self.largest_root >= 1:
            notes += (
                f"The VAR's largest root is {self.largest_root:.4f}, so it is not stable: its "
                "responses do not die out at long horizons.",
            )
        return notes

    @check.types
    def refit(self, data: pd.DataFrame | np.ndarray, *, lags: int | None = None) -> "SVAR":
        """Estimate the same specification on other data.

        The exogenous series and the dummies for dates are kept row by row, so a VAR that has any
        needs data of the same length.

        Parameters
        ----------
        data
            A frame that has the `columns`, or an array of them in that order.
        lags
            Another number of lags. By default, it stays as it is.

        Returns
        -------
        SVAR
            The new estimates.

        Raises
        ------
        VarError
            If a column is missing, a variable has a missing value, or the estimation fails as in
            `fit_svar`.

        Examples
        --------
        >>> import irfmatch
        >>> svar = irfmatch.load_study("nk").svar()
        >>> svar.refit(svar.data.loc["1984Q1":], lags=4).residuals.shape
        (140, 3)
        """
        sample, index = read_sample(data, self.columns, len(self.variables))
        estimator = self.estimator if lags is None else replace(self.estimator, lags=lags)
        return fit_sample(estimator, sample, index, (), self.period)

    def estimate_responses(self, samples: np.ndarray, horizon: int) -> np.ndarray:
        """Repeat the estimation and the identification on many samples, and give the responses.

        Parameters
        ----------
        samples
            An array of shape (sample, row, column), whose last axis holds the `columns`.
        horizon
            The number of periods, including the impact.

        Returns
        -------
        numpy.ndarray
            The responses, of shape (sample, horizon, shock, variable). They are NaN for a sample on
            which the estimation fails.

        Raises
        ------
        VarError
            If `samples` has another shape, or too few rows for the lags.

        Examples
        --------
        >>> import irfmatch
        >>> svar = irfmatch.load_study("nk").svar()
        >>> halves = svar.sample.reshape(2, 100, 3)
        >>> svar.estimate_responses(halves, horizon=8).shape
        (2, 8, 1, 3)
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
        """Compute the impulse responses, with standard errors and bands.

        Each bootstrap draw builds a new sample from the VAR and repeats the whole estimation on it.
        If the VAR has a prior, the draws come from the posterior instead. Draws that fail are left
        out and counted in a warning.

        Parameters
        ----------
        horizon
            The number of periods. They are numbered from 0, which is the impact.
        report
            Formulas for the variables to report, such as `{"prices": "cum(inflation)/4"}` (see
            `Report`). They are applied to the estimate and to each draw.
        draws
            The number of draws. With 0, there are no standard errors, and no band other than
            "anderson-rubin".
        seed
            The seed of the random numbers.
        jobs
            The number of cores to use, by default all. The results do not depend on it.
        bootstrap
            How the residuals are resampled:

            - "residual" draws rows with replacement. It is the default.
            - "wild" multiplies each row by a random number, which allows for changing volatility.
            - "block" draws blocks of rows. It is the default with instruments or a `block_length`.
        block_length
            The number of rows in a block. The default is 5.03 T^(1/4), but at most a quarter of the
            sample, or of the part of it that the instruments span.
        bias_correction
            Whether to correct the estimate and the draws for small-sample bias, by Kilian's
            bootstrap after the bootstrap.
        band
            The kind of band:

            - "symmetric" is the estimate plus and minus a normal quantile times the standard error.
              It is the default.
            - "percentile" takes quantiles of the draws. It is the default with a prior or with sign
              restrictions.
            - "hall" reflects those quantiles about the estimate.
            - "sup-t" is symmetric, and covers all the horizons of one response at once.
            - "anderson-rubin" is valid for a weak instrument (Montiel Olea, Stock and Watson 2021).
              It needs one instrument and a unit effect, with no prior and no bias correction.
        level
            The nominal coverage of the band.
        period
            A longer period than that of the data, "quarter" or "year", to which the responses are
            aggregated. `horizon` and the formulas of `report` then refer to that period.
        aggregation
            How a variable is aggregated to `period`: "mean" (the default), "sum", "last", or
            "growth" for the change in the mean of its running sum. Give one rule, or rules by
            variable.

        Returns
        -------
        Responses
            The responses to each identified shock, which is one standard deviation unless the
            scheme gives it a unit effect.

        Raises
        ------
        VarError
            If an option is invalid, nearly all the draws fail, or the responses overflow.

        Examples
        --------
        >>> import irfmatch
        >>> svar = irfmatch.load_study("nk").svar()
        >>> report = {"prices": "cum(inflation)/4"}
        >>> responses = svar.responses(horizon=4, report=report, draws=100, jobs=1)
        >>> responses.values["monetary", "prices"].round(2).tolist()
        [0.0, -0.02, -0.04, -0.07]
        >>> responses.to_frame().columns.tolist()
        ['shock', 'variable', 'horizon', 'value', 'std_error', 'lower', 'upper']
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
            raise VarError(
                "bias_correction needs draws, because the bootstrap measures the bias. Ask for "
                "draws, or turn the correction off."
            )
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
            raise VarError(
                f"The responses overflow within {horizon} periods. Ask for a shorter horizon."
            )
        return summarise_draws(
            values, kept, self.shocks, view.names, jobs, warnings=notes, **settings
        )

    def to_frame(self) -> pd.DataFrame:
        """Return the impact of each identified shock of one standard deviation, by variable."""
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
            raise VarError(
                f"this target is aggregated from a VAR whose data are by {self.svar.period}. Use "
                "direct matching"
            )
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
