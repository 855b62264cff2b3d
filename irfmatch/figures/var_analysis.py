"""Figures of a VAR's decompositions, shocks, lag criteria, roots, tests and bands."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

import var
from irfmatch.errors import check
from irfmatch.figures.layout import drawing, long_legend, panels, styled
from irfmatch.figures.style import BAND, COLOURS, INK, MUTED, fill_style, line_style

Labels = Mapping[str, str] | None

_WIDE = (7.5, 1.9)
_MOST_SHOCKS = 10
_CRITERIA = {"aic": "Akaike", "hq": "Hannan-Quinn", "bic": "Schwarz"}


def _namer(labels: Labels) -> Callable[[str], str]:
    def name(key: str) -> str:
        # matplotlib leaves out of the legend any label that begins with an underscore.
        text = (labels or {}).get(key, key)
        return " " * text.startswith("_") + text

    return name


def _chosen(kind: str, wanted: Sequence[str] | str | None, known: Sequence[str]) -> list[str]:
    names = list(known if wanted is None else [wanted] if isinstance(wanted, str) else wanted)
    check.among(names or [""], known, f"There is no {kind}")
    return names


def _times(index: pd.Index) -> tuple[np.ndarray, str]:
    """Positions on a time axis, and its label."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        return np.asarray(index.year + (index.day_of_year - 1) / 365.25), "Year"
    return (np.asarray(index) if index.dtype.kind in "iuf" else np.arange(len(index))), "Period"


def _whole_ticks(panel: Axes, count: int = 5) -> None:
    panel.xaxis.set_major_locator(MaxNLocator(count, integer=True, steps=[1, 2, 4, 5, 10]))
    panel.margins(x=0)


def _largest_shocks(parts: pd.DataFrame, shocks: Sequence[str] | str | None) -> list[str]:
    """The shocks asked for, or as many of the most important ones as a legend can tell apart."""
    names = _chosen("shock", shocks, list(parts.columns.unique("shock")))
    sizes = parts.abs().mean()
    shares = sizes / sizes.groupby(level="variable").transform("sum")
    kept = shares.groupby(level="shock").sum()[names].nlargest(_MOST_SHOCKS).index
    return [name for name in names if name in kept]


@drawing
def plot_forecast_error_shares(
    shares: var.ForecastErrorShares,
    *,
    variables: Sequence[str] | None = None,
    shocks: Sequence[str] | None = None,
    labels: Labels = None,
) -> Figure:
    """A panel for each variable, with the shocks' shares stacked."""
    name, percent = _namer(labels), shares.percent
    variables = _chosen("variable", variables, list(percent.columns.unique("variable")))
    shocks = _largest_shocks(percent.loc[:, (slice(None), variables)], shocks)
    figure, axes = panels(
        len(variables),
        title="Forecast-error variance by shock",
        x_label="Horizon (0 is the one-step forecast)",
        y_label="Percent of the variance",
    )
    edges = np.arange(len(percent) + 1) - 0.5
    for panel, variable in zip(axes, variables, strict=True):
        bottom = np.zeros(len(percent))
        for number, shock in enumerate(shocks):
            top, style = bottom + percent[shock, variable].to_numpy(), fill_style(number)
            panel.stairs(top, edges, baseline=bottom, fill=True, label=name(shock), **style)
            bottom = top
        if bottom.min() < 99.99:
            whole = np.full(len(percent), 100)
            panel.stairs(whole, edges, baseline=bottom, fill=True, color=BAND, label="Other shocks")
        panel.set(ylim=(0, 100), xlim=edges[[0, -1]])
        panel.set_title(name(variable), y=1)
        _whole_ticks(panel)
    long_legend(figure)
    return figure


@drawing
def plot_spectral_shares(
    shares: var.SpectralShares, *, shocks: Sequence[str] | None = None, labels: Labels = None
) -> Figure:
    """A panel for each shock, with its share of each variable and the bootstrap interval."""
    name, percent = _namer(labels), shares.percent
    shocks = _chosen("shock", shocks, list(percent.columns))
    names, rows = [name(variable) for variable in percent.index], np.arange(len(percent))
    figure, axes = panels(
        len(shocks),
        title=f"Variance {shares.frequencies}, by shock",
        x_label="Percent of the variance",
        size=(2.9, 0.8 + 0.24 * len(rows)),
    )
    grid: Any = axes[0].get_gridspec()
    margin = min((0.4 + 0.07 * max(map(len, names))) / figure.get_figwidth(), 0.45)
    grid.update(left=margin, wspace=0.15)
    for number, (panel, shock) in enumerate(zip(axes, shocks, strict=True)):
        panel.set_subplotspec(grid[number])
        panel.barh(rows, percent[shock], color=COLOURS[5], height=0.7, label="Estimate")
        if shares.lower is not None and shares.upper is not None:
            interval = f"{100 * shares.level:g}% percentile interval"
            panel.hlines(rows, shares.lower[shock], shares.upper[shock], INK, lw=1, label=interval)
        panel.set_yticks(rows, names)
        panel.tick_params(labelleft=grid[number].is_first_col())
        panel.set(xlim=(0, 100), ylim=(len(rows) - 0.5, -0.5))
        panel.set_title(f"{name(shock)} shock", y=1)
    return figure


