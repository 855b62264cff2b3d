"""Evaluate the expressions of the macro language, within a budget of steps."""

from collections.abc import Callable, Iterator
from numbers import Real

import lark

from dsge.errors import ModelError
from dsge.language.macros import values
from dsge.language.macros.values import Value
from dsge.language.source import Place
from dsge.language.syntax.parsing import MAX_NESTING, Node, locate, parse
from dsge.language.syntax.text import Piece, Span
from irfcore.errors import did_you_mean

MAX_STEPS = 1_000_000

GRAMMAR = r"""
?start: either | either "when" either -> filtered
?either: both | either OR both -> logical
?both: equality | both AND equality -> logical
?equality: ordering | equality EQUALITY ordering -> binary
?ordering: member | ordering ORDERING member -> binary
?member: range | range IN range -> binary
?range: union | union ":" union | union ":" union ":" union
?union: common | union UNION common -> binary
?common: sum | common COMMON sum -> binary
?sum: product | sum SIGN product -> binary
?product: unary | product TIMES unary -> binary
?unary: power | (SIGN | NOT | CAST) unary
?power: atom | atom POWER unary -> binary
?atom: NUMBER | STRING | NAME | "(" either ")"
    | NAME "(" _list? ")" -> call
    | atom "[" _list "]" -> index
    | "(" either "," _list? ")" -> tuple
    | "[" _list? "]" -> array
    | "[" either "when" either "]" -> filtered
    | "[" either "for" either ("when" either)? "]" -> mapped
_list: either | _list "," either

OR.2: "||"
AND.2: "&&"
UNION: "|"
COMMON: "&"
IN: "in"
NOT: "!"
POWER: "^"
EQUALITY.2: /[=!]=/
ORDERING: /[<>]=?/
SIGN: /[-+]/
TIMES: /[*\/]/
CAST.2: /\(\s*(bool|real|string|tuple|array)\s*\)/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][-+]?[0-9]+)?/
STRING: /"[^"]*"/
NAME: /[A-Za-z_][A-Za-z0-9_]*/
%ignore /\s+/
"""

_CONSTANTS = {"true": True, "false": False, "inf": float("inf"), "nan": float("nan")}


