"""The folder that a fit leaves."""

import os
from collections.abc import Sequence
from pathlib import Path

from irfmatch.estimators.fit import Fit
from irfmatch.figures.responses import plot_comparison
from irfmatch.reports.fit_report import fit_report
from irfmatch.reports.latex import to_latex
from irfmatch.reports.run_folder import RunFolder
from irfmatch.reports.staging import file_stems

_STORED = ("criterion", "matched", "warnings", "settings", "parameters", "estimates", "covariance")


def save_fit(fit: Fit, folder: str | os.PathLike[str], formats: Sequence[str]) -> Path:
    out, comparison = RunFolder(folder, "fit", formats), fit.comparison
    tables = {"estimates": fit.estimates, "responses": comparison.table}
    for stem, table in (tables | {"covariance": fit.covariance, "draws": fit.draws}).items():
        if table is not None:
            out.add_table(stem, table)
    out.add_text("estimates.tex", to_latex(fit._shown()))
    images = {
        shock: out.add_figure(f"responses_{stem}", plot_comparison(comparison, shock=shock))
        for shock, stem in file_stems(comparison.shocks).items()
    }
    out.add_text("report.html", fit_report(fit, images))
    nested = {"diagnostics": vars(fit.diagnostics), "comparison": vars(comparison)}
    return out.write({name: getattr(fit, name) for name in (*_STORED, "draws")} | nested)
