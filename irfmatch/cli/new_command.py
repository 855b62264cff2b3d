"""`irfmatch new`."""

from pathlib import Path

import click

from irfmatch.cli import common


@click.command("new")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option(
    "--from",
    "name",
    default="nk",
    metavar="STUDY",
    help="The built-in study to copy. [default: nk, a small New Keynesian model]",
)
def new_command(folder: Path, name: str) -> None:
    """Copy a built-in study into DIR, to run and adapt.

    The copy has the study file, the model and the data. No existing file is overwritten.
    """
    from irfmatch.study.copying import copy_study

    written = copy_study(name, folder)
    for path in written:
        click.echo(path)
    common.note(f"Run it with: {common.command_line('run', str(written[0]))}")