class Evaluator:
    """The macro variables and functions, and the steps left to spend on them."""

    def __init__(self) -> None:
        self.variables: dict[str, Value] = {}
        self.functions: dict[str, tuple[list[str], Span]] = {}
        self.consulted: set[str] = set()
        self._trees: dict[str, Node] = {}
        self._steps = 0
        self._depth = 0

    def define_from_outside(self, name: str, value: object) -> None:
        """Text is read as on Dynare's command line if it can be, and is otherwise a string."""
        try:
            self.variables[name] = self.evaluate(_definition(name, value))
        except ModelError:
            if not isinstance(value, str):
                raise
            self.variables[name] = value

    def spend(self, steps: int, span: Span) -> None:
        self._steps += steps
        if self._steps > MAX_STEPS:
            raise span.error(f"The macros take more than {MAX_STEPS:,} steps. Is a loop endless?")

    def is_defined(self, name: str) -> bool:
        self.consulted.add(name)
        return name in self.variables or name in self.functions

    def evaluate(self, span: Span) -> Value:
        return self._value(self._tree(span), span)

    def holds(self, span: Span) -> bool:
        return self._truth(self._tree(span), span)

    def loop(self, head: Span, flattens: Callable[[], bool]) -> Iterator[Value]:
        """Bind the names of `NAMES in ARRAY [when CONDITION]` to each element in turn.

        `flattens` says whether an array that holds just one array stands for that one.
        """
        tree = self._tree(head)
        clauses = tree.children if getattr(tree, "data", "") == "filtered" else [tree]
        return self._bindings(clauses, head, flattens)

    def _tree(self, span: Span) -> Node:
        if span.text not in self._trees:
            self._trees[span.text] = parse(GRAMMAR, span)
        return self._trees[span.text]

    def _value(self, node: Node, span: Span) -> Value:
        self.spend(1, span)
        if isinstance(node, lark.Token):
            return self._leaf(node, span)
        if self._depth > MAX_NESTING:
            raise span.error(
                f"Macro expressions and calls are nested more than {MAX_NESTING} deep."
            )
        self._depth += 1
        try:
            value = getattr(self, f"_{node.data}")(node.children, span)
            self.spend(values.weight(value), span)
            return value
        except ModelError:
            raise
        except (ArithmeticError, RuntimeError, TypeError, ValueError) as error:
            raise locate(node, span).error(f"Cannot evaluate this macro: {error}.") from None
        finally:
            self._depth -= 1

    def _leaf(self, token: Node, span: Span) -> Value:
        if token.type == "NUMBER":
            return float(token.lower().replace("d", "e"))
        if token.type == "STRING":
            return token[1:-1]
        name = str(token)
        if name in self.variables:
            self.consulted.add(name)
            return self.variables[name]
        if name.lower() in _CONSTANTS:
            return _CONSTANTS[name.lower()]
        offer = did_you_mean(name, list(self.variables)) or (
            "Set it with @#define, with --define on the command line, or with defines= in Python."
        )
        raise locate(token, span).error(f"The macro variable '{name}' is not defined. {offer}")

    def _truth(self, node: Node, span: Span) -> bool:
        try:
            return values.truth(self._value(node, span))
        except TypeError as error:
            raise locate(node, span).error(f"Cannot evaluate this macro: {error}.") from None

    def _operands(self, children: list[Node], span: Span) -> list[Value]:
        operands = [self._value(child, span) for child in children]
        self.spend(sum(len(value) for value in operands if isinstance(value, list)) // 10, span)
        return operands

    def _logical(self, children: list[Node], span: Span) -> bool:
        left, symbol, right = children
        first = self._truth(left, span)
        return first if first == (symbol == "||") else self._truth(right, span)

    def _binary(self, children: list[Node], span: Span) -> Value:
        return values.binary(str(children[1]), *self._operands(children[::2], span))

    def _unary(self, children: list[Node], span: Span) -> Value:
        symbol, operand = children
        if symbol == "!":
            return not self._truth(operand, span)
        if symbol.type == "CAST":
            return values.cast(symbol.strip("() \t"), self._value(operand, span))
        return values.binary(str(symbol), 0.0, self._value(operand, span))

    def _range(self, children: list[Node], span: Span) -> Value:
        first, *step, last = self._operands(children, span)
        return values.make_range(first, last, *step)

    def _array(self, children: list[Node], span: Span) -> Value:
        return self._operands(children, span)

    def _tuple(self, children: list[Node], span: Span) -> Value:
        return tuple(self._operands(children, span))

    def _index(self, children: list[Node], span: Span) -> Value:
        return values.index(self._value(children[0], span), self._operands(children[1:], span))

    def _call(self, children: list[Node], span: Span) -> Value:
        name = str(children[0])
        if name == "defined" and len(children) == 2:
            return self.is_defined(locate(children[1], span).text)
        arguments = self._operands(children[1:], span)
        if name not in self.functions:
            try:
                return values.apply(name, arguments)
            except KeyError:
                raise ValueError(f"there is no function '{name}'") from None
        parameters, body = self.functions[name]
        if len(parameters) != len(arguments):
            raise TypeError(f"{name} takes {len(parameters)} argument(s)")
        outer = self.variables
        self.variables = outer | dict(zip(parameters, arguments, strict=True))
        try:
            return self.evaluate(body)
        finally:
            self.variables = outer

    def _filtered(self, children: list[Node], span: Span) -> Value:
        return list(self._bindings(children, span))

    def _mapped(self, children: list[Node], span: Span) -> Value:
        return [self._value(children[0], span) for _ in self._bindings(children[1:], span)]

    def _bindings(
        self, clauses: list[Node], span: Span, flattens: Callable[[], bool] | None = None
    ) -> Iterator[Value]:
        membership, *conditions = clauses
        if getattr(membership, "data", "") != "binary" or membership.children[1] != "in":
            raise span.error("Expected NAME in ARRAY, as in: i in 1:4.")
        target, _, source = membership.children
        names = target.children if getattr(target, "data", "") == "tuple" else [target]
        elements = self._value(source, span)
        if not isinstance(elements, list) or any(getattr(n, "type", "") != "NAME" for n in names):
            raise span.error("Expected NAME in ARRAY, as in: i in 1:4.")
        if flattens and len(elements) == 1 and isinstance(elements[0], list) and flattens():
            elements = elements[0]
        for element in elements:
            self.spend(5, span)
            parts = element if len(names) > 1 else (element,)
            if not isinstance(parts, tuple) or len(parts) != len(names):
                raise span.error(f"Each element must be a tuple of {len(names)} values.")
            self.variables.update(zip(map(str, names), parts, strict=True))
            if all(self._truth(condition, span) for condition in conditions):
                yield element


def _definition(name: str, value: object) -> Span:
    text = value.strip() if isinstance(value, str) else _literal(name, value)
    return Span.joining([Piece(text, Place(f"<definition of {name}>", 1))])


def _literal(name: str, value: object) -> str:
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, Real):
        return repr(float(value))
    if isinstance(value, str):
        return f'"{value}"'
    if isinstance(value, list | tuple | range):
        return f"[{', '.join(_literal(name, element) for element in value)}]"
    raise ModelError(f"The macro '{name}' must be a number, boolean, text or list, not {value!r}.")
