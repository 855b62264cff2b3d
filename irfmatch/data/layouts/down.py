"""The plain layout: a row for each period, and a column for each series."""

import re
from collections.abc import Iterable

import numpy as np

from irfmatch.data.cells.grid import quoted, shown
from irfmatch.data.cells.numbers import is_missing
from irfmatch.data.dates.calendar import Calendar
from irfmatch.data.dates.column import Dates
from irfmatch.data.layouts.body import Body
from irfmatch.data.layouts.column import Column, spots

# A number with a unit, a spreadsheet's error, or a formula.
_NUMERAL = re.compile(r"\W*\d|#|=")
# The ECB and the Bank of England end a long title with the series' code.
_CODE = re.compile(r"\s\(?([A-Z][A-Z0-9_.]{5,})\)?$")


def down(
    body: Body, dates: Dates | None, labelling: set[int], among: Iterable[int] | None = None
) -> list[Column]:
    """All columns, or those `among` some. The `labelling` ones only date or count the rows."""
    counted = np.arange(len(body.rows))
    calendars = dates.calendars() if dates else [Calendar("", counted, counted)]
    has_header = any(body.names[c] for c in body.of_kind("number") if c not in labelling)
    return [
        Column(
            body.names[c] or f"column_{c + 1}",
            [*body.aliases[c], *_CODE.findall(body.names[c]), f"column_{c + 1}"],
            body.grid,
            spots(body.rows, c),
            calendars,
            f"column {c + 1}",
            "" if c in labelling else _why_left_out(body, c, has_header=has_header),
        )
        for c in (range(len(body.names)) if among is None else among)
    ]


def _why_left_out(body: Body, column: int, *, has_header: bool) -> str | None:
    """The reason to report for leaving a column out, if it may have been meant as a series."""
    name, kind = body.names[column], body.kinds[column]
    if kind == "number":
        return "has no name" if has_header and not name else None
    cells = [shown(cell) for cell in body.columns[column] if not is_missing(cell)]
    if not cells:
        return "has no values" if name and not re.search("flag|footnote", name, re.I) else ""
    is_numeral = kind == "text" and all(map(_NUMERAL.match, cells[:20]))
    return f"has text like {quoted(cells[0])}" if is_numeral else ""
