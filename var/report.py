"""Reported variables: one linear map for the VAR, each bootstrap draw and the model."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, zip_longest
from typing import Any

import numpy as np
from numba import uintp

from irfcore import formula
from irfcore.checks import MAX_HORIZON
from irfcore.errors import IrfmatchError, suggestion
from irfcore.kernels import compiled, prefer_small_code
from var.errors import VarError

_LINEAR = "Use sums and multiples of variables, cum(x), diff(x) and lag(x, k)."


@dataclass(frozen=True)
class _Filter:
    """(w_0 + w_1 L + w_2 L^2 + ...) / (1 - L)^sums, with L the lag operator."""

    weights: tuple[float, ...]
    sums: int = 0

    def expanded(self, sums: int) -> tuple[float, ...]:
        """The weights of the same filter over a higher power of 1 - L."""
        weights = self.weights
        for _ in range(sums - self.sums):
            weights = tuple(a - b for a, b in zip((*weights, 0.0), (0.0, *weights), strict=True))
        return weights

    def reduced(self) -> "_Filter":
        """Cancel common factors 1 - L, so that diff(cum(x)) is x exactly."""
        weights, sums = self.weights, self.sums
        while sums and abs(sum(weights)) <= 1e-14 * sum(map(abs, weights)):
            weights, sums = tuple(accumulate(weights))[:-1], sums - 1
        return _Filter(weights, sums)

    def __add__(self, other: "_Filter") -> "_Filter":
        sums = max(self.sums, other.sums)
        pairs = zip_longest(self.expanded(sums), other.expanded(sums), fillvalue=0.0)
        return _Filter(tuple(a + b for a, b in pairs), sums).reduced()


# A formula's value: the filter that it applies to each source variable.
_Form = dict[str, _Filter]


def _each(form: _Form | float, change: Callable[[_Filter], _Filter]) -> _Form:
    if not isinstance(form, dict):
        raise VarError(f"It has a number where a variable belongs. {_LINEAR}")
    return {name: change(part).reduced() for name, part in form.items()}


def _multiply(left: Any, right: Any) -> Any:
    if isinstance(left, dict) and isinstance(right, dict):
        raise VarError(f"It multiplies variables, which is not linear. {_LINEAR}")
    form, factor = (left, right) if isinstance(left, dict) else (right, left)
    if not math.isfinite(factor):
        raise VarError("It has a number that is too large.")
    if not isinstance(form, dict):
        return form * factor
    return _each(form, lambda part: _Filter(tuple(factor * w for w in part.weights), part.sums))


def _divide(left: Any, right: Any) -> Any:
    if isinstance(right, dict) or right == 0:
        raise VarError(f"It divides by a variable or by zero. {_LINEAR}")
    return _multiply(left, 1 / right)


def _power(left: Any, right: Any) -> float:
    if isinstance(left, dict) or isinstance(right, dict):
        raise VarError(f"It has a power of a variable, which is not linear. {_LINEAR}")
    return left**right


def _add(left: Any, right: Any) -> Any:
    if isinstance(left, dict) != isinstance(right, dict):
        raise VarError(
            "It adds a constant, but responses are deviations from a baseline. Leave the constant "
            "out."
        )
    if not isinstance(left, dict):
        return left + right
    return left | {
        name: left[name] + part if name in left else part for name, part in right.items()
    }


def _lag(x: Any, k: Any = 1.0) -> _Form:
    if isinstance(k, dict) or not 0 <= k <= MAX_HORIZON or k != int(k):
        raise VarError(f"In lag(x, k), k must be a whole number from 0 to {MAX_HORIZON}.")
    return _each(x, lambda part: _Filter((0.0,) * int(k) + part.weights, part.sums))


_FUNCTIONS: Mapping[str, Callable[..., Any]] = {
    "+": _add,
    "-": lambda left, right: _add(left, _multiply(right, -1.0)),
    "*": _multiply,
    "/": _divide,
    "^": _power,
    "neg": lambda x: _multiply(x, -1.0),
    "cum": lambda x: _each(x, lambda part: _Filter(part.weights, part.sums + 1)),
    "diff": lambda x: _add(x, _multiply(_lag(x), -1.0)),
    "lag": _lag,
}


@compiled()
def _apply(source: Any, terms: Any, weights: Any, out: Any) -> None:
    """The arrays are (draw, horizon, shock, variable). Unsigned indices need no sign test."""
    prefer_small_code()
    draws, horizon, shocks, _ = source.shape
    path = np.empty(horizon)
    for draw in range(draws):
        for term in range(len(weights)):
            output, variable = uintp(terms[term, 0]), uintp(terms[term, 1])
            lag, sums, weight = terms[term, 2], terms[term, 3], weights[term]
            for shock in range(shocks):
                if sums == 0:
                    for h in range(horizon - lag):
                        value = source[draw, h, shock, variable]
                        out[draw, uintp(h + lag), shock, output] += weight * value
                    continue
                for h in range(horizon):
                    path[h] = source[draw, h, shock, variable]
                for _ in range(sums):
                    total = 0.0
                    for h in range(horizon):
                        total += path[h]
                        path[h] = total
                for h in range(horizon - lag):
                    out[draw, uintp(h + lag), shock, output] += weight * path[h]


class LinearMap:
    """A `Report` that is ready to be applied to arrays of responses.

    Make one with `Report.bind`, and call it on an array.

    Parameters
    ----------
    inputs
        The names of the source variables, in the order of the array's last axis.
    forms
        The lag polynomials of each reported variable, which `Report.bind` works out.

    Attributes
    ----------
    inputs
        The names of the source variables.
    outputs
        The names of the reported variables.

    Examples
    --------
    >>> import irfmatch
    >>> import numpy as np
    >>> transform = irfmatch.Report({"prices": "cum(inflation)/4"}).bind(["inflation"])
    >>> transform(np.ones((3, 1, 1))).ravel().tolist()
    [0.25, 0.5, 0.75]
    """

    def __init__(self, inputs: Sequence[str], forms: Mapping[str, _Form]) -> None:
        self.inputs = tuple(inputs)
        self.outputs = tuple(forms)
        terms = {
            (output, self.inputs.index(name), lag, part.sums): weight
            for output, form in enumerate(forms.values())
            for name, part in form.items()
            for lag, weight in enumerate(part.weights)
            if weight
        }
        self._terms = np.array(list(terms), dtype=np.int64).reshape(-1, 4)
        self._weights = np.array(list(terms.values()), dtype=float)

    def __repr__(self) -> str:
        return f"LinearMap({', '.join(self.inputs)} -> {', '.join(self.outputs)})"

    def __call__(self, responses: np.ndarray) -> np.ndarray:
        """Apply the formulas to responses.

        Parameters
        ----------
        responses
            An array of shape (..., horizon, shock, input).

        Returns
        -------
        numpy.ndarray
            An array of shape (..., horizon, shock, output).

        Raises
        ------
        VarError
            If the array has another shape.
        """
        source = np.require(responses, float, ("C", "W"))
        if source.ndim < 3 or source.shape[-1] != len(self.inputs):
            raise VarError(
                f"Responses must have the shape (..., horizon, shock, {len(self.inputs)}), "
                f"not {source.shape}."
            )
        shape = (math.prod(source.shape[:-3]), *source.shape[-3:])
        out = np.zeros((*shape[:-1], len(self.outputs)))
        _apply(source.reshape(shape), self._terms, self._weights, out)
        return out.reshape(*source.shape[:-1], len(self.outputs))

    @property
    def terms(self) -> list[tuple[Any, ...]]:
        """The terms that the map adds up, as (output, input, lag, running sums, weight)."""
        return [(*term, w) for term, w in zip(self._terms.tolist(), self._weights, strict=True)]

    def frequency_response(self, frequencies: np.ndarray) -> np.ndarray:
        """Evaluate the map's lag polynomials at L = exp(-i w) for each frequency w.

        Parameters
        ----------
        frequencies
            The frequencies in radians per period, above 0 and at most pi.

        Returns
        -------
        numpy.ndarray
            A complex array of shape (frequency, output, input).

        Examples
        --------
        >>> import irfmatch
        >>> import numpy as np
        >>> transform = irfmatch.Report({"growth": "diff(y)"}).bind(["y"])
        >>> abs(transform.frequency_response(np.array([np.pi]))).item()
        2.0
        """
        z = np.exp(-1j * np.asarray(frequencies, dtype=float))
        gains = np.zeros((len(z), len(self.outputs), len(self.inputs)), dtype=complex)
        for (output, variable, lag, sums), weight in zip(self._terms, self._weights, strict=True):
            gains[:, output, variable] += weight * z**lag / (1 - z) ** sums
        return gains


@dataclass(frozen=True)
class Report:
    """The variables to report, as linear formulas of the variables of a VAR or a model.

    The same formulas are applied to the VAR's responses, to each bootstrap draw and to the model's
    responses. Any argument called `report` also accepts the plain dict of formulas.

    Parameters
    ----------
    formulas
        The formula of each reported variable, by name. A formula may contain sums and multiples of
        the source variables and of other reported variables, and the functions `cum(x)` (the
        running sum), `diff(x)` and `lag(x, k)`. Responses are zero before the shock. Put a name
        that contains spaces or symbols in backticks.

    Raises
    ------
    VarError
        If `formulas` is empty or does not map text to text. The formulas themselves are checked
        when they are first used.

    Examples
    --------
    >>> import irfmatch
    >>> svar = irfmatch.load_study("nk").svar()
    >>> report = irfmatch.Report({"prices": "cum(inflation)/4", "output": "output"})
    >>> svar.responses(report=report, draws=0).variables
    ('prices', 'output')
    """

    formulas: Mapping[str, str]

    def __post_init__(self) -> None:
        if not isinstance(self.formulas, Mapping) or not self.formulas:
            raise VarError(
                "A report maps names to formulas, so it must be a dict such as {'gdp': "
                "'cum(d_gdp)'}."
            )
        object.__setattr__(self, "formulas", dict(self.formulas))
        for name, text in self.formulas.items():
            if not isinstance(name, str) or not isinstance(text, str):
                raise VarError(f"The reported variable {name!r} and its formula must be text.")

    def __hash__(self) -> int:
        return hash(frozenset(self.formulas.items()))

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the reported variables, in order."""
        return tuple(self.formulas)

    def bind(self, variables: Iterable[str]) -> LinearMap:
        """Prepare the formulas for arrays of responses.

        Parameters
        ----------
        variables
            The names of all the source variables, in the order of the arrays' last axis.

        Returns
        -------
        LinearMap
            The function from responses of `variables` to responses of the reported variables.

        Raises
        ------
        VarError
            If a formula cannot be read, is not linear, uses an unknown name or depends on itself.

        Examples
        --------
        >>> import irfmatch
        >>> irfmatch.Report({"real_rate": "rate - inflation"}).bind(["inflation", "rate"])
        LinearMap(inflation, rate -> real_rate)
        """
        return _bind(tuple(self.formulas.items()), tuple(variables))

    def inputs(self, variables: Iterable[str]) -> dict[str, tuple[str, ...]]:
        """Find the source variables on which each reported variable depends.

        Parameters
        ----------
        variables
            The names of all the source variables.

        Returns
        -------
        dict
            For each reported variable, the names of the source variables that it uses.

        Raises
        ------
        VarError
            If a formula is invalid, as in `bind`.

        Examples
        --------
        >>> import irfmatch
        >>> irfmatch.Report({"prices": "cum(inflation)/4"}).inputs(["output", "inflation"])
        {'prices': ('inflation',)}
        """
        forms = _resolve(self.formulas, tuple(variables))
        return {name: tuple(form) for name, form in forms.items()}


