"""Text that remembers where the user wrote it, so that every error can give a place."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from dsge.errors import ModelError
from dsge.language.source import Place
from irfcore.files import read_at_most
from irfcore.text import decode

MAX_CHARACTERS = 20_000_000
NAME = r"[A-Za-z_][A-Za-z0-9_]*"
# A quote straight after a value is MATLAB's transpose.
QUOTED = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*'|"[^"\n]*\""""

_GROUPING = rf"(?P<quoted>{QUOTED}|\$[^$\n]*\$)|(?P<opens>[(\[{{])|(?P<closes>[)\]}}])"


def read_text(path: Path) -> str:
    """A file's text. Only comments and labels can be non-ASCII, so any code page will do."""
    try:
        raw = read_at_most(path, MAX_CHARACTERS)
    except OSError as error:
        raise ModelError(f"Cannot read {path}: {error.strerror}.") from None
    if raw is None:
        raise ModelError(f"{path} is larger than the limit of {MAX_CHARACTERS:,} bytes.")
    text = decode(raw).text
    if "\0" in text.rstrip("\0"):
        raise ModelError(f"{path} is not a text file. Give a model in Dynare's language.")
    return text


def normalized(text: str) -> str:
    """Convert to Unix line ends, and remove byte-order and end-of-file marks."""
    return re.sub(r"\r\n?", "\n", text.replace("\ufeff", "").rstrip("\x1a\0"))


class Piece(NamedTuple):
    """Part of one line. A `substituted` piece is a macro's value: all of it has one place."""

    text: str
    place: Place
    substituted: bool = False


class Origins:
    """Maps positions in joined pieces back to the user's files."""

    def __init__(self, pieces: list[Piece]) -> None:
        self._pieces = pieces
        self._starts = list(accumulate((len(piece.text) for piece in pieces[:-1]), initial=0))

    def place(self, offset: int) -> Place:
        index = bisect_right(self._starts, offset) - 1
        _, place, substituted = self._pieces[index]
        if substituted:
            return place
        return Place(place.file, place.line, place.column + offset - self._starts[index])


@dataclass(frozen=True)
class Span:
    """A stretch of text, with its position."""

    text: str
    offset: int
    origins: Origins

    @classmethod
    def joining(cls, pieces: list[Piece]) -> "Span":
        return cls("".join(piece.text for piece in pieces), 0, Origins(pieces))

    @property
    def place(self) -> Place:
        return self.origins.place(self.offset)

    @property
    def one_line(self) -> str:
        return " ".join(self.text.split())

    @property
    def excerpt(self) -> str:
        """The text, shortened enough to quote in a message."""
        line = self.one_line
        return line if len(line) <= 60 else f"{line[:57]}..."

    def error(self, message: str) -> ModelError:
        return ModelError(f"{self.place}: {message}")

    def part(self, start: int, end: int | None = None) -> "Span":
        """A slice, without the white space around it."""
        text = self.text[start:end]
        trimmed = text.lstrip()
        return Span(trimmed.rstrip(), self.offset + start + len(text) - len(trimmed), self.origins)

    def match(self, pattern: str) -> list["Span"] | None:
        """The groups (or else the whole) if the pattern matches all the text, in any case."""
        found = re.fullmatch(pattern, self.text, re.DOTALL | re.IGNORECASE)
        if not found:
            return None
        bounds = (found.span(group + 1) for group in range(found.re.groups))
        return [self.part(max(start, 0), max(end, 0)) for start, end in bounds] or [self]

    def split(self, separator: str) -> list["Span"]:
        """The parts between matches of a pattern, outside brackets and quotes."""
        parts, start = [], 0
        for found in self._outside_brackets(separator):
            parts.append(self.part(start, found.start()))
            start = found.end()
        return [*parts, self.part(start)]

    def items(self) -> list["Span"]:
        """The entries of a list that commas or spaces separate."""
        return [item for item in self.split(r"[,\s]") if item.text]

    def bracketed(self) -> tuple["Span", "Span"]:
        """For text that starts with a bracket: what is inside it, and what follows."""
        for found in self._outside_brackets(r"(?<=[)\]}])"):
            return self.part(1, found.start() - 1), self.part(found.start())
        raise self.error(f"This '{self.text[0]}' is never closed.")

    def options(self, *, unquoted: bool = True) -> dict[str, "Span"]:
        """Read `name = value, flag, ...`. Names come in lower case."""
        options = {}
        for option in self.split(","):
            if parts := option.match(rf"({NAME})\s*(?:=(.*))?"):
                name, value = parts
                quoted = value.match(r"'(.*)'") or value.match(r'"(.*)"')
                options[name.text.lower()] = quoted[0] if quoted and unquoted else value
            elif option.text and not option.text[0].isdigit():  # Dynare 4 has resid(1)
                raise option.error(f"Expected NAME or NAME = VALUE, but found '{option.excerpt}'.")
        return options

    def _outside_brackets(self, pattern: str) -> Iterator[re.Match[str]]:
        depth = 0
        for found in re.finditer(f"(?P<wanted>{pattern})|{_GROUPING}", self.text):
            if found.lastgroup == "opens":
                depth += 1
            elif found.lastgroup == "closes":
                depth = max(depth - 1, 0)
            elif found.lastgroup == "wanted" and depth == 0:
                yield found
