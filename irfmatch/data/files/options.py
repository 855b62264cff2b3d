"""What a user can say about a file when its content does not settle it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from irfcore.errors import suggestion
from irfmatch.errors import DataError


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read one file. `irfmatch.read_data` describes each option."""

    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    dates: str | Sequence[str] | None = None
    date_order: str | None = None
    start: str | int | None = None
    missing: Sequence[str | float] = ()
    genuine: Sequence[str | float] = ()
    rename: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise DataError(f"decimal must be '.' or ',', not {self.decimal!r}.")
        if self.date_order not in (None, "dmy", "mdy"):
            raise DataError(f"date_order must be 'dmy' or 'mdy', not {self.date_order!r}.")
        row = self.header_row
        if row is not None and not (isinstance(row, int) and row >= 0):
            raise DataError(f"header_row counts from 1, or is 0 for no header, not {row!r}.")
        for name in ("missing", "genuine"):
            marks = getattr(self, name)
            if marks is None or isinstance(marks, str | int | float):
                object.__setattr__(self, name, () if marks is None else (marks,))

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> "ReadOptions":
        """The options, with a suggestion for a mistyped name."""
        for name in keywords:
            if name not in OPTION_NAMES:
                raise DataError(f"There is no option '{name}'. {suggestion(name, OPTION_NAMES)}")
        return cls(**keywords)


OPTION_NAMES = tuple(option.name for option in fields(ReadOptions))


def spelled(option: str, value: object) -> str:
    """An option as a study file or Python takes it, then as the command line does."""
    text = str(value)
    written = text if isinstance(value, int) or _is_code(option, text) else f'"{text}"'
    if option in ("missing", "genuine"):
        written = f"[{written}]"
    argument = text if text.replace(".", "").lstrip("-").isalnum() else f'"{text}"'
    return f"{option} = {written} (--{option.replace('_', '-')} {argument})"


def _is_code(option: str, text: str) -> bool:
    return option in ("missing", "genuine") and text.lstrip("-").replace(".", "", 1).isdigit()
