"""A model with another policy rule, and with the terms of a loss function as variables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

import symengine

from dsge import Model
from dsge.equations.layout import PARTIAL_SUM
from dsge.language.source import (
    Assignment,
    Equation,
    Expression,
    Place,
    split_symbol,
    steady,
    timed,
)
from irfcore import formula
from irfcore.errors import suggestion
from irfcore.formula import FormulaError
from irfmatch.errors import EstimationError

_LONGEST_SHIFT = 40


class _Translator:
    """Turns formulas in deviations from the steady state into the model's own expressions."""

    def __init__(
        self, model: Model, coefficients: Sequence[str], flexible: Mapping[str, float] | None
    ) -> None:
        self._model, self._flexible = model, flexible
        self._constants = [*model.source.parameters, *coefficients]

    def __call__(self, text: str) -> Expression:
        functions: dict[str, Callable[..., Expression]] = {
            "lag": partial(self._shifted, -1),
            "lead": partial(self._shifted, 1),
            "diff": lambda x: x - self._shifted(-1, x),
            "flexible": self._counterfactual,
        }
        try:
            return symengine.S.One * formula.evaluate(formula.parse(text), self._name, functions)
        except FormulaError as error:
            raise EstimationError(f"Cannot use '{text.strip()}'. {error}") from None

    def _name(self, name: str) -> Expression:
        model = self._model
        if name in model.variables:
            return self._deviation(name, 0)
        if name in model.shocks or name in self._constants:
            return timed(name)
        known = [*model.variables, *self._constants, *model.shocks]
        raise FormulaError(
            f"'{name}' is in neither the model nor the grid. {suggestion(name, known)}"
        )

    def _deviation(self, name: str, shift: int) -> Expression:
        if name in self._model.shocks:
            return timed(name, shift)
        in_logs = self._model.source.loglinear and name in self._model.variables
        return (timed(name, shift) - steady(name)) / (steady(name) if in_logs else 1)

    def _shifted(self, direction: int, x: Any, periods: Any = 1) -> Expression:
        if not isinstance(periods, float | int) or periods not in range(_LONGEST_SHIFT + 1):
            raise FormulaError(f"A lag or lead must be a whole number from 0 to {_LONGEST_SHIFT}.")
        expression, moves = symengine.S.One * x, {}
        for symbol in expression.free_symbols:
            name, shift = split_symbol(symbol)
            if shift is not None and name not in self._constants:
                if shift > 0 > direction:
                    raise FormulaError(
                        "A lag of a lead is not supported. Add a variable for the lead."
                    )
                moves[symbol] = timed(name, shift + direction * int(periods))
        return expression.xreplace(moves)

    def _counterfactual(self, variable: Any) -> Expression:
        """The decision rule of the flexible economy, applied to the actual states and shocks."""
        model = self._model
        if not self._flexible:
            raise FormulaError("Give the parameters that remove the rigidities as `flexible`.")
        names = [name for name in model.variables if self._deviation(name, 0) == variable]
        if not names:
            raise FormulaError("flexible() takes the name of a variable.")
        pairs = [f"corr({first},{second})" for first, second in combinations(model.shocks, 2)]
        unit_shocks = {f"stderr({shock})": 1.0 for shock in model.shocks}
        unit_shocks |= {pair: 0.0 for pair in pairs if model.value(pair)}
        space = model.with_parameters({**self._flexible, **unit_shocks}).state_space(names)
        if any(state.startswith(PARTIAL_SUM) for state in space.states):
            raise FormulaError(
                "flexible() cannot be used with an equation that has long lags of so many "
                "variables. Write the flexible economy's equations into the model, and use its "
                "variables."
            )
        states = [split_symbol(symengine.Symbol(state)) for state in space.states]
        inputs = [self._deviation(name, (shift or 0) - 1) for name, shift in states]
        inputs += [timed(shock) for shock in space.shocks]
        weights = [*space.state_loading[0].tolist(), *space.shock_loading[0].tolist()]
        return sum(weight * value for weight, value in zip(weights, inputs, strict=True))


def with_rule(
    model: Model,
    rule: str | None,
    replaces: str,
    coefficients: Sequence[str],
    terms: Sequence[str],
    flexible: Mapping[str, float] | None,
) -> tuple[Model, list[str]]:
    """The changed model, and the names of its new variables: one plus each of the `terms`."""
    source = model.source
    new = [name for name in coefficients if name not in source.parameters] if rule else []
    for name in coefficients:
        if name in model.variables or name in model.shocks:
            raise EstimationError(f"'{name}' in the grid is not a parameter. Choose another name.")
        if flexible and name not in new:
            raise EstimationError(
                f"The flexible economy is solved once, so it cannot change with '{name}'. Write a "
                "rule whose coefficients have new names."
            )
    translate = _Translator(model, new, flexible)
    equations = list(source.equations)
    if rule:
        row = _equation_number(model, replaces)
        if rule.count("=") != 1:
            raise EstimationError(f"The rule needs one '=', as in 'r = a*inflation', not '{rule}'.")
        left, right = map(translate, rule.split("="))
        if unused := [name for name in new if timed(name) not in (left - right).free_symbols]:
            raise EstimationError(f"'{unused[0]}' is in the grid, but not in the rule. Remove it.")
        old = equations[row]  # it goes on determining the steady state
        static = old.residual if old.static is None else old.static
        equations[row] = Equation(left - right, Place("the rule", 1), old.tags, static)

    # The ones keep the new variables positive, as the option loglinear needs.
    names, place = [f"loss term {number + 1}" for number in range(len(terms))], Place("the loss", 1)
    ones = tuple(Assignment(name, symengine.S.One, place) for name in names)
    added = [
        Equation(timed(name) - 1 - translate(term), place, static=timed(name) - 1)
        for name, term in zip(names, terms, strict=True)
    ]
    changed = replace(
        source,
        variables=(*source.variables, *names),
        parameters=(*source.parameters, *new),
        equations=(*equations, *added),
        initial_values=source.initial_values + ones,
        steady_state=None if source.steady_state is None else source.steady_state + ones,
    )
    return model.with_source(changed), names


def _equation_number(model: Model, name: str) -> int:
    names = [equation.tags.get("name") for equation in model.source.equations]
    if names.count(name) != 1:
        known = ", ".join(filter(None, names)) or "none"
        raise EstimationError(
            f"The rule must replace exactly one equation tagged [name='{name}'], and {model.name} "
            f"has {names.count(name)}. Tag it, or give its name as `replaces`. The names of its "
            f"equations are: {known}."
        )
    return names.index(name)
