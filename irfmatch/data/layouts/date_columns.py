"""Which columns of a table hold its dates, and the periods they give."""

import re
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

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
from irfmatch.data.cells.stamps import parse_date
from irfmatch.data.dates.calendar import by_spacing
from irfmatch.data.dates.column import Dates, read_dates
from irfmatch.data.dates.numeric import are_month_day_year
from irfmatch.data.layouts.body import Body
from irfmatch.data.layouts.chronology import check_counters
from irfmatch.data.options import ReadOptions, listed, spelled
from irfmatch.errors import DataError


def find_dates(whole: Body, options: ReadOptions) -> tuple[Body, Dates | None, set[int]]:
    """The table, its dates, and the columns that only date or count the rows.

    An empty row has no date, and drops out of a dated table.
    """
    grid = whole.grid
    body = whole.take(
        [i for i, row in enumerate(whole.rows) if any(c != "" for c in grid.rows[row])]
    )
    words = [_title(body, column) for column in range(len(body.names))]
    labelling = {
        column
        for column, word in enumerate(words)
        if word in DATE_WORDS or (word in COUNTER_WORDS and _counts(body, column))
    }
    if (stated := options.use("dates")) == "none":
        return whole, None, labelling
    choices = (
        _candidates(body, words) if stated is None else [body.find(listed(stated), "of dates")]
    )
    if not choices:
        check_counters(body, options)
        return whole, None, labelling
    if not 1 <= len(choices[0]) <= 3:
        raise DataError(
            "The option dates takes one column, or a year column and a quarter or month column, "
            "or 'none'."
        )
    dates, *others = (dates_in(body, columns, options) for columns in choices)
    for (column, *_), other in zip(choices[1:], others, strict=True):
        if not np.array_equal(_periods(other), _periods(dates)):
            first, second = (body.names[c] or str(c + 1) for c in (choices[0][0], column))
            raise DataError(
                f"{grid.name} has dates in column {choices[0][0] + 1} and other dates in column "
                f"{column + 1}. Set {spelled('dates', first)} or {spelled('dates', second)}."
            )
    return body, dates, labelling.union(*choices)


def _periods(dates: Dates) -> np.ndarray:
    calendar = by_spacing(dates.units[0], dates.ordinals, dates.ordinals)
    return (calendar or dates).ordinals


def _title(body: Body, column: int) -> str:
    """What a column's name suggests. It is not proof: mon may be money, and yr real output."""
    word = loose(body.names[column])
    if word not in DATE_WORDS or len(word) > 3 or body.kinds[column] != "number":
        return word
    values = body.numbers(column)
    whole = not (values % 1 > 0).any()
    return word if whole or body.holds_years(column) else "series"


def _candidates(body: Body, words: list[str]) -> list[list[int]]:
    """Each way in which the table seems to give dates. There should be one, or all should agree."""
    present = [column for column, kind in enumerate(body.kinds) if kind != "empty"]

    def called(names: frozenset[str] | set[str]) -> list[int]:
        return [column for column in present if words[column] in names]

    if sdmx := called({"time_period"} if "obs_value" in words else set())[:1]:
        return [sdmx]
    written = [column for column in body.of_kind("date") if body.varies(column)]
    if written:
        return [[column] for column in [c for c in written if words[c] in DATE_WORDS] or written]
    if packed := [c for c in present if "date" in words[c] and are_month_day_year(body.numbers(c))]:
        return [packed[:1]]
    years = called(YEAR_WORDS)
    parts = called(MONTH_WORDS) + called(QUARTER_WORDS) + called({"period", "q", "m"})
    parts = [column for column in parts if _repeats(body.columns[column], words[column])]
    if years and parts:
        return [[years[0], parts[0], *called({"day"})[:1]]]
    if _year_and_part(body, present[:2]):
        return [present[:2]]
    named = [
        column
        for column in called(DATE_WORDS - YEAR_WORDS) + years
        if not _counts(body, column) or body.holds_years(column)
    ]
    if named:
        return [named[:1]]
    return [
        [column] for column in present if _seems_dated(body, column, first=column == present[0])
    ][:1]


def _year_and_part(body: Body, columns: list[int]) -> bool:
    """Whether two columns, whatever their names, run through years and quarters or months."""
    if len(columns) < 2 or len(body.rows) < 5:
        return False
    years, parts = (body.numbers(column) for column in columns)
    pairs = zip(*(body.columns[column][:50] for column in columns), strict=True)
    if body.kinds[columns[1]] == "text":
        return all(parse_date(f"{_whole(year)} {part}") for year, part in pairs) and years[0] > 1200
    if not (1200 <= years[0] <= 2200 and np.isin(parts, range(1, 13)).all() and parts.max() >= 4):
        return False
    return bool(np.mean(np.abs(np.diff(years * parts.max() + parts)) == 1) > 0.7)


def _seems_dated(body: Body, column: int, *, first: bool) -> bool:
    """Whether a column with no telling name holds dates.

    Dates that cannot be read count too, since the rows might run backwards.
    """
    cells = [shown(cell) for cell in body.columns[column][:50]]
    if body.kinds[column] == "text":
        return len(set(cells)) > 1 and all(re.search(r"(?<!\d)(19|20)\d\d", c) for c in cells)
    if body.holds_years(column):
        return first or not _counts(body, column)
    if "date" in loose(body.names[column]).split("_"):
        return not _counts(body, column)
    packed = all(re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])([0-3]\d)?", c) for c in cells)
    serial = first and not body.names[column] and all(re.fullmatch(r"\d{5}", c) for c in cells)
    steps = np.abs(np.diff(body.numbers(column)))
    return len(body.rows) > 5 and (packed or (serial and 28 <= steps.min() <= steps.max() <= 366))


def _repeats(cells: Sequence[Cell], word: str) -> bool:
    """Whether a column can be the quarter or month of a year, and not a series called q or m."""
    values = {to_number(cell, ".") for cell in cells} - {None}
    within_a_year = [value in range(1, 13) for value in values]
    return all(within_a_year) if len(word) == 1 else not values or any(within_a_year)


def _counts(body: Body, column: int) -> bool:
    """Whether a column numbers the rows."""
    values = body.numbers(column)
    return bool(len(values) > 1 and values[0] < 10_000 and (np.diff(values) == 1).all())


def dates_in(body: Body, columns: list[int], options: ReadOptions) -> Dates:
    cells = body.columns[columns[0]]
    if len(columns) > 1:
        # A year is often written once, beside its first quarter.
        written = [_whole(cell) for cell in cells]
        years = accumulate(written, _or_above)
        rest = [[_whole(cell) for cell in body.columns[column]] for column in columns[1:]]
        word = loose(body.names[columns[1]])
        mark = "Q" if word in QUARTER_WORDS else "M" if word in MONTH_WORDS else ":"
        cells = [
            "-".join([year, part, *day])
            if day
            else f"{year}{mark if part.isdecimal() else ' '}{part}"
            for year, part, *day in zip(years, *rest, strict=True)
        ]

    def place(position: int) -> str:
        return body.grid.place(body.rows[position], None if columns[1:] else columns[0])

    return read_dates(cells, place, options)


def _whole(cell: Cell) -> str:
    return shown(cell).removesuffix(".0")


def _or_above(above: str, year: str) -> str:
    return year or above
