"""The folder of `irfmatch var`. Its tables are read back as any CSV is."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from irfcore.results import Drawable
from irfmatch.reports.run_folder import RunFolder
from irfmatch.reports.staging import file_stems
from var import BANDS, SVAR, Responses


def long_table(result: Any) -> pd.DataFrame:
    """The table of an analysis. The table of the VAR itself has its shocks."""
    if isinstance(result, SVAR):
        series = result.structural_shocks[list(result.shocks)]
        return series.unstack().rename_axis(["shock", "period"]).reset_index(name="value")
    frame = result.to_frame()
    return frame.reset_index(drop=frame.index.names == [None])


def add_analyses(out: RunFolder, results: Mapping[str, Any]) -> None:
    for name, result in results.items():
        out.add_table(name.replace("-", "_"), long_table(result))
        for stem, figure in _figures(name.replace("-", "_"), result):
            out.add_figure(stem, figure)


def _figures(name: str, result: Any) -> Iterator[tuple[str, Any]]:
    from irfmatch.figures.var_analysis import plot_bands  # matplotlib is slow to import

    if isinstance(result, Responses):
        bands = list(dict.fromkeys([*BANDS, result.band]))
        for shock, stem in file_stems(result.shocks).items():
            yield f"responses_{stem}", result.plot(shock=shock)
            if result.draws is not None:
                yield f"bands_{stem}", plot_bands(result, shock=shock, bands=bands)
    elif isinstance(result, Drawable):
        yield name, result.plot()
