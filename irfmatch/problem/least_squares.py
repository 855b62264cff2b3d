"""Levenberg-Marquardt inside a box and curved edges, beyond which nothing can be evaluated.

Intervals need hundreds of warm-started fits, and a step of scipy's bounded solver costs several
times a solution of the model. Its constrained solvers need values beyond the edges. The tests hold
this routine to scipy's answers.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from dsge import SolutionError
from irfmatch.problem.curvature import Quadratic
from irfmatch.problem.steps import bounded_step, constrained_step

Residuals = Callable[[np.ndarray], np.ndarray]
Linearisation = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]
Margins = Linearisation  # and their gradients in rows

_CAUTION = 30  # from a cold start, a step across the box costs a few times the criterion
_LIGHT_DAMPING = 1e-3  # With more, a step gains only a part of what is left along a valley.
_DAMPING_GROWTH = 2.0 ** np.arange(1, 14)  # after each rejected step in a row
_FAILURES_BEFORE_EDGES = 3  # A stray long step is cheaper to shorten than the edges are to find.
_RETURNS = 4
BINDING = 2e-6  # A smaller margin is on its edge.


@dataclass(frozen=True, eq=False)
class Minimum:
    point: np.ndarray
    criterion: float
    converged: bool
    iterations: int
    evaluations: int
    blocked: bool  # it ended against points with no solution, and no edge showed the way round

    def after(self, *earlier: "Minimum") -> "Minimum":
        """Add to this minimum's counts the work of the searches that led to it."""
        return replace(
            self,
            iterations=sum(one.iterations for one in (self, *earlier)),
            evaluations=sum(one.evaluations for one in (self, *earlier)),
        )


def minimise(
    residuals: Residuals,
    linearise: Linearisation,
    start: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    *,
    tolerance: float,
    margins: Margins | None = None,
    negligible: float = 0.0,
    cold: bool = False,
    max_iterations: int = 500,
) -> Minimum:
    """Minimise the sum of squared residuals from a start at which they exist.

    `linearise` gives the residuals and their Jacobian, (parameters, residuals). Either function
    may raise SolutionError at a trial point, which is then stepped back from. The search ends
    when two steps in a row gain, and promise, less than `tolerance` times the criterion, or when
    no step gains at all. It also ends when a step gains less than `negligible`, and the next
    promises no more. A heavily damped step has to gain less in proportion.

    The first steps are short relative to the box, above all from a `cold` start, far from the
    minimum. Otherwise a parameter that does not matter yet would be thrown onto a bound, and stay.

    Once several trial points have failed, steps keep the linearised `margins` from turning
    negative, and so run along an edge. Where the edge curves away, they are brought back to it.
    """
    point = start.copy()
    gaps, jacobian = linearise(point)
    criterion = float(gaps @ gaps)
    rounding = 1e-24 * criterion
    model = Quadratic(gaps, jacobian)
    damping, scale = 0.1 if cold else 0.01, np.zeros(len(point))
    caution = _CAUTION / np.where(lower < upper, upper - lower, np.inf) ** 2
    region = _Region(residuals, margins, lower, upper)
    small_steps, last_unsolvable = 0, -max_iterations

    def ended(iteration: int, converged: bool = True) -> Minimum:
        recent = iteration - last_unsolvable <= 2 and region.knows_edges
        blocked = converged and recent and not region.touches(point)
        return Minimum(point, criterion, converged, iteration, region.evaluations, blocked)

    for iteration in range(1, max_iterations + 1):
        slope = model.slope
        moving = np.where(slope < 0, point < upper, point > lower)
        # Old curvature fades, or a parameter that was once stiff would crawl for ever.
        scale = np.maximum(0.5 * scale, model.gauss_newton.diagonal())
        metric = np.where(scale > 0, np.maximum(scale, 1e-24 * scale.max()), 1.0)
        metric = np.diag(metric + caution * criterion)
        for growth in _DAMPING_GROWTH:
            penalty = damping * metric
            curvature = model.curvature(penalty, moving)
            matrix = curvature + penalty
            trial = region.step(point, slope, matrix)
            step = trial - point
            promised = -step.dot(2 * slope + curvature.dot(step))
            little = negligible * min(1.0, _LIGHT_DAMPING / damping)
            if promised > 1e-15 * criterion + rounding:
                if small_steps and promised < little and last_unsolvable < iteration:
                    return ended(iteration)
                try:
                    trial, trial_gaps = region.reach(trial, matrix)
                    gained = criterion - float(trial_gaps @ trial_gaps)
                    if gained > 1e-4 * promised:
                        gaps, jacobian = linearise(trial)
                        break
                except SolutionError:
                    last_unsolvable = iteration
            damping *= growth
        else:
            return ended(iteration)
        model.move(trial - point, gained, gaps, jacobian)
        point, criterion = trial, float(gaps @ gaps)
        damping = max(damping * max(1 / 5, 1 - (2 * gained / promised - 1) ** 3), 1e-12)
        small = max(gained, promised) < max(tolerance * criterion, little)
        # A step that an unseen edge cut short says nothing about the minimum.
        cut_short = last_unsolvable == iteration and not region.knows_edges
        small_steps = small_steps + 1 if small and not cut_short else 0
        if small_steps == 2:
            return ended(iteration)
    return ended(max_iterations, converged=False)


