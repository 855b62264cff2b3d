"""A model at given parameter values, and all that can be asked of it."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from dsge.analysis import moments
from dsge.analysis.check import ModelCheck, check_model, solution_warnings, steady_series
from dsge.analysis.filtering import Filter, filter_of
from dsge.analysis.moments import Moments, VarianceDecomposition
from dsge.equations.calls import run
from dsge.equations.covariance import moment_name
from dsge.equations.diagnosis import raise_if_undefined
from dsge.equations.program import Program, compile_model
from dsge.equations.steady_state import evaluate, uniqueness_warnings
from dsge.errors import ModelError, check
from dsge.language.source import Command, ModelFile
from dsge.solver.first_order import FirstOrder, arbitrary_rule, model_roots, solve
from dsge.solver.functions import Baseline, ResponseFunction, StateSpaceFunction
from dsge.solver.responses import propagate
from dsge.solver.state_space import StateSpace
from dsge.solver.transformed import TransformedResponses
from irfcore.errors import suggestion
from irfcore.results import Result

_FILTER_OPTIONS = ("first_obs", "nobs", "prefilter", "presample", "lik_init", "logdata")


_typed = check.types  # Inside Model, `check` is a method.


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Result):
    """y - steady_state = transition (y(-1) - steady_state) + impact e,  with e ~ N(0, I).

    The columns of `transition` are the variables that appear lagged. A column `x(-1)` holds last
    period's x(-1), and `e(0)` last period's shock. `roots` are the model's, by modulus.
    """

    steady_state: pd.Series
    transition: pd.DataFrame
    impact: pd.DataFrame
    roots: np.ndarray
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """One row for each variable: its steady state, and its loadings on states and shocks."""
        parts = {
            "steady_state": self.steady_state.to_frame(""),
            "lagged": self.transition,
            "shock": self.impact,
        }
        return pd.concat(parts, axis=1).loc[self.steady_state.index]

    def _heading(self) -> str:
        return "Each variable's steady state, and its loadings on lagged variables and on shocks"


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A DSGE model, solved to first order on demand. Get one from `load_model` or `parse_model`.

    Wherever a parameter is named, "stderr(e)" and "corr(e1,e2)" name moments of the shocks, and
    "stderr(y)" the measurement error of a variable.
    """

    _program: Program
    _settings: Mapping[str, float] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (self._program, self._settings)

    def __repr__(self) -> str:
        return (
            f"Model({self.name!r}: {len(self.variables)} variables, {len(self.shocks)} shocks, "
            f"{len(self.source.parameters)} parameters)"
        )

    @property
    def source(self) -> ModelFile:
        return self._program.source

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def variables(self) -> tuple[str, ...]:
        return self.source.variables

    @property
    def shocks(self) -> tuple[str, ...]:
        return self.source.shocks

    @property
    def period(self) -> str | None:
        """Whether a period is a "month", a "quarter" or a "year", if the model declares it."""
        return self.source.period

    @property
    def notices(self) -> tuple[str, ...]:
        """What was skipped or assumed in reading the file, or in choosing a steady state."""
        if self._program.numerical and not self.source.linear:
            with suppress(ModelError):
                return self.source.notices + uniqueness_warnings(self._program, self._values)
        return self.source.notices

    @property
    def parameters(self) -> Mapping[str, float]:
        """Values after steady_state_model, which may set some. One without a value is NaN."""
        slots = self._program.parameters
        values = self._calibrated[list(slots.values())].tolist()
        # Read-only, so that an assignment fails and does not seem to change the model.
        return MappingProxyType(dict(zip(slots, values, strict=True)))

    @_typed
    def value(self, name: str) -> float:
        """The value of a parameter, "stderr(e)" or "corr(e1,e2)"."""
        name = self._parameter(name)
        slot = self._program.parameters.get(name, self._program.covariance.moments.get(name))
        return 0.0 if slot is None else float(self._calibrated[slot])

    @_typed
    def with_parameters(self, values: Mapping[str, float]) -> "Model":
        """A copy with these values. Parameters defined from them follow, unless set themselves."""
        keys = list(values.keys())
        names = self._settable(keys)
        settings = {name: _finite(name, values[key]) for name, key in zip(names, keys, strict=True)}
        return Model(self._allowing(names), {**self._settings, **settings})

    def with_source(self, source: ModelFile) -> "Model":
        """The model of an edited `source`, with the values that have been set on this one."""
        return Model(compile_model(source)).with_parameters(self._settings)

    def with_estimation_options(self, **options: int | bool | None) -> "Model":
        """A copy with these options of Dynare's `estimation`, for the likelihood and the smoother.

        They are first_obs, nobs, prefilter, presample, lik_init (3 is the diffuse filter) and
        logdata. None stands for Dynare's default.
        """
        check.among(options, _FILTER_OPTIONS, "The filter has no option")
        command = self.source.command
        if command is None or command.kind != "estimation":
            command = Command("estimation", self.source.equations[0].place, {"logdata": True})
        overruled = dict.fromkeys(("diffuse_filter", "kalman_algo") * ("lik_init" in options))
        merged = {**command.options, **overruled, **options}
        kept = {name: value for name, value in merged.items() if value is not None}
        return self.with_source(replace(self.source, command=replace(command, options=kept)))

    def steady_state(self) -> pd.Series:
        """The steady state, in the units of the equations (in levels under `loglinear` too)."""
        return steady_series(self._program, self._values)

    def solve(self) -> Solution:
        """The unique stable solution. Raises SolutionError, with the root counts, if none is."""
        program, layout = self._program, self._program.layout
        point = self._point
        roots = model_roots(layout, point)
        states = pd.Index([layout.names[index] for index in layout.states], name="state")
        names = pd.Index(dict.fromkeys([*self.variables, *states]), name="variable")
        rows, steady = layout.positions(names), self.steady_state()
        return Solution(
            steady_state=np.log(steady) if self.source.loglinear else steady,
            transition=pd.DataFrame(point.transition[rows], names, states),
            impact=pd.DataFrame(point.impact[rows], names, pd.Index(self.shocks, name="shock")),
            roots=roots,
            warnings=solution_warnings(program, self._values, roots),
        )

    def check(self) -> ModelCheck:
        """Residuals, roots, timing and unused names. It reports a failure and does not raise."""
        return check_model(self._program, self._inputs)

    @_typed
    def responses(
        self,
        horizon: int = 40,
        *,
        shocks: Sequence[str] | None = None,
        variables: Sequence[str] | None = None,
    ) -> pd.DataFrame:
        """Deviations from the steady state after shocks of one standard deviation.

        Rows are the horizons 0..horizon-1 and columns are (shock, variable). Correlated shocks are
        made orthogonal in their declared order, as in Dynare.
        """
        variables, shocks, horizon = self._response_shape(0, variables, shocks, horizon)
        layout, point = self._program.layout, self._point
        rows = np.concatenate((layout.states, layout.positions(variables)))
        impact = point.impact[rows].take([self.shocks.index(name) for name in shocks], axis=1)
        paths = propagate(point.transition[rows], impact, horizon)[:, :, len(layout.states) :]
        index, columns = _response_labels(horizon, shocks, variables)
        values = (paths + 0.0).reshape(horizon, len(columns))
        return pd.DataFrame(values, index.view(), columns.view(), copy=False)

    @_typed
    def simulate(
        self,
        periods: int,
        *,
        seed: int | np.random.SeedSequence = 0,
        variables: Sequence[str] | None = None,
        burn_in: int = 0,
    ) -> pd.DataFrame:
        """A path under Gaussian shocks, steady state included and without measurement error.

        It starts at the steady state, `burn_in` periods before the first row.
        """
        space = self.state_space(variables)
        length = check.count("periods", periods, 1) + check.count("burn_in", burn_in, 0)
        width = len(self.shocks) + 2 * len(space.variables)
        check.memory("The path", length * width, "Ask for fewer periods or variables.")
        if not (seed is None or isinstance(seed, np.random.Generator)):
            seed = check.seed(seed)
        shocks = np.random.default_rng(seed).standard_normal((length, len(self.shocks)))
        path = space.mean + space.simulate(shocks)[burn_in:]
        return pd.DataFrame(path, pd.RangeIndex(periods, name="period"), list(space.variables))

    @_typed
    def moments(
        self, *, variables: Sequence[str] | None = None, lags: int = 5, filtered: bool = True
    ) -> Moments:
        """Unconditional means, covariances and autocorrelations, without measurement error.

        If `filtered`, the hp_filter or bandpass_filter of the file's stoch_simul comes first.
        """
        space, cycle = self.state_space(variables), self._cycle(filtered)
        return moments.moments(space, check.count("lags", lags, 0), cycle, self.notices)

    @_typed
    def variance_decomposition(
        self,
        horizons: Iterable[float] = (math.inf,),
        *,
        variables: Sequence[str] | None = None,
        filtered: bool = True,
    ) -> VarianceDecomposition:
        """The shocks' shares of forecast-error variance. 0 is the impact.

        inf gives the unconditional variance, which is `filtered` as in `moments`.
        """
        listed = list(horizons) if isinstance(horizons, Iterable) else []
        if not listed:
            raise ModelError("Give a list of horizons, such as [0, 3, 19, math.inf].")
        listed = [
            each if each == math.inf else check.count("A horizon", each, 0) for each in listed
        ]
        space, cycle = self.state_space(variables), self._cycle(filtered)
        return moments.variance_decomposition(space, listed, cycle, self.notices)

    @_typed
    def state_space(self, variables: Sequence[str] | None = None) -> StateSpace:
        return self.state_space_function((), variables=variables)(())

    def response_function(
        self,
        free: Sequence[str],
        *,
        variables: Sequence[str] | None = None,
        shocks: Sequence[str] | None = None,
        horizon: int = 40,
    ) -> ResponseFunction:
        """The responses and their derivatives as a function of the `free` parameters' values.

        They are those to match: under `octave`, the file's irf_matching_file has transformed them.
        """
        free = self._settable(free)
        shape = self._response_shape(len(free), variables, shocks, horizon)
        setting = (self._baseline_for(free), free, *shape)
        file = self.source.matching_file
        return TransformedResponses(*setting, file) if file else ResponseFunction(*setting)

    def _response_shape(
        self, free: int, variables: Sequence[str] | None, shocks: Sequence[str] | None, horizon: int
    ) -> tuple[tuple[str, ...], tuple[str, ...], int]:
        horizon = check.count("horizon", horizon, 1)
        variables = _select("variable", variables, self.variables)
        shocks = _select("shock", shocks, self.shocks)
        size = (free + 1) * horizon * len(shocks) * len(variables)
        check.memory("The responses", size, "Ask for fewer periods, shocks or variables.")
        return variables, shocks, horizon

    def state_space_function(
        self, free: Sequence[str], *, variables: Sequence[str] | None = None
    ) -> StateSpaceFunction:
        """The state space as a function of the `free` parameters' values."""
        free = self._settable(free)
        variables = _select("variable", variables, self.variables)
        return StateSpaceFunction(self._baseline_for(free), free, variables)

    @cached_property
    def _inputs(self) -> np.ndarray:
        inputs = self._program.blank.copy()
        for name, value in self._settings.items():
            inputs[self._program.given[name]] = value
        return inputs

    @cached_property
    def _calibrated(self) -> np.ndarray:
        """Enough of the tape for the parameters, even if there is no steady state."""
        values = self._inputs.copy()
        run(self._program, values, 0, len(values))
        return values

    @cached_property
    def _values(self) -> np.ndarray:
        values = self._inputs.copy()
        evaluate(self._program, values)
        if not np.isfinite(values[self._program.steady]).all():
            raise_if_undefined(self._program, values)
        return values

    @cached_property
    def _point(self) -> FirstOrder:
        return solve(self._program, self._values)

    @cached_property
    def _baseline(self) -> Baseline:
        program = self._program
        rule, steady = arbitrary_rule(program.layout), None
        with suppress(ModelError):
            steady = self._values[program.steady]
            rule = self._point.rule
        return Baseline(program, self._inputs, rule, steady)

    def _cycle(self, filtered: bool) -> Filter | None:
        return filter_of(self.source.simulation) if filtered else None

    def _baseline_for(self, free: Sequence[str]) -> Baseline:
        program = self._allowing(free)
        return (self if program is self._program else Model(program, self._settings))._baseline

    def _allowing(self, names: Sequence[str]) -> Program:
        """The program, recorded again if it has no room for a correlation among the names."""
        known = self._program.given
        if all(name in known for name in names):
            return self._program
        pairs = frozenset(name for name in (*known, *names) if name.startswith("corr("))
        return compile_model(self.source, pairs)

    def _parameter(self, name: str) -> str:
        if name in self._program.given:
            return name
        if standard := moment_name(str(name), self.source):
            return standard
        if name in self.shocks:
            raise ModelError(f"'{name}' is a shock of {self.name}. Its size is 'stderr({name})'.")
        if name in self.variables:
            raise ModelError(f"'{name}' is a variable of {self.name}, not a parameter.")
        if (words := str(name).replace(",", " ").split())[1:] and words[0] in ("stderr", "corr"):
            raise ModelError(f"Write '{name}' as '{words[0]}({','.join(words[1:])})'.")
        hint = suggestion(str(name), self.source.parameters)
        raise ModelError(f"'{name}' is not a parameter of {self.name}. {hint}")

    def _settable(self, names: Sequence[str]) -> tuple[str, ...]:
        names = _distinct("parameter", [self._parameter(name) for name in _listed(names)])
        for name in names:
            if line := self._program.computed.get(name):
                raise ModelError(
                    f"'{line.name}' cannot be set or estimated, because "
                    f"{self.source.steady_state_origin} computes it at {line.place}. Choose the "
                    "parameters it is computed from."
                )
        return names


