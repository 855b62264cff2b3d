"""Frequencies and periods, and the frequency that a run of dates implies."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from irfmatch.data.cells.numbers import to_number
from irfmatch.data.cells.stamps import parse_date

PER_YEAR = {"Y": 1, "Q": 4, "M": 12}
FREQUENCY_NAMES = {"Y": "annual", "Q": "quarterly", "M": "monthly"}
FREQUENCY_NAMES |= {"D": "daily or weekly", "E": "dated by event", "": "undated"}
LONGEST_BREAK = 8  # days between weekly observations, or around a holiday


class Calendar(NamedTuple):
    """The periods, counted from the first of 1970 as pandas does, of the cells `at` some positions.

    Events ("E"), such as meetings, count days. Where they might also be one value for each period,
    those are the `ordinals`, and their `days` are kept. Without dates the frequency is "".
    """

    frequency: str
    ordinals: np.ndarray
    at: np.ndarray
    days: np.ndarray | None = None


def fineness(frequency: str) -> int:
    return PER_YEAR.get(frequency, 365)


def period_label(frequency: str | None, ordinal: int) -> str:
    if not frequency:
        return f"observation {ordinal + 1}"
    return str(pd.Period(ordinal=int(ordinal), freq=frequency.replace("E", "D")))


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


def converted(ordinals: np.ndarray, source: str, target: str) -> np.ndarray:
    """The periods of a frequency that is no higher in which these lie."""
    if source == target:
        return ordinals
    if source not in PER_YEAR:
        ordinals, source = ordinals.astype("datetime64[D]").astype("datetime64[M]").astype(int), "M"
    return ordinals // (PER_YEAR[source] // PER_YEAR[target])


def first_days(ordinals: np.ndarray, frequency: str) -> np.ndarray:
    months = ordinals * (12 // PER_YEAR[frequency])
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(int)


def days_of_month(days: np.ndarray) -> np.ndarray:
    return days - first_days(converted(days, "D", "M"), "M") + 1


def usual_step(values: np.ndarray) -> float:
    """The most common distance between neighbouring distinct values; 0 if there is none."""
    steps, counts = np.unique(np.diff(np.unique(values)), return_counts=True)
    return float(steps[counts.argmax()]) if steps.size else 0.0


def by_spacing(unit: str, ordinals: np.ndarray, at: np.ndarray) -> Calendar | None:
    """The calendar of dates that are written as days or months; None if it has no frequency."""
    if unit not in "DM":
        return Calendar(unit, ordinals, at)
    steps, months = np.diff(np.unique(ordinals)), converted(ordinals, unit, "M")
    if unit == "D" and steps.size and np.median(steps) < 20:
        return Calendar("D" if np.mean(steps > LONGEST_BREAK) < 0.1 else "E", ordinals, at)
    # A file that turns from quarterly to monthly shows up as duplicate quarters.
    frequency = {0: "M", 1: "M", 3: "Q", 12: "Y"}.get(int(usual_step(months)))
    periods = converted(months, "M", frequency or "M")
    day = days_of_month(ordinals) if unit == "D" else np.ones(1)
    if np.mean(np.abs(day - np.median(day)) <= 4) >= 0.9:
        # Meetings that are dated only by their month leave out many months, at no fixed step.
        gaps = np.diff(np.unique(months))
        if frequency in ("Q", "Y") or len(gaps) < 8 or np.mean(gaps > 1) < 0.2 or np.ptp(gaps) == 0:
            return Calendar(frequency, periods, at) if frequency else None
        ordinals = ordinals if unit == "D" else first_days(months, "M")
    if frequency and len(np.unique(periods)) == len(periods):
        return Calendar(frequency, periods, at, ordinals)
    return Calendar("E", ordinals, at)
