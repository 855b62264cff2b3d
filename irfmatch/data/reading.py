"""`read_data`: series from files and frames as people have them."""

import os
import warnings
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from irfmatch.data.cells.sources import Source
from irfmatch.data.fred import fred_file
from irfmatch.data.options import ReadOptions, check
from irfmatch.data.series.assembly import assemble
from irfmatch.data.series.merging import Aggregate
from irfmatch.data.series.table import Table
from irfmatch.data.series.timeline import Sample
from irfmatch.errors import DataError


@check.types
def read_data(
    source: Source | Sequence[Source] = (),
    *,
    columns: Sequence[str] | None = None,
    sample: Sample | None = None,
    series: Mapping[str, str] | None = None,
    ragged: Collection[str] | None = None,
    frequency: str | None = None,
    aggregate: Aggregate = None,
    fred: Sequence[str] = (),
    fred_folder: str | os.PathLike[str] = "fred",
    **options: Any,
) -> pd.DataFrame:
    """Read text, workbooks, Stata or MATLAB files or frames into one frame, oldest row first.

    The index is a PeriodIndex, or a RangeIndex if there are no dates. By default you get every
    series as it stands, with NaN where a value is missing. Give `columns`, `series` or `ragged`
    to get data that are ready for estimation: ragged ends are trimmed, and a gap is an error.

    Parameters
    ----------
    source : a path or a frame, or a list of them to merge by date.
    columns : the series to return, from the files or from `series`. Others are not checked.
    sample : "1959Q2:2001Q4", or a pair. Either end may be left out.
    series : formulas by name, such as ``{"growth": "100*diff(log(GDP))"}``.
    ragged : the returned series that may have missing values, such as an instrument.
    frequency : "monthly", "quarterly" or "annual". By default the lowest among the sources.
    aggregate : "mean", "last" or "sum", or these by column name, with "default" for the rest.
    fred, fred_folder : FRED ids, and the folder that keeps their downloads.

    The other options apply to every source, and are needed only when a message asks for one.

    sheet : the name of a worksheet, or its number from 1.
    encoding, separator, decimal : such as "cp1251", ";" and ",".
    header_row : the row of names, counted from 1; 0 if there is none.
    dates : the date column, a year and a quarter or month column, or "none".
    date_order : "dmy" or "mdy", for dates like 01/02/2020.
    start : the first period of data without dates.
    missing : further marks or numbers that stand for a missing value.
    genuine : numbers that look like such codes, but are real.
    rename : new names by old.
    select : the rows to keep, such as ``{"REF_AREA": "USA", "MEASURE": ["GDP", "CPI"]}``.
    pivot : the columns that tell the series of a long table apart.
    """
    reading = ReadOptions.from_keywords(options)
    sources: Sequence[Any] = source if isinstance(source, list | tuple) else [source]
    ids = [fred] if isinstance(fred, str) else fred
    tables = [Table(each, reading) for each in sources]
    tables += [Table(fred_file(each, Path(fred_folder)), ReadOptions()) for each in ids]
    if not tables:
        raise DataError("There are no data to read. Give a file, a frame or FRED ids.")
    if series and ragged is None:
        ragged = ()
    asked: dict[str, Any] = {
        "series": series or {},
        "sample": sample,
        "columns": columns,
        "ragged": ragged,
    }
    frame, notices = assemble(tables, frequency=frequency, aggregate=aggregate, **asked)
    for notice in notices:
        warnings.warn(notice, stacklevel=3)
    return frame
