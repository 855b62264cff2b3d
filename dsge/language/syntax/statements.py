"""Cut a file into statements, the way Dynare does.

A statement that starts with a keyword or a declared name is Dynare's and runs to a semicolon.
Anything else is MATLAB and runs to the end of the line.
"""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace

from dsge.language.syntax.keywords import BLOCKS, KEYWORDS, RESERVED
from dsge.language.syntax.text import NAME, QUOTED, Span

ASSIGNMENT, MATLAB = "assignment", "MATLAB"
EQUALS = r"(?<![=<>~!])=(?!=)"  # of an assignment

_COMMENT = r"(?P<comment>(?://|%)[^\n]*|/\*.*?\*/)|(?P<unclosed>/\*)"
# Before Python 3.11.5, a possessive group that is not also atomic can end in the wrong place.
_GAP = re.compile(r"(?>[\s;]+|(?://|%)[^\n]*|/\*.*?\*/)*+", re.DOTALL)
_WORD = re.compile(NAME)
_ASSIGNS = re.compile(r"\s*=(?!=)|\.\w")
_DYNARE = re.compile(rf"{_COMMENT}|'[^'\n]*'|\"[^\"\n]*\"|\$[^$\n]*\$|(?P<end>;)", re.DOTALL)
_MATLAB = re.compile(
    rf"{_COMMENT}|{QUOTED}|(?P<continued>\.\.\.[^\n]*\n)|(?P<opens>[\[{{])|(?P<closes>[\]}}])"
    r"|(?P<end>\n|\Z)",
    re.DOTALL,
)
_SIGMA_E = re.compile(r"Sigma_e\s*=\s*\[")
_VERBATIM_END = re.compile(r"end\s*;", re.IGNORECASE)


@dataclass(frozen=True)
class Statement:
    """`keyword(options) rest;`, and for a block its rows. Comments have become spaces."""

    keyword: str  # in lower case, or ASSIGNMENT or MATLAB
    span: Span
    rows: tuple[Span, ...] = ()

    @property
    def options(self) -> dict[str, Span]:
        after = self.span.part(len(self.keyword))
        return after.bracketed()[0].options() if after.text.startswith("(") else {}

    @property
    def written_options(self) -> dict[str, Span]:
        """The options as they are written, with their quotes."""
        after = self.span.part(len(self.keyword))
        return after.bracketed()[0].options(unquoted=False) if after.text.startswith("(") else {}

    @property
    def rest(self) -> Span:
        after = self.span.part(len(self.keyword))
        return after.bracketed()[1] if after.text.startswith("(") else after


def split_assignment(span: Span) -> tuple[Span, Span]:
    """The two sides of `name = value`."""
    if parts := span.match(rf"({NAME})\s*=(?!=)(.*)"):
        return parts[0], parts[1]
    raise span.error(f"Expected NAME = VALUE; but found '{span.excerpt}'.")


