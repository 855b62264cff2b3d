"""model_replace, model_remove and var_remove, which edit the model blocks before them."""

import re
from dataclasses import replace

from dsge.language.blocks.model import split_tags
from dsge.language.declarations import Declarations
from dsge.language.syntax.statements import EQUALS, Statement
from dsge.language.syntax.text import NAME, Span

EDITS = ("model_replace", "model_remove", "var_remove")


def edited(earlier: list[Statement], edit: Statement, declared: Declarations) -> list[Statement]:
    """The statements up to and including the edit."""
    if edit.keyword == "var_remove":
        for name in edit.rest.items():
            if declared.require(name, "var", "parameters", "varexo") in _used(earlier):
                raise name.error(f"'{name.text}' cannot be removed, because an equation uses it.")
            del declared.kinds[name.text]
        return earlier
    rows = [row for block in earlier if block.keyword == "model" for row in block.rows]
    removed = [row for tags in _selectors(edit) for row in _selected(rows, tags)]
    kept = [
        replace(block, rows=tuple(row for row in block.rows if row not in removed))
        for block in earlier
    ]
    if edit.keyword == "model_replace":
        block = Statement("model", replace(edit.span, text="model"), edit.rows)
        return [*kept, declared.read_inline(block)]
    for variable in {_determined(row, declared) for row in removed}:
        if variable in _used(kept):
            declared.kinds[variable] = "varexo"
        else:
            del declared.kinds[variable]
    return kept


def _selectors(edit: Statement) -> list[Span]:
    inside = edit.span.match(r"\w+\s*\((.+)\)")
    if not inside:
        raise edit.span.error(f"Expected {edit.keyword}('NAME', TAG='VALUE', ...);")
    return inside[0].split(",")


def _selected(rows: list[Span], selector: Span) -> list[Span]:
    if name := selector.match(r"'(.*)'"):
        wanted = {"name": name[0].text}
    else:
        inside = selector.bracketed()[0] if selector.text.startswith("[") else selector
        wanted = {key: value.text for key, value in inside.options().items()}
    found = [row for row in rows if wanted and wanted.items() <= split_tags(row)[0].items()]
    if not found:
        raise selector.error(f"No equation above has the tag {selector.excerpt}.")
    return found


def _determined(row: Span, declared: Declarations) -> str:
    tags, equation = split_tags(row)
    left = set(re.findall(NAME, tags.get("endogenous") or equation.split(EQUALS)[0].text))
    variables = left.intersection(declared.names("var"))
    if len(variables) != 1:
        raise row.error(
            "model_remove cannot tell which variable goes with this equation. Give the equation "
            "the tag endogenous='NAME'."
        )
    return variables.pop()


def _used(statements: list[Statement]) -> set[str]:
    rows = (row for block in statements if block.keyword == "model" for row in block.rows)
    code = (split_tags(row)[1].text for row in rows)
    return {name for text in code for name in re.findall(rf"(?<![\w.]){NAME}", text)}
