"""Several estimations side by side, as a paper shows them."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from irfcore.results import Result
from irfmatch.errors import EstimationError, StudyError, check_study
from irfmatch.estimators.fit import Fit
from irfmatch.estimators.posterior import Posterior
from irfmatch.estimators.records import FitRecord, Record
from irfmatch.reports.latex import latex_name, latex_number, latex_of, latex_text, tabular
from irfmatch.reports.loading import load_result
from irfmatch.reports.run_folder import RunFolder
from irfmatch.reports.tex_names import safe_mathematics

Source: TypeAlias = Fit | Posterior | str | os.PathLike[str]
_MOST_RESULTS = 1000
_MOST_DECIMALS = 6  # A row that would need more, or has numbers as large, gets powers of ten.
_NUMBERS = ["estimate", "std_error", "lower", "upper"]
_MARKS = {"at ": ("*", "at a bound, an edge or a constraint"), "not ": ("?", "not identified")}


@dataclass(frozen=True, eq=False, repr=False)
class EstimatesTable(Result):
    """The estimates of several results side by side, as a paper shows them.

    It prints as text. ``to_latex(table)`` gives LaTeX, and ``write_csv(table.to_frame(), path)``
    writes the numbers with all their digits.

    Attributes
    ----------
    table
        A long table with the columns result, parameter, estimate, std_error, lower, upper and note.
    totals
        The last rows as text, such as the criterion, with a column for each result.
    intervals
        Whether intervals are shown in place of standard errors.
    level
        The level of the intervals.
    digits
        The number of decimals.
    tex_names
        The parameters' names in TeX, from the model's file or the study.
    warnings
        What the reader should know, such as criteria that cannot be compared.
    """

    table: pd.DataFrame
    totals: pd.DataFrame
    intervals: bool
    level: float
    digits: int
    tex_names: Mapping[str, str]
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """The numbers in full: a row for each parameter, and columns for each result in turn."""
        parts = [
            rows.set_index("parameter")[[*_NUMBERS, "note"]].add_prefix(f"{name} ")
            for name, rows in self.table.groupby("result", sort=False)
        ]
        return pd.concat(parts, axis=1).reindex(pd.Index(self._parameters(), name="parameter"))

    def _parameters(self) -> list[str]:
        """The derived quantities last."""
        derived = self.table["note"].eq("derived").groupby(self.table["parameter"], sort=False)
        return list(derived.any().sort_values(kind="stable").index)

    def _rows(self) -> Iterator[tuple[str, list[str], list[str], list[str]]]:
        """Each parameter with its estimates, their marks and what stands below them."""
        groups = self.table.set_index("result").groupby("parameter")
        for name in self._parameters():
            rows = groups.get_group(name).reindex(self.totals.columns)
            form, notes = _number_format(rows["estimate"], self.digits), rows["note"].fillna("")
            texts = rows[_NUMBERS].map(lambda value, form=form: _number(value, form))
            spread = "(" + texts["std_error"] + ")"
            if self.intervals:
                spread = "[" + texts["lower"] + ", " + texts["upper"] + "]"
            spread = spread.replace(["()", "[, ]"], "").mask(notes == "fixed", "fixed")
            marks = ["".join(m for k, (m, _) in _MARKS.items() if n.startswith(k)) for n in notes]
            yield name, list(texts["estimate"]), marks, list(spread)

    def _heading(self) -> str:
        if self.intervals:
            return f"Estimates, with {100 * self.level:g}% intervals in brackets."
        return "Estimates, with standard errors in parentheses."

    def _shown(self) -> pd.DataFrame:
        lines = []
        for name, values, marks, spread in self._rows():
            marked = [value + (mark or " ") for value, mark in zip(values, marks, strict=True)]
            lines += [[name, *marked], ["", *spread]]
        lines += [[name, *(f"{cell} " for cell in row)] for name, row in self.totals.iterrows()]
        cells = pd.DataFrame(lines).set_index(0).rename_axis("parameter")
        columns = {}
        for name, (_, column) in zip(self.totals.columns, cells.items(), strict=True):
            width = max(column.str.len().max(), len(name) + 1)
            columns[f"{name} ".rjust(width)] = column.str.rjust(width).to_numpy()
        return pd.DataFrame(columns, cells.index)

    def _notes(self) -> list[str]:
        notes = self.table["note"]
        return [f"{m} {text}." for k, (m, text) in _MARKS.items() if notes.str.startswith(k).any()]


@check_study.types
def estimates_table(
    results: Sequence[Source] | Mapping[str, Source],
    *,
    intervals: bool = False,
    level: float | None = None,
    digits: int = 3,
) -> EstimatesTable:
    """Set the estimates of several fits or posteriors side by side.

    Parameters
    ----------
    results
        A list of fits, posteriors or folders in which they were saved, or a dict from each column's
        heading to one of these. In a list, a folder's name is its heading.
    intervals
        Whether to show intervals in brackets, in place of standard errors in parentheses.
    level
        The level of the intervals. The default is that of the first result.
    digits
        The number of decimals. A row of small numbers gets more.

    Returns
    -------
    EstimatesTable
        A table that prints as text, and that `to_latex` turns into LaTeX.

    Raises
    ------
    StudyError
        If a folder cannot be read, or a result is neither a fit nor a posterior.

    Examples
    --------
    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> fit = irfmatch.match(study.model(), study.target(), ["rho"], interval="sandwich")
    >>> print(irfmatch.estimates_table({"Baseline": fit}, digits=1))
    Estimates, with standard errors in parentheses.
    <BLANKLINE>
    parameter          Baseline
    rho                     0.8
    ...
    """
    digits, found = check_study.count("digits", digits, 0, 15), _named(results)
    own = [
        one.level if isinstance(one, Posterior) else FitRecord.read(one.settings).level
        for one in found.values()
    ]
    level = own[0] if level is None else check_study.level(level)
    names = list(dict.fromkeys(name for one in found.values() for name in one.estimates.index))
    parts, warnings, tex_names = {}, list(_cautions(found)), dict[str, str]()
    for heading, result in found.items():
        rows = result.estimates.reindex(columns=[*_NUMBERS, "note"]).assign(
            lower=np.nan, upper=np.nan
        )
        if isinstance(result, Posterior):
            rows["note"] = np.where(rows.index.isin(result.priors), "", "derived")
        try:
            rows[["lower", "upper"]] = result.intervals(level)
        except EstimationError as error:
            warnings.append(f"{heading}: {error}")
        values = result.parameters if isinstance(result, Fit) else {}
        for name in (name for name in names if name in values and name not in rows.index):
            rows.loc[name] = [values[name], np.nan, np.nan, np.nan, "fixed"]
        parts[heading] = rows
        tex_names = {**Record.read(result.settings).tex_names, **tex_names}
    if refused := [n for n in names if n in tex_names and not safe_mathematics(tex_names[n])]:
        warnings.append(
            f"The TeX names of {', '.join(refused)} are not simple mathematics, so LaTeX shows "
            "the plain names."
        )
    table = pd.concat(parts, names=["result", "parameter"]).reset_index()
    totals = pd.DataFrame({name: _totals(one) for name, one in found.items()}).fillna("")
    return EstimatesTable(table, totals, intervals, level, digits, tex_names, tuple(warnings))


def save_table(table: EstimatesTable, folder: Path) -> None:
    out = RunFolder(folder, "table")
    out.add_text("table.txt", table.summary() + "\n")
    out.add_table("table", table.to_frame())
    out.add_text("table.tex", latex_of(table, table.digits))
    out.write({"results": list(table.totals.columns)})


def _named(results: Any) -> dict[str, Fit | Posterior]:
    if not isinstance(results, Mapping):
        listed = [results] if isinstance(results, str | os.PathLike | Result) else list(results)
        results = dict(zip(headings(listed), listed, strict=True))
    check_study.count("The number of results", len(results), 1, _MOST_RESULTS)
    found = {}
    for name, source in results.items():
        result = load_result(source) if isinstance(source, str | os.PathLike) else source
        if not isinstance(result, Fit | Posterior):
            raise StudyError(
                f"'{name}' is a {type(result).__name__}, which has no estimates for a table. Name "
                "fits, posteriors or the folders of `irfmatch run`."
            )
        found[str(name)] = result
    return found


def headings(sources: list[Any]) -> list[str]:
    """Each folder's name, or else its number. Those that would be alike get both."""
    names = []
    for source in sources:
        path = Path(source).resolve() if isinstance(source, str | os.PathLike) else Path()
        names.append((path.parent if path.is_file() else path).name.removesuffix("-results"))
    return [
        name if name and names.count(name) == 1 else f"{name} ({number})".lstrip()
        for number, name in enumerate(names, 1)
    ]


