"""A model that is a Python function from parameters to responses."""

import copy
import hashlib
import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from numbers import Real
from types import MappingProxyType
from typing import Any, Self

import numpy as np
import pandas as pd

from dsge import ModelError, SolutionError
from dsge.errors import check
from irfcore.frames import response_frame
from irfmatch.problem.differences import Differences, Region
from irfmatch.problem.function_frames import Layout
from irfmatch.problem.models import confined, model_hash
from montecarlo.identity import essence
from montecarlo.processes.moving_average import MovingAverage
from var.view import MONTHS


class FunctionModel:
    """A model whose impulse responses a Python function computes.

    It works in `compare`, `match` and `match_bayesian`, and in all that follows from their results.
    The likelihood needs a `Model`.

    Parameters
    ----------
    function
        It takes a dict of all the parameters, and returns a frame of the responses to shocks of one
        standard deviation. The rows are the horizons 0, 1, ..., and the columns are (shock,
        variable). It should raise `SolutionError` where the model has no solution.
    parameters
        Each parameter's value. The function is called with these values at once.
    jacobian
        It takes the same dict, and returns a dict with such a frame for each parameter: the
        derivatives of the responses. Finite differences check these, and supply any that are left
        out.
    step
        The step of the finite differences, relative to the parameter. Raise it if the function is
        accurate to fewer than about ten digits.
    name
        What results call the model. The default is the function's name.
    period
        "year", "quarter" or "month". It is checked against the target's period.

    Attributes
    ----------
    shocks, variables
        The names in the columns of the function's frame.

    Raises
    ------
    ModelError
        If the function fails, or its frame does not have this form.

    Examples
    --------
    >>> import irfmatch
    >>> import pandas as pd
    >>> def ar1(values):
    ...     return pd.DataFrame({("e", "y"): [values["rho"] ** h for h in range(20)]})
    >>> irfmatch.FunctionModel(ar1, {"rho": 0.5})
    FunctionModel('ar1': 1 variables, 1 shocks, 1 parameters, 20 periods)
    """

    notices: tuple[str, ...] = ()

    def __init__(
        self,
        function: Callable[[dict[str, float]], pd.DataFrame],
        parameters: Mapping[str, float],
        *,
        jacobian: Callable[[dict[str, float]], Mapping[str, pd.DataFrame]] | None = None,
        step: float = 1e-5,
        name: str | None = None,
        period: str | None = None,
    ) -> None:
        from joblib import wrap_non_picklable_objects  # It is slow to import.

        check.kind("function", function, Callable, "a function of a dict of parameters")
        check.kind("jacobian", jacobian, Callable | None, "a function of a dict of parameters")
        check.kind("name", name, str | None, "text")
        if not isinstance(step, float) or not 1e-10 <= step <= 0.1:
            raise ModelError(f"step must lie between 1e-10 and 0.1, not {step!r}.")
        self.name = name or str(getattr(function, "__name__", "function")).strip("<>")
        self.period = None if period is None else check.choice("period", period, MONTHS)
        # Wrapped, lambdas and closures can be pickled, and so can a result that holds them.
        self._function = wrap_non_picklable_objects(function)
        self._jacobian = None if jacobian is None else wrap_non_picklable_objects(jacobian)
        self._values = self._first_values = _numbers(parameters)
        self._step, self._region = step, Region()
        frame = self._call(self._function, self._values)
        self._layout = Layout(frame, f"The function of {self.name}")
        self.shocks, self.variables = self._layout.shocks, self._layout.variables
        first = self._layout.read(frame, self._values)
        identity = [_code(function), self.shocks, self.variables, essence(first)]
        self._fingerprint = hashlib.sha256(repr(identity).encode()).hexdigest()

    def __repr__(self) -> str:
        return (
            f"FunctionModel({self.name!r}: {len(self.variables)} variables, {len(self.shocks)} "
            f"shocks, {len(self._values)} parameters, {self._layout.periods} periods)"
        )

    @property
    def parameters(self) -> Mapping[str, float]:
        """Each parameter's value, as a read-only mapping."""
        return MappingProxyType(self._values)

    def value(self, name: str) -> float:
        """Give the value of one parameter.

        Parameters
        ----------
        name
            The parameter's name.

        Returns
        -------
        float
            Its value.

        Examples
        --------
        >>> import irfmatch, pandas as pd
        >>> model = irfmatch.FunctionModel(
        ...     lambda values: pd.DataFrame({("e", "y"): [1, values["rho"]]}), {"rho": 0.5}
        ... )
        >>> model.value("rho")
        0.5
        """
        check.among([name], self._values, f"{self.name} has no parameter")
        return self._values[name]

    def with_parameters(self, values: Mapping[str, float]) -> Self:
        """Make a copy of the model with other parameter values.

        Parameters
        ----------
        values
            The new values, by name. The other parameters keep theirs.

        Returns
        -------
        FunctionModel
            The copy.

        Examples
        --------
        >>> import irfmatch, pandas as pd
        >>> model = irfmatch.FunctionModel(
        ...     lambda values: pd.DataFrame({("e", "y"): [1, values["rho"]]}), {"rho": 0.5}
        ... )
        >>> model.with_parameters({"rho": 0.9}).value("rho")
        0.9
        """
        changes = _numbers(values)
        check.among(changes, self._values, f"{self.name} has no parameter")
        return self._with(_values=self._values | changes)

    def responses(
        self,
        horizon: int | None = None,
        *,
        shocks: Sequence[str] | None = None,
        variables: Sequence[str] | None = None,
    ) -> pd.DataFrame:
        """Give the function's responses at the model's parameter values.

        Parameters
        ----------
        horizon
            The number of periods, the impact included. The default is all that the function gives.
        shocks, variables
            The names to include. The default is all.

        Returns
        -------
        pandas.DataFrame
            The responses, with horizons as rows and (shock, variable) as columns.

        Examples
        --------
        >>> import irfmatch, pandas as pd
        >>> model = irfmatch.FunctionModel(
        ...     lambda values: pd.DataFrame({("e", "y"): [1, values["rho"]]}), {"rho": 0.5}
        ... )
        >>> model.responses()["e", "y"].tolist()
        [1.0, 0.5]
        """
        function = self.response_function((), variables=variables, shocks=shocks, horizon=horizon)
        return response_frame(function(np.empty(0)), function.shocks, function.variables)

    def response_function(
        self,
        free: Sequence[str],
        *,
        variables: Sequence[str] | None = None,
        shocks: Sequence[str] | None = None,
        horizon: int | None = None,
    ) -> "_ResponseFunction":
        """Make a function from a vector of parameter values to the responses.

        Parameters
        ----------
        free
            The names of the parameters in the vector.
        variables, shocks
            The names to include. The default is all.
        horizon
            The number of periods, the impact included. The default is all that the function gives.

        Returns
        -------
        callable
            It returns an array (horizon, shock, variable). Its method `with_jacobian` also returns
            the derivatives, with the parameter as a further first axis.

        Examples
        --------
        >>> import irfmatch, pandas as pd
        >>> model = irfmatch.FunctionModel(
        ...     lambda values: pd.DataFrame({("e", "y"): [1, values["rho"]]}), {"rho": 0.5}
        ... )
        >>> model.response_function(["rho"])([0.9]).ravel().tolist()
        [1.0, 0.9]
        """
        periods = self._layout.periods
        if horizon is not None and check.count("horizon", horizon) > periods:
            raise ModelError(
                f"The function of {self.name} returns {periods} periods, but {horizon} are "
                "needed: those of the target, and as many more as the longest lead in an "
                "observable. Return more periods, or shorten the target."
            )
        check.among(free, self._values, f"{self.name} has no parameter")
        return _ResponseFunction(
            self,
            tuple(free),
            self._select("variable", variables, self.variables),
            self._select("shock", shocks, self.shocks),
            horizon or periods,
        )

    def state_space(self, variables: Sequence[str] | None = None) -> MovingAverage:
        """Give the responses as a moving average of the shocks, from which samples are drawn.

        Parameters
        ----------
        variables
            The names to include. The default is all.

        Returns
        -------
        MovingAverage
            What `ModelProcess` and indirect inference use in place of a state space. Responses
            count as zero after the function's last period.

        Examples
        --------
        >>> import irfmatch, pandas as pd
        >>> model = irfmatch.FunctionModel(
        ...     lambda values: pd.DataFrame({("e", "y"): [1, values["rho"]]}), {"rho": 0.5}
        ... )
        >>> model.state_space().variables
        ('y',)
        """
        return self.state_space_function((), variables=variables)(np.empty(0))

    def state_space_function(
        self, free: Sequence[str], *, variables: Sequence[str] | None = None
    ) -> Callable[[np.ndarray], MovingAverage]:
        """Make a function from a vector of parameter values to the result of `state_space`.

        Parameters
        ----------
        free
            The names of the parameters in the vector.
        variables
            The names to include. The default is all.

        Returns
        -------
        callable
            It returns the moving average at those values.

        Examples
        --------
        >>> import irfmatch, pandas as pd
        >>> model = irfmatch.FunctionModel(
        ...     lambda values: pd.DataFrame({("e", "y"): [1, values["rho"]]}), {"rho": 0.5}
        ... )
        >>> model.state_space_function(["rho"])([0.9]).shocks
        ('e',)
        """
        return partial(_moving_average, self.response_function(free, variables=variables))

    def _with(self, **fields: Any) -> Self:
        changed = copy.copy(self)
        vars(changed).update(fields)
        return changed

    def _select(self, kind: str, names: Any, known: tuple[str, ...]) -> tuple[str, ...]:
        listed = known if names is None else (names,) if isinstance(names, str) else tuple(names)
        check.among(listed, known, f"{self.name} has no {kind}")
        return listed

    def _call(self, function: Callable[..., Any], values: Mapping[str, float]) -> Any:
        try:
            return function(dict(values))
        except SolutionError as error:
            raise SolutionError(
                f"{self.name} has no solution at {Layout.describe(values)}. {error}".rstrip()
            ) from None
        except Exception as error:
            role = "function" if function is self._function else "Jacobian"
            raise ModelError(
                f"The {role} of {self.name} raised {type(error).__name__} ({error}) at "
                f"{Layout.describe(values)}. Correct it, or bound the parameters. Where the model "
                "has no solution, raise irfmatch.SolutionError instead."
            ) from error


