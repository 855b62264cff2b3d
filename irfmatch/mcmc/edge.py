"""The mode of a posterior that rises up to the edge of the region in which it exists."""

import math
from functools import partial

import numpy as np

from irfmatch.mcmc.climbing import LogDensity, Mode, climb, refine, widths
from irfmatch.mcmc.density import Density

# The weights of the barrier. With weight w, the log posterior ends within about w of its maximum.
_BARRIERS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6)
_PROBE = 0.05  # standard deviations


def beside_edge(density: LogDensity, mode: Mode) -> bool:
    steps = _PROBE * np.vstack([mode.root.T, -mode.root.T])
    return any(math.isnan(density(mode.position + step)) for step in steps)


def modes_at_edge(posterior: Density, start: np.ndarray, spread: np.ndarray) -> tuple[Mode, Mode]:
    """The mode, and a centre inside the region from which chains can start.

    A logarithmic barrier on the margins keeps the search inside, and lets it run along the edge as
    the barrier is lowered. At full weight it does for an edge what the Jacobian does for a bound.
    """
    inside = partial(_with_barrier, posterior, posterior, 1.0)
    if not math.isfinite(inside(start)):
        inside = partial(_with_barrier, posterior, posterior, 0.0)
    position = climb(inside, start, np.diag(widths(inside, start, spread)))[0]
    centre = mode = refine(inside, position, np.diag(widths(inside, position, spread)))
    for weight in _BARRIERS if posterior.margins(centre.position).size else (0.0,):
        lowered = partial(_with_barrier, posterior, posterior.log_posterior, weight)
        mode = refine(lowered, mode.position, mode.root)
    # Without margins the search ends on the edge, where the density has no curvature to measure.
    root = centre.root if centre.curved else np.diag(_reaches(posterior, centre.position, spread))
    return (
        Mode(mode.position, posterior.log_posterior(mode.position), root, mode.converged, False),
        Mode(centre.position, posterior(centre.position), root, centre.converged, False),
    )


def _with_barrier(
    posterior: Density, density: LogDensity, weight: float, position: np.ndarray
) -> float:
    value = density(position)
    if not weight or not math.isfinite(value):
        return value
    margins = posterior.margins(position)
    # Far from its edge a margin adds nothing, so that it does not push.
    return value - weight * np.log1p(1 / margins).sum() if (margins > 0).all() else math.nan


def _reaches(density: LogDensity, position: np.ndarray, guess: np.ndarray) -> np.ndarray:
    """Along each axis, about how far the log density takes to fall by one on its better side."""
    floor, reaches = density(position) - 1, guess.copy()
    for index, axis in enumerate(np.eye(len(position))):
        for _ in range(40):
            if any(density(position + side * reaches[index] * axis) > floor for side in (1, -1)):
                break
            reaches[index] /= 2
    return reaches
