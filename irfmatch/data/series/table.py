"""One source as series on a calendar. A column is read, and checked, only when it is asked for."""

import re
from collections.abc import Mapping

import numpy as np

from irfmatch.data.cells.grid import quoted, shown
from irfmatch.data.cells.names import loose, warn_if_guessed
from irfmatch.data.cells.numbers import NumberReader, is_missing
from irfmatch.data.cells.sources import Source, read_grid
from irfmatch.data.dates.calendar import Calendar, parse_period, period_label
from irfmatch.data.layouts.date_columns import find_dates
from irfmatch.data.layouts.layout import find_layout
from irfmatch.data.options import ReadOptions, spelled
from irfmatch.data.series.traced import Cause, Traced
from irfmatch.errors import DataError

# A number with a unit or a flag, or a spreadsheet's error.
_NUMERAL = re.compile(r"\W*\d|#")


class Table:
    """The series of a file. Row i is the period `ordinals[i]`. No dates, no `frequency`."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self._layout = layout = find_layout(read_grid(source, options), options)
        self.name, self.options = layout.grid.name, options
        calendar, self._rows, labelling = find_dates(layout, options)
        calendar = self._started(calendar, options.start)
        self.frequency = calendar.frequency if calendar else None
        self.ordinals = calendar.ordinals if calendar else np.arange(len(self._rows))
        self._check_duplicates()
        self.names = [name or f"column_{i}" for i, name in enumerate(layout.names, 1)]
        self._index_names()
        self._rename(options.rename)
        self._columns = [column for column in range(len(self.names)) if column not in labelling]
        numeric = [layout.columns[c] for c in self._columns if layout.kinds[c] == "number"]
        self._numbers = NumberReader(numeric, layout.grid.separator, options)

    def matches(self, name: str) -> list[tuple[int, int]]:
        """(distance, column) for the columns that go by a name: exactly, in another header row,
        or in another spelling."""
        key = loose(name)
        return [
            (0 if name == self.names[c] else 1 if name in self._layout.aliases[c] else 2, c)
            for c in self._by_loose_name.get(key or name, ())
        ]

    def series_names(self) -> tuple[list[str], list[str]]:
        """The columns of numbers, and a notice for each other column that may have been meant
        as one. Dates, row numbers and plain text are neither."""
        layout = self._layout
        has_header = any(layout.names[c] for c in self._columns if layout.kinds[c] == "number")
        names, notices = [], []
        for column in self._columns:
            name, place = self.names[column], f"{self.name}, column {column + 1}"
            if layout.kinds[column] != "number":
                cells = [shown(cell) for cell in layout.columns[column] if not is_missing(cell)]
                if not cells and layout.names[column]:
                    notices.append(f"{place} ('{name}') has no values, so it is left out.")
                elif layout.kinds[column] == "text" and all(map(_NUMERAL.match, cells[:20])):
                    example = quoted(cells[0])
                    notices.append(
                        f"{place} ('{name}') has text like {example}, so it is left out."
                    )
            elif has_header and not layout.names[column]:
                notices.append(f"{place} has no name, so is left out unless asked for as '{name}'.")
            else:
                names.append(name)
        return names, notices

    def read(self, column: int) -> Traced:
        """A column in the order of the file's rows."""
        layout, name = self._layout, self.names[column]
        warn_if_guessed(layout.grid, name, self.options)
        cells = [layout.columns[column][row] for row in self._rows]
        values, flaws = self._numbers.read(cells)
        codes = self._numbers.suspected_codes(values)
        values[list(codes)] = np.nan
        causes = np.full(len(values), None)
        for row in np.flatnonzero(np.isnan(values)).tolist():
            place = f"{layout.grid.place(layout.rows[self._rows[row]], column)} ('{name}')"
            if row in flaws:
                causes[row] = Cause(f"{place}: {flaws[row]}", "fault")
            elif row in codes:
                causes[row] = Cause(f"{place}: {codes[row]}", "code")
            else:
                state = "empty" if cells[row] == "" else f"marked as missing, {quoted(cells[row])}"
                causes[row] = Cause(f"{place} is {state}.")
        return Traced(values, causes)

    def _started(self, calendar: Calendar | None, start: str | int | None) -> Calendar | None:
        if start is None:
            return calendar
        period = parse_period(str(start))
        if period is None:
            raise DataError(
                f"start must be a period such as 1959Q1, 1979m7 or 1959, not {start!r}."
            )
        if calendar is None:
            return Calendar(period[0], period[1] + np.arange(len(self._rows)))
        if period != (calendar.frequency, calendar.ordinals.min()):
            first = period_label(calendar.frequency, calendar.ordinals.min())
            raise DataError(
                f"start is {start}, but the dates in {self.name} begin in {first}. To use part of "
                f"the file set a sample; to replace its dates add {spelled('dates', 'none')}."
            )
        return calendar

    def _check_duplicates(self) -> None:
        seen: dict[int, int] = {}
        for position, ordinal in zip(self._rows, self.ordinals.tolist(), strict=True):
            row = self._layout.rows[position]
            if seen.setdefault(ordinal, row) != row:
                grid = self._layout.grid
                raise DataError(
                    f"{grid.place(row)}: {period_label(self.frequency, ordinal)} appears a second "
                    f"time, after {grid.position(seen[ordinal])}. Keep one row for each period, "
                    "with a column for each series."
                )

    def _index_names(self) -> None:
        self._by_loose_name: dict[str, list[int]] = {}
        for column, (own, aliases) in enumerate(zip(self.names, self._layout.aliases, strict=True)):
            for key in {loose(name) or name for name in (own, *aliases)}:
                self._by_loose_name.setdefault(key, []).append(column)

    def _rename(self, renamed: Mapping[str, str]) -> None:
        renamed = {old: new for old, new in renamed.items() if self.matches(old)}
        self.options.used |= {("rename", old) for old in renamed}
        columns = {min(self.matches(old))[1]: new for old, new in renamed.items()}
        if columns:
            self.names = [columns.get(column, name) for column, name in enumerate(self.names)]
            self._index_names()
