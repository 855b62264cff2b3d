"""Series side by side, each with a column of its own dates, as spreadsheet add-ins write them."""

import re
from dataclasses import replace

import numpy as np

from irfmatch.data.cells.grid import shown
from irfmatch.data.cells.names import DATE_WORDS, loose
from irfmatch.data.cells.numbers import is_missing
from irfmatch.data.dates.calendar import converted, fineness
from irfmatch.data.dates.column import Dates
from irfmatch.data.layouts.body import Body
from irfmatch.data.layouts.column import Column
from irfmatch.data.layouts.date_columns import dates_in
from irfmatch.data.layouts.down import down
from irfmatch.data.options import ReadOptions

_NUMERIC_DATES = re.compile(r"(date|year)(_?\d+|_.*)?|.*_date")
_NOT_THE_PERIOD = re.compile("releas|vintage|revis|updat|publi|realtime")


def paired(body: Body, options: ReadOptions) -> list[Column]:
    owned = _series_by_date_column(body)
    if len(owned) < 2 or options.dates == "none":
        return []
    parts = {}
    for column, series in owned.items():
        cells = zip(*(body.columns[c] for c in (column, *series)), strict=True)
        part = body.take([i for i, row in enumerate(cells) if not all(map(is_missing, row))])
        if part.columns[column].count("") > max(len(part.rows) / 20, 1):
            return []  # It dates something else, such as the latest meeting.
        parts[column] = part, dates_in(part, [column], options)
    first, *others = parts.values()
    if all(_agree(*first, *other) for other in others):
        return []
    if options.dates is not None:
        options.notices.append(
            f"The series of {body.grid.name} have different columns of dates, but the option "
            "dates gives them all the same one. Remove the option to read each series with its "
            "own dates."
        )
        return []
    columns = [one for c in owned for one in down(*parts[c], set(), owned[c])]
    # An add-in calls every series "value", and puts its code at the top of its dates.
    tops = (
        [shown(body.grid.cell(row, c)) for c in owned for _ in owned[c]]
        for row in range(body.rows[0])
    )
    codes = next(filter(all, tops), [])
    unnamed = all("value" in map(loose, [one.name, *one.aliases]) for one in columns)
    if unnamed and len(columns) == len(set(codes)):
        return [replace(one, name=code) for one, code in zip(columns, codes, strict=True)]
    return columns


def _series_by_date_column(body: Body) -> dict[int, list[int]]:
    words = [loose(name) for name in body.names]
    numbers = body.of_kind("number")
    named = [c for c in numbers if _NUMERIC_DATES.fullmatch(words[c])]
    counted = [c for c in named if body.holds_years(c) or body.numbers(c)[0] > 10_000]
    dated = sorted([*body.of_kind("date"), *(counted if counted[1:] else [])])
    dated = [c for c in dated if body.varies(c) and not _NOT_THE_PERIOD.search(words[c])]
    if any(words[c] in DATE_WORDS for c in dated):
        dated = [
            c
            for c in dated
            if not words[c]
            or re.search("dat|time|period|month", words[c])
            or words[c] in DATE_WORDS
        ]
    series = [c for c in numbers if c not in dated and words[c] not in ("year", "quarter", "month")]
    dates_last = bool(dated and series and series[0] < dated[0] and series[-1] < dated[-1])
    owned: dict[int, list[int]] = {}
    for column in series:
        beside = [c for c in (dated if dates_last else dated[::-1]) if (c > column) == dates_last]
        if beside:
            owned.setdefault(beside[0], []).append(column)
    return owned


def _agree(body: Body, dates: Dates, other_body: Body, other: Dates) -> bool:
    """Whether the other dates only say again, more or less exactly, when each row is."""
    shared = np.isin(body.rows, other_body.rows)
    if shared.sum() < len(other_body.rows):
        return False
    unit = min({*dates.units, *other.units, "M"}, key=fineness)
    own = converted(dates.ordinals[shared], dates.units[0], unit)
    if (np.diff(np.unique(own)) % 3 == 0).all() and unit == "M" and len(set(own)) > 2:
        own, unit = own // 3, "Q"
    return np.array_equal(own, converted(other.ordinals, other.units[0], unit))
