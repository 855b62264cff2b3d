"""The values in a workbook's sheets: xlsx, xlsb, xls or ods."""

import io
import re
import struct
import zipfile
from collections.abc import Callable
from functools import cached_property, reduce
from typing import Any
from xml.etree import ElementTree

UNCALCULATED = "=(never calculated)"

_FILLED = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_ODD = re.compile(
    rb'<(?:\w+:)?c\s(?=[^>]*?\br="([A-Z]{1,3})(\d+)")(?:[^>]*\bt="e"[^>]*(?<!/)>|[^>]*(?<!/)>\s*'
    rb"(?=<(?:\w+:)?f\b))(?:\s*<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</[^>]*>))?(?:\s*<(?:\w+:)?v>([^<]*))?"
)
# In an xls file: the start of a worksheet; a formula that is only NA(), with its row and column.
_XLS_SHEET = b"\x09\x08\x10\x00\x00\x06\x10\x00"
_XLS_NA = re.compile(rb"(?s)\x06\x00[\x19\x1a]\x00(....).{16}[\x03\x04]\x00(?:A|B\x00)\x0a\x00")

SizeCheck = Callable[[int, int], object]  # raises if there are too many rows and columns
_Texts = dict[tuple[int, int], str]  # by row and column


class Workbook:
    """A damaged file can raise anything, even a BaseException. Callers explain that."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        self._archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None

    @property
    def unpacked_bytes(self) -> int:
        """Check this before asking for anything else, which unpacks the file."""
        members = self._archive.infolist() if self._archive else []
        return sum(one.file_size for one in members) or len(self._content)

    @cached_property
    def _book(self) -> Any:
        from python_calamine import CalamineWorkbook

        return CalamineWorkbook.from_filelike(io.BytesIO(self._content))

    @cached_property
    def sheets(self) -> dict[str, bool]:
        """The worksheets' titles in order, and whether each is visible."""
        from python_calamine import SheetTypeEnum, SheetVisibleEnum

        return {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def rows(self, title: str, check_size: SizeCheck) -> list[list[Any]]:
        """The cells from A1 on. An empty one is "", and an error is its text, such as "#N/A"."""
        if self._archive:
            odd = _odd_cells(self._archive, title, check_size)
        else:
            odd = _not_available(self._content, list(self.sheets).index(title))
        sheet = self._book.get_sheet_by_name(title)
        height, width = (1 + max(each) for each in zip(sheet.end or (-1, -1), *odd, strict=True))
        check_size(height, width)
        rows = sheet.to_python(skip_empty_area=False)
        rows += [[] for _ in range(height - len(rows))]
        for cells in rows:
            cells += [""] * (width - len(cells))
        for (row, column), text in odd.items():
            rows[row][column] = text
        return rows


def _not_available(content: bytes, number: int) -> _Texts:
    """FRED's xls files mark a missing value with =NA(), and save 0 as its result."""
    records = b"".join(content.split(_XLS_SHEET)[number + 1 : number + 2])
    return {struct.unpack("<HH", place): "#N/A" for place in _XLS_NA.findall(records)}


def _odd_cells(archive: zipfile.ZipFile, title: str, check_size: SizeCheck) -> _Texts:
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
    check_size(max(map(int, digits)), max(map(_column_number, set(letters))))
    saved = {(int(r) - 1, _column_number(c) - 1): v.decode() for c, r, v in _ODD.findall(xml)}
    # A program that cannot calculate saves nothing or 0, and asks for a calculation on opening.
    errors = {place: text for place, text in saved.items() if text.startswith("#")}
    results = {text for place, text in saved.items() if place not in errors}
    never = re.search(rb'fullCalcOnLoad="(1|true)"', book) and results <= {"", "0"}
    return dict.fromkeys(saved if never else (), UNCALCULATED) | errors


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - 64, letters, 0)
