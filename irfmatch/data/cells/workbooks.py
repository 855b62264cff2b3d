"""The cells of a workbook: xlsx, xlsb, xls or ods."""

import io
import re
import struct
import zipfile
from functools import reduce
from typing import Any
from xml.etree import ElementTree

from irfcore.errors import suggestion
from irfmatch.data.cells.grid import UNCALCULATED, Grid, as_cell, check_bytes, check_size, damage
from irfmatch.data.cells.numbers import is_number
from irfmatch.data.options import spelled
from irfmatch.errors import DataError

_FILLED = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_ODD = re.compile(
    rb'<(?:\w+:)?c\s(?=[^>]*?\br="([A-Z]{1,3})(\d+)")(?:[^>]*\bt="e"[^>]*(?<!/)>|[^>]*(?<!/)>\s*'
    rb"(?=<(?:\w+:)?f\b))(?:\s*<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</[^>]*>))?(?:\s*<(?:\w+:)?v>([^<]*))?"
)
# In an xls file: the start of a worksheet; a formula that is only NA(), with its row and column.
_XLS_SHEET = b"\x09\x08\x10\x00\x00\x06\x10\x00"
_XLS_NA = re.compile(rb"(?s)\x06\x00[\x19\x1a]\x00(....).{16}[\x03\x04]\x00(?:A|B\x00)\x0a\x00")


def workbook_grid(content: bytes, name: str, sheet: str | int | None) -> Grid:
    """The sheet that is asked for, or else the only one that holds a table."""
    import python_calamine as calamine

    with damage(name, "a workbook"):
        archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
        if archive:
            check_bytes(f"{name}, once unpacked,", sum(one.file_size for one in archive.infolist()))
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        titles = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible]
        if sheet is not None or not titles:
            titles = _named([s.name for s in sheets], name, sheet)
        grids = {}
        for title in titles:
            place, number = f"{name}, sheet '{title}'", [s.name for s in sheets].index(title)
            odd = _odd_cells(archive, title, place) if archive else _not_available(content, number)
            grids[title] = _sheet_grid(book.get_sheet_by_name(title), odd, place)
    tables = [title for title, grid in grids.items() if _holds_table(grid)]
    if len(tables) > 1:
        raise DataError(
            f"{name} has data on several sheets: {', '.join(tables)}. "
            f"Choose one, such as {spelled('sheet', tables[0])}."
        )
    return grids[tables[0]] if tables else max(grids.values(), key=lambda grid: len(grid.rows))


def _named(titles: list[str], name: str, wanted: str | int | None) -> list[str]:
    text = str(wanted).strip().casefold()
    found = [title for title in titles if wanted is None or title.strip().casefold() == text]
    if not found and not (text.isdecimal() and 1 <= int(text) <= len(titles)):
        raise DataError(f"{name} has no sheet '{wanted}'. {suggestion(wanted, titles)}")
    return found or [titles[int(text) - 1]]


def _sheet_grid(sheet: Any, odd: dict[tuple[int, int], str], name: str) -> Grid:
    check_size(name, *(last + 1 for last in sheet.end or (0, 0)))
    rows = [list(map(as_cell, row)) for row in sheet.to_python(skip_empty_area=False)]
    for (row, column), text in odd.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    for cells in rows:
        while cells and cells[-1] == "":
            cells.pop()
    return Grid(name, "sheet", rows, list(range(1, len(rows) + 1)))


def _not_available(content: bytes, number: int) -> dict[tuple[int, int], str]:
    """FRED's xls files mark a missing value with =NA(), and save 0 as its result."""
    records = b"".join(content.split(_XLS_SHEET)[number + 1 : number + 2])
    return {struct.unpack("<HH", place): "#N/A" for place in _XLS_NA.findall(records)}


def _odd_cells(archive: zipfile.ZipFile, title: str, name: str) -> dict[tuple[int, int], str]:
    """Errors and formulas without a value, which calamine gives as empty cells or zeros.

    This also checks the size first, because calamine reserves the whole rectangle of cells.
    """
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    book = archive.read("xl/workbook.xml")
    entry = next(s for s in ElementTree.fromstring(book).iter() if s.get("name") == title)
    key = next(value for attribute, value in entry.items() if attribute.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
    xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    xml = re.sub(rb"<f>NA\(\)</f>(<v>0(\.0)?</v>|<v ?/>|<v></v>)?", b"<f/><v>#N/A</v>", xml)
    letters, digits = zip((b"A", b"1"), *_FILLED.findall(xml), strict=True)
    check_size(name, max(map(int, digits)), max(map(_column_number, set(letters))))
    saved = {(int(r) - 1, _column_number(c) - 1): v.decode() for c, r, v in _ODD.findall(xml)}
    # A program that cannot calculate saves nothing or 0, and asks for a calculation on opening.
    errors = {place: text for place, text in saved.items() if text.startswith("#")}
    results = {text for place, text in saved.items() if place not in errors}
    never = re.search(rb'fullCalcOnLoad="(1|true)"', book) and results <= {"", "0"}
    return dict.fromkeys(saved if never else (), UNCALCULATED) | errors


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - 64, letters, 0)


def _holds_table(grid: Grid) -> bool:
    counts = [sum(map(is_number, cells)) for cells in grid.rows if cells]
    with_numbers = len(counts) - counts.count(0)
    return with_numbers >= 3 and (3 * with_numbers > len(counts) or sum(counts) > 3 * len(counts))
