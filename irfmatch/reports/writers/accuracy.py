"""The folder and the report of a Monte Carlo study."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from irfcore.results import WRITERS, outline
from irfmatch.errors import StudyError, check_study
from irfmatch.estimators.records import Record
from irfmatch.reports.document import rebuilt
from irfmatch.reports.page import Block, Cautions, Image, in_words, recipe, render_page
from irfmatch.reports.run_folder import RunFolder
from irfmatch.reports.staging import file_stems
from montecarlo import EstimatorAccuracy, VarAccuracy
from montecarlo.grid import Cell

_FAILURES_SHOWN = 50
_MEASURES = (
    "Each ratio is to the first method, for the median parameter. The interval score is the width "
    "plus a penalty for missing the truth, so lower is better."
)
_RATIOS = {"score_ratio": "interval score", "width_ratio": "median width", "rmse_ratio": "RMSE"}


@WRITERS.register
def save_accuracy(
    result: VarAccuracy | EstimatorAccuracy,
    folder: str | os.PathLike[str],
    *,
    formats: Sequence[str] = ("png",),
    labels: Mapping[str, str] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Path:
    """Write the tables, the figures and the report of a Monte Carlo study to a folder.

    This is the result's own `save`, with two further options. `load_result` reads the folder back.

    Parameters
    ----------
    result
        The result of `var_accuracy`, `estimator_accuracy` or `run_montecarlo`.
    folder
        Where to write. An earlier result in that folder is replaced.
    formats
        The formats of the figures: any of "png", "pdf" and "svg".
    labels
        The names that the figures of a `VarAccuracy` show for the shocks and the variables.
    settings
        JSON values to record in result.json and in the report.

    Returns
    -------
    pathlib.Path
        The folder.

    Raises
    ------
    IrfmatchError
        If the folder cannot be written, or saving would replace a file of yours.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> result = irfmatch.var_accuracy(irfmatch.VarProcess(svar), svar, replications=5, draws=0)
    >>> folder = irfmatch.save_accuracy(result, "accuracy", labels={"output": "GDP"})
    >>> (folder / "report.html").exists()
    True
    """
    if not isinstance(result, VarAccuracy | EstimatorAccuracy):
        raise StudyError(
            f"Expected the result of an accuracy study, not a {type(result).__name__}."
        )
    for name, value in {"labels": labels, "settings": settings}.items():
        check_study.kind(name, value, Mapping | None, "a dict")
    kind = "var accuracy" if isinstance(result, VarAccuracy) else "estimator accuracy"
    out = RunFolder(folder, kind, formats)
    out.add_table("accuracy", result.table)
    out.add_table("overview", result.overview().reset_index())
    out.add_table("failures", result.failures)
    if isinstance(result, EstimatorAccuracy):
        out.add_table("estimates", result.estimates)
    images = [
        Image(out.add_figure(stem, figure), figure.get_suptitle())
        for stem, figure in _figures(result, labels)
    ]
    out.add_text("report.html", _report(result, images, settings or {}))
    return out.write({"settings": settings or {}, **vars(result)})


def _figures(
    result: VarAccuracy | EstimatorAccuracy, labels: Mapping[str, str] | None
) -> Iterator[tuple[str, Any]]:
    if isinstance(result, EstimatorAccuracy):
        yield "accuracy", result.plot()
        return
    for shock, stem in file_stems(result.table["shock"].unique()).items():
        for show in ("responses", "coverage") if result.draws else ("responses",):
            yield f"{show}_{stem}", result.plot(shock=shock, show=show, labels=labels)


def read_var(parts: dict[str, Any], folder: Path) -> VarAccuracy:
    return rebuilt(VarAccuracy, parts)


def read_estimator(parts: dict[str, Any], folder: Path) -> EstimatorAccuracy:
    return rebuilt(EstimatorAccuracy, parts)


def _report(
    result: VarAccuracy | EstimatorAccuracy, images: Sequence[Image], settings: Mapping[str, Any]
) -> str:
    tables: list[Any] = [result.overview()]
    if isinstance(result, VarAccuracy):
        subject, finding = "Accuracy of the VAR", _var_finding(result)
        tables.append("Means are over the horizons. accuracy.csv has each horizon.")
    else:
        subject, finding = "Accuracy of the estimator", _estimator_finding(result)
        tables += [_MEASURES, outline(result).table.drop(columns="failed")]
    failures = len(result.failures)
    finding += f" There were {result.replications} replications and {failures or 'no'} failure"
    finding += "." if failures == 1 else "s."

    sections: dict[str, Sequence[Block]] = {
        "Warnings": [Cautions(result.warnings)] if result.warnings else [],
        "Figures": images,
        "Tables": [table if isinstance(table, str) else in_words(table) for table in tables],
        "The first failures": [result.failures.head(_FAILURES_SHOWN)] if failures else [],
        "To repeat this": recipe(settings),
    }
    title = Record.read(settings).title
    return render_page(f"{subject}: {title}" if title else subject, finding, sections)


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
    sentences = []
    for cell, rows in result.overview().reset_index().groupby(list(Cell._fields), sort=False):
        first, opening = rows["method"].iloc[0], f"With {Cell(*cell)}, the"
        for _, row in rows.dropna(subset="median_coverage").iterrows():
            sentences.append(
                f"{opening} {100 * result.level:g}% {row['method']} intervals hold the truth "
                f"{row['median_coverage']:.0%} of the time for the median parameter, and "
                f"{row['worst_coverage']:.0%} for the worst, {row['worst_parameter']}."
            )
            opening, ratios = "The", row.filter(_RATIOS).dropna()
            ratios = [f"{v:.2f} for the {_RATIOS[name]}" for name, v in ratios.items() if v != 1]
            if ratios:
                sentences.append(f"The ratio to {first} is {', '.join(ratios)}.")
    return " ".join(sentences)
