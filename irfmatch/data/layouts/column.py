"""What every layout gives: series whose cells are found, but not yet read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irfmatch.data.cells.grid import Cell, Grid
from irfmatch.data.cells.numbers import is_missing
from irfmatch.data.dates.calendar import Calendar


@dataclass(eq=False)
class Column:
    """A series, whichever way it runs. `spots` has the row and column of each of its cells.

    One that is `left_out` is read only when asked for by name. The text, if any, says why.
    """

    name: str
    aliases: list[str]
    grid: Grid
    spots: np.ndarray
    calendars: list[Calendar]
    where: str
    left_out: str | None = None

    @cached_property
    def cells(self) -> list[Cell]:
        return [self.grid.cell(row, column) for row, column in self.spots.tolist()]

    @cached_property
    def filled_calendars(self) -> list[Calendar]:
        """In a table of several frequencies, a series need not have all."""
        cells = self.cells if self.calendars[1:] else []
        filled = [
            c for c in self.calendars if cells and not all(is_missing(cells[i]) for i in c.at)
        ]
        return filled or self.calendars


def spots(rows: object, columns: object) -> np.ndarray:
    """The cells of some rows in one column, or of some columns in one row."""
    return np.column_stack(np.broadcast_arrays(np.array(rows, int), np.array(columns, int)))
