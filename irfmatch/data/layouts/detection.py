"""Which layout a grid has. Each layout's function gives no columns if it does not fit."""

from irfmatch.data.cells.grid import Grid
from irfmatch.data.layouts.across import across
from irfmatch.data.layouts.body import find_body
from irfmatch.data.layouts.column import Column
from irfmatch.data.layouts.date_columns import find_dates
from irfmatch.data.layouts.down import down
from irfmatch.data.layouts.long import long
from irfmatch.data.layouts.paired import paired
from irfmatch.data.layouts.year_grid import year_grid
from irfmatch.data.options import ReadOptions


def find_columns(grid: Grid, options: ReadOptions) -> tuple[str, list[Column]]:
    """The layout in words, and the series."""
    layout, columns = _by_dates(grid, options)
    joined = year_grid(columns)
    return ("years by months or quarters", joined) if joined else (layout, columns)


def _by_dates(grid: Grid, options: ReadOptions) -> tuple[str, list[Column]]:
    if columns := across(grid, options):
        return "a row for each series, with dates across the top", columns
    body = find_body(grid, options)
    if columns := paired(body, options):
        return "pairs of date and value columns", columns
    body, dates, labelling = find_dates(body, options)
    if dates and (columns := long(body, dates, labelling, options)):
        return "a long table, with a row for each series and period", columns
    return "a column for each series", down(body, dates, labelling)
