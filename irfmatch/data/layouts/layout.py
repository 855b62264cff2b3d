"""Where the table is among the cells: its header, its data rows and its columns."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest
from statistics import mode

from irfmatch.data.cells.grid import Cell, Grid, check_lengths, shown
from irfmatch.data.cells.names import DATE_WORDS, label, loose
from irfmatch.data.cells.numbers import is_missing, is_number, missing_marks
from irfmatch.data.cells.stamps import parse_date
from irfmatch.data.layouts.headers import choose_names
from irfmatch.data.options import ReadOptions, spelled
from irfmatch.errors import DataError

_TOP_ROWS = 200
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|mean|average|avg|median|min(imum)?|max(imum)?|count"
    r"|std?\.? ?dev|standard deviation|std|sd|variance)\b",
    re.IGNORECASE,
)
_NOTE = re.compile(r"# |(sources?|notes?)\b", re.IGNORECASE)
_CODE_ROW = re.compile(r"transform|factors|tcode", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """The table in a grid. `rows` are the grid's data rows, and the lists go by column."""

    grid: Grid
    rows: list[int]
    columns: list[tuple[Cell, ...]]
    kinds: list[str]  # what most cells are: "number", "date", "text" or "empty"
    names: list[str]
    aliases: list[list[str]]  # what other header rows call the column


def find_layout(grid: Grid, options: ReadOptions) -> Layout:
    if grid.kind != "frame" and options.header_row is None:
        grid = _upright(grid)
    return _Finder(grid, options).layout()


def _upright(grid: Grid) -> Grid:
    """The grid, turned and without its titles if the dates run across the top."""

    def dated(cells: list[Cell]) -> bool:
        filled = [cell for cell in cells if cell != ""]
        if len(filled) < 5:
            return False
        last = [shown(cell) for cell in filled[-4:]]
        years = [int(text) for text in last if re.fullmatch(r"(19|20)\d\d", text)]
        steps = [later - earlier for earlier, later in pairwise(years)]
        return steps in ([1] * 3, [-1] * 3) or all(map(parse_date, last))

    top = grid.rows[:20]
    run_down = sum(bool(cells and parse_date(cells[0])) for cells in top) > 2
    across = [row for row, cells in enumerate(top) if dated(cells)]
    if run_down or len(across) != 1:
        return grid
    rows = [[] if row < across[0] else cells for row, cells in enumerate(grid.rows)]
    return replace(grid, rows=rows).transposed()


class _Finder:
    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self.grid, self.options = grid, options
        self.marks = missing_marks(options)
        self.filled = [row for row, cells in enumerate(grid.rows) if cells.count("") < len(cells)]
        self.width = max(len(grid.rows[row]) for row in self.filled)
        self.kinds = [self._column_kind(column) for column in range(self.width)]
        self.numeric = [column for column, kind in enumerate(self.kinds) if kind == "number"]
        self.dated = [column for column, kind in enumerate(self.kinds) if kind == "date"]

    def layout(self) -> Layout:
        headers, rows = self._headers_and_body()
        while rows and self._is_footer(rows[-1]):
            rows.pop()
        if not rows or not self.numeric:
            hint = "Check that the data were exported."
            if self.grid.kind == "text" and self.width == 1 and len(self.filled) > 1:
                hint = f"Name what separates its cells, such as {spelled('separator', ';')}."
            raise DataError(f"{self.grid.name} has no rows of numbers. {hint}")
        labels = [self._header_labels(row) for row in headers] or [[""] * self.width]
        names, aliases = choose_names(labels, self.numeric)
        self._check_lengths(rows, headers)
        rows = self._with_empty_rows(rows)
        cells = list(zip_longest(*(self.grid.rows[row] for row in rows), fillvalue=""))
        cells += [("",) * len(rows)] * (self.width - len(cells))
        return Layout(self.grid, rows, cells, self.kinds, names, aliases)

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
                if run and headers and not self._is_wider(row, headers[-1]):
                    break
                headers, run = [*headers, row], 0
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

    def _is_footer(self, row: int) -> bool:
        filled = [shown(cell) for cell in self.grid.rows[row] if cell != ""]
        if self.grid.kind == "frame":
            return False
        if self._count(row, "date", self.dated):
            return False
        if _SUMMARY.match(filled[0]) or _NOTE.match(filled[0]):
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
