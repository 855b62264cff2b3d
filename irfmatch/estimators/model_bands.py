"""Bands on a model's responses, from the uncertainty that is behind the parameters' intervals."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np

from irfmatch.estimators.comparison import Comparison, side_by_side
from irfmatch.estimators.records import Context
from irfmatch.estimators.shown import as_frame, is_matched, shown_responses
from irfmatch.intervals.levels import spanning_limits
from irfmatch.intervals.method import Intervals
from irfmatch.intervals.sandwich import standard_errors
from irfmatch.problem.linearised import Linearised
from irfmatch.problem.problem import Problem
from irfmatch.resources import Resources
from montecarlo import replicate
from montecarlo.replication import describe_failures

MOST_DRAWS = 1000  # of each set, evenly spaced


class Function(Protocol):
    def __call__(self, theta: np.ndarray) -> np.ndarray: ...

    def with_jacobian(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...


@dataclass(frozen=True, eq=False)
class Band:
    values: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """An estimate `theta` and what is known of its error. With nothing known, bands are NaN.

    `sets` are draws of theta. For the delta method there is its `covariance` or, if only a worst
    case is known, the `reach` of each matched response's standard error: (parameter, response).
    """

    theta: np.ndarray
    level: float
    sets: Sequence[np.ndarray] = ()
    covariance: np.ndarray | None = None
    reach: np.ndarray | None = None
    unidentified: np.ndarray | None = None

    def band(
        self, function: Function, resources: Resources, pinned: np.ndarray | bool = False
    ) -> Band:
        """The band of `function`. Its `pinned` values were matched, so they are identified."""
        values = function(self.theta)
        errors, lost = np.full(len(values), np.nan), np.zeros(len(values), dtype=bool)
        if any(part is not None for part in (self.covariance, self.reach, self.unidentified)):
            slopes = function.with_jacobian(self.theta)[1]
            if self.covariance is not None:
                errors = np.sqrt(np.maximum((self.covariance @ slopes * slopes).sum(axis=0), 0.0))
            elif self.reach is not None:
                parts = np.array_split(slopes.T, 1 + len(values) * self.reach.shape[1] // 30_000)
                errors = np.concatenate([np.abs(part @ self.reach).sum(axis=1) for part in parts])
            if self.unidentified is not None:
                moved = np.abs(slopes[self.unidentified]) > 1e-9 * np.nanmax(np.abs(values))
                lost = moved.any(axis=0) & np.logical_not(pinned)
        sets, warnings = self._evaluated(function, len(values), resources)
        if lost.any() and (sets or np.isfinite(errors).any()):
            warnings.append(
                f"The model's band is left out at {lost.sum()} points that were not matched, "
                "because they depend on parameters that are not identified."
            )
        lower, upper = np.where(lost, np.nan, spanning_limits(values, errors, sets, self.level))
        return Band(values, lower, upper, tuple(warnings))

    def _evaluated(
        self, function: Function, size: int, resources: Resources
    ) -> tuple[list[np.ndarray], list[str]]:
        sets, reasons, total = [], list[str](), 0
        for draws in self.sets:
            picks = np.linspace(0, len(draws) - 1, min(len(draws), MOST_DRAWS)).round().astype(int)
            task = partial(_at_draw, function, draws[picks])
            run = replicate(
                task, len(picks), jobs=resources.jobs, progress=resources.progress, label="bands"
            )
            sets.append(run.arrays.get("values", np.empty((0, size))))
            reasons += run.failures.values()
            total += len(picks)
        notes = describe_failures(reasons, total)
        return sets, [f"The model's band rests only on the draws that solve: {t}" for t in notes]


def _at_draw(function: Function, draws: np.ndarray, index: int, _: object) -> dict[str, np.ndarray]:
    return {"values": function(draws[index])}


def uncertainty_of_fit(
    problem: Problem, local: Linearised, intervals: Intervals, level: float
) -> Uncertainty:
    """The uncertainty behind the parameters' intervals, for the bands to use too."""
    count = len(local.theta)
    found = Uncertainty(
        local.theta,
        level,
        [
            draws[:, :count]
            for draws in (intervals.draws, intervals.released_draws)
            if draws is not None
        ],
        unidentified=local.unidentified if local.unidentified.any() else None,
    )
    if intervals.errors is None or not np.isfinite(intervals.errors[:count]).any():
        return found
    if intervals.method == "hessian":
        return replace(found, covariance=local.curvature_inverse[:count, :count])
    known = replace(local, undetermined=np.zeros_like(local.undetermined))
    if (covariance := standard_errors(problem, known).covariance) is not None:
        return replace(found, covariance=covariance[:count, :count])
    return replace(found, reach=local.influence[:count] * problem.cells.std_errors)


def fitted_comparison(
    problem: Problem, uncertainty: Uncertainty, resources: Resources, context: Context
) -> tuple[Comparison, tuple[str, ...]]:
    """The target beside the fitted model with its band, and any warnings about that band."""
    cells, predictor = shown_responses(problem, uncertainty.theta)
    matched = is_matched(problem, cells)
    band = uncertainty.band(predictor, resources, matched)
    extras = {"model_lower": band.lower, "model_upper": band.upper, "matched": matched}
    comparison = side_by_side(
        cells.target,
        {"model": as_frame(cells, band.values)},
        context,
        extras={name: as_frame(cells, values) for name, values in extras.items()},
    )
    return replace(comparison, model_level=uncertainty.level), band.warnings
