"""The options for reading a data file, for every command that takes one."""

from typing import Any

import click

from irfmatch.cli.option_groups import gathered

_OPTIONS: dict[str, dict[str, Any]] = {
    "sheet": {"metavar": "NAME", "help": "The worksheet, by name or number."},
    "encoding": {"metavar": "NAME", "help": "The text encoding, such as cp1251."},
    "separator": {"metavar": "CHAR", "help": "What separates cells: a character, tab or space."},
    "decimal": {"type": click.Choice([".", ","]), "help": "The decimal mark."},
    "header_row": {"type": click.IntRange(0), "metavar": "N", "help": "Row of names; 0 if none."},
    "dates": {"metavar": "COLUMN", "help": "The date column, YEAR,QUARTER columns, or none."},
    "date_order": {"type": click.Choice(["dmy", "mdy"]), "help": "How to read 01/02/2020."},
    "start": {"metavar": "PERIOD", "help": "The first period of data without dates."},
    "missing": {"multiple": True, "metavar": "MARK", "help": "A mark for missing values."},
    "genuine": {"multiple": True, "metavar": "NUMBER", "help": "A real value that looks like one."},
    "frequency": {
        "type": click.Choice(["monthly", "quarterly", "annual"]),
        "help": "Aggregate the data to this frequency.",
    },
    "aggregate": {"type": click.Choice(["mean", "last", "sum"]), "help": "How to aggregate."},
}


# The keys of `reading` are keywords of `read_data` and fields of `DataSection`.
data_options = gathered("reading", _OPTIONS)
