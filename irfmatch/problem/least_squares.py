"""Levenberg-Marquardt inside a box, for problems in which some points cannot be evaluated.

Intervals need hundreds of warm-started fits, and a step of scipy's bounded solver costs several
times a solution of the model. The tests hold this routine to scipy's answers.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.lapack import dposv

from dsge import SolutionError

Residuals = Callable[[np.ndarray], np.ndarray]
Linearisation = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

_CAUTION = 30  # at first, a step across the whole box costs a few times the criterion
_DAMPING_GROWTH = 2.0 ** np.arange(1, 14)  # after each rejected step in a row


@dataclass(frozen=True, eq=False)
class Minimum:
    point: np.ndarray
    criterion: float
    converged: bool
    iterations: int
    evaluations: int
    blocked: bool  # it ended against points at which the model has no solution

    def after(self, *earlier: "Minimum") -> "Minimum":
        """This minimum, with the work of the searches that led to it."""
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
    negligible: float = 0.0,
    cold: bool = False,
    max_iterations: int = 500,
) -> Minimum:
    """Minimise the sum of squared residuals from a start at which they exist.

    `linearise` gives the residuals and their Jacobian, (parameters, residuals). Either function
    may raise SolutionError at a trial point, which is then stepped back from. The search ends
    when two steps in a row gain, and promise, less than `tolerance` times the criterion or than
    `negligible`, or when no step gains at all.

    From a `cold` start, far from the minimum, the first steps are short relative to the box.
    Otherwise a parameter that does not matter yet would be thrown onto a bound, and stay there.
    """
    point = start.copy()
    gaps, jacobian = linearise(point)
    criterion = float(gaps @ gaps)
    rounding = 1e-24 * criterion
    damping, scale = 0.1 if cold else 1e-3, np.zeros(len(point))
    caution = _CAUTION / (upper - lower) ** 2 if cold else 0.0
    small_steps, evaluations, last_unsolvable = 0, 1, -max_iterations
    for iteration in range(1, max_iterations + 1):
        slope, curvature = jacobian @ gaps, jacobian @ jacobian.T
        # Old curvature fades, or a parameter that was once stiff would crawl for ever.
        scale = np.maximum(0.5 * scale, curvature.diagonal())
        metric = np.where(scale > 0, np.maximum(scale, 1e-24 * scale.max()), 1.0)
        metric = np.diag(metric + caution * criterion)
        for growth in _DAMPING_GROWTH:
            trial = _step(point, slope, curvature + damping * metric, lower, upper)
            step = trial - point
            promised = -step @ (2 * slope + curvature @ step)
            if promised > 1e-15 * criterion + rounding:
                evaluations += 1
                try:
                    trial_gaps = residuals(trial)
                    gained = criterion - float(trial_gaps @ trial_gaps)
                    if gained > 1e-4 * promised:
                        gaps, jacobian = linearise(trial)
                        break
                except SolutionError:
                    last_unsolvable = iteration
            damping *= growth
        else:
            return Minimum(
                point, criterion, True, iteration, evaluations, iteration - last_unsolvable <= 2
            )
        point, criterion = trial, float(gaps @ gaps)
        damping = max(damping * max(1 / 5, 1 - (2 * gained / promised - 1) ** 3), 1e-12)
        small = max(gained, promised) < max(tolerance * criterion, negligible)
        small_steps = small_steps + 1 if small else 0
        if small_steps == 2:
            return Minimum(
                point, criterion, True, iteration, evaluations, iteration - last_unsolvable <= 2
            )
    return Minimum(point, criterion, False, max_iterations, evaluations, False)


def _step(
    point: np.ndarray, slope: np.ndarray, matrix: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> np.ndarray:
    """The quadratic model's minimum, pinning each coordinate that reaches its bound."""
    trial = point.copy()
    moving = ~(((point <= lower) & (slope >= 0)) | ((point >= upper) & (slope <= 0)))
    while moving.any():
        index = np.flatnonzero(moving)
        pull = slope + matrix @ (trial - point)
        _, step, failed = dposv(matrix.take(index, 0).take(index, 1), -pull[index])
        if failed:
            step = -pull[index] / matrix.diagonal()[index]
        wall = np.where(step < 0, lower[index], upper[index])
        room = wall - trial[index]
        if (np.abs(step) <= np.abs(room)).all():
            trial[index] += step
            break
        reach = np.divide(room, step, out=np.full(len(step), np.inf), where=step != 0)
        first = np.argmin(reach)
        trial[index] += reach[first] * step
        trial[index[first]] = wall[first]
        moving[index[first]] = False
    return np.minimum(np.maximum(trial, lower), upper)
