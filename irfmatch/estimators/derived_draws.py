"""Derived quantities in the draws of a posterior."""

from typing import Any

import numpy as np
import pandas as pd

from irfmatch.mcmc.chains import Chains
from irfmatch.problem.derived import Derived


def derive(derived: Derived, chains: Chains) -> tuple[dict[str, Any], list[str]]:
    """The fields of a `Posterior` that hold the derived quantities, and any warnings."""
    if not derived.names:
        return {}, []
    draws, names = chains.to_draws(), list(derived.names)
    # A chain repeats a draw whenever it rejects a proposal.
    distinct, places = np.unique(draws.to_numpy()[:, :-1], axis=0, return_inverse=True)
    values = np.array([derived(theta) for theta in distinct]).reshape(-1, len(names))
    values[~np.isfinite(values)] = np.nan
    table = pd.DataFrame(values[places.ravel()], draws.index, names)
    mode = pd.Series(derived(chains.mode.to_numpy()), names)
    warnings = [f"{name} does not exist at the mode." for name in mode.index[~np.isfinite(mode)]]
    warnings += [
        f"{name} does not exist in {count} of {len(table)} draws. Its interval uses only the "
        "other draws."
        for name, count in table.isna().sum().items()
        if count
    ]
    return {"derived_mode": mode, "derived_draws": table}, warnings
