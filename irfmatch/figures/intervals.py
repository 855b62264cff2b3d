"""Estimates with their 68% and 95% intervals, beside any published ones."""

import textwrap
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from irfmatch.errors import EstimationError
from irfmatch.estimators.fit import Fit
from irfmatch.estimators.posterior import Posterior
from irfmatch.estimators.records import Record
from irfmatch.figures.layout import styled
from irfmatch.figures.style import COLOURS, INK, MUTED, Picture

_WIDTHS = {0.95: 1.2, 0.68: 5.0}  # of each level's line
_ROW, _LABELS, _LINES, _LETTERS = 0.42, 2.7, 4.9, 40  # inches, and the letters in a label's line
_LOG_SCALE = 50  # A positive row whose ends are this many times apart is drawn in logs.
_BELOW = 0.24  # where the published estimate stands, in rows


@styled
def plot_intervals(result: Fit | Posterior) -> Figure:
    """A row for each quantity. Each has a scale of its own, on which its numbers are written."""
    table, record = result.estimates, Record.read(result.settings)
    intervals = _intervals(result)
    published, published_label = _published(table)
    ends = [one.to_numpy() for one in intervals.values()]
    values = np.column_stack([table["estimate"], published, *ends])
    scaled = [_scaled(row) for row in values]
    places, rows = np.array([row for row, _ in scaled]), np.arange(len(table))

    figure, panel = _sheet(len(table))
    for number, level in enumerate(intervals):
        style: dict[str, Any] = {"linewidth": _WIDTHS.get(level, 1.2), "color": COLOURS[1]}
        lower, upper = places[:, 4 + 2 * number : 6 + 2 * number].T
        panel.hlines(rows, lower, upper, **style, label=f"{100 * level:g}% interval")
    label = "Estimate" if isinstance(result, Fit) else "Mode"
    panel.plot(places[:, 0], rows, "o", color=INK, mec="white", markersize=7, label=label)
    if np.isfinite(published[:, 0]).any():
        panel.hlines(rows + _BELOW, places[:, 2], places[:, 3], color=COLOURS[0], linewidth=0.8)
        style = {"color": COLOURS[0], "markersize": 4, "label": published_label}
        panel.plot(places[:, 1], rows + _BELOW, "D", **style)
    for row, name in enumerate(table.index):
        write = _writer(panel, row)
        notes = [table["note"].iloc[row] if "note" in table else "", "log scale" * scaled[row][1]]
        write(-0.15, _label(name, record.long_names.get(name), notes), ha="right", size=8.5)
        if np.isfinite(values[row, 0]):
            write(places[row, 0], f"{values[row, 0]:.3g}", -0.27, ha="center")
        for column, side, gap in ((4, "right", -0.02), (5, "left", 0.02)) if ends else ():
            if not np.isnan(value := values[row, column]):
                text = f"{value * (abs(value) > 1e-9 * abs(values[row, 0])):z.3g}"  # without dust
                write(places[row, column] + gap, text.replace("inf", "∞"), ha=side)
    return figure


def _intervals(result: Fit | Posterior) -> dict[float, pd.DataFrame]:
    """Widest first. A method that cannot give other levels shows its own."""
    found = {result.settings.get("level", 0.95): result.intervals()}
    with suppress(EstimationError):
        found = {level: result.intervals(level) for level in _WIDTHS}
    return {level: ends for level, ends in found.items() if ends.notna().any(axis=None)}


def _published(table: pd.DataFrame) -> tuple[np.ndarray, str]:
    """Each row's estimate and two ends, and their name in the legend."""
    columns = [f"published{part}" for part in ("", "_lower", "_upper", "_std_error")]
    centre, lower, upper, error = table.reindex(columns=columns).to_numpy(float).T
    if np.isfinite(lower).any():
        return np.column_stack([centre, lower, upper]), "Published, with its interval"
    label = "Published" + " ± 1.96 s.e." * bool(np.isfinite(error).any())
    return np.column_stack([centre, centre - 1.96 * error, centre + 1.96 * error]), label


def _scaled(row: np.ndarray) -> tuple[np.ndarray, bool]:
    """Places from 0 to 1, and whether they are in logs. An infinite end reaches the row's."""
    ours = np.delete(row, [2, 3])
    known = ours[np.isfinite(ours)]
    logged = bool(known.size and _LOG_SCALE * known.min() < known.max() < 1e9 * known.min())
    logged = logged and bool(4 * row[0] < known.max())  # else the estimate is easy to see anyway
    if logged:
        row = np.log(row, out=np.where(row <= 0, -np.inf, np.nan), where=row > 0)
    known = row[np.isfinite(row)]
    if not known.size:
        return np.full(len(row), np.nan), False
    span = np.ptp(known)
    if span <= 1e-9 * np.abs(known).max():
        return np.where(np.isfinite(row), 0.5, np.clip(row, 0, 1)), False
    return np.clip((row - known.min()) / span, 0, 1), logged


def _sheet(rows: int) -> tuple[Figure, Axes]:
    """One panel without axes holds all rows: a panel for each would take ten times as long."""
    width, height = _LABELS + _LINES + 1.3, _ROW * rows + 1.1
    figure = Picture(figsize=(width, height))
    panel = figure.add_axes((0, 0.35 / height, 1, _ROW * rows / height))
    panel.set_axis_off()
    left, right = -(_LABELS + 0.7) / _LINES, 1 + 0.6 / _LINES
    panel.set(xlim=(left, right), ylim=(rows - 0.55, -0.55))
    panel.set_title("", y=1)
    stripes = np.arange(0, rows, 2) - 0.05
    panel.hlines(stripes, left, right, color="#f4f6f8", linewidth=72 * _ROW, zorder=0)
    figure.suptitle("Estimates", y=1 - 0.12 / height)
    figure.supxlabel("Each row has its own scale.", y=0.1 / height, color=MUTED, fontsize=8.5)
    return figure, panel


def _writer(panel: Axes, row: int) -> Callable[..., None]:
    def write(place: float, text: str, shift: float = 0.0, size: float = 8, **style: Any) -> None:
        panel.text(place, row + shift, text, va="center_baseline", size=size, **style)

    return write


def _label(name: str, long_name: str | None, notes: list[str]) -> str:
    """At most two lines: the long name, and then the short one with its notes."""
    remarks = ", ".join(note for note in notes if note not in ("", "derived"))
    lines = [long_name or name, ", ".join(filter(None, [long_name and name, remarks]))]
    cut = (textwrap.wrap(line, _LETTERS, max_lines=1, placeholder="…") for line in lines)
    return "\n".join(line[0] for line in cut if line)
