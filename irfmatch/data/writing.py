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
    """Write a frame as CSV that keeps all digits and is safe to open in a spreadsheet.

    Text that begins with =, +, - or @ gets an apostrophe in front, so that a spreadsheet does not
    run it as a formula. `read_data` and `read_responses` remove the apostrophe again.

    Parameters
    ----------
    frame
        The table to write.
    target
        A path or a text stream. A file is written as UTF-8, and replaces an older file only when it
        is complete.
    index
        Whether to write the index. By default it is written unless it holds unnamed row numbers.

    Raises
    ------
    DataError
        If `frame` is not a DataFrame.

    Examples
    --------
    >>> import irfmatch
    >>> data = irfmatch.load_model("nk").simulate(40)
    >>> irfmatch.write_csv(data, "simulated.csv", index=False)
    >>> irfmatch.read_data("simulated.csv").shape
    (40, 3)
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
