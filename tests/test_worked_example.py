"""The worked example runs from its download to its table, and the notebook is the same example."""

import re

import pytest

import irfmatch
from scripts.manual_pages import notebook_of, run_page
from tests.irfmatch.data.test_fred import server as server  # The imitation of FRED, in every test.
from tests.support import ROOT, SHIPPED_DATA

PAGE = ROOT / "docs" / "worked-example.md"
TEXT = PAGE.read_text(encoding="utf-8")
REMEDY = "Run `python scripts/manual_figures.py example`, and check the page's text."
IDS = ["GDPC1", "GDP", "CNP16OV", "COMPNFB", "FEDFUNDS"]
MONTHLY = ["CNP16OV", "FEDFUNDS"]


def as_fred_serves(name):
    series = irfmatch.read_data(SHIPPED_DATA / "us_quarterly.csv")[name]
    if name in MONTHLY:
        series = series.resample("M").ffill()
        series += series.index.month % 3 - 1  # Only the mean of a quarter's months is right.
    return series.to_timestamp().to_csv(index_label="observation_date")


def numbers(text):
    return [float(number) for number in re.findall(r"-?\d+\.\d+", text)]


def test_the_example_gives_the_table_that_the_page_shows(server, tmp_path):
    server.first = [(200, as_fred_serves(name), 0) for name in IDS]
    download, *_, table = run_page(TEXT)
    assert [query["id"] for _, query in server.requests] == IDS
    assert download.printed == download.block["printed"], REMEDY
    shown = numbers(table.block["printed"])
    assert numbers(table.printed) == pytest.approx(shown, rel=0.02, abs=0.02), REMEDY
    assert "\\toprule" in (tmp_path / "estimates.tex").read_text()


def test_without_fred_the_example_goes_on_with_the_shipped_copy(server):
    server.answer = (None, "", 0)
    download = next(run_page(TEXT))
    assert download.printed.startswith("Cannot download GDPC1")
    assert download.printed.endswith(download.block["printed"])


def test_the_notebook_is_made_from_the_page():
    assert PAGE.with_suffix(".ipynb").read_text(encoding="utf-8") == notebook_of(TEXT), REMEDY
