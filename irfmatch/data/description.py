"""What was understood of a file, before any choice of frequency or sample."""

import numpy as np
import pandas as pd

from irfmatch.data.dates.calendar import FREQUENCY_NAMES, period_label
from irfmatch.data.series.table import Table


def describe(table: Table) -> tuple[pd.DataFrame, list[str]]:
    """A row for each series and each of its frequencies, and the first bad cell of each."""
    rows, faults = [], []
    for column in table.series:
        for calendar in column.filled_calendars:
            series = table.read(column, calendar)
            observed = calendar.ordinals[~np.isnan(series.values)]
            ends = [observed.min(), observed.max()] if observed.size else []
            span = [period_label(calendar.frequency, end) for end in ends] or ["", ""]
            rows.append([column.name, FREQUENCY_NAMES[calendar.frequency], *span, observed.size])
            faults += [cause.message for cause in [series.fault()] if cause]
    return pd.DataFrame(rows, columns=["series", "frequency", "first", "last", "values"]), faults
