"""Tables as LaTeX, in which labels stay text."""

import re

import pandas as pd

from irfcore.tables import text_table
from irfmatch.errors import check_study

_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    # After a row's end, LaTeX would read these as options of the line break.
    | {"[": "{[}", "]": "{]}", "*": "{*}"}
)


def to_latex(table: object, *, digits: int = 3) -> str:
    """A frame, or any result's table, as a tabular for the booktabs package."""
    frame = table.to_frame() if hasattr(type(table), "to_frame") else table  # type: ignore[attr-defined]
    check_study.kind("table", frame, pd.DataFrame, "a frame or a result")
    header, rows, numeric = text_table(frame, check_study.count("digits", digits, 0, 100))

    def line(cells: list[str], numbers: list[bool]) -> str:
        return " & ".join(map(_latex_cell, cells, numbers)) + r" \\"

    return "\n".join(
        [
            r"\begin{tabular}{" + "".join("r" if right else "l" for right in numeric) + "}",
            r"\toprule",
            line(header, [False] * len(header)),
            r"\midrule",
            *(line(row, numeric) for row in rows),
            r"\bottomrule",
            r"\end{tabular}",
            "",
        ]
    )


def _latex_cell(cell: str, number: bool) -> str:
    if number and cell:
        formula = re.sub(r"e\+?(-?)0*(\d+)$", r"\\times 10^{\1\2}", cell)
        return "$" + formula.replace("inf", r"\infty") + "$"
    return " ".join(cell.split()).translate(_LATEX)
