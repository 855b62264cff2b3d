"""The folder that a Monte Carlo study leaves."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from irfmatch.errors import StudyError
from irfmatch.figures.accuracy import plot_estimator_accuracy, plot_var_accuracy
from irfmatch.reports.accuracy_report import accuracy_report
from irfmatch.reports.page import Image
from irfmatch.reports.run_folder import RunFolder
from irfmatch.reports.staging import file_stems
from montecarlo import EstimatorAccuracy, VarAccuracy


def save_accuracy(
    result: VarAccuracy | EstimatorAccuracy,
    folder: str | os.PathLike[str],
    *,
    formats: Sequence[str] = ("png",),
    labels: Mapping[str, str] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Path:
    """Write the tables, the figures, report.html, and result.json with a record of `settings`."""
    if not isinstance(result, VarAccuracy | EstimatorAccuracy):
        raise StudyError(
            f"Expected the result of an accuracy study, not a {type(result).__name__}."
        )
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
    out.add_text("report.html", accuracy_report(result, images, settings or {}))
    return out.write({"settings": settings or {}, **vars(result)})


def _figures(
    result: VarAccuracy | EstimatorAccuracy, labels: Mapping[str, str] | None
) -> Iterator[tuple[str, Figure]]:
    if isinstance(result, EstimatorAccuracy):
        yield "accuracy", plot_estimator_accuracy(result)
        return
    for shock, stem in file_stems(result.table["shock"].unique()).items():
        for show in ("responses", "coverage") if result.draws else ("responses",):
            yield f"{show}_{stem}", plot_var_accuracy(result, shock=shock, show=show, labels=labels)
