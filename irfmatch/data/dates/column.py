"""A sequence of date cells. The whole sequence resolves what is ambiguous in a single cell."""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from irfmatch.data.cells.grid import Cell, quoted
from irfmatch.data.cells.numbers import loose_number
from irfmatch.data.cells.stamps import Stamp, bare_year, parse_date
from irfmatch.data.dates.calendar import (
    PER_YEAR,
    Calendar,
    by_spacing,
    converted,
    days_of_month,
    first_days,
    parse_period,
    period_label,
    usual_step,
)
from irfmatch.data.dates.numeric import numeric_forms
from irfmatch.data.options import ReadOptions, spelled
from irfmatch.errors import DataError

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_UNITS = {"year": "Y", "quarter": "Q", "month": "M", "numbered": "M", "day": "D", "swappable": "D"}


@dataclass(frozen=True, eq=False)
class Dates:
    """Each cell's unit (Y, Q, M or D) and its ordinal in it. `place` says where a cell is."""

    cells: Sequence[Cell]
    place: Callable[[int], str]
    units: np.ndarray
    ordinals: np.ndarray

    def calendars(self, among: np.ndarray | None = None) -> list[Calendar]:
        """One for each unit. A part `among` the cells may be of lower frequency than the whole."""
        rows = np.arange(len(self.units)) if among is None else among
        found = []
        for unit in dict.fromkeys(self.units[rows].tolist()):
            at = np.flatnonzero(self.units[rows] == unit)
            own = self.ordinals[rows[at]]
            calendar = by_spacing(unit, own, at)
            if among is not None and (whole := self._wholes[unit]):
                calendar = _of_part(calendar, whole.frequency, unit, own, at)
            if calendar is None:
                raise self._uneven(rows[0], converted(own, unit, "M"))
            if calendar.frequency == "D" and len({self.cells[r] for r in rows[at]}) > len({*own}):
                calendar = calendar._replace(frequency="E")  # several times of one day
            self._check_duplicates(calendar, rows[at])
            found.append(calendar)
        return found

    @cached_property
    def _wholes(self) -> dict[str, Calendar | None]:
        runs = {unit: np.unique(self.ordinals[self.units == unit]) for unit in set(self.units)}
        return {unit: by_spacing(unit, run, run) for unit, run in runs.items()}

    def _uneven(self, row: int, months: np.ndarray) -> DataError:
        step, remedy = usual_step(months), "Give each month a row, with 0 where nothing happened."
        if (np.diff(months) == step).all():
            remedy = f"To take the rows in their order, set {spelled('dates', 'none')}."
        return DataError(
            f"{self.place(row)}: from {quoted(self.cells[row])} on, the dates are {step:g} months "
            f"apart, which is not monthly, quarterly or annual. {remedy}"
        )

    def _check_duplicates(self, calendar: Calendar, rows: np.ndarray) -> None:
        seen: dict[int, int] = {}
        for row, ordinal in zip(rows.tolist(), calendar.ordinals.tolist(), strict=True):
            if seen.setdefault(ordinal, row) != row and calendar.frequency != "E":
                place = re.sub(r", column \d+$", "", self.place(row))
                earlier = re.sub(r".*, (?=(line|cell|row) )", "", self.place(seen[ordinal]))
                raise DataError(
                    f"{place}: {period_label(calendar.frequency, ordinal)} appears a second time, "
                    f"after {earlier}. Keep one value of a series for each period. If a column "
                    "says which series each row belongs to, name that column with the option "
                    "pivot."
                )


def _of_part(
    own: Calendar | None, whole: str, unit: str, dates: np.ndarray, at: np.ndarray
) -> Calendar:
    """A series in a long table has the table's frequency, unless it clearly has its own."""
    clear = own and len(at) > 2 and len(set(own.ordinals)) == len(set(dates))
    if own and clear and (own.frequency != "E" or whole not in PER_YEAR):
        return own
    if whole in PER_YEAR:
        return Calendar(whole, converted(dates, unit, whole), at)
    return Calendar(whole, dates if unit == "D" else first_days(dates, unit), at)


def read_dates(cells: Sequence[Cell], place: Callable[[int], str], options: ReadOptions) -> Dates:
    return _Reader(cells, place, options).dates()


