"""Results that print as tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from irfcore.results import Result


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Result):
    """y - steady_state = transition (y(-1) - steady_state) + impact e,  with e ~ N(0, I).

    The columns of `transition` are the variables that appear lagged. A column `x(-1)` holds last
    period's x(-1), and `e(0)` last period's shock. `roots` are the model's, by modulus.
    """

    steady_state: pd.Series
    transition: pd.DataFrame
    impact: pd.DataFrame
    roots: np.ndarray
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """One row for each variable: its steady state, and its loadings on states and shocks."""
        parts = {
            "steady_state": self.steady_state.to_frame(""),
            "lagged": self.transition,
            "shock": self.impact,
        }
        return pd.concat(parts, axis=1).loc[self.steady_state.index]

    def _heading(self) -> str:
        return "Each variable's steady state, and its loadings on lagged variables and on shocks"


@dataclass(frozen=True, eq=False, repr=False)
class Moments(Result):
    """Unconditional moments. Those of a variable with a unit root are NaN, with a warning."""

    mean: pd.Series
    std: pd.Series
    covariance: pd.DataFrame
    correlation: pd.DataFrame
    autocorrelation: pd.DataFrame  # variable by lag
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        lags = self.autocorrelation.add_prefix("autocorrelation_")
        return pd.concat([self.mean.rename("mean"), self.std.rename("std"), lags], axis=1)

    def _heading(self) -> str:
        return "Unconditional moments"


@dataclass(frozen=True, eq=False, repr=False)
class VarianceDecomposition(Result):
    """Each shock's share of the variance: rows (horizon, variable), one column for each shock.

    At horizon h the variance is that of the error in a forecast made before period 0, so 0 is the
    impact. Horizon `inf` is the unconditional variance.
    """

    shares: pd.DataFrame
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        return self.shares.copy()

    def _heading(self) -> str:
        return "Share of the forecast-error variance due to each shock"
