"""Responses in MATLAB's arrays, turned into the long table that other files hold."""

from collections.abc import Mapping
from itertools import permutations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from irfcore.errors import suggestion
from irfmatch.data.cells.matlab import matlab_arrays
from irfmatch.data.cells.sources import read_bytes
from irfmatch.data.options import check, listed
from irfmatch.errors import DataError

_AXES = ("horizon", "variable", "shock")
_FIELDS = ("value", "std_error", "lower", "upper")
_KEYS = (*_FIELDS, "covariance", "shocks", "variables", "axes")


def array_table(source: Any, wanted: Mapping[str, Any]) -> tuple[pd.DataFrame, np.ndarray | None]:
    """The table, in the order of MATLAB's `value(:)`, and the covariance if one is named."""
    if not isinstance(wanted, Mapping) or Path(str(source)).suffix.lower() not in (".mat", ".m"):
        raise DataError(
            "arrays describes a .mat or .m file. Check that the file is of this kind, and that "
            "arrays is a table (in Python, a dict)."
        )
    check.among(wanted, _KEYS, "arrays has no key")
    path = Path(source).expanduser()
    stored = matlab_arrays(path, read_bytes(path))
    if lacking := [key for key in ("value", "shocks", "variables") if not wanted.get(key)]:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in [*stored.items()][:20])
        raise DataError(
            f"arrays does not give the {' and '.join(lacking)} of the responses in {path}. Write "
            'it like arrays = { value = "irf", shocks = ["monetary"], variables = ["y", "r"] }. '
            f"The file holds {shapes}."
        )
    labels = {axis: _labels(stored, wanted[f"{axis}s"]) for axis in _AXES[1:]}
    arrays = {
        key: _array(stored, str(wanted[key]), labels, path) for key in _FIELDS if key in wanted
    }
    value = arrays["value"]
    if len({array.shape for array in arrays.values()}) > 1:
        raise DataError(
            f"{path}: the arrays {', '.join(wanted[k] for k in arrays)} differ in shape."
        )
    labels["horizon"] = list(range(value.size // (len(labels["shock"]) * len(labels["variable"]))))
    is_struct = wanted["value"] not in stored
    axes = (
        _AXES
        if is_struct
        else _axes(value, labels, wanted.get("axes"), f"{path}, '{wanted['value']}'")
    )
    index = pd.MultiIndex.from_product([labels[axis] for axis in axes[::-1]], names=axes[::-1])
    table = pd.DataFrame({key: array.ravel("F") for key, array in arrays.items()}, index)
    covariance = (
        _array(stored, str(wanted["covariance"]), {}, path) if "covariance" in wanted else None
    )
    return table.reset_index(), covariance


def _labels(stored: Mapping[str, np.ndarray], given: Any) -> list[Any]:
    """Names as they are listed, or those in the cell array that is named."""
    if isinstance(given, str) and given in stored and stored[given].dtype.kind == "U":
        given = np.char.strip(stored[given])
    return list(map(str, listed(given)))


def _array(
    stored: Mapping[str, np.ndarray], name: str, labels: Mapping[str, list], path: Path
) -> np.ndarray:
    """An array of numbers, or the fields `variable_shock` of a struct such as Dynare's oo_.irfs."""
    numeric = {key: array for key, array in stored.items() if array.dtype.kind != "U"}
    if name in numeric:
        return numeric[name].astype(float)
    if not (labels and any(key.startswith(f"{name}.") for key in numeric)):
        raise DataError(f"{path} has no array '{name}'. {suggestion(name, numeric)}")
    fields = [f"{name}.{v}_{s}" for s in labels["shock"] for v in labels["variable"]]
    check.among(fields, numeric, f"{path} has no array")
    if len({numeric[field].shape for field in fields}) > 1:
        raise DataError(
            f"{path}: the fields of '{name}' differ in length. Cut them to the same length."
        )
    return np.concatenate([numeric[field].ravel() for field in fields])


def _axes(
    value: np.ndarray, labels: Mapping[str, list], stated: Any, place: str
) -> tuple[str, ...]:
    """The order of the axes, the fastest first. Those of length 1 may stand anywhere."""
    long = [axis for axis in _AXES if len(labels[axis]) != 1]
    shapes = {order: tuple(len(labels[axis]) for axis in order) for order in permutations(long)}
    fitting = [
        order for order, shape in shapes.items() if value.shape in (shape, (np.prod(shape),))
    ]
    if stated is not None:
        given = [check.choice("axis", axis, _AXES) for axis in listed(stated)]
        fitting = [order for order in fitting if [*order] == [a for a in given if a in long]]
    if len(fitting) == 1:
        return (*fitting[0], *(axis for axis in _AXES if axis not in long))
    counts = f"{len(labels['variable'])} variable(s) and {len(labels['shock'])} shock(s)"
    if not fitting:
        raise DataError(
            f"{place} has the shape {value.shape}, which does not fit "
            f"{counts}{' with these axes' * (stated is not None)}. List all the shocks and "
            "variables that the array holds."
        )
    raise DataError(
        f"{place} has the shape {value.shape}, which fits {counts} in several ways. Under arrays, "
        "give the order of its axes. For a stacked vector, begin with the axis that changes "
        "fastest. Write "
        + " or ".join(f"axes = {list(order)}".replace("'", '"') for order in fitting)
        + "."
    )
