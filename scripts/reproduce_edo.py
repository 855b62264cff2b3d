"""Reproduce the EDO papers of Edge, Kiley, Laforte and Chung, beside the published figures.

    python scripts/reproduce_edo.py [PART]... [--out DIR]

Tables are printed and saved as CSV, and figures are saved as PNG. By default all parts run.
docs/replication-edo.md says what reproduces and what does not.
"""

from pathlib import Path

import click
from acel_paper.output import Output
from edo_paper import estimates, policy, recession, variance_tables

PARTS = ("variances", "posteriors", "recession", "policy", "matching")


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), default="edo-paper")
@click.option("--draws", type=click.IntRange(0), help="Of each chain. [default: each study's]")
@click.option("--grid", type=click.IntRange(3), default=41, help="Points a side of each surface.")
@click.option("--seed", type=click.IntRange(0), default=0)
@click.option("--jobs", type=click.IntRange(1), help="Worker processes. [default: all cores]")
@click.option("--quick", is_flag=True, help="Cut the estimations short, to try the script out.")
def main(
    parts: tuple[str, ...],
    out: Path,
    draws: int | None,
    grid: int,
    seed: int,
    jobs: int | None,
    quick: bool,
) -> None:
    output, parts = Output(out), parts or PARTS
    if "variances" in parts:
        variance_tables.at_published_modes(output)
    if "posteriors" in parts:
        estimates.posteriors(draws, seed, jobs, output, quick=quick)
    if "recession" in parts:
        recession.account_and_projection(output)
    if "policy" in parts:
        policy.flexible_prices(output)
        policy.simple_rules(grid, output)
    if "matching" in parts:
        estimates.matching(seed, jobs, output, quick=quick)
    click.echo(f"Saved in {out}.", err=True)


if __name__ == "__main__":
    main()
