"""The cells of a file before they are understood, and the limits on their number."""

import datetime
import numbers
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

import numpy as np
import pandas as pd

from irfmatch.data.options import spelled
from irfmatch.errors import DataError

MAX_BYTES = 100_000_000
MAX_ROWS = 100_000
MAX_COLUMNS = 5_000
MAX_CELLS = 5_000_000

# A float is a number that the file stores as such. Text is stripped, and "" is an empty cell.
Cell = str | float


@dataclass(frozen=True)
class Grid:
    """Rows of cells, not all of one length, each with its number in the file."""

    name: str
    kind: Literal["text", "sheet", "frame"]
    rows: list[list[Cell]]
    row_numbers: list[int]
    separator: str | None = None
    guessed_encoding: bool = False

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def place(self, row: int, column: int | None = None) -> str:
        """The file and the position in it, as its owner would look for them."""
        return f"{self.name}, {self.position(row, column)}"

    def position(self, row: int, column: int | None = None) -> str:
        line = f"{'line' if self.kind == 'text' else 'row'} {self.row_numbers[row]}"
        if column is None:
            return line
        if self.kind == "sheet":
            return f"cell {self._column_label(column)}{self.row_numbers[row]}"
        return line if self.kind == "frame" else f"{line}, column {self._column_label(column)}"

    def _column_label(self, column: int) -> str:
        if self.kind != "sheet":
            return str(column + 1)
        return (self._column_label(column // 26 - 1) if column > 25 else "") + chr(65 + column % 26)


def as_cell(value: Any) -> Cell:
    """A value that a library has read. Dates become text, as they are in other files."""
    if isinstance(value, str):
        return value.strip()
    if type(value) is float and value == value:
        return value
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return ""
    if isinstance(value, numbers.Real | Decimal | np.bool_):
        return float(value)
    if isinstance(value, pd.Period) and value.freqstr[0] not in "MQYA":
        value = value.end_time.date()
    if isinstance(value, datetime.datetime) and value.time() != datetime.time():
        return value.isoformat(" ", "seconds")
    if isinstance(value, datetime.date):
        return f"{value.year:04}-{value.month:02}-{value.day:02}"
    return str(value)


@contextmanager
def damage(name: str, kind: str) -> Iterator[None]:
    """Report any failure of a library's reader as a damaged file, and hide its warnings."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (DataError, ImportError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A panic in Rust is no Exception.
        raise DataError(
            f"{name} is damaged, has a password, or is not {kind}. Unpack it if it is an archive, "
            "or save the data as CSV."
        ) from error


def shown(cell: Cell) -> str:
    """A cell as text, with whole numbers as a spreadsheet displays them."""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def quoted(cell: Cell) -> str:
    """Quote a cell for a message, on one line and shortened if it is long."""
    text = shown(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def check_size(name: str, rows: int, columns: int) -> None:
    for count, limit, unit in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise too_large(name, limit, unit)


def too_large(name: str, limit: int = MAX_BYTES // 10**6, unit: str = "MB") -> DataError:
    return DataError(
        f"{name} has more than {limit:,} {unit}, which is the limit. "
        "Save the series and periods you need in a smaller file."
    )


def check_lengths(grid: Grid, rows: list[int], expected: int, *, needed: int) -> None:
    """Refuse a lost or stray separator, which moves values into their neighbours' columns.

    Rows should have `expected` cells, of which all after the first `needed` may be left out.
    """
    lengths = [len(grid.rows[row]) for row in rows]
    if grid.kind != "text" or set(lengths) == {expected}:
        return
    for position, row in enumerate(rows):
        cells = grid.rows[row]
        # Some programs leave out the empty cells at the ends of a whole block of rows.
        in_block = lengths[max(position - 1, 0) : position + 2].count(len(cells)) > 1
        too_short = len(cells) < needed and not (in_block and grid.separator != " ")
        if too_short or any(cell != "" for cell in cells[expected:]):
            hint = f" For decimal commas, set {spelled('decimal', ',')}." if expected == 1 else ""
            raise DataError(
                f"{grid.place(row)}, which begins {quoted(cells[0])}, has {len(cells)} cells "
                f"where {expected} are expected. Give the row one cell for each column, and put "
                f"quotes around any cell that contains {grid.separator!r}.{hint}"
            )
