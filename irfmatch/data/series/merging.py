"""The series of several tables, found by name and brought to one frequency."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from irfcore.errors import suggestion
from irfmatch.data.dates.calendar import FREQUENCY_NAMES, PER_YEAR, Calendar, converted, fineness
from irfmatch.data.layouts.column import Column
from irfmatch.data.options import Frequency, check, choices, spelled
from irfmatch.data.series.aggregation import METHODS, aggregated, as_observed, laid_out
from irfmatch.data.series.table import Table
from irfmatch.data.series.timeline import Timeline
from irfmatch.data.series.traced import Traced
from irfmatch.errors import DataError

Aggregate = str | Mapping[str, str] | None


class Merged:
    """The `wanted` names, or by default all series, decide the frequency within each table."""

    def __init__(
        self,
        tables: Sequence[Table],
        frequency: str | None,
        aggregate: Aggregate,
        wanted: Collection[str] = (),
    ) -> None:
        self.tables, self.notices = tables, list[str]()
        self._aggregate = aggregate if isinstance(aggregate, Mapping) else {"default": aggregate}
        for method in filter(None, self._aggregate.values()):
            check.choice("way to aggregate", method, METHODS)
        self._applied: set[str] = set()
        self._keys = {self.find(n)[1]: n for n in self._aggregate if n != "default" and self.has(n)}
        asked = {self.find(name)[1] for name in wanted if self.has(name)}
        used = {t: [c for c in t.columns if c in asked] or t.series or t.columns for t in tables}
        for column in (column for columns in used.values() for column in columns):
            own = column.calendars[0]
            # Meetings that happen to fall once a quarter can still be summed to months.
            if frequency == "monthly" != FREQUENCY_NAMES[own.frequency] and own.days is not None:
                column.calendars = [Calendar("E", own.days, own.at)]
        self._frequency = target = _common_frequency(used, frequency)
        calendars = {
            id(c): c for each in used.values() for one in each if (c := self._calendar(one))
        }
        periods = np.concatenate(
            [converted(c.ordinals, c.frequency, target) for c in calendars.values()]
        )
        self.timeline = Timeline(target, int(periods.min()), int(np.ptp(periods)) + 1)

    def series_names(self) -> list[str]:
        """All series of the frequency or a higher one, with notices about the rest."""
        for table in self.tables:
            self.notices += table.left_out()
            if rest := [column.name for column in table.series if not self._calendar(column)]:
                self.notices.append(
                    f"{len(rest)} series of {table.name}, such as '{rest[0]}', are less frequent "
                    f"than {FREQUENCY_NAMES[self._frequency]}, so they are left out."
                )
        names = (c.name for table in self.tables for c in table.series if self._calendar(c))
        return list(dict.fromkeys(names))

    def all_notices(self) -> tuple[str, ...]:
        """What there is to say once the series are read, with the options that had no effect."""
        idle = [
            f"{spelled('aggregate', method if name == 'default' else {name: method})} has no "
            "effect: no series in use is aggregated by it."
            for name, method in self._aggregate.items()
            if method and name not in self._applied
        ]
        return tuple(dict.fromkeys([*reading_notices(self.tables), *idle, *self.notices]))

    def has(self, name: str) -> bool:
        return any(table.matches(name) for table in self.tables)

    def find(self, name: str, others: Sequence[str] = ()) -> tuple[Table, Column]:
        """The one column that goes by a name. `others` are further names to suggest."""
        found = [(rank, table, one) for table in self.tables for rank, one in table.matches(name)]
        if not found:
            files = " or ".join(table.name for table in self.tables)
            hint = suggestion(name, [*(c.name for t in self.tables for c in t.series), *others])
            raise DataError(f"There is no series '{name}' in {files}. {hint}")
        nearest = min(rank for rank, _, _ in found)
        (table, column), *rivals = [(table, one) for rank, table, one in found if rank == nearest]
        if not rivals:
            return table, column
        other_table, other = rivals[0]
        if other.name != column.name:
            remedy = f"Use a full name, such as '{column.name}' or '{other.name}'."
        elif other_table is table and other.aliases[-1:] == [other.where.replace(" ", "_")]:
            remedy = f"Rename one, as with {spelled('rename', {other.aliases[-1]: f'{name}_2'})}."
        else:
            remedy = "Rename one in its file. In a study, rename under [[data.sources]] also works."
        raise DataError(
            f"'{name}' could be {column.where} of {table.name} and {other.where} of "
            f"{other_table.name}. {remedy}"
        )

    def read(self, table: Table, column: Column) -> Traced:
        timeline, subject = self.timeline, f"'{column.name}' in {table.name}"
        if (calendar := self._calendar(column)) is None:
            raise _too_coarse(subject, column.filled_calendars[0].frequency, self._frequency)
        series = table.read(column, calendar)
        method = self._aggregate.get(key := self._keys.get(column, "default"))
        own = as_observed(calendar, series) if calendar.frequency != self._frequency else None
        if own and (method == "sum" or (own.frequency != "E" and own.days is None)):
            fits = fineness(own.frequency) >= fineness(self._frequency)
            calendar, series = (own, series.take(own.at)) if fits else (calendar, series)
        if calendar.days is not None and np.ptp(calendar.ordinals) >= len(calendar.ordinals):
            if method == "sum":
                calendar = Calendar("E", calendar.days, calendar.at)
            else:
                self.notices.append(
                    f"{table.name} has irregular dates, and periods without a date are missing. "
                    f"If its rows are surprises, set {spelled('aggregate', 'sum')}, which gives "
                    "zero in those periods."
                )
        if calendar.frequency == self._frequency:
            self._applied |= {key} if calendar.days is not None else set()
            return laid_out(table.name, calendar, series, timeline)
        if method is None:
            unknown = [name for name in self._aggregate if name != "default" and not self.has(name)]
            raise DataError(
                f"{subject} is {FREQUENCY_NAMES[calendar.frequency]}, and must be converted to "
                f"{FREQUENCY_NAMES[self._frequency]}. {_how_to_aggregate(calendar, column.name)}"
                + "".join(f" There is no series '{name}' to aggregate." for name in unknown)
            )
        self._applied.add(key)
        if calendar.frequency == "E":
            self.notices += _doubts_about_events(subject, calendar, series)
        return aggregated(table.name, calendar, series, timeline, method)

    def _calendar(self, column: Column) -> Calendar | None:
        """Of a series' frequencies, the nearest that is no lower than the timeline's."""
        fine = [
            c for c in column.filled_calendars if fineness(c.frequency) >= fineness(self._frequency)
        ]
        return min(fine, key=lambda calendar: fineness(calendar.frequency), default=None)


def reading_notices(tables: Sequence[Table]) -> list[str]:
    """An option that several files share is idle only if it is so for all."""
    notices = []
    for options in {id(table.options): table.options for table in tables}.values():
        files = " and ".join(table.name for table in tables if table.options is options)
        notices += [*options.notices, *options.idle(files)]
    return notices


def _common_frequency(used: Mapping[Table, list[Column]], stated: str | None) -> str:
    offered = {
        table: [
            sorted((c.frequency for c in one.filled_calendars), key=fineness) for one in columns
        ]
        for table, columns in used.items()
    }
    if undated := [table for table in used if offered[table][0] == [""]]:
        if len(used) > 1 or stated:
            raise DataError(
                f"{undated[0].name} has no dates, so it cannot be merged or aggregated. "
                "Give its first period, like 1959Q1, with the option start."
            )
        return ""
    if stated is not None:
        check.choice("frequency", stated, choices(Frequency))
        target = next(unit for unit in PER_YEAR if FREQUENCY_NAMES[unit] == stated)
        for table in used:
            finest = max((own[-1] for own in offered[table]), key=fineness)
            if fineness(finest) < fineness(target):
                raise _too_coarse(table.name, finest, target)
        return target
    lowest = {t: min((own[-1] for own in offered[t]), key=fineness) for t in used}
    mixed = [table for table in used if any(own[1:] for own in offered[table])]
    if mixed and not any(lowest[table] in PER_YEAR for table in used if table not in mixed):
        units = [u for u in "QMY" if any(u in own for own in offered[mixed[0]])]
        offers = " or ".join(spelled("frequency", FREQUENCY_NAMES[unit]) for unit in units)
        raise DataError(f"{mixed[0].name} has series at several frequencies. Set {offers}.")
    table = min(used, key=lambda table: fineness(lowest[table]))
    if lowest[table] not in PER_YEAR:
        raise DataError(
            f"{table.name} is {FREQUENCY_NAMES[lowest[table]]}. Choose a frequency, such as "
            f"{spelled('frequency', 'monthly')}. {_how_to_aggregate(used[table][0].calendars[0])}"
        )
    return lowest[table]


def _how_to_aggregate(calendar: Calendar, name: str | None = None) -> str:
    if calendar.frequency != "E":
        return f"Say how to aggregate: {spelled('aggregate', 'mean')}, or last, or sum."
    advice = spelled("aggregate", {name: "sum"} if name else "sum")
    return (
        f"If these are surprises, {advice} adds them up, and gives zero in periods that have none."
    )


def _too_coarse(subject: str, own: str, target: str) -> DataError:
    return DataError(
        f"{subject} is {FREQUENCY_NAMES[own]}, and cannot be made {FREQUENCY_NAMES[target]}: "
        f"series are never interpolated. Set {spelled('frequency', FREQUENCY_NAMES[own])}."
    )


def _doubts_about_events(subject: str, calendar: Calendar, series: Traced) -> list[str]:
    observed, days, doubts = ~np.isnan(series.values), calendar.ordinals, []
    first, last = days[observed].min(initial=10**9), days[observed].max(initial=-(10**9))
    if blank := int((~observed & (days > first) & (days < last)).sum()):
        doubts.append(
            f"{subject} has no value for {blank} event(s). The value of a period comes from its "
            "other events, and is missing if there are none."
        )
    pairs = [pair for pair in zip(days, series.values.tolist(), strict=True) if pair[1] % 1 > 0]
    if repeated := len(pairs) - len(set(pairs)):
        doubts.append(f"{subject} has {repeated} value(s) twice on one day. Both are counted.")
    return doubts
