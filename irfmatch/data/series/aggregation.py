"""One series on a timeline of its own frequency, or of a lower one."""

from collections.abc import Callable

import numpy as np

from irfmatch.data.dates.calendar import (
    FREQUENCY_NAMES,
    LONGEST_BREAK,
    PER_YEAR,
    Calendar,
    by_spacing,
    converted,
    first_days,
    period_label,
)
from irfmatch.data.options import spelled
from irfmatch.data.series.timeline import Timeline
from irfmatch.data.series.traced import Cause, Traced

METHODS: dict[str, Callable[[np.ndarray], float]] = {
    "mean": np.mean,
    "last": lambda values: values[-1],
    "sum": np.sum,
}


def as_observed(calendar: Calendar, series: Traced) -> Calendar | None:
    """The calendar of the cells that have values, if it has another frequency.

    Examples are a quarterly series in a monthly table, and surprises in a daily one. `at` counts
    within the series.
    """
    at = np.flatnonzero([cause is None or cause.kind != "gap" for cause in series.causes])
    if not 2 < len(at) < len(series.values) / 2 + 1 or calendar.frequency not in ("D", "M", "Q"):
        return None
    unit, ordinals = calendar.frequency, calendar.ordinals[at]
    if unit == "Q":
        unit, ordinals = "M", 3 * ordinals
    own = by_spacing(unit, ordinals, at)
    if not own or own.frequency == calendar.frequency:
        return None
    if own.frequency == "E":
        return own if unit == "D" else None
    evenly = unit == "D" or len(set(ordinals % (12 // PER_YEAR[own.frequency]))) == 1
    return own if evenly and len(set(own.ordinals)) == len(at) else None


def laid_out(file: str, calendar: Calendar, series: Traced, timeline: Timeline) -> Traced:
    positions = calendar.ordinals - timeline.first
    first, last = positions.min(), positions.max()
    span = Cause(f"{file} runs from {timeline.label(first)} to {timeline.label(last)} only.")
    result = Traced.absent(timeline.length, span).put(positions, series)
    for position in np.setdiff1d(np.arange(first, last), positions).tolist():
        result.causes[position] = Cause(f"{file} has no row for {timeline.label(position)}.")
    if (own := as_observed(calendar, series)) and own.frequency in PER_YEAR:
        name = FREQUENCY_NAMES[own.frequency]
        advice = f" Its values are {name}: set {spelled('frequency', name)}."
        for position in np.delete(positions, own.at).tolist():
            result.causes[position] = Cause(result.causes[position].message + advice)
    return result


def aggregated(
    file: str, calendar: Calendar, series: Traced, timeline: Timeline, method: str
) -> Traced:
    if calendar.frequency in PER_YEAR:
        size = PER_YEAR[calendar.frequency] // PER_YEAR[timeline.frequency]
        fine = Timeline(calendar.frequency, timeline.first * size, timeline.length * size)
        series = laid_out(file, calendar, series, fine)
        skipped = size - 1 if method == "last" else 0
        groups = [series.take(slice(i + skipped, i + size)) for i in range(0, fine.length, size)]
    else:
        order = np.argsort(calendar.ordinals, kind="stable")
        days, series = calendar.ordinals[order], series.take(order)
        starts = first_days(timeline.first + np.arange(timeline.length + 1), timeline.frequency)
        cuts = np.searchsorted(days, starts)
        within = [slice(*cuts[i : i + 2]) for i in range(timeline.length)]
        if calendar.frequency == "E":
            groups = _events(file, days, series, within, timeline, method)
        else:
            groups = [
                _days(file, days[rows], series.take(rows), starts[i : i + 2], method)
                for i, rows in enumerate(within)
            ]
    result = Traced.complete(np.array([METHODS[method](group.values) for group in groups]))
    for position in np.flatnonzero(np.isnan(result.values)):
        result.causes[position] = groups[position].worst_cause()
    return result


def _days(file: str, days: np.ndarray, group: Traced, ends: np.ndarray, method: str) -> Traced:
    """The observed days of a period. Holidays are passed over; a longer break is a gap."""
    observed = ~np.isnan(group.values)
    edges = np.r_[ends[0] - 1, days[observed], ends[1]]
    edges = edges[-2:] if method == "last" else edges
    breaks, cause = np.diff(edges), group.fault()
    if cause is None and breaks.max() > LONGEST_BREAK:
        after = period_label("D", edges[breaks.argmax()])
        cause = Cause(f"{file} has no value for over a week after {after}.")
    return Traced.absent(1, cause) if cause else group.take(observed)


def _events(
    file: str,
    days: np.ndarray,
    series: Traced,
    within: list[slice],
    timeline: Timeline,
    method: str,
) -> list[Traced]:
    """Aggregate the events of each period.

    Between the first value and the last, a period without events has a sum of zero.
    """
    known = converted(days[~np.isnan(series.values)], "E", timeline.frequency) - timeline.first
    groups = []
    for position, rows in enumerate(within):
        group = series.take(rows)
        observed = ~np.isnan(group.values)
        if group.values.size:
            groups.append(group.take(observed) if observed.any() and not group.fault() else group)
        elif method == "sum" and known.size and known[0] < position < known[-1]:
            groups.append(Traced.complete(np.zeros(1)))
        else:
            cause = Cause(f"{file} has no event in {timeline.label(position)}.")
            groups.append(Traced.absent(1, cause))
    return groups
