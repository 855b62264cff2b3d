"""Which columns of a table hold its dates, and the periods they give."""

import re
from itertools import accumulate

import numpy as np

from irfcore.errors import suggestion
from irfmatch.data.cells.grid import Cell, shown
from irfmatch.data.cells.names import (
    COUNTER_WORDS,
    DATE_WORDS,
    MONTH_WORDS,
    QUARTER_WORDS,
    YEAR_WORDS,
    loose,
)
from irfmatch.data.cells.numbers import to_number
from irfmatch.data.dates.calendar import Calendar, read_calendar
from irfmatch.data.layouts.chronology import check_counters, check_year_grid
from irfmatch.data.layouts.layout import Layout
from irfmatch.data.options import ReadOptions, spelled
from irfmatch.errors import DataError


def find_dates(layout: Layout, options: ReadOptions) -> tuple[Calendar | None, list[int], set[int]]:
    """The calendar, the positions in `layout.rows` that it covers, and the columns that only
    date or count the rows. An empty row has no date, and drops out of a dated table."""
    rows = [i for i, row in enumerate(layout.rows) if any(c != "" for c in layout.grid.rows[row])]
    words = [_title(layout, rows, column) for column in range(len(layout.names))]
    labelling = {
        column
        for column, word in enumerate(words)
        if word in DATE_WORDS or (word in COUNTER_WORDS and _counts(layout, rows, column))
    }
    if options.use("dates") is None:
        choices = _candidates(layout, rows, words)
    else:
        choices = [] if options.dates == "none" else [_named(layout, options)]
    if not choices:
        if options.dates is None:
            check_counters(layout, rows, options)
        return None, list(range(len(layout.rows))), labelling
    calendars = [_calendar(layout, rows, columns, options) for columns in choices]
    for columns, other in zip(choices, calendars, strict=True):
        if not np.array_equal(other.ordinals, calendars[0].ordinals):
            first, second = (layout.names[each[0]] for each in (choices[0], columns))
            raise DataError(
                f"{layout.grid.name} has dates in column {choices[0][0] + 1} ('{first}') and "
                f"other dates in column {columns[0] + 1} ('{second}'). Choose one with "
                f"{spelled('dates', 'NAME')}, or give each series its own file."
            )
    if calendars[0].frequency == "Y":
        check_year_grid(layout, options)
    return calendars[0], rows, labelling.union(*choices)


def _title(layout: Layout, rows: list[int], column: int) -> str:
    """What a column's name says about it. Money is also called mon, and real output yr."""
    word = loose(layout.names[column])
    if word not in DATE_WORDS or len(word) > 3 or layout.kinds[column] != "number":
        return word
    values = _numbers(layout, rows, column)
    whole = not (values % 1 > 0).any()
    return word if whole or _steps_through_years(layout, rows, column) else "series"


def _named(layout: Layout, options: ReadOptions) -> list[int]:
    wanted = [options.dates] if isinstance(options.dates, str) else list(options.dates or ())
    if len(wanted) == 1 and wanted[0] not in layout.names:
        wanted = wanted[0].split(",")
    if not 1 <= len(wanted) <= 3:
        raise DataError("dates takes one column, a year and a quarter or month column, or 'none'.")
    columns = []
    for name in wanted:
        found = [c for c, own in enumerate(layout.names) if own == name] or [
            c for c, own in enumerate(layout.names) if loose(own) == loose(name)
        ]
        if not found and name.isdecimal() and 1 <= int(name) <= len(layout.names):
            found = [int(name) - 1]
        if not found:
            hint = suggestion(name, filter(None, layout.names))
            raise DataError(f"{layout.grid.name} has no column '{name}' to take dates from. {hint}")
        columns.append(found[0])
    return columns


def _candidates(layout: Layout, rows: list[int], words: list[str]) -> list[list[int]]:
    """Each way in which the table seems to give dates. There should be one, or all should agree."""
    present = [column for column, kind in enumerate(layout.kinds) if kind != "empty"]

    def called(names: frozenset[str] | set[str]) -> list[int]:
        return [column for column in present if words[column] in names]

    # A column with the same date throughout is a vintage or a download date.
    written = [
        column
        for column in present
        if layout.kinds[column] == "date"
        and (len(set(layout.columns[column])) > 1 or len(rows) == 1)
    ]
    if written:
        return [[column] for column in [c for c in written if words[c] in DATE_WORDS] or written]
    years = called(YEAR_WORDS)
    parts = called(MONTH_WORDS) + called(QUARTER_WORDS) + called({"period", "q", "m"})
    parts = [column for column in parts if _repeats(layout.columns[column], words[column])]
    if years and parts:
        return [[years[0], parts[0], *called({"day"})[:1]]]
    if _year_and_part(layout, rows, present[:2]):
        return [present[:2]]
    named = [
        column
        for column in called(DATE_WORDS - YEAR_WORDS) + years
        if not _counts(layout, rows, column) or _steps_through_years(layout, rows, column)
    ]
    if named:
        return [named[:1]]
    return [
        [column]
        for column in present
        if _seems_dated(layout, rows, column, first=column == present[0])
    ][:1]


