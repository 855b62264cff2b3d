"""Intervals for an estimate that a bound or an edge holds back."""

import numpy as np

from irfmatch.problem.linearised import Linearised
from irfmatch.problem.problem import Problem


def released(problem: Problem, local: Linearised, targets: np.ndarray) -> np.ndarray:
    """The draws, moved so that they no longer press the estimate against its boundary.

    Draws around a target that lies far beyond the boundary would all be fitted on it, and the
    interval would have no width. The truth cannot lie beyond it, so that part of the target is
    error. It is taken off, which leaves the fit to the mean draw where it is. About half the
    refits then leave the boundary, as they would if the truth were on it.
    """
    whiten, mean = problem.weighting.whiten, targets.mean(axis=0)
    centre = problem.solve(local.theta, target=mean, tolerance=1e-8).point
    values, jacobian = problem.predictor.with_jacobian(centre)
    lengths = np.linalg.norm(whiten(jacobian), axis=1, keepdims=True)
    directions = jacobian / np.where(lengths > 0, lengths, 1.0)
    return (
        targets + np.linalg.lstsq(whiten(directions).T, whiten(values - mean), 1e-6)[0] @ directions
    )


def limits(problem: Problem, local: Linearised, *, refitted: bool) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest value of each quantity.

    An edge that holds a single parameter is a bound on it. Refits need no such guess, because
    each of them has kept to the edge wherever it runs.
    """
    box, derived = problem.box, np.full(len(problem.derived.names), np.inf)
    lowest, highest = np.r_[box.lower, -derived], np.r_[box.upper, derived]
    for gradient, held in zip(local.edges.gradients, local.on_edge, strict=True):
        if held.sum() == 1 and not refitted:
            index = held.argmax()
            (lowest if gradient[index] > 0 else highest)[index] = local.theta[index]
    return lowest, highest
