"""Dates that are bare numbers: 1959.25, 195901, or a count of days."""

import datetime
from collections.abc import Callable
from functools import partial

import numpy as np

from irfmatch.data.cells.stamps import Stamp
from irfmatch.data.dates.calendar import usual_step

Form = Callable[[float], Stamp | None]

_DAY_ZERO = {"Stata": (1960, 1, 1), "a spreadsheet": (1899, 12, 30), "R": (1970, 1, 1)}
_MATLAB_DAY_ZERO = -366
_SPREADSHEET_1970 = 25_569


def numeric_forms(values: np.ndarray) -> dict[str, Form]:
    """How the numbers spell dates, judged by most of them. Several are rivals, by their program."""
    typical, step = np.median(values), usual_step(values)
    if typical < 10_000 and step < 20:
        pointed = [partial(_numbered, scale=10, most=4), partial(_numbered, scale=100, most=12)]
        middles = [partial(_middle, count=4), partial(_middle, count=12)]
        forms: list[Form] = [_whole_year, _year_and_fraction, *middles, *pointed]
        sample = [value for value in values[:240].tolist() if 0 < value < 10_000]
        return {"": max(forms, key=lambda read: sum(read(value) is not None for value in sample))}
    if typical > 10_000_000:
        return {
            "": lambda value: Stamp("day", int(value) // 10_000, *divmod(int(value) % 10_000, 100))
        }
    if 600_000 < typical < 800_000:
        return {"": partial(_counted_day, _MATLAB_DAY_ZERO)}
    if are_month_day_year(values):
        return {"": lambda v: Stamp("day", int(v) % 100, *divmod(int(v) // 100, 100))}
    if typical > 100_000:
        return {"": lambda value: _numbered(value / 100, 100, 12)}
    if step == 1 and np.isin(values % 10, (1, 2, 3, 4)).mean() > 0.9:
        return {"": lambda value: _numbered(value / 10, 10, 4)}
    counts: dict[str, Form] = {
        program: partial(_counted_day, datetime.date(*day).toordinal())
        for program, day in _DAY_ZERO.items()
    }
    # Stata's first days of the 1990s are a spreadsheet's last days of the 1930s.
    firsts = all((day := counts["a spreadsheet"](value)) and day.day == 1 for value in values)
    return {"": counts["a spreadsheet"]} if firsts or values.max() >= _SPREADSHEET_1970 else counts


def are_month_day_year(values: np.ndarray) -> bool:
    """11469 is 14 January 1969 if the numbers are in order only when they are read so."""
    month, day, year = values // 10_000, values // 100 % 100, np.unwrap(values % 100, period=100)
    valid = ((month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)).all()
    ordered = (np.diff(year * 10_000 + values // 100) >= 0).all()
    return bool(valid and ordered and (np.diff(values) < 0).any())


def _whole_year(value: float) -> Stamp | None:
    return Stamp("year", int(value)) if value.is_integer() and 1000 <= value < 10_000 else None


def _year_and_fraction(value: float) -> Stamp | None:
    """1959.25 is April 1959, and so the second quarter."""
    months = round(value * 12)
    if not 1000 <= value < 10_000 or abs(value * 12 - months) > 0.085:
        return None
    return Stamp("month", months // 12, months % 12 + 1)


def _middle(value: float, count: int) -> Stamp | None:
    """1959.125 is the middle of the first quarter, and 1959.0417 that of January."""
    year, part = divmod(value * count - 0.5 + 0.005, count)
    valid = 1000 <= year < 10_000 and part % 1 < 0.01
    return Stamp("quarter" if count == 4 else "month", int(year), int(part) + 1) if valid else None


def _numbered(value: float, scale: int, most: int) -> Stamp | None:
    """1959.1 to 1959.4 with a scale of 10, or 1959.01 to 1959.12 with a scale of 100."""
    year, part = divmod(round(value * scale), scale)
    exact = abs(value * scale - round(value * scale)) < 0.02
    valid = exact and 1000 <= year < 3000 and 1 <= part <= most
    return Stamp("numbered", year, part) if valid else None


def _counted_day(zero: int, value: float) -> Stamp | None:
    if not 570_000 < zero + value < 800_000:
        return None
    day = datetime.date.fromordinal(zero + int(value // 1))
    return Stamp("day", day.year, day.month, day.day)