@dataclass(frozen=True)
class _Reader:
    cells: Sequence[Cell]
    place: Callable[[int], str]
    options: ReadOptions

    def dates(self) -> Dates:
        stamps = [parse_date(cell) for cell in self.cells]
        if any(stamps) and 2 * sum(map(bool, stamps := self._with_years(stamps))) >= len(stamps):
            rivals = {"": stamps}
        else:
            numbers = self._complete([loose_number(cell) for cell in self.cells])
            forms = numeric_forms(np.array(numbers, dtype=float))
            rivals = {
                name: [read(value) if abs(value) < 1e8 else None for value in numbers]
                for name, read in forms.items()
            }
        readings = {name: self._dates(self._complete(each)) for name, each in rivals.items()}
        return (
            readings[""]
            if "" in readings
            else self._by_start(
                readings, "is a count of days, and programs differ in the day from which they count"
            )
        )

    def _with_years(self, stamps: list[Stamp | None]) -> list[Stamp | None]:
        return [stamp or bare_year(cell) for stamp, cell in zip(stamps, self.cells, strict=True)]

    def _error(self, row: int, problem: str) -> DataError:
        if self.cells[row] == "":
            return DataError(f"{self.place(row)}: the date is missing. Add it, or delete the row.")
        return DataError(f"{self.place(row)}: {quoted(self.cells[row])} {problem}")

    def _complete(self, read: list) -> list:
        if None not in read:
            return read
        remedy = "Correct the cell, or delete its row if the row is not an observation."
        if 2 * read.count(None) > len(read):
            remedy = (
                "Write dates like 1959Q1, 1979m7 or 1979-07-01, or name the right column with the "
                "option dates. If the rows are consecutive periods, oldest first, you can also "
                "set that option to 'none'."
            )
        raise self._error(read.index(None), f"is not a date. {remedy}")

    def _by_start(self, readings: dict[str, Dates], doubt: str) -> Dates:
        """Choose the reading that begins at `start`. Otherwise, offer each one in an error."""
        start, offers = parse_period(str(self.options.start)), []
        for name, dates in readings.items():
            unit = str(dates.units[0])
            own = dates.ordinals[dates.units == unit]
            calendar = by_spacing(unit, np.unique(own), own) or Calendar(unit, own, own)
            if start and begins_in(calendar, *start):
                return dates
            shown = calendar.frequency if calendar.frequency in PER_YEAR else "M"
            first = period_label(shown, converted(own, unit, shown).min())
            offers.append(f"for {name}, set {spelled('start', first)}")
        raise self._error(0, f"{doubt}: {'; '.join(offers)}.")

    def _dates(self, stamps: list[Stamp]) -> Dates:
        years = np.array([stamp.year for stamp in stamps])
        if (years >= 100).all():
            return self._in_years(stamps, years)
        running = np.rint(np.unwrap(years, period=100)).astype(int)
        if (years >= 100).any():
            known = int(np.argmax(years >= 100))
            guessed = running + years[known] - running[known]
            return self._in_years(stamps, np.where(years < 100, guessed, years))
        running -= running.min() // 100 * 100
        if start := parse_period(str(self.options.start)):
            century = (1970 + start[1] // PER_YEAR[start[0]]) // 100 * 100
            return self._in_years(stamps, running + century)
        if running.max() + 2000 > datetime.date.today().year + 10:
            return self._in_years(stamps, running + 1900)
        recent = self._in_years(stamps, running + 2000)
        if (recent.units != "D").any():
            rivals = {"the 2000s": recent, "the 1900s": self._in_years(stamps, running + 1900)}
            return self._by_start(rivals, "does not give the century")
        if len(years) < 10 or not np.is_busday(recent.ordinals.astype("datetime64[D]")).all():
            self.options.notices.append(
                f"{self.place(0)}: {quoted(self.cells[0])} does not give the century, and is read "
                f"as {2000 + running[0]}. If that is wrong, give the first period with the option "
                "start."
            )
        return recent

    def _in_years(self, stamps: list[Stamp], years: np.ndarray) -> Dates:
        forms = {stamp.form for stamp in stamps}
        parts = np.array([stamp.part for stamp in stamps])
        units = np.array([_UNITS[stamp.form] for stamp in stamps])
        if "M" in units:
            units[units == "D"] = "M"
        # Whole runs of years, quarters and months are series of their own. One odd cell is a slip.
        counts = Counter(units.tolist())
        lone = [unit for unit in counts if counts[unit] == 1 and (unit != "Y" or len(units) < 5)]
        if len(counts) > 1 and (lone or ("swappable" in forms and "M" in counts)):
            row = int(np.argmax(units != counts.most_common(1)[0][0]))
            other = quoted(self.cells[int(np.argmax(units != units[row]))])
            raise self._error(
                row,
                f"is not the same kind of date as {other}. Write all the dates in the same way.",
            )
        per_year = np.select([units == "Q", units == "M"], [4, 12], 1)
        dates = Dates(self.cells, self.place, units, (years - 1970) * per_year + parts - 1)
        if (days := np.flatnonzero(units == "D")).size:
            dates.ordinals[days] = self._days(days, stamps, years)
        if forms != {"numbered"} or parts.max() > 4 or (parts.max() == 1 and len(parts) > 1):
            return dates
        quarters = replace(
            dates, units=np.full(len(parts), "Q"), ordinals=(years - 1970) * 4 + parts - 1
        )
        if len(set(years)) > 1:
            return quarters
        if start := parse_period(str(self.options.start)):
            return quarters if start[0] == "Q" else dates
        return self._by_start(
            {"quarters": quarters, "months": dates}, "may be a quarter or a month"
        )

    def _days(self, rows: np.ndarray, stamps: list[Stamp], years: np.ndarray) -> np.ndarray:
        stamps = [stamps[row] for row in rows]
        swappable = any(stamp.form == "swappable" for stamp in stamps)
        stated = self.options.use("date_order") if swappable else "mdy"
        orders = [stated] if stated else ["mdy", "dmy"]
        readings = [_day_numbers(stamps, years[rows], order) for order in orders]
        valid = [np.array(days) for days in readings if None not in days]
        if not valid:
            raise self._error(
                rows[min(readings, key=lambda days: days.count(None)).index(None)],
                "is not a valid date, or has the day and the month in another order than the "
                "other dates. Correct the cell.",
            )
        # Read the wrong way round, monthly dates bunch in the first days of each January.
        spread = [days for days in valid if not _bunched(days)] or valid
        if len(spread) == 2 and not _same_periods(*spread):
            raise self._error(
                rows[np.argmax(spread[0] != spread[1])],
                "may have the day first or the month first. For the day, set "
                f"{spelled('date_order', 'dmy')}. For the month, set "
                f"{spelled('date_order', 'mdy')}.",
            )
        return self._local(spread[0], np.array([stamp.eve for stamp in stamps]))

    def _local(self, days: np.ndarray, eves: np.ndarray) -> np.ndarray:
        """Correct local midnights east of Greenwich, which UTC puts a day earlier."""
        if not eves.any():
            return days
        working = [np.is_busday(each.astype("datetime64[D]")).all() for each in (days, days + eves)]
        if not ((days_of_month(days + eves) == 1).all() or working == [False, True]):
            return days
        row = int(eves.argmax())
        self.options.notices.append(
            f"{self.place(row)}: {quoted(self.cells[row])} and similar times appear to be local "
            "midnights that were saved in UTC, so each is read as the next day."
        )
        return days + eves


def begins_in(calendar: Calendar, frequency: str, ordinal: int) -> bool:
    """Whether the first period is this one, or the first day lies in it."""
    own = calendar.frequency
    comparable = own == frequency or own not in PER_YEAR
    return comparable and converted(calendar.ordinals, own, frequency).min() == ordinal


def _bunched(days: np.ndarray) -> bool:
    steps = np.diff(np.unique(days))
    return bool(steps.size and np.median(steps) < 20 and steps.max() > 300)


def _same_periods(first: np.ndarray, second: np.ndarray) -> bool:
    annual = all(usual_step(converted(days, "D", "M")) == 12 for days in (first, second))
    return annual or np.array_equal(first, second)


def _day_numbers(stamps: list[Stamp], years: np.ndarray, order: str) -> list[int | None]:
    days: list[int | None] = []
    for (form, _, month, day, _), year in zip(stamps, years.tolist(), strict=True):
        if form == "swappable" and order == "dmy":
            month, day = day, month
        try:
            days.append(datetime.date(year, month, day).toordinal() - _EPOCH)
        except (ValueError, OverflowError):
            days.append(None)
    return days