class _ResponseFunction:
    def __init__(
        self,
        model: FunctionModel,
        free: tuple[str, ...],
        variables: tuple[str, ...],
        shocks: tuple[str, ...],
        horizon: int,
    ) -> None:
        self._model, self.free, self.variables, self.shocks = model, free, variables, shocks
        self._chosen = np.ix_(
            range(horizon),
            [model.shocks.index(name) for name in shocks],
            [model.variables.index(name) for name in variables],
        )
        typical = np.array([abs(model._first_values[name]) or 1.0 for name in free])
        self._differences = Differences(free, model._step, typical, model._region)
        self._checked = model._jacobian is None
        self._last: tuple[bytes, np.ndarray | None] = (b"", None)

    def __call__(self, theta: np.ndarray) -> np.ndarray:
        theta, (key, found) = np.asarray(theta, dtype=float), self._last
        if found is None or key != theta.tobytes():
            found = self._solve(theta)
            self._last = theta.tobytes(), found
        return found.copy()

    def with_jacobian(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        theta, responses = np.asarray(theta, dtype=float), self(theta)
        given = self._given(theta)
        if not self._checked:
            self._differences.verify(self._solve, self._given, theta, self._model.name)
            self._checked = True
        slopes = [
            given[n] if n in given else self._differences.slope(self._solve, theta, responses, n)
            for n in range(len(theta))
        ]
        return responses, np.reshape(slopes, (len(theta), *responses.shape))

    def constants(self, theta: np.ndarray, names: Sequence[str]) -> np.ndarray:
        values = self._values(theta)
        return np.array([values[name] for name in names])

    def constants_jacobian(self, theta: np.ndarray, names: Sequence[str]) -> np.ndarray:
        return np.array([[float(name == free) for name in names] for free in self.free])

    def _values(self, theta: np.ndarray) -> dict[str, float]:
        if not np.isfinite(theta).all():
            raise SolutionError(f"A parameter of {self._model.name} is not a finite number.")
        return self._model._values | dict(zip(self.free, map(float, theta), strict=True))

    def _solve(self, theta: np.ndarray) -> np.ndarray:
        model, values = self._model, self._values(theta)
        return model._layout.read(model._call(model._function, values), values)[self._chosen]

    def _given(self, theta: np.ndarray) -> dict[int, np.ndarray]:
        """The user's derivatives, by the free parameter's position."""
        model, values = self._model, self._values(theta)
        if model._jacobian is None:
            return {}
        frames, source = model._call(model._jacobian, values), f"The Jacobian of {model.name}"
        check.kind(source, frames, Mapping, "a dict with a frame for each parameter")
        check.among(frames, values, f"{source} has a frame for an unknown parameter")
        return {
            n: model._layout.read(frames[name], values, f"{source} in '{name}'")[self._chosen]
            for n, name in enumerate(self.free)
            if name in frames
        }


def _moving_average(function: _ResponseFunction, theta: np.ndarray) -> MovingAverage:
    return MovingAverage(function(theta), function.shocks, function.variables)


def _numbers(values: Any) -> dict[str, float]:
    check.kind("The parameters", values, Mapping | pd.Series, "a dict such as {'rho': 0.9}")
    for name, value in values.items():
        if not (isinstance(name, str) and isinstance(value, Real) and math.isfinite(value)):
            raise ModelError(
                f"Each parameter must have a name and a finite number, not {name!r}: {value!r}. "
                "Keep other settings inside the function."
            )
    return {name: float(value) for name, value in values.items()}


def _code(function: Callable[..., Any]) -> str:
    with suppress(OSError, TypeError):
        return inspect.getsource(function)
    return ""


essence.register(FunctionModel, lambda m: {"text": m._fingerprint, "values": m._values})
model_hash.register(FunctionModel, lambda model: model._fingerprint)
confined.register(FunctionModel, lambda model, region: model._with(_region=region))
