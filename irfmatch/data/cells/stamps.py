"""One date as people write it. What it leaves open is settled by its column, in `dates`."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

from irfmatch.data.cells.grid import Cell, shown


class Stamp(NamedTuple):
    """A date as written. The year may have two digits.

    `part` is the quarter or month. A "numbered" part (1959:1) may be either, and in a
    "swappable" date (01/02/1959) `part` is the first number and `day` the second. An `eve` is
    a time of day that may be the next day's midnight somewhere, in UTC.
    """

    form: Literal["year", "quarter", "month", "numbered", "day", "swappable"]
    year: int
    part: int = 1
    day: int = 1
    eve: bool = False


_MONTH_NAMES = (
    "january januar janvier enero gennaio",
    "february februar fevrier febrero febbraio",
    "march marz mrz mars marzo",
    "april avril abril aprile",
    "may mai mayo maggio",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august aout agosto",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre dicembre",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"
}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}

_YEAR = r"(?P<year>[1-9]\d{3})"
_ANY_YEAR = r"'?(?P<year>[1-9]\d{3}|\d\d)"
_GAP = r"[-\s:/._,]{0,3}"
_QUARTER = r"(?:quarter|qtr|[qtk])"
_PART = r"(?P<part>\d\d?)"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_NAME = r"(?P<part>[a-z]{3,10})"
_ZONE = r"(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?|[ec][sd]?t|cest)?"
_TIME = rf"(?:[t :]\s*\d\d?:\d\d(?::\d\d(?:\.\d+)?)?\s*(?:[ap]m)?\s*{_ZONE})?"
_EVE = re.compile(r"[t ](2[23]:00[:.0]*$|(1\d|2\d):[03]0[:.0]*\s*(z|utc|\+00))")
# A weekday; the date again in brackets, as the World Bank has it; or a flag for provisional.
_REMARK = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +(?=.*\d\D+\d)|\s*(\[[^\]]*\]|\([pre]\)|\*+)$"
)
_PATTERNS = [
    (form, re.compile(pattern))
    for form, pattern in (
        ("quarter", rf"{_ANY_YEAR}{_GAP}{_QUARTER}\s?0?(?P<part>[1-4])"),
        ("day", rf"{_YEAR}[-/.]{_PART}[-/.]{_DAY}{_TIME}"),
        ("month", rf"{_ANY_YEAR}{_GAP}m{_PART}"),
        ("numbered", rf"{_YEAR}\s?[-:/_ ]\s?{_PART}"),
        ("swappable", rf"{_PART}[-/.]\s?{_DAY}[-/.]\s?{_ANY_YEAR}{_TIME}"),
        ("quarter", rf"{_QUARTER}\s?(?P<part>[1-4]){_GAP}{_ANY_YEAR}"),
        ("quarter", rf"(?P<part>[1-4])(?:st|nd|rd|th)?\s?{_QUARTER}{_GAP}{_ANY_YEAR}"),
        ("quarter", rf"{_YEAR}{_GAP}q?(?P<part>iv|i{{1,3}})"),
        ("quarter", rf"(?P<part>iv|i{{1,3}}){_GAP}{_YEAR}"),
        ("numbered", rf"{_PART}[-/]{_YEAR}"),
        ("month", rf"m{_PART}[-\s/]{_YEAR}"),
        ("month", rf"{_NAME}{_GAP}{_ANY_YEAR}"),
        ("month", rf"{_YEAR}{_GAP}{_NAME}\.?"),
        ("day", rf"{_DAY}{_GAP}{_NAME}{_GAP}{_ANY_YEAR}{_TIME}"),
        ("day", rf"{_NAME}{_GAP}{_DAY}[-\s,/]+{_ANY_YEAR}{_TIME}"),
        ("day", rf"{_YEAR}{_GAP}{_NAME}{_GAP}{_DAY}"),
        ("day", rf"{_YEAR}m{_PART}d{_DAY}"),
        ("year", rf"{_YEAR}[-\s]?(?:[ay]1?|a01|m13|q05|annual)"),
        ("year", rf"(?:[fc]y|yr)\s?{_YEAR}"),
    )
]


def bare_year(cell: Cell) -> Stamp | None:
    """A year that is no more than a number. Only its neighbours can show that it is a date."""
    text = shown(cell)
    is_year = len(text) == 4 and text.isascii() and text.isdecimal() and "1600" < text < "2200"
    return Stamp("year", int(text)) if is_year else None


@lru_cache(maxsize=4096)
def parse_date(cell: Cell) -> Stamp | None:
    """The date in a cell, or None. Bare numbers (1959, 1959.25) are not dates on their own."""
    if not isinstance(cell, str) or not 4 <= len(cell) <= 40:
        return None
    text, remarks = _REMARK.subn("", _folded(cell))
    if remarks and (year := bare_year(text)):
        return year
    for form, pattern in _PATTERNS:
        if match := pattern.fullmatch(text):
            found = match.groupdict()
            part = _part_number(found.get("part", "1"))
            if part is not None and 1 <= part <= (31 if form == "swappable" else 12):
                day, eve = int(found.get("day", 1)), bool(_EVE.search(text))
                return Stamp(form, int(found["year"]), part, day, eve)  # type: ignore[arg-type]
    return None


def _part_number(text: str) -> int | None:
    return int(text) if text.isdecimal() else _ROMAN.get(text) or _MONTHS.get(text)


def _folded(text: str) -> str:
    if not text.isascii():
        decomposed = unicodedata.normalize("NFKD", text.replace("\u2013", "-"))
        text = "".join(c for c in decomposed if not unicodedata.combining(c))
    return text.lower()
