"""Options and messages that several commands share."""

import shlex
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from irfmatch.cli.data_options import data_options

if TYPE_CHECKING:
    from irfmatch.study.study import Study

Command = Callable[..., Any]

# Any other key has the flag of its own name.
_FLAGS = {
    "file": "--data",
    "defines": "--define",
    "intervals": "--interval",
    "true_values": "--true",
}


def _pairs(items: Iterable[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for item in items:
        name, equals, value = (part.strip() for part in item.partition("="))
        if not (name and equals and value):
            raise click.BadParameter(f"'{item}' is not of the form NAME=VALUE.")
        if pairs.setdefault(name, value) != value:
            raise click.BadParameter(f"'{name}' is given twice. Keep one.")
    return pairs


def named_numbers(context: click.Context, option: click.Parameter, items: Iterable[str]) -> dict:
    return {name: click.FLOAT(text, option, context) for name, text in _pairs(items).items()}


def _definitions(context: click.Context, option: click.Parameter, items: Iterable[str]) -> dict:
    return _pairs(items)


def _stack(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


model_options = _stack(
    click.option(
        "--set",
        "values",
        multiple=True,
        metavar="NAME=VALUE",
        callback=named_numbers,
        help="Fix a parameter of the model at this value. May be repeated.",
    ),
    click.option(
        "--define",
        "-D",
        "defines",
        multiple=True,
        metavar="NAME=VALUE",
        callback=_definitions,
        help="Define a macro variable of the .mod file. May be repeated.",
    ),
)

study_options = _stack(
    click.option("--variant", metavar="NAME", help="Apply one of the study's variants."),
    click.option("--seed", type=click.IntRange(0), metavar="N", help="Replace the study's seed."),
    click.option(
        "--data", type=click.Path(path_type=Path), metavar="FILE", help="Use this data file."
    ),
    click.option("--sample", metavar="FIRST:LAST", help="Use this sample, as in 1959Q2:2001Q4."),
    model_options,
    data_options,
)

jobs_option = click.option(
    "--jobs", type=click.IntRange(1), metavar="N", help="Cores to use. [default: all]"
)

format_option = click.option(
    "--format",
    "formats",
    multiple=True,
    default=["png"],
    type=click.Choice(["png", "pdf", "svg"]),
    help="The figures' format. May be repeated. [default: png]",
)


def open_study(
    name: str,
    *,
    variant: str | None,
    seed: int | None,
    data: Path | None,
    sample: str | None,
    values: Mapping[str, float],
    defines: Mapping[str, Any],
    reading: Mapping[str, Any],
) -> "Study":
    """The study, changed by the flags of `study_options`."""
    from irfmatch.study.study import load_study

    study = replace(load_study(name, variant=variant), command=command_line())
    source = given(file=data and str(data.absolute()), sample=sample) | dict(reading)
    if source and study.settings.data is None:
        raise click.UsageError(f"{study.source} has no [data], so the data options do not apply.")
    study = with_flags(with_flags(study, "data", **source), "", seed=seed)
    return with_flags(study, "model", set=values or None, defines=defines or None)


def with_flags(study: "Study", table: str, **values: Any) -> "Study":
    """The study with the keys of `table` that flags have set. It remembers each key's flag."""
    values = given(**values)
    flags = {
        f"{table}.{key}".lstrip("."): _FLAGS.get(key, "--" + key.replace("_", "-"))
        for key in values
    }
    changed = study.with_changes({table: values} if table and values else values)
    return replace(changed, flags={**study.flags, **flags})


def default_folder(study: "Study", suffix: str) -> Path:
    return Path("-".join(filter(None, [study.name, study.variant, suffix])))


def given(**options: Any) -> dict[str, Any]:
    """The options that are not None."""
    return {name: value for name, value in options.items() if value is not None}


def command_line(*arguments: str) -> str:
    """A command as it would be typed; by default the one that is running."""
    return shlex.join(["irfmatch", *(arguments or sys.argv[1:])])


def note(text: str) -> None:
    click.echo(text, err=True)


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Say once that numba is compiling, which it does only when its cache on disk is empty."""
    from numba.core import event

    class Announcer(event.Listener):
        said = False

        def on_start(self, started: Any) -> None:
            if not self.said:
                self.said = True
                note(
                    "Compiling the numerical kernels. This happens once, and takes under a minute."
                )

        def on_end(self, ended: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield
