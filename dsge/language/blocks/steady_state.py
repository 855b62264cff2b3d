"""The steady_state_model block."""

import math
from collections.abc import Mapping

import symengine

from dsge.errors import ModelError
from dsge.language.declarations import Declarations
from dsge.language.externals import OR_IN_PYTHON, Externals, results
from dsge.language.source import Assignment, Expression, Place, timed
from dsge.language.syntax.expressions import Scope
from dsge.language.syntax.functions import FUNCTIONS, evaluate
from dsge.language.syntax.statements import Statement, split_assignment
from dsge.language.syntax.text import NAME, Span
from irfcore.errors import did_you_mean


class SteadyStateBlock(Scope):
    """Assignments to variables, parameters and temporaries, in order."""

    def __init__(self, declared: Declarations, externals: Externals) -> None:
        self._declared, self._externals = declared, externals
        self.assignments: list[Assignment] = []
        self.assigned: set[str] = set()
        self.inputs: set[str] = set()  # parameters read before the block sets them, if it does

    def read(self, block: Statement) -> None:
        for row in () if self._externals.steady_state else block.rows:
            if row.text.startswith("["):
                self._read_several(row)
                continue
            name, formula = split_assignment(row)
            self._assign([name], [Assignment(name.text, self.expression(formula), name.place)])

    def read_function(self, place: Place) -> None:
        """Add the assignments that call a function for the whole steady state, if there is one."""
        if self._externals.steady_state:
            reads, self.assignments = self._externals.steady_state_rows(place)
            self.inputs = set(reads)
            self.assigned = {row.name for row in self.assignments} - self.inputs

    def _read_several(self, row: Span) -> None:
        inside, rest = row.bracketed()
        parts = rest.match(rf"=\s*({NAME}(?:\.{NAME})*)\s*(?:\((.*)\))")
        names = inside.items()
        if not (parts and names and all(name.match(NAME) for name in names)):
            raise row.error("Expected [a, b] = function(arguments);")
        arguments = [self.expression(each) for each in parts[1].split(",") if parts[1].text]
        call = self._externals.call(parts[0], arguments, len(names), OR_IN_PYTHON)
        self._assign(names, results([name.text for name in names], call, row.place))

    def _assign(self, names: list[Span], rows: list[Assignment]) -> None:
        for name in names:
            if name.text in self._declared.kinds:
                self._declared.require(name, "var", "parameters")
            self.assigned.add(name.text)
        self.assignments += rows

    def call(self, name: Span, arguments: list[Expression]) -> Expression:
        return self._externals.call(name, arguments, 1, self.suggest(name.text) or OR_IN_PYTHON)

    def refuse_drift(self, amounts: Mapping[str, float]) -> None:
        """Refuse a block that reads its own results, since Dynare runs it again at each command."""
        fed_back = self.inputs & self.assigned
        if not fed_back:
            return
        values = {symengine.Symbol(name): amount for name, amount in amounts.items()}
        for repeated in (False, True):
            before = dict(values)
            for step in self.assignments:
                values[timed(step.name)] = evaluate(step.value, values)
            for step in self.assignments if repeated else ():
                old, new = before[timed(step.name)], values[timed(step.name)]
                if math.isfinite(old) and not math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-12):
                    raise ModelError(
                        f"{step.place}: steady_state_model reads {', '.join(sorted(fed_back))} "
                        f"before setting it, so '{step.name}' changes each time Dynare runs the "
                        "block. Set the parameter first, or use two names."
                    )

    def knows(self, name: str) -> bool:
        return name in self._declared.kinds or name in self.assigned

    def suggest(self, name: str) -> str:
        return did_you_mean(name, [*self._declared.kinds, *self.assigned, *FUNCTIONS])

    def lookup(self, name: Span, index: int | None) -> Expression:
        if index is not None:
            raise name.error(f"'{name.text}' can have a lead or lag only in the model block.")
        if name.text not in self.assigned:
            if self._declared.kinds.get(name.text, "var") == "var":
                offer = "" if self.knows(name.text) else self.suggest(name.text)
                raise name.error(
                    f"'{name.text}' is not a parameter, and steady_state_model has not yet given "
                    f"it a value. {offer}".strip()
                )
            self.inputs.add(name.text)
        return timed(name.text)
