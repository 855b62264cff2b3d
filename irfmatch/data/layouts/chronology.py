"""Signs that a table's rows are not one period after another, where no dates can prove it."""

import numpy as np

from irfmatch.data.cells.names import COUNTER_WORDS, DATE_WORDS, loose
from irfmatch.data.cells.numbers import to_number
from irfmatch.data.cells.stamps import parse_date
from irfmatch.data.dates.calendar import PER_YEAR, period_label
from irfmatch.data.layouts.layout import Layout
from irfmatch.data.options import ReadOptions, spelled
from irfmatch.errors import DataError

_STATA_WORDS = {"qdate", "dateq", "yq", "tq", "mdate", "datem", "ym", "tm"}
_STATA_EPOCH = 1960 - 1970  # in years from pandas'
_FEWEST_ROWS = 5


def check_counters(layout: Layout, rows: list[int], options: ReadOptions) -> None:
    """Question the order of an undated table if a column of whole numbers contradicts it."""
    for column, name in enumerate(layout.names):
        word = loose(name)
        if word not in COUNTER_WORDS | _STATA_WORDS | {"trend"} or len(rows) < _FEWEST_ROWS:
            continue
        values = np.array([to_number(layout.columns[column][row], ".") for row in rows], float)
        steps = np.diff(values)
        if not (values % 1 == 0).all() or np.mean(np.abs(steps) == 1) < 0.7:
            continue
        place = f"{layout.grid.name}, column {column + 1} ('{name}')"
        as_they_are = f"to take the rows in their order, set {spelled('dates', 'none')}"
        if (steps < 0).all():
            raise DataError(
                f"{place} counts down from {values[0]:.0f} to {values[-1]:.0f}, so the newest row "
                f"may come first. Sort the rows oldest first, or add dates; or, {as_they_are}."
            )
        if (steps != 1).any():
            at = int(np.argmax(steps != 1))
            options.notices.append(
                f"{layout.grid.place(layout.rows[rows[at + 1]], column)}: the rows' numbers go "
                f"from {values[at]:.0f} to {values[at + 1]:.0f}, but the rows are taken as one "
                f"period after another. Look for a missing row; or, {as_they_are}."
            )
        elif options.start is None and (
            word in _STATA_WORDS or (word in DATE_WORDS - {"obs"} and values[0] not in (0, 1))
        ):
            quarter, month = (
                period_label(unit, int(values[0]) + _STATA_EPOCH * PER_YEAR[unit]) for unit in "QM"
            )
            options.notices.append(
                f"{place} counts up from {values[0]:.0f}, so the rows are read without dates. If "
                f"these are Stata's quarters, set {spelled('start', quarter)}; if its months, "
                f"{spelled('start', month)}."
            )


def check_year_grid(layout: Layout, options: ReadOptions) -> None:
    """Warn if the columns of an annual table are the months or quarters of a single series."""
    stamps = [parse_date(f"{name} 2000") for name in layout.names]
    for form, count in (("month", 12), ("quarter", 4)):
        if len({stamp.part for stamp in stamps if stamp and stamp.form == form}) == count:
            options.notices.append(
                f"{layout.grid.name} has a row for each year and a column for each {form}, and is "
                f"read as {count} annual series. For one {form}ly series, save it with a row for "
                f"each {form}."
            )
