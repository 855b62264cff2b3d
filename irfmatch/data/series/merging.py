"""Several tables on one timeline, with finer series aggregated to it."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from irfcore.errors import suggestion
from irfmatch.data.dates.calendar import FREQUENCY_NAMES, PER_YEAR, months_of, period_label as label
from irfmatch.data.options import spelled
from irfmatch.data.series.table import Table
from irfmatch.data.series.timeline import Timeline
from irfmatch.data.series.traced import Cause, Traced
from irfmatch.errors import DataError

Aggregate = str | Mapping[str, str] | None

METHODS: dict[str, Callable[[np.ndarray], float]] = {
    "mean": np.mean,
    "last": lambda values: values[-1],
    "sum": np.sum,
}
FREQUENCIES = {"annual": "Y", "quarterly": "Q", "monthly": "M"}
_LONGEST_BREAK = 8  # days between weekly observations, or around a holiday


class Merged:
    """The columns of some tables, found by name and laid on a common timeline."""

    def __init__(
        self, tables: Sequence[Table], frequency: str | None, aggregate: Aggregate
    ) -> None:
        self.tables = tables
        target = _common_frequency(tables, frequency)
        periods = np.concatenate([_converted(t.ordinals, t.frequency, target) for t in tables])
        self.timeline = Timeline(target, int(periods.min()), int(np.ptp(periods)) + 1)
        by_name = aggregate if isinstance(aggregate, Mapping) else {"default": aggregate}
        for method in by_name.values():
            if method is not None and method not in METHODS:
                raise DataError(
                    f"Cannot aggregate by '{method}'. {suggestion(str(method), METHODS)}"
                )
        self._methods = {self.find(n): n for n in by_name if n != "default" and self.has(n)}
        self._aggregate, self._applied = by_name, set[str]()
        self.notices: list[str] = []

    def all_notices(self) -> tuple[str, ...]:
        """What there is to say once the series are read, with the options that had no effect."""
        notices = []
        for options in {id(table.options): table.options for table in self.tables}.values():
            files = " and ".join(table.name for table in self.tables if table.options is options)
            notices += [*options.notices, *options.idle(files)]
        for name, method in self._aggregate.items():
            if method and name not in self._applied:
                told = spelled("aggregate", method if name == "default" else {name: method})
                notices.append(f"{told} has no effect: no series in use is aggregated by it.")
        return tuple(dict.fromkeys([*notices, *self.notices]))

    def series_names(self) -> tuple[list[str], list[str]]:
        """The columns of numbers in all tables, and notices about the columns left out."""
        listed = [table.series_names() for table in self.tables]
        names = dict.fromkeys(name for names, _ in listed for name in names)
        return list(names), [notice for _, notices in listed for notice in notices]

    def has(self, name: str) -> bool:
        return any(table.matches(name) for table in self.tables)

    def find(self, name: str, others: Sequence[str] = ()) -> tuple[Table, int]:
        """The one column that goes by a name. `others` are further names to suggest."""
        found = [
            (rank, table, column) for table in self.tables for rank, column in table.matches(name)
        ]
        if not found:
            files = " or ".join(table.name for table in self.tables)
            hint = suggestion(name, [*self.series_names()[0], *others])
            raise DataError(f"There is no series '{name}' in {files}. {hint}")
        nearest = min(rank for rank, _, _ in found)
        best = [(table, column) for rank, table, column in found if rank == nearest]
        if len(best) > 1:
            places = " and ".join(f"column {c + 1} of {table.name}" for table, c in best[:2])
            raise DataError(
                f"'{name}' could be {places}. Rename one in its file, or for that source with "
                f'rename = {{ "{name}" = "other_name" }}.'
            )
        return best[0]

    def read(self, table: Table, column: int) -> Traced:
        timeline = self.timeline
        series = table.read(column)
        if table.frequency == timeline.frequency:
            return _laid_out(table, series, timeline)
        self._applied.add(key := self._methods.get((table, column), "default"))
        if (method := self._aggregate.get(key)) is None:
            unknown = [name for name in self._aggregate if name != "default" and not self.has(name)]
            own, common = (FREQUENCY_NAMES[str(each.frequency)] for each in (table, timeline))
            raise DataError(
                f"'{table.names[column]}' in {table.name} is {own}, and the data are to be "
                f"{common}. Say how to aggregate: {spelled('aggregate', 'mean')}, or last, or sum."
                + "".join(f" There is no series '{name}' to aggregate." for name in unknown)
            )
        return _aggregated(table, series, timeline, method)


def _common_frequency(tables: Sequence[Table], stated: str | None) -> str | None:
    undated = [table for table in tables if table.frequency is None]
    if undated and (len(tables) > 1 or stated):
        raise DataError(
            f"{undated[0].name} has no dates, so it cannot be merged or aggregated. "
            f"Give its first period, such as {spelled('start', '1959Q1')}."
        )
    if undated:
        return None
    coarsest = min(tables, key=lambda table: PER_YEAR.get(str(table.frequency), 365))
    if stated is None and coarsest.frequency == "D":
        raise DataError(
            f"{coarsest.name} is daily or weekly. Aggregate it, as with "
            f"{spelled('frequency', 'monthly')} and {spelled('aggregate', 'mean')}, or take "
            f"the rows in their order with {spelled('dates', 'none')}."
        )
    if stated is None:
        return coarsest.frequency
    if stated not in FREQUENCIES:
        raise DataError(f"There is no frequency '{stated}'. {suggestion(stated, FREQUENCIES)}")
    if PER_YEAR[FREQUENCIES[stated]] > PER_YEAR.get(str(coarsest.frequency), 365):
        raise DataError(
            f"{coarsest.name} is {FREQUENCY_NAMES[str(coarsest.frequency)]}, and cannot be made "
            f"{stated}: series are never interpolated. Choose a lower frequency."
        )
    return FREQUENCIES[stated]


def _converted(ordinals: np.ndarray, source: str | None, target: str | None) -> np.ndarray:
    if source is None or target is None:
        return ordinals
    if source == "D":
        ordinals, source = months_of(ordinals), "M"
    return ordinals // (PER_YEAR[source] // PER_YEAR[target])


def _laid_out(table: Table, series: Traced, timeline: Timeline) -> Traced:
    """A column on a timeline of its own frequency."""
    positions = table.ordinals - timeline.first
    first, last = positions.min(), positions.max()
    span = Cause(f"{table.name} runs from {timeline.label(first)} to {timeline.label(last)} only.")
    result = Traced.absent(timeline.length, span).put(positions, series)
    for position in np.setdiff1d(np.arange(first, last), positions).tolist():
        result.causes[position] = Cause(f"{table.name} has no row for {timeline.label(position)}.")
    return result


def _aggregated(table: Table, series: Traced, timeline: Timeline, method: str) -> Traced:
    if table.frequency == "D":
        groups = _days_by_period(table, series, timeline, method)
    else:
        size = PER_YEAR[str(table.frequency)] // PER_YEAR[str(timeline.frequency)]
        fine = Timeline(table.frequency, timeline.first * size, timeline.length * size)
        series = _laid_out(table, series, fine)
        skipped = size - 1 if method == "last" else 0
        groups = [series.take(slice(i + skipped, i + size)) for i in range(0, fine.length, size)]
    result = Traced.complete(np.array([METHODS[method](group.values) for group in groups]))
    for position in np.flatnonzero(np.isnan(result.values)):
        result.causes[position] = groups[position].worst_cause()
    return result


def _days_by_period(table: Table, series: Traced, timeline: Timeline, method: str) -> list[Traced]:
    """The observed days of each period. Holidays are passed over; a longer break is a gap."""
    order = np.argsort(table.ordinals)
    days, series = table.ordinals[order], series.take(order)
    months = (timeline.first + np.arange(timeline.length + 1)) * (
        12 // PER_YEAR[str(timeline.frequency)]
    )
    starts = months.astype("datetime64[M]").astype("datetime64[D]").astype(int)
    cuts = np.searchsorted(days, starts)
    groups = []
    for position in range(timeline.length):
        rows = slice(cuts[position], cuts[position + 1])
        group = series.take(rows)
        observed = ~np.isnan(group.values)
        edges = np.r_[starts[position] - 1, days[rows][observed], starts[position + 1]]
        edges = edges[-2:] if method == "last" else edges
        breaks, cause = np.diff(edges), group.fault()
        if cause is None and breaks.max() > _LONGEST_BREAK:
            after = label("D", edges[breaks.argmax()])
            cause = Cause(f"{table.name} has no value for over a week after {after}.")
        groups.append(Traced.absent(1, cause) if cause else group.take(observed))
    return groups
