"""Signs that a model and a target do not describe the same experiment."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from dsge import SolutionError
from irfmatch.problem.cells import LEVELS, Cells
from irfmatch.problem.counterpart import Counterpart
from irfmatch.problem.problem import Problem

_LARGE = 0.25  # of the response's peak
_WRONG_UNITS = 30  # below the usual factors of 100 and 400
_WRONG_GUESS = 12  # A guess may itself be off by a few times, in either direction.


def guesses(problem: Problem) -> list[np.ndarray]:
    """The matched responses before any fit, which can hide wrong units in the parameters.

    They are at the starting values and, if the model solves there, at its own values.
    """
    box, found = problem.box, []
    predictor = Counterpart(problem.link, problem.cells, box.names)
    for theta in (box.start, np.array([problem.link.model.value(name) for name in box.names])):
        with suppress(SolutionError):
            found.append(predictor(theta))
    return found


def mismatches(
    cells: Cells, responses: pd.DataFrame, before: Sequence[np.ndarray] = ()
) -> Iterator[str]:
    """Warnings about signs, units and zeros, given the model's `responses` and any guesses."""
    model = responses.to_numpy().ravel()[cells.locate(cells.shocks, cells.variables)]
    scale = 1.0 if cells.std_errors is None else np.nan_to_num(cells.std_errors, nan=1.0)
    scaled = np.array([model, cells.values, *before]) / scale
    shock_of, variable_of = (np.array(cells.labels.get_level_values(n)) for n in LEVELS[:2])
    faults = [_shock_fault(shock, *scaled[:2, shock_of == shock]) for shock in cells.shocks]
    yield from filter(None, faults)
    for variable in cells.variables:
        ours, theirs, *earlier = scaled[:, variable_of == variable]
        fault = _guess_fault(variable, earlier, theirs, noisy=cells.std_errors is not None)
        # Only a response that stands out from its noise can show a fault.
        clear = np.abs(theirs).max(initial=0) > (0 if cells.std_errors is None else 3)
        if not fault and clear and not any(faults):
            fault = _variable_fault(variable, ours, theirs)
        yield from filter(None, [fault])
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
            "These responses are zero by assumption in the target, but large in the model: "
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


def _guess_fault(
    variable: str, earlier: Sequence[np.ndarray], theirs: np.ndarray, *, noisy: bool
) -> str | None:
    """The responses are in standard errors if `noisy`."""
    sizes = np.array([np.linalg.norm(guess) for guess in earlier if guess.any()])
    size = float(np.linalg.norm(theirs))
    if not sizes.size or not size:
        return None
    # A target that is all noise can be too small for the model, but never too large.
    larger = sizes / max(size, noisy * len(theirs) ** 0.5)
    smaller = size / sizes * (not noisy or np.abs(theirs).max() > 3)
    if not any(x.min() > _WRONG_GUESS and x.max() > _WRONG_UNITS for x in (larger, smaller)):
        return None
    return (
        f"Before the fit, the model's response of '{variable}' is {sizes[-1] / size:.2g} times as "
        "large as the target's. Either the parameter values are far from the truth, or the units "
        "differ and the estimates hide that. Check the data and `observables`."
    )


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
