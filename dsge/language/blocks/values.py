"""load_params_and_steady_state and homotopy_setup, which set parameters and initial values."""

import math
import re
from dataclasses import replace

from dsge.language.data.files import NUMBER, to_number
from dsge.language.data.formulas import explained
from dsge.language.scopes import DynareScope
from dsge.language.source import Expression
from dsge.language.syntax.functions import number
from dsge.language.syntax.statements import Statement
from dsge.language.syntax.text import Span, read_text
from dsge.language.workspace import Workspace

_KINDS = ("parameters", "var", "varexo", "varexo_det")


def read_saved_values(statement: Statement, workspace: Workspace) -> None:
    """The file lists names and numbers in turn."""
    span = statement.span
    inside = span.match(r"""\w+\s*\(\s*['"]?([^'"]+)['"]?\s*\)""")
    if not inside:
        raise span.error("Expected load_params_and_steady_state('FILE');")
    with explained(span):
        path = workspace.arrays.files.find(inside[0].text)
    words, unknown = read_text(path).split(), []
    for name, text in zip(words[::2], [*words[1::2], ""], strict=False):
        if not re.fullmatch(NUMBER, text):
            raise span.error(f"In {path.name}, {name[:40]!r} is not followed by a number.")
        if workspace.declared.kinds.get(name) not in _KINDS:
            unknown.append(name[:40])
        elif not math.isnan(amount := to_number(text)):
            _set(replace(span, text=name), number(amount), workspace)
    if unknown := [name for name in unknown if not name.startswith("AUX_")]:
        workspace.notices.append(
            f"{span.place}: {path.name} has values for {', '.join(unknown[:20])}, which the model "
            "does not declare. They are ignored."
        )


def read_final_values(homotopy: Statement, workspace: Workspace) -> None:
    for row in homotopy.rows:
        name, *values = row.split(",")
        if len(values) not in (1, 2):
            raise row.error(f"Cannot read '{row.excerpt}'. Expected NAME, [FIRST,] FINAL;")
        workspace.declared.require(name, "parameters", "varexo", "varexo_det")
        _set(name, DynareScope(workspace).expression(values[-1]), workspace)
    workspace.notices.append(
        f"{homotopy.span.place}: the search for the steady state uses the final values of "
        "homotopy_setup, without the steps before them. If there are several steady states, "
        "Dynare may find another one."
    )


def _set(name: Span, formula: Expression, workspace: Workspace) -> None:
    value = workspace.define(name, formula)
    is_parameter = workspace.declared.kinds[name.text] == "parameters"
    (workspace.parameters if is_parameter else workspace.initial)[name.text] = value
    workspace.set_by_steady_state.discard(name.text)
