"""Signs that a model and a target do not describe the same experiment."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from irfmatch.problem.cells import LEVELS, Cells

_LARGE = 0.25  # of the response's peak
_WRONG_UNITS = 30  # below the usual factors of 100 and 400


def mismatches(cells: Cells, responses: pd.DataFrame) -> Iterator[str]:
    """Warnings about signs, units and zeros, given the model's `responses`."""
    model = responses.to_numpy().ravel()[cells.locate(cells.shocks, cells.variables)]
    scale = 1.0 if cells.std_errors is None else np.nan_to_num(cells.std_errors, nan=1.0)
    pairs = np.array([model, cells.values]) / scale
    shock_of, variable_of = (np.array(cells.labels.get_level_values(n)) for n in LEVELS[:2])
    faults = [_shock_fault(shock, *pairs[:, shock_of == shock]) for shock in cells.shocks]
    yield from filter(None, faults)
    for variable in () if any(faults) else cells.variables:
        ours, theirs = pairs[:, variable_of == variable]
        # Only a response that stands out from its noise can show a fault.
        if theirs.size and np.abs(theirs).max() > (0 if cells.std_errors is None else 3):
            yield from filter(None, [_variable_fault(variable, ours, theirs)])
    paths = responses.to_numpy()
    columns = {pair: column for column, pair in enumerate(responses.columns)}
    sizes = np.abs(paths) / np.maximum(np.abs(paths).max(axis=0), 1e-10)
    broken = [
        f"{variable} to {shock}"
        for shock, variable, horizon in cells.zeros
        if sizes[horizon, columns[shock, variable]] > _LARGE
    ]
    if broken:
        yield (
            f"The target sets responses to zero by assumption that are large in the model: "
            f"{', '.join(broken)}. Add timing tags to the model, or use indirect inference."
        )


def _shock_fault(shock: str, ours: np.ndarray, theirs: np.ndarray) -> str | None:
    if ours.size and not ours.any():
        return f"The model does not respond to '{shock}'. Check its size in the shocks block."
    if ours @ theirs < -0.3 * np.linalg.norm(ours) * np.linalg.norm(theirs):
        return (
            f"The model's responses to '{shock}' are mostly opposite to the target's. Check "
            "that the shock has the same sign on both sides."
        )
    return None


def _variable_fault(variable: str, ours: np.ndarray, theirs: np.ndarray) -> str | None:
    ratio = np.linalg.norm(ours) / np.linalg.norm(theirs)
    if not 1 / _WRONG_UNITS < ratio < _WRONG_UNITS:
        return (
            f"The model's response of '{variable}' is {ratio:.2g} times as large as the target's. "
            "Either the model cannot match it, or their units differ: check `observables`."
        )
    if ours @ theirs < -0.7 * np.linalg.norm(ours) * np.linalg.norm(theirs):
        return (
            f"The model's response of '{variable}' is opposite to the target's. Either the model "
            "cannot match it, or their signs differ: check `observables`."
        )
    return None
