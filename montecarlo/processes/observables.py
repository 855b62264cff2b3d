"""Observables that use a model's parameters, its steady state or its expectations.

Each is a sum of terms, weight * cum^n(lag(lead(x, j), k)), whose weights are formulas in the
parameters and the steady state. The terms are a plain `Report`, and the weights a matrix.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import symengine as se

from dsge import SolutionError
from irfcore import formula
from irfcore.checks import MAX_HORIZON
from irfcore.errors import IrfmatchError, suggestion
from var import Report, VarError

_NEED_THE_MODEL = {"lead", "steady_state", "STEADY_STATE", "log", "exp", "sqrt"}
_MOST_TERMS = 10_000


class _Term(NamedTuple):
    variable: str
    lead: int = 0
    lag: int = 0
    sums: int = 0


def observation(formulas: Mapping[str, str], model: Any) -> "Observation | None":
    """The formulas' map, or None if they are a plain `Report` of the model's variables."""

    def needs_model(node: formula.Node, owner: str) -> bool:
        if isinstance(node, formula.Call):
            inside = (needs_model(child, owner) for child in node.arguments)
            return node.function in _NEED_THE_MODEL or any(inside)
        is_other = isinstance(node, formula.Name) and node.name not in model.variables
        return is_other and (node.name == owner or node.name not in formulas)  # type: ignore[union-attr]

    trees = {name: _tree(name, text, model.variables) for name, text in formulas.items()}
    if any(needs_model(tree, name) for name, tree in trees.items()):
        return Observation(_Expansion(formulas, model))
    return None


def _tree(name: str, text: str, variables: Collection[str]) -> formula.Node:
    try:
        return formula.Name(text.strip()) if text.strip() in variables else formula.parse(text)
    except formula.FormulaError as error:
        raise VarError(f"Cannot observe {name}. {error}") from None


def has_parameter(model: Any, name: str) -> bool:
    try:
        model.value(name)
    except IrfmatchError:
        return False
    return True


class Observation:
    """From the paths of a model's `variables` to the `outputs`.

    The weights depend on `constants`: parameters, and variables that stand for their steady state.
    """

    def __init__(self, expansion: "_Expansion") -> None:
        self._formulas, weights = expansion.formulas, expansion.weights
        self.outputs, self.constants = tuple(weights), tuple(expansion.constants)
        terms = sorted({term for form in weights.values() for term in form})
        self._sources = sorted({(term.variable, term.lead) for term in terms})
        self.variables = tuple(dict.fromkeys(term.variable for term in terms))
        self.leads = tuple(sorted({0, *(term.lead for term in terms)}))
        filters = {
            f"term{number}": "cum(" * term.sums
            + f"lag(x{self._sources.index(term[:2])}, {term.lag})"
            + ")" * term.sums
            for number, term in enumerate(terms)
        }
        self._filter = Report(filters).bind(f"x{n}" for n in range(len(self._sources)))
        self._symbols = list(expansion.constants.values())
        self._weights = [form.get(term, se.S.Zero) for term in terms for form in weights.values()]

    def __getstate__(self) -> dict[str, Any]:
        return {name: part for name, part in vars(self).items() if name != "_evaluate"}

    @cached_property
    def _evaluate(self) -> Callable[[np.ndarray], np.ndarray]:
        slopes = [weight.diff(symbol) for symbol in self._symbols for weight in self._weights]
        arguments = [*self._symbols, se.Symbol("spare")]  # Lambdify needs one at least.
        return se.Lambdify(arguments, [*self._weights, *slopes], backend="lambda")

    def weights(self, constants: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The weights (term, output), and their derivatives with the constant as a first axis."""
        found = self._evaluate(np.append(constants, 0.0))
        found = found.reshape(1 + len(constants), -1, len(self.outputs))
        if not (finite := np.isfinite(found[0]).all(axis=0)).all():
            name = self.outputs[finite.argmin()]
            values = (f"{s} = {x:g}" for s, x in zip(self._symbols, constants, strict=True))
            raise SolutionError(
                f"The observable {name} = {self._formulas[name]} is not defined at "
                f"{', '.join(values) or 'any values'}. Look for a division by zero, or the log or "
                "root of a negative number."
            )
        return found[0], found[1:]

    def terms(self, expected: Mapping[int, np.ndarray]) -> np.ndarray:
        """(..., period, shock, term), from the paths of `variables` expected at each of `leads`."""
        paths = [expected[lead][..., self.variables.index(name)] for name, lead in self._sources]
        return self._filter(np.stack(paths, axis=-1))

    def response_terms(self, responses: np.ndarray) -> np.ndarray:
        """The terms for impulse responses, which are shorter by the longest lead.

        No news follows the shock, so the expected value of a variable is its later response.
        """
        periods = responses.shape[-3] - self.leads[-1]
        return self.terms({j: responses[..., j : j + periods, :, :] for j in self.leads})


