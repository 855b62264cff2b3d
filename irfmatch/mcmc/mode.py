"""The mode of a posterior."""

import math

import numpy as np

from irfmatch.mcmc.climbing import Mode, climb, curvature, refine, widths
from irfmatch.mcmc.density import Density
from irfmatch.mcmc.edge import beside_edge, modes_at_edge


def find_modes(
    posterior: Density, start: np.ndarray, starts: int, rng: np.random.Generator
) -> tuple[Mode, Mode]:
    """The mode of the parameters, and that of the unbounded positions, from which chains start.

    The two differ by the Jacobian. The second is never on a bound, so it is found first. Further
    starts scatter around `start`, by about as much as the priors do.
    """
    spread = _prior_spread(posterior, start)
    beginnings = [start]
    for _ in range(100 * (starts - 1)):
        candidate = start + spread * rng.standard_normal(len(start))
        if math.isfinite(posterior(candidate)):
            beginnings.append(candidate)
        if len(beginnings) == starts:
            break
    summits = [
        climb(posterior, point, np.diag(widths(posterior, point, spread))) for point in beginnings
    ]
    best = max(range(len(summits)), key=lambda number: summits[number][1])
    position = summits[best][0]
    centre = refine(posterior, position, np.diag(widths(posterior, position, spread)))
    mode = refine(posterior.log_posterior, centre.position, centre.root)
    if not (centre.converged and mode.converged and mode.curved):
        probe = mode._replace(root=np.diag(0.01 * spread))
        if beside_edge(posterior, mode) or beside_edge(posterior, probe):
            along, centre = modes_at_edge(posterior, beginnings[best], spread)
            if along.log_posterior < mode.log_posterior:
                along = along._replace(position=mode.position, log_posterior=mode.log_posterior)
            return along, centre
    return mode, centre


def start_as_modes(posterior: Density, start: np.ndarray) -> tuple[Mode, Mode]:
    """Take the start as the mode, in place of `find_modes`, for a user who has the mode already."""
    guess = np.diag(widths(posterior, start, _prior_spread(posterior, start)))
    root, curved = curvature(posterior, start, guess)
    centre = Mode(start, posterior(start), root, True, curved)
    return centre._replace(log_posterior=posterior.log_posterior(start)), centre


def better_mode(posterior: Density, mode: Mode, position: np.ndarray, *, search: bool) -> Mode:
    """The mode or, if a chain has found a higher `position`, that point or the maximum near it."""
    height = posterior.log_posterior(position)
    if height <= mode.log_posterior:
        return mode
    if not search:
        return mode._replace(position=position, log_posterior=height)
    return refine(posterior.log_posterior, position, mode.root)


def _prior_spread(posterior: Density, position: np.ndarray) -> np.ndarray:
    """Roughly the priors' standard deviations in the unbounded coordinates, at most one."""
    stds = np.array([prior.std or math.inf for prior in posterior.prior.priors.values()])
    bounded = np.isfinite(posterior.prior.lower) | np.isfinite(posterior.prior.upper)
    spread = np.minimum(stds / np.exp(posterior.log_slopes(position)), np.where(bounded, 1, np.inf))
    return np.where(np.isfinite(spread), spread, np.maximum(np.abs(position), 1.0))