def _totals(result: Fit | Posterior) -> pd.Series:
    if isinstance(result, Fit):
        return pd.Series(
            {
                "Criterion": f"{result.criterion:#.5g}".rstrip("."),
                "Responses matched": str(result.matched),
            }
        )
    height = _number(result.log_marginal_likelihood, ".2f")
    return pd.Series({"Log marginal likelihood": height})


def _cautions(found: Mapping[str, Fit | Posterior]) -> Iterator[str]:
    records = [FitRecord.read(one.settings) for one in found.values() if isinstance(one, Fit)]
    if len({(one.sha256.get("target"), one.weights) for one in records}) > 1:
        yield "The fits differ in their targets or weights, so not all criteria can be compared."
    if bayesian := [name for name, one in found.items() if isinstance(one, Posterior)]:
        yield (
            f"{', '.join(bayesian)}: these are posterior modes. Their standard errors and "
            "intervals are those of the posterior."
        )
    if warned := [name for name, one in found.items() if one.warnings]:
        yield f"These results have warnings of their own: {', '.join(warned)}."


def _number_format(estimates: pd.Series, digits: int) -> str:
    """Enough decimals for two digits of the row's largest estimate."""
    largest = estimates[np.isfinite(estimates)].abs().max()
    power = math.floor(math.log10(largest)) if largest > 0 else 0
    if not 1 - _MOST_DECIMALS <= power <= _MOST_DECIMALS:
        return f".{max(digits - 1, 1)}e"
    return f".{digits if power >= 1 - digits or power >= -1 else 1 - power}f"


def _number(value: float, form: str) -> str:
    return "" if math.isnan(value) else format(value, f"z{form}")


@latex_of.register
def _as_latex(table: EstimatesTable, digits: int) -> str:
    """The table has its own digits."""
    body = []
    for name, values, marks, spread in table._rows():
        cells = [
            latex_number(value) + (rf"\rlap{{$^{mark}$}}" if mark else "")
            for value, mark in zip(values, marks, strict=True)
        ]
        below = [cell if cell == "fixed" else latex_number(cell) for cell in spread]
        body += [[latex_name(name, table.tex_names), *cells], ["", *below]]
    header = ["", *map(latex_text, table.totals.columns)]
    totals = [[name, *map(latex_number, row)] for name, row in table.totals.iterrows()]
    notes = [
        [rf"\multicolumn{{{len(header)}}}{{l}}{{\footnotesize {latex_text(text)}}}"]
        for text in (table._heading(), *table._notes())
    ]
    return tabular("l" + "c" * (len(header) - 1), [[header], body, totals, notes])
