"""The formulas of study files: arithmetic, names and function calls. Parsed, never executed.

A name that is not a plain identifier goes in backticks: ``log(`real GDP`)``. Both ``^`` and ``**``
are powers. What the names and functions mean is up to the caller of `evaluate`.
"""

import inspect
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import Any, TypeVar

import lark

from irfcore.errors import IrfmatchError, suggestion

MAX_LENGTH = 5000
MAX_DEPTH = 200

_GRAMMAR = r"""
?sum: product | sum PLUS product -> infix | sum MINUS product -> infix
?product: signed | product TIMES signed -> infix | product OVER signed -> infix
?signed: power | "-" signed -> negative | "+" signed
?power: atom | atom ("^" | "**") signed -> raised
?atom: NUMBER -> number | NAME -> name | QUOTED -> quoted | "(" sum ")"
     | NAME "(" sum ("," sum)* ")" -> call
PLUS: "+"
MINUS: "-"
TIMES: "*"
OVER: "/"
NAME: /[^\W\d][\w\u0300-\u036f]*/  // Text from macOS may hold accents as separate characters.
QUOTED: /`[^`]+`/
%import common.NUMBER
%ignore /\s+/
"""

OPERATORS: Mapping[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "neg": operator.neg,
}


# Functions of numbers that any formula in a model's parameters may use.
REGISTERED: dict[str, Callable[..., float]] = {}
Function = TypeVar("Function", bound=Callable[..., float])


def register(function: Function) -> Function:
    REGISTERED[function.__name__] = function
    return function


class FormulaError(IrfmatchError):
    """A formula cannot be read or evaluated. Callers add its place, under their own subject."""


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Call:
    """A function, or one of `OPERATORS`, applied to its arguments."""

    function: str
    arguments: tuple["Node", ...]


Node = Number | Name | Call


@lark.v_args(inline=True)
class _Builder(lark.Transformer):
    def number(self, token: str) -> Node:
        return Number(float(token))

    def name(self, token: str) -> Node:
        return Name(str(token))

    def quoted(self, token: str) -> Node:
        return Name(token[1:-1])

    def call(self, function: str, *arguments: Node) -> Node:
        return Call(str(function), arguments)

    def infix(self, left: Node, symbol: str, right: Node) -> Node:
        return Call(str(symbol), (left, right))

    def raised(self, base: Node, exponent: Node) -> Node:
        return Call("^", (base, exponent))

    def negative(self, operand: Node) -> Node:
        return Call("neg", (operand,))


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, start="sum", parser="lalr", transformer=_Builder())


@lru_cache(maxsize=1024)
def parse(text: str) -> Node:
    """The tree of a formula."""
    if len(text) > MAX_LENGTH:
        raise FormulaError(
            f"A formula may have at most {MAX_LENGTH} characters. Split '{text[:40]}...' into "
            "shorter formulas."
        )
    try:
        tree: Any = _parser().parse(text)
    except lark.UnexpectedInput as error:
        ended = isinstance(error, lark.UnexpectedToken) and error.token.type == "$END"
        place = "it ends too early" if ended else f"look at character {error.column}"
        tree = None
    # Raised out here, because lark's error cannot be pickled and must not travel with ours.
    if tree is None:
        raise FormulaError(
            f"Cannot read the formula '{text}': {place}. A formula may contain numbers, names, + - "
            "* / ^, parentheses and functions. Put a name that contains spaces or symbols in "
            "`backticks`."
        )
    level = [tree]
    for _ in range(MAX_DEPTH):
        level = [child for node in level if isinstance(node, Call) for child in node.arguments]
    if level:
        raise FormulaError(
            f"A formula may nest at most {MAX_DEPTH} operations. Split '{text[:40]}...' into "
            "simpler formulas."
        )
    return tree


def names(node: Node) -> tuple[str, ...]:
    """The names that a formula uses, in order of first appearance."""
    if isinstance(node, Call):
        return tuple(dict.fromkeys(name for child in node.arguments for name in names(child)))
    return (node.name,) if isinstance(node, Name) else ()


def evaluate(
    node: Node, lookup: Callable[[str], Any], functions: Mapping[str, Callable[..., Any]]
) -> Any:
    """The value of a formula. Operators are Python's unless `functions` redefines them."""
    if isinstance(node, Number):
        return node.value
    if isinstance(node, Name):
        return lookup(node.name)
    if node.function not in OPERATORS and node.function not in functions:
        raise FormulaError(f"Unknown function '{node.function}'. {_function_hint(node, functions)}")
    arguments = [evaluate(child, lookup, functions) for child in node.arguments]
    if node.function in OPERATORS:
        return _operate(functions.get(node.function, OPERATORS[node.function]), node, arguments)
    _check_argument_count(node.function, functions[node.function], len(arguments))
    return functions[node.function](*arguments)


def _function_hint(call: Call, functions: Mapping[str, Callable[..., Any]]) -> str:
    """What was probably meant. Users bring Dynare's x(-1) and ln(x), and log is close to lag."""
    name = call.function
    match call.arguments:
        case (Call("neg", (Number(periods),)),) if "lag" in functions:
            return f"For a lag, write lag({name}, {periods:g})."
        case (Number(periods),) if "lead" in functions and not get_close_matches(name, functions):
            return f"For a lead, write lead({name}, {periods:g})."
    if name in ("log", "ln", "exp") and "log" not in functions:
        return (
            "This formula must be linear. Make the log a series of the data, or a variable of the "
            "model, with an equation such as log_y = 100*log(y);"
        )
    return suggestion("log" if name == "ln" else name, [f for f in functions if f not in OPERATORS])


def _operate(function: Callable[..., Any], node: Call, arguments: list[Any]) -> Any:
    try:
        value = function(*arguments)
    except ArithmeticError:
        value = None
    if value is None or isinstance(value, complex):
        raise FormulaError(
            f"{f' {node.function} '.join(map(str, arguments))} is not a real number."
        )
    return value


@lru_cache(maxsize=256)
def _check_argument_count(name: str, function: Callable[..., Any], count: int) -> None:
    signature = inspect.signature(function)
    try:
        signature.bind(*range(count))
    except TypeError:
        expected = ", ".join(signature.parameters)
        raise FormulaError(f"{name}() got {count} argument(s). Write {name}({expected}).") from None
