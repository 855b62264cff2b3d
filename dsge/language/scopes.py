"""What names mean outside the model block: in MATLAB's lines, and in Dynare's own statements.

An expression is read as a formula that follows its parameters. Failing that, it is evaluated once,
on arrays or by Octave.
"""

import math
import re
from dataclasses import replace

from dsge.errors import ModelError
from dsge.language.data.formulas import needs_octave
from dsge.language.data.functions import CONSTANTS
from dsge.language.data.values import Data, is_numeric, matrix
from dsge.language.source import Expression, timed
from dsge.language.syntax.expressions import Scope
from dsge.language.syntax.functions import NUMERIC_FUNCTIONS, number
from dsge.language.syntax.text import NAME, QUOTED, Span
from dsge.language.workspace import DYNARE_STRUCTS, UnknownValueError, Value, Workspace
from dsge.octave import HOW_TO_ALLOW
from irfcore.errors import did_you_mean

NAMES = re.compile(rf"{QUOTED}|(?<![\w.])(?P<name>{NAME})")


def names_in_code(text: str) -> set[str]:
    """Find the names in MATLAB code, leaving out fields and text in quotes."""
    return {found["name"] for found in NAMES.finditer(text) if found["name"]}


class MatlabScope(Scope):
    """Names as a line of MATLAB sees them."""

    is_matlab = True

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.froze = False  # whether an array formula has read what depends on a parameter

    def formula(self, span: Span) -> Expression:
        """Read the formula of one number, without using arrays or Octave."""
        return super().expression(span)

    def expression(self, span: Span) -> Expression:
        """Read an expression whose value is one number."""
        try:
            return self.formula(span)
        except ModelError as error:
            data = self._instead(span, error)
        if not is_numeric(data) or data.size != 1:
            raise UnknownValueError(f"{span.place}: '{span.excerpt}' is not one real number.")
        self.notice_frozen(span)
        return number(float(data.item()))

    def constant(self, span: Span) -> float:
        """The present value of an expression."""
        amount = self.workspace.amount(self.expression(span))
        if math.isnan(amount) and span.text.lower() != "nan":
            raise span.error(f"'{span.excerpt}' is not a real number.")
        return amount

    def amounts(self, span: Span) -> list[float]:
        """The present values of a number or a vector."""
        try:
            return [self.workspace.amount(self.formula(span))]
        except ModelError as error:
            try:
                data = self._instead(span, error)
            except ModelError as failure:  # Dynare's statements have no .* ./ and .^
                dotted = replace(span, text=re.sub(r"(?<!\.)([*/^])", r".\1", span.text))
                try:
                    data = self.workspace.arrays.evaluate(dotted, self)
                except ModelError:
                    raise failure from None
        if not is_numeric(data) or data.size not in data.shape:
            raise UnknownValueError(f"{span.place}: '{span.excerpt}' is not a vector of numbers.")
        return [float(amount) for amount in data.flat]

    def notice_frozen(self, span: Span) -> None:
        if self.froze:
            self.workspace.notices.append(
                f"{span.place}: '{span.excerpt}' is evaluated once, and is not updated when the "
                "parameters change."
            )

    def as_matlab(self, span: Span) -> str:
        return span.text

    def _instead(self, span: Span, error: ModelError) -> Data:
        """Evaluate an expression that could not be read as a formula, for the reason `error`."""
        workspace = self.workspace
        values = [workspace.matlab.get(name) for name in sorted(names_in_code(span.text))]
        has_data = any(value and value.symbol is None for value in values)
        if has_data or isinstance(error, UnknownValueError):
            try:
                return workspace.arrays.evaluate(span, self)
            except ModelError as failure:
                error = UnknownValueError(str(failure)) if has_data else error
        if workspace.ask_octave:
            for value in values:
                if value and value.problem and not value.is_opaque:
                    raise UnknownValueError(value.problem)
            try:
                return workspace.ask_octave(span, self.as_matlab(span))
            except UnknownValueError:
                if isinstance(error, UnknownValueError):  # A plain mistake keeps its message.
                    raise
        raise type(error)(str(error).replace(HOW_TO_ALLOW, workspace.remedy))

    def __contains__(self, name: str) -> bool:
        return self.knows(name) or name in DYNARE_STRUCTS

    def knows(self, name: str) -> bool:
        return name in self.workspace.matlab

    def suggest(self, name: str) -> str:
        return did_you_mean(name, [*self.workspace.declared.kinds, *self.workspace.matlab])

    def lookup(self, name: Span, index: int | None) -> Expression:
        if name.text in CONSTANTS and not self.knows(name.text):
            return number(float(CONSTANTS[name.text]))
        return self._symbol(self._find(name), name, index)

    def read(self, name: Span) -> Data:
        """Look up the value of a name for a formula on arrays."""
        value = self._find(name)
        self.froze |= value.follows
        if not isinstance(value.data, dict):
            return value.as_data
        struct: dict[str, Data] = {}
        for field in self.workspace.fields(name.text):
            if "." not in (key := field.removeprefix(f"{name.text}.")):
                is_known = not self.workspace.matlab[field].problem
                struct[key] = self.read(replace(name, text=field)) if is_known else None
        return struct

    def call(self, name: Span, arguments: list[Expression]) -> Expression:
        if name.text not in NUMERIC_FUNCTIONS:
            error = needs_octave(name, f"'{name.text}' is not a built-in function")
            raise UnknownValueError(f"{error} {super().suggest(name.text)}".strip())
        amounts = map(self.workspace.amount, arguments)
        try:
            result = number(float(NUMERIC_FUNCTIONS[name.text](*amounts)))
        except (ArithmeticError, TypeError, ValueError):
            raise name.error(f"{name.text} is not defined for these arguments.") from None
        if any(argument.free_symbols for argument in arguments):
            self.workspace.notices.append(
                f"{name.place}: {name.text}(...) is evaluated once, and is not updated when the "
                "parameters change."
            )
        return result

    def _find(self, name: Span) -> Value:
        workspace = self.workspace
        value, code = workspace.matlab.get(name.text), workspace.unread_code
        if code and (value is None or value.name.offset < code.offset):
            raise UnknownValueError(
                f"{code.place}: '{name.text}' may be set by MATLAB code here, '{code.excerpt}', "
                f"which is not run. {workspace.remedy}"
            )
        structure = name.text.partition(".")[0]
        if value is None and structure in self:
            cause = structure in workspace.matlab and workspace.matlab[structure].problem
            raise UnknownValueError(
                cause or f"{name.place}: '{name.text}' is computed by MATLAB. {workspace.remedy}"
            )
        if value is None:
            raise name.error(f"'{name.text}' has no value here. {self.suggest(name.text)}".strip())
        if value.problem:
            raise UnknownValueError(value.problem)
        return value

    def _symbol(self, value: Value, name: Span, index: int | None) -> Expression:
        if value.problem:
            raise UnknownValueError(value.problem)
        if value.symbol is not None and index in (None, 1):
            return value.symbol
        if index is None or not (value.symbol is not None or is_numeric(value.data)):
            raise UnknownValueError(f"{name.place}: '{name.text}' is not one number.")
        flat = value.as_data.ravel(order="F")
        if not 1 <= index <= len(flat):
            raise name.error(f"'{name.text}' has no element {index}.")
        return value.elements[index - 1] if value.elements else number(float(flat[index - 1]))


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
            return number(self._computed(name))
        if kind == "parameters":
            if name.text not in workspace.parameters:
                raise UnknownValueError(f"{name.place}: '{name.text}' has no value yet.")
            return self._symbol(workspace.parameters[name.text], name, None)
        if name.text in workspace.initial:
            return self._symbol(workspace.initial[name.text], name, None)
        return number(0)

    def read(self, name: Span) -> Data:
        if name.text not in self.workspace.declared.kinds:
            return super().read(name)
        if name.text in self.workspace.set_by_steady_state:
            return matrix(self._computed(name))
        self.froze = True
        return matrix(self.workspace.amount(self.lookup(name, None)))

    def settled(self, span: Span) -> Expression:
        """An expression with numbers in place of the parameters that the steady state has set."""
        formula = self.expression(span)
        unsettled = formula.free_symbols - self.workspace.history.keys()
        names = {symbol: replace(span, text=symbol.name) for symbol in unsettled}
        return formula.xreplace({key: number(self._computed(name)) for key, name in names.items()})

    def _computed(self, name: Span) -> float:
        amount = self.workspace.computed(name)
        self.workspace.notices.append(
            f"{name.place}: '{name.text}' has the value that 'steady' gave it, and is not updated "
            "when the parameters change."
        )
        return amount

    def as_matlab(self, span: Span) -> str:
        """Return a MATLAB scope that also has the present values of the declared names."""

        def amount(found: re.Match[str]) -> str:
            if found["name"] not in self.workspace.declared.kinds:
                return "log" if found["name"] == "ln" else found[0]
            return f"({self.read(span.part(*found.span())).item()!r})"

        return NAMES.sub(amount, span.text)
