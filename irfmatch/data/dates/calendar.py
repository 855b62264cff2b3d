"""From a column of dates to a frequency and a period for each row."""

import datetime
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from irfmatch.data.cells.grid import Cell, quoted
from irfmatch.data.cells.numbers import to_number
from irfmatch.data.cells.stamps import Stamp, parse_date
from irfmatch.data.options import ReadOptions, spelled
from irfmatch.errors import DataError

PER_YEAR = {"Y": 1, "Q": 4, "M": 12}
FREQUENCY_NAMES = {"Y": "annual", "Q": "quarterly", "M": "monthly", "D": "daily or weekly"}
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30).toordinal()


class Calendar(NamedTuple):
    """A frequency, and each row's period counted from the first of 1970, as pandas does."""

    frequency: str
    ordinals: np.ndarray


def period_label(frequency: str | None, ordinal: int) -> str:
    if frequency is None:
        return f"observation {ordinal + 1}"
    return str(pd.Period(ordinal=int(ordinal), freq=frequency))


def parse_period(text: str, frequency: str | None = None) -> tuple[str, int] | None:
    """The frequency and ordinal of one written period; `frequency` says what 1959:1 means."""
    text = text.strip()
    if text.isdecimal() and len(text) == 4:
        return "Y", int(text) - 1970
    stamp, number = parse_date(text), to_number(text, ".")
    if stamp is None and number is not None and 1000 <= number < 3000 and frequency in PER_YEAR:
        ordinal = (number - 1970) * PER_YEAR[frequency]
        return (frequency, round(ordinal)) if abs(ordinal - round(ordinal)) < 0.05 else None
    if stamp is None or stamp.year < 100 or stamp.form == "swappable":
        return None
    unit = {"year": "Y", "quarter": "Q", "month": "M", "day": "M"}.get(stamp.form, frequency)
    if stamp.form == "numbered" and f"-{stamp.part:02}" in text:
        unit = "M"
    if unit not in PER_YEAR or stamp.part > PER_YEAR[unit]:
        return None
    return unit, (stamp.year - 1970) * PER_YEAR[unit] + stamp.part - 1


def read_calendar(
    cells: Sequence[Cell], place: Callable[[int], str], options: ReadOptions
) -> Calendar:
    """The periods of a date column. `place` says where the cell of a row is."""
    return _DateColumn(cells, place, options).calendar()


def usual_step(values: np.ndarray) -> float:
    """The most common distance between neighbouring distinct values; 0 if there is none."""
    steps, counts = np.unique(np.diff(np.unique(values)), return_counts=True)
    return float(steps[counts.argmax()]) if steps.size else 0.0


