"""The cells of any source: text, a workbook, a Stata file or a frame."""

import datetime
import io
import numbers
import os
import warnings
import zipfile
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from irfcore.errors import did_you_mean, suggestion
from irfmatch.data.files.grid import MAX_BYTES, Cell, Grid, check_size
from irfmatch.data.files.numbers import is_number
from irfmatch.data.files.options import ReadOptions, spelled
from irfmatch.data.files.text import text_grid
from irfmatch.errors import DataError

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | pd.Series

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an Excel 97-2003 workbook, or one with a password",
    b"\x1f\x8b": "compressed",
    b"%PDF": "a PDF document",
    b"MATLAB 5": "a MATLAB file",
    b"MATLAB 7": "a MATLAB file",
    b"PAR1": "a Parquet file",
}
_BLOCK = 1 << 18
_SAVE_AS = "Save the data as CSV, xlsx or Stata's dta."


def read_grid(source: Source, options: ReadOptions) -> Grid:
    """The cells of a source. A file's content, not its name, says what kind it is."""
    grid = _any_grid(source, options)
    if not any(cell != "" for cells in grid.rows for cell in cells):
        raise DataError(f"{grid.name} is empty. Export the data again.")
    return grid


def _any_grid(source: Source, options: ReadOptions) -> Grid:
    if isinstance(source, pd.DataFrame | pd.Series):
        return _frame_grid(pd.DataFrame(source), "the frame")
    if not isinstance(source, str | os.PathLike):
        raise DataError(
            f"Data must be the path of a file or a pandas frame, not {type(source).__name__}."
        )
    path = Path(source).expanduser()
    content, name = _read_bytes(path), str(source)
    for signature, description in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise DataError(f"{name} is {description}, which cannot be read. {_SAVE_AS}")
    if content.startswith(b"PK\x03\x04"):
        return _workbook_grid(content, name, options.sheet)
    if content.startswith(b"<stata_dta>") or path.suffix.lower() == ".dta":
        return _stata_grid(content, name)
    return text_grid(content, name, options)


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_BYTES
            # In blocks, because one read reserves all that it is allowed. A pipe has no size.
            blocks = islice(iter(lambda: file.read(_BLOCK), b""), MAX_BYTES // _BLOCK + 1)
            content = b"" if too_large else b"".join(blocks)
    except FileNotFoundError:
        nearby = [other.name for other in path.parent.glob("*.*")]
        hint = did_you_mean(path.name, nearby) or "Check the path."
        raise DataError(f"There is no file {path}. {hint}") from None
    except OSError as error:
        reason = "it is a folder" if os.path.isdir(path) else error.strerror  # noqa: PTH112
        raise DataError(f"{path} cannot be read: {reason}.") from None
    if too_large or len(content) > MAX_BYTES:
        raise _too_large(str(path))
    return content


def _too_large(name: str) -> DataError:
    return DataError(
        f"{name} holds more than {MAX_BYTES // 1_000_000} MB, which is the limit. "
        "Save the series and periods you need in a smaller file."
    )


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return ""
    if isinstance(value, numbers.Real | Decimal | np.bool_):
        return float(value)
    if isinstance(value, pd.Period) and value.freqstr[0] not in "MQYA":
        value = value.end_time
    if isinstance(value, datetime.date):
        return f"{value.year:04}-{value.month:02}-{value.day:02}"
    return str(value)


def _frame_grid(frame: pd.DataFrame, name: str) -> Grid:
    check_size(name, *frame.shape)
    columns = []
    for level, label in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        # Unnamed integers are row numbers, unless they run through plausible years.
        counts = label is None and pd.api.types.is_integer_dtype(index)
        if not counts or (len(index) and 1500 < index.min() <= index.max() < 2200):
            columns.append(["" if label is None else str(label), *map(_cell, index)])
    for label, values in frame.items():
        title = " ".join(map(str, label)) if isinstance(label, tuple) else str(label)
        if values.dtype == np.float32:
            # Single precision stands for the short decimal that was typed: 5.1, not 5.0999999.
            values = pd.Series(values.to_numpy().astype(str).astype(float))
        columns.append([title.strip(), *map(_cell, values.tolist())])
    rows = [list(cells) for cells in zip(*columns, strict=True)]
    return Grid(name, "frame", rows, list(range(len(rows))))


def _stata_grid(content: bytes, name: str) -> Grid:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
    except Exception as error:  # A damaged file can fail anywhere in the reader.
        raise DataError(f"{name} is damaged, or is not a Stata file. {_SAVE_AS}") from error
    return _frame_grid(frame, name)


def _workbook_grid(content: bytes, name: str, sheet: str | int | None) -> Grid:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise _too_large(f"{name}, once unpacked,")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = _chosen_sheets(book.worksheets, name, sheet)
            grids = {each.title: _sheet_grid(each, name) for each in sheets}
    except DataError:
        raise
    except Exception as error:  # A damaged file can fail anywhere in the reader.
        raise DataError(f"{name} is damaged, or is not an xlsx workbook. {_SAVE_AS}") from error
    tables = [title for title, grid in grids.items() if _holds_table(grid)]
    if len(tables) > 1:
        raise DataError(
            f"{name} has data on several sheets: {', '.join(tables)}. "
            f"Choose one, such as {spelled('sheet', tables[0])}."
        )
    return grids[tables[0]] if tables else max(grids.values(), key=lambda grid: len(grid.rows))


def _chosen_sheets(sheets: list[Any], name: str, wanted: str | int | None) -> list[Any]:
    if wanted is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    named = [sheet for sheet in sheets if sheet.title.casefold() == str(wanted).casefold()]
    if named:
        return named
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(sheets):
        return [sheets[int(wanted) - 1]]
    hint = suggestion(str(wanted), [sheet.title for sheet in sheets])
    raise DataError(f"{name} has no sheet '{wanted}'. {hint}")


def _sheet_grid(sheet: Any, name: str) -> Grid:
    name = f"{name}, sheet '{sheet.title}'"
    sheet.reset_dimensions()  # Some programs record a wrong size, which would cut the data short.
    rows: list[list[Cell]] = []
    width = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = [_cell(value) for value in values]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            width = max(width, len(cells))
            check_size(name, number, width)
            rows += [[] for _ in range(number - 1 - len(rows))] + [cells]
    return Grid(name, "sheet", rows, list(range(1, len(rows) + 1)))


def _holds_table(grid: Grid) -> bool:
    filled = [cells for cells in grid.rows if cells]
    with_numbers = sum(any(map(is_number, cells)) for cells in filled)
    return with_numbers >= 3 and 3 * with_numbers > len(filled)
