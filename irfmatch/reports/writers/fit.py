"""The folder and the report of a fit: the finding, the evidence, and how to repeat it."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from irfcore.results import WRITERS, outline
from irfcore.tables import format_cell
from irfmatch.estimators.comparison import Comparison, extra_column
from irfmatch.estimators.diagnostics import Diagnostics
from irfmatch.estimators.fit import Fit
from irfmatch.estimators.records import FitRecord
from irfmatch.intervals.registry import METHODS
from irfmatch.reports import findings
from irfmatch.reports.document import rebuilt
from irfmatch.reports.latex import frame_as_latex
from irfmatch.reports.page import (
    Block,
    Cautions,
    Image,
    in_words,
    recipe,
    render_page,
    warning_count,
)
from irfmatch.reports.run_folder import RunFolder
from irfmatch.reports.writers.design_bias import add_design_bias, skipped
from irfmatch.reports.writers.responses import add_counterfactuals, add_responses, with_long_names

_STORED = ("criterion", "matched", "converged", "iterations", "evaluations", "warnings", "settings")
_STORED_TABLES = ("parameters", "estimates", "covariance", "draws", "boundary_draws", "_limits")


@WRITERS.register
def write(fit: Fit, folder: str | os.PathLike[str], *, formats: Sequence[str]) -> Path:
    out, record = RunFolder(folder, "fit", formats), FitRecord.read(fit.settings)
    for stem in ("estimates", "covariance", "draws", "boundary_draws"):
        if (table := getattr(fit, stem)) is not None:
            out.add_table(stem, table)
    out.add_text("estimates.tex", frame_as_latex(outline(fit).table, record.tex_names))
    sections: dict[str, Sequence[Block]] = {
        "Estimates": [
            Image(out.add_figure("estimates", fit.plot(kind="estimates")), "The table, drawn"),
            with_long_names(in_words(outline(fit).table), record.long_names),
            f"Lower and upper are the ends of a {100 * record.level:g}% interval. "
            f"{METHODS[record.interval].explanation} Standard errors: {record.std_errors}.",
        ],
        "Warnings": [Cautions(fit.warnings)],
        "Model against target": add_responses(out, fit.comparison, _about_the_band(fit)),
        **add_design_bias(out, fit),
        **_analyses(out, fit),
        "Diagnostics": [
            *fit.diagnostics.lines(),
            *skipped(fit),
            "Each response's share of the criterion, in percent:",
            (100 * fit.diagnostics.shares).map(lambda share: format_cell(round(share, 1), 1)),
        ],
        "To repeat this": recipe(fit.settings, {"All parameters": dict(fit.parameters)}),
    }
    title = record.title or f"Impulse response matching: {record.model}"
    out.add_text("report.html", render_page(title, _finding(fit), sections))
    nested = {"diagnostics": vars(fit.diagnostics), "comparison": vars(fit.comparison)}
    stored = {name.lstrip("_"): getattr(fit, name) for name in (*_STORED, *_STORED_TABLES)}
    return out.write(stored | nested)


def read(parts: dict[str, Any], folder: Path) -> Fit:
    parts["comparison"] = rebuilt(Comparison, parts["comparison"])
    parts["diagnostics"] = rebuilt(Diagnostics, parts["diagnostics"])
    FitRecord.read(parts["settings"])
    return rebuilt(Fit, parts | {"_limits": parts.get("limits")})


def _analyses(out: RunFolder, fit: Fit) -> dict[str, list[Block]]:
    sections: dict[str, list[Block]] = {}
    if (changed := fit.analyses.get("counterfactuals")) is not None:
        sections["Counterfactuals"] = add_counterfactuals(out, changed)
    if (test := fit.analyses.get("better_fit_test")) is not None:
        out.add_table("better_fit_test", test.to_frame())
        heading, table, notes = outline(test)
        image = Image(out.add_figure("better_fit_test", test.plot()), heading)
        sections["Which model fits better"] = [heading, in_words(table), *notes, image]
    return sections


def _about_the_band(fit: Fit) -> str:
    if extra_column(fit.comparison, "model_lower").isna().all():
        reason = "the estimates have no standard errors"
        if FitRecord.read(fit.settings).interval == "robust":
            reason = "the robust interval gives neither draws nor a covariance"
        return f"The model has no band, because {reason}."
    source = "their covariance, by the delta method" if fit.draws is None else "the same draws"
    return (
        "The thin lines are the model's band at each horizon. Like the estimates' intervals, it "
        f"comes from {source}."
    )


def _finding(fit: Fit) -> list[str]:
    record, count = FitRecord.read(fit.settings), len(fit.free)
    interval = f"{100 * record.level:g}% interval"
    about_the_fit = [
        f"{count} parameter{'s were' if count > 1 else ' was'} fitted to {fit.matched} responses.",
        *findings.of_responses(fit.comparison),
        *findings.of_published(fit.estimates),
    ]
    return [
        findings.of_estimates(fit.estimates, fit.free, record.long_names, interval),
        " ".join(about_the_fit) + warning_count(fit.warnings),
    ]
