"""Checking that a table of data and a model's observables fit each other."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dsge.errors import ModelError, check
from dsge.model import Model
from dsge.solver.state_space import StateSpace


def observations(
    model: Model, data: pd.DataFrame, observed: Sequence[str] | None = None
) -> pd.DataFrame:
    """The observed columns of `data`, as floats, with NaN for missing values.

    `observed` defaults to the model's varobs. If it has none, every column must be a variable.
    """
    if not isinstance(data, pd.DataFrame):
        raise ModelError(
            f"The data must be a DataFrame with a column for each observed variable, not a "
            f"{type(data).__name__}. read_data() makes one from a file."
        )
    if observed is None:
        observed = model.source.observed or list(data.columns)
    names = [observed] if isinstance(observed, str) else list(observed)
    if not names or data.empty:
        raise ModelError(
            "There is nothing to observe. The data need at least one column and one period."
        )
    check.among(names, model.variables, f"Only variables can be observed, and {model.name} has no")
    for name in names:
        if name not in data.columns:
            present = ", ".join(map(str, data.columns[:15]))
            raise ModelError(
                f"The data have no column for the observable '{name}' of {model.name}; they have "
                f"{present}. Add or rename a column, or list what you do observe in `observed`."
            )
        if names.count(name) > 1 or list(data.columns).count(name) > 1:
            raise ModelError(f"The observable '{name}' appears twice. Keep one.")
    _require_consecutive(data.index)
    return pd.DataFrame({name: _numbers(data[name]) for name in names}, index=data.index)


def require_enough_shocks(space: StateSpace, data: np.ndarray) -> None:
    """Refuse more observables than sources of randomness, which no parameter value can mend."""
    present = ~np.isnan(data)
    seen = present[present.sum(axis=1).argmax()]
    shocks = int(np.vstack([space.impact, space.shock_loading]).any(axis=0).sum())
    errors = int(np.count_nonzero(space.error_variance[seen]))
    if seen.sum() > shocks + errors:
        raise ModelError(
            f"There are more observables ({seen.sum()}) than shocks with a variance ({shocks}) "
            f"and measurement errors ({errors}), so the likelihood is singular. Observe fewer "
            "variables, or add shocks or measurement errors. To give the observable NAME a "
            "measurement error, write 'var NAME; stderr 0.1;' in the shocks block."
        )


def _require_consecutive(index: pd.Index) -> None:
    if isinstance(index, pd.PeriodIndex):
        breaks = np.diff(index.asi8) != index.freq.n
    elif isinstance(index, pd.DatetimeIndex):
        steps = np.diff(index.to_numpy("datetime64[s]")).astype(float)
        # Months vary in length, and daily data skip weekends and holidays.
        longest = max(1.5 * np.median(steps), 5 * 86_400) if steps.size else 0
        breaks = (steps <= 0) | (steps > longest)
    else:
        return
    if breaks.any():
        row = breaks.argmax()
        raise ModelError(
            f"The data go from {index[row]} to {index[row + 1]}, which is not the next period. "
            "Sort the periods, and keep a row of missing values for each period without data."
        )


def _numbers(column: pd.Series) -> np.ndarray:
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if (bad := ~np.isfinite(values) & column.notna().to_numpy()).any():
        row = bad.argmax()
        raise ModelError(
            f"The observable '{column.name}' is '{column.iloc[row]}' at {column.index[row]}. "
            "Give a finite number, or leave the value missing."
        )
    if np.isnan(values).all():
        raise ModelError(
            f"The observable '{column.name}' has no values. Supply some, or leave it out of "
            "`observed`."
        )
    return values
