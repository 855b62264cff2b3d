"""`irfmatch run`."""

import sys
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from irfcore import forks
from irfcore.errors import IrfmatchError
from irfmatch.cli import common
from irfmatch.cli.option_groups import count, out_option

if TYPE_CHECKING:
    from irfmatch.study.schema import StudyFile
    from irfmatch.study.study import Study

# In small steps, so that a worker which has finished a batch soon gets the next.
_FOR_THE_REPORT = (
    "matplotlib",
    "matplotlib.backend_bases",
    "matplotlib.axes",
    "irfmatch.figures",
    "matplotlib.backends.backend_agg",
    "irfmatch.reports.writers",
)


@click.command("run")
@click.argument("name", metavar="STUDY")
@out_option("The folder for the results. [default: STUDY-results, or STUDY-variants]")
@count(
    "--draws",
    0,
    "The number of bootstrap draws of the VAR. In a Bayesian study without a VAR, the number of "
    "draws in each chain.",
)
@click.option(
    "--interval",
    metavar="METHOD",
    help="The method for the confidence intervals of the estimates. The fastest is sandwich.",
)
@click.option(
    "--all-variants",
    is_flag=True,
    help=(
        "Run the study and each of its variants, save each in its own folder, and show the "
        "estimates side by side."
    ),
)
@click.option(
    "--against",
    metavar="VARIANT",
    help=(
        "Test whether another variant fits the target better or worse. The name base stands for "
        "the study itself."
    ),
)
@common.jobs_option
@common.format_option
@common.study_options
def run_command(
    name: str,
    out: Path | None,
    draws: int | None,
    interval: str | None,
    all_variants: bool,
    against: str | None,
    jobs: int | None,
    formats: tuple[str, ...],
    **changes: Any,
) -> None:
    """Estimate a model, from the data to the report.

    STUDY is the name of a built-in study (acel, acel-published, nk, edo, edo2005, edo2006,
    edo2010), a TOML file, or a .mod file with an estimation command or a matched_irfs block. The
    options replace the settings in the study.
    """
    common.import_libraries()
    from irfmatch.cli.compiling import compiling_the_solver_aside
    from irfmatch.errors import check

    chosen = changes.pop("variant")
    opened = partial(_open, name, interval, draws, changes)
    forks.use_cores(check.jobs(jobs))
    forks.import_while_waiting(_FOR_THE_REPORT)
    if all_variants:
        if chosen or against:
            raise click.UsageError(
                "--all-variants runs every variant. Remove --variant and --against."
            )
        _run_all(opened, out, jobs, formats)
        return
    study = opened(chosen)
    out = out or common.default_folder(study, "results")
    checkpoint = _prepare(study, out, formats)
    if changes["octave"]:
        common.note("If the model calls MATLAB functions, this run may take many minutes.")
    aside = compiling_the_solver_aside() if _kind(study) == "fit" else nullcontext()
    with common.announcing_compilation(), aside:
        analyses = {"better_fit_test": _test(study, opened, against, jobs)} if against else {}
        result = study.run(jobs=jobs, checkpoint=checkpoint, progress=sys.stderr.isatty())
    result = replace(result, analyses={**result.analyses, **analyses})
    with common.saving(out, lambda folder: result.save(folder, formats=formats)):
        click.echo("\n\n".join(one.summary() for one in (result, *analyses.values())))


def _open(
    name: str, interval: str | None, draws: int | None, changes: dict[str, Any], variant: str | None
) -> "Study":
    from irfmatch.study.file_command.translation import completed

    study = common.open_study(name, variant=variant, **changes)
    study = common.with_flags(study, "match", interval=interval)
    if draws is not None:
        study = _with_draws(study, completed(study).settings, draws)
    return completed(study)


def _kind(study: "Study") -> str:
    bayesian = study.settings.match.estimator == "bayesian"
    return "likelihood" if study.settings.likelihood else "posterior" if bayesian else "fit"


def _prepare(study: "Study", out: Path, formats: tuple[str, ...]) -> Path | None:
    """Check the folder before the work, and return the place of any checkpoint."""
    from irfmatch.problem.stacking import own
    from irfmatch.reports.run_folder import RunFolder

    shocks = dict.fromkeys(
        own(shock, name) if name else shock
        for name, part in (study.parts or {"": study}).items()
        for shock in (*(part.settings.match.shocks or ()), *part.model().shocks)
    )
    RunFolder(out, _kind(study), formats).protect(study.input_files(), shocks)
    return None if _kind(study) == "fit" else out / "checkpoint"


def _test(
    study: "Study", opened: Callable[[str | None], "Study"], against: str, jobs: int | None
) -> Any:
    """Run the test of --against. It comes before the slow intervals, so mistakes show early."""
    from irfmatch.estimators.better_fit import better_fit_test
    from irfmatch.study.study import named_variants

    variants = named_variants(study)
    own, rival = study.variant or next(iter(variants)), opened(variants.get(against, against))
    if own == against or {_kind(study), _kind(rival)} != {"fit"}:
        raise click.UsageError("--against compares two different variants that are not Bayesian.")
    quick = {"match": {"interval": "sandwich"}}
    fits: Any = [
        replace(one, tables={**one.tables, "counterfactuals": {}})
        .with_changes(quick)
        .run(jobs=jobs)
        for one in (study, rival)
    ]
    options: Any = {"refits": study.settings.match.refits, "seed": study.settings.seed}
    return better_fit_test(
        *fits, names=(own, against), **options, jobs=jobs, progress=sys.stderr.isatty()
    )


def _run_all(
    opened: Callable[[str | None], "Study"],
    out: Path | None,
    jobs: int | None,
    formats: tuple[str, ...],
) -> None:
    """Each result is saved as soon as it is there, and one that fails does not stop the rest."""
    from irfmatch.reports.estimates_table import estimates_table, save_table
    from irfmatch.reports.run_folder import RunFolder
    from irfmatch.reports.staging import file_stems
    from irfmatch.study.study import named_variants

    base = opened(None)
    if not base.variants:
        raise click.UsageError(f"{base.source} has no [variants.NAME]. Remove --all-variants.")
    out = out or common.default_folder(base, "variants")
    RunFolder(out, "table").protect(base.input_files())
    studies = {name: opened(variant) for name, variant in named_variants(base).items()}
    folders = {name: out / stem for name, stem in file_stems(studies).items()}
    checkpoints = {name: _prepare(one, folders[name], formats) for name, one in studies.items()}
    results, failed = {}, []
    for name, study in studies.items():
        common.note(f"Running {name}.")
        try:
            with common.announcing_compilation():
                results[name] = study.run(
                    jobs=jobs, checkpoint=checkpoints[name], progress=sys.stderr.isatty()
                )
            with common.saving(folders[name], partial(results[name].save, formats=formats)):
                pass
        except IrfmatchError as error:
            common.note(f"{name} failed: {error}")
            failed.append(name)
    if results:
        table = estimates_table(results)
        save_table(table, out)
        click.echo(table.summary())
        common.note(f"The table is in {out}, as table.txt, table.csv and table.tex.")
    if failed:
        raise IrfmatchError(f"These runs failed, for the reasons above: {', '.join(failed)}.")


def _with_draws(study: "Study", settings: "StudyFile", draws: int) -> "Study":
    if settings.likelihood:
        return common.with_flags(study, "likelihood", draws=draws)
    if settings.match.estimator == "bayesian" and (settings.var is None or settings.target.file):
        return common.with_flags(study, "match", chain_draws=draws)
    return common.with_flags(study, "target", draws=draws)
