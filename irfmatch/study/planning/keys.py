"""A study's settings, read in a way that shows which keys a plan has left over."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from typing import Any, TypeVar

from irfmatch.study.document import Document
from irfmatch.study.plans.targets import DataPlan

Key = tuple[str, ...]
Plan = TypeVar("Plan")


class Keys:
    """Reading `settings` directly, to choose among plans, uses no key."""

    def __init__(self, document: Document) -> None:
        self.study, self.settings = document, document.settings
        self._used: set[Key] = set()
        self.notes: list[str] = []  # warnings about keys that were taken, but not as they stand
        self.data: DataPlan | None = None  # the data that the plan reads, if any

    def take(self, *key: str) -> Any:
        """The value of a key, such as ("var", "lags"), which counts as used with all it holds."""
        self._used.add(key)
        value: Any = self.study.section(key[0]) if key[1:] else self.settings
        for name in key[1:] or key:
            value = value[name] if isinstance(value, dict) else getattr(value, name)
        return value

    def fill(self, kind: type[Plan], table: str, **given: Any) -> Plan:
        """A dataclass whose fields, other than those `given`, are the table's keys."""
        names = [one.name for one in fields(kind) if one.name not in given]  # type: ignore[arg-type]
        return kind(**{name: self.take(table, name) for name in names}, **given)

    def absorb(self, part: "Keys", name: str) -> None:
        """Take the table of one target, and whatever the plan of that target has taken."""
        self._used |= part._used | {("targets", name)}
        changes = self.settings.targets[name]
        notes = [*part.notes, *(part.data.warnings() if part.data else ())]
        self.notes += [f"{name}: {text}" for text in notes if text not in self.notes]
        self.notes += [
            f"The target {name} does not use targets.{name}.{'.'.join(key)}."
            for key in part.left_over()
            if _has(changes, key)
        ]
        self.notes += [
            f"{flag} does not apply to the target {name}, which sets {key} itself."
            for key, flag in self.study.flags.items()
            if _has(changes, key.split("."))
        ]

    def taken(self, *key: str) -> bool:
        return any(key[:length] in self._used for length in range(1, len(key) + 1))

    def is_users(self, *key: str) -> bool:
        """Whether the user gave the key: by a flag, a change, or a file that is not built in."""
        changes = self.study.changes
        return _has(self.study.tables, key) and (changes is None or _has(changes, key))

    def series_left_out(self) -> set[str]:
        """Those of [data.series] that the study's VAR does not have, as in a smaller variant."""
        settings = self.settings
        if settings.target.file or not (settings.data and settings.var and settings.var.variables):
            return set()
        return settings.data.series.keys() - {*settings.var.variables, *settings.report}

    def left_over(self) -> list[Key]:
        """The keys that are set and were not taken. A table that is wholly so counts as one."""
        return list(self._left_in(self.study.tables, ()))

    def _left_in(self, table: Mapping[str, Any], place: Key) -> Iterator[Key]:
        for name, value in table.items():
            key = (*place, name)
            if key in self._used or value is None or (isinstance(value, Mapping) and not value):
                continue
            if isinstance(value, Mapping) and any(used[: len(key)] == key for used in self._used):
                yield from self._left_in(value, key)
            else:
                yield key


def _has(value: Any, key: Iterable[str]) -> bool:
    for name in key:
        value = value.get(name) if isinstance(value, Mapping) else None
    return value is not None
