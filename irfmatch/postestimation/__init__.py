"""What to do with an estimated model: decompositions, histories, forecasts and policy rules."""

from irfmatch.postestimation.history import (
    Forecast,
    ShockContributions,
    Smoothed,
    forecast,
    shock_contributions,
    smooth,
)
from irfmatch.postestimation.policy import LossSurface, loss_surface
from irfmatch.postestimation.shares import VarianceShares, variance_shares

__all__ = [
    "Forecast",
    "LossSurface",
    "ShockContributions",
    "Smoothed",
    "VarianceShares",
    "forecast",
    "loss_surface",
    "shock_contributions",
    "smooth",
    "variance_shares",
]
