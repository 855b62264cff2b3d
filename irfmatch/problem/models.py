"""What the estimators ask of a model: a function from parameters to responses, with its Jacobian.

`dsge.Model` offers all this, and more. What only some models offer is asked for here, by ability.
"""

import hashlib
from collections.abc import Mapping, Sequence
from functools import singledispatch
from typing import Any, Protocol, Self, runtime_checkable

import numpy as np

from dsge.language.source import EstimatedParameter
from irfmatch.errors import EstimationError
from irfmatch.problem.differences import Region
from montecarlo.processes.observables import has_parameter as has_parameter


class ResponseFunction(Protocol):
    """Both calls raise SolutionError where the model has no solution.

    For observables that use parameters or the steady state, it also needs `constants` and
    `constants_jacobian`, as in dsge/solver/functions.py.
    """

    def __call__(self, theta: np.ndarray) -> np.ndarray:
        """The responses, as (horizon, shock, variable)."""

    def with_jacobian(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The responses, and their derivatives with the parameter as a further first axis."""


@runtime_checkable
class Matchable(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def variables(self) -> tuple[str, ...]: ...

    @property
    def shocks(self) -> tuple[str, ...]: ...

    @property
    def parameters(self) -> Mapping[str, float]: ...

    @property
    def notices(self) -> tuple[str, ...]: ...

    def value(self, name: str) -> float: ...

    def with_parameters(self, values: Mapping[str, float]) -> Self: ...

    def response_function(
        self, free: Sequence[str], *, variables: Sequence[str], shocks: Sequence[str], horizon: int
    ) -> ResponseFunction: ...


def require_model(model: object) -> Matchable:
    if not isinstance(model, Matchable):
        raise EstimationError(
            f"The model must be a Model, not a {type(model).__name__}. Use load_model(path), or "
            "FunctionModel(function, parameters)."
        )
    return model


def require_simulation(model: Matchable, purpose: str) -> Any:
    """The model, if it has a state space from which to draw samples."""
    if not hasattr(model, "state_space_function"):
        raise EstimationError(f"{purpose} needs samples, and {model.name} cannot be simulated.")
    if file := getattr(getattr(model, "source", None), "matching_file", None):
        raise EstimationError(
            f"{purpose} needs samples, and {file.name} can transform only responses. Define the "
            "transformed series as variables of the model, and drop irf_matching_file."
        )
    return model


@singledispatch
def confined(model: Any, region: Region) -> Matchable:
    """The model, told where finite differences may step if it takes any."""
    return model


def declared_estimates(model: Matchable) -> dict[str, EstimatedParameter]:
    """The lines of estimated_params, if the model comes from a file."""
    source = getattr(model, "source", None)
    return {line.name: line for line in source.estimated} if source else {}


def shock_sizes(model: Matchable) -> set[str]:
    """The names that are only standard deviations, whose sign therefore has no effect."""
    source, sizes = getattr(model, "source", None), set()
    if source is not None:
        sizes = {str(one.value) for one in source.shock_moments if one.kind == "stderr"}
        parts = [equation.residual for equation in source.equations]
        parts += [line.value for line in (*source.calibration, *(source.steady_state or ()))]
        parts += [one.value for one in source.shock_moments if one.kind != "stderr"]
        if sizes := sizes & set(source.parameters):
            sizes -= {str(symbol) for part in parts for symbol in part.free_symbols}
    return sizes | {f"stderr({name})" for name in (*model.shocks, *model.variables)}


@singledispatch
def model_hash(model: Matchable) -> str:
    """The hash of the model's text, or of its name if it has none."""
    source = getattr(model, "source", None)
    return hashlib.sha256((source.text if source else model.name).encode()).hexdigest()
