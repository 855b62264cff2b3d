"""MATLAB's functions that read a file, each with its own rule for headers and empty fields."""

import csv
import math
import os
import re
from collections.abc import Callable
from fnmatch import fnmatchcase
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from dsge.language.data.mat_files import mat_variables
from dsge.language.data.values import Data, limited, whole
from dsge.octave import HOW_TO_ALLOW
from irfcore.errors import suggestion
from irfcore.files import read_at_most
from irfcore.text import decode
from irfcore.workbooks import UNCALCULATED, Workbook

MAX_BYTES = 100_000_000
NUMBER = r"[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?|NaN|nan|Inf|inf)"

_MISSING = re.compile(r"n\.?/?a\.?|null|[.-]+|#\S+", re.IGNORECASE)
_SHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")
_SHEETS = (".xlsx", ".xlsm", ".xls")
_Cells = list[list[float | str]]  # an empty field is ""


def to_number(text: str) -> float:
    return float(text.lower().replace("d", "e"))


class Files:
    """Finds files as MATLAB does, and remembers those that were `read`. Faults raise ValueError."""

    def __init__(self, folder: Path) -> None:
        self.folder: Path | None = folder.absolute()  # None after a cd that we could not follow
        self.search_path: list[Path] = []
        self.read: list[Path] = []
        self.skipped_writing = ""  # the text of the statements that would have written files
        self.functions: dict[str, Callable[..., Data]] = {
            name: getattr(self, name)
            for name in ("load", "importdata", "csvread", "dlmread", "readmatrix", "readtable")
        } | {"xlsread": self.xlsread, "pwd": self.pwd, "cd": self.pwd}

    def pwd(self) -> str:
        if self.folder is None:
            raise ValueError(
                f"the current folder is not known after the cd command above. {HOW_TO_ALLOW[:-1]}"
            )
        return str(self.folder)

    def function(self, name: str) -> Path | None:
        """The user's function or script of this name."""
        paths = (folder / f"{name}.m" for folder in [self.folder, *self.search_path] if folder)
        return next(filter(os.path.isfile, paths), None)

    def find(self, name: Data, *suffixes: str) -> Path:
        if not isinstance(name, str):
            raise ValueError("a file's name must be text in quotes")
        name = name.replace("\\", "/")
        if re.search(rf"\b{re.escape(Path(name).stem)}\b", self.skipped_writing):
            raise ValueError(f"MATLAB code above writes '{name}' first. {HOW_TO_ALLOW[:-1]}")
        folders = [Path(self.pwd()), *self.search_path]
        endings = ("", *suffixes) if Path(name).suffix else (*suffixes, "")
        for path in (folder / f"{name}{end}" for folder in folders for end in endings):
            if path.is_file():
                self.read.append(path)
                return path
        raise ValueError(f"there is no file '{name}' in {folders[0]}")

    def load(self, *arguments: Data) -> Data:
        """A struct for a .mat file, and a matrix for a text file."""
        flags = {each for each in arguments if isinstance(each, str) and each.startswith("-")}
        name, *patterns = (
            each for each in arguments if not (isinstance(each, str) and each in flags)
        )
        if unknown := flags - {"-ascii", "-mat"}:
            raise ValueError(f"load {min(unknown)} is not read. {HOW_TO_ALLOW[:-1]}")
        path = self.find(name, ".mat")
        if "-ascii" in flags or (path.suffix.lower() != ".mat" and "-mat" not in flags):
            return _plain_rows(path)
        variables = _mat(path)
        for pattern in patterns:
            if not any(fnmatchcase(name, pattern) for name in variables):
                raise ValueError(
                    f"{path.name} has no '{pattern}', only {', '.join(variables)[:200]}"
                )
        wanted = [name for name in variables if any(fnmatchcase(name, each) for each in patterns)]
        return {name: variables[name] for name in wanted or variables}

    def csvread(self, name: Data, row: Data = None, column: Data = None) -> np.ndarray:
        return self.dlmread(name, ",", row, np.zeros((1, 1)) if column is None else column)

    def dlmread(self, name: Data, mark: Data = "", row: Data = None, column: Data = None) -> Data:
        """Empty fields are zeros. `row` and `column` count from 0."""
        if column is None and row is not None:
            raise TypeError  # a range
        top, left = (0 if row is None else max(whole(each), 0) for each in (row, column))
        path = self.find(name)
        return _only_numbers([cells[left:] for cells in _split(_lines(path)[top:], mark)], path)

    def importdata(self, name: Data, mark: Data = "", headers: Data = None) -> Data:
        """A matrix, or if there are headers a struct with the matrix in `data`."""
        path = self.find(name)
        if path.suffix.lower() == ".mat":
            variables = _mat(path)
            return next(iter(variables.values())) if len(variables) == 1 else variables
        cells = _table(path, mark)
        top = _header_rows(cells) if headers is None else max(whole(headers), 0)
        body = cells[top:]
        left = next(
            (at for at, cell in enumerate(body[0] if body else []) if not _is_text(cell)), 0
        )
        data = _only_numbers([row[left:] for row in body], path, empty=math.nan)
        return {"data": data, "textdata": None, "colheaders": None} if top or left else data

    def readmatrix(self, name: Data, *options: Data) -> np.ndarray:
        """Header rows are left out, and other text is NaN."""
        return _with_nan(self._detected(name, options)[1])

    def readtable(self, name: Data, *options: Data) -> dict[str, Data]:
        """A struct of the numeric columns, which is enough for `table.name`."""
        headers, body = self._detected(name, options)
        columns = dict(zip(headers[-1] if headers else [], _with_nan(body).T, strict=False))
        return {
            str(header): None if np.isnan(column).all() else column[:, None]
            for header, column in columns.items()
        }

    def xlsread(self, name: Data, sheet: Data = "", area: Data = "") -> np.ndarray:
        """Outer rows and columns without a number are left out."""
        if isinstance(sheet, str) and ":" in sheet:
            sheet, area = "", sheet
        data = _with_nan(_within(_table(self.find(name, *_SHEETS[::-1]), sheet=sheet), area))
        rows, columns = (np.flatnonzero(~np.isnan(data).all(axis)) for axis in (1, 0))
        return data[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]

    def _detected(self, name: Data, options: tuple[Data, ...]) -> tuple[_Cells, _Cells]:
        given = dict(zip((str(key).lower() for key in options[::2]), options[1::2], strict=True))
        if unknown := given.keys() - {"delimiter", "sheet", "range", "numheaderlines"}:
            raise ValueError(f"the option '{min(unknown)}' is not read. Leave it out")
        path = self.find(name, ".txt", ".dat", ".csv", *_SHEETS)
        cells = _table(path, given.get("delimiter", ""), given.get("sheet", ""))
        if "range" in given:
            cells = _within(cells, given["range"])
        elif path.suffix.lower() in _SHEETS:  # the used part of the sheet
            left = min(
                (at for row in cells for at, cell in enumerate(row) if cell != ""), default=0
            )
            cells = [row[left:] for row in cells]
        count = given.get("numheaderlines")
        top = _header_rows(cells) if count is None else max(whole(count), 0)
        if "range" in given and top and count is None:
            raise ValueError("the range must start below the headers")
        _refuse_misspelt_numbers(cells[top:])
        return cells[:top], cells[top:]


