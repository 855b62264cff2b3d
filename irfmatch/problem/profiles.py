"""The criterion along one parameter, with the others estimated again at each of its values."""

import math

import numpy as np

from dsge import SolutionError
from irfmatch.problem.problem import Problem


def constrained(
    problem: Problem, start: np.ndarray, index: int, value: float, negligible: float = 0.0
) -> tuple[np.ndarray, float]:
    """The best theta with one parameter at `value`, and its criterion (inf if unsolvable)."""
    theta = start.copy()
    theta[index] = value
    try:
        found = problem.solve(theta, hold=index, tolerance=1e-7, negligible=negligible)
    except SolutionError:
        return theta, math.inf
    return found.point, found.criterion


def trace(problem: Problem, theta: np.ndarray, index: int, values: np.ndarray) -> np.ndarray:
    """The profile at increasing `values`, walked outwards from the estimate `theta`."""
    criteria = np.full(len(values), np.nan)
    split = int(np.searchsorted(values, theta[index]))
    for side in (range(split, len(values)), range(split - 1, -1, -1)):
        start = theta
        for position in side:
            point, criterion = constrained(problem, start, index, values[position])
            if math.isfinite(criterion):
                start, criteria[position] = point, criterion
    return criteria