@drawing
def plot_history(
    history: var.HistoricalDecomposition,
    *,
    variables: Sequence[str] | None = None,
    shocks: Sequence[str] | None = None,
    labels: Labels = None,
) -> Figure:
    """The data less the baseline, over the shocks' contributions stacked on each side of zero."""
    name, parts = _namer(labels), history.contributions
    variables = _chosen("variable", variables, list(history.data.columns))
    shocks = _largest_shocks(parts.loc[:, (slice(None), variables)], shocks)
    rest = [shock for shock in parts.columns.unique("shock") if shock not in shocks]
    times, axis = _times(parts.index)
    figure, axes = panels(
        len(variables),
        title="Historical decomposition",
        x_label=axis,
        y_label="Gap from the baseline, in own units",
        columns=1 if len(variables) <= 4 else 2,
        size=_WIDE,
    )
    for panel, variable in zip(axes, variables, strict=True):
        own = parts.xs(variable, axis=1, level="variable")
        layers = [(own[x], name(x), fill_style(number)) for number, x in enumerate(shocks)]
        if rest:
            layers.append((own[rest].sum(axis=1), "Remaining shocks", {"facecolor": BAND}))
        for side in (np.maximum, np.minimum):
            base = np.zeros(len(times))
            for values, label, style in layers:
                top = base + side(values.to_numpy(), 0)
                panel.fill_between(times, base, top, step="mid", label=label, **style)
                base = top
        gap = (history.data[variable] - history.baseline[variable]).to_numpy()
        panel.plot(times, gap, color=INK, linewidth=1, label="Data less baseline")
        panel.set_title(name(variable), y=1)
        _whole_ticks(panel, 10)
    long_legend(figure)
    return figure


@drawing
def plot_shocks(
    svar: var.SVAR, *, shocks: Sequence[str] | None = None, labels: Labels = None
) -> Figure:
    """The estimated history of each identified shock."""
    shocks, series = _chosen("shock", shocks, svar.shocks), svar.structural_shocks
    times, axis = _times(series.index)
    figure, axes = panels(
        len(shocks),
        title="Structural shocks",
        x_label=axis,
        y_label="Standard deviations",
        columns=1 if len(shocks) <= 4 else 2,
        size=_WIDE,
    )
    for panel, shock in zip(axes, shocks, strict=True):
        panel.axhspan(-2, 2, color=BAND, linewidth=0, label="Within two standard deviations")
        panel.plot(times, series[shock].to_numpy(), color=INK, linewidth=0.9, label="Shock")
        panel.set_title(_namer(labels)(shock), y=1)
        _whole_ticks(panel, 10)
    return figure


@drawing
def plot_lag_selection(selection: var.LagSelection) -> Figure:
    """Each criterion by number of lags, with its minimum marked."""
    figure, (panel,) = panels(
        1, title="Lag criteria", x_label="Lags", y_label="Criterion (lower is better)"
    )
    for number, (key, values) in enumerate(selection.criteria.items()):
        best, style = selection.best[key], line_style(number)
        panel.plot(values.index, values.to_numpy(), label=f"{_CRITERIA[key]}: {best}", **style)
        panel.plot(best, values[best], "o", color=style["color"], clip_on=False)
    _whole_ticks(panel, 12)
    return figure


@drawing
def plot_stability(stability: var.Stability) -> Figure:
    """The companion matrix's roots against the unit circle."""
    roots = stability.roots
    title = f"Roots of the VAR (largest modulus {abs(roots[0]):.4f})"
    figure, (panel,) = panels(
        1, title=title, x_label="Real part", y_label="Imaginary part", size=(4, 4.4)
    )
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 361))
    panel.plot(circle.real, circle.imag, color=MUTED, linewidth=0.8, label="Unit circle")
    inside = np.abs(roots) < 1
    for kept, marker, colour, label in (
        (inside, "o", COLOURS[1], "Stable root"),
        (~inside, "X", COLOURS[0], "Unstable root"),
    ):
        if kept.any():
            panel.plot(roots[kept].real, roots[kept].imag, marker, color=colour, ms=5, label=label)
    panel.set_aspect("equal", adjustable="datalim")
    return figure


