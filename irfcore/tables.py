"""Tables for people to read. A terminal, a notebook and a page all show the same cells."""

import math
from html import escape
from typing import NamedTuple

import pandas as pd

_GAP = "..."


class Cells(NamedTuple):
    header: list[str]
    rows: list[list[str]]
    numeric: list[bool]  # for each column


def format_cell(value: object, digits: int = 3) -> str:
    """A number with `digits` decimals, or that many significant ones if it is tiny or huge."""
    if not isinstance(value, float):
        return "" if value is None or value is pd.NA else str(value)
    if math.isnan(value):
        return ""
    plain = value == 0 or 10.0 ** (1 - digits) <= abs(value) < 1e5
    return f"{value:.{digits}f}" if plain else f"{value:.{max(digits - 1, 1)}g}"


def text_table(frame: pd.DataFrame, digits: int = 3, most: tuple[int, int] | None = None) -> Cells:
    """A labelled index comes first. Beyond the `most` rows and columns, dots stand for the rest."""
    whole, frame = frame.shape, frame if most is None else frame.iloc[: most[0], : most[1]]
    unlabelled = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None
    labels = (
        [] if unlabelled else [frame.index.get_level_values(n) for n in range(frame.index.nlevels)]
    )
    columns = [frame.iloc[:, position] for position in range(frame.shape[1])]
    names = [label.name for label in labels] + list(frame.columns)
    header = [
        " ".join(map(str, name)) if isinstance(name, tuple) else format_cell(name) for name in names
    ]
    cells = [[format_cell(value, digits) for value in part.tolist()] for part in labels + columns]
    numeric = [False] * len(labels) + [column.dtype.kind in "fiu" for column in columns]
    if frame.shape[1] < whole[1]:
        header, cells, numeric = [*header, _GAP], [*cells, [_GAP] * len(frame)], [*numeric, False]
    rows = [list(row) for row in zip(*cells, strict=True)]
    return Cells(header, rows + [[_GAP] * len(header)] * (len(frame) < whole[0]), numeric)


def to_text(frame: pd.DataFrame, *, digits: int = 3, most: tuple[int, int] | None = None) -> str:
    """The table in aligned columns."""
    header, rows, numeric = text_table(frame, digits, most)
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, numeric, strict=True)
        ).rstrip()
        for row in (header, *rows)
    )


def to_html(frame: pd.DataFrame, *, most: tuple[int, int] | None = None) -> str:
    """The table, with all its text escaped. Cells of numbers have the class `number`."""
    header, rows, numeric = text_table(frame, most=most)
    classes = [' class="number"' * right for right in numeric]

    def line(tag: str, cells: list[str]) -> str:
        pairs = zip(cells, classes, strict=True)
        return f"<tr>{''.join(f'<{tag}{kind}>{escape(cell)}</{tag}>' for cell, kind in pairs)}</tr>"

    body = "\n".join(line("td", row) for row in rows)
    return f"<table>\n<thead>{line('th', header)}</thead>\n<tbody>\n{body}\n</tbody>\n</table>"
