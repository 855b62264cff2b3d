"""The declarations: var, varexo, parameters and similar statements."""

import re
from dataclasses import replace

from dsge.language.syntax.statements import Statement
from dsge.language.syntax.text import NAME, Span
from irfcore.errors import suggestion

_DESCRIPTIONS = {
    "var": "a variable",
    "varexo": "a shock",
    "varexo_det": "a deterministic shock",
    "parameters": "a parameter",
    "trend_var": "a trend",
    "log_trend_var": "a trend",
}
_ENTRY = re.compile(
    rf"""(?P<name>{NAME})\s*(?:\$(?P<tex>[^$]*)\$\s*)?"""
    r"""(?:\((?P<labels>(?>'[^']*'|"[^"]*"|[^()'"])*+)\))?[\s,]*"""
)
_ROLES = {"endogenous": "var", "exogenous": "varexo", "parameter": "parameters"}
_ROLES |= {"e": "var", "x": "varexo", "p": "parameters"}
_INLINE = re.compile(
    rf"\b(?P<role>endogenous|exogenous|parameter)\s*=\s*'(?P<tagged>{NAME})'"
    rf"|\b(?P<marked>{NAME})\|(?P<mark>[exp])\b|'[^']*'"
)


class Declarations:
    """The declared names. `kinds` gives the keyword that declared each, in the file's order."""

    def __init__(self) -> None:
        self.kinds: dict[str, str] = {}
        self.long_names: dict[str, str] = {}
        self.tex_names: dict[str, str] = {}
        self.predetermined: set[str] = set()
        self.trend_options: dict[str, dict[str, Span]] = {}  # deflators and growth factors

    def read(self, statement: Statement) -> None:
        if statement.keyword == "predetermined_variables":
            self.predetermined.update(self.require(name, "var") for name in statement.rest.items())
        elif statement.keyword == "change_type":
            kind = next(iter(statement.options), "")
            if kind not in _DESCRIPTIONS:
                raise statement.span.error("Expected change_type(var | varexo | parameters) NAMES;")
            for name in statement.rest.items():
                self.kinds[self.require(name, *_DESCRIPTIONS)] = kind
        elif statement.keyword != "model_local_variable":
            self._declare(statement)

    def read_inline(self, model: Statement) -> Statement:
        """Declare the names marked as in `c|e` or `[endogenous='c']`, and drop the `|e` marks."""
        rows = []
        for row in model.rows:
            for found in _INLINE.finditer(row.text):
                if role := found["mark"] or found["role"]:
                    name = row.part(*found.span("marked" if found["mark"] else "tagged"))
                    self._add(name, _ROLES[role])
            unmarked = _INLINE.sub(lambda f: (f["marked"] or f[0]).ljust(len(f[0])), row.text)
            rows.append(replace(row, text=unmarked))
        return replace(model, rows=tuple(rows))

    def names(self, *kinds: str) -> tuple[str, ...]:
        return tuple(name for name, kind in self.kinds.items() if kind in kinds)

    def describe(self, name: str) -> str:
        return _DESCRIPTIONS[self.kinds[name]]

    def require(self, name: Span, *kinds: str) -> str:
        """The name, once it is known to be of one of these kinds."""
        if self.kinds.get(name.text) in kinds:
            return name.text
        if name.text in self.kinds:
            wanted = " or ".join(_DESCRIPTIONS[kind] for kind in kinds[:2])
            raise name.error(f"'{name.text}' is {self.describe(name.text)}, not {wanted}.")
        offer = suggestion(name.text, self.names(*kinds))
        raise name.error(f"'{name.excerpt}' is not declared. {offer}")

    def _add(self, name: Span, kind: str) -> None:
        if self.kinds.setdefault(name.text, kind) != kind:
            raise name.error(
                f"'{name.text}' is already declared as {self.describe(name.text)}. Rename one of "
                "the two."
            )

    def _declare(self, statement: Statement) -> None:
        entries, position = statement.rest, 0
        # var(log) only changes how Dynare solves: the first-order answer is the same.
        options = {key: value for key, value in statement.options.items() if key != "log"}
        while position < len(entries.text):
            entry = _ENTRY.match(entries.text, position)
            if not entry:
                found = entries.part(position)
                raise found.error(
                    f"Expected a name but found '{found.excerpt}'. Names start with a letter, and "
                    "hold ASCII letters, digits and underscores."
                )
            name, position = entry["name"], entry.end()
            self._add(entries.part(*entry.span("name")), statement.keyword)
            if entry["tex"]:
                self.tex_names[name] = entry["tex"]
            labels = entries.part(*entry.span("labels")).options() if entry["labels"] else {}
            if "long_name" in labels:
                self.long_names[name] = labels["long_name"].text
            if options:
                self.trend_options[name] = options
