"""A posterior density in coordinates without bounds, where it is nearer to a normal."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from dsge.errors import SolutionError
from irfmatch.mcmc.priors import JointPrior

LogLikelihood: TypeAlias = Callable[[np.ndarray], float]


class Density:
    """Prior times likelihood. A parameter with one bound is logged; one with two gets a logit."""

    def __init__(self, log_likelihood: LogLikelihood, prior: JointPrior) -> None:
        self.log_likelihood = log_likelihood
        self.prior = prior
        below, above = np.isfinite(prior.lower), np.isfinite(prior.upper)
        self._logit = below & above
        self._bounded = below | above
        self._origin = np.where(below, prior.lower, np.where(above, prior.upper, 0.0))
        direction = np.where(above, -1.0, 1.0)
        self._span = np.where(self._logit, prior.upper - prior.lower, direction)

    def parameters(self, position: np.ndarray) -> np.ndarray:
        """The parameters at positions of shape (..., K)."""
        return self._origin + self._span * np.where(
            self._bounded, np.exp(self._log_fraction(position)), position
        )

    def position(self, parameters: np.ndarray) -> np.ndarray:
        """The inverse of `parameters`."""
        fraction = (parameters - self._origin) / self._span
        with np.errstate(all="ignore"):
            logged = np.log(fraction) - np.where(self._logit, np.log1p(-fraction), 0.0)
        return np.where(self._bounded, logged, parameters)

    def log_slopes(self, position: np.ndarray) -> np.ndarray:
        """The log of each |d parameter / d position|. Their sum is the log Jacobian."""
        log_fraction = self._log_fraction(position)
        slope = np.where(self._logit, 2 * log_fraction - position, log_fraction)
        return np.where(self._bounded, slope + np.log(np.abs(self._span)), 0.0)

    def log_posterior(self, position: np.ndarray) -> float:
        """The log density of the parameters, up to a constant.

        It is minus infinity where the prior is zero, and NaN where the likelihood does not exist.
        """
        parameters = self.parameters(position)
        log_prior = self.prior(parameters)
        if not math.isfinite(log_prior):
            return -math.inf
        try:
            log_likelihood = float(self.log_likelihood(parameters))
        except (SolutionError, np.linalg.LinAlgError):
            return math.nan
        return log_prior + log_likelihood if math.isfinite(log_likelihood) else math.nan

    def margins(self, position: np.ndarray) -> np.ndarray:
        """Distances from the edges beyond which there is no likelihood, if it can tell them."""
        margins = getattr(self.log_likelihood, "margins", None)
        return np.empty(0) if margins is None else margins(self.parameters(position))

    def __call__(self, position: np.ndarray) -> float:
        """The log density of the position, which is what the chains sample."""
        return self.log_posterior(position) + float(self.log_slopes(position).sum())

    def _log_fraction(self, position: np.ndarray) -> np.ndarray:
        return np.where(self._logit, -np.logaddexp(0, -position), np.minimum(position, 700))
