"""What a user can say about a file. Keywords, study keys and flags are all made from this."""

# ruff: noqa: RUF009
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, get_args, get_origin

from irfcore.checks import Checks
from irfmatch.errors import DataError

check = Checks(DataError)
Frequency = Literal["monthly", "quarterly", "annual"]
Method = Literal["mean", "last", "sum"]
Marks = tuple[str | float, ...] | str | float


def _option(metavar: str | None, text: str, needs: str = "", default: Any = None) -> Any:
    """`needs` says what a file must be or have for the option to have an effect."""
    about = {"metavar": metavar, "help": text, "needs": needs}
    return field(default_factory=lambda: type(default)(), metadata=about)


@dataclass(kw_only=True)
class ReadOptions:
    """How to read some files, once. It collects which options were `used`, and the `notices`."""

    sheet: str | int | None = _option(
        "NAME", "The worksheet to read, by name or number.", "a workbook"
    )
    encoding: str | None = _option(
        "NAME",
        "The text encoding, such as cp1251.",
        "a text file that does not declare its own encoding",
    )
    separator: str | None = _option(
        "CHAR", "The separator between cells: one character, tab or space.", "a text file"
    )
    decimal: Literal[".", ","] | None = _option(None, "The decimal mark.", "numbers held as text")
    header_row: int | None = _option(
        "N",
        "The row that holds the column names, counted from 1. Use 0 if there is none.",
        "a text file or a workbook",
    )
    dates: str | tuple[str, ...] | None = _option(
        "COLUMN",
        "The column of dates. Give YEAR,QUARTER for two columns, or none if there are no dates.",
        "dates that run down a column",
    )
    date_order: Literal["dmy", "mdy"] | None = _option(
        None,
        "Whether the day or the month comes first in a date such as 01/02/2020.",
        "dates like 01/02/2020",
    )
    start: str | int | None = _option(
        "PERIOD",
        "The first period, such as 1959Q1, if the file has no dates or they are ambiguous.",
    )
    missing: Marks = _option(
        "MARK", "A text or number that stands for a missing value.", "a cell that holds it", ()
    )
    genuine: Marks = _option(
        "NUMBER",
        "A number that looks like a code for a missing value, such as -999, but is a real value.",
        "a cell that holds it",
        (),
    )
    rename: dict[str, str] = _option("OLD=NEW", "Rename a series.", "a series of that name", {})
    select: dict[str, Marks] = _option(
        "COLUMN=A,B",
        "Keep only the rows that have one of these values in this column.",
        "a column of that name",
        {},
    )
    pivot: str | tuple[str, ...] | None = _option(
        "COLUMN,...",
        "The columns that say which series each row of a long table belongs to.",
        "a long table",
    )

    used: set[Any] = field(default_factory=set, init=False, compare=False)
    notices: list[str] = field(default_factory=list, init=False, compare=False)

    def __post_init__(self) -> None:
        for option in OPTIONS:
            name, value, empty = option.name, getattr(self, option.name), option.default_factory()
            if value is None:
                setattr(self, name, empty)
            elif choices(option.type):
                check.choice(name, value, choices(option.type))
            elif empty == () or (empty is None and isinstance(value, list)):
                setattr(self, name, listed(value))
            elif empty == {} and not isinstance(value, Mapping):
                raise DataError(f"{name} must be a table like {{'a': 'b'}}, not {value!r}.")
            elif name in ("encoding", "separator") and not isinstance(value, str):
                raise DataError(f"{name} must be text, not {value!r}.")
        if self.header_row is not None:
            check.count("header_row", self.header_row, 0)

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> "ReadOptions":
        """The options, with a suggestion for a mistyped name."""
        check.among(keywords, OPTION_NAMES, "There is no option")
        return cls(**keywords)

    def use(self, name: str) -> Any:
        """An option's value, asked for at a place where it has its effect."""
        self.used.add(name)
        return getattr(self, name)

    def idle(self, files: str) -> Iterator[str]:
        """A warning for each option that had no effect. Marks and new names count one by one."""
        for option in OPTIONS:
            name, value, needs = option.name, getattr(self, option.name), option.metadata["needs"]
            if needs and name not in self.used and value is not None:
                for one in (
                    value
                    if name in ("missing", "genuine") or isinstance(value, Mapping)
                    else [value]
                ):
                    if (name, one) not in self.used:
                        told = spelled(
                            name, {one: value[one]} if isinstance(value, Mapping) else one
                        )
                        yield f"{told} has no effect on {files}: it needs {needs}."


OPTIONS: tuple[Any, ...] = tuple(option for option in fields(ReadOptions) if option.init)
OPTION_NAMES = tuple(option.name for option in OPTIONS)


def choices(kind: Any) -> tuple[str, ...]:
    """The values that a type allows, if it lists them."""
    return next((get_args(k) for k in (kind, *get_args(kind)) if get_origin(k) is Literal), ())


def listed(value: Any) -> tuple[Any, ...]:
    """One value or several, as several."""
    return (value,) if isinstance(value, str) or not hasattr(value, "__iter__") else tuple(value)


def spelled(option: str, value: object) -> str:
    """An option as a study file takes it, then as the command line does. All advice uses this."""
    flag = f"--{option.replace('_', '-')}"
    if isinstance(value, Mapping):
        value = {key: ",".join(map(str, listed(new))) for key, new in value.items()}
        pairs = ", ".join(f"{_in_toml(key)} = {_in_toml(new)}" for key, new in value.items())
        flags = " ".join(f"{flag} {_in_shell(f'{key}={new}')}" for key, new in value.items())
        return f"{option} = {{ {pairs} }} ({flags})"
    value = ",".join(map(str, value)) if isinstance(value, tuple) else value
    text = repr(value).removesuffix(".0") if type(value) is float else str(value)
    written = text if isinstance(value, int) else _in_toml(value)
    if option in ("missing", "genuine"):
        written = f"[{text if text.lstrip('-').replace('.', '', 1).isdigit() else written}]"
    return f"{option} = {written} ({flag} {_in_shell(text)})"


def _in_toml(value: object) -> str:
    return '"' + str(value).replace("\\", "\\\\").replace('"', '\\"') + '"'


def _in_shell(text: str) -> str:
    return text if text.replace(".", "").replace("-", "").isalnum() else _in_toml(text)
