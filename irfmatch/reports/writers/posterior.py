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
from irfmatch.postestimation.design_bias import DesignBias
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
from montecarlo.checkpoint import digest

_BY_PARAMETER = ("mode", "mode_std", "r_hat", "effective_draws")
_BAND = "The dashed line is the model at the mode, and the thin ones are its posterior band."
_IN_SECTIONS = {"counterfactuals": Comparison, "design_bias": DesignBias}
_AS_THEY_ARE = ("log_posterior_at_mode", "log_marginal_likelihood", "level", "acceptance")


@WRITERS.register
def write(posterior: Posterior, folder: str | os.PathLike[str], *, formats: Sequence[str]) -> Path:
    out, record = RunFolder(folder, "posterior", formats), Record.read(posterior.settings)
    out.add_text("estimates.tex", frame_as_latex(outline(posterior).table, record.tex_names))
    for stem, table in _tables(posterior):
        out.add_table(stem, table)
    sections: dict[str, Sequence[Block]] = {
        "Estimates": [
            Image(
                out.add_figure("estimates", posterior.plot(kind="estimates")), "The table, drawn"
            ),
            with_long_names(in_words(outline(posterior).table), record.long_names),
        ],
        "Warnings": [Cautions(posterior.warnings)],
    }
    if posterior.comparison is not None:
        band = _BAND if posterior.draws.size else "The model has no band, since there are no draws."
        sections["Model against target"] = [
            *add_responses(out, posterior.comparison, band),
            *skipped(posterior),
        ]
        sections |= add_design_bias(out, posterior)
    if isinstance(changed := posterior.analyses.get("counterfactuals"), Comparison):
        sections["Counterfactuals"] = add_counterfactuals(out, changed)
    for stem, figure in _figures(posterior):
        title = figure.get_suptitle() or stem
        sections[title] = [Image(out.add_figure(stem, figure), title)]
    sections["To repeat this"] = recipe(posterior.settings)
    page = render_page(record.title or "Bayesian estimation", _finding(posterior), sections)
    out.add_text("report.html", page)
    # The draws are too many for result.json, which has their hash.
    draws, derived = posterior.to_draws(), posterior.derived_mode
    draws = draws if derived is None else draws.join(posterior.derived_draws)
    out.add_table("draws", draws.reset_index(allow_duplicates=True))
    published, comparison = posterior.published, posterior.comparison
    return out.write(
        {
            **{name: getattr(posterior, name) for name in ("warnings", "settings", *_AS_THEY_ARE)},
            "priors": {name: asdict(prior) for name, prior in posterior.priors.items()},
            "estimates": pd.DataFrame({name: getattr(posterior, name) for name in _BY_PARAMETER}),
            "shape": posterior.log_posterior.shape,
            "draws_hash": digest(draws.to_numpy().ravel()),
            "derived_mode": None if derived is None else derived.to_dict(),
            "published": None if published is None else published.rename_axis("parameter"),
            "comparison": None if comparison is None else vars(comparison),
        }
    )


def _tables(posterior: Posterior) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "estimates", posterior.estimates
    for name, result in _other_analyses(posterior):
        yield name, result.to_frame()
        if isinstance(result, Smoothed):
            yield f"{name}_shocks", result.shocks.rename_axis("period")


def _figures(posterior: Posterior) -> Iterator[tuple[str, Any]]:
    yield "posterior", posterior.plot()
    if posterior.draws.size:
        yield "chains", posterior.plot(kind="trace")
    for name, result in _other_analyses(posterior):
        yield name, result.plot()
        for kind in ("forecasts", "shocks") if isinstance(result, Smoothed) else ():
            yield f"{name}_{kind}", result.plot(kind=kind)


def _other_analyses(posterior: Posterior) -> list[tuple[str, Any]]:
    return [
        (name, result)
        for name, result in posterior.analyses.items()
        if not isinstance(result, _IN_SECTIONS.get(name, ()))
    ]


def _finding(posterior: Posterior) -> list[str]:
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
    if posterior.comparison is not None:
        finding = " ".join([finding, *findings.of_responses(posterior.comparison)])
    interval = f"{100 * posterior.level:g}% credible interval"
    return [
        findings.of_estimates(
            posterior.estimates, [*posterior.priors], record.long_names, interval
        ),
        finding + warning_count(posterior.warnings),
    ]


def read(parts: dict[str, Any], folder: Path) -> Posterior:
    values = _read_draws(folder, parts["draws_hash"])
    size, derived = len(parts["priors"]), parts.get("derived_mode") or {}
    values = values.reshape(*parts["shape"], size + 1 + len(derived))
    parts["draws"], parts["log_posterior"] = values[..., :size].copy(), values[..., size].copy()
    if derived:
        index = pd.MultiIndex.from_product(map(range, parts["shape"]), names=["chain", "draw"])
        later = values[..., size + 1 :].reshape(-1, len(derived))
        parts["derived_draws"] = pd.DataFrame(later, index, list(derived))
        parts["derived_mode"] = pd.Series(derived, dtype=float)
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
            values = np.fromiter((float(cell or "nan") for row in rows for cell in row[2:]), float)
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
