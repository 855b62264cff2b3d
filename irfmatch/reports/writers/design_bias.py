"""The design bias: a section of a run's report, or a folder of its own."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from irfcore.results import WRITERS, outline
from irfmatch.estimators.records import Record
from irfmatch.postestimation.design_bias import LARGE, SKIPPED, DesignBias, large_bias, unbiased
from irfmatch.reports.document import rebuilt
from irfmatch.reports.page import Block, Cautions, Image, in_words, render_page, warning_count
from irfmatch.reports.run_folder import RunFolder
from irfmatch.reports.staging import file_stems
from irfmatch.reports.writers.responses import with_long_names

TITLE = "Would the VAR recover this model?"
_PANELS = 2  # in a run's figure, since each takes time to draw


@WRITERS.register
def write(result: DesignBias, folder: str | os.PathLike[str], *, formats: Sequence[str]) -> Path:
    out = RunFolder(folder, "design bias", formats)
    images = [
        Image(out.add_figure(f"design_bias_{stem}", result.plot(shock)), f"Responses to {shock}")
        for shock, stem in file_stems(result.recoverable.index).items()
    ]
    sections: dict[str, Sequence[Block]] = {
        "Limits": _add_tables(out, result, {}),
        "Warnings": [Cautions(result.warnings)],
        "True responses, and their limits": images,
    }
    finding = _finding(result) + warning_count(result.warnings)
    out.add_text("report.html", render_page(TITLE, finding, sections))
    return out.write(vars(result))


def read(parts: dict[str, Any], folder: Path) -> DesignBias:
    return rebuilt(DesignBias, parts)


def add_design_bias(out: RunFolder, estimated: Any) -> dict[str, list[Block]]:
    """Add the files of a fit's or a posterior's design bias, and return the report's section."""
    result = estimated.analyses.get("design_bias")
    if not isinstance(result, DesignBias):
        return {}
    png = out.add_figure("design_bias", result.plot(most=_PANELS))
    return {
        TITLE: [
            _finding(result),
            *_add_tables(out, result, Record.read(estimated.settings).long_names),
            Image(png, "The model's true responses against those of an infinite sample"),
            *(text for text in result.warnings if text not in large_bias(result)),
        ]
    }


def skipped(estimated: Any) -> list[str]:
    """The line that says why a study has no design bias."""
    return [estimated.settings[SKIPPED]] if SKIPPED in estimated.settings else []


def _add_tables(out: RunFolder, result: DesignBias, long_names: Any) -> list[Block]:
    more = result.limits.iloc[:, 1:].add_prefix("limit_")
    out.add_table("design_bias", result.table.join(more))
    out.add_table("design_bias_shocks", result.recoverable.add_prefix("recoverable_"))
    out.add_table("design_bias_responses", result.responses)
    return [
        with_long_names(in_words(outline(result).table), long_names),
        "The share of each shock that the VAR's variables and their lags can recover. If a share "
        "is below 1, the VAR's shock is mixed with others:",
        result.recoverable.rename(index=result.labels, columns="{} lags".format).round(3),
    ]


def _finding(result: DesignBias) -> str:
    table = result.table
    large, shares = (table["share_of_interval"] > LARGE).sum(), table["share_of_interval"].dropna()
    verdict = ""
    if unbiased(table).all():
        verdict = " The limits equal the values, so this design has no bias."
    elif len(shares):
        verdict = (
            f" For {large} of {len(shares)} estimates, the bias is more than a quarter of the "
            "interval's width."
        )
    return (
        f"The limit is what direct matching would give with {result.lags[0]} lag(s), on an "
        f"infinite sample from {result.source}.{verdict} {' '.join(result._notes())}"
    ).rstrip()
