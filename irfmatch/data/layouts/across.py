"""A row for each series, under a row of dates, or under a row of years and one of quarters."""

import re
from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from irfmatch.data.cells.grid import Cell, Grid, check_lengths, shown
from irfmatch.data.cells.names import label
from irfmatch.data.cells.numbers import is_missing, is_number
from irfmatch.data.cells.stamps import bare_year, parse_date
from irfmatch.data.dates.column import read_dates
from irfmatch.data.layouts.column import Column, spots
from irfmatch.data.layouts.headers import distinct_names
from irfmatch.data.layouts.selection import select
from irfmatch.data.options import ReadOptions

_TOP_ROWS = 40


def across(grid: Grid, options: ReadOptions) -> list[Column]:
    headers, written = _header(grid, options)
    rows = _series_rows(grid, headers[-1], written, options) if written else []
    if not any(is_number(grid.cell(row, column)) for row in rows for column in written):
        return []
    options.use("header_row")
    check_lengths(grid, rows, width := max(len(grid.rows[row]) for row in headers), needed=0)
    columns = list(written)
    dates = read_dates([*written.values()], lambda i: grid.place(headers[-1], columns[i]), options)
    titles, labels = _labels(
        grid, headers, rows, range(columns[0]) or range(columns[-1] + 1, width)
    )
    kept, _ = select(titles, labels, len(rows), grid.name, options)
    names, aliases = distinct_names(titles, [[each[i] for i in kept] for each in labels], len(kept))
    found, calendars = [], dates.calendars()
    for position, name, others in zip(kept, names, aliases, strict=True):
        row, cells = rows[position], spots(rows[position], columns)
        name = name or f"column_{row - headers[-1] + 1}"
        column = Column(name, others, grid, cells, calendars, grid.position(row))
        column.left_out = None if any(map(is_number, column.cells)) else "has no values"
        found.append(column)
    return found


def _header(grid: Grid, options: ReadOptions) -> tuple[list[int], dict[int, Cell]]:
    """The rows of dates, and the date of each column."""
    top = range(1 if grid.kind == "frame" else min(len(grid.rows), _TOP_ROWS))
    if options.header_row is not None and grid.kind != "frame":
        top = range(len(grid.rows))[max(options.header_row - 1, 0) : options.header_row]
    for row in top:
        above, below = grid.rows[row], [*grid.rows[row + 1 : row + 2], []][0]
        both = _years_over_parts(above, below) or _years_over_parts(below, above)
        if written := both or _dated(above):
            under = grid.rows[row + 1 : row + 13]
            sides = (
                [cells[c] for cells in under if cells[c:]] for c in range(min(min(written), 2))
            )
            if any(map(_dated, sides)) or (not both and _dated(below)):
                break  # The dates run down, and these name vintages, or are part of the data.
            return ([row, row + 1] if both else [row]), written
        if sum(map(is_number, above)) > max(len(above) / 2, 2):
            break
    return [], {}


def _dated(cells: list[Cell]) -> dict[int, Cell]:
    dated = {i: cell for i, cell in enumerate(cells) if parse_date(cell) or bare_year(cell)}
    if len(set(dated.values())) < max(3, 0.7 * len(dated)):
        return {}
    years = [year.year for cell in dated.values() if (year := bare_year(cell))]
    in_order = len(years) < len(dated) or np.mean(np.abs(np.diff(years)) == 1) > 0.6
    filled = sum(cell != "" for cell in cells[min(dated) :])
    return dated if in_order and len(dated) >= 0.7 * filled else {}


def _years_over_parts(years: list[Cell], parts: list[Cell]) -> dict[int, Cell]:
    """A year may be written once, over its first quarter or month."""
    padded = [*map(shown, years), *[""] * (len(parts) - len(years))]
    spread: Iterator[str] = accumulate(padded, lambda left, cell: cell or left)
    joined = [
        f"{stamp.year} {shown(part)}" if part != "" and (stamp := bare_year(year)) else ""
        for year, part in zip(spread, parts, strict=False)
    ]
    dated = _dated(list(joined))
    return dated if len({str(text)[:4] for text in dated.values()}) < len(dated) else {}


def _series_rows(
    grid: Grid, last: int, written: dict[int, Cell], options: ReadOptions
) -> list[int]:
    """Find the rows that are series.

    Headings and notes have no numbers. A series without values has missing marks, or several
    labels.
    """
    rows, first = [], min(written)
    for row in range(last + 1, len(grid.rows)):
        cells = [grid.cell(row, column) for column in written]
        if (parse_date(cells[0]) or bare_year(cells[0])) and _dated(grid.rows[row]):
            options.notices.append(f"{grid.place(row)} begins another table, which is not read.")
            break
        named = sum(cell != "" for cell in grid.rows[row][:first])
        is_empty = all(map(is_missing, cells)) and (any(cells) or named > 2)
        if is_empty or any(map(is_number, cells)):
            rows.append(row)
    return rows


def _labels(
    grid: Grid, headers: list[int], rows: list[int], columns: range
) -> tuple[list[str], list[list[str]]]:
    """The columns beside the dates. Eurostat packs them into one: freq,unit,geo\\TIME_PERIOD."""
    titles, labels = [], []
    for column in columns:
        title = max((label(grid.cell(row, column)) for row in headers), key=len)
        texts = [" ".join(label(grid.cell(row, column)).split()) for row in rows]
        parts = re.sub(r"\\.*", "", title).split(",") if "\\" in title else [title]
        for number, part in enumerate(parts):
            titles.append(part)
            labels.append(
                [[*t.split(","), *[""] * number][number] if parts[1:] else t for t in texts]
            )
    return titles, labels
