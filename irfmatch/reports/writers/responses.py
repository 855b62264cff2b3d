"""What the folders of a fit and of a posterior share: their responses and counterfactuals."""

from collections.abc import Mapping

import pandas as pd

from irfmatch.estimators.comparison import Comparison, left_out
from irfmatch.reports.page import Block, Image
from irfmatch.reports.run_folder import RunFolder
from irfmatch.reports.staging import file_stems


def add_responses(out: RunFolder, comparison: Comparison, band: str) -> list[Block]:
    """Add the table and the figures, and return the report's section. `band` explains that."""
    out.add_table("responses", comparison.table)
    blocks: list[Block] = [band] if "model_lower" in comparison.extra_columns else []
    if left_out(comparison).any():
        blocks.append("Points on a yellow background were not matched.")
    return blocks + _figures(out, comparison, "responses", "the target, its band and the model")


def add_counterfactuals(out: RunFolder, comparison: Comparison) -> list[Block]:
    out.add_table("counterfactuals", comparison.table)
    return [
        *_figures(out, comparison, "counterfactuals", "the fitted model and the counterfactuals"),
        "The fitted model and a counterfactual share their draws, so their bands can overlap even "
        "if the effect is clear. Judge the effect by the band of the change.",
        *_figures(out, comparison, "changes", "counterfactuals less the model", changes=True),
    ]


def with_long_names(table: pd.DataFrame, long_names: Mapping[str, str]) -> pd.DataFrame:
    return table.rename(index={name: f"{words} ({name})" for name, words in long_names.items()})


def _figures(
    out: RunFolder, comparison: Comparison, prefix: str, shows: str, **options: bool
) -> list[Block]:
    images: list[Block] = []
    figure = None
    for shock, stem in file_stems(comparison.shocks).items():
        figure = comparison.plot(shock, _spent=figure, **options)
        png = out.add_figure(f"{prefix}_{stem}", figure)
        images.append(Image(png, f"Responses to {shock}: {shows}"))
    return images
