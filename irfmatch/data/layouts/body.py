"""Where the table is among the cells: its header, its data rows and its columns."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from statistics import mode

import numpy as np

from irfcore.errors import suggestion
from irfmatch.data.cells.grid import Cell, Grid, check_lengths, shown
from irfmatch.data.cells.names import DATE_WORDS, label, loose
from irfmatch.data.cells.numbers import is_missing, is_number, loose_number, missing_marks
from irfmatch.data.cells.stamps import parse_date
from irfmatch.data.layouts.headers import choose_names
from irfmatch.data.layouts.selection import select
from irfmatch.data.options import ReadOptions, spelled
from irfmatch.errors import DataError

_TOP_ROWS = 200
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|mean|average|avg|median|min(imum)?|max(imum)?|count"
    r"|std?\.? ?dev|standard deviation|std|sd|variance)\b",
    re.IGNORECASE,
)
# Fernald's "Full sample mean", "1947:1-1973:1", "Since 2019:4" and "Past 4 qtrs".
_SPAN = re.compile(r"\b(mean|average|since|(past|last) \d+)\b|\d{4}\S* ?(-|to) ?\d{4}", re.I)
_NOTE = re.compile(r"# |(sources?|notes?)\b", re.IGNORECASE)
_CODE_ROW = re.compile(r"transform|factors|tcode", re.IGNORECASE)


@dataclass(frozen=True)
class Body:
    """The table in a grid. `rows` are the grid's data rows, and the lists go by column."""

    grid: Grid
    rows: list[int]
    columns: list[Sequence[Cell]]
    kinds: list[str]  # what most cells are: "number", "date", "text" or "empty"
    names: list[str]
    aliases: list[list[str]]  # what other header rows call the column, from the top
    selected: Sequence[int] = ()  # the columns by which the user chose these rows

    def take(self, positions: list[int]) -> "Body":
        if len(positions) == len(self.rows):
            return self
        columns: list[Sequence[Cell]] = [[cells[i] for i in positions] for cells in self.columns]
        return replace(self, rows=[self.rows[i] for i in positions], columns=columns)

    def of_kind(self, kind: str) -> list[int]:
        return [column for column, own in enumerate(self.kinds) if own == kind]

    def varies(self, column: int) -> bool:
        """A column with the same date throughout is a vintage or a download date."""
        return len(set(self.columns[column]) - {""}) > 1 or len(self.rows) == 1

    def numbers(self, column: int) -> np.ndarray:
        """Enough of a column to show what it is."""
        return np.array([loose_number(cell) for cell in self.columns[column][:50]], dtype=float)

    def holds_years(self, column: int) -> bool:
        """Whether a column steps through years, or through their quarters or months."""
        if not (
            len(self.rows) > 2 and 1200 <= (loose_number(self.columns[column][0]) or 0) <= 2200
        ):
            return False
        steps = np.abs(np.diff(self.numbers(column)))
        steps = steps[~np.isnan(steps)] if not np.isnan(steps).all() else steps
        return any(np.mean(np.abs(steps - step) < 0.011) > 0.7 for step in (1, 1 / 4, 1 / 12, 0.1))

    def find(self, wanted: Iterable[object], purpose: str) -> list[int]:
        """Columns by name or number. One text may list several, with commas."""
        texts = [str(name) for name in wanted]
        columns = []
        for name in (one for t in texts for one in ([t] if t in self.names else t.split(","))):
            found = [c for c, own in enumerate(self.names) if own == name]
            found += [c for c, own in enumerate(self.names) if loose(own) == loose(name)]
            found += [c for c in range(len(self.names)) if name in (f"{c + 1}", f"column_{c + 1}")]
            if not found:
                hint = suggestion(name, filter(None, self.names))
                raise DataError(f"{self.grid.name} has no column '{name}' {purpose}. {hint}")
            columns.append(found[0])
        return columns


def find_body(grid: Grid, options: ReadOptions) -> Body:
    body = _Finder(grid, options).body()
    kept, choosing = select(body.names, body.columns, len(body.rows), grid.name, options)
    return replace(body.take(kept), selected=choosing)


