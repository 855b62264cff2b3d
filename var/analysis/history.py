"""The data as a baseline plus what each shock contributed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from irfcore.frames import long_form, response_frame
from irfcore.results import Drawable
from var.errors import check
from var.estimation.dynamics import extend
from var.svar import SVAR, require_svar


@dataclass(frozen=True, eq=False, repr=False)
class HistoricalDecomposition(Drawable):
    """`data` = `baseline` + the sum over shocks of `contributions`, by (shock, variable).

    The baseline is the path from the first rows under the deterministic terms and exogenous series
    alone. The unidentified shocks contribute together, as "other".
    """

    data: pd.DataFrame
    baseline: pd.DataFrame
    contributions: pd.DataFrame
    warnings: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """Long form: shock, variable, period, value. The baseline is listed as a shock."""
        name = _unused("baseline", tuple(self.contributions.columns.unique("shock")))
        baseline = pd.concat({name: self.baseline}, axis=1, names=["shock", "variable"])
        return long_form({"value": pd.concat([baseline, self.contributions], axis=1)})

    def _heading(self) -> str:
        return "Contribution of each shock to the data, beyond the baseline"

    def _shown(self) -> pd.DataFrame:
        return self.contributions


def historical_decomposition(svar: SVAR) -> HistoricalDecomposition:
    """Run the VAR on each identified shock's estimated history, and on none."""
    require_svar(svar)
    forcing, residuals = svar.innovations
    lags, n, names = svar.lags, len(svar.variables), svar.shocks
    check.memory(
        "The contributions", 3 * (len(names) + 1) * residuals.size, "Identify fewer shocks."
    )
    shocks = svar.structural_shocks.to_numpy()
    parts = [np.outer(shocks[:, j], svar.impact[:, j]) for j in range(len(names))]
    if len(names) < n:
        parts.append(shocks[:, len(names) :] @ svar.impact[:, len(names) :].T)
        names += (_unused("other", names),)
    stacked, none = svar.stacked_coefficients, np.zeros_like(forcing)
    paths = extend(stacked, np.array(parts), none, np.zeros((lags, n)))[:, lags:]
    baseline = extend(stacked, none[None], forcing, svar.sample[:lags, :n])[0, lags:]
    index = svar.index[lags:].to_flat_index().rename("period")
    return HistoricalDecomposition(
        svar.data.iloc[lags:].set_axis(index),
        pd.DataFrame(baseline, index, svar.variables),
        response_frame(paths.swapaxes(0, 1), names, svar.variables).set_axis(index),
        svar.warnings,
    )


def _unused(name: str, taken: tuple[str, ...]) -> str:
    return _unused(f"{name}_", taken) if name in taken else name
