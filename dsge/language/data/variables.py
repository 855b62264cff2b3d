"""The variables of a data file: a .mat file, or an .m file that only assigns arrays."""

import os
import re
from pathlib import Path

import numpy as np

from dsge.errors import ModelError
from dsge.language.data.files import Files
from dsge.language.data.formulas import ArrayFormulas, needs_octave
from dsge.language.data.values import Data, is_numeric
from dsge.language.source import Place
from dsge.language.syntax.keywords import HARMLESS_CALLS
from dsge.language.syntax.statements import EQUALS, Scanner
from dsge.language.syntax.text import NAME, Piece, Span, normalized, read_text
from dsge.octave import Octave

_BLOCK_COMMENT = re.compile(r"(?ms)^[ \t]*[%#]\{[ \t]*$.*?^[ \t]*[%#]\}[ \t]*$|^[ \t]*#[^\n]*")


def read_variables(path: str | os.PathLike[str], *, octave: bool = False) -> dict[str, np.ndarray]:
    """The real arrays of a .mat or .m file, in MATLAB's shapes, so with two dimensions or more.

    A field of a struct is named `struct.field`. An .m file is not run, unless `octave` allows it
    and the file holds more than assignments.
    """
    path = Path(path)
    if path.suffix.lower() != ".m":
        try:
            return _arrays(Files(path.parent).load(path.name, "-mat"))
        except (ValueError, OSError) as error:
            raise ModelError(f"{path}: {error}.") from None
    text = normalized(read_text(path))
    try:
        return _arrays(_DataScript(path, text).values)
    except ModelError:
        if not octave:
            raise
    with Octave(path.parent) as session:
        session.call("evalin", "base", text, outputs=0, what=str(path))
        return _arrays(session.get())


def _arrays(struct: dict[str, Data], prefix: str = "") -> dict[str, np.ndarray]:
    found: dict[str, np.ndarray] = {}
    for name, value in struct.items():
        if isinstance(value, dict):
            found |= _arrays(value, f"{prefix}{name}.")
        elif is_numeric(value):
            found[prefix + name] = value.astype(float)
    return found


class _DataScript:
    def __init__(self, path: Path, text: str) -> None:
        self.values: dict[str, Data] = {}
        self._formulas = ArrayFormulas(Files(path.parent))
        text = _BLOCK_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
        lines = enumerate(text.split("\n"), 1)
        source = Span.joining([Piece(f"{line}\n", Place(str(path), at)) for at, line in lines])
        for line in Scanner(source, ()).matlab_lines():
            for statement in line.split("[;,]"):
                if statement.text == "return":
                    return
                if statement.text:
                    self._read(statement)

    def __contains__(self, name: str) -> bool:
        return self._find(name) is not None

    def read(self, name: Span) -> Data:
        return self._find(name.text)

    def _find(self, name: str) -> Data:
        value: Data = self.values
        for key in name.split("."):
            value = value.get(key) if isinstance(value, dict) else None
        return value

    def _read(self, statement: Span) -> None:
        formulas = self._formulas
        *targets, source = statement.split(EQUALS)
        word = "".join(re.findall(rf"^{NAME}", statement.text))
        if len(targets) == 1 and word not in ("for", "function", "if", "while"):
            name, value = formulas.assignment(targets[0], source, self)
            self.values = _with_field(self.values, name.text.split("."), value)
        elif word == "load":
            self.values |= formulas.loaded(statement, self)
        elif word in HARMLESS_CALLS and not targets:
            formulas.follow(word, statement, self)
            if word in ("clear", "clearvars"):
                self._clear(statement)
        elif statement.text not in self:
            raise needs_octave(statement, f"'{statement.excerpt}' is not an assignment")

    def _clear(self, statement: Span) -> None:
        names = self._formulas.arguments(statement, self)
        if not any(name.startswith("-") for name in names):
            for name in list(self.values) if names in ([], ["all"]) else names:
                self.values.pop(name, None)


def _with_field(struct: Data, keys: list[str], value: Data) -> dict[str, Data]:
    struct = struct if isinstance(struct, dict) else {}
    inner = _with_field(struct.get(keys[0]), keys[1:], value) if keys[1:] else value
    return {**struct, keys[0]: inner}
