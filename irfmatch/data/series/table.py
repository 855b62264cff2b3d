"""The series of one source, by name. One is read, and checked, only when it is asked for."""

import numpy as np

from irfmatch.data.cells.grid import quoted
from irfmatch.data.cells.names import loose, warn_if_guessed
from irfmatch.data.cells.numbers import NumberReader
from irfmatch.data.cells.sources import Source, read_grid
from irfmatch.data.dates.calendar import Calendar, parse_period, period_label
from irfmatch.data.dates.column import begins_in
from irfmatch.data.layouts.column import Column
from irfmatch.data.layouts.detection import find_columns
from irfmatch.data.options import ReadOptions, spelled
from irfmatch.data.series.traced import Cause, Traced
from irfmatch.errors import DataError

_MOST_NOTICES = 10


class Table:
    """`columns` can all be asked for by name. The `series` are those that are taken by default."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        grid = read_grid(source, options)
        self.name, self.options = grid.name, options
        self.layout, self.columns = find_columns(grid, options)
        self.series = [column for column in self.columns if column.left_out is None]
        if options.start is not None:
            self._start(str(options.start))
        self._index_names()
        renamed = {
            old: min(self.matches(old), key=lambda m: m[0])[1]
            for old in options.rename
            if self.matches(old)
        }
        for old, column in renamed.items():
            column.name = str(options.rename[old])
            options.used.add(("rename", old))
        self._index_names()
        self._numbers = NumberReader(
            lambda: [c.cells for c in self.series], grid.separator, options
        )

    def matches(self, name: str) -> list[tuple[int, Column]]:
        """The columns that go by a name, with its distance: exact, an alias, another spelling."""
        return [
            (0 if name == column.name else 1 if name in column.aliases else 2, column)
            for column in self._by_loose_name.get(loose(name) or name, ())
        ]

    def left_out(self) -> list[str]:
        """A notice for each column that is no series, but may have been meant as one."""
        notices = [
            f"{self.name}, {column.where} {column.left_out}, so it is left out unless you ask for "
            f"it as '{column.name}'."
            for column in self.columns
            if column.left_out
        ]
        more = f"{self.name}: {len(notices) - _MOST_NOTICES} more are left out."
        return notices[:_MOST_NOTICES] + [more] * (len(notices) > _MOST_NOTICES)

    def read(self, column: Column, calendar: Calendar) -> Traced:
        """A series in the order of its calendar's ordinals."""
        warn_if_guessed(column.grid, column.name, self.options)
        cells = [column.cells[position] for position in calendar.at.tolist()]
        values, flaws = self._numbers.read(cells, self.name)
        codes = self._numbers.suspected_codes(values)
        values[list(codes)] = np.nan
        causes = np.full(len(values), None)
        for row in np.flatnonzero(np.isnan(values)).tolist():
            place = f"{column.grid.place(*column.spots[calendar.at[row]])} ('{column.name}')"
            if row in flaws:
                causes[row] = Cause(f"{place}: {flaws[row]}", "fault")
            elif row in codes:
                causes[row] = Cause(f"{place}: {codes[row]}", "code")
            else:
                state = "empty" if cells[row] == "" else f"marked as missing, {quoted(cells[row])}"
                causes[row] = Cause(f"{place} is {state}.")
        return Traced(values, causes)

    def _start(self, start: str) -> None:
        if (period := parse_period(start)) is None:
            raise DataError(
                f"start must be a period such as 1959Q1, 1979m7 or 1959, not {start!r}."
            )
        calendars = [calendar for column in self.columns for calendar in column.calendars]
        first = calendars[0]
        if not first.frequency:
            for column in self.columns:
                column.calendars = [Calendar(period[0], period[1] + first.ordinals, first.at)]
        elif not any(begins_in(calendar, *period) for calendar in calendars):
            begins = period_label(first.frequency, first.ordinals.min())
            raise DataError(
                f"start is {start}, but the dates in {self.name} begin in {begins}. To use part "
                f"of the file, remove start and set {spelled('sample', f'{start}:')}. If the "
                "file's dates are wrong, correct them."
            )

    def _index_names(self) -> None:
        self._by_loose_name: dict[str, list[Column]] = {}
        for column in self.columns:
            for key in {loose(name) or name for name in (column.name, *column.aliases)}:
                self._by_loose_name.setdefault(key, []).append(column)
