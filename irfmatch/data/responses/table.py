"""Impulse responses estimated elsewhere: a long table, and perhaps their covariance."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from irfmatch.data.cells.grid import Grid, check_lengths, quoted
from irfmatch.data.cells.names import label, loose, warn_if_guessed
from irfmatch.data.cells.numbers import NumberReader, is_number
from irfmatch.data.cells.sources import Source, read_grid
from irfmatch.data.options import ReadOptions, check
from irfmatch.data.responses.arrays import array_table
from irfmatch.data.responses.covariance import Key, read_covariance
from irfmatch.errors import DataError
from var import Report, Responses, VarError
from var.responses import table_fields

_REQUIRED = ("shock", "variable", "horizon", "value")
_OPEN_ENDS = {"lower": "-inf", "upper": "inf"}  # of an unbounded band
_SPELLINGS = {
    "shock": ("shock", "impulse"),
    "variable": ("variable",),
    "horizon": ("horizon",),
    "value": ("value", "target", "irf", "estimate"),
    "std_error": ("std_error", "stderr", "std_err", "standard_error", "se", "s_e", "sd", "std"),
    "lower": ("lower",),
    "upper": ("upper",),
}


@check.types
def read_responses(
    path: Source,
    *,
    covariance: Source | np.ndarray | None = None,
    report: Report | Mapping[str, str] | None = None,
    arrays: Mapping[str, Any] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    missing: Sequence[str | float] = (),
    genuine: Sequence[str | float] = (),
) -> Responses:
    """Read impulse responses that were estimated elsewhere, to use as a target.

    The table has a row for each response, and the columns ``shock``, ``variable``, ``horizon`` and
    ``value``. It may also have ``std_error``, ``lower`` and ``upper``. Horizon 0 is the impact.

    Parameters
    ----------
    path
        The path of a text file, a workbook, or a Stata or MATLAB file, or else a frame.
    covariance
        The covariance matrix of the responses, as a file, a frame or an array. Its rows are in the
        order of the table's rows, unless each begins with its shock, variable and horizon.
    report
        Formulas that compute the table's variables from a model's variables, such as ``{"output":
        "cum(growth)"}``.
    arrays
        The description of a MATLAB file. The key ``value`` names the array of responses, and the
        keys ``shocks`` and ``variables`` list their names. The keys ``std_error``, ``lower``,
        ``upper`` and ``covariance`` may name further arrays. The key ``axes`` gives the order of
        "horizon", "variable" and "shock", if the shape of the array does not determine it.
    sheet
        The name of a worksheet, or its number counted from 1.
    encoding, separator, decimal
        How to read a text file, for example "cp1251", ";" and ",". By default they are detected.
    missing
        Further marks or numbers that stand for a missing value.
    genuine
        Numbers that look like codes for a missing value, but are real values.

    Returns
    -------
    Responses
        The target, which `match` takes.

    Raises
    ------
    DataError
        If a column is missing, a cell is not valid, a response appears twice, or the covariance
        does not fit the table.

    Examples
    --------
    >>> import irfmatch
    >>> import pandas as pd
    >>> table = pd.DataFrame({"horizon": [0, 1], "value": [-0.1, -0.3], "std_error": 0.1})
    >>> table.assign(shock="monetary", variable="output").to_csv("target.csv", index=False)
    >>> irfmatch.read_responses("target.csv").values["monetary", "output"].tolist()
    [-0.1, -0.3]
    """
    text = {"encoding": encoding, "separator": separator, "decimal": decimal}
    marks = {"missing": missing, "genuine": genuine}
    options = ReadOptions.from_keywords({"sheet": sheet, **text, **marks})
    name = "the frame" if isinstance(path, pd.DataFrame | pd.Series) else str(path)
    if arrays is not None or Path(name).suffix.lower() in (".mat", ".m"):
        path, stored = array_table(path, arrays or {})
        if stored is not None and covariance is not None:
            raise DataError("The covariance is given twice: in arrays, and on its own. Keep one.")
        covariance = covariance if stored is None else stored
        grid = replace(read_grid(path, options), name=name)
    else:
        grid = read_grid(path, options)
    long, keys = _long_table(grid, options)
    matrix = None if covariance is None else read_covariance(covariance, keys, options)
    try:
        fields = table_fields(long, matrix, report)
    except VarError as error:
        raise DataError(f"{grid.name}: {error}") from None
    notes = [*dict.fromkeys(options.notices), *options.idle(grid.name)]
    if long["horizon"].min() == 1:
        notes.append(
            f"The horizons in {grid.name} begin at 1, so it has no impact responses. If 1 is the "
            "impact, as in Dynare, subtract 1 from every horizon."
        )
    if blank := int(long["value"].isna().sum()):
        notes.append(f"{blank} row(s) of {grid.name} have no value, and are left out.")
    return Responses(**fields, warnings=(*notes, *_spelled_twice(long, grid.name)))


def _spelled_twice(long: pd.DataFrame, file: str) -> Iterator[str]:
    """r and R may well be two variables, but not if each has only what the other lacks."""
    for field, other in (("shock", "variable"), ("variable", "shock")):
        for _, rows in long.groupby(long[field].map(lambda name: loose(name) or name)):
            names = rows[field].unique()
            if len(names) > 1 and not rows.duplicated([other, "horizon"]).any():
                yield (
                    f"{file} has the {field}s '{names[0]}' and '{names[1]}', which are treated as "
                    "different. If they are the same, spell them in the same way."
                )


def _header(grid: Grid) -> tuple[int, dict[str, int]]:
    """The row of names, and the column of each field."""
    best: tuple[int, dict[str, int]] = (0, {})
    for row, cells in enumerate(grid.rows[:200]):
        words = [loose(label(cell)) for cell in cells]
        spelled = {
            field: next((word for word in spellings if word in words), None)
            for field, spellings in _SPELLINGS.items()
        }
        for word in filter(None, spelled.values()):
            if words.count(word) > 1:
                raise DataError(f"{grid.place(row)} has two columns '{word}'. Keep one.")
        found = {field: words.index(word) for field, word in spelled.items() if word}
        if all(field in found for field in _REQUIRED):
            return row, found
        best = max(best, (row, found), key=lambda header: len(header[1]))
    lacking = ", ".join(f"'{field}'" for field in _REQUIRED if field not in best[1])
    raise DataError(
        f"{grid.name} has no column {lacking}. Responses need a header of shock, variable, "
        "horizon (0 is the impact), value and perhaps std_error, and one row for each response."
    )


def _long_table(grid: Grid, options: ReadOptions) -> tuple[pd.DataFrame, list[Key]]:
    header, columns = _header(grid)
    numeric = [field for field in columns if field not in ("shock", "variable")]

    def holds_response(row: int) -> bool:
        """Whether a row is more than units, a note or a total."""
        named = all(grid.cell(row, columns[field]) != "" for field in ("shock", "variable"))
        horizon, value = (is_number(grid.cell(row, columns[f])) for f in ("horizon", "value"))
        if named:
            return horizon or value
        return horizon and not label(grid.cell(row, 0)).casefold().startswith("total")

    rows = [
        row for row in range(header + 1, len(grid.rows)) if any(c != "" for c in grid.rows[row])
    ]
    held = [position for position, row in enumerate(rows) if holds_response(row)]
    if not held:
        raise DataError(f"{grid.name} has no responses under its header. Export them again.")
    rows = rows[held[0] : held[-1] + 1]
    check_lengths(grid, rows, len(grid.rows[header]), needed=max(columns.values()) + 1)
    cells = {field: [grid.cell(row, column) for row in rows] for field, column in columns.items()}
    reader = NumberReader(lambda: [cells[field] for field in numeric], grid.separator, options)

    def refuse(position: int, field: str, problem: str) -> DataError:
        return DataError(f"{grid.place(rows[position], columns[field])} ('{field}'): {problem}")

    long: dict[str, Any] = {}
    for field in ("shock", "variable"):
        long[field] = [label(cell) for cell in cells[field]]
        if "" in long[field]:
            raise refuse(
                long[field].index(""), field, "the cell is empty. Give a name in every row."
            )
        for name in dict.fromkeys(long[field]):
            warn_if_guessed(grid, name, options)
    for field in numeric:
        endless = [label(cell).casefold() == _OPEN_ENDS.get(field) for cell in cells[field]]
        finite = ["" if skip else cell for skip, cell in zip(endless, cells[field], strict=True)]
        long[field], flaws = reader.read(finite, grid.name)
        flaws |= reader.suspected_codes(long[field]) if field != "horizon" else {}
        if flaws:
            raise refuse(min(flaws), field, flaws[min(flaws)])
        long[field] = np.where(endless, float(_OPEN_ENDS.get(field, 0)), long[field])
    for field, bad, problem in (
        ("horizon", ~(long["horizon"] >= 0) | (long["horizon"] % 1 != 0), "a whole number from 0"),
        ("std_error", long.get("std_error", np.zeros(1)) < 0, "zero or more"),
    ):
        if bad.any():
            position = int(bad.argmax())
            raise refuse(position, field, f"{quoted(cells[field][position])} must be {problem}.")
    keys = list(zip(long["shock"], long["variable"], map(int, long["horizon"]), strict=True))
    seen: dict[Key, int] = {}
    for key, row in zip(keys, rows, strict=True):
        if seen.setdefault(key, row) != row:
            raise DataError(
                f"{grid.place(row)}: the response of {key[1]} to {key[0]} at horizon {key[2]} "
                f"appears a second time, after {grid.position(seen[key])}. Keep one."
            )
    return pd.DataFrame(long), keys
