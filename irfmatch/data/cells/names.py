"""Column names: keeping them from being run by a spreadsheet, and finding them again."""

import re
import unicodedata

from irfmatch.data.cells.grid import Cell, Grid, shown
from irfmatch.data.options import ReadOptions, spelled

# Text that already begins with apostrophes gets one more, so that the change can be undone.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")

YEAR_WORDS = frozenset({"year", "years", "yr", "yyyy", "jahr", "annee", "ano", "anno"})
QUARTER_WORDS = frozenset({"quarter", "quarters", "qtr", "quartal", "trimestre"})
MONTH_WORDS = frozenset({"month", "months", "mon", "mm", "monat", "mois", "mes", "mese"})
DATE_WORDS = (
    frozenset({"date", "dates", "datum", "fecha", "time", "period", "periode", "periodo", "obs"})
    | {"observation_date", "sasdate", "time_period", "datetime", "timestamp", "daten", "datestr"}
    | {"qdate", "mdate", "yq", "ym", "yyyymm", "yyyyq", "yearmonth", "year_month", "year_quarter"}
    | YEAR_WORDS
    | QUARTER_WORDS
    | MONTH_WORDS
)
COUNTER_WORDS = DATE_WORDS | {"", "t", "n", "no", "id", "row", "index", "rownames", "unnamed_0"}


def neutralised(text: str) -> str:
    """Text that a spreadsheet shows rather than computes."""
    return f"'{text}" if _FORMULA.match(text) else text


def label(cell: Cell) -> str:
    """The name in a cell, with `neutralised` undone and accents in one spelling."""
    text = shown(cell)
    if text.startswith("'") and _FORMULA.match(text):
        text = text[1:]
    return unicodedata.normalize("NFC", text)


def loose(name: str) -> str:
    """A name without its case, accents and punctuation: 'Fed. Funds' becomes 'fed_funds'."""
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", "_", "".join(letters).casefold()).strip("_")


def warn_if_guessed(grid: Grid, name: str, options: ReadOptions) -> None:
    """Say so if the spelling of a name rests on a guess at the file's code page."""
    if grid.guessed_encoding and not name.isascii():
        options.notices.append(
            f"{grid.name} is not UTF-8, so it was read as Windows-1252, which gives the name "
            f"'{name}'. If that is wrong, name the encoding: {spelled('encoding', 'cp1251')}."
        )
