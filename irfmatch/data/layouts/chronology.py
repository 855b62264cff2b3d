"""Signs that a table's rows are not one period after another, where no dates can prove it."""

import numpy as np

from irfmatch.data.cells.names import COUNTER_WORDS, DATE_WORDS, loose
from irfmatch.data.cells.numbers import to_number
from irfmatch.data.dates.calendar import PER_YEAR, period_label
from irfmatch.data.layouts.body import Body
from irfmatch.data.options import ReadOptions, spelled
from irfmatch.errors import DataError

_STATA_WORDS = {"qdate", "dateq", "yq", "tq", "mdate", "datem", "ym", "tm"}
_STATA_EPOCH = 1960 - 1970  # in years from pandas'
_FEWEST_ROWS = 5


def check_counters(body: Body, options: ReadOptions) -> None:
    """Question the order of an undated table if a column of whole numbers contradicts it."""
    for column, name in enumerate(body.names):
        word = loose(name)
        if word not in COUNTER_WORDS | _STATA_WORDS | {"trend"} or len(body.rows) < _FEWEST_ROWS:
            continue
        values = np.array([to_number(cell, ".") for cell in body.columns[column]], float)
        steps = np.diff(values)
        if not (values % 1 == 0).all() or np.mean(np.abs(steps) == 1) < 0.7:
            continue
        place = f"{body.grid.name}, column {column + 1} ('{name}')"
        as_they_are = f"if the rows are in order and complete, set {spelled('dates', 'none')}"
        if (steps < 0).all():
            raise DataError(
                f"{place} counts down from {values[0]:.0f} to {values[-1]:.0f}, so the newest row "
                f"may come first. Sort the rows oldest first, or add dates. Or, {as_they_are}."
            )
        if (steps != 1).any():
            at = int(np.argmax(steps != 1))
            options.notices.append(
                f"{body.grid.place(body.rows[at + 1], column)}: the rows' numbers go from "
                f"{values[at]:.0f} to {values[at + 1]:.0f}, but the rows are read as consecutive "
                f"periods. Look for a missing row. Or, {as_they_are}."
            )
        elif options.start is None and (
            word in _STATA_WORDS or (word in DATE_WORDS - {"obs"} and values[0] not in (0, 1))
        ):
            quarter, month = (
                period_label(unit, int(values[0]) + _STATA_EPOCH * PER_YEAR[unit]) for unit in "QM"
            )
            options.notices.append(
                f"{place} counts up from {values[0]:.0f}, so the rows are read without dates. If "
                f"these are Stata's quarters, set {spelled('start', quarter)}. If they are "
                f"Stata's months, set {spelled('start', month)}."
            )
