"""Local projections on an observed shock, or with instruments. No VAR stands behind them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from irfcore.results import Result
from irfcore.seeds import Seed
from var.bands import check_band
from var.bootstrap import check_room
from var.errors import VarError, check
from var.estimation.deterministic import Deterministic
from var.estimation.inputs import Exogenous, as_frame, read_inputs, read_sample
from var.estimation.projecting import Projected, newey_west, normal_errors, project, span_of
from var.estimation.regression import MAX_LAGS, MAX_REGRESSORS
from var.identification.impulse import Impulse
from var.identification.instrument import FirstStage, first_stage_of
from var.identification.scheme import text_tuple
from var.origin import Origin, period_of
from var.report import Report
from var.responses import Responses, summarise_draws
from var.unused import unused, unused_options
from var.view import Aggregation, View, view_of
from var.weak_instruments import Ratios

_FEW_SHOCKS = 10  # effective periods in which the shock varies
_NUMBERS_AT_ONCE = 200_000


def fit_projections(
    data: Any,
    *,
    impulse: str,
    lags: int,
    instruments: Sequence[str] = (),
    shock: str | None = None,
    size: float | None = None,
    variables: Sequence[str] | None = None,
    controls: Sequence[str] | None = None,
    contemporaneous: Sequence[str] = (),
    hac_lags: int | None = None,
    trend: str | None = None,
    exogenous: Exogenous = None,
    dummies: Sequence[str] = (),
) -> "Projections":
    """Set up local projections on an observed shock, or with instruments (LP-IV).

    For each variable y and horizon h, the regression is

        y_{t+h} = b_h impulse_t + deterministic terms + controls_t + error

    It is estimated by least squares, or by two-stage least squares if there are instruments. No VAR
    is fitted. An instrument, or a shock that is not among `variables`, may have missing values.

    Parameters
    ----------
    data
        A frame with a row for each period, oldest first.
    impulse
        The column that is the shock, or the column that is instrumented.
    lags
        The number of lags of each of `controls`. It may be 0.
    instruments
        The columns that are correlated with this shock and with no other, given the controls.
    shock
        The name of the shock in the responses. By default, it is that of `impulse`.
    size
        How far the shock moves `impulse` on impact. The default is 1 with instruments. Without
        them, it is the standard deviation of the part of `impulse` that the controls do not
        explain.
    variables
        The columns that respond. By default, they are all the columns except the instruments, the
        exogenous series and an observed shock.
    controls
        The columns whose lags are controls. By default, they are the variables, the impulse and the
        instruments.
    contemporaneous
        The columns whose values at t are controls too. Their response on impact is zero.
    hac_lags
        The number of lags in the Newey-West covariance. The default is 0 if there are lags of all
        the default controls, and otherwise the square root of the number of periods.
    trend, exogenous, dummies
        The deterministic terms and exogenous series, as in `fit_svar`.

    Returns
    -------
    Projections
        The specification and its data. Its method `responses` runs the regressions.

    Raises
    ------
    VarError
        If a column is missing or has two roles, there are too few periods for the controls, or the
        shock or its instruments do not vary given the controls.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> data = svar.data.assign(surprise=svar.structural_shocks["monetary"].round())
    >>> projections = irfmatch.fit_projections(
    ...     data, impulse="interest_rate", instruments=["surprise"], lags=2, size=0.25
    ... )
    >>> projections.responses(horizon=3, draws=0).values["interest_rate"].shape
    (3, 3)
    """
    design = Impulse(
        impulse=impulse,
        instruments=instruments,
        shock=shock,
        size=size,
        controls=controls,
        contemporaneous=contemporaneous,
        hac_lags=hac_lags,
    )
    frame, listed = as_frame(data, "y"), text_tuple("variables", variables or ())
    check.among([*design.named, *listed], frame.columns, "The data have no column")
    given = () if hasattr(exogenous, "shape") else text_tuple("exogenous", exogenous or ())
    if both := set(given) & {*design.named, *listed} | set(design.instruments) & set(listed):
        raise VarError(
            f"'{min(both)}' is exogenous or an instrument, and has another role too. Give it only "
            "one role."
        )
    if listed:
        frame = frame[[x for x in frame if x in (*listed, *design.named, *given)]]
    inputs = read_inputs(frame, trend, exogenous, dummies, design.outside(listed))
    responding = listed or inputs.variables
    if design.instruments and impulse not in responding:
        raise VarError(
            f"'{impulse}' is instrumented, so it must be one of the variables that respond. Add it "
            "to the variables."
        )
    data_part = inputs.variables, inputs.deterministic, inputs.sample, inputs.index
    return Projections(design, lags, responding, *data_part, period_of(inputs.index), inputs.notes)


@dataclass(frozen=True, eq=False, repr=False)
class Projections(Result):
    """Local projections that need no VAR, which `fit_projections` returns.

    Attributes
    ----------
    identification
        The options of `fit_projections` that define the shock, its instruments and the controls.
    lags
        The number of lags of the controls.
    variables
        The names of the columns that respond.
    series
        The names of the columns that have no gaps: the variables and any further controls.
    deterministic
        The trend, the dummies and the exogenous series.
    sample
        The data as an array, with the `columns` in order.
    index
        The labels of the rows of `sample`.
    period
        The period of the data ("month", "quarter" or "year"), or None if it is not known.
    notes
        The warnings that arose when the data were read. `warnings` includes them.

    Examples
    --------
    >>> import irfmatch
    >>> data = irfmatch.load_study("nk").data()
    >>> projections = irfmatch.fit_projections(
    ...     data, impulse="interest_rate", contemporaneous=["output", "inflation"], lags=2
    ... )
    >>> projections.variables, len(projections.periods_used)
    (('output', 'inflation'), 198)
    """

    identification: Impulse
    lags: int
    variables: tuple[str, ...]
    series: tuple[str, ...]
    deterministic: Deterministic
    sample: np.ndarray
    index: pd.Index
    period: str | None
    notes: tuple[str, ...]

    def __post_init__(self) -> None:
        check.count("lags", self.lags, 0, MAX_LAGS)
        _ = self._on_impact  # so that a specification which cannot work fails at once

    @property
    def shocks(self) -> tuple[str, ...]:
        """The name of the one shock, in a tuple."""
        return (self.identification.name,)

    @property
    def columns(self) -> list[str]:
        """The columns of `sample`: the `series`, then the instruments or an observed shock."""
        return [*self.series, *self.identification.outside(self.variables)]

    @property
    def data(self) -> pd.DataFrame:
        """All the columns over the sample, including the first rows, which serve only as lags."""
        return pd.DataFrame(self.sample, self.index, self.columns, copy=True)

    @property
    def unit_effect(self) -> Mapping[str, tuple[str, float]]:
        """The shock's pair (variable, size), if it is scaled to a given impact on a variable."""
        design = self.identification
        sized = design.instruments or (design.size and design.impulse in self.variables)
        return {design.name: (design.impulse, float(design.size or 1))} if sized else {}

    @property
    def first_stage(self) -> FirstStage | None:
        """The strength of the instruments given the controls, or None if there are none."""
        design, fit = self.identification, self._on_impact
        if not design.instruments:
            return None
        names = tuple(design.instruments)
        return first_stage_of(
            design.impulse, names, fit.instruments[0], fit.impulse[0], fit.terms[0]
        )

    @property
    def hac_lags(self) -> int:
        """The number of lags in the Newey-West covariance, whether given or chosen.

        The default is 0 if the controls have lags of all the series, because the regression's
        scores are then nearly uncorrelated over time.
        """
        design = self.identification
        if design.hac_lags is not None:
            return design.hac_lags
        enough = self.lags and set(self._usual_controls) <= set(self._lagged)
        return 0 if enough else round(len(self._rows) ** 0.5)

    @property
    def periods_used(self) -> pd.Index:
        """The periods t of the regression on impact. Longer horizons lose the last of them."""
        return self.index[self._rows]

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """The warnings about the data, weak instruments, and shocks that are rare or missing."""
        notes = self.notes + (stage.warnings if (stage := self.first_stage) else ())
        if not self.lags:
            notes += unused("there are no lags", controls=self.identification.controls or None)
        if gaps := int(np.ptp(self._rows)) + 1 - len(self._rows):
            notes += (
                f"The shock or an instrument has no value in {gaps} period(s) inside its span, "
                "which are left out. If there was no surprise in them, fill them with zeros.",
            )
        effective = 1 / (self._on_impact.instruments[0] ** 4).sum(axis=0).max()
        if effective < _FEW_SHOCKS:
            notes += (
                f"The responses rest on about {effective:.0f} large value(s) of the shock or its "
                "instrument. With so few large values, the bands are too narrow.",
            )
        return notes

    def refit(self, data: pd.DataFrame | np.ndarray, *, lags: int | None = None) -> "Projections":
        """Apply the same specification to other data.

        Parameters
        ----------
        data
            A frame that has the `columns`, or an array of them in that order.
        lags
            Another number of lags. By default, it stays as it is.

        Returns
        -------
        Projections
            The projections on the new data.

        Raises
        ------
        VarError
            If a column is missing, one of the `series` has a gap, or the data are too short.

        Examples
        --------
        >>> import irfmatch
        >>> data = irfmatch.load_study("nk").data()
        >>> projections = irfmatch.fit_projections(data, impulse="interest_rate", lags=2)
        >>> len(projections.refit(data.loc["1984Q1":], lags=4).periods_used)
        140
        """
        sample, index = read_sample(data, self.columns, len(self.series))
        lags, period = self.lags if lags is None else lags, period_of(index) or self.period
        return replace(self, lags=lags, sample=sample, index=index, period=period, notes=())

    def _take(self, names: Sequence[str]) -> np.ndarray:
        return self.sample[:, [self.columns.index(name) for name in names]]

    @cached_property
    def _rows(self) -> np.ndarray:
        seen = np.isfinite(self.sample[self.lags :]).all(axis=1)
        return self.lags + np.flatnonzero(seen)

    @property
    def _usual_controls(self) -> list[str]:
        design = self.identification
        return list(dict.fromkeys([*self.variables, design.impulse, *design.instruments]))

    @property
    def _lagged(self) -> Sequence[str]:
        chosen = self.identification.controls
        return self._usual_controls if chosen is None else chosen

    @cached_property
    def _controls(self) -> np.ndarray:
        design, rows, terms = self.identification, self._rows, self.deterministic
        lagged, current = self._take(self._lagged), self._take(design.contemporaneous)
        count = len(terms.names) + self.lags * lagged.shape[1] + current.shape[1]
        if count + len(design.instruments) + 2 >= len(rows) or count > MAX_REGRESSORS:
            raise VarError(
                f"There are {count:,} controls (the limit is {MAX_REGRESSORS:,}) and {len(rows):,} "
                "periods with a value of the shock or its instruments. Use fewer lags or controls, "
                "and check that series' dates."
            )
        check.memory("The controls", 3 * len(rows) * count, "Use fewer rows, controls or lags.")
        # A missing lag of the shock is only a control, so its mean can stand in and save the row.
        means = np.nanmean(lagged, axis=0)
        lagged = np.where(np.isnan(lagged), means, lagged) - means * terms.has_constant
        parts = [lagged[rows - lag] for lag in range(1, self.lags + 1)]
        fixed = terms.columns(len(self.sample), self.lags)[rows - self.lags]
        return span_of(np.hstack([fixed, current[rows], *parts]))

    @cached_property
    def _on_impact(self) -> Projected:
        impulse = self._take([self.identification.impulse])[self._rows]
        return self._project(impulse, impulse[None], np.ones((1, len(impulse)), bool), 0)

    def _project(
        self, impulse: np.ndarray, outcomes: np.ndarray, kept: np.ndarray, first: int
    ) -> Projected:
        """Several horizons, from the `first` on."""
        design = self.identification
        names = design.instruments or [design.impulse]
        if (short := kept.sum(axis=1) <= self._controls.shape[1] + len(names) + 1).any():
            raise VarError(
                "Local projections lose rows with each horizon, and these data allow "
                f"{first + short.argmax()} periods. Use fewer periods, lags or controls."
            )
        first_stage = np.hstack([self._take(names)[self._rows], impulse])
        found = project(self._controls, first_stage, outcomes, kept)
        if found.failed.any():
            raise VarError(
                f"At horizon {first + found.failed.argmax()}, {', '.join(names)} cannot identify a "
                "shock: a series is constant or a combination of the controls and the other "
                f"instruments, or the controls explain all of '{design.impulse}'. Check their "
                "values and dates."
            )
        return found

    def _estimate(self, view: View) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Responses (horizon, variable), and the scores of them and of the first stage."""
        design, rows, n = self.identification, self._rows, len(self.variables)
        check.memory(
            "The projections",
            4 * len(self.sample) * view.span * max(n, len(view.names)),
            "Ask for fewer periods or variables.",
        )
        padded = np.pad(self._take(self.variables), ((0, view.span - 1), (0, 0)))
        leads = view.aggregated(sliding_window_view(padded, view.span, axis=0)[rows].mT[:, :, None])
        outcomes = view.reported(leads)[:, :, 0].swapaxes(0, 1)
        impulse = self._take([design.impulse])[rows]
        if self.unit_effect:
            impulse = leads[:, 0, :, self.variables.index(design.impulse)]
        reach = self.deterministic.reach(len(self.sample), self.lags)[rows - self.lags]
        kept = reach >= view.step * np.arange(1, view.horizon + 1)[:, None]
        slopes = np.empty((view.horizon, len(view.names)))
        scores = np.zeros((len(self.sample), view.horizon, len(view.names) + 1))
        count = max(_NUMBERS_AT_ONCE // (self._controls.size + outcomes[0].size), 1)
        for h in range(0, view.horizon, count):
            part = slice(h, h + count)
            found = self._project(impulse, outcomes[part], kept[part], h)
            slopes[part] = found.slopes
            scores[rows, part] = np.dstack([found.scores, found.relative]).swapaxes(0, 1)
        size = design.size or 1.0
        if not design.size and not design.instruments:
            own = self._on_impact.impulse[0]
            size = np.sqrt(own @ own / (len(own) - self._on_impact.terms[0]))
            # The standard deviation is an estimate too.
            error = (own**2 / (own @ own) - 1 / len(own)) / 2
            scores[rows, :, :-1] += error[:, None, None] * slopes
        scores = newey_west(scores[rows[0] : rows[-1] + 1], self.hac_lags)
        return size * slopes + 0.0, size * scores[:, :, :-1], scores[:, :, -1:]

    def responses(
        self,
        horizon: int = 20,
        *,
        report: Report | Mapping[str, str] | None = None,
        draws: int = 1000,
        seed: Seed = 0,
        jobs: int | None = None,
        band: str | None = None,
        level: float = 0.95,
        period: str | None = None,
        aggregation: Aggregation = None,
    ) -> Responses:
        """Estimate the impulse responses, with standard errors and bands.

        Each reported variable has its own regression at each horizon. The covariance over horizons
        and variables comes from the residuals of those regressions, and allows for
        heteroskedasticity. The draws come from the normal distribution with that covariance, and
        the standard errors do not depend on the seed.

        Parameters
        ----------
        horizon
            The number of periods. They are numbered from 0, which is the impact.
        report
            Formulas for the variables to report (see `Report`). By default, they are `variables`.
        draws
            The number of draws. With 0, there are no standard errors, and no band other than
            "anderson-rubin".
        seed
            The seed of the random numbers.
        jobs
            The number of cores to use, by default all. The results do not depend on it.
        band, level
            The kind of band and its nominal coverage, as in `SVAR.responses`. The default is
            "symmetric". The "anderson-rubin" band needs exactly one instrument.
        period, aggregation
            How the responses are aggregated to a longer period, as in `SVAR.responses`.

        Returns
        -------
        Responses
            The responses to the shock. They are not corrected for small-sample bias.

        Raises
        ------
        VarError
            If an option is invalid, or the sample is too short for the horizon.

        Examples
        --------
        >>> import irfmatch
        >>> data = irfmatch.load_study("nk").data()
        >>> projections = irfmatch.fit_projections(
        ...     data, impulse="interest_rate", contemporaneous=["output", "inflation"], lags=2
        ... )
        >>> responses = projections.responses(horizon=4, draws=100, jobs=1)
        >>> responses.values["interest_rate", "output"].round(2).tolist()
        [0.0, -0.1, -0.16, -0.16]
        """
        view = view_of(self.variables, self.period, horizon, report, period, aggregation)
        check_room((view.horizon, len(view.names)), 3 * check.draws(draws))
        instruments, rng = self.identification.instruments, np.random.default_rng(check.seed(seed))
        settings = {
            "band": check_band("symmetric" if band is None else band),
            "level": check.level(level),
            "method": "LP-IV" if instruments else "local projections on an observed shock",
            "report": view.report,
            "unit_effect": self.unit_effect,
            "seed": seed if draws else None,
            "warnings": self.warnings
            + view.warnings
            + unused_options(draws, band, level, seed=seed),
        }
        check.jobs(jobs or 1)
        values, scores, relative = self._estimate(view)
        known = Ratios.from_scores(scores, relative) if len(instruments) == 1 else None
        origin = _ProjectionsOrigin(
            self.variables, view.period, "normal", (), view.step, known, view, fitted=self
        )
        kept = None
        if draws:
            errors = normal_errors(scores.reshape(len(scores), -1), draws, rng)
            kept = values + errors.reshape(draws, *values.shape)
        return summarise_draws(
            values[:, None], kept, self.shocks, view.names, jobs, origin=origin, **settings
        )

    def to_frame(self) -> pd.DataFrame:
        """Return the impact of the shock on each variable."""
        impact = self.responses(1, draws=0).values.to_numpy().T
        labels = pd.Index(self.variables, name="variable"), pd.Index(self.shocks, name="shock")
        return pd.DataFrame(impact, *labels)

    def _heading(self) -> str:
        design, used = self.identification, self.periods_used
        by = f", instrumented by {', '.join(design.instruments)}," if design.instruments else ""
        return (
            f"Local projections on {design.impulse}{by} with {self.lags} lags, on {used[0]} to "
            f"{used[-1]} ({len(used)} observations). Impact of the shock:"
        )


@dataclass(frozen=True, eq=False)
class _ProjectionsOrigin(Origin):
    known: Ratios | None = field(default=None)
    view: Any = None

    def repeated(self, samples: np.ndarray) -> np.ndarray:
        found = np.full((len(samples), self.view.horizon, 1, len(self.view.names)), np.nan)
        for index, sample in enumerate(samples):
            with suppress(VarError):
                found[index, :, 0] = replace(self.fitted, sample=sample)._estimate(self.view)[0]
        return found

    def instrument_ratios(self) -> Ratios:
        return self.known or super().instrument_ratios()
