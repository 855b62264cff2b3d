"""MATLAB's variables, as arrays or as the columns of a table."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from statistics import multimode
from typing import Any

import numpy as np
import pandas as pd

from irfcore.errors import IrfmatchError, suggestion
from irfmatch.data.cells.grid import check_size
from irfmatch.data.options import ReadOptions, spelled
from irfmatch.errors import DataError


def matlab_arrays(path: Path, content: bytes) -> dict[str, np.ndarray]:
    """The numbers and texts of a .mat or plain .m file, without axes of length 1."""
    from dsge.language import read_variables
    from dsge.language.data.mat_files import mat_variables
    from dsge.octave import HOW_TO_ALLOW

    try:
        is_script = path.suffix.lower() == ".m"
        return dict(_flattened(read_variables(path) if is_script else mat_variables(content)))
    except IrfmatchError as error:
        problem = str(error)
    except ValueError as error:
        problem = f"{path}: {error}."
    # The model's reader may offer to run Octave, which is never done for data.
    remedy = "Load it in MATLAB or Octave, and save its variables with save -v7."
    raise DataError(re.sub(re.escape(HOW_TO_ALLOW[:-1]) + r"\.?", remedy, problem))


def _flattened(variables: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, np.ndarray]]:
    for name, value in variables.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray) and value.dtype.kind in "bf":
            yield prefix + name, value.squeeze()
        elif isinstance(value, np.ndarray) and all(isinstance(text, str) for text in value.flat):
            yield prefix + name, value.astype(str).ravel()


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
            f"{name}: the variables with {length} rows are read, and these are left out: "
            f"{', '.join(others[:20])}. To read one of them, name it: "
            f"{spelled('sheet', others[0])}."
        )
    columns = {k: array for k, array in usable.items() if array.shape == (length,)}
    lists = [array for array in usable.values() if array.dtype.kind == "U" and array.ndim == 1]
    matrices = {k: a for k, a in numeric.items() if a.ndim == 2 and len(a) == length}
    for key, matrix in matrices.items():
        check_size(name, length, len(columns) + matrix.shape[1])
        # A list of texts names the columns, if it is the only list for the only such matrix.
        titles = [texts for texts in lists if len(texts) == matrix.shape[1]]
        alone = len(titles) == 1 == sum(other.shape == matrix.shape for other in matrices.values())
        for number, values in enumerate(matrix.T):
            title = titles[0][number].strip() if alone else ""
            if title in columns and not np.array_equal(columns[title], values, equal_nan=True):
                title = ""
            columns[title or f"{key}_{number + 1}"] = values
    return pd.DataFrame(columns)