def _content(path: Path) -> bytes:
    if (content := read_at_most(path, MAX_BYTES)) is None:
        raise ValueError(f"{path.name} is larger than the limit of {MAX_BYTES:,} bytes")
    return content


def _mat(path: Path) -> dict[str, Data]:
    content = _content(path)
    try:
        return mat_variables(content)
    except ValueError as error:
        raise ValueError(f"{path.name} cannot be read: {error}") from None


def _lines(path: Path) -> list[str]:
    return decode(_content(path)).text.rstrip("\x1a\0").split("\n")


def _plain_rows(path: Path) -> np.ndarray:
    """What `load` takes: rows of numbers, and comments. #DIV/0! and its kin are not comments."""
    lines = [re.split(r"%|#(?![A-Z]+[/!?])", line)[0].strip(" \t;") for line in _lines(path)]
    gaps = r"[\s;]+" if any(re.search("[;\t]", line) for line in lines) else r"[\s,]+"
    rows = [[_cell(field.rstrip(",")) for field in re.split(gaps, line) if field] for line in lines]
    if len({len(row) for row in rows if row}) > 1:
        raise ValueError(f"the rows of {path.name} differ in length")
    return _only_numbers(list(filter(None, rows)), path)


def _cell(field: Any) -> float | str:
    text = str(field).strip()
    return to_number(text) if re.fullmatch(NUMBER, text) else text


def _is_text(cell: float | str) -> bool:
    return isinstance(cell, str) and cell != ""


