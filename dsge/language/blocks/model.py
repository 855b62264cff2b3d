"""The model block: equations, their tags, local variables and the operators on time."""

from dataclasses import replace

from dsge.language.declarations import Declarations
from dsge.language.externals import Externals
from dsge.language.source import Assignment, Equation, Expression, split_symbol, steady, timed
from dsge.language.syntax.expressions import Scope, Sizes
from dsge.language.syntax.functions import FUNCTIONS
from dsge.language.syntax.statements import Statement, split_assignment
from dsge.language.syntax.text import Span
from irfcore.errors import did_you_mean, suggestion

MAX_SHIFT = 500
MAX_OPERATIONS = 2_000_000


def split_tags(row: Span) -> tuple[dict[str, str], Span]:
    tags: dict[str, str] = {}
    while row.text.startswith("["):
        inside, row = row.bracketed()
        tags |= {key: value.text for key, value in inside.options().items()}
    return tags, row


class ModelBlock(Scope):
    """Collects the equations of a file's model blocks."""

    def __init__(self, declared: Declarations, externals: Externals) -> None:
        self.declared, self._externals = declared, externals
        self.auxiliary: list[Assignment] = []
        self._locals: dict[str, Expression] = {}
        self._sizes = Sizes()
        self._dynamic: list[Equation] = []
        self._static: list[Equation] = []
        self._defining_auxiliary: list[Equation] = []

    def read(self, block: Statement) -> None:
        for row in block.rows:
            if row.text.startswith("#"):
                self._define_local(*split_assignment(row.part(1)))
                continue
            tags, row = split_tags(row)
            if "bind" in tags:  # OccBin's other regimes play no part at the steady state
                continue
            equation = Equation(self.residual(row), row.place, tags, text=row.one_line)
            (self._static if "static" in tags else self._dynamic).append(equation)

    def equations(self, start: Span) -> tuple[Equation, ...]:
        """All equations, once they are known to be as many as the variables."""
        paired = [index for index, row in enumerate(self._dynamic) if "dynamic" in row.tags]
        if len(paired) != len(self._static):
            raise start.error(
                f"{len(self._static)} equation(s) are tagged [static] and {len(paired)} [dynamic]. "
                "They must come in pairs."
            )
        equations = self._dynamic + self._defining_auxiliary
        for index, static in zip(paired, self._static, strict=True):
            equations[index] = replace(equations[index], static=static.residual)
        variables = self.declared.names("var")
        if len(self._dynamic) != len(variables) or not variables:
            used = {split_symbol(s)[0] for row in equations for s in row.residual.free_symbols}
            unused = ", ".join(name for name in variables if name not in used)
            raise start.error(
                f"The model has {len(self._dynamic)} equation(s) for {len(variables)} variable(s). "
                + (
                    f"No equation uses: {unused}."
                    if unused
                    else "It needs one equation for each variable."
                )
            )
        return tuple(equations)

    def knows(self, name: str) -> bool:
        return name in self.declared.kinds or name in self._locals

    def suggest(self, name: str) -> str:
        return did_you_mean(name, [*self.declared.kinds, *self._locals, *FUNCTIONS])

    def lookup(self, name: Span, index: int | None) -> Expression:
        if name.text in self._locals:
            if index:
                raise name.error(
                    f"The local variable '{name.text}' cannot have a lead or lag. Define another "
                    "for that period, or declare it with var and give it an equation."
                )
            return self._locals[name.text]
        kind = self.declared.kinds.get(name.text)
        if kind is None:
            offer = suggestion(name.text, [*self.declared.kinds, *self._locals])
            raise name.error(f"'{name.text}' is not declared by var, varexo or parameters. {offer}")
        if kind in ("parameters", "varexo_det"):
            return timed(name.text)
        shift = _checked_shift(index or 0, name)
        return timed(name.text, shift - (name.text in self.declared.predetermined))

    def call(self, name: Span, arguments: list[Expression]) -> Expression:
        operator = name.text.lower()
        if self._externals.is_declared(name.text):
            return self._externals.call(name, arguments)
        if operator not in ("steady_state", "diff"):
            return super().call(name, arguments)
        if len(arguments) != 1:
            raise name.error(f"{name.text} takes one argument.")
        argument = arguments[0]
        if operator == "diff":
            return argument - self.shifted(argument, -1, name)
        moving = self.moving_symbols(argument)
        for variable, _ in moving.values():
            if self.declared.kinds.get(variable) == "varexo":
                raise name.error(f"{name.text} cannot take the shock '{variable}'. Use its value.")
        return argument.xreplace({symbol: steady(base) for symbol, (base, _) in moving.items()})

    def expectation(self, name: Span, period: int, argument: Expression) -> Expression:
        """E_{t-k} x_t is the k-th lag of a new variable, equal to E_t x_{t+k}."""
        auxiliary = f"expectation.{len(self.auxiliary) + 1}"  # no declared name has a dot
        ahead = self.shifted(argument, -_checked_shift(period, name), name)
        at_rest = {symbol: timed(split_symbol(symbol)[0]) for symbol in argument.free_symbols}
        self.auxiliary.append(Assignment(auxiliary, argument.xreplace(at_rest), name.place))
        text = f"{name.text}({period})(...)"
        self._defining_auxiliary.append(Equation(timed(auxiliary) - ahead, name.place, text=text))
        return timed(auxiliary, period)

    def residual(self, span: Span) -> Expression:
        residual = super().residual(span)
        return self._within_limits(residual, span) if self._locals else residual

    def moving_symbols(self, expression: Expression) -> dict[Expression, tuple[str, int]]:
        """The name and shift of each symbol that is not a constant."""
        moving = {}
        for symbol in expression.free_symbols:
            name, shift = split_symbol(symbol)
            constant = self.declared.kinds.get(name) in ("parameters", "varexo_det")
            if shift is not None and not constant:
                moving[symbol] = name, shift
        return moving

    def shifted(self, expression: Expression, periods: int, cause: Span) -> Expression:
        later = {
            symbol: timed(name, _checked_shift(shift + periods, cause))
            for symbol, (name, shift) in self.moving_symbols(expression).items()
        }
        return expression.xreplace(later)

    def _define_local(self, name: Span, formula: Span) -> None:
        if self.knows(name.text):
            raise name.error(
                f"'{name.text}' is already defined. Give this local variable another name."
            )
        self._locals[name.text] = self._within_limits(self.expression(formula), name)

    def _within_limits(self, expression: Expression, span: Span) -> Expression:
        if self._sizes.exceeds(expression, MAX_OPERATIONS):
            raise span.error(
                "With its local variables written out, this expression has over "
                f"{MAX_OPERATIONS:,} operations or is nested too deeply. Turn some local "
                "variables into variables or parameters."
            )
        return expression


def _checked_shift(shift: int, cause: Span) -> int:
    if abs(shift) > MAX_SHIFT:
        raise cause.error(f"Leads and lags are limited to {MAX_SHIFT} periods.")
    return shift
