"""How much each shock matters: two kinds of variance shares, with posterior bands."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dsge import Model, StateSpace
from dsge.analysis.filtering import filter_of
from dsge.analysis.moments import variance_decomposition
from irfcore.results import Drawable
from irfmatch.errors import EstimationError, check
from irfmatch.mcmc.chains import Chains
from irfmatch.postestimation.bands import central_values, quantiles
from irfmatch.postestimation.series import ReportedSpace, Variables
from var.unused import unused


@dataclass(frozen=True, eq=False, repr=False)
class VarianceShares(Drawable):
    """Each shock's share in the movements of a model's variables, between 0 and 1.

    The frames have (horizon, variable) as rows and shocks as columns. Horizon 0 is the impact.

    Attributes
    ----------
    shares
        The shares at the model's parameters, or at the posterior mode.
    lower, median, upper
        Posterior quantiles of each share, or None if there were no draws.
    cumulated
        Whether the shares are of the squared cumulated response, and not of the variance.
    level
        The probability between `lower` and `upper`.
    warnings
        What the reader should know, such as shares that are not defined.
    """

    shares: pd.DataFrame
    lower: pd.DataFrame | None
    median: pd.DataFrame | None
    upper: pd.DataFrame | None
    cumulated: bool
    level: float
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        frames = {"share": self.shares, "lower": self.lower}
        frames |= {"median": self.median, "upper": self.upper}
        long = {name: f.stack(future_stack=True) for name, f in frames.items() if f is not None}
        return pd.DataFrame(long).reorder_levels(["shock", "variable", "horizon"]).reset_index()

    def _heading(self) -> str:
        total = "the squared cumulated response" if self.cumulated else "forecast-error variance"
        return f"Shares of {total}"

    def _shown(self) -> pd.DataFrame:
        return self.shares.round(3)


@check.types
def variance_shares(
    model: Model,
    horizons: Sequence[float] = (0, 4, 9, 39),
    *,
    cumulated: bool = False,
    variables: Variables | None = None,
    posterior: Chains | None = None,
    draws: int = 500,
    level: float = 0.95,
) -> VarianceShares:
    """Compute each shock's share in the forecast-error variance of a model's variables.

    Let r_j be the response j periods after a shock. Its share at horizon h is proportional to

        r_0^2 + ... + r_h^2      by default, which gives the forecast-error variance;
        (r_0 + ... + r_h)^2      if `cumulated`, as in the tables of Edge, Kiley and Laforte (2007).

    Measurement error is left out.

    Parameters
    ----------
    model
        A `Model`.
    horizons
        The horizons, where 0 is the impact. ``math.inf`` gives the unconditional variance, and
        cannot be used with `cumulated`.
    cumulated
        Whether to share out the squared cumulated response in place of the variance.
    variables
        What to report, as in `smooth`. The default is the model's varobs, or else all variables.
    posterior
        A `Posterior`. The shares are then at its mode, with bands from its draws.
    draws
        The most draws of the `posterior` to use.
    level
        The level of the bands.

    Returns
    -------
    VarianceShares
        The shares, which add up to 1 over the shocks, and any bands.

    Raises
    ------
    SolutionError
        If the model has no unique stable solution.

    Examples
    --------
    In the model "nk", the monetary shock does not move output on impact.

    >>> import irfmatch
    >>> result = irfmatch.variance_shares(irfmatch.load_model("nk"), [0, 8])
    >>> print(result.shares.loc[(0, "output"), "monetary"].round(3))
    0.0
    """
    listed = [
        each if each == math.inf and not cumulated else check.count("A horizon", each, 0)
        for each in (dict.fromkeys(horizons) if np.iterable(horizons) else [])
    ]
    if not listed:
        raise EstimationError("Give a list of horizons, such as [0, 3, 19].")
    free, mode = central_values(posterior)
    shown = (model.source.observed or model.variables) if variables is None else variables
    solve = ReportedSpace(model, shown, free=free)
    space = solve(mode)
    shares = _shares(space, listed, cumulated)
    idle = {"draws": None if draws == 500 else draws, "level": level}
    warnings = unused("there are no posterior draws", **idle)
    labels = [pd.Index(listed, dtype=object), space.variables]
    index = pd.MultiIndex.from_product(labels, names=["horizon", "variable"])

    def frame(values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values, index, pd.Index(model.shocks, name="shock"))

    lower = median = upper = None
    if posterior is not None and posterior.draws.size:
        points = posterior.sample(draws)
        bands, warnings = quantiles(lambda x: _shares(solve(x), listed, cumulated), points, level)
        lower, median, upper = map(frame, bands)
    if math.inf in listed and (cycle := filter_of(model.source.simulation)):
        warnings += (f"These shares are of the variables without the file's {cycle.option}.",)
    if undefined := list(index[np.isnan(shares).any(axis=1)].unique("variable")):
        names = ", ".join(undefined)
        warnings += (
            "At some horizons there are no shares, because their total is zero or infinite for: "
            f"{names}.",
        )
    return VarianceShares(
        frame(shares), lower, median, upper, cumulated, level, model.notices + warnings
    )


def _shares(space: StateSpace, horizons: list[float], cumulated: bool) -> np.ndarray:
    if not cumulated:
        return variance_decomposition(space, horizons).shares.to_numpy()
    count = len(space.shocks)
    size = count * (int(max(horizons)) + 1) * (count + len(space.variables))
    check.memory("The cumulated responses", size, "Ask for shorter horizons.")
    # The response to a shock that is repeated every period is the cumulated response.
    repeated = np.eye(count)[:, np.newaxis].repeat(int(max(horizons)) + 1, axis=1)
    levels = space.simulate(repeated)[:, np.array(horizons, dtype=int)]
    squares = np.square(levels).reshape(count, -1).T
    totals = squares.sum(axis=1, keepdims=True)
    rounding = (1e-13 * np.abs(np.vstack([space.impact, space.shock_loading])).max()) ** 2
    return squares / np.where(totals > rounding, totals, np.nan)
