"""Evaluate MATLAB's expressions on arrays, and its assignments."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Protocol

import lark
import numpy as np

from dsge.errors import ModelError
from dsge.language.data import values
from dsge.language.data.files import NUMBER, Files, to_number
from dsge.language.data.functions import CONSTANTS, FUNCTIONS, OPERATORS, steps, transposed
from dsge.language.data.values import ALL, Data, matrix, numbers
from dsge.language.syntax.keywords import WRITES_FILES
from dsge.language.syntax.parsing import MAX_NESTING, Node, locate, parse
from dsge.language.syntax.text import NAME, QUOTED, Span
from dsge.octave import HOW_TO_ALLOW

MAX_COMPUTED = 400_000_000  # elements, over all the formulas of a file

GRAMMAR = r"""
?start: either
?either: both | both (OR both)+ -> chain
?both: relation | relation (AND relation)+ -> chain
?relation: range | range (RELATION range)+ -> chain
?range: sum | sum ":" sum (":" sum)?
?sum: product | product (SIGN product)+ -> chain
?product: signed | signed (TIMES signed)+ -> chain
?signed: power | (SIGN | NOT) signed
?power: atom | power POWER exponent -> chain | power "`" -> transposed
?exponent: atom | SIGN exponent -> signed
?atom: NUMBER | TEXT | reference | "(" either ")" | matrix
reference: NAME (field | parentheses | braces)*
field: "." NAME
parentheses: "(" (_index ("," _index)*)? ")"
braces: "{" _index ("," _index)* "}"
_index: either | all
all: ":"
matrix: "[" row (";" row)* "]"
row: ","* (either (","+ either)* ","*)?

OR: "|"
AND: "&"
RELATION.2: /[=!~]=|[<>]=?/
NOT: /[~!]/
SIGN: /[-+]/
TIMES.2: /\.?[*\/]/
POWER.2: /\.?\^/
NUMBER.2: /([0-9]+(\.(?![*\/^])[0-9]*)?|\.[0-9]+)([eEdD][-+]?[0-9]+)?/
TEXT: /'([^'\n]|'')*'|"[^"\n]*"/
NAME: /[A-Za-z_][A-Za-z0-9_]*/
%ignore /\s+/
"""

_LAYOUT = re.compile(
    rf"{QUOTED}|(?P<opens>[(\[{{])|(?P<closes>[)\]}}])|(?P<transpose>\.?')|(?P<line>\n)"
    r"""|(?P<gap>(?<=[\w.)\]}'"])[^\S\n]+(?=[-+~]?[\w.(\['"])(?!\.[*/^]))"""
)
_ONLY_NUMBERS = re.compile(rf"\[((?>[\s,;]*+{NUMBER}(?![^\s,;\]]))++)[\s,;]*+\]('?)")


class Variables(Protocol):
    def __contains__(self, name: str, /) -> bool: ...

    def read(self, name: Span) -> Data:
        """The value of a name, which may have fields as in `a.b`. Raises if it is not known."""


def matrix_rows(inside: Span) -> list[list[Span]]:
    """The entries between a matrix's brackets. As in MATLAB, `1 -2` is two and `1 - 2` is one."""
    separator = r",|(?<=[\w.)])\s+(?=[-+]?[\w.(])(?!\.[*/^])"
    rows = [
        [entry for entry in row.split(separator) if entry.text] for row in inside.split("[;\n]")
    ]
    return [row for row in rows if row]


def needs_octave(span: Span, what: str) -> ModelError:
    return span.error(f"{what}, and MATLAB code is not run. {HOW_TO_ALLOW}")


@contextmanager
def explained(span: Span) -> Iterator[None]:
    """Add the place in the model's file to the errors of values and data files."""
    try:
        with np.errstate(all="ignore"):
            yield
    except ModelError:
        raise
    except (ValueError, OSError, ArithmeticError, RuntimeError) as error:
        raise span.error(f"In '{span.excerpt}', {str(error).rstrip('.')}.") from None
    except (TypeError, AttributeError):
        raise needs_octave(span, f"The arguments in '{span.excerpt}' are not understood") from None


