"""Numbers as people write them, missing marks, and codes that only look like numbers."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np

from irfcore.workbooks import UNCALCULATED
from irfmatch.data.cells.grid import Cell, Grid, quoted, shown
from irfmatch.data.options import Marks, ReadOptions, listed, spelled

MISSING_MARKS = frozenset(
    {"", ".", "..", "...", "-", "--", "---", ":", "na", "n/a", "n.a.", "n.a", "nan", "-nan"}
    | {"#n/a", "#na", "#n/a n/a", "#nv", "<na>", "(na)", "nd", "n.d.", "null", "none", "missing"}
    | {"no data", "(d)", "(s)", "(x)", "[x]", "[c]", "[z]", "....", ".....", "nc"}
)
_PLAIN = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-") | {"\u2019": "'"})
_UNIT = re.compile("[%$\u20ac\u00a3\u00a5]")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[ '{group}][0-9]{{3}})+)(?:[{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+)(?:[eEdD][+-]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}
# The letters with which statistical offices flag a value, where they spell no unit or month.
_FLAG = re.compile(
    r"(?<=[\d:])(?:\s+(?!bn|p[pc]|usd|eur|dec|feb|sep)[bcdefnprsuz]{1,3}|\s*@[A-Z]"
    r"|\s*[(\[][A-Za-z][)\]]|\*{1,2})+$"
)
_CODES = [123456789.0, -123456789.0, -99.0, -99.9, -99.99] + [
    sign * float("9" * nines + decimals)
    for sign in (1, -1)
    for nines in range(3, 13)
    for decimals in ("", ".9", ".99", ".999")
]


def _plain(text: str) -> str:
    if text.isascii():
        return text
    # Not NFKC throughout: that would turn a raised footnote mark into one more digit.
    text = "".join(
        c if "SUPER" in unicodedata.name(c, "") else unicodedata.normalize("NFKC", c) for c in text
    )
    return text.translate(_PLAIN)


def to_number(cell: Cell, decimal: str) -> float | None:
    """The value of a cell given the decimal mark, or None if it is not a number."""
    if not isinstance(cell, str):
        return cell
    text = _plain(cell)
    if not _FORMS[decimal].fullmatch(text):
        text = _UNIT.sub("", _FLAG.sub("", text), count=1).strip()
        if text.startswith("(") and text.endswith(")"):
            text = "-" + text[1:-1].strip()
        elif text.endswith("-"):
            text = "-" + text[:-1].strip()
        if not _FORMS[decimal].fullmatch(text):
            return None
    text = re.sub("[ ',]" if decimal == "." else "[ '.]", "", text)
    return float(text.replace(",", ".").lower().replace("d", "e"))


def loose_number(cell: Cell) -> float | None:
    """The value of a cell that cannot have thousands separators, such as a date or a code."""
    return to_number(cell, "," if "," in shown(cell) else ".")


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number under either decimal mark."""
    if not isinstance(cell, str) or _FORMS["."].fullmatch(cell):
        return True
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def is_missing(cell: Cell, marks: frozenset[str] = MISSING_MARKS) -> bool:
    return isinstance(cell, str) and (
        _plain(cell).casefold() in marks or (cell[:1] == ":" == _FLAG.sub("", cell))
    )


def missing_marks(options: ReadOptions) -> frozenset[str]:
    """The usual marks, and those of the user's that are not numbers."""
    own = (_plain(str(mark)).strip().casefold() for mark in listed(options.missing))
    return MISSING_MARKS | {mark for mark in own if not is_number(mark)}


def note_marks(grid: Grid, options: ReadOptions) -> None:
    """Record which of the user's marks some cell holds."""
    marks = [(name, mark) for name in ("missing", "genuine") for mark in getattr(options, name)]
    cells = {cell for row in grid.rows for cell in row} if marks else set()
    held = {to_number(cell, mark) for cell in cells for mark in options.decimal or ".,"}
    texts = {_plain(cell).casefold() for cell in cells if isinstance(cell, str)}
    for name, mark in marks:
        if _plain(str(mark)).strip().casefold() in texts or held.intersection(
            _listed_numbers(mark)
        ):
            options.used.add((name, mark))


