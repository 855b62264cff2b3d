"""The manual's examples run, and its links lead somewhere."""

import re
import shutil

import numpy as np
import pytest

import dsge
import irfmatch
import montecarlo
import var
from scripts.manual_pages import BLOCK, run_page
from tests.irfmatch.cases import correlated, noisy_table
from tests.support import ROOT, SHIPPED_DATA

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
# tests/test_worked_example.py runs that page, against an imitation of FRED.
EXAMPLES = [page for page in PAGES if page.name != "worked-example.md"]


def text_of(page):
    return page.read_text(encoding="utf-8")


def supply_readers_files(folder):
    """What the examples assume that the reader has."""
    data = irfmatch.read_data(SHIPPED_DATA / "us_quarterly.csv")[
        ["GDPC1", "PCECTPI", "UNRATE", "FEDFUNDS"]
    ]
    data.set_axis(data.index.astype(str)).to_excel(folder / "us.xlsx")
    series = {"infl": "400*diff(log(PCECTPI))", "unemp": "UNRATE", "ff": "FEDFUNDS"}
    irfmatch.write_csv(irfmatch.read_data(data, series=series), folder / "us.csv")
    irfmatch.write_csv(noisy_table(), folder / "responses.csv")
    np.savetxt(folder / "covariance.csv", correlated(noisy_table()), delimiter=",")
    shutil.copy(
        ROOT / "tests" / "dsge" / "language" / "models" / "matching.mod", folder / "model.mod"
    )


@pytest.mark.parametrize(
    "page", [p for p in EXAMPLES if BLOCK.search(text_of(p))], ids=lambda p: p.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    supply_readers_files(tmp_path)
    assert list(run_page(text_of(page)))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_index_links_to_every_page():
    index = text_of(DOCS / "index.md")
    paths = [page.relative_to(DOCS).as_posix() for page in PAGES[1:]]
    assert [path for path in paths if f"({path})" not in index] == ["index.md"]


def test_the_api_overview_has_every_name():
    """The site's API pages are made from the first column of its tables."""
    listed = "".join(re.findall(r"^\|[^|]*", text_of(DOCS / "api.md"), re.MULTILINE))
    names = [name for home in (irfmatch, var, dsge, montecarlo) for name in home.__all__]
    assert [name for name in names if f"`{name}`" not in listed] == []
