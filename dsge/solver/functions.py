"""A model's responses, or its state space, as a fast function of some parameters."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dsge.equations import diagnosis
from dsge.equations.program import Program
from dsge.equations.steady_state import differentiate, evaluate
from dsge.errors import ModelError, SolutionError
from dsge.solver.first_order import FirstOrder, derivatives, solve, unsolved
from dsge.solver.margins import linearised_margins, root_margins, unit_roots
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
        self._rows = np.r_[program.layout.states, program.layout.positions(variables)]
        self._last: tuple[bytes, FirstOrder] | None = None

    def _solve(self, theta: Sequence[float] | np.ndarray) -> FirstOrder:
        theta = np.asarray(theta, dtype=float)
        if theta.shape != self._slots.shape:
            raise ModelError(
                f"Expected {len(self.free)} values, for {', '.join(self.free) or 'no parameters'}, "
                f"but got an array of shape {theta.shape}."
            )
        key, last = theta.tobytes(), self._last
        if last is not None and last[0] == key:
            return last[1]
        if not np.isfinite(theta).all():
            name = self.free[int(np.argmin(np.isfinite(theta)))]
            raise SolutionError(f"The value of '{name}' is not a finite number.")
        point = solve(self._baseline.program, self._evaluate(theta), self._baseline.rule)
        self._last = key, point
        return point

    def _evaluate(self, theta: np.ndarray) -> np.ndarray:
        values = self._baseline.inputs.copy()
        values[self._slots] = theta
        evaluate(self._baseline.program, values, self._baseline.steady)
        return values

    def margins(self, theta: np.ndarray) -> np.ndarray:
        """The roots' distances from the edge of determinacy, on either side of it."""
        return root_margins(self._baseline.program, self._evaluate(theta), self._unit_roots)

    def linearised_margins(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = self._evaluate(theta)
        return linearised_margins(self._baseline.program, values, self._slots, self._unit_roots)

    @cached_property
    def _unit_roots(self) -> int:
        program, values = self._baseline.program, self._baseline.inputs.copy()
        with suppress(ModelError):
            evaluate(program, values, self._baseline.steady)
            return unit_roots(program, values)
        return 0


class ResponseFunction(_ParameterFunction):
    """theta -> responses (horizon, shock, variable). A bad point raises SolutionError."""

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
        declared = baseline.program.source.shocks
        self._columns = np.array([declared.index(shock) for shock in shocks], dtype=np.int64)

    def __call__(self, theta: Sequence[float] | np.ndarray) -> np.ndarray:
        point = self._solve(theta)
        return self._paths(point)[:, :, point.transition.shape[1] :].copy()

    def with_jacobian(self, theta: Sequence[float] | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The responses, and their exact derivatives (parameter, horizon, shock, variable)."""
        program, point = self._baseline.program, self._solve(theta)
        paths = self._paths(point)
        responses = paths[:, :, point.transition.shape[1] :].copy()
        d_transition, d_impact = derivatives(program, point, self._slots, self._rows)
        d_impact = d_impact.take(self._columns, axis=2).reshape(len(self._rows), -1)
        jacobian = np.empty((len(self.free), *responses.shape))
        propagate_changes(point.transition[self._rows], d_transition, d_impact, paths, jacobian)
        if not np.isfinite(jacobian).all():
            name = self.free[int(np.argmin(np.isfinite(jacobian).all(axis=(1, 2, 3))))]
            raise unsolved(
                program,
                f"the responses have no finite derivative in '{name}'. Look for a root or power "
                "of zero, and keep the parameter away from it.",
            )
        return responses, jacobian

    def constants(self, theta: np.ndarray, names: Sequence[str]) -> np.ndarray:
        """The values of parameters, and the steady state of variables."""
        return self._solve(theta).values[self._slots_of(names)]

    def constants_jacobian(self, theta: np.ndarray, names: Sequence[str]) -> np.ndarray:
        """Their exact derivatives, (free parameter, name)."""
        program, slots = self._baseline.program, self._slots_of(names)
        tangents, moves = differentiate(program, self._solve(theta).values, self._slots)
        return np.where(moves[slots], tangents[slots].T, 0.0)

    def _slots_of(self, names: Sequence[str]) -> list[int]:
        program = self._baseline.program
        steady = dict(zip(program.unknowns, program.steady, strict=True))
        slots = program.covariance.moments | program.parameters | steady
        for name in names:
            if name not in slots:
                raise ModelError(f"An observable cannot use '{name}'. Make it a parameter.")
        return [slots[name] for name in names]

    def _paths(self, point: FirstOrder) -> np.ndarray:
        impact = point.impact[self._rows].take(self._columns, axis=1)
        return propagate(point.transition[self._rows], impact, self.horizon)


class StateSpaceFunction(_ParameterFunction):
    """theta -> StateSpace. A bad point raises SolutionError."""

    def __init__(self, baseline: Baseline, free: Sequence[str], variables: Sequence[str]) -> None:
        super().__init__(baseline, free, variables)
        program = baseline.program
        moments, layout = program.covariance.moments, program.layout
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
        program, point = self._baseline.program, self._solve(theta)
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
    return function._solve(theta).values
