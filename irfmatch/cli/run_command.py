"""`irfmatch run`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from irfmatch.cli import common
from irfmatch.cli.option_groups import count, out_option

if TYPE_CHECKING:
    from irfmatch.study.schema import StudyFile
    from irfmatch.study.study import Study


@click.command("run")
@click.argument("name", metavar="STUDY")
@out_option("The folder for the results. [default: STUDY-results]")
@count("--draws", 0, "Bootstrap draws of the VAR; in a study without one, draws of each chain.")
@click.option(
    "--interval", metavar="METHOD", help="How to find intervals; sandwich is the quickest."
)
@common.jobs_option
@common.format_option
@common.study_options
def run_command(
    name: str,
    out: Path | None,
    draws: int | None,
    interval: str | None,
    jobs: int | None,
    formats: tuple[str, ...],
    **changes: Any,
) -> None:
    """Estimate a model, from the data to the report.

    STUDY is a built-in name (acel, acel-published, nk, edo, edo2005, edo2006, edo2010), a TOML
    file, or a .mod file with an estimation command or a matched_irfs block.
    """
    from irfmatch.reports.run_folder import RunFolder
    from irfmatch.study.file_command.translation import completed

    study = common.open_study(name, **changes)
    study = common.with_flags(study, "match", interval=interval)
    if draws is not None:
        study = _with_draws(study, completed(study).settings, draws)
    study = completed(study)
    out = out or common.default_folder(study, "results")
    bayesian = study.settings.match.estimator == "bayesian"
    kind = "likelihood" if study.settings.likelihood else "posterior" if bayesian else "fit"
    shocks = study.settings.match.shocks or study.model().shocks
    RunFolder(out, kind, formats).protect(study.input_files(), shocks)
    checkpoint = None if kind == "fit" else out / "checkpoint"
    with common.announcing_compilation():
        result = study.run(jobs=jobs, checkpoint=checkpoint, progress=sys.stderr.isatty())
    with common.saving(out, lambda folder: result.save(folder, formats=formats)):
        click.echo(result.summary())


def _with_draws(study: "Study", settings: "StudyFile", draws: int) -> "Study":
    if settings.likelihood:
        return common.with_flags(study, "likelihood", draws=draws)
    if settings.match.estimator == "bayesian" and (settings.var is None or settings.target.file):
        return common.with_flags(study, "match", chain_draws=draws)
    return common.with_flags(study, "target", draws=draws)
