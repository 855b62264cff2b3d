"""A model at given parameter values, and all that can be asked of it."""

import math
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
from dsge.equations.diagnosis import raise_if_undefined
from dsge.equations.names import parameter_name, select_names, settable_names
from dsge.equations.program import Program, compile_model
from dsge.equations.steady_state import evaluate, uniqueness_warnings
from dsge.errors import ModelError, check
from dsge.language.source import Command, ModelFile
from dsge.solver.first_order import FirstOrder, arbitrary_rule, model_roots, solve
from dsge.solver.functions import Baseline, ResponseFunction, StateSpaceFunction
from dsge.solver.responses import propagate
from dsge.solver.solution import Solution
from dsge.solver.state_space import StateSpace
from dsge.solver.transformed import TransformedResponses

_FILTER_OPTIONS = ("first_obs", "nobs", "prefilter", "presample", "lik_init", "logdata")


_typed = check.types  # Inside Model, `check` is a method.


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A DSGE model at given parameter values, which is solved to first order when needed.

    Get one from `load_model` or `parse_model`. A model does not change: `with_parameters` returns a
    copy.

    Wherever a method takes the name of a parameter, ``"stderr(e)"`` is the standard deviation of
    the shock e, ``"corr(e1,e2)"`` is the correlation of two shocks, and ``"stderr(y)"`` is the
    standard deviation of the measurement error of the variable y.

    Examples
    --------
    >>> import irfmatch
    >>> model = irfmatch.load_model("nk")
    >>> model
    Model('nk': 3 variables, 3 shocks, 9 parameters)
    >>> model.shocks
    ('demand', 'cost_push', 'monetary')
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
        """The parsed model file, with its equations, calibration and commands."""
        return self._program.source

    @property
    def name(self) -> str:
        """The name of the model in messages and reports."""
        return self.source.name

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the endogenous variables, in the order of their declaration."""
        return self.source.variables

    @property
    def shocks(self) -> tuple[str, ...]:
        """The names of the shocks, in the order of their declaration."""
        return self.source.shocks

    @property
    def period(self) -> str | None:
        """The length of a period: "month", "quarter" or "year", or None if it is not declared."""
        return self.source.period

    @property
    def notices(self) -> tuple[str, ...]:
        """Remarks on what was skipped or assumed in reading the file or finding a steady state."""
        if self._program.numerical and not self.source.linear:
            with suppress(ModelError):
                return self.source.notices + uniqueness_warnings(self._program, self._values)
        return self.source.notices

    @property
    def parameters(self) -> Mapping[str, float]:
        """The values of the parameters by name, which cannot be assigned to.

        They include the values that ``steady_state_model`` sets. A parameter without a value is
        NaN.
        """
        slots = self._program.parameters
        values = self._calibrated[list(slots.values())].tolist()
        # Read-only, so that an assignment fails and does not seem to change the model.
        return MappingProxyType(dict(zip(slots, values, strict=True)))

    @_typed
    def value(self, name: str) -> float:
        """Return the value of one parameter.

        Parameters
        ----------
        name
            The name of a parameter, ``"stderr(e)"`` or ``"corr(e1,e2)"``.

        Returns
        -------
        float
            The current value. A standard deviation or correlation that was never set is zero.

        Raises
        ------
        ModelError
            If the model has no such parameter.

        Examples
        --------
        >>> import irfmatch
        >>> model = irfmatch.load_model("nk")
        >>> model.value("habit"), model.value("stderr(demand)")
        (0.7, 0.15)
        """
        name = parameter_name(self._program, name)
        slot = self._program.parameters.get(name, self._program.covariance.moments.get(name))
        return 0.0 if slot is None else float(self._calibrated[slot])

    @_typed
    def with_parameters(self, values: Mapping[str, float]) -> "Model":
        """Return a copy of the model with other parameter values.

        A parameter that the file defines by a formula in other parameters follows their new values,
        unless you set it too.

        Parameters
        ----------
        values
            The new values, by name.

        Returns
        -------
        Model
            The copy. It is not solved until you ask for a result.

        Raises
        ------
        ModelError
            If a name is unknown, a value is not finite, or ``steady_state_model`` computes the
            parameter.

        Examples
        --------
        >>> import irfmatch
        >>> model = irfmatch.load_model("nk")
        >>> model.with_parameters({"habit": 0.5}).value("habit"), model.value("habit")
        (0.5, 0.7)
        """
        keys = list(values.keys())
        names = settable_names(self._program, keys)
        settings = {name: _finite(name, values[key]) for name, key in zip(names, keys, strict=True)}
        return Model(self._allowing(names), {**self._settings, **settings})

    def with_source(self, source: ModelFile) -> "Model":
        """Return the model of an edited file, with the values that were set on this model.

        Parameters
        ----------
        source
            The `source` of another model, or an edited copy of this model's.

        Returns
        -------
        Model
            The model of `source`, with the values given to `with_parameters` applied again.

        Raises
        ------
        ModelError
            If `source` lacks a parameter that was set.

        Examples
        --------
        >>> import irfmatch
        >>> model = irfmatch.load_model("nk")
        >>> model.with_parameters({"habit": 0.5}).with_source(model.source).value("habit")
        0.5
        """
        return Model(compile_model(source)).with_parameters(self._settings)

    def with_estimation_options(self, **options: int | bool | None) -> "Model":
        """Return a copy of the model with other options of Dynare's ``estimation`` command.

        The options apply to the likelihood and the smoother. They replace those in the file.

        Parameters
        ----------
        **options
            Any of ``first_obs`` (the first row of the data to use, counted from 1), ``nobs`` (the
            number of rows), ``prefilter`` (remove the sample means), ``presample`` (the number of
            first periods that do not count in the likelihood), ``lik_init`` (how the Kalman filter
            starts; 3 is the diffuse filter) and ``logdata`` (the data of a ``loglinear`` model are
            already in logs). The value None restores Dynare's default.

        Returns
        -------
        Model
            The copy.

        Raises
        ------
        ModelError
            If an option is unknown.

        Examples
        --------
        >>> import irfmatch
        >>> model = irfmatch.load_model("nk")
        >>> data = model.simulate(100)
        >>> shorter = model.with_estimation_options(nobs=60)
        >>> irfmatch.log_likelihood(shorter, data) == irfmatch.log_likelihood(model, data[:60])
        True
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
        """Compute the steady state.

        Returns
        -------
        pandas.Series
            The value of each variable, in the units of the equations. The values are levels even
            under the option ``loglinear``.

        Raises
        ------
        SolutionError
            If no steady state is found, or ``steady_state_model`` does not solve the equations.

        Examples
        --------
        >>> import irfmatch
        >>> irfmatch.load_model("nk").steady_state().to_dict()
        {'output': 0.0, 'inflation': 0.0, 'interest_rate': 0.0}
        """
        return steady_series(self._program, self._values)

    def solve(self) -> Solution:
        """Compute the unique stable solution to first order.

        The linearized model ``A E[y(+1)] + B y + C y(-1) + D e = 0`` is solved for the decision
        rules ``y = P y(-1) + Q e``.

        Returns
        -------
        Solution
            The steady state, P as `transition`, Q as `impact`, and the roots.

        Raises
        ------
        SolutionError
            If there is no steady state, no stable solution or more than one. The message gives the
            numbers of explosive roots and of forward-looking variables.

        Examples
        --------
        >>> import irfmatch
        >>> irfmatch.load_model("nk").solve().transition.shape
        (3, 3)
        """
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
        """Report the model's residuals, roots, timing restrictions and unused names.

        If the model cannot be solved, the report says why, and no error is raised.

        Returns
        -------
        ModelCheck
            The report, which can be printed.

        Examples
        --------
        >>> import irfmatch
        >>> model = irfmatch.load_model("nk")
        >>> model.check().solves, model.with_parameters({"phi_pi": 0.5}).check().solves
        (True, False)
        """
        return check_model(self._program, self._inputs)

    @_typed
    def responses(
        self,
        horizon: int = 40,
        *,
        shocks: Sequence[str] | None = None,
        variables: Sequence[str] | None = None,
    ) -> pd.DataFrame:
        """Compute the impulse responses to shocks of one standard deviation.

        Correlated shocks are made orthogonal in the order of their declaration, as in Dynare.

        Parameters
        ----------
        horizon
            The number of periods, including the impact.
        shocks, variables
            The shocks and the variables to include. The default is all of them.

        Returns
        -------
        pandas.DataFrame
            Deviations from the steady state. The rows are the horizons from 0 (the impact) to
            ``horizon - 1``, and the columns are pairs (shock, variable).

        Raises
        ------
        ModelError
            If a name is unknown.
        SolutionError
            If the model has no unique stable solution.

        Examples
        --------
        >>> import irfmatch
        >>> responses = irfmatch.load_model("nk").responses(3, shocks=["monetary"])
        >>> responses["monetary", "output"].round(2).tolist()
        [0.0, -0.1, -0.13]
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
        """Simulate the model with normally distributed shocks.

        Parameters
        ----------
        periods
            The number of periods to return.
        seed
            The seed of the random shocks. The same seed gives the same path.
        variables
            The variables to return. The default is all of them.
        burn_in
            The number of periods that are simulated first and discarded. The simulation starts from
            the steady state.

        Returns
        -------
        pandas.DataFrame
            A row for each period and a column for each variable. The values include the steady
            state, and have no measurement error.

        Raises
        ------
        ModelError
            If a name is unknown or a count is out of range.
        SolutionError
            If the model has no unique stable solution.

        Examples
        --------
        >>> import irfmatch
        >>> irfmatch.load_model("nk").simulate(200, seed=1, burn_in=100).shape
        (200, 3)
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
        """Compute the theoretical unconditional moments, without measurement error.

        Parameters
        ----------
        variables
            The variables to include. The default is all of them.
        lags
            The number of autocorrelations.
        filtered
            Whether to apply the ``hp_filter`` or ``bandpass_filter`` of the file's ``stoch_simul``
            command, if it has one.

        Returns
        -------
        Moments
            The means, standard deviations, covariances, correlations and autocorrelations.

        Raises
        ------
        SolutionError
            If the model has no unique stable solution.

        Examples
        --------
        >>> import irfmatch
        >>> irfmatch.load_model("nk").moments().std.round(2).to_dict()
        {'output': 0.41, 'inflation': 0.38, 'interest_rate': 0.73}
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
        """Compute each shock's share of the forecast-error variance.

        At horizon h, the share of a shock is the sum of its squared responses from 0 to h, divided
        by the same sum over all shocks.

        Parameters
        ----------
        horizons
            The horizons. 0 is the impact, and ``math.inf`` gives the unconditional variance.
        variables
            The variables to include. The default is all of them.
        filtered
            Whether to apply the ``hp_filter`` or ``bandpass_filter`` of the file's ``stoch_simul``
            command. A filter affects only the unconditional variance.

        Returns
        -------
        VarianceDecomposition
            The shares, which lie between 0 and 1.

        Raises
        ------
        ModelError
            If no horizon is given, or one is not a whole number from 0.
        SolutionError
            If the model has no unique stable solution.

        Examples
        --------
        >>> import irfmatch
        >>> shares = irfmatch.load_model("nk").variance_decomposition([0, 7]).shares
        >>> shares.loc[(7, "output")].round(2).to_dict()
        {'demand': 0.49, 'cost_push': 0.08, 'monetary': 0.43}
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
        """Return the solution as the matrices of a linear state-space system.

        Parameters
        ----------
        variables
            The variables of the observation equation. The default is all of them.

        Returns
        -------
        StateSpace
            The matrices, as numpy arrays.

        Raises
        ------
        SolutionError
            If the model has no unique stable solution.

        Examples
        --------
        >>> import irfmatch
        >>> irfmatch.load_model("nk").state_space(["output"])
        StateSpace(3 states, 3 shocks; variables: output)
        """
        return self.state_space_function((), variables=variables)(())

    def response_function(
        self,
        free: Sequence[str],
        *,
        variables: Sequence[str] | None = None,
        shocks: Sequence[str] | None = None,
        horizon: int = 40,
    ) -> ResponseFunction:
        """Return the impulse responses as a fast function of some parameters.

        Use it to write your own estimator. These are the responses that are matched: if the model
        was loaded with ``octave=True``, the file's ``irf_matching_file`` transforms them.

        Parameters
        ----------
        free
            The names of the parameters that the function takes, in order. The other parameters keep
            their values or their formulas.
        variables, shocks
            The variables and the shocks to include. The default is all of them.
        horizon
            The number of periods, including the impact.

        Returns
        -------
        ResponseFunction
            A function from the parameter values to an array (horizon, shock, variable). Its method
            `with_jacobian` also gives the derivatives.

        Raises
        ------
        ModelError
            If a name is unknown, or a parameter cannot be set.

        Examples
        --------
        >>> import irfmatch
        >>> model = irfmatch.load_model("nk")
        >>> responses = model.response_function(["habit", "rho"], shocks=["monetary"], horizon=12)
        >>> responses([0.6, 0.9]).shape
        (12, 1, 3)
        """
        free = settable_names(self._program, free)
        shape = self._response_shape(len(free), variables, shocks, horizon)
        setting = (self._baseline_for(free), free, *shape)
        file = self.source.matching_file
        return TransformedResponses(*setting, file) if file else ResponseFunction(*setting)

    def _response_shape(
        self, free: int, variables: Sequence[str] | None, shocks: Sequence[str] | None, horizon: int
    ) -> tuple[tuple[str, ...], tuple[str, ...], int]:
        horizon = check.count("horizon", horizon, 1)
        variables = select_names("variable", variables, self.variables)
        shocks = select_names("shock", shocks, self.shocks)
        size = (free + 1) * horizon * len(shocks) * len(variables)
        check.memory("The responses", size, "Ask for fewer periods, shocks or variables.")
        return variables, shocks, horizon

    def state_space_function(
        self, free: Sequence[str], *, variables: Sequence[str] | None = None
    ) -> StateSpaceFunction:
        """Return the state-space system as a fast function of some parameters.

        Parameters
        ----------
        free
            The names of the parameters that the function takes, in order.
        variables
            The variables of the observation equation. The default is all of them.

        Returns
        -------
        StateSpaceFunction
            A function from the parameter values to a `StateSpace`.

        Raises
        ------
        ModelError
            If a name is unknown, or a parameter cannot be set.

        Examples
        --------
        >>> import irfmatch
        >>> space_at = irfmatch.load_model("nk").state_space_function(["habit"])
        >>> space_at([0.6]).transition.shape
        (3, 3)
        """
        free = settable_names(self._program, free)
        variables = select_names("variable", variables, self.variables)
        return StateSpaceFunction(self._baseline_for(free), free, variables)

    @cached_property
    def _inputs(self) -> np.ndarray:
        inputs = self._program.blank.copy()
        for name, value in self._settings.items():
            inputs[self._program.given[name]] = value
        return inputs

    @cached_property
    def _calibrated(self) -> np.ndarray:
        """The tape's values, which give the parameters even if there is no steady state."""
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


def set_values(model: Model) -> Mapping[str, float]:
    """What `with_parameters` has set."""
    return model._settings


@lru_cache(maxsize=16)
def _response_labels(
    horizon: int, shocks: tuple[str, ...], variables: tuple[str, ...]
) -> tuple[pd.Index, pd.Index]:
    """Build the index and the columns, which are cached because pandas is slow to make them."""
    columns = pd.MultiIndex.from_product([shocks, variables], names=["shock", "variable"])
    return pd.RangeIndex(horizon, name="horizon"), columns


def _finite(name: str, value: Any) -> float:
    with suppress(TypeError, ValueError):
        if math.isfinite(value):
            return float(value)
    raise ModelError(f"The value of '{name}' must be a finite number, not {value!r}.")
