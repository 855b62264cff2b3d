"""What all results share: how they print, and the way to their figures and their files."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import singledispatch
from html import escape
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from irfcore.errors import IrfmatchError
from irfcore.tables import to_html, to_text

_MOST_PRINTED = (100, 16)  # rows and columns


class Outline(NamedTuple):
    """What is shown of a result, in a terminal, a notebook or a report."""

    heading: str
    table: pd.DataFrame
    notes: list[str]


class Result(ABC):
    """Prints as a heading, a table and its warnings."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """The numbers, as one table."""

    @abstractmethod
    def _heading(self) -> str: ...

    def _shown(self) -> pd.DataFrame:
        return self.to_frame()

    def _further_tables(self) -> list[pd.DataFrame]:
        return []

    def _notes(self) -> list[str]:
        return []

    def summary(self) -> str:
        """The result and its warnings as text. Unlike printing, this never shortens the table."""
        return self._text(None)

    def __repr__(self) -> str:
        return self._text(_MOST_PRINTED)

    def _repr_html_(self) -> str:
        heading, table, notes = outline(self)
        before, after = (
            "".join(f"<p>{escape(line)}</p>" for line in lines)
            for lines in (heading.splitlines(), notes)
        )
        tables = (to_html(one, most=_MOST_PRINTED) for one in (table, *self._further_tables()))
        return before + "".join(tables) + after

    def _text(self, most: tuple[int, int] | None) -> str:
        heading, table, notes = outline(self)
        tables = (to_text(one, most=most) for one in (table, *self._further_tables()))
        return "\n\n".join([heading, *tables, "\n".join(notes)]).rstrip()


def outline(result: Result) -> Outline:
    warnings = [f"Warning: {text}" for text in getattr(result, "warnings", ())]
    return Outline(result._heading(), result._shown(), [*result._notes(), *warnings])


class Registry:
    """A function for each kind of result, which the package `home` registers when it is imported.

    Results lie below the code that draws and writes them, and this is their only way up to it.
    """

    def __init__(self, product: str, home: str) -> None:
        def refuse(result: object, *arguments: Any, **options: Any) -> Any:
            raise IrfmatchError(
                f"There is no {product} for a {type(result).__name__}. Pass a result of irfmatch, "
                "such as a fit."
            )

        self._home, self._functions = home, singledispatch(refuse)
        self.register: Callable[..., Any] = self._functions.register

    def __call__(self, result: object, *arguments: Any, **options: Any) -> Any:
        import_module(self._home)
        return self._functions(result, *arguments, **options)


FIGURES = Registry("figure", "irfmatch.figures")
WRITERS = Registry("folder", "irfmatch.reports.writers")


class Drawable(Result):
    def plot(self, **options: Any) -> Any:
        """The result's matplotlib figure. The options are those of `irfmatch.plot`."""
        return FIGURES(self, **options)


class Savable(Drawable):
    def save(self, folder: str | os.PathLike[str], *, formats: Sequence[str] = ("png",)) -> Path:
        """Write the tables, result.json, report.html, and the figures as png, pdf or svg."""
        return WRITERS(self, folder, formats=formats)
