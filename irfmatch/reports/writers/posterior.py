"""The folder and the report of a Bayesian estimation."""

import csv
import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from irfcore.results import WRITERS, outline
from irfmatch.errors import StudyError
from irfmatch.estimators.comparison import Comparison
from irfmatch.estimators.posterior import Posterior
from irfmatch.estimators.records import Record
from irfmatch.mcmc.priors import Prior
from irfmatch.postestimation import Smoothed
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
from montecarlo.checkpoint import digest

_BY_PARAMETER = ("mode", "mode_std", "r_hat", "effective_draws")
_AS_THEY_ARE = ("log_posterior_at_mode", "log_marginal_likelihood", "level", "acceptance")


@WRITERS.register
def write(posterior: Posterior, folder: str | os.PathLike[str], *, formats: Sequence[str]) -> Path:
    out = RunFolder(folder, "posterior", formats)
    out.add_text("estimates.tex", to_latex(outline(posterior).table))
    for stem, table in _tables(posterior):
        out.add_table(stem, table)
    images = {}
    for stem, figure in _figures(posterior):
        title = figure.get_suptitle() or stem
        images[title] = [Image(out.add_figure(stem, figure), title)]
    out.add_text("report.html", _report(posterior, images))
    # The draws are too many for result.json, which has their hash.
    draws = posterior.to_draws()
    out.add_table("draws", draws.reset_index(allow_duplicates=True))
    published, comparison = posterior.published, posterior.comparison
    return out.write(
        {
            **{name: getattr(posterior, name) for name in ("warnings", "settings", *_AS_THEY_ARE)},
            "priors": {name: asdict(prior) for name, prior in posterior.priors.items()},
            "estimates": pd.DataFrame({name: getattr(posterior, name) for name in _BY_PARAMETER}),
            "shape": posterior.log_posterior.shape,
            "draws_hash": digest(draws.to_numpy().ravel()),
            "published": None if published is None else published.rename_axis("parameter"),
            "comparison": None if comparison is None else vars(comparison),
        }
    )


def _tables(posterior: Posterior) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "estimates", posterior.estimates
    if posterior.comparison is not None:
        yield "responses", posterior.comparison.table
    for name, result in posterior.analyses.items():
        yield name, result.to_frame()
        if isinstance(result, Smoothed):
            yield f"{name}_shocks", result.shocks.rename_axis("period")


def _figures(posterior: Posterior) -> Iterator[tuple[str, Any]]:
    yield "posterior", posterior.plot()
    if posterior.draws.size:
        yield "chains", posterior.plot(kind="trace")
    if posterior.comparison is not None:
        for shock, stem in file_stems(posterior.comparison.shocks).items():
            yield f"responses_{stem}", posterior.comparison.plot(shock=shock)
    for name, result in posterior.analyses.items():
        yield name, result.plot()
        for kind in ("forecasts", "shocks") if isinstance(result, Smoothed) else ():
            yield f"{name}_{kind}", result.plot(kind=kind)


def _report(posterior: Posterior, images: dict[str, list[Image]]) -> str:
    record, table = Record.read(posterior.settings), posterior.to_frame()
    finding = outline(posterior).heading
    if table["r_hat"].notna().any():
        finding += (
            f" The largest R-hat is {table['r_hat'].max():.3f}, and the fewest effective draws "
            f"are {table['effective_draws'].min():.0f}."
        )
    if {"published_lower", "published_upper"} <= set(table.columns):
        inside = table["mode"].between(table["published_lower"], table["published_upper"]).sum()
        total = table["published_lower"].count()
        finding += f" {inside} of {total} modes lie within the published interval."
    finding += warning_count(posterior.warnings)
    sections: dict[str, Sequence[Block]] = {
        "Estimates": [in_words(outline(posterior).table)],
        "Warnings": [Cautions(posterior.warnings)],
        **images,
        "To repeat this": recipe(posterior.settings),
    }
    return render_page(record.title or "Bayesian estimation", finding, sections)


def read(parts: dict[str, Any], folder: Path) -> Posterior:
    values = _read_draws(folder, parts["draws_hash"])
    values = values.reshape(*parts["shape"], len(parts["priors"]) + 1)
    parts["draws"], parts["log_posterior"] = values[..., :-1].copy(), values[..., -1].copy()
    parts["priors"] = {name: rebuilt(Prior, prior) for name, prior in parts["priors"].items()}
    parts["acceptance"] = tuple(parts["acceptance"])
    if parts["comparison"] is not None:
        parts["comparison"] = rebuilt(Comparison, parts["comparison"])
    return rebuilt(Posterior, parts | dict(parts["estimates"].items()))


def _read_draws(folder: Path, expected: object) -> np.ndarray:
    file = folder / "draws.csv"
    try:
        with file.open(encoding="utf-8", newline="") as stream:
            rows = islice(csv.reader(stream), 1, None)
            values = np.fromiter((float(cell) for row in rows for cell in row[2:]), float)
    except OSError as error:
        raise StudyError(f"Cannot read {file}: {error.strerror}. Restore it.") from None
    except (ValueError, csv.Error):
        values = np.array(math.nan)
    if digest(values) != expected:
        raise StudyError(
            f"{file} does not hold the draws that were saved. It may have been edited, or rounded "
            "by a spreadsheet. Restore it, or estimate again."
        )
    return values
