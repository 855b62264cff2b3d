"""Make the manual's figures, the output that its examples show, and its notebook.

    python scripts/manual_figures.py [tutorial] [example] [studies]

It uses the shipped data and needs no network.
"""

import argparse
import contextlib
import io
import tempfile
import warnings
from importlib.resources import files
from pathlib import Path

import pandas as pd
from manual_pages import notebook_of, run_page
from matplotlib.figure import Figure
from PIL import Image

import irfmatch
from irfmatch.figures.style import render

DOCS = Path(__file__).resolve().parent.parent / "docs"


def save(figure: Figure | Path, name: str) -> None:
    """A palette of 64 colours makes the file a quarter of the size."""
    source = figure if isinstance(figure, Path) else io.BytesIO(render(figure, "png"))
    image = Image.open(source).convert("RGB").quantize(64, Image.Quantize.MAXCOVERAGE)
    image.save(DOCS / name, optimize=True)


def refresh(page: Path) -> str:
    """Run a page, and put what each block prints or draws in the place that follows it."""
    text = page.read_text(encoding="utf-8")
    for block, printed, value in reversed(list(run_page(text))):
        if block["figure"] and isinstance(value, Figure):
            save(value, block["figure"])
        elif block["printed"] is not None:
            start, end = block.span("printed")
            text = f"{text[:start]}{printed.rstrip()}\n{text[end:]}"
    page.write_text(text, encoding="utf-8")
    return text


def tutorial() -> None:
    refresh(DOCS / "tutorial.md")
    save(Path("var-results/responses_FEDFUNDS.png"), "figures/tutorial-var.png")
    save(Path("mine-results/responses_e_r.png"), "figures/tutorial-fit.png")


def example() -> None:
    # Files in this folder count as downloaded.
    Path("fred").mkdir()
    shipped = pd.read_csv(files("irfmatch") / "study/builtin/data/us_quarterly.csv", index_col=0)
    for name, series in shipped.items():
        series.to_csv(f"fred/{name}.csv")
    warnings.filterwarnings("ignore", "aggregate = ")  # The shipped series are all quarterly.
    page = DOCS / "worked-example.md"
    page.with_suffix(".ipynb").write_text(notebook_of(refresh(page)), encoding="utf-8")


def studies() -> None:
    fit = irfmatch.load_study("acel").run()
    save(fit.plot("monetary"), "figures/acel-monetary.png")
    save(fit.plot(kind="estimates"), "figures/acel-estimates.png")
    save(fit.analyses["design_bias"].plot(most=4), "figures/acel-design-bias.png")


def main() -> None:
    parts = {part.__name__: part for part in (tutorial, example, studies)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    names = parser.parse_args().parts or list(parts)
    if unknown := set(names) - set(parts):
        parser.error(f"There is no part {unknown.pop()!r}. Choose from {', '.join(parts)}.")
    for name in names:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            parts[name]()


if __name__ == "__main__":
    main()