class _DateColumn:
    def __init__(
        self, cells: Sequence[Cell], place: Callable[[int], str], options: ReadOptions
    ) -> None:
        self.cells, self.place, self.options = cells, place, options

    def calendar(self) -> Calendar:
        stamps = self._stamps()
        forms = {stamp.form for stamp in stamps}
        years = self._years(np.array([stamp.year for stamp in stamps]))
        parts = np.array([stamp.part for stamp in stamps])
        if forms <= {"day", "swappable"}:
            return self._from_days(stamps, years)
        if len(forms) > 1 and not forms <= {"month", "numbered", "day"}:
            row = next(i for i, stamp in enumerate(stamps) if stamp.form != stamps[0].form)
            raise self._error(
                row, f"is not the same kind of date as {quoted(self.cells[0])}. Write all alike."
            )
        if forms == {"year"}:
            return Calendar("Y", years - 1970)
        if forms == {"quarter"} or (forms == {"numbered"} and self._are_quarters(years, parts)):
            return Calendar("Q", (years - 1970) * 4 + parts - 1)
        return self._from_months((years - 1970) * 12 + parts - 1)

    def _error(self, row: int, problem: str) -> DataError:
        cell = self.cells[row]
        if cell == "":
            return DataError(f"{self.place(row)}: the date is missing. Add it, or delete the row.")
        return DataError(f"{self.place(row)}: {quoted(cell)} {problem}")

    def _not_a_date(self, row: int) -> DataError:
        return self._error(
            row,
            "is not a date. Write dates like 1959Q1, 1979m7 or 1979-07-01; or name the date "
            f"column with {spelled('dates', 'NAME')}; or take the rows in their order with "
            f"{spelled('dates', 'none')}.",
        )

    def _stamps(self) -> list[Stamp]:
        stamps = [parse_date(cell) for cell in self.cells]
        if 2 * stamps.count(None) > len(stamps):
            return self._numeric_stamps()
        if None in stamps:
            raise self._not_a_date(stamps.index(None))
        return [stamp for stamp in stamps if stamp]

    def _numeric_stamps(self) -> list[Stamp]:
        numbers = [to_number(cell, "," if "," in str(cell) else ".") for cell in self.cells]
        if None in numbers:
            raise self._not_a_date(numbers.index(None))
        values = np.array(numbers, dtype=float)
        read = _numeric_form(values)
        stamps = [read(value) if 0 < value < 1e8 else None for value in values.tolist()]
        if None in stamps:
            raise self._not_a_date(stamps.index(None))
        return [stamp for stamp in stamps if stamp]

    def _years(self, years: np.ndarray) -> np.ndarray:
        """Give two-digit years their century, where only one makes sense."""
        short = years < 100
        if not short.any():
            return years
        running = np.rint(np.unwrap(years, period=100)).astype(int)
        if not short.all():
            known = int(np.argmin(short))
            return np.where(short, running + years[known] - running[known], years)
        running -= running.min() // 100 * 100
        if start := parse_period(str(self.options.start)):
            return running + (1970 + start[1] // PER_YEAR[start[0]]) // 100 * 100
        if running.max() + 2000 > datetime.date.today().year + 10:
            return running + 1900
        raise self._error(
            0,
            "does not give the century. Write years in full, or give the first period, such as "
            f"{spelled('start', f'{2000 + running.min()}Q1')}.",
        )

    def _are_quarters(self, years: np.ndarray, parts: np.ndarray) -> bool:
        if parts.max() > 4 or (parts.max() == 1 and len(parts) > 1):
            return False
        if len(set(years)) > 1:
            return True
        if start := parse_period(str(self.options.start)):
            return start[0] == "Q"
        raise self._error(
            0,
            "may be a quarter or a month. Write it like 1959Q1 or 1959m1, or give the first "
            f"period, such as {spelled('start', f'{years[0]}Q{parts.min()}')}.",
        )

    def _from_months(self, months: np.ndarray) -> Calendar:
        step = usual_step(months)
        if step not in (0, 1, 3, 12):
            raise self._error(
                0,
                f"begins dates that are {step:g} months apart, which is not monthly, quarterly "
                f"or annual. To take the rows in their order, set {spelled('dates', 'none')}.",
            )
        # A file that turns from quarterly to monthly shows up as duplicate quarters.
        frequency = {3: "Q", 12: "Y"}.get(int(step), "M")
        return Calendar(frequency, months // (12 // PER_YEAR[frequency]))

    def _from_days(self, stamps: list[Stamp], years: np.ndarray) -> Calendar:
        swappable = any(stamp.form == "swappable" for stamp in stamps)
        stated = self.options.use("date_order") if swappable else "mdy"
        orders = [stated] if stated else ["mdy", "dmy"]
        readings = [_day_numbers(stamps, years, order) for order in orders]
        valid = [np.array(days) for days in readings if None not in days]
        if not valid:
            nearest = min(readings, key=lambda days: days.count(None))
            raise self._error(
                nearest.index(None),
                "is no day of the calendar, or has day and month in another order than the "
                "rest. Correct the cell.",
            )
        # Read the wrong way round, monthly dates bunch in the first days of each January.
        spread = [days for days in valid if not _bunched(days)] or valid
        if len(spread) == 2 and not _same_periods(*spread):
            raise self._error(
                int(np.argmax(spread[0] != spread[1])),
                "may have the day or the month first. Set "
                f"{spelled('date_order', 'dmy')} or {spelled('date_order', 'mdy')}.",
            )
        days = spread[0]
        return Calendar("D", days) if _is_daily(days) else self._from_months(months_of(days))


def months_of(days: np.ndarray) -> np.ndarray:
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(int)


def _is_daily(days: np.ndarray) -> bool:
    steps = np.diff(np.unique(days))
    return bool(steps.size and np.median(steps) < 20)


def _bunched(days: np.ndarray) -> bool:
    return _is_daily(days) and np.diff(np.unique(days)).max() > 300


def _same_periods(first: np.ndarray, second: np.ndarray) -> bool:
    annual = all(usual_step(months_of(days)) == 12 for days in (first, second))
    return annual or np.array_equal(first, second)


def _day_numbers(stamps: list[Stamp], years: np.ndarray, order: str) -> list[int | None]:
    days: list[int | None] = []
    for (form, _, month, day), year in zip(stamps, years.tolist(), strict=True):
        if form == "swappable" and order == "dmy":
            month, day = day, month
        try:
            days.append(datetime.date(year, month, day).toordinal() - _EPOCH)
        except ValueError:
            days.append(None)
    return days


def _numeric_form(values: np.ndarray) -> Callable[[float], Stamp | None]:
    """How a column of bare numbers spells its dates, judged by most of them."""
    typical = np.median(values)
    if typical < 10_000 and usual_step(values) < 20:
        forms = [_whole_year, _year_and_fraction, _mid_quarter, _pointed(10, 4), _pointed(100, 12)]
        sample = [value for value in values[:240].tolist() if 0 < value < 10_000]
        return max(forms, key=lambda read: sum(read(value) is not None for value in sample))
    if typical > 10_000_000:
        return lambda value: Stamp("day", int(value) // 10_000, *divmod(int(value) % 10_000, 100))
    if typical > 100_000:
        return lambda value: _numbered(value / 100, 100, 12)
    if usual_step(values) == 1 and np.isin(values % 10, (1, 2, 3, 4)).mean() > 0.9:
        return lambda value: _numbered(value / 10, 10, 4)
    return _spreadsheet_day


def _whole_year(value: float) -> Stamp | None:
    return Stamp("year", int(value)) if value.is_integer() and 1000 <= value < 10_000 else None


def _year_and_fraction(value: float) -> Stamp | None:
    """1959.25 is April 1959, and so the second quarter."""
    months = round(value * 12)
    if not 1000 <= value < 10_000 or abs(value * 12 - months) > 0.085:
        return None
    return Stamp("month", months // 12, months % 12 + 1)


def _mid_quarter(value: float) -> Stamp | None:
    """1959.125 is the middle of the first quarter."""
    year, eighths = divmod(value * 8, 8)
    valid = 1000 <= year < 10_000 and eighths in (1, 3, 5, 7)
    return Stamp("quarter", int(year), int(eighths) // 2 + 1) if valid else None


def _pointed(scale: int, most: int) -> Callable[[float], Stamp | None]:
    return lambda value: _numbered(value, scale, most)


def _numbered(value: float, scale: int, most: int) -> Stamp | None:
    """1959.1 to 1959.4 with a scale of 10, or 1959.01 to 1959.12 with a scale of 100."""
    year, part = divmod(round(value * scale), scale)
    exact = abs(value * scale - round(value * scale)) < 0.02
    valid = exact and 1000 <= year < 3000 and 1 <= part <= most
    return Stamp("numbered", year, part) if valid else None


def _spreadsheet_day(value: float) -> Stamp | None:
    if value >= 100_000:
        return None
    day = datetime.date.fromordinal(_SPREADSHEET_EPOCH + int(value))
    return Stamp("day", day.year, day.month, day.day)