@drawing
def plot_residual_tests(tests: var.ResidualTests, *, labels: Labels = None) -> Figure:
    """Each residual's autocorrelations, under the p-value of the longest Portmanteau test."""
    table, correlations = tests.table.loc["portmanteau"], tests.autocorrelations
    lags = table.index.max()
    kind = "bootstrap" if "bootstrap_p_value" in table else "chi-square"
    p_value = table.get("bootstrap_p_value", table["p_value"])[lags]
    verdict = "" if np.isnan(p_value) else f" (Portmanteau at {lags}: {kind} p = {p_value:.2f})"
    figure, axes = panels(
        correlations.shape[1], title=f"Residuals{verdict}", x_label="Lag", y_label="Autocorrelation"
    )
    bound = 1.96 / np.sqrt(tests.observations)
    limit = 1.15 * max(bound, correlations.abs().max().max())
    for panel, (variable, values) in zip(axes, correlations.items(), strict=True):
        panel.axhspan(-bound, bound, color=BAND, linewidth=0, label="95% range for white noise")
        panel.bar(values.index, values.to_numpy(), width=0.5, color=INK, label="Residual")
        panel.set(ylim=(-limit, limit), xlim=(0.5, lags + 0.5))
        panel.set_title(_namer(labels)(variable), y=1)
        _whole_ticks(panel)
    return figure


@drawing
def plot_overidentification(test: var.OveridentificationTest) -> Figure:
    """The likelihood ratio against its chi-square and bootstrap distributions."""
    from scipy.stats import chi2

    figure, (panel,) = panels(
        1, title="Over-identifying restrictions", x_label="Likelihood ratio", y_label="Density"
    )
    end = max(1.1 * test.statistic, chi2.ppf(0.999, test.df))
    if test.draws is not None:
        end = max(end, np.quantile(test.draws, 0.99))
        edges = np.linspace(0, end, 41)
        density = np.histogram(test.draws, edges)[0] / len(test.draws) / edges[1]
        label = f"Bootstrap (p = {test.bootstrap_p_value:.2f})"
        panel.stairs(density, edges, fill=True, color=BAND, label=label)
    grid = np.linspace(end / 100, end, 200)
    label = f"Chi-square({test.df}) (p = {test.p_value:.2f})"
    panel.plot(grid, chi2.pdf(grid, test.df), label=label, **line_style(1))
    panel.axvline(test.statistic, color=INK, label="Data")
    panel.set(xlim=(0, end), ylim=(0, None))
    return figure


@styled
@check.types
def plot_bands(
    responses: var.Responses,
    *,
    shock: str | None = None,
    bands: Sequence[str] = var.BANDS,
    labels: Labels = None,
) -> Figure:
    """Draw several kinds of band around the responses to one shock, from the same draws.

    Parameters
    ----------
    responses
        Responses that have draws.
    shock
        The shock to draw. The default is the first.
    bands
        The kinds of band. The default is "symmetric", "percentile", "hall" and "sup-t".
    labels
        The names to show for the shock and the variables.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, with a panel for each variable.

    Raises
    ------
    VarError
        If the responses have no draws, or a kind of band is unknown.

    Examples
    --------
    >>> import irfmatch
    >>> figure = irfmatch.plot_bands(irfmatch.load_study("nk").target(), bands=["hall", "sup-t"])
    >>> figure.get_suptitle()
    '95% bands for the monetary shock'
    """
    name = _namer(labels)
    shock = _chosen("shock", shock, responses.shocks)[0]
    banded = {band: responses.with_band(band) for band in bands}
    figure, axes = panels(
        len(responses.variables),
        title=f"{100 * responses.level:g}% bands for the {name(shock)} shock",
        x_label="Periods after the shock",
        y_label="Response, in each variable's own units",
    )
    for panel, variable in zip(axes, responses.variables, strict=True):
        panel.axhline(0, color=MUTED, linewidth=0.6)
        panel.plot(responses.values[shock, variable].to_numpy(), color=INK, label="Estimate")
        for number, (band, each) in enumerate(banded.items()):
            for limit in (each.lower, each.upper):
                assert limit is not None
                path = limit[shock, variable].to_numpy()
                panel.plot(path, linewidth=1.1, label=band.capitalize(), **line_style(number))
        panel.set_title(name(variable), y=1)
        _whole_ticks(panel)
    return figure
