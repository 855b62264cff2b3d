"""`irfmatch irf`."""

import sys
from typing import Any

import click

from irfmatch.cli import common


@click.command("irf")
@click.argument("name", metavar="MODEL")
@click.option(
    "--horizon",
    type=click.IntRange(1, 100_000),
    default=40,
    metavar="N",
    help="The number of periods, including the impact (horizon 0). [default: 40]",
)
@common.model_options
def irf_command(name: str, horizon: int, **changes: Any) -> None:
    """Print a model's impulse responses as CSV.

    MODEL is a .mod file or the name of a built-in model, such as nk. The CSV has a row for each
    shock, variable and horizon. As in Dynare, the responses are deviations from the steady state
    after shocks of one standard deviation.
    """
    from irfcore.frames import long_form
    from irfmatch.data import write_csv

    with common.announcing_compilation():
        model = common.open_model(name, **changes)
        responses = model.responses(horizon)
    for warning in dict.fromkeys([*model.notices, *model.solve().warnings]):
        common.note(f"Note: {warning}")
    if not responses.any(axis=None):
        common.note("Warning: every response is zero. Give a shock a stderr in the shocks block.")
    write_csv(long_form({"value": responses}), sys.stdout)