class ArrayFormulas:
    """Raises ModelError for what is wrong, and for what only MATLAB or Octave can evaluate."""

    def __init__(self, files: Files) -> None:
        self.files = files
        self._functions = FUNCTIONS | files.functions
        self._computed = 0

    def evaluate(self, span: Span, variables: Variables) -> Data:
        with explained(span):
            if found := _ONLY_NUMBERS.fullmatch(span.text):  # the parser is slow on long lists
                return _listed(found[1]).T if found[2] else _listed(found[1])
            return _Evaluation(self, span, variables).value(_parsed(span))

    def assignment(self, target: Span, source: Span, variables: Variables) -> tuple[Span, Data]:
        """The name that `target = source` changes, with its fields, and all of its new value."""
        if several := target.match(r"\[(.+)\]"):
            if not (several[0].text and source.match(r"xlsread\s*\([^()]*\)")):
                raise needs_octave(source, f"'{source.excerpt}' gives several results")
            target = several[0].items()[0]  # the numbers
        value = self.evaluate(source, variables)
        parts = target.match(rf"({NAME}(?:\.{NAME})*)(\s*\(.*\))?")
        if not parts:
            raise needs_octave(target, f"An assignment to '{target.excerpt}' is not understood")
        name, indices = parts
        if not indices.text:
            return name, value
        step = getattr(_parsed(target), "children", [])[name.text.count(".") + 1 :]
        if len(step) != 1 or (values.is_numeric(value) and not value.size):
            raise needs_octave(target, f"An assignment to '{target.excerpt}' is not understood")
        old = variables.read(name) if name.text in variables else np.zeros((0, 0))
        with explained(target):
            positions = _Evaluation(self, target, variables).indices(numbers(old), step[0], 0)
            return name, self.counted(values.with_part(old, positions, value))

    def loaded(self, statement: Span, variables: Variables) -> dict[str, Data]:
        """The variables that a `load` without a result defines."""
        with explained(statement):
            result = self.files.load(*self.arguments(statement, variables))
        name = re.sub(r"^(?![A-Za-z])", "X", re.sub(r"\W", "_", self.files.read[-1].stem))
        return result if isinstance(result, dict) else {name: result}

    def follow(self, word: str, statement: Span, variables: Variables) -> None:
        """Record a skipped call that affects which file a later call reads."""
        files = self.files
        if word in WRITES_FILES:
            files.skipped_writing += f" {statement.text}"
        elif word in ("cd", "addpath"):
            try:
                with explained(statement):
                    names = self.arguments(statement, variables)
                    folders = [Path(files.pwd(), name.replace("\\", "/")) for name in names]
            except ModelError:
                folders = None
            if word == "addpath":
                files.search_path[:0] = folders or []
            elif folders != []:
                files.folder = folders[0] if folders else None

    def arguments(self, statement: Span, variables: Variables) -> list[Data]:
        """Evaluate the arguments of `name(a, b)`, or take the words of `name a b`."""
        if inside := statement.match(rf"{NAME}\s*\((.*)\)"):
            return [self.evaluate(each, variables) for each in inside[0].split(",") if each.text]
        return [word.text.strip("'\"") for word in statement.items()[1:]]

    def function(self, name: Span) -> Callable[..., Data]:
        if name.text not in self._functions or self.files.function(name.text):
            raise needs_octave(name, f"'{name.text}' is not a variable or a built-in function")
        return self._functions[name.text]

    def counted(self, value: Data) -> Data:
        self._computed += getattr(value, "size", 0)
        if self._computed > MAX_COMPUTED:
            raise ValueError(f"the file's formulas exceed the limit of {MAX_COMPUTED:,} numbers")
        return value


def _listed(text: str) -> np.ndarray:
    rows = [row for line in re.split("[;\n]", text) if (row := line.replace(",", " ").split())]
    for count, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise ValueError(f"row {count} has {len(row)} number(s) and row 1 has {len(rows[0])}")
    return np.array([[to_number(entry) for entry in row] for row in rows])


