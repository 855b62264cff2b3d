"""The periods that the data cover, and the sample among them."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from irfmatch.data.dates.calendar import FREQUENCY_NAMES, PER_YEAR, parse_period, period_label
from irfmatch.errors import DataError

Sample = str | tuple[object, object]


@dataclass(frozen=True)
class Timeline:
    """`length` consecutive periods from the ordinal `first`. Without dates `frequency` is ""."""

    frequency: str
    first: int
    length: int

    def label(self, position: int) -> str:
        return period_label(self.frequency, self.first + position)

    def index(self, window: slice) -> pd.Index:
        ordinals = range(self.first, self.first + self.length)[window]
        if not self.frequency:
            return pd.RangeIndex(ordinals)
        return pd.PeriodIndex.from_ordinals(np.array(ordinals), freq=self.frequency, name="date")

    def locate(self, text: str) -> tuple[int, int] | None:
        """The first and last position within a written period: a year has four quarters."""
        if not self.frequency:
            return (int(text) - 1, int(text) - 1) if re.fullmatch(r"\s*\d{1,9}\s*", text) else None
        period = parse_period(text, self.frequency)
        if period is None:
            return None
        own, written = PER_YEAR[self.frequency], PER_YEAR[period[0]]
        first, last = period[1] * own // written, ((period[1] + 1) * own - 1) // written
        return first - self.first, last - self.first

    def bounds(self, sample: Sample | None) -> tuple[int | None, int | None]:
        """The positions of a sample's first and last period; None for an end left open."""
        if sample is None:
            return None, None
        for ends in _splits(sample):
            spans = [self.locate(end) if end else (None, None) for end in ends]
            if spans[0] and spans[1]:
                return self._checked(sample, spans[0][0], spans[1][1])
        if not self.frequency:
            raise DataError(
                f"The data have no dates, so the sample '{sample}' must count rows, like 1:100. "
                "To date them, give their first period, like 1959Q1, with the option start."
            )
        raise DataError(
            f"Cannot read the sample '{sample}'. Write FIRST:LAST, like "
            f"{self.label(0)}:{self.label(self.length - 1)}. Either end may be left out."
        )

    def _checked(
        self, sample: Sample, first: int | None, last: int | None
    ) -> tuple[int | None, int | None]:
        if first is not None and last is not None and first > last:
            raise DataError(f"The sample '{sample}' ends before it begins. Write FIRST:LAST.")
        if any(end is not None and not 0 <= end < self.length for end in (first, last)):
            kind = FREQUENCY_NAMES[self.frequency]
            raise DataError(
                f"The sample '{sample}' reaches beyond the {kind} data, which run from "
                f"{self.label(0)} to {self.label(self.length - 1)}. Shorten it."
            )
        return first, last


def _splits(sample: Sample) -> list[list[str]]:
    """Each way to cut a sample in two. Dates may contain the separator, as in 1959:2:2001:4."""
    if isinstance(sample, tuple | list) and len(sample) == 2:
        return [["" if end is None else str(end) for end in sample]]
    text = str(sample)[:100]
    cuts = re.finditer(r":|\.\.|\bto\b|[-\u2013,]", text)
    return [[text[: cut.start()].strip(), text[cut.end() :].strip()] for cut in cuts]
