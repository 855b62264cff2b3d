"""A self-contained HTML report, from plain text, frames and PNG images."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import TypeAlias

import jinja2
import pandas as pd

from irfcore.tables import text_table
from irfmatch.version import __version__


@dataclass(frozen=True)
class Image:
    png: bytes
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


def render_page(title: str, finding: str, sections: dict[str, Sequence[Block]]) -> str:
    """The page: its finding first, then the sections that have content. All text is escaped."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode("ascii")
    environment.filters["kind"] = lambda block: (
        "str" if isinstance(block, str) else type(block).__name__
    )
    environment.filters["text_table"] = text_table
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        title=title, finding=finding, sections=sections, version=__version__
    )
