"""From merged tables to the frame that a user asked for, over the sample, checked."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from irfcore.errors import suggestion
from irfmatch.data.cells.grid import MAX_COLUMNS, check_size
from irfmatch.data.options import listed
from irfmatch.data.series.formulas import SeriesBook, columns_behind
from irfmatch.data.series.merging import Aggregate, Merged
from irfmatch.data.series.table import Table
from irfmatch.data.series.timeline import Sample, Timeline
from irfmatch.data.series.traced import Traced
from irfmatch.errors import DataError


def assemble(
    tables: Sequence[Table],
    *,
    frequency: str | None,
    aggregate: Aggregate,
    series: Mapping[str, str],
    sample: Sample | None,
    columns: Sequence[str] | None,
    ragged: Collection[str] | None,
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The frame and its warnings. With neither `columns` nor `ragged`, it has gaps and all."""
    asked = list(series) if columns is None else _checked_names(columns)
    merged = Merged(tables, frequency, aggregate, columns_behind(asked, series))
    names = _checked_names(asked or merged.series_names())
    ragged = None if columns is None and ragged is None else listed(ragged or ())
    return _frame(merged, series, sample, names, ragged), merged.all_notices()


def _frame(
    merged: Merged,
    formulas: Mapping[str, str],
    sample: Sample | None,
    names: list[str],
    ragged: Collection[str] | None,
) -> pd.DataFrame:
    browsing = ragged is None
    ragged = names if ragged is None else ragged
    for name in ragged:
        if name not in names:
            raise DataError(
                f"The instrument or ragged series '{name}' is not in use. {suggestion(name, names)}"
            )
    timeline = merged.timeline
    if len(names) > MAX_COLUMNS:
        raise DataError(
            f"There are {len(names):,} series, and the limit is {MAX_COLUMNS:,}. Name those "
            "you need with the option columns, or filter them with select."
        )
    check_size("The merged table", timeline.length, len(names))
    first, last = timeline.bounds(sample)

    def computed(window: slice) -> dict[str, Traced]:
        book = SeriesBook(merged, formulas, window)
        return {name: book.series(name) for name in names}

    widest = slice(first or 0, timeline.length if last is None else last + 1)
    window, series = widest, computed(widest)
    if not browsing:
        start, stop = _common_span(series, ragged, widest, timeline)
        window = slice(start if first is None else first, stop if last is None else last + 1)
    for name, each in series.items():
        # A bad cell must not pass for a ragged end, so the period next to each end counts too.
        near = slice(max(window.start - 1, widest.start), min(window.stop + 1, widest.stop))
        merged.notices += _check_faults(name, each.take(near), lenient=browsing)
    if formulas and window != widest:
        series = computed(window)  # Means and trends are fitted to the final sample.
    for name in names:
        if name not in ragged:
            _check_gaps(name, series[name], window, timeline)
    values = np.column_stack([series[name].values[window] for name in names])
    return pd.DataFrame(values, index=timeline.index(window), columns=names)


def _checked_names(columns: Sequence[str]) -> list[str]:
    names = [str(name) for name in listed(columns)]
    if not names:
        raise DataError("There are no series to read. Name at least one column of numbers.")
    if len(set(names)) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise DataError(f"The series '{repeated}' is asked for twice. List it once.")
    return names


def _common_span(
    series: Mapping[str, Traced], ragged: Collection[str], window: slice, timeline: Timeline
) -> tuple[int, int]:
    """Where the series that must be complete overlap; if none must, where any has a value."""
    starts, stops = {}, {}
    for name, each in series.items():
        inside = each.take(window)
        observed = window.start + np.flatnonzero(~np.isnan(inside.values))
        if not observed.size:
            cause = inside.worst_cause()
            raise DataError(
                f"'{name}' has no values from {timeline.label(window.start)} to "
                f"{timeline.label(window.stop - 1)}. {cause and cause.message}"
            )
        starts[name], stops[name] = int(observed[0]), int(observed[-1]) + 1
    complete = [name for name in series if name not in ragged]
    if not complete:
        return min(starts.values()), max(stops.values())
    late, early = max(complete, key=starts.__getitem__), min(complete, key=stops.__getitem__)
    if starts[late] >= stops[early]:
        raise DataError(
            f"'{early}' ends in {timeline.label(stops[early] - 1)}, before '{late}' begins in "
            f"{timeline.label(starts[late])}. Choose series that overlap."
        )
    return starts[late], stops[early]


def _check_faults(name: str, series: Traced, *, lenient: bool) -> list[str]:
    causes = [cause for cause in series.causes[np.isnan(series.values)] if cause.kind != "gap"]
    for cause in causes:
        if cause.kind == "fault" or not lenient:
            raise DataError(cause.message)
    left_out = f"Until then, {len(causes)} value(s) of '{name}' are left out."
    return [f"{cause.message} {left_out}" for cause in causes[:1]]


def _check_gaps(name: str, series: Traced, window: slice, timeline: Timeline) -> None:
    gaps = window.start + np.flatnonzero(np.isnan(series.values[window]))
    if gaps.size:
        more = f" and {gaps.size - 1} later period(s)" if gaps.size > 1 else ""
        raise DataError(
            f"'{name}' has no value for {timeline.label(gaps[0])}{more}, inside the sample "
            f"{timeline.label(window.start)}:{timeline.label(window.stop - 1)}. "
            f"{series.causes[gaps[0]].message} Supply the data, or choose a sample without the gap."
        )
