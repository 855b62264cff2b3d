"""Options and messages that several commands share."""

import gc
import os
import shlex
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from irfcore.errors import IrfmatchError
from irfmatch.cli.data_options import data_options
from irfmatch.cli.option_groups import Command, count, flag_of, named_values

if TYPE_CHECKING:
    from irfmatch.study.study import Study

# Any other key has the flag of its own name.
_FLAGS = {
    "file": "--data",
    "defines": "--define",
    "chain_draws": "--draws",
    "intervals": "--interval",
    "true_values": "--true",
}


def _stack(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


model_options = _stack(
    named_values("--set", "values", click.FLOAT, "Fix a parameter of the model at this value."),
    named_values(
        "--define", "defines", click.STRING, "Define a macro variable of the model.", "-D"
    ),
    click.option(
        "--octave",
        is_flag=True,
        help="Let GNU Octave run the model's MATLAB code. Use this only for files that you trust.",
    ),
)

study_options = _stack(
    click.option("--variant", metavar="NAME", help="Apply one of the study's variants."),
    count("--seed", 0, "Use this seed in place of the study's."),
    click.option(
        "--data",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="Use this data file in place of the study's.",
    ),
    click.option("--sample", metavar="FIRST:LAST", help="Use this sample, as in 1959Q2:2001Q4."),
    model_options,
    count(
        "--command",
        1,
        "Which estimation command of the model's file to use, counted from 1. [default: 1]",
    ),
    data_options,
)

jobs_option = count("--jobs", 1, "The number of cores to use. [default: all]")

format_option = click.option(
    "--format",
    "formats",
    multiple=True,
    default=["png"],
    type=click.Choice(["png", "pdf", "svg"]),
    help="The file format of the figures. May be repeated. [default: png]",
)


def import_libraries() -> None:
    """Import what a study needs, and exempt these lasting objects from garbage collection."""
    if "irfmatch.study.study" not in sys.modules:
        gc.disable()
        try:
            import_module("irfmatch.study.study")
            gc.freeze()
        finally:
            gc.enable()


def open_study(
    name: str,
    *,
    variant: str | None,
    seed: int | None,
    data: Path | None,
    sample: str | None,
    values: Mapping[str, float] | None,
    defines: Mapping[str, Any] | None,
    octave: bool,
    command: int | None,
    reading: Mapping[str, Any],
) -> "Study":
    """The study, changed by the flags of `study_options`."""
    from irfmatch.study.study import load_study

    study = replace(load_study(name, variant=variant, octave=octave), command=command_line())
    source = given(file=data and str(data.absolute()), sample=sample) | dict(reading)
    study = with_flags(study, "model", set=values, defines=defines, command=command)
    if source and study.settings.data is None and not _names_data(study):
        raise click.UsageError(f"{study.source} has no [data], so the data options do not apply.")
    return with_flags(with_flags(study, "data", **source), "", seed=seed)


def _names_data(study: "Study") -> bool:
    """Whether the study is that of an `estimation` command, which has a datafile."""
    command = study.settings.model and study.model().source.command
    return bool(command and command.kind == "estimation")


def with_flags(study: "Study", table: str, **values: Any) -> "Study":
    """The study with the keys of `table` that flags have set. It remembers each key's flag."""
    values = given(**values)
    flags = {f"{table}.{key}".lstrip("."): _FLAGS.get(key, flag_of(key)) for key in values}
    changed = study.with_changes({table: values} if table and values else values)
    return replace(changed, flags={**study.flags, **flags})


def open_model(name: str, values: Mapping[str, float] | None, defines: Any, octave: bool) -> Any:
    """The model, changed by the flags of `model_options`."""
    from dsge import load_model

    return load_model(name, defines=defines, octave=octave).with_parameters(values or {})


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
def saving(out: Path, save: Callable[[Path], Any]) -> Iterator[None]:
    """Save the result before the block prints it, because printing can fail.

    The folder was checked before the work. If it has become unusable since, the result goes to a
    new folder, and the command ends with the error.
    """
    refusal = None
    try:
        save(out)
    except (IrfmatchError, OSError) as error:
        refusal = error
        with suppress(IrfmatchError, OSError):
            spare = Path(tempfile.mkdtemp(prefix="unsaved-", dir=out if out.is_dir() else "."))
            save(spare)
            note(
                f"The result was saved in {os.path.relpath(spare)} instead, so that it is not lost."
            )
    try:
        yield
    finally:
        if refusal is None:
            note(f"Saved in {out}. Start with {out / 'report.html'}.")
    if refusal is not None:
        raise refusal


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Say that numba is compiling, which it does for kernels that are not in its cache on disk."""
    from numba.core import event

    here = os.getpid()

    class Announcer(event.Listener):
        said = False

        def on_start(self, started: Any) -> None:
            if not self.said and os.getpid() == here:  # and not in a forked copy
                self.said = True
                note(f"Compiling numerical kernels, which takes under a minute. {_keeping()}")

        def on_end(self, ended: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield


def _keeping() -> str:
    from irfcore import kernels

    if kernels.UNCACHED:
        return "To keep them for later runs, set NUMBA_CACHE_DIR to a folder that you can write to."
    return "Each is compiled when a command first needs it, and is kept for later runs."
