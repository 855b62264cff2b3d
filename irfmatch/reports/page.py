"""A self-contained HTML report, from plain text, frames and PNG images."""

import base64
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, SupportsBytes, TypeAlias

import jinja2
import pandas as pd

from irfcore.tables import to_html
from irfmatch.estimators.records import Record
from irfmatch.version import __version__


@dataclass(frozen=True)
class Image:
    png: SupportsBytes
    description: str


@dataclass(frozen=True)
class Code:
    """Text shown as it is. With a `summary`, it is folded away behind that line."""

    text: str
    summary: str = ""


@dataclass(frozen=True)
class Cautions:
    """Warnings, set apart from the rest."""

    items: Sequence[str]


Block: TypeAlias = str | pd.DataFrame | Image | Code | Cautions


def render_page(title: str, finding: str | list[str], sections: dict[str, Sequence[Block]]) -> str:
    """The page: its finding first, then the sections that have content. All text is escaped."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["base64"] = lambda data: base64.b64encode(bytes(data)).decode("ascii")
    environment.filters["kind"] = lambda block: (
        "str" if isinstance(block, str) else type(block).__name__
    )
    environment.filters["table"] = to_html
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        title=title,
        finding=[finding] if isinstance(finding, str) else finding,
        sections=sections,
        version=__version__,
    )


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    """The table with its own column names spelled out."""
    return table.rename(
        columns=lambda name: name.replace("_mc_", " Monte Carlo ").replace("_", " ")
    )


def warning_count(warnings: Sequence[str]) -> str:
    """The sentence that ends a finding, if there are warnings."""
    count = len(warnings)
    return f" Read the {count} warning{'s' * (count > 1)} below." if count else ""


def recipe(settings: Mapping[str, Any], more: Mapping[str, Any] | None = None) -> list[Block]:
    """How to repeat a result: its seed, its command, the hashes of its inputs and its settings."""
    record = Record.read(settings)
    blocks: list[Block] = []
    if record.seed is not None:
        blocks.append(f"irfmatch {record.version} with seed {record.seed}.")
    if record.command:
        blocks.append(Code(record.command))
    if record.sha256:
        blocks.append(pd.Series(record.sha256, name="SHA-256").rename_axis("input").to_frame())
    rest = {k: v for k, v in settings.items() if k not in ("command", "study", "sha256")}
    parts = {"The study": record.study, "The settings": rest, **(more or {})}
    return blocks + [
        Code(json.dumps(part, indent=2, ensure_ascii=False), summary)
        for summary, part in parts.items()
        if part
    ]
