"""Impulse responses: a target with its band, and any models against it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from irfcore.errors import IrfmatchError
from irfcore.results import FIGURES
from irfmatch.errors import check
from irfmatch.estimators.comparison import Comparison, side_by_side
from irfmatch.estimators.records import Context
from irfmatch.figures.layout import drawing, panels
from irfmatch.figures.style import BAND, INK, MUTED, line_style
from var import Responses

_MAX_PANELS = 144


@drawing
def plot_comparison(
    comparison: Comparison,
    *,
    shock: str | None = None,
    labels: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
) -> Figure:
    """A panel for each response to `shock`, or a column of panels for each shock."""
    labels, units = {**comparison.labels, **(labels or {})}, {**comparison.units, **(units or {})}
    table, shocks = comparison.table, comparison.shocks
    if shock is not None:
        check.among([shock], shocks, "There is no shock")
        table, shocks = table[table["shock"] == shock], (shock,)
    paths = dict(iter(table.groupby(["variable", "shock"], sort=False)))
    places = [(variable, name) for variable in table["variable"].unique() for name in shocks]
    if len(places) > _MAX_PANELS and len(shocks) > 1:
        raise IrfmatchError(f"{len(places)} panels are too many. Choose one with shock='...'.")
    label = {name: name for place in places for name in place} | labels
    single = len(shocks) == 1
    figure, axes = panels(
        len(places),
        title=f"Responses to the {label[shocks[0]]} shock" if single else "Impulse responses",
        x_label=f"{comparison.period} after the shock",
        y_label="" if units else "Response, in each variable's own units",
        columns=None if single else len(shocks),
    )
    for panel, (variable, name) in zip(axes, places, strict=True):
        if (variable, name) not in paths:
            panel.set_axis_off()
            continue
        _draw_panel(panel, paths[variable, name], comparison)
        # Labels at fixed places spare matplotlib a slow search for room.
        panel.xaxis.set_label_coords(0.5, -0.2)
        panel.yaxis.set_label_coords(-0.5 / panel.get_position().width / figure.get_figwidth(), 0.5)
        panel.set_title(label[variable] if single else f"{label[variable]} to {label[name]}", y=1)
        if variable in units:
            panel.set_ylabel(units[variable], fontsize=8)
    return figure


def _draw_panel(panel: Axes, path: pd.DataFrame, comparison: Comparison) -> None:
    horizons = path["horizon"].to_numpy()
    if path["lower"].notna().any():
        band = f"{100 * comparison.level:g}% band"
        limits = path["lower"].to_numpy(), path["upper"].to_numpy()
        panel.fill_between(horizons, *limits, color=BAND, linewidth=0, label=band)
    panel.axhline(0, color=MUTED, linewidth=0.6)
    # Dots keep a point visible when its neighbours are missing.
    dots = "." if len(path) == 1 or path["target"].isna().any() else ""
    name = "Target" if comparison.models else "Estimate"
    panel.plot(horizons, path["target"].to_numpy(), color=INK, marker=dots, label=name)
    for number, model in enumerate(comparison.models):
        if path[model].notna().any():
            # matplotlib leaves out of the legend any label that begins with an underscore.
            name = "Model" if model == "model" else " " * model.startswith("_") + model
            panel.plot(horizons, path[model].to_numpy(), **line_style(number), lw=2, label=name)
    panel.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 4, 5, 10]))
    panel.margins(x=0)


@FIGURES.register
def plot_responses(responses: Responses, **options: Any) -> Figure:
    return plot_comparison(side_by_side(responses, {}, Context()), **options)
