"""The covariance of responses that were estimated elsewhere."""

from dataclasses import replace

import numpy as np
import pandas as pd

from irfmatch.data.cells.grid import Cell, Grid, quoted
from irfmatch.data.cells.names import label
from irfmatch.data.cells.numbers import NumberReader, is_number, to_number
from irfmatch.data.cells.sources import Source, read_grid
from irfmatch.data.options import ReadOptions
from irfmatch.errors import DataError

Key = tuple[str, str, int]

_LAYOUT = (
    "A covariance matrix has a row and a column for each response, in the order of the table of "
    "responses. For another order, begin each row with its shock, variable and horizon, and put "
    "the columns in the same order as the rows."
)


def read_covariance(
    source: Source | np.ndarray, keys: list[Key], options: ReadOptions
) -> pd.DataFrame:
    """The matrix, labelled by (shock, variable, horizon). `keys` are the rows of the responses."""
    if isinstance(source, pd.DataFrame) and source.index.nlevels == source.columns.nlevels == 3:
        return source
    if isinstance(source, np.ndarray):
        if source.shape != (len(keys), len(keys)):
            raise DataError(
                f"The covariance has shape {source.shape} for {len(keys)} responses. {_LAYOUT}"
            )
        source = pd.DataFrame(source)
    own = replace(options, sheet=None)
    own.used = options.used if options.sheet is None else own.used
    grid = read_grid(source, own)
    rows = _numeric_rows(grid)
    labelled = [row for row in rows if _key(grid.rows[row])]
    first = _trimmed(grid.rows[labelled[0]]) if labelled else []
    # One label before a row of numbers must not pass for a shock, a variable and a horizon.
    fits = len(first) == len(labelled) + 3 and len(labelled) == len(keys)
    if first and (not is_number(first[1]) or (fits and not is_number(first[0]))):
        rows, skipped = labelled, 3
        keys = [key for row in rows if (key := _key(grid.rows[row]))]
    else:
        rows, skipped = _without_numbering(grid, rows, len(keys))
    cells = [_trimmed(grid.rows[row])[skipped:] for row in rows]
    reader = NumberReader(lambda: cells, grid.separator, options)
    matrix = np.empty((len(keys), len(keys)))
    for position, row in enumerate(rows):
        if len(cells[position]) != len(keys):
            raise DataError(
                f"{grid.place(row)} has {len(cells[position])} entries, not {len(keys)}. {_LAYOUT}"
            )
        matrix[position], flaws = reader.read(cells[position], grid.name)
        if (gaps := np.flatnonzero(np.isnan(matrix[position]))).size:
            problem = flaws.get(gaps[0], "the entry is missing. Fill in the whole matrix.")
            raise DataError(f"{grid.place(row, skipped + int(gaps[0]))}: {problem}")
    labels = pd.MultiIndex.from_tuples(keys, names=["shock", "variable", "horizon"])
    return pd.DataFrame(matrix, labels, labels)


def _trimmed(cells: list[Cell]) -> list[Cell]:
    end = len(cells)
    while end and cells[end - 1] == "":
        end -= 1
    return cells[:end]


def _numeric_rows(grid: Grid) -> list[int]:
    rows = range(grid.kind == "frame", len(grid.rows))
    return [row for row in rows if any(map(is_number, grid.rows[row]))]


def _key(cells: list[Cell]) -> Key | None:
    """The shock, variable and horizon with which a row begins, if it does."""
    if len(cells) < 4 or "" in cells[:2] or label(cells[0]).casefold() == "shock":
        return None
    horizon = to_number(cells[2], ".")
    if horizon is None or not horizon.is_integer():
        return None
    return label(cells[0]), label(cells[1]), int(horizon)


def _without_numbering(grid: Grid, rows: list[int], size: int) -> tuple[list[int], int]:
    """The rows of a bare matrix, and the columns to skip: R and pandas number both."""

    def counts(cells: list[Cell]) -> bool:
        numbers = [to_number(cell, ".") for cell in cells]
        return numbers in (list(range(size)), list(range(1, size + 1)))

    if len(rows) == size + 1 and counts(_trimmed(grid.rows[rows[0]])[-size:]):
        rows = rows[1:]
    if len(rows) != size:
        raise DataError(
            f"{grid.name} has {len(rows)} rows of numbers for {size} responses. {_LAYOUT}"
        )
    first = grid.rows[rows[0]]
    if first[0] != "" and not is_number(first[0]):
        raise DataError(f"{grid.place(rows[0], 0)}: {quoted(first[0])} is not a number. {_LAYOUT}")
    return rows, int(len(_trimmed(first)) > size and counts([grid.rows[row][0] for row in rows]))
