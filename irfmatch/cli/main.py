"""The `irfmatch` command, and how it ends: with one message and a status, never a traceback."""

import errno
import gc
import os
import sys
import warnings
from importlib import import_module
from typing import Any

import click

from irfcore import forks
from irfcore.errors import IrfmatchError
from irfmatch.cli.idle_flags import repeated_flags
from irfmatch.cli.streams import prepare_streams, silence
from irfmatch.installation import check_installation
from irfmatch.version import __version__

_COMMANDS = ("run", "table", "new", "data", "var", "irf", "check", "montecarlo")
_INTERRUPTED = 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        return getattr(import_module(f"irfmatch.cli.{cmd_name}_command"), f"{cmd_name}_command")

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        for text in repeated_flags(command, rest, ctx) if command else ():
            _show_warning(text)
        return name, command, rest

    def invoke(self, ctx: click.Context) -> Any:
        try:
            check_installation()
            with warnings.catch_warnings():
                warnings.showwarning = _show_warning
                outcome = super().invoke(ctx)
            sys.stdout.flush()
            return outcome
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(_INTERRUPTED)
        except Exception as error:
            if os.environ.get("IRFMATCH_DEBUG"):
                raise
            try:
                sys.stdout.flush()
            except OSError:
                silence(sys.stdout)
            raise click.ClickException(_message(error)) from None


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    click.echo(f"Warning: {message}", err=True)


def _message(error: Exception) -> str:
    if isinstance(error, IrfmatchError):
        return str(error)
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}. Check the path and its permissions."
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return (
            f"Cannot write the output: {error.strerror}. Free some disk space, or write the "
            "output elsewhere."
        )
    if isinstance(error, MemoryError):
        return "Out of memory. Ask for fewer draws, periods or replications."
    if isinstance(error, ImportError):
        return str(error)
    return (
        f"irfmatch failed unexpectedly ({type(error).__name__}: {error}). This is a bug. "
        "Set IRFMATCH_DEBUG=1 to see where."
    )


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="irfmatch")
def cli() -> None:
    """Estimate DSGE models by matching the impulse responses of a structural VAR.

    To see an example, try `irfmatch run acel`. To start your own study from a copy, use `irfmatch
    new my-study`. `irfmatch COMMAND --help` describes a command.
    """


def main() -> None:
    # Our matrices are small and our own threads use the cores: BLAS threads would only contend.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # The imports make many lasting objects, which frequent collections would scan again and again.
    gc.set_threshold(100_000)
    prepare_streams()
    forks.allow()
    try:
        cli(prog_name="irfmatch")
    finally:
        gc.freeze()  # Python would otherwise scan them all once more on its way out.
