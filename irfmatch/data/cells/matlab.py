"""MATLAB's variables, as arrays or as the columns of a table."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from statistics import multimode
from typing import Any

import numpy as np
import pandas as pd

from irfcore.errors import suggestion
from irfmatch.data.cells.grid import check_bytes, damage
from irfmatch.data.options import ReadOptions, spelled
from irfmatch.errors import DataError


def mat_arrays(path: Path) -> dict[str, np.ndarray]:
    """The numbers and texts of a .mat file, without axes of length 1. Fields are `struct.field`."""
    from pymatreader import read_mat, whosmat

    with damage(str(path), "a MATLAB file"):
        size = sum(np.prod(shape, dtype=float) for _, shape, _ in whosmat(path))
        check_bytes(f"{path}, once unpacked,", 8 * size)
        return dict(_flattened(read_mat(path)))


def _flattened(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, np.ndarray]]:
    for name, value in variables.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        elif not name.startswith("__"):
            is_ragged = isinstance(value, list) and not all(map(np.isscalar, value))
            array = np.squeeze(np.array(None if is_ragged else value))
            yield prefix + name, array if array.dtype.kind in "biufU" else np.empty(0)


def arrays_frame(arrays: Mapping[str, np.ndarray], name: str, options: ReadOptions) -> pd.DataFrame:
    """The vectors and matrices that have the usual number of rows; or those under `sheet`."""
    if (sheet := options.use("sheet")) is not None:
        own = {k: array for k, array in arrays.items() if f"{k}.".startswith(f"{sheet}.")}
        if not own:
            raise DataError(f"{name} has no variable '{sheet}'. {suggestion(sheet, arrays)}")
        texts = {k: array for k, array in arrays.items() if array.dtype.kind == "U"}
        arrays = texts | {k.removeprefix(f"{sheet}."): array for k, array in own.items()}
    usable = {k: array for k, array in arrays.items() if array.ndim in (1, 2) and array.size > 1}
    numeric = {k: array for k, array in usable.items() if array.dtype.kind != "U"}
    if not numeric:
        raise DataError(
            f"{name} has no vectors or matrices of numbers. Only MATLAB can read its tables and "
            "other objects: save them with writetable."
        )
    length = max(multimode(map(len, numeric.values())))
    if others := [key for key, array in numeric.items() if len(array) != length]:
        options.notices.append(
            f"{name}: the variables with {length} rows are read, and not {', '.join(others[:20])}. "
            f"To read another, name it: {spelled('sheet', others[0])}."
        )
    columns = {k: array for k, array in usable.items() if array.shape == (length,)}
    lists = [array for array in usable.values() if array.dtype.kind == "U" and array.ndim == 1]
    matrices = {k: a for k, a in numeric.items() if a.ndim == 2 and len(a) == length}
    for key, matrix in matrices.items():
        # A list of texts names the columns, if it is the only list for the only such matrix.
        titles = [texts for texts in lists if len(texts) == matrix.shape[1]]
        alone = len(titles) == 1 == sum(other.shape == matrix.shape for other in matrices.values())
        for number, values in enumerate(matrix.T):
            title = titles[0][number].strip() if alone else ""
            if title in columns and not np.array_equal(columns[title], values, equal_nan=True):
                title = ""
            columns[title or f"{key}_{number + 1}"] = values
    return pd.DataFrame(columns)
