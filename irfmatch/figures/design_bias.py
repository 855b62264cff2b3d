"""The model's true responses against those that an infinite sample would give."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from irfmatch.errors import EstimationError, check
from irfmatch.figures.layout import drawing, panels
from irfmatch.figures.responses import MAX_PANELS, wrapped
from irfmatch.figures.style import INK, MUTED, line_style
from irfmatch.postestimation.design_bias import DesignBias


@drawing
def plot_design_bias(
    result: DesignBias,
    *,
    shock: str | None = None,
    most: int | None = None,
    labels: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
) -> Figure:
    labels, units = {**result.labels, **(labels or {})}, {**result.units, **(units or {})}
    table = result.responses
    if shock is not None:
        check.among([shock], list(table["shock"].unique()), "There is no shock")
        table = table[table["shock"] == shock]
    columns = {name: table[name].to_numpy() for name in table}
    paths = table.groupby(["variable", "shock"], sort=False).indices
    shocks, title = table["shock"].unique(), "True responses, and their limits"
    places = [(variable, name) for variable in table["variable"].unique() for name in shocks]
    across = len(shocks) if len(shocks) > 1 else None
    if most is not None and check.count("most", most) < len(paths):
        errors = np.nan_to_num(columns["std_error"], nan=1.0)
        gaps = columns[f"limit_{result.lags[0]}"] - columns["true"]
        squares = np.round(gaps / np.where(errors > 0, errors, np.inf), 6) ** 2
        places = sorted(paths, key=lambda place: -squares[paths[place]].sum())[:most]
        title, across = f"{title}: the {most} farthest apart of {len(paths)}", None
    if len(places) > MAX_PANELS and len(shocks) > 1:
        raise EstimationError(
            f"{len(places)} panels are too many. Choose one shock with shock='...'."
        )
    figure, axes = panels(
        len(places),
        title=title,
        x_label=f"{result.period} after the shock",
        y_label="" if units else "Response, in each variable's own units",
        columns=across,
    )
    for panel, place in zip(axes, places, strict=True):
        if place not in paths:
            panel.set_axis_off()
            continue
        path = {name: values[paths[place]] for name, values in columns.items()}
        dots = "." * (len(path["true"]) == 1)
        panel.axhline(0, color=MUTED, linewidth=0.6)
        panel.plot(path["horizon"], path["true"], color=INK, marker=dots, label="True")
        for number, lags in enumerate(result.lags):
            name = f"{lags} lag{'s' * (lags != 1)}" + " (the target's)" * (not number)
            style: dict[str, Any] = line_style(number) | {
                "lw": 1.2 if number else 2,
                "marker": dots,
            }
            panel.plot(path["horizon"], path[f"limit_{lags}"], **style, label=name)
        panel.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 4, 5, 10]))
        panel.margins(x=0)
        # Labels at fixed places spare matplotlib a slow search for room.
        panel.xaxis.set_label_coords(0.5, -0.2)
        panel.yaxis.set_label_coords(-0.5 / panel.get_position().width / figure.get_figwidth(), 0.5)
        panel.set_title(wrapped(" to ".join(labels.get(name, name) for name in place)), y=1)
        if place[0] in units:
            panel.set_ylabel(units[place[0]], fontsize=8)
    return figure
