"""The cells of a workbook: xlsx, xlsb, xls or ods."""

from functools import partial

from irfcore.errors import suggestion
from irfcore.workbooks import Workbook
from irfmatch.data.cells.grid import MAX_BYTES, Grid, as_cell, check_size, damage, too_large
from irfmatch.data.cells.numbers import is_number
from irfmatch.data.options import spelled
from irfmatch.errors import DataError


def workbook_grid(content: bytes, name: str, sheet: str | int | None) -> Grid:
    """The sheet that is asked for, or else the only one that holds a table."""
    with damage(name, "a workbook"):
        book = Workbook(content)
        if book.unpacked_bytes > MAX_BYTES:
            raise too_large(f"{name}, once unpacked,")
        titles = [title for title, visible in book.sheets.items() if visible]
        if sheet is not None or not titles:
            titles = _named(list(book.sheets), name, sheet)
        grids = {title: _sheet_grid(book, title, f"{name}, sheet '{title}'") for title in titles}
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


def _sheet_grid(book: Workbook, title: str, name: str) -> Grid:
    rows = [list(map(as_cell, row)) for row in book.rows(title, partial(check_size, name))]
    for cells in rows:
        while cells and cells[-1] == "":
            cells.pop()
    return Grid(name, "sheet", rows, list(range(1, len(rows) + 1)))


def _holds_table(grid: Grid) -> bool:
    counts = [sum(map(is_number, cells)) for cells in grid.rows if cells]
    with_numbers = len(counts) - counts.count(0)
    return with_numbers >= 3 and (3 * with_numbers > len(counts) or sum(counts) > 3 * len(counts))