class Scanner:
    """Yields statements one by one, since `declared` grows as the caller reads them."""

    def __init__(self, source: Span, declared: Container[str]) -> None:
        self._source, self._text, self._declared = source, source.text, declared
        self._position = 0

    def __iter__(self) -> Iterator[Statement]:
        while self._skip_gap():
            found = _WORD.match(self._text, self._position)
            word = found[0] if found else ""
            keyword = word.lower()
            assigns = _ASSIGNS.match(self._text, self._position + len(word))
            if word in self._declared and (assigns or keyword not in KEYWORDS):
                yield Statement(ASSIGNMENT, self._dynare_statement())
            elif keyword not in KEYWORDS or (
                assigns and not _SIGMA_E.match(self._text, self._position)
            ):
                yield Statement(MATLAB, self._matlab_line())
            elif keyword == "sigma_e":  # its rows end in semicolons too
                yield Statement(keyword, self._matlab_line())
            elif keyword == "verbatim":
                yield from self._verbatim()
            else:
                yield self._command(keyword)

    def matlab_lines(self) -> Iterator[Span]:
        """Yield the lines of a file that has only MATLAB code."""
        while self._skip_gap():
            yield self._matlab_line()

    def _skip_gap(self) -> bool:
        """Move to the next statement, if there is one."""
        gap = _GAP.match(self._text, self._position)
        self._position = gap.end() if gap else self._position
        return self._position < len(self._text)

    def _command(self, keyword: str) -> Statement:
        statement = Statement(keyword, self._dynare_statement())
        rest = statement.rest
        swallowed = next((item for item in rest.items() if item.text in RESERVED), None)
        if keyword in (*BLOCKS, "steady", "check", "resid") and rest.text:
            swallowed = rest
        elif len(rest.split("(?<![=<>!])=(?!=)")) > 1:
            swallowed = rest.part(rest.text.rfind("\n", 0, rest.text.find("=")) + 1)
        if swallowed:
            raise swallowed.error(
                f"Unexpected '{swallowed.excerpt}' in the {keyword} statement of line "
                f"{statement.span.place.line}. Is a ';' missing before it?"
            )
        return replace(statement, rows=self._rows(statement)) if keyword in BLOCKS else statement

    def _rows(self, block: Statement) -> tuple[Span, ...]:
        rows: list[Span] = []
        while self._skip_gap():
            row = self._dynare_statement()
            if row.text.lower() == "end":
                return tuple(rows)
            if row.match(r"end\s.*"):
                raise row.error("A ';' is missing after 'end'.")
            if parts := row.match(r".*\s(end)"):
                raise parts[0].error("A ';' is missing before 'end'.")
            if row.text.lower() in BLOCKS and row.text not in self._declared:
                break
            rows.append(row)
        raise block.span.error(f"This {block.keyword} block has no 'end;'.")

    def _verbatim(self) -> Iterator[Statement]:
        start = self._dynare_statement()
        while self._skip_gap():
            if end := _VERBATIM_END.match(self._text, self._position):
                self._position = end.end()
                return
            yield Statement(MATLAB, self._matlab_line())
        raise start.error("This verbatim block has no 'end;'.")

    def _dynare_statement(self) -> Span:
        blanks: list[tuple[int, int]] = []
        for found in _DYNARE.finditer(self._text, self._position):
            if found.lastgroup == "end":
                return self._take(found, blanks)
            if found.lastgroup:
                blanks.append(self._comment(found))
        unfinished = self._source.part(self._position)
        raise unfinished.error(f"A ';' is missing after '{unfinished.excerpt}'.")

    def _matlab_line(self) -> Span:
        blanks: list[tuple[int, int]] = []
        depth = 0
        for found in _MATLAB.finditer(self._text, self._position):
            if found.lastgroup in ("opens", "closes"):
                depth += 1 if found.lastgroup == "opens" else -1
            elif found.lastgroup == "end":
                if depth <= 0 or self._starts_dynare_statement(found.end()):
                    break
            elif found.lastgroup:
                blanks.append(self._comment(found))
        return self._take(found, blanks)

    def _starts_dynare_statement(self, position: int) -> bool:
        """A bracket left open in MATLAB code must not hide the rest of the model."""
        line = re.compile(rf"[ \t]*({NAME})(\s*=)?").match(self._text, position)
        return bool(line and (line[1] in KEYWORDS or (line[2] and line[1] in self._declared)))

    def _comment(self, found: re.Match[str]) -> tuple[int, int]:
        if found.lastgroup == "unclosed":
            raise self._source.part(found.start()).error("This comment has no closing '*/'.")
        return found.span()

    def _take(self, end: re.Match[str], blanks: list[tuple[int, int]]) -> Span:
        kept, start = [], self._position
        for blank_start, blank_end in blanks:
            kept += [self._text[start:blank_start], " " * (blank_end - blank_start)]
            start = blank_end
        text = "".join(kept) + self._text[start : end.start()]
        span = Span(text.rstrip(), self._position, self._source.origins)
        self._position = end.end()
        return span
