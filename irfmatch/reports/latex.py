"""Tables as LaTeX, in which labels stay text."""

import re
from collections.abc import Mapping, Sequence
from functools import singledispatch

import pandas as pd

from irfcore.tables import text_table
from irfmatch.errors import check_study
from irfmatch.reports.tex_names import safe_mathematics

_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    # After a row's end, LaTeX would read these as options of the line break.
    | {"[": "{[}", "]": "{]}", "*": "{*}"}
)


def to_latex(table: object, *, digits: int = 3) -> str:
    """Write a table as a LaTeX tabular, for the booktabs package.

    Parameters
    ----------
    table
        A frame, or any result. Its labels are escaped, so that they stay text.
    digits
        The number of decimals. The result of `estimates_table` keeps its own.

    Returns
    -------
    str
        The tabular environment, to be placed in a table environment.

    Raises
    ------
    StudyError
        If `table` is neither a frame nor a result.

    Examples
    --------
    >>> import irfmatch
    >>> shares = irfmatch.variance_shares(irfmatch.load_model("nk"), [4])
    >>> print(irfmatch.to_latex(shares, digits=2).splitlines()[2])
    shock & variable & horizon & share ...
    """
    return latex_of(table, check_study.count("digits", digits, 0, 100))


@singledispatch
def latex_of(table: object, digits: int) -> str:
    frame = table.to_frame() if hasattr(type(table), "to_frame") else table  # type: ignore[attr-defined]
    check_study.kind("table", frame, pd.DataFrame, "a frame or a result")
    return frame_as_latex(frame, digits=digits)


def frame_as_latex(
    frame: pd.DataFrame, tex_names: Mapping[str, str] | None = None, digits: int = 3
) -> str:
    """The first column shows the `tex_names` of its labels."""
    header, rows, numeric = text_table(frame, digits)
    body = [
        [
            latex_number(cell) if right else latex_text(cell)
            for cell, right in zip(row, numeric, strict=True)
        ]
        for row in rows
    ]
    for cells, row in zip(body, rows, strict=True) if tex_names else ():
        cells[0] = latex_name(row[0], tex_names or {})
    columns = "".join("r" if right else "l" for right in numeric)
    return tabular(columns, [[list(map(latex_text, header))], body])


def tabular(columns: str, blocks: Sequence[Sequence[Sequence[str]]]) -> str:
    """Blocks of rows, whose cells are LaTeX already, with a rule between each two."""
    texts = ("".join(" & ".join(row) + " \\\\\n" for row in rows) for rows in blocks)
    body = "\\midrule\n".join(texts)
    return f"\\begin{{tabular}}{{{columns}}}\n\\toprule\n{body}\\bottomrule\n\\end{{tabular}}\n"


def latex_name(name: str, tex_names: Mapping[str, str]) -> str:
    mathematics = safe_mathematics(tex_names.get(name, ""))
    return f"${mathematics}$" if mathematics else latex_text(name)


def latex_number(cell: str) -> str:
    formula = re.sub(r"e\+?(-?)0*(\d+)", r"\\times 10^{\1\2}", cell)
    return "$" + formula.replace("inf", r"\infty") + "$" if cell else ""


def latex_text(cell: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in cell)
    return " ".join(printable.split()).translate(_LATEX)
