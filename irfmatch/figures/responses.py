"""Impulse responses: a target with its band, and any models against it."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from irfcore.errors import IrfmatchError
from irfcore.results import FIGURES
from irfmatch.errors import check
from irfmatch.estimators.comparison import Comparison, band_columns, left_out, side_by_side
from irfmatch.estimators.records import Context
from irfmatch.figures.layout import drawing, emptied, panels
from irfmatch.figures.style import BAND, INK, MUTED, line_style
from var import Responses

MAX_PANELS = 144
_LEFT_OUT = "left out()"  # a column that no model can be expected to be named as
_UNMATCHED = "#fdf3d9"


@drawing
def plot_comparison(
    comparison: Comparison,
    *,
    shock: str | None = None,
    labels: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    changes: bool = False,
    _spent: Figure | None = None,
) -> Figure:
    """A panel for each response to `shock`, or a column of panels for each shock.

    With `changes`, a counterfactual less the fitted model.
    """
    curves = _curves(comparison, changes)
    labels, units = {**comparison.labels, **(labels or {})}, {**comparison.units, **(units or {})}
    table, shocks = comparison.table, comparison.shocks
    table = table.assign(**{_LEFT_OUT: left_out(comparison)})
    if shock is not None:
        check.among([shock], shocks, "There is no shock")
        table, shocks = table[table["shock"] == shock], (shock,)
    columns = {name: table[name].to_numpy() for name in table}
    paths = table.groupby(["variable", "shock"], sort=False).indices
    places = [(variable, name) for variable in table["variable"].unique() for name in shocks]
    if len(places) > MAX_PANELS and len(shocks) > 1:
        raise IrfmatchError(
            f"{len(places)} panels are too many. Choose one shock with shock='...'."
        )
    label = {name: name for place in places for name in place} | labels
    single = len(shocks) == 1
    title = f"Responses to the {label[shocks[0]]} shock" if single else "Impulse responses"
    title = f"Changes in the {title[0].lower()}{title[1:]}" if changes else title
    if _spent is not None and len(_spent.axes) == len(places):
        figure, axes = emptied(_spent, title)
    else:
        figure, axes = panels(
            len(places),
            title=title,
            x_label=f"{comparison.period} after the shock",
            y_label="" if units else "Response, in each variable's own units",
            columns=None if single else len(shocks),
        )
    for panel, (variable, name) in zip(axes, places, strict=True):
        if (variable, name) not in paths:
            panel.set_axis_off()
            continue
        path = {column: values[paths[variable, name]] for column, values in columns.items()}
        _draw_panel(panel, path, comparison, curves, target=not changes)
        # Labels at fixed places spare matplotlib a slow search for room.
        panel.xaxis.set_label_coords(0.5, -0.2)
        panel.yaxis.set_label_coords(-0.5 / panel.get_position().width / figure.get_figwidth(), 0.5)
        heading = label[variable] if single else f"{label[variable]} to {label[name]}"
        if path[_LEFT_OUT].any() and not path["matched"].any():
            heading += " (not matched)"
        panel.set_title(wrapped(heading), y=1)
        if variable in units:
            panel.set_ylabel(units[variable], fontsize=8)
    return figure


def wrapped(heading: str) -> str:
    """In at most two lines that a panel can hold."""
    return textwrap.fill(heading, 36, max_lines=2, placeholder="…")


def _curves(comparison: Comparison, changes: bool) -> dict[str, tuple[str, dict[str, Any]]]:
    """The columns to draw, each with its name in the legend and its style."""
    curves = {}
    for number, model in enumerate(comparison.models):
        # matplotlib leaves out of the legend any label that begins with an underscore.
        name = "Model" if model == "model" else " " * model.startswith("_") + model
        if not changes or f"{model}_change" in comparison.extra_columns:
            curves[f"{model}_change" if changes else model] = name, line_style(number)
    if changes and not curves:
        raise IrfmatchError("Only the result of counterfactual() has changes to draw.")
    return curves


def _draw_panel(
    panel: Axes,
    path: Mapping[str, np.ndarray],
    comparison: Comparison,
    curves: Mapping[str, tuple[str, dict[str, Any]]],
    *,
    target: bool,
) -> None:
    horizons = path["horizon"]
    if target and not np.isnan(path["lower"]).all():
        band = f"{100 * comparison.level:g}% band"
        panel.fill_between(horizons, path["lower"], path["upper"], color=BAND, lw=0, label=band)
        for horizon in horizons[np.isinf(path["upper"])]:
            reach = max(horizon - 1, horizons[0]), min(horizon + 1, horizons[-1])
            panel.axvspan(*reach, color=BAND, lw=0, zorder=0)
    panel.axhline(0, color=MUTED, linewidth=0.6)
    if target:
        # Dots keep a point visible when its neighbours are missing.
        dots = "." if len(horizons) == 1 or np.isnan(path["target"]).any() else ""
        name = "Target" if comparison.models else "Estimate"
        panel.plot(horizons, path["target"], color=INK, marker=dots, label=name)
    for column, (name, style) in curves.items():
        if not np.isnan(path[column]).all():
            panel.plot(horizons, path[column], **style, lw=2, label=name)
        ends = [path[end] for end in band_columns(column) if end in comparison.extra_columns]
        if ends and comparison.model_level and not np.isnan(ends).all():
            # Outlines, in one line with a gap, leave the target's band and each other visible.
            name = f"{name}, {100 * comparison.model_level:g}% band"
            if len(curves) > 1:  # One entry stands for all, which keeps the legend in one row.
                name = f"Thin lines: {100 * comparison.model_level:g}% bands"
            outline = np.r_[horizons, np.nan, horizons], np.r_[ends[0], np.nan, ends[1]]
            panel.plot(*outline, **style, lw=0.8, label=name)
    panel.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 4, 5, 10]))
    panel.margins(x=0)
    if path[_LEFT_OUT].any():
        _shade(panel, horizons, path[_LEFT_OUT] | (not path["matched"].any()))


def _shade(panel: Axes, horizons: np.ndarray, unmatched: np.ndarray) -> None:
    limits = panel.get_xlim()
    edges = np.flatnonzero(np.diff(unmatched, prepend=False, append=False)).reshape(-1, 2)
    for first, after in edges:
        span = horizons[first] - 0.5, horizons[after - 1] + 0.5
        panel.axvspan(*span, color=_UNMATCHED, linewidth=0, zorder=0, label="Not matched")
    panel.set_xlim(limits)


@FIGURES.register
def plot_responses(responses: Responses, **options: Any) -> Figure:
    return plot_comparison(side_by_side(responses, {}, Context()), **options)
