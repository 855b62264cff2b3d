"""Quantities that follow from the parameters, such as the time between price changes."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from dsge import ModelError
from irfcore import formula
from irfcore.errors import suggestion
from irfcore.formula import FormulaError
from irfmatch.errors import EstimationError
from irfmatch.problem.models import Matchable

Definition: TypeAlias = str | Callable[[Mapping[str, float]], float]


def _power(base: float, exponent: float) -> float:
    with np.errstate(all="ignore"):
        return float(np.power(base, exponent))


# A value that does not exist in some bootstrap draw is NaN there, not an error in the formula.
_FUNCTIONS: Mapping[str, Callable[..., float]] = {
    "/": lambda a, b: a / b if b else math.nan,
    "^": _power,
    "log": lambda x: math.log(x),
    "exp": lambda x: math.exp(x),
    "sqrt": lambda x: math.sqrt(x),
    "abs": lambda x: abs(x),
}


def by_name(given: Any, argument: str) -> dict[str, Any]:
    """A user's table of formulas."""
    table = {} if given is None else dict(given) if hasattr(given, "keys") else None
    if table is None or not all(isinstance(name, str) for name in table):
        raise EstimationError(
            f"`{argument}` must map names to formulas, as in {{'x': '4*y'}}, not {given!r}."
        )
    return table


def names_in(text: object, place: str) -> tuple[str, ...]:
    """The names that a user's formula uses."""
    if not isinstance(text, str):
        raise EstimationError(f"{place} must be a formula, written as text, not {text!r}.")
    try:
        return formula.names(formula.parse(text))
    except FormulaError as error:
        raise EstimationError(f"{place}: {error}") from None


@dataclass(frozen=True, eq=False)
class Derived:
    """The derived quantities, as a function of the free parameters.

    Each definition is a formula in the model's parameters and in the quantities before it, or a
    function of the parameters' mapping.
    """

    definitions: Mapping[str, Definition]
    model: Matchable
    free: Sequence[str]
    kind: str = "The derived quantity"

    def __post_init__(self) -> None:
        known = [*self.model.parameters, *self.free]
        for name, definition in self.definitions.items():
            if name in self.free:
                raise EstimationError(
                    f"'{name}' is both estimated and derived. Rename the derived quantity."
                )
            place = f"{self.kind} '{name}'"
            for used in () if callable(definition) else names_in(definition, place):
                if used not in known:
                    raise EstimationError(
                        f"{place} uses '{used}', which is not a parameter "
                        f"of the model. {suggestion(used, known)}"
                    )
            known.append(name)

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(self.definitions)

    def __call__(self, theta: np.ndarray) -> np.ndarray:
        """The values at theta; NaN where one does not exist."""
        if not self.definitions:
            return np.empty(0)
        values = self._parameters(theta)
        found = []
        for name in self.names:
            found.append(self._evaluate(name, values))
            values.setdefault(name, found[-1])  # A parameter of the same name comes first.
        return np.array(found)

    def gradient(self, theta: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """(quantities, parameters), by central differences that stay inside the bounds."""
        gradient = np.zeros((len(self.names), len(theta)))
        for column in self._relevant(theta) if self.definitions else ():
            step = np.zeros(len(theta))
            step[column] = 1e-5 * max(abs(theta[column]), 1e-3)
            above, below = np.minimum(theta + step, upper), np.maximum(theta - step, lower)
            gradient[:, column] = (self(above) - self(below)) / (above - below)[column]
        return gradient

    def _relevant(self, theta: np.ndarray) -> list[int]:
        """The parameters that the formulas name, or all if any other reaches them indirectly."""
        texts = [text for text in self.definitions.values() if isinstance(text, str)]
        named = {name for text in texts for name in formula.names(formula.parse(text))}
        direct = np.array([name in named for name in self.free])
        nudge = np.random.default_rng(0).uniform(1e-6, 2e-6, len(theta))
        before, after = self._parameters(theta), self._parameters(theta + nudge * ~direct)
        if len(texts) < len(self.names) or any(
            before[name] != after[name] for name in named & before.keys()
        ):
            return list(range(len(theta)))
        return np.flatnonzero(direct).tolist()

    def _parameters(self, theta: np.ndarray) -> dict[str, float]:
        estimated = dict(zip(self.free, theta.tolist(), strict=True))
        return {**self.model.with_parameters(estimated).parameters, **estimated}

    def _evaluate(self, name: str, values: Mapping[str, float]) -> float:
        definition = self.definitions[name]
        try:
            if callable(definition):
                return float(definition(values))
            functions = {**_FUNCTIONS, **formula.REGISTERED}
            return float(formula.evaluate(formula.parse(definition), values.__getitem__, functions))
        except FormulaError as error:
            raise EstimationError(f"{self.kind} '{name}': {error}") from None
        except (ModelError, ArithmeticError, ValueError):
            return math.nan
