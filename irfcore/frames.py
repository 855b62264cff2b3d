"""Frames of responses, which the packages exchange: horizons by (shock, variable)."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd


@lru_cache(maxsize=64)
def _pairs(shocks: tuple[str, ...], variables: tuple[str, ...]) -> pd.MultiIndex:
    # Levels in the given order, unlike from_product's, so that pandas sees sorted codes.
    codes = np.divmod(np.arange(len(shocks) * len(variables)), len(variables))
    return pd.MultiIndex(levels=[shocks, variables], codes=codes, names=["shock", "variable"])


def response_frame(
    values: np.ndarray, shocks: Sequence[str], variables: Sequence[str]
) -> pd.DataFrame:
    """Label an array (horizon, shock, variable): rows are horizons, columns (shock, variable)."""
    return pd.DataFrame(
        values.reshape(len(values), -1),
        index=pd.RangeIndex(len(values), name="horizon"),
        columns=_pairs(tuple(shocks), tuple(variables)).view(),
    )


def long_form(frames: dict[str, pd.DataFrame | None]) -> pd.DataFrame:
    """Stack frames with equal labels: shock, variable, the row label, then a column for each."""
    present = {name: frame for name, frame in frames.items() if frame is not None}
    first = next(iter(present.values()))
    columns = {
        level: first.columns.get_level_values(level).repeat(len(first))
        for level in ("shock", "variable")
    }
    columns[first.index.name] = first.index[np.tile(np.arange(len(first)), first.shape[1])]
    return pd.DataFrame(
        columns | {name: frame.to_numpy().ravel(order="F") for name, frame in present.items()}
    )
