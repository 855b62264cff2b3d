"""Indirect inference: the target's counterpart is the same VAR, run on samples from the model.

Whatever the VAR gets wrong in the data, from a short sample, few lags or restrictions that the
model does not satisfy, it then gets wrong on both sides.
"""

from copy import copy
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd

from dsge import SolutionError
from irfcore.frames import response_frame
from irfmatch.errors import EstimationError, check
from irfmatch.problem.cells import Cells
from irfmatch.problem.models import require_simulation
from irfmatch.problem.problem import Problem
from montecarlo import ModelPlusVarProcess, ModelProcess
from montecarlo.processes.fitted_var import model_suffices
from montecarlo.processes.model import BURN_IN, needs_model
from var import SVAR, VarError

SIMULATIONS = 30
_STEP = 0.5  # in units of the criterion's root


def require_imitable(problem: Problem, simulations: int = 1) -> SVAR:
    """The target's VAR, if it can be run on that many samples from the model."""
    link = problem.link
    require_simulation(link.model, "Indirect inference")
    try:
        svar = problem.cells.target.origin.repeatable_var()
    except VarError as error:
        reason = str(error)
    else:
        lacking = set(svar.variables) - {*link.observables, *link.model.variables}
        if not lacking:
            size = simulations * _numbers_per_sample(problem, svar)
            check.memory(f"{simulations:,} simulations", size, "Ask for fewer.")
            return svar
        reason = f"the model lacks {', '.join(sorted(lacking))}. Define them in `observables`"
    raise EstimationError(
        f"Indirect inference runs the target's VAR on samples from the model, but {reason}."
    )


def _numbers_per_sample(problem: Problem, svar: SVAR) -> int:
    """What is held at once: copies of the shocks, of the series and of the VAR's responses."""
    series, shocks = len(svar.columns), len(problem.link.model.shocks)
    responses = problem.cells.periods * len(svar.shocks) * series
    return (BURN_IN + len(svar.sample)) * (2 * shocks + 3 * series) + 3 * responses


def indirect_problem(
    problem: Problem, theta: np.ndarray, simulations: int, rng: np.random.Generator
) -> Problem:
    """The problem with the simulated VAR in place of the model's own responses."""
    predictor = SimulatedVar(problem, theta, simulations, rng)
    return replace(problem, predictor=predictor, simulations=simulations)


class SimulatedVar:
    """m(theta): the VAR's mean responses over samples as long as the data.

    The random numbers are drawn once, so that this is a fixed function of theta. If the model
    has too few shocks for the VAR's series, the fitted VAR's other shocks are added.
    """

    def __init__(
        self, direct: Problem, theta: np.ndarray, simulations: int, rng: np.random.Generator
    ) -> None:
        self._svar = svar = require_imitable(direct, simulations)
        self._cells, self._box, link = direct.cells, direct.box, direct.link
        model: Any = link.model.with_parameters(dict(zip(self._box.names, theta, strict=True)))
        design: dict[str, Any] = {"observables": link.observables or None, "shocks": link.shocks}
        process = ModelProcess(model, svar.variables, **design)
        if not model_suffices(process, svar):
            process = ModelPlusVarProcess(model, svar, **design)
        self._process, self._held = process, process.draw(simulations, len(svar.sample), rng)
        self._model, self.warnings = model, getattr(process.state_space, "warnings", ())
        self._space = model.state_space_function(self._box.names, variables=process.model_variables)
        report = self._cells.target.report
        self._report = report.bind(svar.variables) if report else None
        self._variables = report.names if report else svar.variables
        self._positions = self._cells.locate(svar.shocks, self._variables)
        self._steps = difference_steps(direct, theta)
        self._last: tuple[bytes, np.ndarray] = (b"", np.empty(0))

    def __call__(self, theta: np.ndarray) -> np.ndarray:
        return self._matched(self._at(theta))

    def with_jacobian(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """By finite differences: the VAR estimator is not differentiated."""
        base = self._at(theta)
        slopes = [self._slope(theta, base, index) for index in range(len(theta))]
        return self._matched(base), np.array(slopes)

    def frame(self, theta: np.ndarray) -> pd.DataFrame:
        frame = response_frame(self._mean(self._at(theta)), self._svar.shocks, self._variables)
        return frame[pd.MultiIndex.from_product([self._cells.shocks, self._cells.variables])]

    def covering(self, cells: Cells) -> Self:
        """The same function, for other responses to the same shocks."""
        other = copy(self)
        other._cells, other._positions = cells, cells.locate(self._svar.shocks, self._variables)
        return other

    def _slope(self, theta: np.ndarray, base: np.ndarray, index: int) -> np.ndarray:
        box = self._box
        step = self._steps[index] * box.stretch(theta)[index]
        for change in (step, -step):
            moved = theta.copy()
            moved[index] += change
            if box.lower[index] <= moved[index] <= box.upper[index]:
                try:
                    responses = self._estimates(moved)
                except SolutionError:
                    continue
                # Where a sign rule flips between the two points, that is a jump and not a slope.
                responses *= np.sign((responses * base).sum(axis=(1, 3), keepdims=True))
                return self._matched(responses - base) / change
        raise SolutionError(
            f"The model has no solution on either side of this value of {box.names[index]}."
        )

    def _at(self, theta: np.ndarray) -> np.ndarray:
        if self._last[0] != theta.tobytes():
            self._last = theta.tobytes(), self._estimates(theta)
        return self._last[1]

    def _estimates(self, theta: np.ndarray) -> np.ndarray:
        """The VAR's responses in each sample: (sample, horizon, shock, variable)."""
        model = None
        if needs_model(self._process):
            model = self._model.with_parameters(dict(zip(self._box.names, theta, strict=True)))
        samples = self._process.simulate(self._held, self._space(theta), model=model)
        responses = self._svar.estimate_responses(samples, self._cells.periods)
        if not np.isfinite(responses).all():
            raise SolutionError(
                "The VAR cannot be estimated on a sample from the model: its series are "
                "collinear or explode. Check that every shock has a size."
            )
        return responses

    def _mean(self, responses: np.ndarray) -> np.ndarray:
        mean = responses.mean(axis=0)
        return self._report(mean) if self._report else mean

    def _matched(self, responses: np.ndarray) -> np.ndarray:
        return self._mean(responses).ravel()[self._positions]


def difference_steps(direct: Problem, theta: np.ndarray) -> np.ndarray:
    """Steps, in search coordinates, that move the responses by a little of their noise."""
    box = direct.box
    jacobian = direct.weighting.whiten(direct.predictor.with_jacobian(theta)[1])
    lengths = np.linalg.norm(jacobian, axis=1) * box.stretch(theta)
    sizes = np.where(box.logged, 1.0, np.maximum(np.abs(theta), 0.1))
    lower, upper = box.search_bounds
    largest = np.minimum(0.05 * sizes, (upper - lower) / 100)
    return np.clip(_STEP / np.maximum(lengths, 1e-300), largest / 1000, largest)
