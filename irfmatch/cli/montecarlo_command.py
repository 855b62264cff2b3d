"""`irfmatch montecarlo`."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import click

from irfmatch.cli import common
from irfmatch.cli.option_groups import count, named_values, out_option

_PROCESSES = ("auto", "model", "var", "model-plus-var")


def _listed(kind: click.ParamType) -> Callable[..., list[Any] | None]:
    """For an option that may be repeated or given a list, as in --lags 4,6."""

    def read(context: click.Context, option: click.Parameter, items: tuple[str, ...]) -> Any:
        parts = [part.strip() for item in items for part in item.split(",")]
        return [kind(part, option, context) for part in parts] or None

    return read


def _list_option(*names: str, kind: click.ParamType, **settings: Any) -> Any:
    return click.option(*names, multiple=True, callback=_listed(kind), **settings)


@click.command("montecarlo")
@click.argument("name", metavar="STUDY")
@count("--replications", 1, "The number of samples to simulate. [default: 1000]")
@out_option("The folder for the results and the checkpoint. [default: STUDY-montecarlo]")
@click.option(
    "--estimator",
    is_flag=True,
    help="Study the parameter estimates instead of the VAR's responses.",
)
@_list_option(
    "--estimators",
    kind=click.STRING,
    metavar="NAME,...",
    help="The estimators to compare. This implies --estimator. [default: the study's]",
)
@_list_option(
    "--interval",
    "intervals",
    kind=click.STRING,
    metavar="METHOD,...",
    help="With --estimator, the interval methods to compare. [default: sandwich]",
)
@_list_option(
    "--periods",
    kind=click.IntRange(1),
    metavar="N,...",
    help="The lengths of the simulated samples. [default: the length of the data]",
)
@_list_option(
    "--lags",
    kind=click.IntRange(1),
    metavar="N,...",
    help="The numbers of lags of the VAR that is estimated on each sample. [default: the study's]",
)
@count(
    "--draws",
    0,
    "The number of bootstrap draws on each sample. With 0 there are no bands, and the run is much "
    "faster. [default: 200]",
)
@click.option(
    "--process",
    type=click.Choice(_PROCESSES),
    help=(
        "What generates the samples: the model, the VAR fitted to the data, or the model plus a "
        "VAR for the shocks that it lacks. auto chooses among them. [default: auto]"
    ),
)
@click.option(
    "--truth",
    type=click.Choice(["model", "estimate"]),
    help=(
        "Whether the true parameters are the values in the model's file, or the study's estimates "
        "on the data. [default: model]"
    ),
)
@named_values(
    "--true",
    "true_values",
    click.FLOAT,
    "Change a parameter in the model that generates the samples, but not in the model that is "
    "estimated. To change both, use --set.",
)
@click.option(
    "--damped-root",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    metavar="ROOT",
    help=(
        "If the VAR that helps to generate the samples is explosive, scale it so that its largest "
        "root has this modulus. [default: 0.98]"
    ),
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
@click.option("--restart", is_flag=True, help="Discard the checkpoint instead of resuming from it.")
@click.option("--quiet", is_flag=True, help="Do not show a progress bar.")
@common.jobs_option
@common.format_option
@common.study_options
def montecarlo_command(
    name: str,
    out: Path | None,
    estimator: bool,
    scheduler: str | None,
    restart: bool,
    quiet: bool,
    jobs: int | None,
    formats: tuple[str, ...],
    **options: Any,
) -> None:
    """Measure bias, RMSE and coverage on simulated samples.

    STUDY is the name of a built-in study or a TOML file. Its [montecarlo] table replaces the
    defaults below. After an interruption, the same command resumes where it stopped.
    """
    from irfmatch.reports.run_folder import RunFolder
    from irfmatch.study.schema import MonteCarloSection
    from irfmatch.study.study import run_montecarlo
    from montecarlo.checkpoint import restarting
    from montecarlo.errors import DifferentSettingsError

    design = {key: options.pop(key, None) for key in MonteCarloSection.model_fields}
    estimator = estimator or bool(design["estimators"])
    if design["intervals"] and not estimator:
        raise click.UsageError("--interval applies to the estimator study. Add --estimator.")
    study = common.with_flags(common.open_study(name, **options), "montecarlo", **design)
    out = out or common.default_folder(study, "estimator-montecarlo" if estimator else "montecarlo")
    folder = RunFolder(out, "estimator accuracy" if estimator else "var accuracy", formats)
    folder.protect(study.input_files(), study.svar().shocks if study.settings.var else ())
    checkpoint = out / "checkpoint"
    try:
        with common.announcing_compilation(), restarting(checkpoint) if restart else nullcontext():
            result = run_montecarlo(
                study,
                estimator=estimator,
                jobs=jobs,
                checkpoint=checkpoint,
                scheduler=scheduler,
                progress=not quiet,
            )
    except DifferentSettingsError as error:
        raise click.ClickException(
            f"{error} To delete the checkpoint and start again, add --restart."
        ) from None
    except KeyboardInterrupt:
        again = "The same command, without --restart," if restart else "The same command"
        common.note(f"The finished batches are kept in {checkpoint}. {again} resumes the run.")
        raise

    from irfcore.results import outline
    from irfcore.tables import to_text
    from irfmatch.reports.writers.accuracy import save_accuracy
    from irfmatch.study.planning.context import context_of
    from irfmatch.study.planning.keys import Keys
    from irfmatch.study.plans.accuracy import VarAccuracyPlan

    context = context_of(Keys(study), VarAccuracyPlan.KIND)
    record = {"seed": study.settings.seed, "montecarlo": study.settings.montecarlo.model_dump()}
    shown: dict[str, Any] = {"labels": context.labels, "settings": context.added_to(record)}
    with common.saving(out, partial(save_accuracy, result, formats=formats, **shown)):
        heading, table, warnings = outline(result)
        click.echo(f"{heading}\n\n{to_text(table)}")
        if estimator:
            click.echo(f"\n{to_text(result.overview())}")
        for warning in warnings:
            common.note(warning)
