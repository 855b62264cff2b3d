"""`irfmatch data`: what is understood of data files."""

import sys
from pathlib import Path
from typing import Any

import click

from irfmatch.cli.common import note
from irfmatch.cli.data_options import data_options
from irfmatch.cli.var_schemes import split_names


@click.command("data")
@click.argument(
    "files", nargs=-1, required=True, metavar="FILE...", type=click.Path(path_type=Path)
)
@click.option(
    "--columns",
    metavar="A,B,...",
    help="Read only these series. A gap in any of them is then an error.",
)
@click.option(
    "--sample", metavar="FIRST:LAST", help="Read only these periods, as in 1959Q2:2001Q4."
)
@click.option(
    "--csv",
    "as_csv",
    is_flag=True,
    help="Print the data as CSV, exactly as the other commands receive them.",
)
@data_options
def data_command(
    files: tuple[Path, ...],
    columns: str | None,
    sample: str | None,
    as_csv: bool,
    reading: dict[str, Any],
) -> None:
    """Show how data files are read, and list their series.

    FILE is a text file such as CSV, a workbook, or a Stata or MATLAB file. Several files are merged
    by date. Each series is shown with its frequency and its first and last period.

    \b
    Examples:
      irfmatch data oecd.csv --select REF_AREA=USA
      irfmatch data meetings.xlsx --frequency monthly --aggregate sum --csv
    """
    from irfcore.tables import to_text
    from irfmatch.data import write_csv
    from irfmatch.data.dates.calendar import FREQUENCY_NAMES
    from irfmatch.data.description import describe
    from irfmatch.data.options import ReadOptions
    from irfmatch.data.series.assembly import assemble
    from irfmatch.data.series.merging import reading_notices
    from irfmatch.data.series.table import Table
    from irfmatch.errors import DataError

    asked = {name: reading.pop(name, None) for name in ("frequency", "aggregate")}
    asked |= {"columns": split_names(columns) or None, "sample": sample}
    options, notices = ReadOptions(**reading), []
    tables = [Table(file, options) for file in files]
    for table in () if as_csv else tables:
        series, faults = describe(table)
        notices += [*table.left_out(), *faults]
        text = f"{table.name}\nLayout: {table.layout}.\n\n{to_text(series)}\n"
        click.echo("".join(c if c.isprintable() or c == "\n" else "?" for c in text))
    try:
        frame, later = assemble(tables, series={}, ragged=None, **asked)
    except DataError as error:
        if as_csv or any(asked.values()) or str(error) in notices:
            raise
        # The file is understood and has no bad cell, so only a choice is left to make.
        frame, later = None, (*reading_notices(tables), str(error))
    for notice in dict.fromkeys([*notices, *later]):
        if not any(other != notice and other.startswith(notice) for other in later):
            note(f"Warning: {notice}")
    if frame is not None and as_csv:
        write_csv(frame, sys.stdout)
    elif frame is not None:
        unit = getattr(frame.index, "freqstr", "")[:1]
        span = f", from {frame.index[0]} to {frame.index[-1]}" if unit else ""
        click.echo(f"{frame.shape[1]} {FREQUENCY_NAMES[unit]} series of {len(frame)} rows{span}.")
