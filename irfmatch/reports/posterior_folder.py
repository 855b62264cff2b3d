"""The folder that a Bayesian run leaves: tables, figures and a report."""

import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from irfmatch.estimators.posterior import Posterior
from irfmatch.figures import plot
from irfmatch.postestimation import Smoothed
from irfmatch.reports.latex import to_latex
from irfmatch.reports.page import Block, Cautions, Code, Image, render_page
from irfmatch.reports.posterior_draws import add_draws
from irfmatch.reports.run_folder import RunFolder
from irfmatch.reports.staging import file_stems

_BY_PARAMETER = ("mode", "mode_std", "r_hat", "effective_draws")
_AS_THEY_ARE = ("log_posterior_at_mode", "log_marginal_likelihood", "level", "acceptance")


def save_posterior(
    posterior: Posterior, folder: str | os.PathLike[str], formats: Sequence[str]
) -> Path:
    out = RunFolder(folder, "posterior", formats)
    out.add_text("estimates.tex", to_latex(posterior._shown()))
    for stem, table in _tables(posterior):
        out.add_table(stem, table)
    images = {}
    for stem, figure in _figures(posterior):
        title = figure.get_suptitle() or stem
        images[title] = [Image(out.add_figure(stem, figure), title)]
    out.add_text("report.html", _report(posterior, images))
    published, comparison = posterior.published, posterior.comparison
    return out.write(
        {
            **{name: getattr(posterior, name) for name in ("warnings", "settings", *_AS_THEY_ARE)},
            "priors": {name: asdict(prior) for name, prior in posterior.priors.items()},
            "estimates": pd.DataFrame({name: getattr(posterior, name) for name in _BY_PARAMETER}),
            "shape": posterior.log_posterior.shape,
            "draws_hash": add_draws(posterior, out),
            "published": None if published is None else published.rename_axis("parameter"),
            "comparison": None if comparison is None else vars(comparison),
        }
    )


def _tables(posterior: Posterior) -> Iterator[tuple[str, pd.DataFrame]]:
    table = posterior.to_frame()
    table.insert(0, "estimate", table["mode"])
    table.insert(1, "std_error", table["std" if posterior.draws.size else "mode_std"])
    yield "estimates", table
    if posterior.comparison is not None:
        yield "responses", posterior.comparison.table
    for name, result in posterior.analyses.items():
        yield name, result.to_frame()
        if isinstance(result, Smoothed):
            yield f"{name}_shocks", result.shocks.rename_axis("period")


def _figures(posterior: Posterior) -> Iterator[tuple[str, Figure]]:
    yield "posterior", plot(posterior)
    if posterior.draws.size:
        yield "chains", plot(posterior, kind="trace")
    if posterior.comparison is not None:
        for shock, stem in file_stems(posterior.comparison.shocks).items():
            yield f"responses_{stem}", plot(posterior.comparison, shock=shock)
    for name, result in posterior.analyses.items():
        yield name, plot(result)
        for kind in ("forecasts", "shocks") if isinstance(result, Smoothed) else ():
            yield f"{name}_{kind}", plot(result, kind=kind)


def _report(posterior: Posterior, images: dict[str, list[Image]]) -> str:
    settings, table = dict(posterior.settings), posterior.to_frame()
    finding = posterior._heading()
    if table["r_hat"].notna().any():
        finding += (
            f" The largest R-hat is {table['r_hat'].max():.3f}, and the fewest effective draws "
            f"are {table['effective_draws'].min():.0f}."
        )
    if {"published_lower", "published_upper"} <= set(table.columns):
        inside = table["mode"].between(table["published_lower"], table["published_upper"]).sum()
        total = table["published_lower"].count()
        finding += f" {inside} of {total} modes lie within the published interval."
    if count := len(posterior.warnings):
        finding += f" Read the {count} warning{'s' * (count > 1)} below."
    recipe: list[Block] = [f"irfmatch {settings['version']} with seed {settings['seed']}."]
    if command := settings.pop("command", None):
        recipe.append(Code(command))
    recipe.append(Code(json.dumps(settings, indent=2, ensure_ascii=False), "The settings"))
    sections: dict[str, Sequence[Block]] = {
        "Estimates": [posterior._shown().rename(columns=lambda name: name.replace("_", " "))],
        "Warnings": [Cautions(posterior.warnings)],
        **images,
        "To repeat this": recipe,
    }
    return render_page(settings.get("title") or "Bayesian estimation", finding, sections)