class _Expansion:
    """Each formula as the weight of each of its terms."""

    def __init__(self, formulas: Mapping[str, str], model: Any) -> None:
        self.formulas, self._model = dict(formulas), model
        self.constants: dict[str, se.Symbol] = {}
        self._terms: dict[se.Symbol, _Term] = {}
        self._done: dict[str, se.Basic] = {}
        self._functions: dict[str, Callable[..., Any]] = {
            "/": _divide,
            "lag": self._shift("lag", self._lag),
            "lead": self._shift("lead", self._lead),
            "diff": lambda x: x - self._each(x, partial(self._lag, 1)),
            "cum": lambda x: self._each(x, lambda t: self._symbol(t._replace(sums=t.sums + 1))),
            "steady_state": lambda x: self._each(x, self._steady),
            "STEADY_STATE": lambda x: self._each(x, self._steady),
            "log": lambda x: se.log(x),
            "exp": lambda x: se.exp(x),
            "sqrt": lambda x: se.sqrt(x),
        }
        self.weights = {name: self._linear(name) for name in formulas}
        if not any(self.weights.values()):
            raise VarError("The observables use no variable of the model. Check their formulas.")

    def _linear(self, name: str) -> dict[_Term, se.Basic]:
        value = self._expression(name, ())
        present = [symbol for symbol in value.free_symbols if symbol in self._terms]
        weights = {self._terms[symbol]: value.diff(symbol) for symbol in present}
        if any(one in self._terms for weight in weights.values() for one in weight.free_symbols):
            problem = (
                "This formula must be linear in the model's variables. To first order, log(Y) is "
                "Y/steady_state(Y). Or make it a variable of the model."
            )
        elif any(_is_unreal(weight) for weight in weights.values()):
            problem = "It has a number that is not real or not finite."
        elif not se.expand(value.xreplace(dict.fromkeys(present, 0))).is_zero:
            problem = (
                "It adds a constant, but responses are deviations from the steady state. Leave "
                "the constant out."
            )
        else:
            return weights
        raise VarError(f"Cannot observe {name} = {self.formulas[name]}. {problem}")

    def _expression(self, name: str, waiting: tuple[str, ...]) -> se.Basic:
        if name in waiting:
            circle = " -> ".join([*waiting[waiting.index(name) :], name])
            raise VarError(
                f"Observables are defined in a circle: {circle}. Define one of them from the "
                f"model's variables. {suggestion(name, self._model.variables)}"
            )
        if name not in self._done:
            tree = _tree(name, self.formulas[name], self._model.variables)
            meanings = {used: self._meaning(used, name, waiting) for used in formula.names(tree)}
            try:
                value = formula.evaluate(tree, meanings.__getitem__, self._functions)
            except IrfmatchError as error:
                raise VarError(f"Cannot observe {name} = {self.formulas[name]}. {error}") from None
            self._done[name] = se.sympify(value)
        return self._done[name]

    def _meaning(self, used: str, owner: str, waiting: tuple[str, ...]) -> se.Basic:
        model, formulas = self._model, self.formulas
        if used in model.variables:
            if used != owner and formulas.get(used, used).strip(" `") != used:
                raise VarError(
                    f"In {owner} = {formulas[owner]}, '{used}' could be the model's variable or "
                    f"the observable {used} = {formulas[used]}. Rename one of them."
                )
            return self._symbol(_Term(used))
        if (used == owner or used not in formulas) and has_parameter(model, used):
            return self.constants.setdefault(used, se.Symbol(used))
        if used in formulas:
            return self._expression(used, (*waiting, owner))
        hint = suggestion(used, [*model.variables, *model.parameters, *formulas.keys() - {owner}])
        raise VarError(f"Unknown variable '{used}' in {owner} = {formulas[owner]}. {hint}")

    def _symbol(self, term: _Term) -> se.Basic:
        if max(term.lead, term.lag) > MAX_HORIZON or len(self._terms) > _MOST_TERMS:
            raise VarError(
                f"Leads and lags may reach at most {MAX_HORIZON} periods, and the observables may "
                f"have at most {_MOST_TERMS:,} terms."
            )
        self._terms[symbol := se.Symbol(repr(term))] = term
        return symbol

    def _each(self, value: Any, change: Callable[[_Term], se.Basic]) -> se.Basic:
        value = se.sympify(value)
        if not (present := [one for one in value.free_symbols if one in self._terms]):
            raise VarError("It has a number or a parameter where a variable belongs.")
        return value.xreplace({symbol: change(self._terms[symbol]) for symbol in present})

    def _shift(self, name: str, move: Callable[[int, _Term], se.Basic]) -> Callable[..., Any]:
        def shifted(x: Any, k: Any = 1.0) -> se.Basic:
            if not isinstance(k, float) or not 0 <= k <= MAX_HORIZON or k != int(k):
                raise VarError(
                    f"In {name}(x, k), k must be a whole number from 0 to {MAX_HORIZON}."
                )
            return self._each(x, partial(move, int(k)))

        return shifted

    def _lag(self, periods: int, term: _Term) -> se.Basic:
        return self._symbol(term._replace(lag=term.lag + periods))

    def _lead(self, periods: int, term: _Term) -> se.Basic:
        """The past is known, and a running sum is today's plus what is expected to be added."""
        known = min(periods, term.lag)
        term, ahead = term._replace(lag=term.lag - known), periods - known
        if not (term.sums and ahead):
            return self._symbol(term._replace(lead=term.lead + ahead))
        return se.Add(
            *(
                math.comb(ahead - 1 + n, n) * self._symbol(term._replace(sums=term.sums - n))
                for n in range(term.sums)
            ),
            *(
                math.comb(ahead - j + term.sums - 1, term.sums - 1)
                * self._symbol(_Term(term.variable, term.lead + j))
                for j in range(1, ahead + 1)
            ),
        )

    def _steady(self, term: _Term) -> se.Basic:
        if not hasattr(self._model, "steady_state"):
            raise VarError(
                f"{self._model.name} has no steady state. Scale the responses in its function."
            )
        if term.sums:
            raise VarError("A running sum has no steady state.")
        return self.constants.setdefault(term.variable, se.Symbol(f"steady_state({term.variable})"))


def _divide(left: Any, right: Any) -> Any:
    if se.sympify(right).is_zero:
        raise VarError("It divides by zero.")
    return left / right


def _is_unreal(weight: se.Basic) -> bool:
    numbers = weight.atoms(se.Number)
    return any(
        one in (se.zoo, se.nan) or not (one.is_real and math.isfinite(one)) for one in numbers
    )


def constants_of(model: Any, names: Sequence[str]) -> np.ndarray:
    """The values of parameters, and the steady state of variables."""
    steady = model.steady_state() if set(names) & set(model.variables) else {}
    return np.array([steady[name] if name in steady else model.value(name) for name in names])
