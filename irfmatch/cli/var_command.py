"""`irfmatch var`: a structural VAR on a data file, with no model."""

import sys
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import click

from irfmatch.cli.common import announcing_compilation, format_option, jobs_option, note
from irfmatch.cli.data_options import data_options
from irfmatch.cli.idle_flags import idle_var_flags
from irfmatch.cli.option_groups import assignments, out_option
from irfmatch.cli.var_priors import build_prior, one_or_named, prior_options
from irfmatch.cli.var_schemes import PROJECTIONS, SCHEMES, build_scheme, scheme_options, split_names

CRITERIA = ("aic", "hq", "bic")
TABLES = (
    "responses",
    "forecast-error-shares",
    "spectral-shares",
    "history",
    "shocks",
    "lags",
    "roots",
    "residual-tests",
    "first-stage",
    "overidentification",
)


def _choice(flag: str, choices: tuple[str, ...], text: str, default: str | None = None) -> Any:
    return click.option(
        flag, type=click.Choice(choices), default=default, show_default=True, help=text
    )


def _count(flag: str, default: int | None, text: str) -> Any:
    return click.option(flag, type=int, default=default, show_default=True, metavar="N", help=text)


def _read_lags(context: click.Context, option: click.Parameter, text: str) -> int | str:
    try:
        return text if text in CRITERIA else int(text)
    except ValueError:
        raise click.BadParameter(f"'{text}' is not a whole number, aic, hq or bic.") from None


@click.command("var")
@click.argument("data", nargs=-1, required=True, metavar="DATA...", type=click.Path(path_type=Path))
@click.option(
    "--lags",
    required=True,
    metavar="N",
    callback=_read_lags,
    help="The number of lags, or the criterion that chooses it: aic, hq or bic.",
)
@_choice(
    "--identify",
    SCHEMES + PROJECTIONS,
    "The identification scheme. lp and lp-iv are local projections, which use no VAR.",
    "recursive",
)
@click.option(
    "--columns",
    metavar="A,B,...",
    help=(
        "The VAR's variables, in order.  [default: those defined by --series, or else all columns]"
    ),
)
@_count("--horizon", 20, "The number of periods of the responses, including the impact.")
@_count("--draws", 1000, "The number of draws for the bands. With 0 there are no bands.")
@click.option(
    "--sample",
    metavar="FIRST:LAST",
    help="The periods to use, including the initial lags, as in 1959Q2:2001Q4.",
)
@click.option(
    "--series",
    multiple=True,
    metavar="NAME=FORMULA",
    help="Define a new column by a formula, as in y=100*log(GDP).",
)
@click.option(
    "--report",
    multiple=True,
    metavar="NAME=FORMULA",
    help="Report the responses of a linear formula of the variables, as in y=cum(dy).",
)
@_choice(
    "--trend", ("none", "constant", "linear", "quadratic"), "The deterministic terms.", "constant"
)
@click.option("--exogenous", metavar="A,B,...", help="Columns that enter as exogenous series.")
@click.option(
    "--dummy",
    multiple=True,
    metavar="WHEN",
    help="Add a dummy for one period or for FIRST:LAST, or write seasonal for seasonal dummies.",
)
@scheme_options
@prior_options
@click.option(
    "--local-projections",
    is_flag=True,
    help=(
        "Estimate the responses to the VAR's shocks by local projections, with one regression for "
        "each horizon."
    ),
)
@_choice(
    "--bootstrap",
    ("residual", "wild", "block"),
    "The kind of bootstrap.  [default: residual, or block with an instrument]",
)
@_count("--block-length", None, "The length of the blocks in the block bootstrap.")
@click.option(
    "--bias-correction", is_flag=True, help="Apply Kilian's correction for small-sample bias."
)
@_choice(
    "--band",
    ("symmetric", "percentile", "hall", "sup-t", "anderson-rubin"),
    "The kind of band.  [default: symmetric, or percentile with sign restrictions or a prior]",
)
@click.option(
    "--level",
    type=float,
    default=0.95,
    show_default=True,
    help="The confidence level of the bands.",
)
@_choice(
    "--response-period",
    ("month", "quarter", "year"),
    "Aggregate the responses to this longer period.",
)
@click.option(
    "--response-aggregation",
    multiple=True,
    metavar="[NAME=]RULE",
    help="How to aggregate the responses: mean, sum, last or growth.  [default: mean]",
)
@_count("--seed", 0, "The seed of the random draws. The same seed gives the same numbers.")
@jobs_option
@_choice("--table", TABLES, "The table to print.", "responses")
@out_option("Save every table and figure in this folder.")
@format_option
@data_options
def var_command(
    data: tuple[Path, ...], rules: dict[str, Any], reading: dict[str, Any], **options: Any
) -> None:
    """Estimate a structural VAR, and print its responses as CSV.

    The CSV has a row for each shock, variable and horizon. DATA is any file that `irfmatch data`
    reads, and several files are merged by date. The shocks of the recursive and long-run schemes
    are named after the columns. Options of the form NAME=VALUE may be repeated.

    \b
    Examples:
      irfmatch var us.csv --lags 4 --identify recursive --columns infl,unemp,ff
      irfmatch var us.csv --lags 8 --identify long-run --columns dy,u \\
          --series "dy=100*diff(log(GDP))" --report "y=cum(dy)" --report u=u
      irfmatch var us.xlsx --lags 12 --identify instrument --instrument ff4 \\
          --shock monetary=gs1 --unit-effect monetary=gs1:0.25 --out results
      irfmatch var us.xlsx --lags 12 --identify lp-iv --instrument ff4 \\
          --shock monetary=gs1 --band anderson-rubin --response-period quarter
    """
    for text in idle_var_flags(click.get_current_context()):
        note(f"Warning: {text}")
    with announcing_compilation():
        _run(data, rules, reading, options)


