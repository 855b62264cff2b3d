"""Expand @#define, @#if, @#for, @#include and @{...}, keeping the place of every piece."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from dsge.errors import ModelError
from dsge.language.macros.evaluator import Evaluator
from dsge.language.macros.values import render
from dsge.language.source import Place
from dsge.language.syntax.text import MAX_CHARACTERS, NAME, Piece, Span, normalized, read_text
from irfcore.errors import did_you_mean

MAX_DEPTH = 50

_DIRECTIVE = re.compile(r"[^\S\n]*@#\s*(\w*)")
_SUBSTITUTION = re.compile(r'@\{((?>"[^"\n]*"|[^}"\n])*+)(\}?)')
_CONTINUATION = re.compile(r"\\\\\s*(?://.*)?$")
_COMMENT = re.compile(r'("[^"]*")|(?://|%).*|/\*.*?\*/')
_CLOSERS = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}
_SIMPLE = ("define", "include", "includepath", "echo", "echomacrovars", "error", "line")


@dataclass
class _Directive:
    name: str
    argument: Span
    body: list["_Directive | Piece"] = field(default_factory=list)
    alternatives: list["_Directive"] = field(default_factory=list)  # elseif and else


class Expanded(NamedTuple):
    source: Span  # the text that Dynare's parser would see
    notices: list[str]
    included: list[Path]


def expand(text: str, name: str, folder: Path, defines: Mapping[str, object]) -> Expanded:
    """Includes are relative to `folder`."""
    expander = _Expander(folder, Path(name))
    text = normalized(text)
    # Dynare takes command-line options from a first line such as // --+ options: -Dx=1 +--
    if options := re.match(r"\s*//\s*--\+\s*options:([^+\n]*)\+--", text):
        defines = dict(re.findall(rf"-D({NAME})=([^\s,]+)", options[1])) | dict(defines)
        expander.folders += [folder / path for path in re.findall(r"-I([^\s,]+)", options[1])]
    for variable, value in defines.items():
        if not re.fullmatch(NAME, variable):
            raise ModelError(f"{variable!r} cannot be the name of a macro variable.")
        expander.evaluator.define_from_outside(variable, value)
    expander.run(_structure(text, name), 0)
    effective = expander.evaluator.consulted - expander.replaced_unread
    notices = [
        f"The definition of '{variable}' has no effect, because the file never reads it or "
        "replaces it before reading it. Put the file's own @#define inside @#ifndef."
        for variable in defines
        if variable not in effective
    ]
    source = Span.joining(expander.pieces or [Piece("", Place(name, 1))])
    return Expanded(source, notices, expander.included)


def _lines(text: str, file: str) -> Iterator[_Directive | Piece]:
    lines = enumerate(text.split("\n"), 1)
    for number, line in lines:
        directive = _DIRECTIVE.match(line)
        if not directive:
            yield Piece(f"{line}\n", Place(file, number))
            continue
        pieces, start = [], directive.end()
        while True:
            code = _CONTINUATION.sub("", line[start:])
            blanked = _COMMENT.sub(lambda found: found[1] or " " * len(found[0]), code)
            pieces.append(Piece(f"{blanked} ", Place(file, number, start + 1)))
            if code == line[start:]:
                break
            (number, line), start = next(lines, (number, "")), 0
        yield _Directive(directive[1].lower(), Span.joining(pieces).part(0))


def _structure(text: str, file: str) -> list[_Directive | Piece]:
    """Nest each line in the conditions and loops around it."""
    top: list[_Directive | Piece] = []
    stack: list[_Directive] = []
    for line in _lines(text, file):
        body = [stack[-1], *stack[-1].alternatives[-1:]][-1].body if stack else top
        if isinstance(line, Piece) or line.name in _SIMPLE:
            body.append(line)
        elif line.name in _CLOSERS:
            body.append(line)
            stack.append(line)
        elif line.name in ("else", "elseif", "endif", "endfor"):
            _continue_or_close(line, stack)
        else:
            offer = did_you_mean(line.name, [*_SIMPLE, *_CLOSERS, *_CLOSERS.values(), "else"])
            raise line.argument.error(f"There is no directive @#{line.name}. {offer}".strip())
    if stack:
        name = stack[-1].name
        raise stack[-1].argument.error(f"This @#{name} has no @#{_CLOSERS[name]}.")
    return top


def _continue_or_close(line: _Directive, stack: list[_Directive]) -> None:
    opener = "for" if line.name == "endfor" else "if"
    if not stack or not stack[-1].name.startswith(opener):
        still_open = f" The @#{stack[-1].name} before it is not closed." if stack else ""
        raise line.argument.error(f"This @#{line.name} has no @#{opener}.{still_open}")
    if line.name != "elseif" and line.argument.text.strip(";"):
        raise line.argument.error(f"Nothing can follow @#{line.name} on its line.")
    if line.name.startswith("end"):
        stack.pop()
    elif stack[-1].alternatives and stack[-1].alternatives[-1].name == "else":
        raise line.argument.error(f"@#{line.name} cannot follow @#else.")
    else:
        stack[-1].alternatives.append(line)


class _Expander:
    def __init__(self, folder: Path, main: Path) -> None:
        self.evaluator = Evaluator()
        self.folders = [folder]
        self.pieces: list[Piece] = []
        self.replaced_unread: set[str] = set()
        self.included: list[Path] = []
        self._characters = 0
        self._including = [main.absolute()]

    def run(self, lines: list[_Directive | Piece], depth: int) -> None:
        for line in lines:
            if isinstance(line, Piece):
                self._substitute(line)
            elif depth >= MAX_DEPTH:
                raise line.argument.error(
                    f"Macro directives are nested more than {MAX_DEPTH} deep."
                )
            else:
                self._obey(line, depth + 1)

    def _obey(self, directive: _Directive, depth: int) -> None:
        name, argument = directive.name, directive.argument
        self.evaluator.spend(1, argument)
        if name == "define":
            self._define(argument)
        elif name == "for":
            for _ in self.evaluator.loop(argument, lambda: _uses_counter_in_text(directive)):
                self.evaluator.spend(len(directive.body), argument)
                self.run(directive.body, depth)
        elif name in _CLOSERS:
            if chosen := next(filter(self._holds, [directive, *directive.alternatives]), None):
                self.evaluator.spend(len(chosen.body), argument)
                self.run(chosen.body, depth)
        elif name == "include":
            self._include(argument, depth)
        elif name == "includepath":
            self.folders.append(self.folders[0] / self._path(argument))
        elif name == "error":
            raise argument.error(
                f"The file stops with: {render(self.evaluator.evaluate(argument))}"
            )

    def _holds(self, branch: _Directive) -> bool:
        if branch.name in ("ifdef", "ifndef"):
            if not branch.argument.match(NAME):
                raise branch.argument.error(f"@#{branch.name} takes one name.")
            return self.evaluator.is_defined(branch.argument.text) == (branch.name == "ifdef")
        return branch.name == "else" or self.evaluator.holds(branch.argument)

    def _define(self, argument: Span) -> None:
        evaluator = self.evaluator
        if argument.match(NAME):
            evaluator.variables[argument.text] = 1.0
        elif parts := argument.match(rf"({NAME})\s*=(.*)"):
            evaluator.variables[parts[0].text] = evaluator.evaluate(parts[1])
            if parts[0].text not in evaluator.consulted:
                self.replaced_unread.add(parts[0].text)
        elif parts := argument.match(rf"({NAME})\s*\(([\w\s,]*)\)\s*=(.*)"):
            evaluator.functions[parts[0].text] = [name.text for name in parts[1].items()], parts[2]
        else:
            raise argument.error("Expected @#define NAME = VALUE.")

    def _path(self, argument: Span) -> str:
        path = self.evaluator.evaluate(argument)
        if not isinstance(path, str):
            raise argument.error("Expected a path in double quotes.")
        return path.replace("\\", "/")

    def _include(self, argument: Span, depth: int) -> None:
        name = self._path(argument)
        candidates = [folder / name for folder in [*self.folders, self._including[-1].parent]]
        path = next(filter(os.path.isfile, candidates), None)
        if path is None:
            folders = ", ".join(str(folder.absolute()) for folder in self.folders)
            raise argument.error(f"Cannot find the included file '{name}'. Looked in {folders}.")
        # A file may include itself once more if @#ifndef guards it.
        if self._including.count(path.absolute()) > 1:
            chain = " -> ".join(
                file.name for file in self._including[self._including.index(path.absolute()) :]
            )
            raise argument.error(f"The includes are circular: {chain}.")
        lines = _structure(normalized(read_text(path)), str(path))
        self.evaluator.spend(100 + len(lines), argument)
        self.included.append(path.absolute())
        self._including.append(path.absolute())
        self.run(lines, depth)
        self._including.pop()

    def _substitute(self, line: Piece) -> None:
        text, place, _ = line
        start = 0
        for found in _SUBSTITUTION.finditer(text) if "@{" in text else ():
            whole = Span.joining([line])
            try:
                if not found[2]:
                    raise whole.part(found.start()).error("This '@{' has no closing '}'.")
                value = self.evaluator.evaluate(whole.part(*found.span(1)))
            except ModelError:
                if text.lstrip().startswith(("//", "%")):
                    break
                raise
            self._emit(Piece(text[start : found.start()], Place(place.file, place.line, start + 1)))
            self._emit(Piece(render(value), Place(place.file, place.line, found.start() + 1), True))
            start = found.end()
        self._emit(Piece(text[start:], Place(place.file, place.line, start + 1)) if start else line)

    def _emit(self, piece: Piece) -> None:
        self._characters += len(piece.text)
        if self._characters > MAX_CHARACTERS:
            raise ModelError(
                f"{piece.place}: With macros expanded, the text exceeds the limit of "
                f"{MAX_CHARACTERS:,} characters."
            )
        self.pieces.append(piece)


def _uses_counter_in_text(loop: _Directive) -> bool:
    """Whether `i in [1:4]` must mean 1:4, as before Dynare 4.6: an array cannot be in a name."""
    counter = loop.argument.match(rf"({NAME}).*")
    if not counter:
        return False
    pattern = re.compile(rf"(?:\w|\([-+]?)@\{{\s*{counter[0].text}\s*\}}")
    return any(map(pattern.search, _text_within(loop)))


def _text_within(directive: _Directive) -> Iterator[str]:
    pending: list[_Directive | Piece] = [directive]
    while pending:
        line = pending.pop()
        if isinstance(line, Piece):
            yield line.text
        else:
            pending += line.body + line.alternatives
