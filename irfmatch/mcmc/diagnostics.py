"""Whether a mode and its chains can be trusted, and the marginal likelihood that they imply."""

import math
from collections.abc import Sequence

import numpy as np

from irfmatch.mcmc.climbing import Mode
from irfmatch.mcmc.density import Density
from irfmatch.mcmc.edge import beside_edge

R_HAT_LIMIT = 1.05
FEWEST_EFFECTIVE_DRAWS = 100


def _listed(names: Sequence[str], chosen: np.ndarray) -> str:
    picked = [name for name, wanted in zip(names, chosen, strict=True) if wanted]
    return ", ".join(picked[:6]) + (f" and {len(picked) - 6} more" if picked[6:] else "")


def judge_mode(posterior: Density, mode: Mode, centre: Mode) -> tuple[np.ndarray, list[str]]:
    """Standard deviations from the curvature at the mode (NaN if it has none), and warnings."""
    slopes = posterior.log_slopes(mode.position)
    std = np.exp(slopes) * np.linalg.norm(mode.root, axis=1)
    # Without the Jacobian, a parameter whose mode is a bound runs far off in its log or logit.
    on_bound = slopes < posterior.log_slopes(centre.position) - 4
    warnings = []
    if not mode.curved and beside_edge(posterior, mode):
        std[:] = math.nan
        return std, [
            "The mode lies on the edge of determinacy, of a constraint, or of other values that "
            "have no likelihood. There is no curvature there, so only draws give "
            "standard deviations and a marginal likelihood."
        ]
    if not mode.converged:
        warnings.append(
            "The search for the mode stopped where the posterior still slopes. That may be at the "
            "edge of the region in which the model has a solution. Try other starting values."
        )
    if on_bound.any():
        std[on_bound] = math.nan
        names = _listed(list(posterior.prior.priors), on_bound)
        warnings.append(f"The mode is on a bound of the prior for {names}.")
    if not mode.curved:
        std[:] = math.nan
        warnings.append(
            "The posterior is flat or undefined in some direction at the mode, so its curvature "
            "gives no standard deviations. A parameter may be on a bound, or not identified."
        )
    return std, warnings


def judge_chains(draws: np.ndarray, names: Sequence[str]) -> tuple[np.ndarray, np.ndarray, list]:
    """Rank-normalised split R-hat and the bulk effective sample size of (chain, draw, K) draws."""
    r_hat, effective = np.full((2, len(names)), math.nan)
    if not draws.size:
        return r_hat, effective, []
    try:
        from arviz_stats.base import array_stats
    except ImportError:
        advice = "Install irfmatch[chains] for R-hat and effective sample sizes."
        return r_hat, effective, [f"The chains' convergence has not been checked. {advice}"]

    warnings = []
    moving = (np.ptp(draws, axis=1) > 0).all(axis=0)
    with np.errstate(all="ignore"):
        for index in np.flatnonzero(moving):
            effective[index] = array_stats.ess(draws[:, :, index])
            if len(draws) > 1:
                r_hat[index] = array_stats.rhat(draws[:, :, index])
    if not moving.all():
        warnings.append("A chain never moved. Run a longer warm-up and more draws.")
    if len(draws) == 1:
        warnings.append("R-hat needs at least two chains, so convergence has not been checked.")
    if (r_hat > R_HAT_LIMIT).any():
        warnings.append(
            f"The chains have not converged: R-hat reaches {np.nanmax(r_hat):.3f}, and is above "
            f"{R_HAT_LIMIT} for {_listed(names, r_hat > R_HAT_LIMIT)}. Run more draws."
        )
    if (few := effective < FEWEST_EFFECTIVE_DRAWS).any():
        warnings.append(
            f"There are fewer than {FEWEST_EFFECTIVE_DRAWS} effective draws of "
            f"{_listed(names, few)}, so their intervals are rough. Run more draws."
        )
    return r_hat, effective, warnings


def judge_support(posterior: Density, undefined: float, *, sampled: bool) -> list[str]:
    """Warnings about an improper prior, and about the share of proposals with no likelihood."""
    warnings = []
    flat = np.array([prior.family == "flat" for prior in posterior.prior.priors.values()])
    if flat.any() and (sampled or not flat.all()):  # Otherwise this is maximum likelihood.
        warnings.append(
            f"The prior is flat for {_listed(list(posterior.prior.priors), flat)}: the posterior "
            "may be improper, and there is no marginal likelihood."
        )
    if undefined:
        warnings.append(
            f"{100 * undefined:.2g}% of the proposals were rejected because they had no "
            "likelihood, as happens where a model has no unique stable solution."
        )
    return warnings


def log_marginal_likelihood(
    posterior: Density, centre: Mode, positions: np.ndarray, log_posteriors: np.ndarray
) -> float:
    """Geweke's modified harmonic mean of the draws; Laplace's approximation if there are none.

    Both are taken in the unbounded coordinates. The harmonic mean's weight is the normal density
    with the draws' moments, cut to its central half.
    """
    from scipy.special import chdtri, logsumexp

    size = len(centre.position)
    normal_constant = size / 2 * math.log(2 * math.pi)
    if any(prior.family == "flat" for prior in posterior.prior.priors.values()):
        return math.nan
    if not log_posteriors.size:
        laplace = centre.log_posterior + normal_constant + np.linalg.slogdet(centre.root)[1]
        return float(laplace) if centre.curved else math.nan
    pooled = positions.reshape(-1, size) - positions.mean(axis=(0, 1))
    variances, axes = np.linalg.eigh(pooled.T @ pooled / len(pooled))
    if variances[0] <= 0:
        return math.nan
    distances = np.square(pooled @ axes) @ (1 / variances)
    inside = distances < chdtri(size, 0.5)
    if not inside.any():
        return math.nan
    weights = math.log(2) - normal_constant - np.log(variances).sum() / 2 - distances[inside] / 2
    return float(math.log(len(pooled)) - logsumexp(weights - log_posteriors.ravel()[inside]))
