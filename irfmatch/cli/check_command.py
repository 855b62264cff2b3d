"""`irfmatch check`."""

from typing import Any

import click

from irfmatch.cli import common


@click.command("check")
@click.argument("name", metavar="MODEL")
@common.model_options
def check_command(name: str, values: dict[str, float], defines: dict[str, Any]) -> None:
    """Report a model's residuals, roots, timing and unused names.

    MODEL is a .mod file or a built-in name. The status is 1 if it has no unique stable solution.
    """
    from dsge import load_model

    with common.announcing_compilation():
        found = load_model(name, defines=defines).with_parameters(values).check()
    click.echo(found.summary())
    if found.problem:
        raise click.ClickException(found.problem)
