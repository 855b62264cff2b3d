"""The folder and the report of a fit: the finding, the evidence, and how to repeat it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from irfcore.results import WRITERS, outline
from irfcore.tables import format_cell
from irfmatch.estimators.comparison import Comparison
from irfmatch.estimators.diagnostics import Diagnostics
from irfmatch.estimators.fit import Fit
from irfmatch.estimators.records import FitRecord
from irfmatch.intervals.registry import METHODS
from irfmatch.reports.document import rebuilt
from irfmatch.reports.latex import to_latex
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
from irfmatch.reports.staging import file_stems

_STORED = ("criterion", "matched", "converged", "iterations", "evaluations", "warnings", "settings")
_STORED_TABLES = ("parameters", "estimates", "covariance", "draws")
_HEADLINES = 3


@WRITERS.register
def write(fit: Fit, folder: str | os.PathLike[str], *, formats: Sequence[str]) -> Path:
    out, comparison = RunFolder(folder, "fit", formats), fit.comparison
    tables = {"estimates": fit.estimates, "responses": comparison.table}
    for stem, table in (tables | {"covariance": fit.covariance, "draws": fit.draws}).items():
        if table is not None:
            out.add_table(stem, table)
    out.add_text("estimates.tex", to_latex(outline(fit).table))
    images = {
        shock: out.add_figure(f"responses_{stem}", comparison.plot(shock))
        for shock, stem in file_stems(comparison.shocks).items()
    }
    out.add_text("report.html", _report(fit, images))
    nested = {"diagnostics": vars(fit.diagnostics), "comparison": vars(comparison)}
    return out.write({name: getattr(fit, name) for name in (*_STORED, *_STORED_TABLES)} | nested)


def read(parts: dict[str, Any], folder: Path) -> Fit:
    parts["comparison"] = rebuilt(Comparison, parts["comparison"])
    parts["diagnostics"] = rebuilt(Diagnostics, parts["diagnostics"])
    FitRecord.read(parts["settings"])
    return rebuilt(Fit, parts)


def _report(fit: Fit, images: Mapping[str, bytes]) -> str:
    record = FitRecord.read(fit.settings)
    title = record.title or f"Impulse response matching: {record.model}"
    sections: dict[str, list[Block]] = {
        "Estimates": [
            in_words(outline(fit).table),
            f"Lower and upper are the ends of a {100 * record.level:g}% interval. "
            f"{METHODS[record.interval].explanation} Standard errors: {record.std_errors}.",
        ],
        "Warnings": [Cautions(fit.warnings)],
        "Model against target": [
            Image(png, f"Responses to {shock}: the target, its band and the model")
            for shock, png in images.items()
        ],
        "Diagnostics": [
            *fit.diagnostics.lines(),
            "Each response's share of the criterion, in percent:",
            (100 * fit.diagnostics.shares).map(lambda share: format_cell(round(share, 1), 1)),
        ],
        "To repeat this": recipe(fit.settings, {"All parameters": dict(fit.parameters)}),
    }
    return render_page(title, _finding(fit, record.level), {**sections})


def _finding(fit: Fit, level: float) -> str:
    estimates, table = fit.estimates, fit.comparison.table
    headline = estimates.drop(index=list(fit.free)) if len(estimates) > len(fit.free) else estimates
    stated = "; ".join(
        _statement(name, row, level) for name, row in headline.iloc[:_HEADLINES].iterrows()
    )
    text = f"{stated}. {len(fit.free)} parameters were fitted to {fit.matched} responses"
    banded = table[table["upper"] > table["lower"]]
    if len(banded):
        inside = banded["model"].between(banded["lower"], banded["upper"]).mean()
        text += (
            f", and the model lies inside the target's {100 * fit.comparison.level:g}% band at "
            f"{inside:.0%} of the points shown"
        )
    return f"{text}.{warning_count(fit.warnings)}"


def _statement(name: str, row: pd.Series, level: float) -> str:
    text = f"{name} is {row['estimate']:.3g}"
    if pd.notna(row["lower"]) and pd.notna(row["upper"]):
        text += f" ({100 * level:g}% interval {row['lower']:.3g} to {row['upper']:.3g})"
    return text