def into_region(
    residuals: Residuals, margins: Margins, start: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> np.ndarray:
    """A point near `start` at which the residuals exist. Raises SolutionError if none is found."""
    region = _Region(residuals, margins, lower, upper, failures=_FAILURES_BEFORE_EDGES)
    metric = np.diag(np.maximum(np.abs(start), 0.1) ** -2)
    return region.reach(start, metric, returns=5 * _RETURNS)[0]


@dataclass(eq=False)
class _Region:
    """The points that can be evaluated, as far as the search has come to know them."""

    residuals: Residuals
    margins: Margins | None
    lower: np.ndarray
    upper: np.ndarray
    failures: int = 0
    evaluations: int = 1
    _last: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None

    @property
    def knows_edges(self) -> bool:
        return self.failures >= _FAILURES_BEFORE_EDGES

    def step(self, point: np.ndarray, slope: np.ndarray, matrix: np.ndarray) -> np.ndarray:
        trial = bounded_step(point, slope, matrix, self.lower, self.upper)
        if not self.knows_edges:
            return trial
        margins, gradients = self._edges(point)
        needed = np.minimum(-margins, 0.0)
        if (gradients @ (trial - point) >= needed).all():
            return trial
        along = constrained_step(point, slope, matrix, self.lower, self.upper, needed, gradients)
        return trial if along is None else along

    def reach(
        self, trial: np.ndarray, metric: np.ndarray, returns: int = _RETURNS
    ) -> tuple[np.ndarray, np.ndarray]:
        """The trial point with its residuals, after Newton steps back to any edge it crossed."""
        self.evaluations += 1
        try:
            return trial, self.residuals(trial)
        except SolutionError:
            self.failures += 1
            if not returns or self.failures <= _FAILURES_BEFORE_EDGES:
                raise
            margins, gradients = self._edges(trial)
            if not (margins < 0).any():
                raise
            slope = np.zeros(len(trial))
            back = constrained_step(
                trial, slope, metric, self.lower, self.upper, -margins, gradients
            )
            if back is None:
                raise
        return self.reach(back, metric, returns - 1)

    def touches(self, point: np.ndarray) -> bool:
        return bool((self._edges(point)[0] < BINDING).any())

    def _edges(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self._last is None or self._last[0] is not point:
            self._last = point, np.empty(0), np.empty((0, len(point)))
            if self.margins is not None:
                with suppress(SolutionError):
                    self._last = point, *self.margins(point)
        return self._last[1:]
