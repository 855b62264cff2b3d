"""What every figure is built from: a grid of panels, and a legend."""

import math
from collections.abc import Callable, Collection
from functools import wraps
from typing import Any, TypeVar, cast

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from irfcore.results import FIGURES
from irfmatch.figures.style import SETTINGS, Picture

Draw = TypeVar("Draw", bound=Callable[..., Figure])


def styled(draw: Draw) -> Draw:
    """Draw under our settings, not the user's, and add the usual legend if one is lacking."""

    @wraps(draw)
    def in_style(*arguments: Any, **options: Any) -> Figure:
        with matplotlib.rc_context(SETTINGS):
            figure = draw(*arguments, **options)
            if not figure.legends:
                _legend_above(figure)
        return figure

    return cast(Draw, in_style)


def drawing(draw: Draw) -> Draw:
    """Make a `styled` function the figure of the kind of result that it takes."""
    return FIGURES.register(styled(draw))


def panels(
    count: int,
    *,
    title: str = "",
    x_label: str = "",
    y_label: str = "",
    columns: int | None = None,
    size: tuple[float, float] = (2.9, 1.95),
) -> tuple[Figure, list[Axes]]:
    """A grid of `count` panels, each `size` inches, with room for a title and a legend above.

    The margins are fixed because matplotlib's layout engines double the time to draw.
    """
    columns = columns or (count if count <= 3 else 2 if count == 4 else 3 if count <= 12 else 4)
    rows = math.ceil(count / columns)
    width, height = max(columns * size[0], 5.4) + 0.6, max(rows * size[1], 2.8) + 1.1
    figure = Picture(figsize=(width, height))
    grid = figure.add_gridspec(
        rows,
        columns,
        left=0.85 / width,
        right=1 - 0.2 / width,
        top=1 - 1.0 / height,
        bottom=0.6 / height,
        wspace=0.95 / size[0],
        hspace=0.8 / size[1],
    )
    axes = [figure.add_subplot(grid[index]) for index in range(count)]
    for panel in axes:
        panel.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    figure.suptitle(title, y=1 - 0.12 / height)
    figure.supxlabel(x_label, y=0.1 / height)
    figure.supylabel(y_label, x=0.1 / width)
    return figure, axes


def emptied(figure: Figure, title: str) -> tuple[Figure, list[Axes]]:
    """A figure from `panels`, ready for other data. Making the panels is half the work."""
    for panel in figure.axes:
        for artist in (*panel.lines, *panel.collections, *panel.patches):
            artist.remove()
        panel.relim()
        panel.set(ylabel="", autoscale_on=True)
    figure.legends.clear()
    figure.suptitle(title, y=1 - 0.12 / figure.get_figheight())
    return figure, figure.axes


def _legend_entries(figure: Figure) -> dict[str, Any]:
    artists = (artist for panel in figure.axes for artist in panel.get_legend_handles_labels()[0])
    return {str(artist.get_label()): artist for artist in artists}


def _legend_above(figure: Figure) -> None:
    """One legend under the title, for the labelled artists of all panels."""
    if entries := _legend_entries(figure):
        place: Any = {
            "loc": "upper center",
            "bbox_to_anchor": (0.5, 1 - 0.33 / figure.get_figheight()),
        }
        figure.legend(
            list(entries.values()), list(entries), ncols=_columns(entries, figure), **place
        )


def _columns(labels: Collection[str], figure: Figure) -> int:
    """One row if it fits, or else two."""
    fits = sum(0.6 + 0.068 * len(label) for label in labels) < figure.get_figwidth()
    return len(labels) if fits else min(math.ceil(len(labels) / 2), 5)


def long_legend(figure: Figure) -> None:
    """A legend on the right, for which the figure grows, if the names do not fit in one row."""
    entries = _legend_entries(figure)
    width, inches = figure.get_figwidth(), [0.8 + 0.075 * len(label) for label in entries]
    if len(entries) <= 5 and sum(inches) < width:
        return
    columns = math.ceil(0.2 * len(entries) / figure.get_figheight())
    wider = width + columns * max(inches)
    figure.set_figwidth(wider)
    grid: Any = figure.axes[0].get_gridspec()
    grid.update(left=grid.left * width / wider, right=grid.right * width / wider)
    for number, panel in enumerate(figure.axes):
        panel.set_subplotspec(grid[number])
    figure.legend(list(entries.values()), list(entries), loc="center right", ncols=columns)
