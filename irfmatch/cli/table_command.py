"""`irfmatch table`."""

import sys
from pathlib import Path

import click

from irfmatch.cli import common
from irfmatch.cli.option_groups import count


@click.command("table")
@click.argument("folders", metavar="DIR...", nargs=-1, required=True)
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "csv", "latex"]),
    default="text",
    help=(
        "The format of the table. The CSV has the standard errors and intervals with all their "
        "digits. [default: text]"
    ),
)
@click.option("--intervals", is_flag=True, help="Show intervals in place of standard errors.")
@click.option(
    "--level",
    type=float,
    help=(
        "The confidence level of the intervals, such as 0.9. This implies --intervals. [default: "
        "that of the first result]"
    ),
)
@count("--digits", 0, "The number of decimals. [default: 3]")
def table_command(
    folders: tuple[str, ...], form: str, intervals: bool, level: float | None, digits: int | None
) -> None:
    """Show the estimates of several runs side by side.

    Each DIR is a folder that `irfmatch run` wrote. Its name is the heading of its column. For
    another heading, write HEADING=DIR.
    """
    from irfmatch.data import write_csv
    from irfmatch.reports.estimates_table import estimates_table, headings
    from irfmatch.reports.latex import to_latex

    pairs = [("", one) if Path(one).exists() else one.rpartition("=")[::2] for one in folders]
    usual = headings([folder for _, folder in pairs])
    named = {given or own: folder for (given, folder), own in zip(pairs, usual, strict=True)}
    if len(named) < len(folders):
        raise click.UsageError(
            "Two columns have the same heading. Write HEADING=DIR to give each its own."
        )
    options = common.given(level=level, digits=digits)
    table = estimates_table(named, intervals=intervals or level is not None, **options)
    if form == "text":
        click.echo(table.summary())
        return
    if form == "csv":
        write_csv(table.to_frame(), sys.stdout)
        if digits is not None:
            common.note("Warning: --digits has no effect: the CSV has all digits.")
    else:
        click.echo(to_latex(table), nl=False)
    for text in table.warnings:
        common.note(f"Warning: {text}")