def _parsed(span: Span) -> Node:
    """Spell out what spaces, line ends and quotes mean, without moving any character."""
    opened = [""]

    def spelled(found: re.Match[str]) -> str:
        kind, text = found.lastgroup, found[0]
        if kind == "opens":
            opened.append(text)
        elif kind == "closes" and opened[1:]:
            opened.pop()
        elif kind == "transpose":
            return "`".ljust(len(text))
        elif kind in ("gap", "line") and opened[-1] == "[":
            return ("," if kind == "gap" else ";").ljust(len(text))
        return text

    try:
        return parse(GRAMMAR, replace(span, text=_LAYOUT.sub(spelled, span.text)))
    except ModelError:
        raise needs_octave(span, f"'{span.excerpt}' is not a formula on arrays") from None


class _Evaluation:
    def __init__(self, formulas: ArrayFormulas, span: Span, variables: Variables) -> None:
        self._formulas, self._span, self._variables = formulas, span, variables
        self._ends: list[int] = []  # what `end` means, in the innermost indices last

    def value(self, node: Node, depth: int = 0) -> Data:
        if isinstance(node, lark.Token):
            if node.type == "NUMBER":
                return matrix(to_number(node))
            return node[1:-1].replace(node[0] * 2, node[0])
        if depth > MAX_NESTING:
            raise ValueError(f"the nesting exceeds the limit of {MAX_NESTING}")
        return self._formulas.counted(getattr(self, f"_{node.data}")(node.children, depth + 1))

    def indices(self, array: np.ndarray, step: Node, depth: int) -> list[Data]:
        found, count = [], len(step.children)
        for position, child in enumerate(step.children):
            self._ends.append(values.seen_through(array, count)[position])
            found.append(self.value(child, depth))
            self._ends.pop()
        return found

    def _all(self, children: list[Node], depth: int) -> Data:
        return ALL

    def _chain(self, children: list[Node], depth: int) -> Data:
        result = self.value(children[0], depth)
        for symbol, child in zip(children[1::2], children[2::2], strict=True):
            result = self._formulas.counted(OPERATORS[symbol](result, self.value(child, depth)))
        return result

    def _range(self, children: list[Node], depth: int) -> Data:
        return steps(*(self.value(child, depth) for child in children))

    def _signed(self, children: list[Node], depth: int) -> Data:
        value = numbers(self.value(children[1], depth))
        return value if children[0] == "+" else -value if children[0] == "-" else value == 0

    def _transposed(self, children: list[Node], depth: int) -> Data:
        return transposed(self.value(children[0], depth))

    def _matrix(self, children: list[Node], depth: int) -> Data:
        return values.joined([self.value(row, depth) for row in children], 0)

    def _row(self, children: list[Node], depth: int) -> Data:
        return values.joined([self.value(entry, depth) for entry in children], 1)

    def _reference(self, children: list[Node], depth: int) -> Data:
        name, rest = locate(children[0], self._span), children[1:]
        if name.text == "end" and self._ends:
            return matrix(self._ends[-1])
        if name.text in self._variables:
            while rest and rest[0].data == "field":
                longer = f"{name.text}.{rest[0].children[0]}"
                if longer not in self._variables:
                    break
                name, rest = replace(name, text=longer), rest[1:]
            value = self._variables.read(name)
        elif name.text in CONSTANTS and not rest:
            return matrix(CONSTANTS[name.text])
        else:
            function = self._formulas.function(name)
            given = rest.pop(0).children if rest and rest[0].data == "parentheses" else []
            value = function(*(self.value(child, depth) for child in given))
            value = value if isinstance(value, str | dict | None) else matrix(value)
        for step in rest:
            value = self._part(value, step, depth)
        if value is None:
            raise needs_octave(
                name, f"'{self._span.excerpt}' reads a kind of value that irfmatch does not support"
            )
        return value

    def _part(self, value: Data, step: Node, depth: int) -> Data:
        if step.data == "field":
            name = step.children[0]
            if not isinstance(value, dict) or name not in value:
                fields = f", only {', '.join(value)[:200]}" if isinstance(value, dict) else ""
                raise ValueError(f"there is no field '{name}'{fields}")
            return value[name]
        if not isinstance(value, np.ndarray):
            raise TypeError
        part = values.indexed(value, self.indices(value, step, depth))
        is_struct = part.size == 1 and isinstance(part.item(), dict)
        if step.data == "braces" and (part.dtype != object or part.size != 1):
            raise TypeError
        return part.item() if step.data == "braces" or is_struct else part
