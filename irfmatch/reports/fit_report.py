"""The report of a fit: the finding, then the evidence, then how to repeat it."""

import json
from collections.abc import Mapping

import pandas as pd

from irfcore.tables import format_cell
from irfmatch.estimators.fit import Fit
from irfmatch.intervals.registry import EXPLANATIONS
from irfmatch.reports.page import Block, Cautions, Code, Image, render_page

_HEADLINES = 3


def fit_report(fit: Fit, images: Mapping[str, bytes]) -> str:
    settings = fit.settings
    title = settings.get("title") or f"Impulse response matching: {settings['model']}"
    sections: dict[str, list[Block]] = {
        "Estimates": [
            fit._shown().rename(columns=lambda name: name.replace("_", " ")),
            f"Lower and upper are the ends of a {100 * settings['level']:g}% interval. "
            f"{EXPLANATIONS[settings['interval']]} Standard errors: {settings['std_errors']}.",
        ],
        "Warnings": [Cautions(fit.warnings)],
        "Model against target": [
            Image(png, f"Responses to {shock}: the target, its band and the model")
            for shock, png in images.items()
        ],
        "Diagnostics": [
            *fit.diagnostics.lines(),
            "Each response's share of the criterion, in percent:",
            (100 * fit.diagnostics.shares).map(lambda share: format_cell(round(share, 1), 1)),
        ],
        "To repeat this": _recipe(fit),
    }
    return render_page(title, _finding(fit), {**sections})


def _finding(fit: Fit) -> str:
    estimates, table = fit.estimates, fit.comparison.table
    headline = estimates.drop(index=list(fit.free)) if len(estimates) > len(fit.free) else estimates
    stated = "; ".join(
        _statement(name, row, fit.settings["level"])
        for name, row in headline.iloc[:_HEADLINES].iterrows()
    )
    text = f"{stated}. {len(fit.free)} parameters were fitted to {fit.matched} responses"
    banded = table[table["upper"] > table["lower"]]
    if len(banded):
        inside = banded["model"].between(banded["lower"], banded["upper"]).mean()
        text += (
            f", and the model lies inside the target's {100 * fit.comparison.level:g}% band at "
            f"{inside:.0%} of the points shown"
        )
    count = len(fit.warnings)
    return f"{text}." + (f" Read the {count} warning{'s' * (count > 1)} below." if count else "")


def _statement(name: str, row: pd.Series, level: float) -> str:
    text = f"{name} is {row['estimate']:.3g}"
    if pd.notna(row["lower"]) and pd.notna(row["upper"]):
        text += f" ({100 * level:g}% interval {row['lower']:.3g} to {row['upper']:.3g})"
    return text


def _recipe(fit: Fit) -> list[Block]:
    settings = dict(fit.settings)
    command, study = settings.pop("command", None), settings.pop("study", None)
    hashes = pd.Series(settings.pop("sha256"), name="SHA-256").rename_axis("input").to_frame()
    blocks: list[Block] = [f"irfmatch {settings['version']} with seed {settings['seed']}."]
    if command:
        blocks.append(Code(command))
    blocks.append(hashes)
    parts = {"The study": study, "The estimator": settings, "All parameters": dict(fit.parameters)}
    return blocks + [
        Code(json.dumps(part, indent=2, ensure_ascii=False), summary)
        for summary, part in parts.items()
        if part
    ]
