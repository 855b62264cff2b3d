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
    """Frames with rows (horizon, variable) and a column for each shock. 0 is the impact.

    `shares` is at the model's parameters or the posterior mode. `lower`, `median` and `upper`
    are posterior quantiles of each share, or None.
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
    """Each shock's share at some horizons, where 0 is the impact. Measurement error is left out.

    With r_j the response j periods after a shock, its share at horizon h is proportional to

        r_0^2 + ... + r_h^2      the forecast-error variance; math.inf gives the unconditional one;
        (r_0 + ... + r_h)^2      if `cumulated`, as in the tables of Edge, Kiley and Laforte (2007).

    `variables` are as in `smooth`, and default to the model's varobs or else to all. With a
    `posterior`, the shares are at its mode, with bands from `draws` of its draws.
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
        warnings += (f"At some horizons the total to share is zero or infinite for: {names}.",)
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