def _plan(
    data: tuple[Path, ...], rules: dict[str, Any], reading: dict[str, Any], options: dict[str, Any]
) -> Any:
    from irfmatch.study.data_section import DataSection
    from irfmatch.study.plans.targets import (
        DataPlan,
        EstimatedTarget,
        ResponsePlan,
        VarPlan,
        columns_of,
    )

    if options["local_projections"] and options["bias_correction"]:
        raise click.UsageError("--bias-correction is for the VAR, not for --local-projections.")
    scheme = build_scheme(options["identify"], rules, options["seed"])
    series = assignments("--series", "NAME=FORMULA", options["series"])
    exogenous, listed = tuple(split_names(options["exogenous"])), split_names(options["columns"])
    if twice := [name for name in listed if listed.count(name) > 1]:
        raise click.UsageError(f"--columns lists '{twice[0]}' twice.")
    columns, ragged, variables = columns_of(scheme, listed, series, exogenous)
    section = DataSection.of_files(data, sample=options["sample"], series=series, **reading)
    fitting = VarPlan(
        data=DataPlan(section, Path(), columns, ragged),
        lags=options["lags"],
        identification=scheme,
        trend=options["trend"],
        exogenous=exogenous,
        dummies=options["dummy"],
        prior=build_prior(options["prior"], options["identify"]),
        variables=variables,
    )
    method = "local-projections" if options["local_projections"] else "var"
    options = options | {
        "period": options["response_period"],
        "aggregation": one_or_named("--response-aggregation", options["response_aggregation"], str),
    }
    shared = {one.name: options[one.name] for one in fields(ResponsePlan) if one.name in options}
    return EstimatedTarget(fitting, ResponsePlan(method=method, **shared), options["seed"])


def _run(
    data: tuple[Path, ...], rules: dict[str, Any], reading: dict[str, Any], options: dict[str, Any]
) -> None:
    from irfmatch.data import write_csv
    from irfmatch.reports.run_folder import RunFolder
    from irfmatch.reports.writers.var import long_table
    from irfmatch.study.data_section import input_files
    from irfmatch.study.plans.var_analyses import VarAnalyses, with_best_lags

    shown, folder, formats, jobs = map(options.pop, ("table", "out", "formats", "jobs"))
    options["report"] = assignments("--report", "NAME=FORMULA", options["report"]) or None
    if options["report"] and shown == "history" and folder:
        note(
            "Note: the historical decomposition shows the VAR's own variables, so --report does "
            "not apply to it."
        )
    out = folder and RunFolder(folder, "var", formats)
    plan, notes = _plan(data, rules, reading, options), tuple[str, ...]()
    if options["lags"] in CRITERIA:
        fitting, selection = with_best_lags(plan.var, options["lags"])
        plan, notes = replace(plan, var=fitting), selection.warnings
        tried = len(selection.criteria)
        note(f"Lags: {fitting.lags}, chosen by {options['lags']} among 1 to {tried}.")
    of_data = plan.var.data.warnings()  # Reading the data shows these.
    results = VarAnalyses(plan, jobs, (*of_data, *notes))
    if out:
        section = plan.var.data.section
        out.protect(input_files(section, plan.var.data.folder), results.svar.shocks)
    table = long_table(results[shown])
    if out:
        results.save(out, options | {"reading": reading})
    note(results.description())
    if stage := results.svar.first_stage:
        note(
            f"First stage: F {stage.f:.2f}, robust F {stage.robust_f:.2f}, on "
            f"{stage.observations} observations.",
        )
    for warning in results.warnings:
        if warning not in of_data:
            note(f"Warning: {warning}")
    write_csv(table, sys.stdout, index=False)
