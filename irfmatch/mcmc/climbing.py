"""The search for a maximum of a log density, and its curvature there."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

LogDensity: TypeAlias = Callable[[np.ndarray], float]

_GRADIENT_STEP = 1e-5  # both steps are in posterior standard deviations
_HESSIAN_STEP = 0.02
_RESTARTS = 12
_WORTHWHILE_GAIN = 1e-3
_WIDEST = 30.0  # how many times its first guess a standard deviation may be


class Mode(NamedTuple):
    """A maximum, with a root of the inverse of minus the Hessian: covariance = root root'."""

    position: np.ndarray
    log_posterior: float
    root: np.ndarray
    converged: bool
    curved: bool  # False if the density is flat, rising or undefined in some direction


def refine(density: LogDensity, position: np.ndarray, root: np.ndarray) -> Mode:
    """Climb and measure the curvature in turn, until the curvature reveals no further ascent."""
    position, log_posterior, converged = climb(density, position, root)
    for _ in range(3):
        root, curved = curvature(density, position, root)
        before = log_posterior
        position, log_posterior, converged = climb(density, position, root)
        if log_posterior - before < _WORTHWHILE_GAIN:
            break
    return Mode(position, log_posterior, root, converged, curved)


def widths(density: LogDensity, position: np.ndarray, guess: np.ndarray) -> np.ndarray:
    """The standard deviation along each axis with the others fixed, at most `guess`."""
    log_posterior, found = density(position), guess.copy()
    for index, axis in enumerate(np.eye(len(position))):
        for _ in range(12):
            step = 0.1 * found[index]
            drop = (
                2 * log_posterior
                - density(position + step * axis)
                - density(position - step * axis)
            )
            if drop < 1:
                found[index] = step / math.sqrt(max(drop, 0.01))
                break
            found[index] = step
    return found


def climb(
    density: LogDensity, position: np.ndarray, root: np.ndarray
) -> tuple[np.ndarray, float, bool]:
    """BFGS in the coordinates that `root` makes round, restarted until it gains no more."""
    from scipy.optimize import minimize

    log_posterior = density(position)
    highest: list[Any] = [log_posterior, position]

    def loss(offset: np.ndarray) -> tuple[float, np.ndarray]:
        point = position + root @ offset
        value, slope = density(point), np.zeros(len(offset))
        if not math.isfinite(value):
            return 1.0 + float(offset @ offset), 2 * offset  # worse than the start, and points back
        if value > highest[0]:
            highest[:] = value, point
        for index, direction in enumerate(root.T):
            for step in (_GRADIENT_STEP, -_GRADIENT_STEP):
                change = density(point + step * direction) - value
                if math.isfinite(change):
                    slope[index] = change / step
                    break
        return log_posterior - value, -slope

    for _ in range(_RESTARTS):
        options = {"gtol": 1e-3, "maxiter": 400}
        found = minimize(loss, np.zeros(len(position)), jac=True, method="BFGS", options=options)
        if found.fun < 0:
            position, log_posterior = position + root @ found.x, log_posterior - found.fun
        if highest[0] > log_posterior + _WORTHWHILE_GAIN:
            # A line search gives up where the density rises to an edge, and forgets its gain.
            log_posterior, position = highest
        elif found.success or found.fun > -_WORTHWHILE_GAIN:
            return position, log_posterior, bool(np.abs(found.jac).max() < 0.1)
    return position, log_posterior, False


def curvature(
    density: LogDensity, position: np.ndarray, root: np.ndarray
) -> tuple[np.ndarray, bool]:
    """Improve `root` by the Hessian in its coordinates, and say whether that needed no repair."""
    log_posterior, steps = density(position), _HESSIAN_STEP * root.T

    def bend(step: np.ndarray) -> float:
        return (
            2 * log_posterior - density(position + step) - density(position - step)
        ) / _HESSIAN_STEP**2

    own = [bend(step) for step in steps]
    hessian = np.diag(own)
    for i in range(len(steps)):
        for j in range(i):
            hessian[i, j] = hessian[j, i] = (bend(steps[i] + steps[j]) - own[i] - own[j]) / 2
    defined = np.isfinite(hessian)
    values, vectors = np.linalg.eigh(np.where(defined, hessian, np.eye(len(steps))))
    curved = bool(defined.all() and values[0] > 1e-6)
    if not curved:
        values = np.maximum(np.abs(values), _WIDEST**-2)
    return root @ vectors / np.sqrt(values), curved
