"""A function that gives the whole steady state and may set parameters: MATLAB's, or Python's."""

import re
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from dsge.errors import ModelError, check
from dsge.octave.external import External, Results
from dsge.octave.project import Job, Project

PythonFunction: TypeAlias = Callable[[dict[str, float]], Mapping[str, float]]


class SteadyState(External):
    """A steady state that Octave computes.

    Its inputs are the parameters that it `reads`, the shocks' levels and initval. Its outputs are
    the variables, the parameters that it `reads` once more, and those that it `sets`. Until
    `examine` has found out more, it is taken to read every parameter.
    """

    def __init__(self, name: str, names: Mapping[str, Sequence[str]]) -> None:
        self.variables, self.parameters = tuple(names["endo"]), np.array(names["param"], object)
        super().__init__(name, len(self.variables) + len(self.parameters))
        self.reads, self.sets = np.arange(len(self.parameters)), np.arange(0)
        self.is_examined = False
        self._calibration = np.full(len(self.parameters), np.nan)

    @abstractmethod
    def run(self, parameters: np.ndarray, levels: np.ndarray, precise: bool) -> Results:
        """For each row, the variables and then all the parameters."""

    def mentions(self) -> np.ndarray:
        """A mask of the parameters that its code may single out."""
        return np.ones(len(self.parameters), dtype=bool)

    def compute(self, points: np.ndarray, precise: bool) -> Results:
        given, levels = np.hsplit(points, [len(self.reads)])
        parameters = np.tile(self._calibration, (len(points), 1))
        parameters[:, self.reads] = given
        steady, updated, problem = self._checked(parameters, levels, precise)
        return Results(np.hstack([steady, updated[:, np.r_[self.reads, self.sets]]]), problem)

    def examine(self, calibration: np.ndarray, levels: np.ndarray) -> None:
        """Try it around the calibration, to see which parameters it sets and which it ignores."""

        def trial(parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            steady, updated, _ = self._checked(parameters[None], levels[None], precise=False)
            return steady[0], updated[0]

        steady, updated = trial(calibration)
        if np.isnan(steady).any():  # The user may yet set values at which it works.
            return
        # A whole number may be a switch or an index, so it is not nudged.
        nudges = np.random.default_rng(0).uniform(1e-8, 1e-7, len(calibration))
        nudged = np.where(calibration % 1 == 0, calibration, calibration * (1 + nudges))
        steady_nudged, updated_nudged = trial(nudged)
        sets = differ(updated, calibration) | differ(updated_nudged, nudged)
        if sets.any():
            self._refuse_drift(np.r_[steady, updated], np.concatenate(trial(updated)))
        ignored = ~self.mentions() & ~sets
        for others in (1.01 * calibration + 0.01, np.nan, 1e6, -1e6) if ignored.any() else ():
            changed = np.where(ignored, others, calibration)
            expected = np.r_[steady, np.where(ignored, changed, updated)]
            if not np.array_equal(np.concatenate(trial(changed)), expected, equal_nan=True):
                ignored[:] = False
                break
        self.reads, self.sets = np.flatnonzero(~ignored & ~sets), np.flatnonzero(sets)
        self.outputs = len(self.variables) + len(self.reads) + len(self.sets)
        self._calibration, self.is_examined = calibration, not np.isnan(steady_nudged).any()

    def _checked(
        self, parameters: np.ndarray, levels: np.ndarray, precise: bool
    ) -> tuple[np.ndarray, np.ndarray, str]:
        """Evaluate the function. Where it fails, the variables are NaN and no parameter changes."""
        values, problem = self.run(parameters, levels, precise)
        steady, updated = np.hsplit(values, [len(self.variables)])
        lost = ~np.isfinite(np.hstack([steady, np.where(np.isnan(parameters), 0, updated)]))
        failed = lost.any(axis=1)
        if failed.any():
            name = [*self.variables, *self.parameters][np.nonzero(lost)[1][0]]
            problem = problem or f"{self.name} gives '{name}' no finite real value."
            if unset := ", ".join(self.parameters[np.isnan(parameters[0]) & self.mentions()]):
                problem += f" These parameters had no value: {unset}."
        steady[failed], updated[failed] = np.nan, parameters[failed]
        return steady, updated, problem

    def _refuse_drift(self, first: np.ndarray, second: np.ndarray) -> None:
        """Refuse a function that reads its own results, since Dynare runs it at each command."""
        drifts = np.abs(second - first) > 1e-5 * np.abs(first) + 1e-7
        if drifts.any():
            name = [*self.variables, *self.parameters][np.flatnonzero(drifts)[-1]]
            raise ModelError(
                f"{self.name} reads a parameter before setting it, so '{name}' changes each time "
                "that it runs. Set the parameter first, or use two names."
            )


def differ(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return ~np.isclose(first, second, rtol=1e-12, atol=0, equal_nan=True)


class SteadyStateFile(SteadyState):
    """MODEL_steadystate.m."""

    def __init__(self, project: Project) -> None:
        super().__init__(f"{project.name}_steadystate", project.names)
        self.job = Job(project, "steady_state", self.name)

    def run(self, parameters: np.ndarray, levels: np.ndarray, precise: bool) -> Results:
        return self.job(parameters, levels, len(self.variables) + len(self.parameters), precise)

    def mentions(self) -> np.ndarray:
        words = set(re.findall(r"\w+", self.job.text))
        numbers = set(re.findall(r"params\s*\(\s*(\d+)", self.job.text))
        named = enumerate(self.parameters, 1)
        return np.array([name in words or str(at) in numbers for at, name in named], dtype=bool)


class PythonSteadyState(SteadyState):
    """A variable that the function leaves out keeps its value from initval."""

    def __init__(self, function: PythonFunction, names: Mapping[str, Sequence[str]]) -> None:
        if not callable(function):
            raise ModelError(
                "steady_state must be a function from a dict of parameters to a dict of values, "
                f"not {type(function).__name__}."
            )
        super().__init__(f"the function {getattr(function, '__name__', 'steady_state')}", names)
        self.function = function

    def __getstate__(self) -> dict[str, Any]:
        from joblib import wrap_non_picklable_objects  # Workers cannot import a lambda.

        portable = wrap_non_picklable_objects(self.function, keep_wrapper=False)
        return {**super().__getstate__(), "function": portable}

    def run(self, parameters: np.ndarray, levels: np.ndarray, precise: bool) -> Results:
        values, problem = np.hstack([levels[:, -len(self.variables) :], parameters]), ""
        position = {name: at for at, name in enumerate([*self.variables, *self.parameters])}
        for row, given in zip(values, parameters, strict=True):
            try:
                with np.errstate(all="ignore"):
                    found = self.function(dict(zip(self.parameters, given.tolist(), strict=True)))
            except (ArithmeticError, RuntimeError, ValueError) as error:
                row[:] = np.nan
                problem = problem or f"{self.name} raised {type(error).__name__}: {error}"
                continue
            except KeyError as error:
                check.among(
                    error.args[:1], self.parameters, f"For {self.name}, the model has no parameter"
                )
                raise
            if not hasattr(found, "items"):
                raise ModelError(
                    f"As steady_state, {self.name} must return a dict of names and values, not "
                    f"{type(found).__name__}."
                )
            check.among(found.keys(), position, f"For {self.name}, the model has no name")
            for name, value in found.items():
                row[position[name]] = self._real(name, value)
        return Results(values, problem)

    def _real(self, name: str, value: Any) -> float:
        array = np.asarray(value)
        if array.size != 1 or array.dtype.kind not in "biufc":
            raise ModelError(f"{self.name} must give '{name}' one number, not {value!r}.")
        return np.nan if array.item().imag else array.item().real
