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
    """The result of `historical_decomposition`.

    For each variable, `data` equals `baseline` plus the sum of `contributions` over the shocks. The
    rows of each table are the periods after the initial lags.

    Attributes
    ----------
    data
        The VAR's variables.
    baseline
        The path that the variables would follow with no shocks, given the first rows of the data,
        the deterministic terms and the exogenous series.
    contributions
        The effect of each shock's history, with columns (shock, variable). The shocks that are not
        identified appear together under the name "other".
    warnings
        What you should know before you use the result.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> history = irfmatch.historical_decomposition(svar)
    >>> history.contributions["monetary"].shape
    (198, 3)
    """

    data: pd.DataFrame
    baseline: pd.DataFrame
    contributions: pd.DataFrame
    warnings: tuple[str, ...]

    def to_frame(self) -> pd.DataFrame:
        """Return the columns shock, variable, period and value, with "baseline" as a shock."""
        name = _unused("baseline", tuple(self.contributions.columns.unique("shock")))
        baseline = pd.concat({name: self.baseline}, axis=1, names=["shock", "variable"])
        return long_form({"value": pd.concat([baseline, self.contributions], axis=1)})

    def _heading(self) -> str:
        return "Contribution of each shock to the data, beyond the baseline"

    def _shown(self) -> pd.DataFrame:
        return self.contributions


def historical_decomposition(svar: SVAR) -> HistoricalDecomposition:
    """Split the data into a baseline and the contribution of each identified shock.

    The contribution of shock j in period t is the sum over s of response_j(s) e_j(t - s), where e_j
    is the estimated history of that shock.

    Parameters
    ----------
    svar
        The VAR that `fit_svar` returned.

    Returns
    -------
    HistoricalDecomposition
        The baseline and the contributions, which add up to the data.

    Raises
    ------
    VarError
        If `svar` is not an `SVAR`, or the result would need too much memory.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> history = irfmatch.historical_decomposition(svar)
    >>> list(history.contributions.columns.unique("shock"))
    ['monetary', 'other']
    """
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
