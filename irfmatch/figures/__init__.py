"""Figures of results. Each module registers those that it draws."""

import importlib
import pkgutil
from typing import Any

from matplotlib.figure import Figure

from irfcore.results import FIGURES

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")


def plot(result: object, **options: Any) -> Figure:
    """The matplotlib figure of a result: responses, a fit, a decomposition, a posterior, ..."""
    return FIGURES(result, **options)
