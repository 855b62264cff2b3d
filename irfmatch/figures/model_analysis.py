"""Figures of smoothed series, forecasts, contributions, variance shares and loss surfaces."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from irfcore.errors import IrfmatchError
from irfcore.results import outline
from irfmatch.errors import check
from irfmatch.figures.layout import drawing, long_legend, panels
from irfmatch.figures.style import BAND, COLOURS, INK, MUTED, fill_style, line_style
from irfmatch.postestimation import Forecast, LossSurface, ShockContributions, Smoothed
from irfmatch.postestimation.history import INITIAL_STATE, STEADY_STATE
from irfmatch.postestimation.policy import INDETERMINATE, UNSTABLE
from irfmatch.postestimation.shares import VarianceShares

_WIDE = (4.2, 2.4)


def _label_periods(panel: Axes, index: pd.Index) -> None:
    """Periods are drawn at 0, 1, 2, ... and labelled with their own names."""
    labels = index.strftime("%Y-%m-%d") if isinstance(index, pd.DatetimeIndex) else index.map(str)
    panel.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 4, 8, 10]))
    room = 0.95 * len(labels) - 0.5  # a label at the very end would be cut off
    panel.xaxis.set_major_formatter(
        FuncFormatter(lambda x, _: labels[round(x)] if 0 <= round(x) < room else "")
    )
    panel.set_xlim(-0.5, len(index) - 0.5)


@drawing
def plot_smoothed(result: Smoothed, *, kind: str = "series") -> Figure:
    """The smoothed "series" with the data, the one-step "forecasts", or the "shocks"."""
    choices = {
        "series": (result.values, "Smoothed series", "smoothed"),
        "forecasts": (result.forecasts, "One-step forecasts", "forecast"),
        "shocks": (result.shocks, "Smoothed shocks", "smoothed"),
    }
    frame, title, label = choices[check.choice("kind", kind, choices)]
    units = "Standard deviations" if kind == "shocks" else "The model's units"
    figure, axes = panels(frame.shape[1], title=title, y_label=units, size=(3.5, 2.0))
    periods = np.arange(len(frame))
    for panel, name in zip(axes, frame.columns, strict=True):
        if kind == "series" and result.lower is not None and result.upper is not None:
            band = f"{100 * result.level:g}% band"
            panel.fill_between(
                periods, result.lower[name], result.upper[name], color=BAND, label=band
            )
        if kind != "shocks" and result.data[name].notna().any():
            panel.plot(periods, result.data[name], color=INK, linewidth=1, label="data")
            panel.plot(periods, frame[name], linewidth=1.2, label=label, **line_style(0))
        else:
            panel.plot(periods, frame[name], linewidth=1.2, color=COLOURS[0], label=label)
        if frame[name].min() < 0 < frame[name].max():
            panel.axhline(0, color=MUTED, linewidth=0.6)
        panel.set_title(name)
        _label_periods(panel, frame.index)
    return figure


@drawing
def plot_forecast(result: Forecast, *, last: int = 24) -> Figure:
    """Each forecast with its band, after the `last` periods of smoothed history."""
    history = result.history.iloc[-max(last, 1) :]
    figure, axes = panels(history.shape[1], title="Forecasts", size=_WIDE)
    ahead = len(history) - 1 + np.arange(len(result.values) + 1)
    for panel, name in zip(axes, history.columns, strict=True):
        lower, values, upper = (
            [history[name].iloc[-1], *frame[name]]
            for frame in (result.lower, result.values, result.upper)
        )
        panel.fill_between(ahead, lower, upper, color=BAND, label=f"{100 * result.level:g}% band")
        panel.plot(history[name].to_numpy(), color=INK, label="smoothed history")
        panel.plot(ahead, values, label="forecast", **line_style(0))
        panel.set_title(name)
        _label_periods(panel, history.index.append(result.values.index))
    return figure


@drawing
def plot_contributions(result: ShockContributions, *, last: int | None = None) -> Figure:
    """Bars stacked from the steady state, for all periods or the `last` (forecasts too)."""
    shown = slice(None if last is None else -max(last, 1), None)
    series, values = result.series.iloc[shown], result.values.iloc[shown]
    count = series.shape[1]
    figure, axes = panels(
        count, title="Contributions of the shocks", columns=1 if count <= 3 else 2, size=(6.4, 2.5)
    )
    edges = np.arange(len(series) + 1) - 0.5
    for panel, name in zip(axes, series.columns, strict=True):
        parts = values[name]
        mean = parts[STEADY_STATE].to_numpy()
        top, bottom = mean, mean
        for number, source in enumerate(parts.columns.drop(STEADY_STATE)):
            style = {"facecolor": BAND} if source == INITIAL_STATE else fill_style(number)
            above, below = top + parts[source].clip(0), bottom + parts[source].clip(None, 0)
            panel.stairs(above, edges, baseline=top, fill=True, label=source, **style)
            panel.stairs(below, edges, baseline=bottom, fill=True, **style)
            top, bottom = above, below
        panel.use_sticky_edges = False
        panel.plot(series[name].to_numpy(), color=INK, label="total")
        panel.plot(mean, color=INK, linewidth=0.7, linestyle="--", label=STEADY_STATE)
        if result.horizon:
            start = len(series) - result.horizon - 0.5
            panel.axvline(start, color=INK, linewidth=0.7, linestyle=":", label="forecast begins")
        panel.set_title(name)
        _label_periods(panel, series.index)
    long_legend(figure)
    return figure


@drawing
def plot_shares(result: VarianceShares) -> Figure:
    """For each variable, a stacked bar of the shares at each horizon."""
    variables = result.shares.index.unique("variable")
    figure, axes = panels(
        len(variables), title=outline(result).heading, x_label="Periods after the impact"
    )
    for panel, name in zip(axes, variables, strict=True):
        shares = result.shares.xs(name, level="variable").fillna(0)
        labels = ["all" if horizon == math.inf else str(horizon) for horizon in shares.index]
        bottoms = shares.cumsum(axis="columns") - shares
        for number, shock in enumerate(shares.columns):
            style: Any = fill_style(number) | {"label": shock, "linewidth": 0.3}
            panel.bar(labels, shares[shock], bottom=bottoms[shock], **style)
        panel.set(title=name, ylim=(0, 1))
    long_legend(figure)
    return figure


@drawing
def plot_loss_surface(result: LossSurface, *, title: str = "Loss under the rule") -> Figure:
    """The loss over one or two coefficients. Rules with no unique stable solution are hatched."""
    table = result.table
    names = [name for name in result.best.index if table[name].nunique() > 1]
    if len(names) not in (1, 2):
        raise IrfmatchError(
            f"The figure needs one or two coefficients that vary, not {len(names)}."
        )
    figure, (panel,) = panels(1, title=title, size=(6.0, 4.0))
    hatched = {"facecolor": "white", "edgecolor": MUTED, "linewidth": 0, "zorder": 1}
    cells = [_cell_edges(table[name]) for name in names]
    for status, hatch in ((INDETERMINATE, "////"), (UNSTABLE, "xxxx")):
        rows = (table["status"] == status).to_numpy()
        if rows.any():
            left, right = (edge[rows] for edge in cells[0])
            low, high = (edge[rows] for edge in cells[1]) if names[1:] else (0, 1)
            scale = panel.transData if names[1:] else panel.get_xaxis_transform()
            style: Any = hatched | {"hatch": hatch, "label": status, "transform": scale}
            panel.bar(left, high - low, right - left, low, align="edge", **style)
    if names[1:]:
        _contours(figure, panel, table, names, result.best_loss)
        height = result.best[names[1]]
    else:
        panel.plot(table[names[0]], table["loss"], color=INK)
        panel.set(xlabel=names[0], ylabel="Loss")
        height = result.best_loss
    star: dict[str, Any] = {"color": COLOURS[0], "ms": 12, "mec": "white", "clip_on": False}
    panel.plot(result.best[names[0]], height, "*", label=f"best: {result.best_loss:.3g}", **star)
    return figure


def _cell_edges(values: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """The ends of the cell around each value of a grid."""
    axis, position = np.unique(values, return_inverse=True)
    edges = np.concatenate([axis[:1], (axis[1:] + axis[:-1]) / 2, axis[-1:]])
    return edges[position], edges[position + 1]


def _contours(
    figure: Figure, panel: Axes, table: pd.DataFrame, names: list[str], least: float
) -> None:
    losses = table.pivot(index=names[1], columns=names[0], values="loss")
    # The loss explodes near indeterminacy, so the shades follow its quantiles.
    steps = np.nanquantile(losses, [0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9])
    levels = np.unique([least, *steps, *[least + 1] * bool(steps[-1] == least)])
    norm = BoundaryNorm(levels, 256, extend="max")
    mesh = panel.pcolormesh(losses.columns, losses.index, losses, cmap="viridis", norm=norm)
    figure.colorbar(mesh, ax=panel, label="Loss", format="%.3g", ticks=levels)
    panel.set(xlabel=names[0], xlim=losses.columns[[0, -1]])
    panel.set(ylabel=names[1], ylim=losses.index[[0, -1]])
