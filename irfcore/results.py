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
    """The base of all results. A result prints as a heading, a table and its warnings."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """Return the numbers of the result as one table.

        Returns
        -------
        pandas.DataFrame
            The table. Each kind of result describes its rows and columns.

        Examples
        --------
        >>> import irfmatch
        >>> svar = irfmatch.load_study("nk").svar()
        >>> svar.to_frame().shape
        (3, 1)
        """

    @abstractmethod
    def _heading(self) -> str: ...

    def _shown(self) -> pd.DataFrame:
        return self.to_frame()

    def _further_tables(self) -> list[pd.DataFrame]:
        return []

    def _notes(self) -> list[str]:
        return []

    def summary(self) -> str:
        """Return the result and its warnings as text.

        Printing a result shows at most 100 rows and 16 columns. This text has all of them.

        Returns
        -------
        str
            A heading, the tables in aligned columns, and then any notes and warnings.

        Examples
        --------
        >>> import irfmatch
        >>> svar = irfmatch.load_study("nk").svar()
        >>> print(irfmatch.stability(svar).summary().splitlines()[0])
        The VAR is stable. Its roots:
        """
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
    """A result that has a figure."""

    def plot(self, **options: Any) -> Any:
        """Draw the figure of the result.

        The figure is returned, and is neither shown nor saved. Use its `savefig` method to write it
        to a file.

        Parameters
        ----------
        **options
            The options that `irfmatch.plot` takes for this kind of result.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.

        Examples
        --------
        >>> import irfmatch
        >>> svar = irfmatch.load_study("nk").svar()
        >>> figure = svar.plot()
        >>> figure.savefig("shocks.svg")
        """
        return FIGURES(self, **options)


class Savable(Drawable):
    """A result that has a figure and can be saved as a folder."""

    def save(self, folder: str | os.PathLike[str], *, formats: Sequence[str] = ("png",)) -> Path:
        """Write the result to a folder, from which `irfmatch.load_result` can read it again.

        The folder gets the tables as CSV files, the figures, report.html and result.json. The files
        of an earlier result in the folder are replaced, and other files stay.

        Parameters
        ----------
        folder
            The folder to write to. It is created if it does not exist.
        formats
            The file formats of the figures: any of "png", "pdf" and "svg".

        Returns
        -------
        pathlib.Path
            The folder.

        Raises
        ------
        IrfmatchError
            If the folder cannot be written or a format is unknown.

        Examples
        --------
        >>> import irfmatch
        >>> svar = irfmatch.load_study("nk").svar()
        >>> process = irfmatch.VarProcess(svar)
        >>> result = irfmatch.var_accuracy(process, svar, replications=5, draws=0, jobs=1)
        >>> folder = result.save("accuracy")
        >>> (folder / "report.html").exists()
        True
        """
        return WRITERS(self, folder, formats=formats)
