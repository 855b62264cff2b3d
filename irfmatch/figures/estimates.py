"""Figures of a fit: its responses, its criterion, and what moves its estimates."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from irfcore.results import FIGURES
from irfmatch.estimators.better_fit import BetterFitTest
from irfmatch.estimators.examination import FitTest, Profiles, Sensitivity
from irfmatch.estimators.fit import Fit
from irfmatch.figures.intervals import plot_intervals
from irfmatch.figures.layout import drawing, panels
from irfmatch.figures.style import BAND, COLOURS, INK, MUTED, line_style

_MAIN_RESPONSES = 6


@FIGURES.register
def plot_fit(fit: Fit, **options: Any) -> Figure:
    return plot_intervals(fit) if options == {"kind": "estimates"} else fit.plot(**options)


@drawing
def plot_profiles(profiles: Profiles) -> Figure:
    figure, axes = panels(
        len(profiles.estimates),
        title="Profiles of the criterion",
        x_label="The parameter's value",
        y_label="Rise of the criterion above its minimum",
    )
    for panel, (name, estimate) in zip(axes, profiles.estimates.items(), strict=True):
        rows = profiles.table[profiles.table["parameter"] == name]
        values = rows["value"].to_numpy()
        panel.plot(values, rows["criterion"] - profiles.criterion, color=INK, label="Profile")
        panel.axvline(estimate, **line_style(0), label="Estimate")
        if values[0] > 0 and values[-1] > 50 * values[0]:
            panel.set_xscale("log")
            panel.xaxis.set_major_formatter("{x:g}")
            panel.minorticks_off()
        panel.set_title(name)
    return figure


@drawing
def plot_sensitivity(sensitivity: Sensitivity) -> Figure:
    """For each estimate, the responses that move it most."""
    table = sensitivity.by_response
    figure, axes = panels(
        table.shape[1],
        title="Which responses move which estimate",
        x_label="Change in the estimate when the response rises by one standard error",
        columns=min(table.shape[1], 3),
        size=(4.4, 1.95),
    )
    figure.set_layout_engine("constrained", rect=(0, 0.02, 1, 0.93))  # the labels are long
    for panel, (name, changes) in zip(axes, table.items(), strict=True):
        main = changes[changes.abs().nlargest(_MAIN_RESPONSES).index[::-1]]
        panel.barh(np.arange(len(main)), main.to_numpy(), color=COLOURS[1])
        panel.set_yticks(range(len(main)), [f"{v} to {s}" for s, v in main.index], fontsize=8)
        panel.axvline(0, color=MUTED, linewidth=0.6)
        panel.locator_params(axis="x", nbins=4)
        panel.set_title(name)
    return figure


@drawing
def plot_fit_test(test: FitTest) -> Figure:
    figure, (panel,) = panels(
        1, title=f"Test of fit: p = {test.p_value:.3f}", x_label="Criterion", y_label="Draws"
    )
    panel.hist(test.draws, bins=30, color=BAND, edgecolor=MUTED, label="If the model is right")
    panel.axvline(test.criterion, **line_style(0), label="In the data")
    return figure


@drawing
def plot_better_fit_test(test: BetterFitTest) -> Figure:
    first, second = test.criteria.index
    figure, (panel,) = panels(
        1,
        title=f"Test of equal fit: p = {test.p_value:.3f}",
        x_label=f"Criterion of {first} minus that of {second}",
        y_label="Draws",
    )
    panel.hist(test.draws, bins=30, color=BAND, edgecolor=MUTED, label="If both fit equally well")
    panel.axvline(test.difference, **line_style(0), label="In the data")
    return figure