def _proven_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark of most cells that can be read in only one way, such as 12,5 or 0.125."""
    votes: Counter[str] = Counter()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            marks = [mark for mark in ".," if to_number(cell, mark) is not None]
            if len(marks) == 1:
                votes[marks[0]] += 1
                if votes[marks[0]] == 10:
                    break
    return votes.most_common(1)[0][0] if votes else None


class NumberReader:
    """Reads the columns of one file, which tell each other what the decimal mark is."""

    def __init__(
        self,
        columns: Callable[[], Sequence[Sequence[Cell]]],
        separator: str | None,
        options: ReadOptions,
    ) -> None:
        self._columns = columns
        self._separator, self._flagged = separator, False
        self._options = options
        self._marks = missing_marks(options)
        self._missing_codes = _listed_numbers(options.missing)
        self._genuine = _listed_numbers(options.genuine)

    def read(self, cells: Sequence[Cell], file: str) -> tuple[np.ndarray, dict[int, str]]:
        """The values, NaN where there is none, and what is wrong with each unreadable cell."""
        if any(isinstance(cell, str) and is_number(cell) for cell in cells):
            self._options.use("decimal")
        decimal = self._options.decimal or _proven_mark(cells) or self._file_mark
        if decimal is None and self._separator != ";" and not self._has_commas:
            decimal = "."
        values = _plain_numbers(cells) if decimal == "." else None
        flaws: dict[int, str] = {}
        if values is None:
            values, flaws = self._read_each(cells, decimal)
            flagged = (c for c in cells if isinstance(c, str) and _FLAG.search(c) and is_number(c))
            if not self._flagged and (cell := next(flagged, None)):
                self._flagged = True
                self._options.notices.append(
                    f"{file} has flags on values, as in {quoted(cell)}. The values are used, and "
                    "the flags are ignored."
                )
        values[np.isin(values, self._missing_codes)] = np.nan
        return values, flaws

    def suspected_codes(self, values: np.ndarray) -> dict[int, str]:
        """Find values such as -999, whose distance from the others exceeds the others' range."""
        suspect = np.isin(values, _CODES) | (np.abs(values) >= 1e30)
        if not suspect.any():
            return {}
        others = values[~suspect & ~np.isnan(values)]
        if others.size:
            spread = np.ptp(others)
            suspect &= (values < others.min() - spread) | (values > others.max() + spread)
        suspect &= ~np.isin(values, self._genuine)
        codes = {int(row): shown(float(values[row])) for row in np.flatnonzero(suspect)}
        return {
            row: (
                f"{code} looks like a code for a missing value. If it is, set "
                f"{spelled('missing', code)}. If it is a real value, set "
                f"{spelled('genuine', code)}."
            )
            for row, code in codes.items()
        }

    @cached_property
    def _file_mark(self) -> str | None:
        marks = {_proven_mark(cells) for cells in self._columns()} - {None}
        return marks.pop() if len(marks) == 1 else None

    @cached_property
    def _has_commas(self) -> bool:
        return any(
            isinstance(cell, str) and "," in cell and is_number(cell)
            for cells in self._columns()
            for cell in cells
        )

    def _read_each(
        self, cells: Sequence[Cell], decimal: str | None
    ) -> tuple[np.ndarray, dict[int, str]]:
        values = np.full(len(cells), np.nan)
        flaws = {}
        in_percent: dict[bool, list[int]] = {True: [], False: []}
        for row, cell in enumerate(cells):
            if is_missing(cell, self._marks):
                continue
            readings = {to_number(cell, mark) for mark in decimal or ".,"}
            value = readings.pop()
            if readings:
                flaws[row] = (
                    f"{quoted(cell)} may have a decimal mark or a thousands separator. Name the "
                    f"decimal mark: {spelled('decimal', '.')} or {spelled('decimal', ',')}."
                )
            elif value is None or not math.isfinite(value):
                flaws[row] = _not_a_number(cell, decimal, finite=value is None)
            else:
                values[row] = value
                if value and value not in self._missing_codes:
                    in_percent["%" in shown(cell)].append(row)
        for row in min(in_percent.values(), key=len):
            values[row] = np.nan
            flaws[row] = (
                f"{quoted(cells[row])} is in a column where only some values have a percent sign, "
                "so their units may differ. Write all the values in the same way."
            )
        return values, flaws


def _not_a_number(cell: Cell, decimal: str | None, *, finite: bool) -> str:
    if cell == UNCALCULATED:
        return "its formula was never calculated. Open the file in a spreadsheet, and save it."
    if not finite:
        return f"{quoted(cell)} is not a finite number. Correct the cell, or leave it empty."
    if is_number(cell):
        return (
            f"{quoted(cell)} does not use the decimal mark '{decimal}' of this column. "
            "Correct the cell."
        )
    mark = shown(cell)
    if len(mark) >= 20 or not mark.isprintable() or re.search(r"(?<!/)\d", mark):
        return f"{quoted(cell)} is not a number. Leave only the number in the cell."
    return (
        f"{quoted(cell)} is not a number. Correct the cell, or if it marks a missing value, "
        f"set {spelled('missing', mark)}."
    )


def _listed_numbers(marks: Marks) -> list[float]:
    texts = [str(mark).strip() for mark in listed(marks)]
    return [
        to_number(text, ".") or to_number(text, ",") or 0.0 for text in filter(is_number, texts)
    ]


def _plain_numbers(cells: Sequence[Cell]) -> np.ndarray | None:
    """The quick way through a column of nothing but ordinary numbers and empty cells."""
    try:
        values = np.array([float(cell) if cell != "" else math.nan for cell in cells])
    except ValueError:
        return None
    # float() also takes "inf" and "1_0".
    if np.isinf(values).any() or "_" in "".join(c for c in cells if isinstance(c, str)):
        return None
    return values
