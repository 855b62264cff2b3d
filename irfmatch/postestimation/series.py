"""Series to report, such as output gaps: formulas that add rows to a model's state space."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from dsge import Model, StateSpace
from dsge.errors import SolutionError
from dsge.likelihood.sample import Sample
from irfcore import formula
from irfcore.formula import FormulaError
from irfmatch.errors import EstimationError, check

Variables: TypeAlias = Sequence[str] | Mapping[str, str]


def as_formulas(variables: Variables) -> dict[str, str]:
    """Formulas by name. A formula in a list is its own name."""
    names = [variables] if isinstance(variables, str) else list(variables)
    if not names:
        raise EstimationError("`variables` is empty. Name at least one.")
    return dict(variables) if isinstance(variables, Mapping) else {name: name for name in names}


@dataclass(frozen=True, eq=False)
class _Row:
    """A series: its mean and trend, then its loadings on the last state and on today's shocks."""

    weights: np.ndarray


def _add(left: Any, right: Any) -> Any:
    row, other = (left, right) if isinstance(left, _Row) else (right, left)
    if not isinstance(row, _Row):
        return left + right
    if isinstance(other, _Row):
        return _Row(row.weights + other.weights)
    return _Row(np.concatenate([row.weights[:1] + other, row.weights[1:]]))


def _multiply(left: Any, right: Any) -> Any:
    row, factor = (left, right) if isinstance(left, _Row) else (right, left)
    return _Row(row.weights * _number(factor)) if isinstance(row, _Row) else left * right


def _number(value: Any) -> float:
    if isinstance(value, _Row):
        raise FormulaError("It is not linear in the variables.")
    return value


_ARITHMETIC: Mapping[str, Callable[..., Any]] = {
    "+": _add,
    "-": lambda left, right: _add(left, _multiply(right, -1.0)),
    "*": _multiply,
    "/": lambda left, right: _multiply(left, 1 / _number(right)),
    "^": lambda left, right: _number(left) ** _number(right),
    "neg": lambda value: _multiply(value, -1.0),
}


def _rows(space: StateSpace) -> np.ndarray:
    trend = np.zeros(len(space.mean)) if space.trend is None else space.trend
    return np.column_stack([space.mean, trend, space.state_loading, space.shock_loading])


class ReportedSpace:
    """For values of `free`, the state space of a `sample`'s variables and then the formulas.

    A formula is linear in the model's variables, and may use two functions.

    ``beveridge_nelson(g)`` is the gap between a level with growth rate g and its stochastic trend:
    minus the sum of all expected future growth beyond the mean.

    ``flexible(x)`` is what x would be today if the parameters `flexible` held from now on, given
    the state that the economy has in fact inherited.
    """

    def __init__(
        self,
        model: Model,
        variables: Variables,
        *,
        sample: Sample | None = None,
        free: Sequence[str] = (),
        flexible: Mapping[str, float] | None = None,
    ) -> None:
        self.formulas = as_formulas(variables)
        self._trees = {name: _parse(model, text) for name, text in self.formulas.items()}
        used = [name for tree in self._trees.values() for name in formula.names(tree)]
        self._observed = list(sample.table) if sample else []
        self._inputs = list(dict.fromkeys([*self._observed, *used]))
        self._aligned = sample.aligned if sample else lambda space: space
        self._solve = model.state_space_function(list(free), variables=self._inputs)
        self._solve_flexible = None
        if flexible:
            self._still_free = [index for index, name in enumerate(free) if name not in flexible]
            self._solve_flexible = model.with_parameters(flexible).state_space_function(
                [free[index] for index in self._still_free], variables=self._inputs
            )

    def __call__(self, theta: np.ndarray) -> StateSpace:
        space = self._aligned(self._solve(theta))
        count, states, rows = len(self._observed), len(space.transition), _rows(space)
        other = None
        if self._solve_flexible is not None:
            try:
                other = _rows(self._aligned(self._solve_flexible(theta[self._still_free])))
            except SolutionError as error:
                raise SolutionError(f"With the `flexible` parameters: {error}") from error
        reported = [self._evaluate(name, space, rows, other) for name in self._trees]
        rows = np.vstack([rows[:count], *reported])
        return replace(
            space,
            variables=(*self._observed, *self.formulas),
            mean=rows[:, 0].copy(),
            trend=None if space.trend is None else rows[:, 1].copy(),
            state_loading=rows[:, 2 : 2 + states].copy(),
            shock_loading=rows[:, 2 + states :].copy(),
            error_variance=np.concatenate([space.error_variance[:count], np.zeros(len(reported))]),
        )

    def _evaluate(
        self, name: str, space: StateSpace, actual: np.ndarray, other: np.ndarray | None
    ) -> np.ndarray:
        named = {key: _Row(row) for key, row in zip(self._inputs, actual, strict=True)}

        def flexible(variable: Any) -> _Row:
            if other is None:
                raise FormulaError("Give the parameters that remove the rigidities as `flexible`.")
            for index, row in enumerate(named.values()):
                if row is variable:
                    return _Row(other[index])
            raise FormulaError("flexible() takes the name of a variable.")

        functions = {
            **_ARITHMETIC,
            "flexible": flexible,
            "beveridge_nelson": lambda growth: _beveridge_nelson(growth, space),
        }
        try:
            row = formula.evaluate(self._trees[name], named.__getitem__, functions)
            if not isinstance(row, _Row):
                raise FormulaError("It has no variable.")
        except FormulaError as error:
            raise EstimationError(f"Cannot report '{self.formulas[name]}'. {error}") from None
        return row.weights


def _parse(model: Model, text: str) -> formula.Node:
    tree = formula.Name(text) if text in model.variables else formula.parse(text)
    lacks = f"Cannot report '{text}': {model.name} has no variable"
    check.among(formula.names(tree), model.variables, lacks)
    return tree


def _beveridge_nelson(growth: Any, space: StateSpace) -> _Row:
    """-Z (I - T)^-1 x_t, in terms of x_{t-1} and e_t."""
    if not isinstance(growth, _Row):
        raise FormulaError("beveridge_nelson() takes a growth rate, not a number.")
    states = len(space.transition)
    loading, gap = growth.weights[2 : 2 + states], np.eye(states) - space.transition
    # Least squares, because a unit root that growth does not feel is harmless.
    weights = -np.linalg.lstsq(gap.T, loading, rcond=1e-13)[0]
    if not np.allclose(weights @ gap, -loading, atol=1e-7 * np.abs(loading).max(initial=0)):
        raise FormulaError("The growth rate has a unit root, so its level has no such trend.")
    return _Row(np.concatenate([[0.0, 0.0], weights @ space.transition, weights @ space.impact]))
