"""The options for reading a data file, for every command that takes one."""

from typing import Any

import click

from irfmatch.cli.option_groups import assignments, flag_of, gathered
from irfmatch.data.options import OPTIONS, Frequency, Method, choices


def _pairs(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> Any:
    return assignments(flag_of(str(option.name)), str(option.metavar), texts) or None


def _methods(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> Any:
    named = _pairs(context, option, tuple(t if "=" in t else f"default={t}" for t in texts))
    for method in (named or {}).values():
        click.Choice(choices(Method))(method, option, context)
    return named["default"] if named and len(named) == 1 and "default" in named else named


def _flag(option: Any) -> dict[str, Any]:
    empty, allowed = option.default_factory(), choices(option.type)
    return {
        "metavar": option.metadata["metavar"],
        "help": option.metadata["help"] + " May be repeated." * (empty is not None),
        "type": click.Choice(allowed) if allowed else int if option.type == int | None else str,
        "multiple": empty is not None,
        "callback": _pairs if empty == {} else None,
    }


_OPTIONS = {option.name: _flag(option) for option in OPTIONS} | {
    "frequency": {
        "type": click.Choice(choices(Frequency)),
        "help": "Convert the data to this frequency. [default: the lowest among the files]",
    },
    "aggregate": {
        "multiple": True,
        "metavar": "[NAME=]METHOD",
        "callback": _methods,
        "help": "How to convert a series to a lower frequency: mean, last or sum. May be repeated.",
    },
}

# The keys of `reading` are keywords of `read_data` and fields of `DataSection`.
data_options = gathered("reading", _OPTIONS)
