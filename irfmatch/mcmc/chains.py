"""What the sampler finds."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from irfmatch.errors import EstimationError, check
from irfmatch.mcmc.priors import Prior


@dataclass(frozen=True, eq=False, repr=False)
class Chains:
    """A posterior mode and draws. `Posterior` describes the fields."""

    priors: Mapping[str, Prior]
    mode: pd.Series
    mode_std: pd.Series
    log_posterior_at_mode: float
    draws: np.ndarray
    log_posterior: np.ndarray
    acceptance: tuple[float, ...]
    r_hat: pd.Series
    effective_draws: pd.Series
    log_marginal_likelihood: float
    level: float
    settings: Mapping[str, Any]
    warnings: tuple[str, ...] = ()

    def to_draws(self) -> pd.DataFrame:
        """Give all the draws as one table.

        Returns
        -------
        pandas.DataFrame
            A row for each (chain, draw) and a column for each parameter. The last column,
            ``log_posterior()``, is the log prior plus the log likelihood.

        Examples
        --------
        >>> import irfmatch
        >>> priors = {"mu": irfmatch.Prior("normal", 0, 1)}
        >>> posterior = irfmatch.sample_posterior(lambda theta: 0.0, priors, chains=1, draws=200)
        >>> list(posterior.to_draws().columns)
        ['mu', 'log_posterior()']
        """
        chains, length, size = self.draws.shape
        index = pd.MultiIndex.from_product([range(chains), range(length)], names=["chain", "draw"])
        values = np.column_stack([self.draws.reshape(-1, size), self.log_posterior.ravel()])
        return pd.DataFrame(values, index, [*self.priors, "log_posterior()"])

    def sample(self, draws: int) -> np.ndarray:
        """Pick draws that are evenly spaced through the chains.

        Parameters
        ----------
        draws
            How many to pick. If the chains have fewer, all are returned.

        Returns
        -------
        numpy.ndarray
            An array (draw, parameter), with the parameters in the order of `priors`.

        Raises
        ------
        EstimationError
            If the posterior has only a mode.

        Examples
        --------
        >>> import irfmatch
        >>> priors = {"mu": irfmatch.Prior("normal", 0, 1)}
        >>> posterior = irfmatch.sample_posterior(lambda theta: 0.0, priors, chains=1, draws=200)
        >>> posterior.sample(50).shape
        (50, 1)
        """
        pooled = self.draws.reshape(-1, len(self.priors))
        if not len(pooled):
            raise EstimationError("This posterior has only a mode. Estimate it with some draws.")
        count = min(check.count("draws", draws), len(pooled))
        return pooled[np.linspace(0, len(pooled) - 1, count).round().astype(int)]
