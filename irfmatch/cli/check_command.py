"""`irfmatch check`."""

from typing import Any

import click

from irfmatch.cli import common


@click.command("check")
@click.argument("name", metavar="MODEL")
@common.model_options
def check_command(name: str, **changes: Any) -> None:
    """Report a model's residuals, roots, timing and unused names.

    MODEL is a .mod file or a built-in name. The status is 1 if it has no unique stable solution.
    """
    with common.announcing_compilation():
        found = common.open_model(name, **changes).check()
    click.echo(found.summary())
    if found.problem:
        raise click.ClickException(found.problem)
