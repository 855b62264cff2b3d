"""The values that a file's assignments have produced so far.

Each assignment makes a new `Value` with its own symbol, so a formula keeps the values that its
names had when it was written. `Formulas` then restores the names of parameters that were never
assigned again, which is how a parameter comes to follow others.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import symengine

from dsge.errors import ModelError
from dsge.language.data.files import Files
from dsge.language.data.formulas import ArrayFormulas
from dsge.language.data.values import Data, is_numeric, matrix
from dsge.language.declarations import Declarations
from dsge.language.source import Assignment, Expression, ModelFile, OptionValue, timed
from dsge.language.syntax.expressions import Sizes
from dsge.language.syntax.functions import evaluate, number, power
from dsge.language.syntax.text import Span
from dsge.octave import HOW_TO_ALLOW, Octave

MAX_FOLLOWED_OPERATIONS = 50_000
DYNARE_STRUCTS = ("M_", "oo_", "options_")


class UnknownValueError(ModelError):
    """Only running MATLAB would tell. It is an error only if the value turns out to matter."""


@dataclass(frozen=True, eq=False)
class Value:
    """What one assignment gave a name: a formula, other `data`, or the reason why we cannot tell.

    A struct has the data {}, and each field is a value of its own. A vector that is written out
    has its `elements` as formulas too. `follows` says that a formula depends on a parameter.
    """

    name: Span
    formula: Expression = None
    amount: float = math.nan
    data: Data = None
    elements: tuple[Expression, ...] = ()
    problem: str | None = None
    symbol: Expression = None
    follows: bool = False
    is_opaque: bool = False  # like a function handle, which Octave may hold and we cannot

    @property
    def as_data(self) -> Data:
        return self.data if self.symbol is None else matrix(self.amount)


@dataclass
class Settings:
    """The options of commands that bear on the first-order answer."""

    loglinear: bool = False
    check_steady_state: bool = True
    root_limit: float = ModelFile.root_limit


class Workspace:
    """Dynare keeps three sets of values, and so do we."""

    def __init__(
        self, declared: Declarations, notices: list[str], folder: Path, octave: Octave | None
    ) -> None:
        self.declared, self.notices = declared, notices
        self.octave = octave  # None unless the user lets MATLAB code run
        self.ask_octave: Callable[[Span, str], Data] | None = None  # for the value of a formula
        self.remedy = HOW_TO_ALLOW  # for MATLAB code that was not run, or why Octave did not run it
        self.arrays = ArrayFormulas(Files(folder))
        self.parameters: dict[str, Value] = {}
        self.initial: dict[str, Value] = {}  # of variables and shocks
        self.matlab: dict[str, Value] = {}  # helpers, and a copy of each assigned parameter
        self.history: dict[Expression, Value] = {}
        self.settings = Settings()
        self.options: dict[str, OptionValue] = {}  # what MATLAB code has put in options_
        self.unread_code: Span | None = None  # the latest MATLAB code that may have set anything
        self.set_by_steady_state: set[str] = set()
        self.solve: Callable[[dict[str, float]], Mapping[str, float]] | None = None
        self._at_steady: dict[str, float] | None = None  # the values that `steady` started from
        self._solution: Mapping[str, float] | None = None

    def define(self, name: Span, formula: Expression) -> Value:
        symbol = symengine.Symbol(f"#{len(self.history)}")
        follows = self.declared.kinds.get(name.text) == "parameters" or any(
            self.history[each].follows for each in formula.free_symbols if each in self.history
        )
        value = Value(name, formula, self.amount(formula), symbol=symbol, follows=follows)
        self.history[symbol] = value
        return value

    def amount(self, formula: Expression) -> float:
        symbols = [symbol for symbol in formula.free_symbols if symbol in self.history]
        return evaluate(formula, {symbol: self.history[symbol].amount for symbol in symbols})

    def after_command(self, keyword: str, steady_parameters: set[str], *, is_certain: bool) -> None:
        """The command has replaced the variables' values, and those of these parameters."""
        values = (self.parameters | self.initial).items()
        amounts = {name: value.amount for name, value in values if not value.problem}
        if keyword == "steady" and is_certain and self.solve:
            self._at_steady, self._solution = amounts, None
        elif keyword not in ("check", "stoch_simul") or amounts != self._at_steady:
            self._at_steady = self._solution = None
        self.set_by_steady_state = {*steady_parameters, *self.declared.names("var")}

    def computed(self, name: Span) -> float:
        """What `steady` has given a variable or a parameter. It is solved when first asked for."""
        if self._solution is None and self._at_steady is not None and self.solve:
            try:
                self._solution = self.solve(self._at_steady)
            except ModelError as error:
                raise UnknownValueError(
                    f"{name.place}: '{name.text}' needs the steady state. {error}"
                ) from None
        if self._solution is None:
            raise UnknownValueError(
                f"{name.place}: '{name.text}' is a computed steady state. Put 'steady;' before it."
            )
        return self._solution[name.text]

    def set_parameter(self, value: Value) -> None:
        self.parameters[value.name.text] = value
        self.set_by_steady_state.discard(value.name.text)

    def set_option(self, name: Span, data: Data) -> None:
        """`options_.name = data`."""
        value = data.item() if is_numeric(data) and data.size == 1 else data
        if not isinstance(value, float | bool | str):
            self.notices.append(f"{name.place}: this value of options_.{name.text} is ignored.")
        elif name.text == "qz_criterium" and not isinstance(value, str):
            self.settings.root_limit = value
        elif name.text == "steadystate.nocheck":
            self.settings.check_steady_state = not value
        elif name.text == "loglinear":
            self.settings.loglinear = bool(value)
        else:
            is_whole = isinstance(value, float) and value.is_integer()
            self.options[name.text.lower()] = int(value) if is_whole else value

    def put(self, value: Value) -> None:
        """Set a MATLAB variable or a field, in place of any fields that it had."""
        name = value.name.text
        if name in self.matlab and self.matlab[name].symbol is None:
            for field in self.fields(name):
                del self.matlab[field]
        parent = name.rpartition(".")[0]
        if parent and (parent not in self.matlab or self.matlab[parent].symbol is not None):
            self.put(Value(replace(value.name, text=parent), data={}))
        self.matlab[name] = value

    def store(self, name: Span, data: Data) -> None:
        if isinstance(data, dict):
            self.put(Value(name, data={}))
            for key in filter(str.isidentifier, filter(str.isascii, data)):
                self.store(replace(name, text=f"{name.text}.{key}"), data[key])
        elif is_numeric(data) and data.size == 1:
            self.put(self.define(name, number(float(np.ravel(data)[0]))))
        elif data is None:
            problem = f"{name.place}: '{name.text}' is a kind of value that only MATLAB can use."
            self.put(Value(name, problem=f"{problem} {HOW_TO_ALLOW}", is_opaque=True))
        else:
            self.put(Value(name, data=data))

    def fields(self, name: str) -> list[str]:
        """The fields of a MATLAB variable, including the fields of its fields."""
        return [known for known in self.matlab if known.startswith(f"{name}.")]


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
                f"{name.place}: the formula for '{name.text}' is too long to be updated when the "
                "parameters change, so it keeps its value. To have it updated, declare it as a "
                "parameter."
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
