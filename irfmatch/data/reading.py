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
    """Read time series from text files, workbooks, Stata or MATLAB files, or frames.

    The layout, the dates and the format of the numbers are detected. By default you get every
    series as it is in the file, with NaN where a value is missing. If you give `columns`, `series`
    or `ragged`, you get data that are ready for estimation: periods at either end in which a series
    is missing are dropped, and a gap inside the sample is an error. See "Data" in the manual for
    the layouts and the functions that formulas can use.

    Parameters
    ----------
    source
        A path or a frame, or a list of them, which are merged by date.
    columns
        The series to return, from the files or from `series`. Other columns are not checked.
    sample
        The first and last period, as in "1959Q2:2001Q4" or as a pair. Either may be left out.
    series
        New series, as formulas by name, such as ``{"growth": "100*diff(log(GDP))"}``.
    ragged
        The returned series that may have missing values, such as an instrument.
    frequency
        Either "monthly", "quarterly" or "annual". The default is the lowest among the sources.
    aggregate
        How to convert a series to a lower frequency: "mean", "last" or "sum". A dict gives the
        method by column name, with the key "default" for the other columns.
    fred
        The ids of series to download from FRED, such as ``["GDPC1"]``.
    fred_folder
        The folder that keeps the downloads. A series that is there is not downloaded again.
    **options
        How to read the sources. You need these only when a message asks for one.

        - ``sheet``: the name of a worksheet, or its number counted from 1.
        - ``encoding``, ``separator``, ``decimal``: for example "cp1251", ";" and ",".
        - ``header_row``: the row of column names, counted from 1, or 0 if there is none.
        - ``dates``: the date column, a year column and a quarter or month column, or "none".
        - ``date_order``: "dmy" or "mdy", for dates such as 01/02/2020.
        - ``start``: the first period of data that have no dates.
        - ``missing``: further marks or numbers that stand for a missing value.
        - ``genuine``: numbers that look like codes for a missing value, but are real values.
        - ``rename``: a dict from old names to new names.
        - ``select``: the rows to keep, as in ``{"REF_AREA": "USA", "MEASURE": ["GDP", "CPI"]}``.
        - ``pivot``: the columns that identify the series in a long table.

    Returns
    -------
    pandas.DataFrame
        A column for each series, with the oldest row first. The index is a PeriodIndex, or a
        RangeIndex if there are no dates.

    Raises
    ------
    DataError
        If a file cannot be read, can be understood in more than one way, or lacks a value that is
        needed. The message names the cell and the option that helps.

    Warns
    -----
    UserWarning
        If something was assumed or left out, or an option has no effect.

    Examples
    --------
    >>> import irfmatch
    >>> import pandas as pd
    >>> table = pd.DataFrame({"date": ["2020Q1", "2020Q2", "2020Q3"], "GDP": [100, 102, 103]})
    >>> table.to_csv("gdp.csv", index=False)
    >>> irfmatch.read_data("gdp.csv", series={"growth": "100*diff(log(GDP))"}).round(2)
            growth
    date
    2020Q2    1.98
    2020Q3    0.98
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
