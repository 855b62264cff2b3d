"""How a monetary shock spreads prices and output across ACEL's firms (the paper's Figure 6)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dsge.errors import ModelError, check
from dsge.firm_capital import Firm, FirmRules, homogeneous_duration
from dsge.model import Model
from irfcore.results import Result

_LAST_PERIOD = 20  # period s has 2^(s-1) kinds of firm


@dataclass(frozen=True, eq=False, repr=False)
class FirmDistribution(Result):
    """The prices and output of firms in one period, as `firm_distribution` returns them.

    Attributes
    ----------
    capital
        Either "firm-specific" or "homogeneous".
    period
        The period that is described. The shock occurs in period 1.
    shock_size
        The size of the monetary shock, in standard deviations.
    duration
        The average number of quarters between price changes.
    groups
        A row for each period in which firms last reset their price. Group 1 has not reset it since
        the shock. The columns are ``share_of_firms``, ``share_of_output``, ``relative_price`` (the
        mean log gap from the average price, in percent) and ``relative_output`` (the mean output,
        as a multiple of the average firm's).
    gini
        The Gini coefficient of output across all firms, which also differ within a group.
    warnings
        A warning if the linear approximation gives some firms negative output.
    """

    capital: str
    period: int
    shock_size: float
    duration: float
    groups: pd.DataFrame
    gini: float
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """Return a copy of the table of groups."""
        return self.groups.copy()

    def _heading(self) -> str:
        return (
            f"Firms with {self.capital} capital in period {self.period}, after a shock of "
            f"{self.shock_size:g} s.d. Gini coefficient: {self.gini:.3g}"
        )


@check.types
def firm_distribution(
    model: Model, *, capital: str = "firm-specific", period: int = 4, shock_size: float = 1.0
) -> FirmDistribution:
    """Compute the distribution of prices and output across firms after a monetary shock.

    This is the calculation for Figure 6 of Altig, Christiano, Eichenbaum and Linde (2005). If a
    firm's log price is p above the average, its output is ``1 - p lambda_f / (lambda_f - 1)`` times
    the average.

    Parameters
    ----------
    model
        The built-in model "acel", at any parameter values.
    capital
        Either "firm-specific" or "homogeneous".
    period
        The period to describe, from 1 to 20. The shock occurs in period 1.
    shock_size
        The size of the shock, in standard deviations.

    Returns
    -------
    FirmDistribution
        The firms, grouped by the period in which they last reset their price.

    Raises
    ------
    ModelError
        If an argument is outside its range, or the model lacks the names that "acel" has.

    Examples
    --------
    >>> import irfmatch
    >>> firms = irfmatch.firm_distribution(irfmatch.load_model("acel"), period=3)
    >>> firms.groups["share_of_firms"].round(2).to_dict()
    {1: 0.11, 2: 0.22, 3: 0.66}
    """
    if capital not in ("firm-specific", "homogeneous"):
        raise ModelError(f"capital must be 'firm-specific' or 'homogeneous', not {capital!r}.")
    period = check.count("period", period, 1, _LAST_PERIOD)
    if not np.isfinite(shock_size):
        raise ModelError(f"shock_size must be a finite number, not {shock_size!r}.")
    inflation = model.responses(period, shocks=["monetary"], variables=["d_price"]).iloc[:, 0]
    gamma, beta, lambda_f = (model.value(name) for name in ("gamma", "beta", "lambda_f"))
    names = ("beta", "alpha", "delta", "lambda_f", "sigma_a", "S2")
    firm = Firm(**{name: model.value(name) for name in names}, G=model.steady_state()["G"])
    rules = FirmRules(np.zeros((2, 2)), np.zeros(2), np.zeros(2), chi=1.0)
    if capital == "firm-specific":
        rules = firm.settle(lambda chi: homogeneous_duration(gamma / chi, beta))
    duration = homogeneous_duration(gamma / rules.chi, beta)
    changes = np.diff(inflation.to_numpy()) * shock_size / 100
    weight, price, last_reset = _histories(rules, 1 - 1 / duration, changes)
    output = 1 - price * lambda_f / (lambda_f - 1)
    firms, produced, priced = (np.bincount(last_reset, weight * x) for x in (1, output, price))
    groups = pd.DataFrame(
        {
            "share_of_firms": firms,
            "share_of_output": produced,
            "relative_price": 100 * priced / firms,
            "relative_output": produced / firms,
        },
        index=pd.RangeIndex(1, period + 1, name="last_reset"),
    )
    warnings: tuple[str, ...] = ()
    if negative := weight[output < 0].sum():
        warnings = (
            f"{100 * negative:.3g}% of firms have negative output: the linear approximation fails "
            "for a shock this large.",
        )
    gini = _gini(output, weight)
    return FirmDistribution(capital, period, shock_size, duration, groups, gini, warnings)


def _histories(
    rules: FirmRules, xi: float, inflation_changes: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each history of resets: its probability, its price gap, and its last reset from 0."""
    weight, price, last_reset, z = np.ones(1), np.zeros(1), np.zeros(1, dtype=int), np.zeros((1, 2))
    for period, change in enumerate(inflation_changes, start=1):
        z = z @ rules.A.T + np.outer(price, rules.B)
        price = np.r_[price - change, xi / (1 - xi) * change - z @ rules.psi]
        last_reset = np.r_[last_reset, np.full(len(z), period)]
        weight, z = np.r_[xi * weight, (1 - xi) * weight], np.r_[z, z]
    return weight, price, last_reset


def _gini(output: np.ndarray, weight: np.ndarray) -> float:
    """Half the mean absolute difference between two firms, over the mean."""
    order = np.argsort(output)
    output, weight = output[order], weight[order]
    below_less_above = 2 * np.cumsum(weight) - weight - 1
    return float((weight * output) @ below_less_above / (weight @ output))
