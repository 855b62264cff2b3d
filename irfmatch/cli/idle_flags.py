"""Flags that were typed and have no effect. A study names those that set its keys."""

from collections import Counter
from collections.abc import Iterator, Sequence

import click

_BANDS = {"level", "band"}
_RESAMPLING = {"draws", "seed", "bootstrap", "block_length"}
_OF_RESPONSES = {
    "horizon",
    "report",
    "bias_correction",
    "local_projections",
    "response_period",
    "response_aggregation",
}
_SHARES = {"report", "level", *_RESAMPLING}
# Of the flags above, those that each table of `irfmatch var` uses. The responses use all.
_USED_BY = {
    "forecast-error-shares": {"horizon", *_SHARES},
    "spectral-shares": _SHARES,
    "residual-tests": _RESAMPLING - {"block_length"},
    "overidentification": _RESAMPLING,
    **{table: set[str]() for table in ("history", "shocks", "lags", "roots", "first-stage")},
}


def repeated_flags(
    command: click.Command, arguments: Sequence[str], parent: click.Context
) -> Iterator[str]:
    """Warn of each flag that takes one value and is repeated, since click keeps only the last."""
    # click builds the help option once, from the first context. The parent adds -h to it.
    context = click.Context(command, parent, resilient_parsing=True)
    values, _, order = command.make_parser(context).parse_args(list(arguments))
    for option, count in Counter(order).items():
        single = isinstance(option, click.Option) and not (option.multiple or option.is_flag)
        if single and count > 1:
            last = values.get(str(option.name))
            yield (
                f"{option.opts[0]} is given {count} times. Only the last value, {last}, is used."
            )


def idle_var_flags(context: click.Context) -> Iterator[str]:
    options = context.params
    table, saved = options["table"], options["out"] is not None
    idle = {}
    if not saved:
        idle["nothing is saved without --out"] = {"formats"}
    if not saved and table in _USED_BY:
        unused = (_BANDS | _RESAMPLING | _OF_RESPONSES) - _USED_BY[table]
        idle[f"--table {table} is made without"] = unused
    if not options["draws"]:
        idle["there are no draws"] = {"seed"}  # The responses name the others themselves.
    typed = {
        str(option.name): option.opts[0]
        for option in context.command.params
        if context.get_parameter_source(str(option.name)) is click.core.ParameterSource.COMMANDLINE
    }
    if options["identify"] == "signs":
        typed.pop("seed", None)  # It draws the rotations too.
    for reason, names in idle.items():
        if flags := [typed.pop(name) for name in list(typed) if name in names]:
            verb, them = ("have", " them") if flags[1:] else ("has", " it")
            ending = them * reason.endswith("without")
            yield f"{', '.join(flags)} {verb} no effect: {reason}{ending}."
