"""A model's responses, or its state space, as a fast function of some parameters."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dsge.equations import diagnosis
from dsge.equations.program import Program
from dsge.equations.steady_state import differentiate, evaluate
from dsge.errors import ModelError, SolutionError
from dsge.solver.first_order import FirstOrder, derivatives, solve, unsolved
from dsge.solver.margins import linearised_margins, root_margins, unit_roots
from dsge.solver.pruning import Pruned, prune
from dsge.solver.responses import propagate, propagate_changes
from dsge.solver.state_space import StateSpace


@dataclass(frozen=True, eq=False)
class Baseline:
    """A model's settings, and its solution there as a start for other points.

    The start never changes, so that a result does not depend on the calls before it.
    """

    program: Program
    inputs: np.ndarray
    rule: np.ndarray
    steady: np.ndarray | None


class _ParameterFunction:
    def __init__(self, baseline: Baseline, free: Sequence[str], variables: Sequence[str]) -> None:
        self.free, self.variables = tuple(free), tuple(variables)
        self._baseline = baseline
        program = baseline.program
        self._slots = np.array([program.given[name] for name in free], dtype=np.int64)

    def _checked(self, theta: Sequence[float] | np.ndarray) -> np.ndarray:
        theta = np.asarray(theta, dtype=float)
        if theta.shape != self._slots.shape:
            raise ModelError(
                f"Expected {len(self.free)} values, for {', '.join(self.free) or 'no parameters'}, "
                f"but got an array of shape {theta.shape}."
            )
        return theta

    def _evaluate(self, theta: np.ndarray) -> np.ndarray:
        if not np.isfinite(theta).all():
            name = self.free[int(np.argmin(np.isfinite(theta)))]
            raise SolutionError(f"The value of '{name}' is not a finite number.")
        values = self._baseline.inputs.copy()
        values[self._slots] = theta
        evaluate(self._baseline.program, values, self._baseline.steady)
        return values

    def margins(self, theta: np.ndarray) -> np.ndarray:
        """Measure how far the model is from losing its unique stable solution.

        A root's margin is the distance of its modulus from the limit between stable and explosive
        roots. It is negative on the wrong side, so it exists even where the model has no solution.

        Parameters
        ----------
        theta
            The values of the free parameters, in order.

        Returns
        -------
        numpy.ndarray
            The smallest margin among the roots that must be stable, apart from unit roots, and the
            smallest among those that must be explosive.

        Raises
        ------
        SolutionError
            If the model has no steady state at `theta`.

        Examples
        --------
        >>> import irfmatch
        >>> responses = irfmatch.load_model("nk").response_function(["phi_pi"])
        >>> (responses.margins([0.5]) > 0).tolist()
        [True, False]
        """
        return root_margins(self._baseline.program, self._evaluate(theta), self._unit_roots)

    def linearised_margins(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Compute the margins of the roots nearest to the limit, with their gradients.

        A search uses them to move along the boundary of determinacy. Roots that do not depend on
        the free parameters are left out.

        Parameters
        ----------
        theta
            The values of the free parameters, in order.

        Returns
        -------
        margins : numpy.ndarray
            The margin of each such root, as `margins` defines it.
        gradients : numpy.ndarray
            Their derivatives, as an array (root, parameter).

        Raises
        ------
        SolutionError
            If the model has no steady state at `theta`.

        Examples
        --------
        >>> import irfmatch
        >>> responses = irfmatch.load_model("nk").response_function(["phi_pi"])
        >>> margins, gradients = responses.linearised_margins([1.5])
        >>> gradients.shape == (len(margins), 1)
        True
        """
        values = self._evaluate(theta)
        return linearised_margins(self._baseline.program, values, self._slots, self._unit_roots)

    @cached_property
    def _unit_roots(self) -> int:
        program, values = self._baseline.program, self._baseline.inputs.copy()
        with suppress(ModelError):
            evaluate(program, values, self._baseline.steady)
            return unit_roots(program, values)
        return 0


class _Selection(NamedTuple):
    """A program, its rows for the states and then the variables, and its columns for the shocks."""

    program: Program
    rows: np.ndarray
    columns: np.ndarray


class _Solved(NamedTuple):
    """A solution, with P and the responses in the selected rows. `key` stands for theta."""

    key: bytes
    selection: _Selection
    point: FirstOrder
    transition: np.ndarray
    paths: np.ndarray

    @property
    def responses(self) -> np.ndarray:
        return self.paths[:, :, self.transition.shape[1] :].copy()


