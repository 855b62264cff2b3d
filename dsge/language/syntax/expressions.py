"""Turn the text of an expression into symengine. A scope says what its names mean."""

import math
from abc import ABC, abstractmethod

import lark
import symengine

from dsge.errors import ModelError
from dsge.language.source import Expression
from dsge.language.syntax.functions import COMPARISONS, FUNCTIONS, folded, number, power, to_float
from dsge.language.syntax.parsing import MAX_NESTING, Node, locate, parse
from dsge.language.syntax.text import Span
from irfcore.errors import did_you_mean

GRAMMAR = r"""
?start: equality | equality "=" equality -> equation
?equality: ordering | equality EQUALITY ordering -> comparison
?ordering: sum | ordering ORDERING sum -> comparison
?sum: product (SIGN product)*
?product: signed (TIMES signed)*
?signed: power | SIGN signed
?power: atom (POWER exponent)*
?exponent: atom | SIGN exponent -> signed
?atom: NUMBER | NAME | call | "(" equality ")" | call "(" equality ")" -> expectation
call: NAME "(" equality ("," equality)* ")"

EQUALITY: /[=!~]=/
ORDERING: /[<>]=?/
SIGN: /[-+]/
TIMES: /\.?[*\/]/
POWER: /\.?\^/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][-+]?[0-9]+)?/
NAME: /[A-Za-z_][A-Za-z0-9_]*(\.[A-Za-z_][A-Za-z0-9_]*)*/
%ignore /\s+/
"""

_CONSTANTS = {"inf": math.inf, "nan": math.nan}


class Scope(ABC):
    """The names of one part of a file."""

    is_matlab = False  # MATLAB accepts a^b^c and 1/0; Dynare refuses them

    @abstractmethod
    def knows(self, name: str) -> bool: ...

    @abstractmethod
    def lookup(self, name: Span, index: int | None) -> Expression:
        """The meaning of `name` or `name(index)`. Raises if there is none."""

    def call(self, name: Span, arguments: list[Expression]) -> Expression:
        """Apply a function other than the built-in ones."""
        raise name.error(
            f"'{name.text}' is neither declared nor a built-in function. External functions are "
            f"not run: write out the formula. {self.suggest(name.text)}".strip()
        )

    def suggest(self, name: str) -> str:
        return did_you_mean(name, list(FUNCTIONS))

    def expectation(self, name: Span, period: int, argument: Expression) -> Expression:
        raise name.error("EXPECTATION can be used only in the model block.")

    def expression(self, span: Span) -> Expression:
        return _Builder(span, self).build(parse(GRAMMAR, span))

    def residual(self, span: Span) -> Expression:
        """The left side of an equation minus the right, which is 0 if there is none."""
        tree, builder = parse(GRAMMAR, span), _Builder(span, self)
        if isinstance(tree, lark.Tree) and tree.data == "equation":
            left, right = map(builder.build, tree.children)
            return left - right
        return builder.build(tree)


class _Builder:
    def __init__(self, span: Span, scope: Scope) -> None:
        self.span, self.scope = span, scope

    def build(self, node: Node, depth: int = 0) -> Expression:
        if isinstance(node, lark.Token):
            return self._leaf(node)
        if depth > MAX_NESTING:
            raise self.span.error(f"This expression is nested more than {MAX_NESTING} deep.")
        try:
            return getattr(self, f"_{node.data}")(node.children, depth + 1)
        except RuntimeError:  # symengine cannot order NaN or complex numbers
            raise self._error(node, "This compares a value that is not a real number.") from None

    def _error(self, node: Node, message: str) -> ModelError:
        return locate(node, self.span).error(message)

    def _leaf(self, token: Node) -> Expression:
        text = token.lower()
        if token.type == "NUMBER":
            return number(float(text.replace("d", "e")))
        if text in _CONSTANTS and not self.scope.knows(token):
            return number(_CONSTANTS[text])
        return self.scope.lookup(locate(token, self.span), None)

    def _equation(self, children: list[Node], depth: int) -> Expression:
        raise self._error(children[1], "Unexpected '=' before this. Is a ';' missing earlier?")

    def _comparison(self, children: list[Node], depth: int) -> Expression:
        left, relation, right = children
        return COMPARISONS[str(relation)](self.build(left, depth), self.build(right, depth))

    def _sum(self, children: list[Node], depth: int) -> Expression:
        terms = [self.build(child, depth) for child in children[::2]]
        signs = ["+", *children[1::2]]
        signed = (term if sign == "+" else -term for sign, term in zip(signs, terms, strict=True))
        return folded(symengine.Add(*signed))

    def _product(self, children: list[Node], depth: int) -> Expression:
        result = self.build(children[0], depth)
        for operator, child in zip(children[1::2], children[2::2], strict=True):
            factor = self.build(child, depth)
            if operator.endswith("*"):
                result *= factor
            elif factor != 0:
                result /= factor
            elif self.scope.is_matlab:
                result *= math.inf
            else:
                raise self._error(child, "This divides by zero.")
        return folded(result)

    def _signed(self, children: list[Node], depth: int) -> Expression:
        value = self.build(children[1], depth)
        return value if children[0] == "+" else -value

    def _power(self, children: list[Node], depth: int) -> Expression:
        if len(children) > (MAX_NESTING if self.scope.is_matlab else 3):
            raise self._error(children[3], "a^b^c is ambiguous: write (a^b)^c or a^(b^c).")
        result = self.build(children[0], depth)
        for exponent in children[2::2]:
            result = power(result, self.build(exponent, depth))
        return result

    def _call(self, children: list[Node], depth: int) -> Expression:
        name = locate(children[0], self.span)
        arguments = [self.build(child, depth) for child in children[1:]]
        if self.scope.knows(name.text):
            return self.scope.lookup(name, _whole_number(name, arguments))
        function = FUNCTIONS.get(name.text.lower())
        if function is None:
            return self.scope.call(name, arguments)
        if len(arguments) not in function.argument_counts:
            counts = " or ".join(map(str, function.argument_counts))
            raise name.error(f"{name.text} takes {counts} argument(s), not {len(arguments)}.")
        return function(*arguments)

    def _expectation(self, children: list[Node], depth: int) -> Expression:
        call, argument = children
        name = locate(call, self.span)
        if name.text.lower() != "expectation":
            raise self._error(argument, "Is an operator, such as '*', missing before this '('?")
        period = _whole_number(name, [self.build(child, depth) for child in call.children[1:]])
        return self.scope.expectation(name, period, self.build(argument, depth))


def _whole_number(name: Span, arguments: list[Expression]) -> int:
    if len(arguments) == 1 and arguments[0].is_Number and to_float(arguments[0]).is_integer():
        return int(to_float(arguments[0]))
    raise name.error(
        f"'{name.text}(...)' needs a whole number of periods, as in {name.text}(-1). "
        f"For a product, write {name.text}*(...)."
    )


class Sizes:
    """The operations and depth of expressions written out in full.

    Definitions that use earlier ones can double in size at each line.
    """

    def __init__(self) -> None:
        self._known: dict[Expression, tuple[int, int]] = {}

    def exceeds(self, expression: Expression, operations: int) -> bool:
        size, depth = self._measure(expression)
        return size > operations or depth > 2 * MAX_NESTING

    def _measure(self, expression: Expression) -> tuple[int, int]:
        if expression not in self._known:
            size, depth = 1, 0
            for argument in expression.args:
                inner_size, inner_depth = self._measure(argument)
                size, depth = size + inner_size, max(depth, inner_depth + 1)
            self._known[expression] = size, depth
        return self._known[expression]