def set_values(model: Model) -> Mapping[str, float]:
    """What `with_parameters` has set."""
    return model._settings


@lru_cache(maxsize=16)
def _response_labels(
    horizon: int, shocks: tuple[str, ...], variables: tuple[str, ...]
) -> tuple[pd.Index, pd.Index]:
    """pandas takes longer to make these than a model takes to solve."""
    columns = pd.MultiIndex.from_product([shocks, variables], names=["shock", "variable"])
    return pd.RangeIndex(horizon, name="horizon"), columns


def _listed(names: Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _distinct(kind: str, names: Sequence[str]) -> tuple[str, ...]:
    for name, count in Counter(names).items():
        if count > 1:
            raise ModelError(f"The {kind} '{name}' is listed {count} times. List it once.")
    return tuple(names)


def _select(kind: str, names: Sequence[str] | None, known: tuple[str, ...]) -> tuple[str, ...]:
    if names is None:
        return known
    names = _listed(names)
    if not names:
        raise ModelError(f"The list of {kind}s is empty. Name some, or leave it out for all.")
    check.among(names, known, f"The model has no {kind}")
    return _distinct(kind, names)


def _finite(name: str, value: Any) -> float:
    with suppress(TypeError, ValueError):
        if math.isfinite(value):
            return float(value)
    raise ModelError(f"The value of '{name}' must be a finite number, not {value!r}.")
