"""Figures of results. Each module registers those that it draws."""

import importlib
import pkgutil
from typing import Any

from matplotlib.figure import Figure

from irfcore.results import FIGURES

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")


def plot(result: object, **options: Any) -> Figure:
    """Draw a result. This is the same as ``result.plot(**options)``.

    It does not use pyplot, and does not change your matplotlib settings.

    Parameters
    ----------
    result
        A result that has a figure, such as responses, a fit, a posterior or a decomposition.
    **options
        The options depend on the result. `labels` is a dict of the names to show for shocks and
        variables, and `units` is a dict of the variables' units.

        - `Responses`, `Comparison`, `Fit` and `DesignBias` take `shock`, `labels` and `units`. A
          `Fit` also takes ``kind="estimates"``, a counterfactual takes ``changes=True``, and a
          `DesignBias` takes `most`, the number of responses to draw.
        - `Posterior` takes `parameters`, and `kind`: "density", "trace" or "estimates".
        - `ForecastErrorShares` and `HistoricalDecomposition` take `variables`, `shocks` and
          `labels`. `SVAR` and `SpectralShares` take the last two, and `ResidualTests` the last.
        - `Smoothed` takes `kind`: "series", "shocks" or "forecasts".
        - `Forecast` and `ShockContributions` take `last`, the number of recent periods to show.
        - `LossSurface` takes `title`.
        - `VarAccuracy` takes `shock`, `labels`, and `show`: "responses" or "coverage".

    Returns
    -------
    matplotlib.figure.Figure
        The figure. It shows in Jupyter, and its `savefig` writes it to a file.

    Raises
    ------
    IrfmatchError
        If there is no figure for this kind of result.

    Examples
    --------
    >>> import irfmatch
    >>> figure = irfmatch.plot(irfmatch.load_study("nk").target(), shock="monetary")
    >>> figure.get_suptitle()
    'Responses to the monetary shock'
    """
    return FIGURES(result, **options)
