"""Priors against posteriors, and the paths of the chains."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from irfcore.errors import IrfmatchError
from irfmatch.errors import check
from irfmatch.estimators.posterior import Posterior
from irfmatch.figures.intervals import plot_intervals
from irfmatch.figures.layout import drawing, panels
from irfmatch.figures.style import BAND, COLOURS, INK, MUTED

_TRACE_POINTS = 600
_PUBLISHED = ["published", "published_lower", "published_upper"]


@drawing
def plot_posterior(
    result: Posterior, *, kind: str = "density", parameters: Sequence[str] | None = None
) -> Figure:
    """A panel for each parameter: its prior and posterior, or with kind="trace" its chains."""
    known = list(result.priors)
    names = [parameters] if isinstance(parameters, str) else list(parameters or known)
    check.among(names, known, "There is no estimated parameter")
    check.choice("kind", kind, ("density", "trace", "estimates"))
    if kind == "estimates":
        if parameters is not None:
            raise IrfmatchError(
                "The figure of the estimates shows all parameters. Leave `parameters` out."
            )
        return plot_intervals(result)
    if kind == "trace" and not result.draws.size:
        raise IrfmatchError("This posterior has only a mode. Estimate it with some draws.")
    figure, axes = panels(
        len(names),
        title="Priors and posteriors" if kind == "density" else "The chains",
        x_label="Value" if kind == "density" else "Draws kept",
        y_label="Density" if kind == "density" else "Value",
        columns=6 if len(names) > 20 else None,
        size=(2.3, 1.7) if len(names) > 20 else (2.9, 1.95),
    )
    for panel, name in zip(axes, names, strict=True):
        draws = result.draws[:, :, known.index(name)]
        panel.xaxis.set_major_locator(MaxNLocator(3))
        if kind == "trace":
            _trace(panel, draws, name, result.r_hat[name])
        else:
            _density(panel, result, name, draws.ravel())
    return figure


def _trace(panel: Axes, draws: np.ndarray, name: str, r_hat: float) -> None:
    shown = np.arange(0, draws.shape[1], max(draws.shape[1] // _TRACE_POINTS, 1))
    for chain, path in enumerate(draws):
        colour, label = COLOURS[chain % len(COLOURS)], f"chain {chain + 1}"
        panel.plot(shown, path[shown], color=colour, linewidth=0.5, alpha=0.8, label=label)
    panel.set_title(name if np.isnan(r_hat) else f"{name} (R-hat {r_hat:.2f})")


def _density(panel: Axes, result: Posterior, name: str, draws: np.ndarray) -> None:
    prior, mode, std = result.priors[name], result.mode[name], result.mode_std[name]
    marks = [mode, *(np.quantile(draws, [0.002, 0.99]) if draws.size else [])]
    if not draws.size and np.isfinite(std):
        marks += [mode - 3 * std, mode + 3 * std]
    published = pd.DataFrame(result.published).reindex(index=[name], columns=_PUBLISHED).iloc[0]
    marks += list(published.dropna())
    margin = 0.15 * np.ptp(marks) or 0.1 * abs(mode) or 0.1
    low, high = np.clip([min(marks) - margin, max(marks) + margin], *prior.bounds)
    grid = np.linspace(low, high, 202)[1:-1]
    if draws.size:
        counts, edges = np.histogram(draws, bins=32, range=(low, high))
        heights = counts / (draws.size * np.diff(edges))
        panel.stairs(heights, edges, fill=True, color=BAND, label="posterior")
        panel.stairs(heights, edges, color=MUTED, linewidth=0.6)
    elif np.isfinite(std):
        normal = np.exp(-(((grid - mode) / std) ** 2) / 2) / (std * np.sqrt(2 * np.pi))
        panel.fill_between(grid, normal, color=BAND, label="normal at the mode")
    tallest = panel.dataLim.y1
    if prior.family != "flat":
        density = np.exp(prior.log_density(grid))
        panel.plot(grid, density, color=COLOURS[1], linestyle="--", linewidth=1.2, label="prior")
    panel.axvline(mode, color=INK, linewidth=1, label="mode")
    if published.notna().any():
        centre, first, last = published
        style: dict[str, Any] = {"color": COLOURS[0], "transform": panel.get_xaxis_transform()}
        label = "published" + " and its interval" * bool(np.isfinite(first + last))
        panel.plot([first, last], [0.12, 0.12], **style)
        panel.plot([centre], [0.12], marker="D", markersize=4, label=label, **style)
    # A sharp prior may leave the panel, so that it does not flatten the posterior.
    top = 1.05 * min(panel.dataLim.y1, 2 * tallest) if tallest > 0 else None
    panel.set(title=name, xlim=(low, high), ylim=(0, top), yticks=[])
