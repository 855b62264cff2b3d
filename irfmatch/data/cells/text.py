"""Delimited text: its encoding, its separator and its cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator

from irfcore.text import decode
from irfmatch.data.cells.grid import MAX_CELLS, Cell, Grid, check_size
from irfmatch.data.cells.numbers import is_missing, is_number
from irfmatch.data.cells.stamps import parse_date
from irfmatch.data.options import ReadOptions, spelled
from irfmatch.errors import DataError

_SEPARATOR_WORDS = {"tab": "\t", "\\t": "\t", "space": " "}
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\x1a]")
_FENCE = re.compile(r"^```.*$", re.MULTILINE)


def text_grid(content: bytes, name: str, options: ReadOptions) -> Grid:
    text, guessed = _decode(content, name, options)
    text = _INVISIBLE.sub("", text)
    text = _FENCE.sub("", text)
    if "\0" in text:
        raise DataError(f"{name} is not a text file. Save the data as CSV, xlsx or Stata's dta.")
    if re.match(r"\s*(<!doctype|<html|<\?xml|\{\s*\")", text[:200], re.IGNORECASE):
        raise DataError(f"{name} is a web page, XML or JSON, not a table. Save the data as CSV.")
    check_size(name, text.count("\n"), 1)
    separator = _SEPARATOR_WORDS.get(options.separator or "", options.use("separator"))
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    if separator is None:
        separator = _find_separator(text, options)
    elif len(separator) != 1 or separator in '"\r\n':
        raise DataError(f"separator must be one character, 'tab' or 'space', not {separator!r}.")
    rows, numbers = _split(text, separator, name)
    return Grid(name, "text", rows, numbers, separator, guessed_encoding=guessed)


def _decode(content: bytes, name: str, options: ReadOptions) -> tuple[str, bool]:
    """The text, and whether its encoding is a guess."""
    encoding = options.encoding
    try:
        text, used, bad_line, guessed = decode(content, encoding)
    except LookupError:
        raise DataError(
            f"There is no encoding {encoding!r}. Usual ones are utf-8, cp1252, cp1251 and gbk."
        ) from None
    if used == encoding or used[:5] == str(encoding).lower().replace("utf8", "utf-8")[:5]:
        options.use("encoding")
    # A guess is harmless: numbers and dates are the same in every legacy code page.
    if bad_line is not None and not guessed:
        raise DataError(
            f"{name}, line {bad_line}: the text is not valid {used}. Save the file as UTF-8, or "
            f"name its encoding, such as {spelled('encoding', 'cp1252')}."
        )
    return text, guessed


def _find_separator(text: str, options: ReadOptions) -> str:
    """The separator that turns most of some lines into numbers and dates."""
    lines = [line for line in text.split("\n") if line.strip(" \t,;|")]
    lines = lines[len(lines) // 3 :]
    sample = [line[:300] for line in lines[:: len(lines) // 8 + 1]]
    present = [
        s for s in "\t;|, " if 2 * sum(s in line.strip(" ") for line in sample) > len(sample)
    ]
    # A file of one column has no separator, and any that does not occur will do.
    candidates = [*present, ";"] if options.decimal != "," else [";", *present]
    if len(present) == 1 and present != [" "] and options.decimal != ",":
        return present[0]

    def share_understood(separator: str) -> float:
        rows = [next(_reader([line], separator), []) for line in sample]
        cells = [cell.strip() for row in rows for cell in row if cell.strip()]
        understood = sum(is_number(c) or is_missing(c) or bool(parse_date(c)) for c in cells)
        return understood / max(len(cells), 1)

    return max(candidates, key=share_understood)


def _reader(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    if separator == " ":
        lines = (line.replace("\t", " ").strip().removeprefix("# ") + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _split(text: str, separator: str, name: str) -> tuple[list[list[Cell]], list[int]]:
    if separator != " " and text.count(separator) > MAX_CELLS:
        check_size(name, text.count("\n") + 1, text.count(separator) // (text.count("\n") + 1) + 1)
    reader = _reader(io.StringIO(text), separator)
    rows: list[list[Cell]] = []
    numbers = []
    line, width = 1, 0
    unclosed = "a quotation mark is never closed. Close it or remove it."
    try:
        for cells in reader:
            width = max(width, len(cells))
            check_size(name, len(rows), width)
            last_line = reader.line_num  # type: ignore[attr-defined]
            # An open quote swallows the lines after it, which would shorten the data unnoticed.
            if last_line > line and _holds_rows(cells, separator):
                raise DataError(f"{name}, line {line}: {unclosed}")
            rows.append([cell.strip() for cell in cells])
            numbers.append(line)
            line = last_line + 1
    except csv.Error:
        raise DataError(f"{name}, line {line}: a cell is far too long, or {unclosed}") from None
    return rows, numbers


def _holds_rows(cells: list[str], separator: str) -> bool:
    swallowed = (line.split(separator) for cell in cells for line in cell.split("\n")[1:])
    return any(
        len(parts) > 1 and all(is_number(p) or is_missing(p) or parse_date(p) for p in parts)
        for parts in swallowed
    )
