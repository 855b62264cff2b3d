"""The report of a Monte Carlo study: the finding, the evidence, and how to repeat it."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from irfmatch.reports.page import Block, Cautions, Code, Image, render_page
from montecarlo import EstimatorAccuracy, VarAccuracy
from montecarlo.grid import Cell

_FAILURES_SHOWN = 50


def accuracy_report(
    result: VarAccuracy | EstimatorAccuracy, images: Sequence[Image], settings: Mapping[str, Any]
) -> str:
    tables: list[Any] = [result.overview()]
    if isinstance(result, VarAccuracy):
        subject, finding = "Accuracy of the VAR", _var_finding(result)
        tables.append("Means are over the horizons. accuracy.csv has each horizon.")
    else:
        subject, finding = "Accuracy of the estimator", _estimator_finding(result)
        tables.append(result._shown().drop(columns="failed"))
    failures = len(result.failures)
    finding += f" There were {result.replications} replications and {failures or 'no'} failure"
    finding += "." if failures == 1 else "s."

    recipe: list[Block] = [Code(settings["command"])] if "command" in settings else []
    if settings:
        recipe.append(Code(json.dumps(dict(settings), indent=2, ensure_ascii=False), "Settings"))
    sections: dict[str, Sequence[Block]] = {
        "Warnings": [Cautions(result.warnings)] if result.warnings else [],
        "Figures": images,
        "Tables": [
            table if isinstance(table, str) else table.rename(columns=_in_words) for table in tables
        ],
        "The first failures": [result.failures.head(_FAILURES_SHOWN)] if failures else [],
        "To repeat this": recipe,
    }
    title = f"{subject}: {settings['title']}" if "title" in settings else subject
    return render_page(title, finding, sections)


def _in_words(column: str) -> str:
    return column.replace("_mc_", " Monte Carlo ").replace("_", " ")


def _var_finding(result: VarAccuracy) -> str:
    sentences = []
    for cell, rows in result.table.groupby(list(Cell._fields), sort=False):
        rows = rows[rows["lower"] < rows["upper"]]
        if rows.empty:
            continue
        worst = rows.loc[(rows["bias"].abs() / rows["rmse"]).idxmax()]
        text = (
            f"With {Cell(*cell)}, the bias is largest against the RMSE for {worst['variable']} "
            f"after the {worst['shock']} shock, at horizon {worst['horizon']}: the median estimate "
            f"is {worst['median']:.3g} and the truth {worst['true']:.3g}."
        )
        if result.draws:
            text += (
                f" Over all responses, the {100 * result.level:g}% bands hold the truth "
                f"{rows['coverage'].mean():.0%} of the time."
            )
        sentences.append(text)
    return " ".join(sentences)


def _estimator_finding(result: EstimatorAccuracy) -> str:
    return " ".join(
        f"With {Cell(periods, lags)}, the {100 * result.level:g}% {method} intervals hold the "
        f"truth {row['median_coverage']:.0%} of the time for the median parameter, and "
        f"{row['worst_coverage']:.0%} for the worst, {row['worst_parameter']}."
        for (periods, lags, method), row in result.overview().dropna().iterrows()
    )
