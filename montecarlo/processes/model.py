"""Samples from a model."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from irfcore.errors import suggestion
from montecarlo.errors import MonteCarloError, check
from montecarlo.processes.moving_average import convolve
from montecarlo.processes.observables import constants_of, observation
from montecarlo.processes.process import Process
from var import Report
from var.report import as_report

if TYPE_CHECKING:
    from dsge import Model, StateSpace

BURN_IN = 200

Shocks = Sequence[str] | Mapping[str, str]
Observables = Report | Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Disturbances:
    """All the random numbers behind a set of samples, to be held fixed while parameters change.

    Attributes
    ----------
    shocks
        The model's standard normal shocks, of shape (count, burn-in + periods, shock).
    errors
        Standard normal measurement errors, of shape (count, burn-in + periods, model variable).
    other
        What is added to the model's part of the samples, of shape (count, periods, variable).
    instruments
        External instruments for the VAR, of shape (count, periods, instrument).
    """

    shocks: np.ndarray
    errors: np.ndarray | None = None
    other: np.ndarray | None = None
    instruments: np.ndarray | None = None


class ModelProcess(Process):
    """Samples from a model with Gaussian shocks and measurement errors.

    The samples are deviations from the steady state. To use the same random numbers at several
    parameter values, call `draw` once and pass its result to `simulate` for each.

    Parameters
    ----------
    model
        The model, at the true values of its parameters.
    variables
        The columns of a sample. By default, they are the names in `observables`, or else all the
        model's variables.
    observables
        Formulas for the columns that are not variables of the model, such as `{"growth":
        "100*diff(y)"}`. They are written as in `Report`. They may also use parameters,
        `steady_state(x)` and `lead(x, k)`, which is the expectation of x in k periods, given the
        shocks so far.
    shocks
        The shocks whose true responses are given, by default all. Give a list, or a map from the
        VAR's name for each shock to the model's. All the model's shocks drive the samples in any
        case.
    burn_in
        The number of periods that are simulated from the steady state and then discarded.

    Attributes
    ----------
    model_variables
        The variables of the model that the samples depend on.
    state_space
        The solution of the model for `model_variables`.

    Raises
    ------
    MonteCarloError
        If the model lacks a requested variable or shock.
    VarError
        If a formula in `observables` is invalid.
    SolutionError
        If the model has no unique stable solution.

    Examples
    --------
    >>> import irfmatch
    >>> irfmatch.ModelProcess(
    ...     irfmatch.load_model("nk"),
    ...     ["growth", "inflation"],
    ...     observables={"growth": "4*diff(output)"},
    ...     shocks={"policy": "monetary"},
    ... )
    ModelProcess of growth, inflation; shocks: policy
    """

    def __init__(
        self,
        model: "Model",
        variables: Sequence[str] | None = None,
        *,
        observables: Observables | None = None,
        shocks: Shocks | None = None,
        burn_in: int = BURN_IN,
    ) -> None:
        if not hasattr(model, "state_space"):
            raise MonteCarloError(f"model must be a Model, not {type(model).__name__}.")
        given = as_report(observables)
        if variables is None:
            variables = given.names if given else model.variables
        self.variables = _names("variables", variables)
        self.burn_in = check.count("burn_in", burn_in, 0)

        formulas = dict(given.formulas) if given else {}
        for name in self.variables:
            if name not in formulas and name not in model.variables:
                raise MonteCarloError(
                    f"The model has no variable '{name}' to simulate. Give its formula in "
                    f"`observables`. {suggestion(name, [*formulas, *model.variables])}"
                )
        report = Report({name: name for name in self.variables} | formulas)
        self._observation = observation(report.formulas, model)
        if self._observation is None:
            used = {name for names in report.inputs(model.variables).values() for name in names}
            self.model_variables = tuple(name for name in model.variables if name in used)
            self._observe = report.bind(self.model_variables)
        else:
            self.model_variables = self._observation.variables
        self._weights = self._weights_of(model)
        self._observed_count = len(self.variables)
        self.state_space = model.state_space(variables=self.model_variables)
        self.warnings = (*model.notices, *getattr(self.state_space, "warnings", ()))

        in_model = _shock_map(model.shocks if shocks is None else shocks)
        check.among(in_model.values(), model.shocks, "The model has no shock")
        self.shocks = tuple(in_model)
        self._named = [self.state_space.shocks.index(name) for name in in_model.values()]

    @property
    def sources_of_noise(self) -> int:
        """The number of active shocks and measurement errors. A VAR needs one for each series."""
        space = self.state_space
        active = np.vstack([space.impact, space.shock_loading]).any(axis=0)
        return int(active.sum() + np.count_nonzero(space.error_variance))

    def draw(self, count: int, periods: int, rng: np.random.Generator) -> Disturbances:
        """Draw the random numbers behind several samples, for use in `simulate`.

        Parameters
        ----------
        count
            The number of samples.
        periods
            The length of each sample, without the burn-in.
        rng
            The source of random numbers.

        Returns
        -------
        Disturbances
            The standard normal `shocks` and measurement `errors`, including the burn-in.

        Raises
        ------
        MonteCarloError
            If a number is out of range, or the samples would need too much memory.

        Examples
        --------
        >>> import irfmatch
        >>> import numpy as np
        >>> process = irfmatch.ModelProcess(irfmatch.load_model("nk"), burn_in=50)
        >>> process.draw(5, 100, np.random.default_rng(0)).shocks.shape
        (5, 150, 3)
        """
        self._check_size(count, periods)
        shape = (count, self.burn_in + periods)
        shocks = rng.standard_normal((*shape, len(self.state_space.shocks)))
        if not np.any(self.state_space.error_variance):
            return Disturbances(shocks)
        return Disturbances(shocks, rng.standard_normal((*shape, len(self.model_variables))))

    def _check_size(self, count: int, periods: int) -> None:
        super()._check_size(count, periods)
        width = len(self.state_space.shocks) + len(self.model_variables)
        remedy = "Draw fewer or shorter samples, or shorten burn_in."
        check.memory("The samples", count * (self.burn_in + periods) * width, remedy)

    def simulate(
        self,
        disturbances: Disturbances,
        state_space: "StateSpace | None" = None,
        *,
        model: "Model | None" = None,
    ) -> np.ndarray:
        """Compute the samples that follow from given random numbers.

        Parameters
        ----------
        disturbances
            The result of `draw`.
        state_space
            Another solution of the model, made with `variables=process.model_variables`.
        model
            The model at other parameter values. It is required in place of `state_space` if the
            observables use parameters or the steady state. With neither, the process's own model is
            used.

        Returns
        -------
        numpy.ndarray
            An array of shape (count, periods, variable).

        Raises
        ------
        MonteCarloError
            If `state_space` has other variables, or the observables need `model`.

        Examples
        --------
        >>> import irfmatch
        >>> import numpy as np
        >>> model = irfmatch.load_model("nk")
        >>> process = irfmatch.ModelProcess(model)
        >>> disturbances = process.draw(5, 100, np.random.default_rng(0))
        >>> process.simulate(disturbances, model=model.with_parameters({"rho": 0.5})).shape
        (5, 100, 3)
        """
        space, weights = self.state_space if state_space is None else state_space, self._weights
        if model is not None:
            space = state_space or model.state_space(variables=self.model_variables)
            weights = self._weights_of(model)
        elif state_space is not None and needs_model(self):
            raise MonteCarloError(
                "The observables use parameters or the steady state, which a state space lacks. "
                "Pass model=model.with_parameters(...) instead."
            )
        if tuple(space.variables) != self.model_variables:
            raise MonteCarloError(
                f"The state space must be that of {', '.join(self.model_variables)}, in this "
                "order. Make it with variables=process.model_variables."
            )
        observed = self._observed(space, weights, disturbances.shocks, disturbances.errors)
        samples = observed[:, self.burn_in :]
        if disturbances.other is not None:
            samples = samples + disturbances.other
        if disturbances.instruments is not None:
            samples = np.concatenate([samples, disturbances.instruments], axis=2)
        return samples

    def samples(self, count: int, periods: int, rng: np.random.Generator) -> np.ndarray:
        return self.simulate(self.draw(count, periods, rng))

    def _weights_of(self, model: "Model") -> np.ndarray | None:
        seen = self._observation
        return None if seen is None else seen.weights(constants_of(model, seen.constants))[0]

    def _observed(
        self,
        space: "StateSpace",
        weights: np.ndarray | None,
        shocks: np.ndarray,
        errors: np.ndarray | None = None,
    ) -> np.ndarray:
        paths = space.simulate(shocks)
        if errors is not None:
            paths = paths + errors * np.sqrt(space.error_variance)
        if self._observation is None:
            return self._observe(paths[:, :, None])[:, :, 0, : self._observed_count]
        expected, leads = {0: paths[:, :, None]}, self._observation.leads[1:]
        if leads:
            # What is expected is the later effect of the shocks so far.
            impulses = np.zeros((len(space.shocks), shocks.shape[1] + leads[-1], len(space.shocks)))
            impulses[:, 0] = np.eye(len(space.shocks))
            responses = space.simulate(impulses).swapaxes(0, 1)
            expected |= {lead: convolve(responses[lead:], shocks)[:, :, None] for lead in leads}
        return (self._observation.terms(expected) @ weights)[:, :, 0, : self._observed_count]

    def _responses(self, horizon: int) -> np.ndarray:
        impulses = np.zeros((len(self.shocks), horizon, len(self.state_space.shocks)))
        impulses[range(len(self.shocks)), 0, self._named] = 1.0
        return self._observed(self.state_space, self._weights, impulses).swapaxes(0, 1)


def _names(what: str, names: Sequence[str]) -> tuple[str, ...]:
    check.kind(what, names, Iterable, "a list of names")
    listed = (names,) if isinstance(names, str) else tuple(names)
    if not listed or len(set(listed)) < len(listed):
        raise MonteCarloError(f"{what} must list one or more names, each once, not {names!r}.")
    return listed


def _shock_map(shocks: Shocks) -> dict[str, str]:
    if isinstance(shocks, Mapping):
        return dict(zip(shocks, _names("shocks", list(shocks.values())), strict=True))
    return {name: name for name in _names("shocks", shocks)}


def needs_model(process: ModelProcess) -> bool:
    """Whether its observables use parameters or the steady state, which a state space lacks."""
    return bool(process._observation and process._observation.constants)
