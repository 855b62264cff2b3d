"""Years one way and months or quarters the other: annual columns that make up one series."""

import re
from pathlib import Path

import numpy as np

from irfmatch.data.cells.grid import Grid, shown
from irfmatch.data.cells.names import loose
from irfmatch.data.cells.numbers import is_missing
from irfmatch.data.cells.stamps import parse_date
from irfmatch.data.dates.calendar import PER_YEAR, Calendar
from irfmatch.data.layouts.column import Column

_PART = re.compile(r"(.*?) ?\b((?:q|qtr|quarter) ?\d|\w+)\.?", re.IGNORECASE)


def year_grid(columns: list[Column]) -> list[Column]:
    """The series that have all months or all quarters. The annual columns stay, by name only."""
    groups: dict[tuple[str, str], dict[int, Column]] = {}
    for column in columns:
        words = _PART.fullmatch(column.name)
        stamp = parse_date(f"2000 {words[2]}") if words and not words[2].isdecimal() else None
        if words and stamp and [calendar.frequency for calendar in column.calendars] == ["Y"]:
            groups.setdefault((words[1], stamp.form[0].upper()), {})[stamp.part] = column
    whole = {key: parts for key, parts in groups.items() if len(parts) == PER_YEAR.get(key[1]) != 1}
    # Beside other series, "income q1" to "income q4" may as well be quartiles.
    taken = {column for parts in whole.values() for column in parts.values()}
    rest = [column for column in columns if column.left_out is None and column not in taken]
    if any(stem for stem, _ in whole) and not all(_is_summary(column.name) for column in rest):
        return []
    joined = [
        _joined(stem, unit, parts)
        for (stem, unit), parts in whole.items()
        if unit == "M" or (stem, "M") not in whole
    ]
    for column in [*rest, *taken] if joined else ():
        column.left_out = "" if column in taken or _is_summary(column.name) else "is annual"
    return joined and joined + columns


def _is_summary(name: str) -> bool:
    return bool(re.search(r"annual|half|av(era)?ge?|mean|total|year|h[12]$", loose(name)))


def _joined(stem: str, unit: str, parts: dict[int, Column]) -> Column:
    ordinals = np.concatenate(
        [c.calendars[0].ordinals * len(parts) + part - 1 for part, c in parts.items()]
    )
    # The last year is seldom complete.
    filled = ordinals[[not is_missing(cell) for c in parts.values() for cell in c.cells]]
    at = np.flatnonzero(
        (ordinals >= filled.min(initial=10**6)) & (ordinals <= filled.max(initial=-(10**6)))
    )
    at = at if at.size else np.arange(len(ordinals))
    first, cells = parts[1], np.concatenate([column.spots for column in parts.values()])
    name = stem or _name(first.grid, int(cells[:, 0].min()))
    calendars = [Calendar(unit, ordinals[at], at)]
    return Column(name, ["value"], first.grid, cells, calendars, first.where)


def _name(grid: Grid, first_row: int) -> str:
    """The series' id above the table, or else the file's name."""
    for row in range(first_row):
        title, _, rest = shown(grid.cell(row, 0)).partition(":")
        if loose(title) == "series_id" and (name := rest.strip() or shown(grid.cell(row, 1))):
            return name
    return "value" if grid.name == "the frame" else Path(grid.name.split(", sheet '")[0]).stem
