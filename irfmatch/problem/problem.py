"""One matching problem: minimise (m(theta) - target)' W (m(theta) - target) inside a region."""

import math
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import pandas as pd

from dsge import SolutionError
from irfmatch.problem.cells import Cells
from irfmatch.problem.constraints import Constraints
from irfmatch.problem.derived import Derived
from irfmatch.problem.free import Box
from irfmatch.problem.least_squares import Minimum, into_region, minimise
from irfmatch.problem.link import Link
from irfmatch.problem.periods import period_warnings
from irfmatch.problem.weights import Weighting
from var.origin import Origin

# Relative gains at which a search ends. A simulated counterpart is too rough for the first.
_EXACT, _SIMULATED = 1e-11, 1e-5


class Predictor(Protocol):
    """m(theta): what the model says that the matched responses are."""

    def __call__(self, theta: np.ndarray) -> np.ndarray: ...

    def with_jacobian(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values, and their derivatives as (parameters, cells)."""

    def frame(self, theta: np.ndarray) -> pd.DataFrame:
        """The responses at every horizon, matched or not."""


@dataclass(frozen=True, eq=False)
class Problem:
    link: Link
    cells: Cells
    predictor: Predictor
    weighting: Weighting
    box: Box
    derived: Derived
    constraints: Constraints
    simulations: int | None = None  # the samples behind m(theta), in indirect inference

    @property
    def is_indirect(self) -> bool:
        return self.simulations is not None

    @property
    def names(self) -> tuple[str, ...]:
        """The estimated parameters, then the derived quantities."""
        return self.box.names + self.derived.names

    @property
    def warnings(self) -> tuple[str, ...]:
        periods = period_warnings(self.link.model, self.cells.target)
        return (*periods, *self.cells.warnings, *self.weighting.warnings, *self.box.warnings)

    def quantities(self, theta: np.ndarray) -> np.ndarray:
        """The values that go with `names`."""
        return np.concatenate([theta, self.derived(theta)])

    def portable(self) -> "Problem":
        """A copy that can be solved, and is cheap to send to workers: it lacks the draws."""
        target = replace(self.cells.target, draws=None, covariance=None, svar=None, origin=Origin())
        return replace(self, cells=replace(self.cells, target=target))

    def criterion(self, theta: np.ndarray) -> float:
        gaps = self.weighting.whiten(self.predictor(theta) - self.cells.values)
        return float(gaps @ gaps)

    def solve(
        self,
        start: np.ndarray,
        *,
        target: np.ndarray | None = None,
        hold: int | None = None,
        tolerance: float = _EXACT,
        negligible: float = 0.0,
        cold: bool = False,
    ) -> Minimum:
        """The local minimum from `start`, for the observed target or another one.

        `hold` keeps that parameter at its start, and the others move into the region if that
        lies outside it. The search ends when steps gain less than
        `tolerance` times the criterion, or less than `negligible`.
        Raises SolutionError if `start` has no solution.
        """
        box, whiten = self.box, self.weighting.whiten
        goal = self.cells.values if target is None else target

        def residuals(point: np.ndarray) -> np.ndarray:
            theta = box.from_search(point)
            self.constraints.require(theta)
            return whiten(self.predictor(theta) - goal)

        def margins(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            theta = box.from_search(point)
            edges = self.constraints.edges(theta)
            return edges.margins, edges.gradients * box.stretch(theta)

        def linearise(point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            theta = box.from_search(point)
            self.constraints.require(theta)
            values, jacobian = self.predictor.with_jacobian(theta)
            gaps, jacobian = whiten(values - goal), whiten(jacobian)
            jacobian *= box.stretch(theta)[:, None]
            if not math.isfinite(jacobian.dot(gaps).sum()):
                raise SolutionError("The responses or their derivatives are not finite.")
            return gaps, jacobian

        point = box.to_search(start)
        lower, upper = (bound.copy() for bound in box.search_bounds)
        if hold is not None:
            lower[hold] = upper[hold] = point[hold]
        with np.errstate(over="ignore", invalid="ignore"):
            if hold is not None:
                point = into_region(residuals, margins, point, lower, upper)
            found = minimise(
                residuals,
                linearise,
                point,
                lower,
                upper,
                tolerance=max(tolerance, _SIMULATED) if self.is_indirect else tolerance,
                margins=margins,
                negligible=negligible,
                cold=cold,
            )
        return replace(found, point=box.from_search(found.point))