def as_report(report: Report | Mapping[str, str] | None) -> Report | None:
    return report if report is None or isinstance(report, Report) else Report(report)


@lru_cache(maxsize=64)
def _bind(formulas: tuple[tuple[str, str], ...], variables: tuple[str, ...]) -> LinearMap:
    return LinearMap(variables, _resolve(dict(formulas), variables))


def _resolve(formulas: Mapping[str, str], variables: tuple[str, ...]) -> dict[str, _Form]:
    """Rewrite formulas that use each other in terms of the source variables alone."""
    done: dict[str, _Form] = {}

    def tree_of(name: str) -> formula.Node:
        text = formulas[name].strip()
        try:
            return formula.Name(text) if text in variables else formula.parse(text)
        except formula.FormulaError as error:
            raise VarError(f"Cannot report {name}. {error}") from None

    def form_of(name: str, waiting: tuple[str, ...]) -> _Form:
        if name in waiting:
            circle = " -> ".join([*waiting[waiting.index(name) :], name])
            raise VarError(
                f"Reported variables are defined in a circle: {circle}. Define one of them from "
                f"the source variables. {suggestion(name, variables)}"
            )
        if name not in done:
            tree = tree_of(name)
            meanings = {used: meaning(used, name, waiting) for used in formula.names(tree)}
            try:
                form = _each(formula.evaluate(tree, meanings.__getitem__, _FUNCTIONS), lambda f: f)
            except IrfmatchError as error:
                raise VarError(f"Cannot report {name} = {formulas[name]}. {error}") from None
            done[name] = {key: part for key, part in form.items() if any(part.weights)}
        return done[name]

    def meaning(used: str, owner: str, waiting: tuple[str, ...]) -> _Form:
        if used in variables:
            if used != owner and used in formulas and tree_of(used) != formula.Name(used):
                raise VarError(
                    f"In {owner} = {formulas[owner]}, '{used}' could be the source variable "
                    f"or the reported {used} = {formulas[used]}. Rename the reported one."
                )
            return {used: _Filter((1.0,))}
        if used in formulas:
            return form_of(used, (*waiting, owner))
        hint = suggestion(used, [*variables, *(name for name in formulas if name != owner)])
        raise VarError(f"Unknown variable '{used}' in {owner} = {formulas[owner]}. {hint}")

    return {name: form_of(name, ()) for name in formulas}
