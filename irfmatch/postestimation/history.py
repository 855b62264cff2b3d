"""What a model makes of the data: smoothed series and shocks, forecasts, and their causes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from dsge import Model
from dsge.likelihood.observations import require_enough_shocks
from dsge.likelihood.sample import select_sample
from irfcore.checks import MAX_DRAWS, limit_of
from irfcore.results import Drawable
from irfcore.seeds import Seed
from irfmatch.errors import EstimationError, check
from irfmatch.mcmc.chains import Chains
from irfmatch.postestimation.bands import central_values, quantiles, tails
from irfmatch.postestimation.series import ReportedSpace, Variables
from var.unused import unused

OTHER_SHOCKS, INITIAL_STATE, STEADY_STATE = "other shocks", "initial state", "steady state"


def _long(frames: Mapping[str, pd.DataFrame | None]) -> pd.DataFrame:
    """One row for each variable and period, and one column for each frame."""
    columns = {name: frame.unstack() for name, frame in frames.items() if frame is not None}
    return pd.DataFrame(columns).rename_axis(["variable", "period"]).reset_index()


@dataclass(frozen=True, eq=False, repr=False)
class Smoothed(Drawable):
    """A model's series and shocks, estimated from all the data.

    Each frame has a row for each period. ``plot()`` draws the series, and `kind` may also be
    "shocks" or "forecasts".

    Attributes
    ----------
    values
        The smoothed series, without measurement error.
    lower, upper
        Their band, or None if there were no draws.
    shocks
        The smoothed shocks, in standard deviations.
    forecasts
        The forecast of each series from the periods before it.
    forecast_std
        The standard deviation of the forecast errors, without measurement error.
    data
        The observations of each series, or NaN where it is not observed.
    log_likelihood
        The log likelihood of the data.
    level
        The level of the band.
    warnings
        What the reader should know, such as data that were cut or demeaned.
    """

    values: pd.DataFrame
    lower: pd.DataFrame | None
    upper: pd.DataFrame | None
    shocks: pd.DataFrame
    forecasts: pd.DataFrame
    forecast_std: pd.DataFrame
    data: pd.DataFrame
    log_likelihood: float
    level: float
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        bands = {"lower": self.lower, "upper": self.upper}
        ahead = {"forecast": self.forecasts, "forecast_std": self.forecast_std}
        return _long({"data": self.data, "value": self.values, **bands, **ahead})

    def _heading(self) -> str:
        return f"Smoothed series. Log likelihood {self.log_likelihood:.2f}."

    def _shown(self) -> pd.DataFrame:
        return self.values


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Drawable):
    """A model's forecasts for the periods after the sample.

    Attributes
    ----------
    values
        The expected values, with periods as rows and series as columns.
    lower, upper
        Their band, which leaves measurement error out.
    history
        The smoothed series within the sample.
    level
        The level of the band.
    warnings
        What the reader should know, such as draws that had no solution.
    """

    values: pd.DataFrame
    lower: pd.DataFrame
    upper: pd.DataFrame
    history: pd.DataFrame
    level: float
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        return _long({"value": self.values, "lower": self.lower, "upper": self.upper})

    def _heading(self) -> str:
        return f"Forecasts from {self.history.index[-1]}."

    def _shown(self) -> pd.DataFrame:
        return self.values


@dataclass(frozen=True, eq=False, repr=False)
class ShockContributions(Drawable):
    """The historical decomposition of a model's smoothed series.

    Attributes
    ----------
    values
        The contributions, with periods as rows and (variable, source) as columns. The sources are
        the groups of shocks, the initial state and the steady state.
    series
        The smoothed series. Each is the sum of its contributions.
    horizon
        The number of last rows that are forecasts.
    warnings
        What the reader should know, such as data that were cut or demeaned.
    """

    values: pd.DataFrame
    series: pd.DataFrame
    horizon: int
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        sources = self.values.columns.unique("source")
        parts = {source: self.values.xs(source, axis=1, level="source") for source in sources}
        return _long(parts | {"total": self.series})

    def _heading(self) -> str:
        return "Contributions to the smoothed series."

    def _shown(self) -> pd.DataFrame:
        return self.to_frame().set_index(["variable", "period"])


class _Evidence:
    """The data, with empty columns for the reported series and empty rows for the future."""

    def __init__(
        self,
        model: Model,
        data: pd.DataFrame,
        horizon: int,
        variables: Variables | None,
        observed: Sequence[str] | None,
        flexible: Mapping[str, float] | None,
        posterior: Chains | None,
    ) -> None:
        self.sample = select_sample(model, data, observed)
        self.table, self.notes = self.sample.table, model.notices + self.sample.notes
        observed = list(self.table.columns)
        free, mode = central_values(posterior)
        self.solve = ReportedSpace(
            self.sample.model,
            observed if variables is None else variables,
            sample=self.sample,
            free=free,
            flexible=flexible,
        )
        self.index = _extended(self.table.index, horizon)
        self.reported = slice(len(observed), None)
        padding = [(0, horizon), (0, len(self.solve.formulas))]
        self.padded = np.pad(self.table.to_numpy(), padding, constant_values=np.nan)
        self.space = self.solve(mode)
        require_enough_shocks(self.space, self.padded)
        self.filter = self.sample.filter(self.space, self.padded)
        self.smoothing = self.filter.smooth()

    def frame(self, values: np.ndarray) -> pd.DataFrame:
        names = pd.Index(list(self.solve.formulas), name="variable")
        return pd.DataFrame(values[:, self.reported], self.index, names)

    def forecast_std(self) -> pd.DataFrame:
        return self.frame(np.sqrt(np.maximum(self.smoothing.forecast_variances, 0)))

    def bands(
        self, posterior: Chains | None, draws: int, level: float, seed: Seed
    ) -> tuple[pd.DataFrame, pd.DataFrame, tuple[str, ...]]:
        rng = np.random.default_rng(check.seed(seed))

        def history(theta: np.ndarray) -> np.ndarray:
            space = self.space if posterior is None else self.solve(theta)
            return self.sample.filter(space, self.padded).draw(rng)

        points = np.empty((draws, 0)) if posterior is None else posterior.sample(draws)
        size = len(points) * self.smoothing.values.size
        check.memory("The simulated histories", size, "Ask for fewer draws or variables.")
        (lower, _, upper), warnings = quantiles(history, points, level)
        return self.frame(lower), self.frame(upper), warnings


def _extended(index: pd.Index, horizon: int) -> pd.Index:
    """The periods, and `horizon` more. Labels that cannot be continued become +1, +2, ..."""
    steps = range(1, horizon + 1)
    if not horizon:
        return index
    if isinstance(index, pd.PeriodIndex) or pd.api.types.is_integer_dtype(index):
        future = [index[-1] + step for step in steps]
    elif isinstance(index, pd.DatetimeIndex) and (
        step := pd.DatetimeIndex(index.tolist(), freq="infer").freq
    ):
        future = [index[-1] + count * step for count in steps]
    else:
        future = [f"+{step}" for step in steps]
    return index.append(pd.Index(future, name=index.name))


@check.types
def smooth(
    model: Model,
    data: pd.DataFrame,
    *,
    variables: Variables | None = None,
    observed: Sequence[str] | None = None,
    flexible: Mapping[str, float] | None = None,
    posterior: Chains | None = None,
    draws: int = 0,
    level: float = 0.95,
    seed: Seed = 0,
) -> Smoothed:
    """Estimate a model's series and shocks from all the data, by the Kalman smoother.

    Parameters
    ----------
    model
        A `Model`.
    data
        A column for each observed variable, in the model's units. NaN is a missing value.
    variables
        What to report: a list, or a dict from names to formulas that are linear in the model's
        variables. The default is the observed variables. In a formula, ``beveridge_nelson(g)`` is
        the gap between a level with growth rate g and its stochastic trend. ``flexible(x)`` is what
        x would be if the parameters in `flexible` held from now on.
    observed
        The observed variables. The default is the model's varobs.
    flexible
        The parameter values that remove the rigidities, for ``flexible(x)``.
    posterior
        A `Posterior`. Its mode replaces the model's values, and its draws enter the bands.
    draws
        The number of histories to simulate for the bands. Zero gives no bands.
    level
        The level of the bands.
    seed
        The seed of the simulated histories.

    Returns
    -------
    Smoothed
        The smoothed series and shocks, and the one-step forecasts.

    Raises
    ------
    EstimationError
        If a formula in `variables` is not linear, or uses an unknown name.
    ModelError
        If the data lack an observed variable, or the model has too few shocks for them.

    Examples
    --------
    >>> import irfmatch
    >>> model = irfmatch.load_model("nk")
    >>> smoothed = irfmatch.smooth(model, model.simulate(80))
    >>> smoothed.values.shape, list(smoothed.shocks.columns)
    ((80, 3), ['demand', 'cost_push', 'monetary'])
    """
    evidence = _Evidence(model, data, 0, variables, observed, flexible, posterior)
    found, formulas = evidence.smoothing, evidence.solve.formulas
    lower, upper, warnings = None, None, unused("there are no draws", seed=seed, level=level)
    if check.count("draws", draws, 0, MAX_DRAWS):
        lower, upper, warnings = evidence.bands(posterior, draws, level, seed)
    measured = evidence.table.reindex(columns=list(formulas.values()))
    return Smoothed(
        values=evidence.frame(found.values),
        lower=lower,
        upper=upper,
        shocks=pd.DataFrame(found.shocks, evidence.index, pd.Index(model.shocks, name="shock")),
        forecasts=evidence.frame(found.forecasts),
        forecast_std=evidence.forecast_std(),
        data=measured.set_axis(pd.Index(list(formulas), name="variable"), axis="columns"),
        log_likelihood=found.log_likelihood,
        level=level,
        warnings=evidence.notes + warnings,
    )


@check.types
def forecast(
    model: Model,
    data: pd.DataFrame,
    horizon: int = 12,
    *,
    variables: Variables | None = None,
    observed: Sequence[str] | None = None,
    flexible: Mapping[str, float] | None = None,
    posterior: Chains | None = None,
    draws: int = 1000,
    level: float = 0.95,
    seed: Seed = 0,
) -> Forecast:
    """Forecast a model's series from the end of the data.

    The bands allow for future shocks and for the uncertain state, and are exact. With a `posterior`
    they also allow for the uncertain parameters, and come from simulations.

    Parameters
    ----------
    model
        A `Model`.
    data
        A column for each observed variable, in the model's units. NaN is a missing value.
    horizon
        The number of periods to forecast.
    variables, observed, flexible
        What to report and what is observed, as in `smooth`.
    posterior
        A `Posterior` with draws. The forecasts are at its mode.
    draws
        The most draws of the `posterior` to simulate for the bands.
    level
        The level of the bands.
    seed
        The seed of the simulations.

    Returns
    -------
    Forecast
        The forecasts with their bands, and the smoothed history before them.

    Raises
    ------
    EstimationError
        If the `posterior` has only a mode, or a formula in `variables` cannot be used.

    Examples
    --------
    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> ahead = irfmatch.forecast(study.model(), study.data(), 4)
    >>> ahead.values.index.astype(str).tolist()
    ['2020Q1', '2020Q2', '2020Q3', '2020Q4']
    """
    horizon = check.count("horizon", horizon, 1, limit_of("forecast"))
    evidence = _Evidence(model, data, horizon, variables, observed, flexible, posterior)
    values = evidence.frame(evidence.smoothing.values)
    if posterior is None:
        reach = NormalDist().inv_cdf(tails(level)[-1]) * evidence.forecast_std()
        idle = {"draws": None if draws == 1000 else draws, "seed": seed}
        lower, upper = values - reach, values + reach
        warnings = unused("the bands are exact without a posterior", **idle)
    else:
        lower, upper, warnings = evidence.bands(posterior, draws, level, seed)
    ahead = [frame.iloc[-horizon:] for frame in (values, lower, upper)]
    warnings = evidence.notes + warnings
    return Forecast(ahead[0], ahead[1], ahead[2], values.iloc[:-horizon], level, warnings)


@check.types
def shock_contributions(
    model: Model,
    data: pd.DataFrame,
    *,
    groups: Mapping[str, Sequence[str]] | None = None,
    horizon: int = 0,
    variables: Variables | None = None,
    observed: Sequence[str] | None = None,
    flexible: Mapping[str, float] | None = None,
) -> ShockContributions:
    """Split each of a model's smoothed series into the contributions of its shocks.

    Parameters
    ----------
    model
        A `Model`.
    data
        A column for each observed variable, in the model's units. NaN is a missing value.
    groups
        A list of shocks for each name. The shocks in no group become "other shocks". By default
        each shock is its own group.
    horizon
        The number of periods after the data whose forecasts are split too.
    variables, observed, flexible
        What to report and what is observed, as in `smooth`.

    Returns
    -------
    ShockContributions
        The contributions of the groups, of the initial state and of the steady state.

    Raises
    ------
    EstimationError
        If a shock is unknown, or is in two groups.

    Examples
    --------
    >>> import irfmatch
    >>> model = irfmatch.load_model("nk")
    >>> groups = {"policy": ["monetary"]}
    >>> parts = irfmatch.shock_contributions(model, model.simulate(80), groups=groups)
    >>> list(parts.values["output"].columns)
    ['policy', 'other shocks', 'initial state', 'steady state']
    """
    horizon = check.count("horizon", horizon, 0, limit_of("forecast"))
    members = _memberships(model, groups)
    evidence = _Evidence(model, data, horizon, variables, observed, flexible, None)
    found, space = evidence.smoothing, evidence.space
    parts = {name: space.simulate(found.shocks * chosen) for name, chosen in members.items()}
    parts[INITIAL_STATE] = found.inherited
    parts[STEADY_STATE] = np.broadcast_to(evidence.filter.means, found.values.shape)
    series = evidence.frame(found.values)
    labels = [list(series.columns), list(parts)]
    codes = np.divmod(np.arange(series.shape[1] * len(parts)), len(parts))
    columns = pd.MultiIndex(levels=labels, codes=codes, names=["variable", "source"])
    values = np.stack(list(parts.values()), axis=-1)[:, evidence.reported].reshape(len(series), -1)
    table = pd.DataFrame(values, series.index, columns)
    return ShockContributions(table, series, horizon, evidence.notes)


def _memberships(model: Model, groups: Mapping[str, Sequence[str]] | None) -> dict[str, np.ndarray]:
    """For each group, which of the model's shocks belong to it."""
    groups = {shock: [shock] for shock in model.shocks} if groups is None else groups
    owners: dict[str, str] = {}
    for group, shocks in groups.items():
        if group in (OTHER_SHOCKS, INITIAL_STATE, STEADY_STATE, "total", "variable", "period"):
            raise EstimationError(f"The table already has a column '{group}'. Rename that group.")
        members = [shocks] if isinstance(shocks, str) else list(shocks)
        check.among(members, model.shocks, f"The group '{group}' has an unknown shock")
        for shock in members:
            if owners.setdefault(shock, group) != group:
                raise EstimationError(
                    f"The shock '{shock}' is in both '{owners[shock]}' and '{group}'. Keep one."
                )
    labels = np.array([owners.get(shock, OTHER_SHOCKS) for shock in model.shocks])
    names = [*groups, *[OTHER_SHOCKS] * (len(owners) < len(labels))]
    return {name: labels == name for name in names}
