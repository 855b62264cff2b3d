"""`irfmatch check`."""

from typing import Any

import click

from irfmatch.cli import common


@click.command("check")
@click.argument("name", metavar="MODEL")
@common.model_options
def check_command(name: str, **changes: Any) -> None:
    """Check that a model has a unique stable solution.

    The report shows the steady state, the residuals, the roots, the timing and any unused names.

    MODEL is a .mod file or the name of a built-in model, such as nk. The exit status is 1 if the
    model has no unique stable solution.
    """
    with common.announcing_compilation():
        found = common.open_model(name, **changes).check()
    click.echo(found.summary())
    if found.problem:
        raise click.ClickException(found.problem)
