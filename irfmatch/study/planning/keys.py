"""A study's settings, read in a way that shows which keys a plan has left over."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any, TypeVar

from irfmatch.study.document import Document

Key = tuple[str, ...]
Plan = TypeVar("Plan")


class Keys:
    """Reading `settings` directly, to choose among plans, uses no key."""

    def __init__(self, document: Document) -> None:
        self.study, self.settings = document, document.settings
        self._used: set[Key] = set()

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
