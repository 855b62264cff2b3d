"""Ways to declare and read options, which several commands share."""

from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from pathlib import Path
from typing import Any

import click

Command = Callable[..., Any]


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def gathered(group: str, options: Mapping[str, Mapping[str, Any]]) -> Callable[[Command], Command]:
    """Add the options to a command, which gets those that were given as one dict, `group`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gathering(**keywords: Any) -> Any:
            values = {name: keywords.pop(name) for name in options}
            given = {name: value for name, value in values.items() if value not in (None, ())}
            return command(**{group: given}, **keywords)

        for name, settings in reversed(list(options.items())):
            gathering = click.option(flag_of(name), name, **settings)(gathering)
        return gathering

    return decorate


def assignments(flag: str, form: str, texts: Iterable[str]) -> dict[str, str]:
    """Repeated NAME=VALUE options, by name."""
    pairs: dict[str, str] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not name or not equals:
            raise click.UsageError(f"Write {flag} {form}, not '{text}'.")
        if pairs.setdefault(name, value) != value:
            raise click.UsageError(
                f"'{name}' is given twice, with different values. Give {flag} only once for "
                f"'{name}'."
            )
    return pairs


def named_values(flag: str, name: str, kind: click.ParamType, text: str, *short: str) -> Any:
    """An option NAME=VALUE that may be repeated. The command gets a dict, or None."""

    def read(context: click.Context, option: click.Parameter, items: Iterable[str]) -> Any:
        pairs = assignments(flag, "NAME=VALUE", items)
        return {key: kind(value, option, context) for key, value in pairs.items()} or None

    settings: dict[str, Any] = {"multiple": True, "metavar": "NAME=VALUE", "callback": read}
    return click.option(flag, *short, name, help=f"{text} May be repeated.", **settings)


def count(flag: str, least: int, text: str) -> Any:
    return click.option(flag, type=click.IntRange(least), metavar="N", help=text)


def out_option(text: str) -> Any:
    return click.option("--out", type=click.Path(path_type=Path), metavar="DIR", help=text)
