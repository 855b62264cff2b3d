"""Reading the frames that a user's function returns, each of which must be like its first."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from dsge import ModelError, SolutionError

_FORM = (
    "Return a frame with a row for each horizon and (shock, variable) as columns, as in "
    "pd.DataFrame({('monetary', 'output'): path})."
)
_MOST_DESCRIBED = 30


class Layout:
    """The periods and labels of the first frame. `source` says in messages what returned it."""

    def __init__(self, frame: Any, source: str) -> None:
        self._source, frame = source, _well_formed(frame, source)
        self.periods = len(frame)
        self.shocks, self.variables = (tuple(frame.columns.unique(level)) for level in (0, 1))
        pairs = [(shock, variable) for shock in self.shocks for variable in self.variables]
        self._columns = {pair: position for position, pair in enumerate(pairs)}
        if lacking := [pair for pair in pairs if pair not in frame.columns]:
            raise ModelError(
                f"{source} returned no response of '{lacking[0][1]}' to '{lacking[0][0]}'. Give "
                "every variable's response to every shock, with zeros where there is none."
            )

    def read(self, frame: Any, values: Mapping[str, float], source: str = "") -> np.ndarray:
        """(horizon, shock, variable). A frame that is not finite counts as no solution."""
        source = source or self._source
        frame = _well_formed(frame, source)
        pairs = frame.columns.tolist()
        if len(frame) != self.periods or self._columns.keys() != set(pairs):
            odd = sorted(self._columns.keys() ^ set(pairs))
            change = (
                f"{'without' if odd[0] in self._columns else 'with'} the column {odd[0]}"
                if odd
                else f"of {len(frame)} periods"
            )
            raise ModelError(
                f"{source} returned a frame {change} at {self.describe(values)}, unlike the "
                f"first responses. Always return the same columns and {self.periods} periods."
            )
        numbers = frame.to_numpy()
        if numbers.dtype.kind not in "fiu":
            numbers = _real(frame, source)
        if not (finite := np.isfinite(numbers)).all():
            horizon, column = np.argwhere(~finite)[0]
            raise SolutionError(
                f"{source} returned {numbers[horizon, column]} for {pairs[column]} at horizon "
                f"{horizon}, with {self.describe(values)}. Correct the function, or choose values "
                "at which the model has a solution."
            )
        ordered = np.empty(numbers.shape)
        ordered[:, [self._columns[pair] for pair in pairs]] = numbers
        return ordered.reshape(self.periods, len(self.shocks), len(self.variables))

    @staticmethod
    def describe(values: Mapping[str, float]) -> str:
        shown = [f"{name} = {value:.6g}" for name, value in values.items()]
        return ", ".join(shown[:_MOST_DESCRIBED] + ["..."] * (len(shown) > _MOST_DESCRIBED))


def _well_formed(frame: Any, source: str) -> pd.DataFrame:
    if not isinstance(frame, pd.DataFrame):
        problem = f"{type(frame).__name__}, not a frame"
    elif frame.empty:
        problem = "an empty frame"
    elif frame.columns.nlevels != 2:
        problem = f"a frame whose columns have {frame.columns.nlevels} level(s), not two"
    elif not all(isinstance(name, str) for pair in frame.columns for name in pair):
        problem = "a frame whose shocks and variables are not all named by text"
    elif not frame.columns.is_unique:
        problem = f"the column {frame.columns[frame.columns.duplicated()][0]} twice"
    elif not frame.index.equals(pd.RangeIndex(len(frame))):
        problem = "a frame whose rows are not numbered 0 (the impact), 1, 2, ..."
    else:
        swapped = frame.columns.names[0] == "variable" or frame.columns.names[1] == "shock"
        return frame.swaplevel(axis="columns") if swapped else frame
    raise ModelError(f"{source} returned {problem}. {_FORM}")


def _real(frame: pd.DataFrame, source: str) -> np.ndarray:
    for pair, kind in frame.infer_objects().dtypes.items():
        if kind.kind not in "fiu":
            raise ModelError(
                f"{source} returned {kind} values for {pair}. Responses must be real numbers."
            )
    return frame.to_numpy(float, na_value=np.nan)