class _Finder:
    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self.grid, self.options = grid, options
        self.marks = missing_marks(options)
        self.filled = [row for row, cells in enumerate(grid.rows) if cells.count("") < len(cells)]
        self.width = max(len(grid.rows[row]) for row in self.filled)
        self.kinds = [self._column_kind(column) for column in range(self.width)]
        self.numeric = [column for column, kind in enumerate(self.kinds) if kind == "number"]
        self.dated = [column for column, kind in enumerate(self.kinds) if kind == "date"]

    def body(self) -> Body:
        headers, rows = self._headers_and_body()
        rows = self._before_other_blocks(rows)
        while rows and self._is_footer(rows[-1]):
            rows.pop()
        if not rows or not self.numeric:
            hint = "Check that the data were exported."
            if self.grid.kind == "text" and self.width == 1 and len(self.filled) > 1:
                hint = f"Name what separates its cells, such as {spelled('separator', ';')}."
            raise DataError(f"{self.grid.name} has no rows of numbers. {hint}")
        labels = [self._header_labels(row) for row in headers] or [[""] * self.width]
        over = range(max(headers[0] - 2, 0), headers[-1] + 1) if headers else ()
        stack = [
            self._header_labels(row)
            for row in over
            if row in headers or self._count(row, "text", self.numeric) > 1
        ]
        names, aliases = choose_names(labels, stack, self.numeric)
        self._check_lengths(rows, headers)
        rows = self._with_empty_rows(rows)
        cells: list[Sequence[Cell]] = list(
            zip_longest(*(self.grid.rows[row] for row in rows), fillvalue="")
        )
        cells += [("",) * len(rows)] * (self.width - len(cells))
        for column, own in enumerate(cells):
            # A short series may have fewer values than there are rows of text above it.
            if self.kinds[column] == "text" and all(is_number(c) or is_missing(c) for c in own):
                self.kinds[column] = "number" if any(map(is_number, own)) else "empty"
        return Body(self.grid, rows, cells, self.kinds, names, aliases)

    def _kind(self, cell: Cell) -> str:
        if is_number(cell):
            return "number"
        if is_missing(cell, self.marks):
            return "empty"
        return "date" if parse_date(cell) else "text"

    def _column_kind(self, column: int) -> str:
        body = self.filled[max(len(self.filled) // 4, 1) :] or self.filled
        for rows in (body[:: len(body) // 12 + 1], self.filled):
            counts = Counter(self._kind(self.grid.cell(row, column)) for row in rows)
            if counts["date"] > counts["number"]:
                return "date"
            if counts["number"] and 3 * counts["number"] >= counts["text"]:
                return "number"
        return "text" if counts["text"] > 2 else "empty"

    def _count(self, row: int, kind: str, columns: list[int]) -> int:
        return sum(self._kind(self.grid.cell(row, column)) == kind for column in columns)

    def _is_header(self, row: int) -> bool:
        if self._count(row, "date", self.dated):
            return False
        cells = self.grid.rows[row]
        if len(cells) > 1 and loose(shown(cells[0])) in DATE_WORDS and cells[-1] != "":
            return True
        texts = self._count(row, "text", self.numeric)
        numbers = self._count(row, "number", self.numeric)
        return texts > numbers and 2 * texts >= len(self.numeric)

    def _is_data(self, row: int) -> bool:
        if self.dated:
            return self._count(row, "date", self.dated) > 0
        return self._count(row, "number", self.numeric) > self._count(row, "text", self.numeric)

    def _headers_and_body(self) -> tuple[list[int], list[int]]:
        if self.grid.kind == "frame":
            return [0], list(range(1, len(self.grid.rows)))
        if (stated := self.options.use("header_row")) == 0:
            return [], list(self.filled)
        if stated is None:
            headers = self._find_headers()
        else:
            headers = [row for row in self.filled if self.grid.row_numbers[row] == stated]
            if not headers:
                raise DataError(
                    f"header_row is {stated}, but that row of {self.grid.name} is empty."
                )
        if not headers:
            first = next((row for row in self.filled if self._has_values(row)), len(self.grid.rows))
            above = [row for row in self.filled if row < first]
            headers = [row for row in above[-1:] if self._count(row, "text", self.numeric)]
            return headers, self.filled[len(above) :]
        body = [row for row in self.filled if row > headers[-1]]
        while body and self._is_annotation(body[0]):
            body.pop(0)
        return headers, body

    def _has_values(self, row: int) -> bool:
        return bool(
            self._count(row, "number", self.numeric) or self._count(row, "date", self.dated)
        )

    def _find_headers(self) -> list[int]:
        """The rows of names above the data. A lone date or number in a title is not data."""
        headers: list[int] = []
        run = 0
        for row in self.filled[:_TOP_ROWS]:
            if self._is_header(row):
                titled = loose(shown(self.grid.cell(row, 0))) in DATE_WORDS
                if not (run and headers) or titled or self._is_wider(row, headers[-1]):
                    headers, run = [*headers, row], 0
                elif not self._is_setting(row):
                    break
            elif self._is_data(row):
                run += 1
                if run == 3:
                    break
        last_data = next((row for row in reversed(self.filled) if self._is_data(row)), -1)
        headers = [row for row in headers if row < last_data]
        if self.grid.separator == " ":  # A sentence also splits into words, but seldom as many.
            lengths = [len(self.grid.rows[row]) for row in headers]
            return [row for row, n in zip(headers, lengths, strict=True) if n == lengths[-1]]
        return headers

    def _is_setting(self, row: int) -> bool:
        """Whether a row of text comes under an add-in's settings, which may include a date."""
        return any(
            loose(shown(cells[0])) == "date" for cells in self.grid.rows[row : row + 3] if cells
        )

    def _is_wider(self, row: int, other: int) -> bool:
        filled = [sum(cell != "" for cell in self.grid.rows[each]) for each in (row, other)]
        return filled[0] > filled[1]

    def _is_annotation(self, row: int) -> bool:
        """A row of units, or of codes as in FRED-MD, between the names and the data."""
        if _CODE_ROW.match(shown(self.grid.cell(row, 0))):
            return True
        if self.dated:
            text = shown(self.grid.cell(row, self.dated[0]))
            in_words = self._kind(text) == "text" and not re.search(r"\d", text)
            return in_words or not self._has_values(row)
        rule = all(shown(cell).strip("-: ") == "" and cell != "-" for cell in self.grid.rows[row])
        return rule or (not self._has_values(row) and self._count(row, "text", self.numeric) > 0)

    def _before_other_blocks(self, rows: list[int]) -> list[int]:
        """Rows with labels for dates, after the last date and an empty row, are about the table."""
        labels = [self._kind(self.grid.cell(row, [*self.dated, 0][0])) for row in rows]
        end = max((i + 1 for i, kind in enumerate(labels) if kind in ("date", "number")), default=0)
        if not 2 < end < len(rows) or rows[end] == rows[end - 1] + 1 or labels[end] != "text":
            return rows
        if unclear := [
            row for row in rows[end:] if self._has_values(row) and not self._is_footer(row)
        ]:
            place = self.grid.place(unclear[0])
            self.options.notices.append(f"{place} is under the table, and is not read.")
        return rows[:end]

    def _is_footer(self, row: int) -> bool:
        filled = [shown(cell) for cell in self.grid.rows[row] if cell != ""]
        if self.grid.kind == "frame":
            return False
        if self._count(row, "date", self.dated):
            return False
        if _SUMMARY.match(filled[0]) or _NOTE.match(filled[0]) or _SPAN.search(filled[0]):
            return True
        is_remark = self._kind(filled[0]) == "text" and self.width > len(filled)
        return not self._has_values(row) and (bool(self.dated) or is_remark)

    def _with_empty_rows(self, rows: list[int]) -> list[int]:
        """Without dates, an empty row among the data may be a lost observation, so it stays."""
        if self.dated:
            return rows
        skip_blank_lines = self.grid.kind == "text" and self.width > 1
        between = range(rows[0], rows[-1] + 1)
        return [
            row for row in between if not (skip_blank_lines and self.grid.rows[row] in ([], [""]))
        ]

    def _header_labels(self, row: int) -> list[str]:
        cells = self.grid.rows[row]
        labels = [" ".join(label(cell).split()) for cell in cells]
        if self.grid.kind == "text":
            labels[0] = labels[0].removeprefix("# ")
        if self._omits_row_names(row):
            labels.insert(0, "")
        return labels + [""] * (self.width - len(labels))

    def _omits_row_names(self, header: int) -> bool:
        """R's write.table gives the first column no cell in the header."""
        cells = self.grid.rows[header]
        if self.grid.kind != "text" or len(cells) != self.width - 1 or self.kinds[-1] == "empty":
            return False
        below = [self.grid.rows[row] for row in self.filled if row > header][:3]
        counts = [row[0] for row in below] == ["1", "2", "3"]
        return (
            all(len(row) == self.width for row in below)
            and (counts or self.kinds[0] in ("date", "text"))
            and loose(shown(cells[0])) not in DATE_WORDS | {""}
        )

    def _check_lengths(self, rows: list[int], headers: list[int]) -> None:
        named = [len(self.grid.rows[row]) + self._omits_row_names(row) for row in headers]
        usual = mode(len(self.grid.rows[row]) for row in rows)
        expected = usual if not named or usual in named else max(named)
        used = [column for column in range(expected) if self.kinds[column] != "empty"]
        check_lengths(self.grid, rows, expected, needed=max(used, default=0) + 1)
