"""CSV that loses no digits, and that a spreadsheet opens without running anything."""

import os
from typing import Any, TextIO

import pandas as pd

from irfcore.files import write_atomically
from irfmatch.data.cells.names import neutralised
from irfmatch.data.options import check
from irfmatch.errors import DataError


@check.types
def write_csv(
    frame: pd.DataFrame,
    target: str | os.PathLike[str] | TextIO,
    *,
    index: bool | None = None,
) -> None:
    """Write a frame to a path (atomically, as UTF-8) or to a text stream.

    Text that begins with =, +, - or @ gets an apostrophe, which `read_data` and `read_responses`
    take off again. By default the index is written unless it is unnamed row numbers.
    """
    if not isinstance(frame, pd.DataFrame):
        raise DataError(f"write_csv takes a frame, not {type(frame).__name__}. Use its to_frame().")
    if index is None:
        index = frame.index.name is not None or not pd.api.types.is_integer_dtype(frame.index)
    safe = frame.copy()
    for position, dtype in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, frame.iloc[:, position].astype(object).map(_safe))
    safe.index, safe.columns = _safe_labels(frame.index), _safe_labels(frame.columns)
    text = safe.to_csv(index=index, lineterminator="\n")
    if isinstance(target, str | os.PathLike):
        write_atomically(target, text)
    else:
        target.write(text)


def _safe(value: Any) -> Any:
    # A bare carriage return is not quoted, and would begin a new row with an unchecked cell.
    return neutralised(value.replace("\r", "\n")) if isinstance(value, str) else value


def _safe_labels(labels: pd.Index) -> pd.Index:
    levels = [labels.get_level_values(level).map(_safe) for level in range(labels.nlevels)]
    names = [_safe(name) for name in labels.names]
    return (
        pd.MultiIndex.from_arrays(levels, names=names) if levels[1:] else levels[0].rename(names[0])
    )