class ResponseFunction(_ParameterFunction):
    """A model's impulse responses as a function of some parameters.

    Get one from `Model.response_function`. Call it with the values of the free parameters to get an
    array (horizon, shock, variable). The call raises `SolutionError` if the model has no unique
    stable solution at these values.

    Parameters
    ----------
    baseline
        The compiled model and its other parameter values, which `Model` supplies.
    free
        The names of the free parameters, in the order of their values.
    variables, shocks
        The names along the last axis and the middle axis of the responses.
    horizon
        The number of periods, including the impact.

    Examples
    --------
    >>> import irfmatch
    >>> responses = irfmatch.load_model("nk").response_function(["habit"], horizon=8)
    >>> responses.free, responses([0.6]).shape
    (('habit',), (8, 3, 3))
    """

    _latest: _Solved | None = None

    def __init__(
        self,
        baseline: Baseline,
        free: Sequence[str],
        variables: Sequence[str],
        shocks: Sequence[str],
        horizon: int,
    ) -> None:
        super().__init__(baseline, free, variables)
        self.shocks, self.horizon = tuple(shocks), horizon

    def __call__(self, theta: Sequence[float] | np.ndarray) -> np.ndarray:
        return self._solve(theta).responses

    def with_jacobian(self, theta: Sequence[float] | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Compute the responses and their exact derivatives with respect to the parameters.

        Parameters
        ----------
        theta
            The values of the free parameters, in order.

        Returns
        -------
        responses : numpy.ndarray
            An array (horizon, shock, variable).
        jacobian : numpy.ndarray
            An array (parameter, horizon, shock, variable).

        Raises
        ------
        SolutionError
            If the model has no unique stable solution at `theta`, or a derivative is not finite.

        Examples
        --------
        >>> import irfmatch
        >>> responses = irfmatch.load_model("nk").response_function(["habit", "rho"], horizon=8)
        >>> values, jacobian = responses.with_jacobian([0.6, 0.9])
        >>> jacobian.shape
        (2, 8, 3, 3)
        """
        solved = self._solve(theta)
        (program, rows, columns), responses = solved.selection, solved.responses
        tangents, moves = differentiate(self._baseline.program, solved.point.values, self._slots)
        d_transition, d_impact = derivatives(program, solved.point, tangents, moves, rows)
        d_impact = d_impact.take(columns, axis=2).reshape(len(rows), -1)
        jacobian = np.empty((len(self.free), *responses.shape))
        propagate_changes(solved.transition, d_transition, d_impact, solved.paths, jacobian)
        if not np.isfinite(jacobian).all():
            name = self.free[int(np.argmin(np.isfinite(jacobian).all(axis=(1, 2, 3))))]
            raise unsolved(
                program,
                f"the responses have no finite derivative with respect to '{name}'. Look for a "
                "root or power of zero, and set bounds that keep the parameter away from that "
                "point.",
            )
        return responses, jacobian

    def constants(self, theta: np.ndarray, names: Sequence[str]) -> np.ndarray:
        """Compute the values of parameters and the steady state of variables at `theta`.

        Parameters
        ----------
        theta
            The values of the free parameters, in order.
        names
            The names of any parameters and variables of the model.

        Returns
        -------
        numpy.ndarray
            A value for each name.

        Raises
        ------
        ModelError
            If a name is unknown, or the model has no unique stable solution at `theta`.

        Examples
        --------
        >>> import irfmatch
        >>> responses = irfmatch.load_model("nk").response_function(["habit"])
        >>> responses.constants([0.6], ["habit", "beta", "output"]).tolist()
        [0.6, 0.99, 0.0]
        """
        return values_at(self, theta)[self._slots_of(names)]

    def constants_jacobian(self, theta: np.ndarray, names: Sequence[str]) -> np.ndarray:
        """Compute the exact derivatives of `constants` with respect to the free parameters.

        Parameters
        ----------
        theta
            The values of the free parameters, in order.
        names
            The names of any parameters and variables of the model.

        Returns
        -------
        numpy.ndarray
            An array (free parameter, name).

        Raises
        ------
        ModelError
            If a name is unknown, or the model has no unique stable solution at `theta`.

        Examples
        --------
        >>> import irfmatch
        >>> responses = irfmatch.load_model("nk").response_function(["habit"])
        >>> responses.constants_jacobian([0.6], ["habit", "beta"]).tolist()
        [[1.0, 0.0]]
        """
        program, slots = self._baseline.program, self._slots_of(names)
        tangents, moves = differentiate(program, values_at(self, theta), self._slots)
        return np.where(moves[slots], tangents[slots].T, 0.0)

    def _slots_of(self, names: Sequence[str]) -> list[int]:
        program = self._baseline.program
        steady = dict(zip(program.unknowns, program.steady, strict=True))
        slots = program.covariance.moments | program.parameters | steady
        for name in names:
            if name not in slots:
                raise ModelError(f"An observable cannot use '{name}'. Make it a parameter.")
        return [slots[name] for name in names]

    def _solve(self, theta: Sequence[float] | np.ndarray) -> _Solved:
        theta = self._checked(theta)
        key, latest = theta.tobytes(), self._latest
        if latest is not None and latest.key == key:
            return latest
        values = self._evaluate(theta)
        if self._part and (point := self._part[0].solve(values)):
            selection = self._part[1]
        else:
            selection = self._whole
            point = solve(selection.program, values, self._baseline.rule)
        transition = point.transition[selection.rows]
        impact = point.unit_impact[selection.rows].dot(point.factor.take(selection.columns, 1))
        paths = propagate(transition, impact, self.horizon)
        self._latest = solved = _Solved(key, selection, point, transition, paths)
        return solved

    def _select(self, program: Program) -> _Selection:
        rows = np.concatenate((program.layout.states, program.layout.positions(self.variables)))
        columns = [program.source.shocks.index(shock) for shock in self.shocks]
        return _Selection(program, rows, np.array(columns, dtype=np.int64))

    @cached_property
    def _whole(self) -> _Selection:
        return self._select(self._baseline.program)

    @cached_property
    def _part(self) -> tuple[Pruned, _Selection] | None:
        """The model without what these shocks cannot move, if that is smaller."""
        baseline, (program, rows, columns) = self._baseline, self._whole
        if len(columns) == len(program.source.shocks):
            return None
        with suppress(ModelError):
            values, wanted = baseline.inputs.copy(), rows[len(program.layout.states) :]
            evaluate(program, values, baseline.steady)
            if pruned := prune(program, values, baseline.rule, wanted, columns):
                return pruned, self._select(pruned.program)
        return None


class StateSpaceFunction(_ParameterFunction):
    """A model's state-space system as a function of some parameters.

    Get one from `Model.state_space_function`. Call it with the values of the free parameters to get
    a `StateSpace`. The call raises `SolutionError` if the model has no unique stable solution at
    these values.

    Parameters
    ----------
    baseline
        The compiled model and its other parameter values, which `Model` supplies.
    free
        The names of the free parameters, in the order of their values.
    variables
        The variables of the observation equation.

    Examples
    --------
    >>> import irfmatch
    >>> space_at = irfmatch.load_model("nk").state_space_function(["rho"], variables=["output"])
    >>> space_at([0.9])
    StateSpace(3 states, 3 shocks; variables: output)
    """

    def __init__(self, baseline: Baseline, free: Sequence[str], variables: Sequence[str]) -> None:
        super().__init__(baseline, free, variables)
        program = baseline.program
        moments, layout = program.covariance.moments, program.layout
        self._rows = np.r_[layout.states, layout.positions(variables)]
        self._states = tuple(layout.names[index] for index in layout.states)
        self._means = program.steady[[program.unknowns.index(name) for name in variables]]
        self._errors = np.array([moments[f"stderr({name})"] for name in variables], dtype=np.int64)
        self._trends = [program.trends.get(name) for name in variables] if program.trends else []
        self._error_correlations = {
            name: slot
            for name, slot in moments.items()
            if name.startswith("corr(") and set(name[5:-1].split(",")) <= set(variables)
        }

    def __call__(self, theta: Sequence[float] | np.ndarray) -> StateSpace:
        program = self._baseline.program
        point = solve(program, self._evaluate(self._checked(theta)), self._baseline.rule)
        for name, slot in self._error_correlations.items():
            if point.values[slot] != 0:
                raise ModelError(
                    f"{name} correlates two measurement errors, which is not supported. "
                    "Write them as shocks in the measurement equations."
                )
        error_variance = point.values[self._errors] ** 2
        if not np.isfinite(error_variance).all():
            raise diagnosis.undefined_covariance(program, point.values)
        slopes = [0.0 if slot is None else point.values[slot] for slot in self._trends]
        if slopes and not np.isfinite(slopes).all():
            raise SolutionError("A slope in observation_trends is not a finite number.")
        lags, mean = len(self._states), point.values[self._means]
        transition, impact = point.transition[self._rows], point.impact[self._rows]
        return StateSpace(
            transition=transition[:lags],
            impact=impact[:lags],
            mean=np.log(mean) if program.source.loglinear else mean,
            state_loading=transition[lags:],
            shock_loading=impact[lags:],
            error_variance=error_variance,
            states=self._states,
            variables=self.variables,
            shocks=program.source.shocks,
            trend=np.array(slopes) if slopes else None,
        )


def values_at(function: ResponseFunction, theta: Sequence[float] | np.ndarray) -> np.ndarray:
    """The parameters, the steady state and all else that the model's program computes."""
    return function._solve(theta).point.values
