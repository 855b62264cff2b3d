"""The cells of a workbook: xlsx, xlsb, xls or ods."""

import io
import re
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
        grids = {t: _sheet_grid(book, archive, t, f"{name}, sheet '{t}'") for t in titles}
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


def _sheet_grid(book: Any, archive: zipfile.ZipFile | None, title: str, name: str) -> Grid:
    is_xlsx = archive and "xl/workbook.xml" in archive.namelist()
    odd = _odd_cells(archive, title, name) if archive and is_xlsx else {}
    sheet = book.get_sheet_by_name(title)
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


def _odd_cells(archive: zipfile.ZipFile, title: str, name: str) -> dict[tuple[int, int], str]:
    """Errors and formulas without a value, which calamine gives as empty cells or zeros.

    This also checks the size first, because calamine reserves the whole rectangle of cells.
    """
    book = archive.read("xl/workbook.xml")
    entry = next(s for s in ElementTree.fromstring(book).iter() if s.get("name") == title)
    key = next(value for attribute, value in entry.items() if attribute.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
    xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    letters, digits = zip((b"A", b"1"), *_FILLED.findall(xml), strict=True)
    check_size(name, max(map(int, digits)), max(map(_column_number, set(letters))))
    saved = {(int(r) - 1, _column_number(c) - 1): v.decode() for c, r, v in _ODD.findall(xml)}
    # A program that cannot calculate saves nothing or 0, and asks for a calculation on opening.
    if re.search(rb'fullCalcOnLoad="(1|true)"', book) and set(saved.values()) <= {"", "0"}:
        return dict.fromkeys(saved, UNCALCULATED)
    return {place: text for place, text in saved.items() if text.startswith("#")}


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - 64, letters, 0)


def _holds_table(grid: Grid) -> bool:
    counts = [sum(map(is_number, cells)) for cells in grid.rows if cells]
    with_numbers = len(counts) - counts.count(0)
    return with_numbers >= 3 and (3 * with_numbers > len(counts) or sum(counts) > 3 * len(counts))
