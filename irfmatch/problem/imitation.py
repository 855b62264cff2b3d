"""The target's own estimator, run on samples from the fitted model and the VAR's other shocks."""

from dataclasses import replace
from typing import Any

import numpy as np

from dsge import SolutionError
from irfmatch.errors import EstimationError
from irfmatch.problem.models import require_simulation
from irfmatch.problem.problem import Problem
from montecarlo import ModelPlusVarProcess
from montecarlo.processes.fitted_var import beside
from montecarlo.processes.model import Disturbances, needs_model
from var import SVAR, VarError
from var.bands import trimmed
from var.methods import Fitted, generating_var, shock_sizes

_AT_ONCE = 100  # samples, to bound the memory
_JUMP = 10  # times the median change


def require_repeatable(problem: Problem, purpose: str) -> SVAR:
    """The VAR for the other shocks, if the target can be estimated on the model's samples."""
    link, origin = problem.link, problem.cells.target.origin
    require_simulation(link.model, purpose)
    try:
        origin.repeated(np.empty(0) if origin.fitted is None else origin.fitted.sample[None])
        svar = generating_var(origin.fitted)
    except VarError as error:
        reason = str(error)
    else:
        lacking = set(svar.variables) - {*link.observables, *link.model.variables}
        if not lacking:
            return svar
        reason = f"the model lacks {', '.join(sorted(lacking))}. Define them in `observables`"
    raise EstimationError(
        f"{purpose} estimates the target again on samples from the model, but {reason}."
    )


class Imitation:
    """Samples as long as the data, in which the model has only the shocks that are matched.

    The rest is taken from a VAR even if the model has enough shocks, because nothing that was
    matched says how large the model's other shocks are.
    """

    def __init__(self, problem: Problem, theta: np.ndarray) -> None:
        link, cells, self._names = problem.link, problem.cells, problem.box.names
        self._origin, self.fitted = cells.target.origin, cells.target.origin.fitted
        self._base: Any = link.model
        model = self._model_at(theta)
        self._process = process = ModelPlusVarProcess(
            model, self.fitted, observables=link.observables or None, shocks=link.shocks
        )
        self._space = model.state_space_function(self._names, variables=process.model_variables)
        self.warnings = tuple(
            text.replace("; damped_root changes this", "")
            for text in process.warnings
            if text not in model.notices
        )
        self._order = [process.variables.index(name) for name in self.fitted.columns]
        self._positions = cells.locate(cells.target.shocks, cells.target.variables)
        self._ratios = cells.labels.isin(self._origin.ratios, level="shock")
        # A target that is scaled to a unit effect does not show how large its shock is.
        self._sizes, self._measured = np.ones(len(process.state_space.shocks)), 1.0
        for shock, size in shock_sizes(self.fitted).items():
            if shock not in link.shocks:
                continue
            if shock in cells.target.unit_effect:
                variable, effect = cells.target.unit_effect[shock]
                size *= effect / process.true_responses(1)[shock, variable].iloc[0]
            else:
                self._measured = size  # The series of an observed shock grows with it.
            self._sizes[process.state_space.shocks.index(link.shocks[shock])] = abs(size)

    def changes(
        self, theta: np.ndarray, points: np.ndarray, count: int, rng: np.random.Generator
    ) -> np.ndarray:
        """How the mean responses move from theta to each point, with the same random numbers."""
        drawn = self._draw(count, rng, self.fitted)
        base, found = self._estimates(self._simulate(theta, drawn)), []
        for point in points:
            moves = self._estimates(self._simulate(point, drawn)) - base
            # Where a sign rule flips or a shock is barely identified, that is a jump, not a slope.
            sizes = np.linalg.norm(moves / np.nanstd(base, axis=0), axis=1)
            found.append(moves[sizes <= _JUMP * np.nanmedian(sizes)].mean(axis=0))
        return np.array(found)

    def samples(
        self, theta: np.ndarray, count: int, rng: np.random.Generator, fitted: Fitted | None = None
    ) -> np.ndarray:
        """(sample, row, column), with the other shocks of `fitted` if not those of the target."""
        return self._simulate(theta, self._draw(count, rng, fitted or self.fitted))

    def responses(
        self, theta: np.ndarray, count: int, rng: np.random.Generator, fitted: Fitted | None = None
    ) -> np.ndarray:
        """The matched responses, (sample, cell), of those samples on which they could be found."""
        counts = [min(_AT_ONCE, count - done) for done in range(0, count, _AT_ONCE)]
        found = np.vstack([self._estimates(self.samples(theta, n, rng, fitted)) for n in counts])
        return found[np.isfinite(found).all(axis=1)]

    def redrawn(
        self, theta: np.ndarray, point: np.ndarray, count: int, rng: np.random.Generator
    ) -> np.ndarray:
        """`responses` at `point`, with the other shocks of a VAR fitted to a sample at theta.

        That VAR differs from the target's about as the target's differs from the truth.
        """
        try:
            fitted = self.fitted.refit(self.samples(theta, 1, rng)[0])
            return self.responses(point, count, rng, fitted)
        except (VarError, SolutionError):
            return np.empty((0, len(self._positions)))

    def regular(self, responses: np.ndarray) -> np.ndarray:
        """Those from which to take means and covariances: ratios are trimmed."""
        if not self._ratios.any():
            return responses
        return np.where(self._ratios, trimmed(responses), responses)

    def _model_at(self, theta: np.ndarray) -> Any:
        return self._base.with_parameters(dict(zip(self._names, theta, strict=True)))

    def _draw(self, count: int, rng: np.random.Generator, fitted: Fitted) -> Disturbances:
        process = beside(self._process, generating_var(fitted))
        drawn = process.draw(count, len(self.fitted.sample), rng)
        measured = None if drawn.instruments is None else drawn.instruments * self._measured
        return replace(drawn, shocks=drawn.shocks * self._sizes, instruments=measured)

    def _simulate(self, theta: np.ndarray, drawn: Disturbances) -> np.ndarray:
        model = self._model_at(theta) if needs_model(self._process) else None
        samples = self._process.simulate(drawn, self._space(theta), model=model)
        return samples.take(self._order, axis=2)

    def _estimates(self, samples: np.ndarray) -> np.ndarray:
        return self._origin.repeated(samples).reshape(len(samples), -1)[:, self._positions]


def lost_samples(kept: int, asked: int) -> list[str]:
    """A warning if the target could not be estimated on some samples, and an error if on most."""
    text = f"The target could not be estimated on {asked - kept} of {asked} samples from the model."
    if 2 * kept < asked:
        raise EstimationError(
            f"{text} Their series are collinear or explode. Check that each matched shock has a "
            "size in the model, or use the direct estimator."
        )
    return [f"{text} They were left out."] * (kept < asked)