def _year_and_part(layout: Layout, rows: list[int], columns: list[int]) -> bool:
    """Whether two columns, whatever their names, run through years and quarters or months."""
    if len(columns) < 2 or len(rows) < 5:
        return False
    years, parts = (_numbers(layout, rows, column) for column in columns)
    if not (1200 <= years[0] <= 2200 and np.isin(parts, range(1, 13)).all() and parts.max() >= 4):
        return False
    return bool(np.mean(np.abs(np.diff(years * parts.max() + parts)) == 1) > 0.7)


def _seems_dated(layout: Layout, rows: list[int], column: int, *, first: bool) -> bool:
    """Whether a column with no telling name holds dates. Those that cannot be read count too,
    since the rows might run backwards."""
    cells = [shown(layout.columns[column][row]) for row in rows[:50]]
    if layout.kinds[column] == "text":
        return len(set(cells)) > 1 and all(re.search(r"(?<!\d)(19|20)\d\d", c) for c in cells)
    if _steps_through_years(layout, rows, column):
        return first or not _counts(layout, rows, column)
    if "date" in loose(layout.names[column]).split("_"):
        return not _counts(layout, rows, column)
    packed = all(re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])([0-3]\d)?", c) for c in cells)
    serial = first and not layout.names[column] and all(re.fullmatch(r"\d{5}", c) for c in cells)
    steps = np.abs(np.diff(_numbers(layout, rows, column)))
    return len(rows) > 5 and (packed or (serial and 28 <= steps.min() <= steps.max() <= 366))


def _repeats(cells: tuple[Cell, ...], word: str) -> bool:
    """Whether a column can be the quarter or month of a year, and not a series called q or m."""
    values = {to_number(cell, ".") for cell in cells} - {None}
    within_a_year = [value in range(1, 13) for value in values]
    return all(within_a_year) if len(word) == 1 else not values or any(within_a_year)


def _numbers(layout: Layout, rows: list[int], column: int) -> np.ndarray:
    cells = [layout.columns[column][row] for row in rows[:50]]
    return np.array([to_number(c, "," if "," in shown(c) else ".") for c in cells], dtype=float)


def _counts(layout: Layout, rows: list[int], column: int) -> bool:
    """Whether a column numbers the rows."""
    values = _numbers(layout, rows, column)
    return bool(len(values) > 1 and values[0] < 10_000 and (np.diff(values) == 1).all())


def _steps_through_years(layout: Layout, rows: list[int], column: int) -> bool:
    first = _numbers(layout, rows[:1], column)
    if not (len(rows) > 2 and 1200 <= first[0] <= 2200):
        return False
    steps = np.abs(np.diff(_numbers(layout, rows, column)))
    return any(np.mean(np.abs(steps - step) < 0.011) > 0.7 for step in (1, 1 / 4, 1 / 12, 0.1))


def _calendar(
    layout: Layout, rows: list[int], columns: list[int], options: ReadOptions
) -> Calendar:
    cells = [layout.columns[columns[0]][row] for row in rows]
    if len(columns) > 1:
        # A year is often written once, beside its first quarter.
        written = [_whole(cell) for cell in cells]
        years = accumulate(written, _or_above)
        rest = [[_whole(layout.columns[column][row]) for row in rows] for column in columns[1:]]
        word = loose(layout.names[columns[1]])
        mark = "Q" if word in QUARTER_WORDS else "M" if word in MONTH_WORDS else ":"
        cells = [
            "-".join([year, part, *day])
            if day
            else f"{year}{mark if part.isdecimal() else ' '}{part}"
            for year, part, *day in zip(years, *rest, strict=True)
        ]

    def place(position: int) -> str:
        return layout.grid.place(layout.rows[rows[position]], None if columns[1:] else columns[0])

    return read_calendar(cells, place, options)


def _whole(cell: Cell) -> str:
    return shown(cell).removesuffix(".0")


def _or_above(above: str, year: str) -> str:
    return year or above
