"""Figures of Monte Carlo studies."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from irfcore.errors import IrfmatchError
from irfmatch.errors import check
from irfmatch.figures.layout import drawing, panels
from irfmatch.figures.style import BAND, INK, MUTED, line_style
from montecarlo import EstimatorAccuracy, VarAccuracy
from montecarlo.grid import Cell

_MARKERS = "osD^v<>"
_MC_ERRORS = 1.96
_MEASURES = {
    "coverage": "Coverage",
    "bias": "Bias",
    "rmse": "RMSE",
    "median_width": "Median width",
    "interval_score": "Interval score",
}


@drawing
def plot_var_accuracy(
    result: VarAccuracy,
    *,
    shock: str | None = None,
    show: str = "responses",
    labels: Mapping[str, str] | None = None,
) -> Figure:
    """True and estimated responses, or with show="coverage" the bands' coverage, by horizon.

    Draws every shock unless one is named. The first cell of the grid has a shaded range; the
    others have thin lines. `labels` replaces the names of variables and shocks.
    """
    table = result.table
    if check.choice("show", show, ("responses", "coverage")) == "coverage" and not result.draws:
        raise IrfmatchError(
            "This study has no bands, so there is no coverage to draw. Run it with draws above 0."
        )
    if shock is not None:
        table = table[table["shock"] == check.choice("shock", shock, set(table["shock"]))]
    shocks, variables = table["shock"].unique(), table["variable"].unique()
    shown = {name: name for name in (*shocks, *variables)} | dict(labels or {})
    subject = "True and estimated responses" if show == "responses" else "Coverage of the bands"
    figure, axes = panels(
        len(shocks) * len(variables),
        title=f"{subject}: {shown[shocks[0]]} shock" if len(shocks) == 1 else subject,
        x_label="Periods after the shock",
        y_label="Response" if show == "responses" else "Share of bands that hold the truth",
        columns=len(shocks) if len(shocks) > 1 else None,
        size=(3.8 if len(shocks) > 1 else 2.9, 1.95),
    )
    pairs = [(name, variable) for variable in variables for name in shocks]
    responses = table.groupby(["shock", "variable"], sort=False)
    draw = _draw_responses if show == "responses" else _draw_coverage
    for panel, pair in zip(axes, pairs, strict=True):
        cause = f" to {shown[pair[0]]}" if len(shocks) > 1 else ""
        panel.set_title(shown[pair[1]] + cause, y=1)
        panel.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        draw(panel, _by_cell(responses.get_group(pair)), result.level)
    return figure


def _by_cell(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {str(Cell(*key)): rows for key, rows in table.groupby(["periods", "lags"], sort=False)}


def _draw_responses(panel: Axes, cells: dict[str, pd.DataFrame], level: float) -> None:
    panel.axhline(0, color=MUTED, linewidth=0.6)
    for number, (label, rows) in enumerate(cells.items()):
        horizon, style = rows["horizon"], line_style(number)
        if number == 0:
            inside = f"{100 * level:g}% of estimates"
            panel.plot(horizon, rows["true"], color=INK, label="True")
            panel.fill_between(horizon, rows["lower"], rows["upper"], color=BAND, label=inside)
        else:
            panel.plot(horizon, rows[["lower", "upper"]], linewidth=0.6, **style)
        panel.plot(horizon, rows["median"], label=f"Median, {label}", **style)


def _draw_coverage(panel: Axes, cells: dict[str, pd.DataFrame], level: float) -> None:
    panel.axhline(level, color=INK, linewidth=1, label=f"Nominal, {100 * level:g}%")
    for number, (label, rows) in enumerate(cells.items()):
        # A response that is zero by assumption has no band.
        coverage = rows["coverage"].where(rows["mean_width"] > 0)
        panel.plot(rows["horizon"], coverage, label=label, **line_style(number))
    panel.set_ylim(0, 1.03)


@drawing
def plot_estimator_accuracy(result: EstimatorAccuracy) -> Figure:
    """Coverage, bias, RMSE, width and interval score by parameter, with 95% Monte Carlo intervals.

    All but coverage are relative to the RMSE of the first method in the first cell of the grid, so
    that parameters of different units share an axis. The RMSE is drawn only if it varies.
    """
    table = result.table
    parameters = pd.Index(table["parameter"].unique())
    several_cells = len(_by_cell(table)) > 1
    series = {
        f"{method}, {cell}" if several_cells else str(method): rows.set_index("parameter")
        for cell, part in _by_cell(table).items()
        for method, rows in part.groupby("method", sort=False)
    }
    spread = table.groupby("parameter", sort=False)["rmse"].first().replace(0, np.nan)
    measures = table.filter(_MEASURES).columns  # An older result has no score.
    if table.groupby("parameter")["rmse"].nunique().max() < 2:
        measures = measures.drop("rmse")
    height = len(parameters) * (0.16 + 0.06 * len(series)) + 0.6
    figure, axes = panels(
        len(measures),
        title=f"Accuracy over {result.replications} replications",
        columns=len(measures),
        size=(11 / len(measures), height),
    )
    for name, panel in zip(measures, axes, strict=True):
        unit = 1.0 if name == "coverage" else spread
        for number, (label, rows) in enumerate(series.items()):
            panel.errorbar(
                (rows[name] / unit).where(np.isfinite),
                np.arange(len(parameters)) + 0.7 * ((number + 0.5) / len(series) - 0.5),
                xerr=_MC_ERRORS * rows.get(f"{name}_mc_error", 0.0) / unit,
                label=label,
                color=line_style(number)["color"],
                marker=_MARKERS[number % len(_MARKERS)],
                ms=4,
                ls="",
                lw=0.8,
            )
        title = _MEASURES[name] + (", if finite" if np.isinf(table[name]).any() else "")
        panel.set(title=title, xlabel="Multiples of the RMSE")
        if name != "bias":
            panel.set_xlim(left=0)

    coverage, bias = axes[:2]
    coverage.axvline(result.level, color=INK, linewidth=1, label=f"Nominal, {result.level:.0%}")
    coverage.set(xlabel="Share of intervals", xlim=(0, 1.02))
    bias.axvline(0, color=INK, linewidth=1)
    left = (0.3 + 0.075 * max(map(len, parameters))) / figure.get_figwidth()
    step = (1 - min(left, 0.4)) / len(measures)
    for column, panel in enumerate(figure.axes):
        panel.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        panel.set_yticks(range(len(parameters)), parameters if panel is coverage else [])
        panel.set_ylim(len(parameters) - 0.5, -0.5)
        for row in range(0, len(parameters), 2):
            panel.axhspan(row - 0.5, row + 0.5, color=BAND, alpha=0.35, linewidth=0, zorder=0)
        box = panel.get_position()
        panel.set_position((1 - (len(measures) - column) * step, box.y0, 0.9 * step, box.height))
    return figure