def _split(lines: list[str], mark: Data) -> _Cells:
    lines = [line for line in lines if line.strip()]
    while lines and not lines[-1].strip(",; \t"):
        lines.pop()
    last = re.sub(r'"[^"]*"', "", lines[-1]) if lines else ""
    mark = mark.replace("\\t", "\t") or next((each for each in "\t;," if each in last), " ")
    try:
        stripped = (line.strip() if mark == " " else line for line in lines)
        rows = csv.reader(stripped, delimiter=mark, skipinitialspace=True)
        cells = [[_cell(field) for field in row] for row in rows]
    except csv.Error as error:
        raise ValueError(f"the file is not a table ({error})") from None
    return [row[:-1] for row in cells] if all(row[-1:] == [""] for row in cells) else cells


def _table(path: Path, mark: Data = "", sheet: Data = "") -> _Cells:
    if path.suffix.lower() not in _SHEETS:
        return _split(_lines(path), mark)
    content = _content(path)
    try:
        rows = _sheet_rows(Workbook(content), sheet)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # A panic in Rust is no Exception.
        raise ValueError(f"{path.name} cannot be read: {error}") from None
    return [list(map(_sheet_cell, row)) for row in rows]


def _sheet_rows(book: Workbook, sheet: Data) -> list[list[Any]]:
    if book.unpacked_bytes > MAX_BYTES:
        raise ValueError(f"once unpacked, it is larger than the limit of {MAX_BYTES:,} bytes")
    titles = list(book.sheets)
    if not isinstance(sheet, str):
        if whole(sheet) > len(titles):
            raise ValueError(f"it has no sheet {whole(sheet)}, only {len(titles)} sheet(s) in all")
        sheet = titles[max(whole(sheet) - 1, 0)]
    if sheet and sheet not in titles:
        raise ValueError(f"it has no sheet '{sheet}'. {suggestion(sheet, titles)}")
    return book.rows(sheet or titles[0], lambda *shape: limited(shape))


def _sheet_cell(cell: Any) -> float | str:
    """An error is NaN and a date is text, as when MATLAB reads a sheet through Excel."""
    if isinstance(cell, int | float):
        return float(cell)
    return math.nan if _SHEET_ERROR.fullmatch(text := str(cell).strip()) else text


def _within(cells: _Cells, area: Data) -> _Cells:
    from openpyxl.utils.cell import range_boundaries

    if area == "":
        return cells
    left, top, right, bottom = range_boundaries(area.upper())
    if ":" not in area:
        right = bottom = None
    return [row[(left or 1) - 1 : right] for row in cells[(top or 1) - 1 : bottom]]


def _header_rows(cells: _Cells) -> int:
    """The first rows, which have no number. A header with numbers cannot be told from data."""
    count = next((at for at, row in enumerate(cells) if float in map(type, row)), 0)
    for cell, last in zip(*cells[count:][:1], *cells[-1:], strict=False):
        if _is_text(cell) and isinstance(last, float) and not _MISSING.fullmatch(str(cell)):
            raise ValueError(
                f"row {count + 1} has numbers and the text {str(cell)[:40]!r}, so it may be a "
                "header or data. Give the number of header lines"
            )
    return count


def _refuse_misspelt_numbers(cells: _Cells) -> None:
    for column in zip_longest(*cells, fillvalue=""):
        pattern = r".*\d.*" if float in map(type, column) else r"-?[\d. ]+,\d+"
        for cell in filter(_is_text, column):
            if re.fullmatch(pattern, str(cell)) and not _MISSING.fullmatch(str(cell)):
                raise ValueError(f"{str(cell)[:40]!r} is not a number. Write numbers like -1234.5")


def _with_nan(cells: _Cells, empty: float = math.nan) -> np.ndarray:
    if any(UNCALCULATED in row for row in cells):
        raise ValueError("a formula was never calculated. Save the file from a spreadsheet")
    data = np.full(limited((len(cells), max(map(len, cells), default=0))), empty)
    for row, found in zip(data, cells, strict=True):
        row[: len(found)] = [empty if isinstance(cell, str) else cell for cell in found]
    if not any(isinstance(cell, float) for row in cells for cell in row):
        raise ValueError("there are no numbers in this part of the file")
    return data


def _only_numbers(cells: _Cells, path: Path, empty: float = 0.0) -> np.ndarray:
    _refuse_misspelt_numbers(cells)
    if text := next((cell for row in cells for cell in row if _is_text(cell)), None):
        raise ValueError(
            f"{path.name} has the text {str(text)[:40]!r} where numbers are needed. readmatrix "
            "leaves out headers, and reads other text as NaN"
        )
    return _with_nan(cells, empty)
