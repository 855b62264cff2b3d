"""The decision rules of a solved model, as labelled tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from irfcore.results import Result


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Result):
    """The first-order solution of a model, as `Model.solve` returns it.

    The decision rules are::

        y - steady_state = transition (y(-1) - steady_state) + impact e,    e ~ N(0, I)

    Attributes
    ----------
    steady_state
        The steady state of each variable. Under the file's option ``loglinear`` it is in logs.
    transition
        The coefficients on last period's states, with a column for each variable that appears with
        a lag. A column ``x(-1)`` stands for last period's x(-1), and a column ``e(0)`` for last
        period's shock e.
    impact
        The effect on impact of each shock of one standard deviation, with a column for each shock.
    roots
        The model's generalized eigenvalues, sorted by modulus.
    warnings
        Remarks on the solution, for example that it has a unit root.

    Examples
    --------
    >>> import irfmatch
    >>> solution = irfmatch.load_model("nk").solve()
    >>> print(solution.impact.loc["interest_rate", "monetary"].round(2))
    0.5
    """

    steady_state: pd.Series
    transition: pd.DataFrame
    impact: pd.DataFrame
    roots: np.ndarray
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """Return each variable's steady state and its coefficients on states and shocks."""
        parts = {
            "steady_state": self.steady_state.to_frame(""),
            "lagged": self.transition,
            "shock": self.impact,
        }
        return pd.concat(parts, axis=1).loc[self.steady_state.index]

    def _heading(self) -> str:
        return "Each variable's steady state, and its loadings on lagged variables and on shocks"
