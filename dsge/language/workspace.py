"""The values that a file's assignments have produced so far.

Each assignment makes a new `Value` with its own symbol, so a formula keeps the values that its
names had when it was written. `Formulas` then restores the names of parameters that were never
assigned again, which is how a parameter comes to follow others.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

import symengine

from dsge.errors import ModelError
from dsge.language.declarations import Declarations
from dsge.language.source import Assignment, Expression, ModelFile, timed
from dsge.language.syntax.expressions import Scope, Sizes
from dsge.language.syntax.functions import NUMERIC_FUNCTIONS, evaluate, number, power
from dsge.language.syntax.text import NAME, Span
from dsge.octave import Octave
from irfcore.errors import did_you_mean

MAX_FOLLOWED_OPERATIONS = 50_000

_ELEMENT = symengine.Symbol("#")
_MATLAB_CONSTANTS = {"pi": math.pi, "eps": 2.0**-52, "true": 1.0, "false": 0.0}


class UnknownValueError(ModelError):
    """Only running MATLAB would tell. It is an error only if the value turns out to matter."""


@dataclass(frozen=True, eq=False)
class Value:
    """What one assignment gave a name: a formula, a vector, or the reason why we cannot tell."""

    name: Span
    formula: Expression = None
    amount: float = math.nan
    elements: tuple[Expression, ...] = ()
    problem: str | None = None
    symbol: Expression = None


@dataclass
class Settings:
    """The options of commands that bear on the first-order answer."""

    loglinear: bool = False
    check_steady_state: bool = True
    root_limit: float = ModelFile.root_limit


class Workspace:
    """Dynare keeps three sets of values, and so do we."""

    def __init__(self, declared: Declarations, notices: list[str], octave: Octave | None) -> None:
        self.declared, self.notices = declared, notices
        self.octave = octave  # None unless the user lets MATLAB code run
        self.parameters: dict[str, Value] = {}
        self.initial: dict[str, Value] = {}  # of variables and shocks
        self.matlab: dict[str, Value] = {}  # helpers, and a copy of each assigned parameter
        self.history: dict[Expression, Value] = {}
        self.settings = Settings()
        self.unread_code: Span | None = None  # the latest MATLAB code that may have set anything
        self.used: set[str] = set()
        self.set_by_steady_state: set[str] = set()

    def define(self, name: Span, formula: Expression) -> Value:
        symbol = symengine.Symbol(f"#{len(self.history)}")
        value = self.history[symbol] = Value(name, formula, self.amount(formula), symbol=symbol)
        return value

    def amount(self, formula: Expression) -> float:
        symbols = [symbol for symbol in formula.free_symbols if symbol in self.history]
        return evaluate(formula, {symbol: self.history[symbol].amount for symbol in symbols})

    def constant(self, span: Span) -> float:
        """The present value of an expression."""
        amount = self.amount(DynareScope(self).expression(span))
        if math.isnan(amount) and span.text.lower() != "nan":
            raise span.error(f"'{span.excerpt}' is not a real number.")
        return amount


class MatlabScope(Scope):
    """Names as a line of MATLAB sees them."""

    is_matlab = True

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._takes_vector = False
        self._vector: tuple[Expression, ...] = ()

    def elements(self, span: Span) -> list[Expression]:
        """Evaluate an expression that may name one vector, element by element."""
        for name in re.findall(rf"(?<![\w.])({NAME})\s*\(", span.text):
            if name in self.workspace.matlab and (problem := self.workspace.matlab[name].problem):
                raise UnknownValueError(problem)  # whatever MATLAB syntax indexes it
        self._takes_vector, self._vector = True, ()
        formula = self.expression(span)
        elements: tuple[Expression, ...] = self._vector
        return [formula.xreplace({_ELEMENT: element}) for element in elements] or [formula]

    def knows(self, name: str) -> bool:
        return name in self.workspace.matlab

    def suggest(self, name: str) -> str:
        return did_you_mean(name, [*self.workspace.declared.kinds, *self.workspace.matlab])

    def lookup(self, name: Span, index: int | None) -> Expression:
        values = self.workspace.matlab
        self.workspace.used.add(name.text)
        code = self.workspace.unread_code
        if code and (name.text not in values or values[name.text].name.offset < code.offset):
            raise UnknownValueError(f"{code.place}: '{name.text}' may be set by MATLAB code here.")
        if name.text in values:
            return self._read(values[name.text], name, index)
        if name.text in _MATLAB_CONSTANTS:
            return number(_MATLAB_CONSTANTS[name.text])
        structure = name.text.partition(".")[0]
        if structure in values or structure in ("M_", "oo_", "options_"):
            raise UnknownValueError(f"{name.place}: '{name.text}' is computed by MATLAB.")
        raise name.error(f"'{name.text}' has no value here. {self.suggest(name.text)}".strip())

    def call(self, name: Span, arguments: list[Expression]) -> Expression:
        if name.text not in NUMERIC_FUNCTIONS:
            raise UnknownValueError(
                f"{name.place}: '{name.text}' is not a built-in function, and MATLAB code is not "
                f"run. {super().suggest(name.text)}".strip()
            )
        amounts = map(self.workspace.amount, arguments)
        try:
            result = number(float(NUMERIC_FUNCTIONS[name.text](*amounts)))
        except (ArithmeticError, TypeError, ValueError):
            raise name.error(f"{name.text} is not defined for these arguments.") from None
        if any(argument.free_symbols for argument in arguments):
            self.workspace.notices.append(
                f"{name.place}: {name.text}(...) is evaluated once, and does not follow parameters."
            )
        return result

    def _read(self, value: Value, name: Span, index: int | None) -> Expression:
        if value.problem:
            raise UnknownValueError(value.problem)
        elements = value.elements or (value.symbol,)
        if index is not None:
            if not 1 <= index <= len(elements):
                raise name.error(f"'{name.text}' has no element {index}.")
            return elements[index - 1]
        if len(elements) == 1:
            return elements[0]
        if not self._takes_vector or self._vector:
            raise UnknownValueError(f"{name.place}: '{name.text}' is a vector.")
        self._vector = elements
        return _ELEMENT


class DynareScope(MatlabScope):
    """Names as Dynare's own statements see them: declared ones hide MATLAB's."""

    is_matlab = False

    def knows(self, name: str) -> bool:
        return name in self.workspace.declared.kinds or super().knows(name)

    def lookup(self, name: Span, index: int | None) -> Expression:
        workspace = self.workspace
        kind = workspace.declared.kinds.get(name.text)
        if kind is None:
            return super().lookup(name, index)
        if index is not None:
            raise name.error(f"'{name.text}' can have a lead or lag only in the model block.")
        if name.text in workspace.set_by_steady_state:
            if kind == "parameters":
                return timed(name.text)
            raise UnknownValueError(f"{name.place}: '{name.text}' is a computed steady state.")
        if kind == "parameters":
            if name.text not in workspace.parameters:
                raise UnknownValueError(f"{name.place}: '{name.text}' has no value yet.")
            return self._read(workspace.parameters[name.text], name, None)
        if name.text in workspace.initial:
            return self._read(workspace.initial[name.text], name, None)
        return number(0)


class Formulas:
    """Rewrites formulas in the names of the `named` values, writing out all others."""

    def __init__(self, workspace: Workspace, named: Iterable[Value]) -> None:
        self._workspace = workspace
        self._meaning = {value.symbol: timed(value.name.text) for value in named}
        self._too_long: set[Expression] = set()
        sizes = Sizes()
        for symbol, value in workspace.history.items():
            if symbol not in self._meaning:
                formula = self.rewrite(value.formula) if math.isfinite(value.amount) else None
                if formula is None or not formula.free_symbols:
                    formula = symengine.RealDouble(value.amount)
                elif sizes.exceeds(formula, MAX_FOLLOWED_OPERATIONS):
                    formula = symengine.RealDouble(value.amount)
                    self._too_long.add(symbol)
                self._meaning[symbol] = formula

    def assignments(self, values: Iterable[Value]) -> tuple[Assignment, ...]:
        """In the order of the file, which is one in which they can be evaluated."""
        return tuple(
            Assignment(value.name.text, self.rewrite(value.formula), value.name.place)
            for value in sorted(values, key=lambda value: value.name.offset)
        )

    def rewrite(self, formula: Expression) -> Expression:
        symbols = {symbol for symbol in formula.free_symbols if symbol in self._meaning}
        for symbol in symbols & self._too_long:
            name = self._workspace.history[symbol].name
            self._workspace.notices.append(
                f"{name.place}: the formula behind '{name.text}' is too long to follow its "
                "parameters, and keeps its value. Declare it as a parameter to make it follow them."
            )
        meanings = {symbol: self._meaning[symbol] for symbol in symbols}
        if symbols == formula.free_symbols and all(m.is_Number for m in meanings.values()):
            return symengine.RealDouble(self._workspace.amount(formula))
        # symengine takes (-2.0)^2.0 to be complex, but not (-2.0)^2.
        for term in formula.atoms(symengine.Pow):
            base, exponent = (part.xreplace(meanings) for part in term.args)
            if base.is_Number and exponent.is_Number:
                meanings[term] = power(base, exponent)
        return formula.xreplace(meanings)
