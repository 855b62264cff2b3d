"""The cells of any source: text, a workbook, a Stata or MATLAB file, or a frame."""

import io
import os
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from irfcore.errors import did_you_mean
from irfcore.files import read_at_most
from irfmatch.data.cells.grid import MAX_BYTES, Grid, as_cell, check_size, damage, too_large
from irfmatch.data.cells.matlab import arrays_frame, matlab_arrays
from irfmatch.data.cells.numbers import note_marks
from irfmatch.data.cells.text import text_grid
from irfmatch.data.cells.workbooks import workbook_grid
from irfmatch.data.options import ReadOptions
from irfmatch.errors import DataError

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | pd.Series

_OTHER_FORMATS = {
    b"\x1f\x8b": "compressed. Unpack it",
    b"%PDF": "a PDF document. Save the data as CSV",
    b"PAR1": "a Parquet file. Save the data as CSV",
}


def read_grid(source: Source, options: ReadOptions) -> Grid:
    """The cells of a source. A file's content, not its name, says what kind it is."""
    grid = _any_grid(source, options)
    if not any(cell != "" for cells in grid.rows for cell in cells):
        raise DataError(f"{grid.name} is empty. Export the data again.")
    note_marks(grid, options)
    return grid


def _any_grid(source: Source, options: ReadOptions) -> Grid:
    if isinstance(source, pd.DataFrame | pd.Series):
        return _frame_grid(pd.DataFrame(source), "the frame")
    if not isinstance(source, str | os.PathLike):
        raise DataError(
            f"Data must be the path of a file or a pandas frame, not {type(source).__name__}."
        )
    path = Path(source).expanduser()
    content, name, suffix = read_bytes(path), str(source), path.suffix.lower()
    for signature, description in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise DataError(f"{name} is {description}.")
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return workbook_grid(content, name, options.use("sheet"))
    if content.startswith(b"<stata_dta>") or suffix == ".dta":
        with damage(name, "a Stata file"):
            return _frame_grid(pd.read_stata(io.BytesIO(content), convert_categoricals=False), name)
    is_matlab = content.startswith((b"MATLAB 5", b"MATLAB 7", b"# Created by Octave"))
    if is_matlab or (suffix == ".mat" and b"\0" in content) or (suffix == ".m" and b"=" in content):
        return _frame_grid(arrays_frame(matlab_arrays(path, content), name, options), name)
    return text_grid(content, name, options)


def read_bytes(path: Path) -> bytes:
    try:
        content = read_at_most(path, MAX_BYTES)
    except FileNotFoundError:
        nearby = [other.name for other in path.parent.glob("*.*")]
        hint = did_you_mean(path.name, nearby) or "Check the path."
        raise DataError(f"There is no file {path}. {hint}") from None
    except OSError as error:
        reason = "it is a folder" if os.path.isdir(path) else error.strerror  # noqa: PTH112
        raise DataError(f"{path} cannot be read: {reason}.") from None
    if content is None:
        raise too_large(str(path))
    return content


def _frame_grid(frame: pd.DataFrame, name: str) -> Grid:
    check_size(name, *frame.shape)
    columns = []
    for level, label in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        # Unnamed integers are row numbers, unless they run through plausible years.
        counts = label is None and pd.api.types.is_integer_dtype(index)
        if not counts or (len(index) and 1500 < index.min() <= index.max() < 2200):
            columns.append(["" if label is None else str(label), *map(as_cell, index)])
    for label, values in frame.items():
        title = " ".join(map(str, label)) if isinstance(label, tuple) else str(label)
        if values.dtype == np.float32:
            # Single precision stands for the short decimal that was typed: 5.1, not 5.0999999.
            values = pd.Series(values.to_numpy().astype(str).astype(float))
        columns.append([title.strip(), *map(as_cell, values.tolist())])
    rows = [list(cells) for cells in zip(*columns, strict=True)]
    return Grid(name, "frame", rows, list(range(len(rows))))
