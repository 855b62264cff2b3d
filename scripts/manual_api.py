"""A MkDocs hook that makes the API pages from the docstrings.

Each section of docs/api.md that has a table of names becomes a page. The page has those names, and
the classes of the results that they return. On the site, the overview's names link to these pages.
"""

import inspect
import re
import sys
from pathlib import Path
from typing import Any

import griffe
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import dsge
import irfmatch
import montecarlo
import var
from irfcore.results import Result

OVERVIEW = "api.md"
NAME = re.compile(r"`([A-Za-z]\w*)`")
TABLE_OF_NAMES = re.compile(r"^\| Name \|.*\n(?:\|.*\n)+", re.MULTILINE)
FIRST_CELL = re.compile(r"^\|[^|]*", re.MULTILINE)
SHARED_ENTRY = re.compile(r"^(\w+(?:, \w+)+)((?:\n    .*)+)", re.MULTILINE)
# A name that irfmatch exports is shown as irfmatch's, so that package comes last.
PACKAGES = {name: home for home in (var, dsge, montecarlo, irfmatch) for name in home.__all__}


class DefaultValues(griffe.Extension):
    """Show each argument with its own type and default, as `help` does."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        """Split an entry such as "band, level", or both would get the first one's default."""
        if obj.docstring:
            obj.docstring.value = SHARED_ENTRY.sub(
                lambda entry: "\n".join(name + entry[2] for name in entry[1].split(", ")),
                obj.docstring.value,
            )

    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        """Show a default that is an internal constant by its value."""
        module = sys.modules.get(func.module.path)
        for parameter in func.parameters:
            value = getattr(module, str(parameter.default), None)
            if isinstance(value, int | float | str | tuple):
                parameter.default = repr(value)


def definition(name: str) -> str:
    """Where a public name is defined. mkdocstrings reads the source, so it needs that place."""
    value = getattr(PACKAGES[name], name)
    return path_of(value) if callable(value) else f"{PACKAGES[name].__name__}.{name}"


def path_of(value: Any) -> str:
    return f"{value.__module__}.{value.__qualname__}"


def entries(name: str) -> dict[str, str]:
    """The headings for a name and for the result that it returns, by their definitions."""
    found = {definition(name): f"{PACKAGES[name].__name__}.{name}"}
    value = inspect.unwrap(getattr(PACKAGES[name], name))
    result = value.__annotations__.get("return") if inspect.isfunction(value) else None
    if inspect.isclass(result) and issubclass(result, Result) and result.__name__ not in PACKAGES:
        found[path_of(result)] = result.__name__
    return found


def on_files(files: Files, config: MkDocsConfig) -> Files:
    overview = Path(config.docs_dir, OVERVIEW).read_text(encoding="utf-8")
    for section in overview.split("\n## ")[1:]:
        title = section.partition("\n")[0]
        cells = FIRST_CELL.findall("".join(TABLE_OF_NAMES.findall(section)))
        blocks = [
            f"::: {path}\n    options:\n      heading: {heading}\n"
            f"      toc_label: {heading.rpartition('.')[2]}\n"
            for name in NAME.findall("".join(cells))
            for path, heading in entries(name).items()
        ]
        if blocks:
            address = f"api/{title.lower().replace(' ', '-')}.md"
            content = "\n".join([f"# {title}\n", *blocks])
            files.append(File.generated(config, address, content=content))
    return files


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    def link_names(cell: re.Match[str]) -> str:
        return NAME.sub(lambda name: f"[{name[0]}][{definition(name[1])}]", cell[0])

    if page.file.src_uri != OVERVIEW:
        return markdown
    return TABLE_OF_NAMES.sub(lambda table: FIRST_CELL.sub(link_names, table[0]), markdown)


def on_page_content(html: str, page: Page, **_: Any) -> None:
    """Stop at a fenced block that was taken for prose, which MkDocs itself lets pass."""
    if "```" in html:
        raise PluginError(f"{page.file.src_uri} has a fenced block that MkDocs cannot read.")
