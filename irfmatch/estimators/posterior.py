"""The result of a Bayesian estimation, and the way to it from any likelihood."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from irfcore.results import Savable
from irfcore.seeds import Seed
from irfmatch.errors import check
from irfmatch.estimators.comparison import Comparison
from irfmatch.estimators.fit import uncertainty_of
from irfmatch.estimators.model_bands import Uncertainty
from irfmatch.estimators.records import Context
from irfmatch.mcmc.chains import Chains
from irfmatch.mcmc.density import LogLikelihood
from irfmatch.mcmc.priors import Prior
from irfmatch.mcmc.sampler import Sampling, run_chains
from irfmatch.problem.problem import Problem
from irfmatch.resources import Resources


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Chains, Savable):
    """The result of a Bayesian estimation: the posterior mode and draws.

    `match_bayesian`, `estimate_posterior` and `sample_posterior` return one. ``plot()`` draws each
    prior and posterior, ``plot(kind="trace")`` draws the chains, and ``plot(kind="estimates")``
    draws the modes with their intervals.

    Attributes
    ----------
    priors
        The `Prior` of each estimated parameter.
    mode
        The parameter values with the highest posterior density.
    mode_std
        Standard deviations from the curvature at the mode, or NaN if it has no curvature.
    log_posterior_at_mode
        The log prior plus the log likelihood at the mode.
    draws
        An array (chain, draw, parameter), after the warm-up and the thinning.
    log_posterior
        The log prior plus the log likelihood of each draw, as an array (chain, draw).
    acceptance
        The share of its proposals that each chain accepted.
    r_hat, effective_draws
        Each parameter's rank-normalised split R-hat and bulk effective sample size. They are NaN
        without the extra ``irfmatch[chains]``.
    log_marginal_likelihood
        Geweke's modified harmonic mean, or Laplace's approximation if there are no draws.
    level
        The probability between `lower` and `upper` in the table.
    settings
        What was run, as JSON values. They include the seed, the version and hashes of the inputs.
    warnings
        What the reader should know, such as chains that have not converged.
    published
        Published estimates that a study gives for comparison, or None.
    comparison
        After Bayesian matching, the target beside the model at the mode, with a band.
    analyses
        The results that a study derived from this one, by name. `save` writes their tables and
        figures, but `load_result` does not read them back.
    derived_mode, derived_draws
        The derived quantities at the mode, and at each draw in the order of `to_draws`. Both are
        None if there are no derived quantities.

    Examples
    --------
    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> posterior = irfmatch.estimate_posterior(study.model(), study.data(), free=["rho"], draws=0)
    >>> fitted = study.model().with_parameters(posterior.mode.to_dict())
    >>> round(fitted.value("rho"), 1)
    0.8
    """

    published: pd.DataFrame | None = None
    comparison: Comparison | None = None
    analyses: Mapping[str, Any] = field(default_factory=dict)
    derived_mode: pd.Series | None = field(default=None, kw_only=True)
    derived_draws: pd.DataFrame | None = field(default=None, kw_only=True)
    _problem: Problem | None = field(default=None, kw_only=True)
    _uncertainty: Uncertainty | None = field(default=None, kw_only=True)

    @property
    def estimates(self) -> pd.DataFrame:
        """The table of `to_frame`, after two further columns that a `Fit` also has.

        `estimate` is the mode. `std_error` is the standard deviation of the draws or, if there are
        no draws, the one from the curvature at the mode.
        """
        table = self.to_frame()
        table.insert(0, "estimate", table["mode"])
        table.insert(1, "std_error", table["std" if self.draws.size else "mode_std"])
        return table

    def intervals(self, level: float | None = None) -> pd.DataFrame:
        """Give credible intervals with equal tails at any level, from the same draws.

        Parameters
        ----------
        level
            The probability within each interval. The default is the posterior's own `level`.

        Returns
        -------
        pandas.DataFrame
            The columns `lower` and `upper`, with a row for each parameter and derived quantity.

        Examples
        --------
        >>> import irfmatch
        >>> priors = {"mu": irfmatch.Prior("normal", 0, 1)}
        >>> posterior = irfmatch.sample_posterior(lambda theta: 0.0, priors, chains=1, draws=200)
        >>> list(posterior.intervals(0.68).columns)
        ['lower', 'upper']
        """
        return self.to_frame(level=level)[["lower", "upper"]]

    def to_frame(self, *, level: float | None = None) -> pd.DataFrame:
        """Summarise the posterior in a table.

        Parameters
        ----------
        level
            The probability between `lower` and `upper`. The default is the posterior's own `level`.

        Returns
        -------
        pandas.DataFrame
            A row for each parameter and derived quantity. The columns give the prior, the mode, the
            draws' mean, standard deviation and quantiles, and the checks of the chains.
        """
        level = self.level if level is None else check.level(level)
        pooled = self.to_draws().drop(columns="log_posterior()")
        priors, mode = self.priors.items(), self.mode
        if self.derived_mode is not None:
            pooled = pooled.join(self.derived_draws)
            mode = pd.concat([mode, self.derived_mode]).rename_axis(mode.index.name)
        columns = {
            "prior": [self.priors[n].family if n in self.priors else "derived" for n in mode.index],
            "prior_mean": pd.Series({name: prior.mean for name, prior in priors}, dtype=float),
            "prior_std": pd.Series({name: prior.std for name, prior in priors}, dtype=float),
            "mode": mode,
            "mode_std": self.mode_std,
            "mean": pooled.mean(),
            "std": pooled.std(),
            "lower": pooled.quantile((1 - level) / 2),
            "median": pooled.median(),
            "upper": pooled.quantile((1 + level) / 2),
            "r_hat": self.r_hat,
            "effective_draws": self.effective_draws,
        }
        table = pd.DataFrame(columns, index=mode.index)
        return table if self.published is None else table.join(self.published)

    def _heading(self) -> str:
        chains, length, size = self.draws.shape
        counted = f"{size} parameter{'s' * (size != 1)}"
        if not length and all(prior.family == "flat" for prior in self.priors.values()):
            height = self.log_posterior_at_mode
            return f"Maximum likelihood for {counted}. Log likelihood {height:.2f}."
        text = f"Posterior of {counted}: "
        if length:
            text += (
                f"{chains} x {length} draws kept, {np.mean(self.acceptance):.0%} accepted, "
                f"{100 * self.level:g}% intervals"
            )
        else:
            text += "the mode alone"
        text += f". Log posterior at the mode {self.log_posterior_at_mode:.2f}"
        if math.isfinite(self.log_marginal_likelihood):
            text += f", log marginal likelihood {self.log_marginal_likelihood:.2f}"
        return text + "."

    def _shown(self) -> pd.DataFrame:
        hidden = ["prior_mean", "prior_std", "mean", "published_std_error", "published_median"]
        if self.published is not None:
            hidden.append("prior")  # to leave room on a page
        table = self.to_frame().drop(columns=hidden, errors="ignore").dropna(axis=1, how="all")
        if "effective_draws" in table:
            table["effective_draws"] = table["effective_draws"].round().astype("Int64")
        return table.drop(columns="mode_std", errors="ignore") if self.draws.size else table


def posterior_of(
    chains: Chains, context: Context, warnings: Sequence[str] = (), **parts: Any
) -> Posterior:
    """The result of an estimator, which adds its own `warnings` and `parts` to the chains."""
    described: dict[str, Any] = {
        "settings": context.added_to(chains.settings),
        "warnings": (*context.warnings, *warnings, *chains.warnings),
    }
    return Posterior(**vars(chains) | described, published=context.published, **parts)


def sample_posterior(
    log_likelihood: LogLikelihood,
    priors: Mapping[str, Prior],
    *,
    start: Mapping[str, float] | None = None,
    draws: int = 10_000,
    warmup: int | None = None,
    chains: int = 4,
    thin: int = 1,
    starts: int = 1,
    level: float = 0.95,
    seed: Seed = 0,
    jobs: int | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    progress: bool = False,
) -> Posterior:
    """Find the posterior mode for any likelihood, and run Metropolis chains from around it.

    The mode is found by BFGS. A quarter of the proposals are random-walk steps. The rest are the
    t-preconditioned Crank-Nicolson steps of Grumitt, Karamanis and Seljak (2024). The proposals
    adapt only during the warm-up.

    Parameters
    ----------
    log_likelihood
        A function of a vector of parameters, in the order of `priors`. It must be possible to
        pickle it. Where there is no likelihood, it raises `SolutionError` or `LinAlgError`, or
        returns NaN or minus infinity. Such proposals are rejected and counted.
    priors
        The `Prior` of each parameter, by name.
    start
        Where the search for the mode begins. The default is each prior's mean.
    draws
        The number of steps of each chain after the warm-up. Zero gives only the mode.
    warmup
        The number of first steps of each chain, which are discarded. The default is 100 for each
        parameter, and at least 1000.
    chains
        The number of chains.
    thin
        One draw in this many is kept.
    starts
        The number of searches for the mode. All but the first begin at random around `start`.
    level
        The probability within the reported intervals.
    seed
        The seed of the random numbers.
    jobs
        The most cores to use, by default all. The draws do not depend on it.
    checkpoint
        A folder in which progress is saved. The same call resumes from it, and a call with more
        `draws` lengthens the chains. The draws are those of an uninterrupted run.
    settings
        JSON values that identify the likelihood. They are kept with the result, and a checkpoint
        that was made with other values is refused.
    progress
        Whether to show a progress bar.

    Returns
    -------
    Posterior
        The mode, the draws and the marginal likelihood.

    Raises
    ------
    EstimationError
        If a starting value lies outside its prior, or there is no likelihood at the start.

    Examples
    --------
    With a standard normal prior and one observation of 2, the posterior mode is 1.

    >>> import irfmatch
    >>> def log_likelihood(theta):
    ...     return -((2 - theta[0]) ** 2) / 2
    >>> priors = {"mu": irfmatch.Prior("normal", 0, 1)}
    >>> posterior = irfmatch.sample_posterior(log_likelihood, priors, chains=1, draws=200)
    >>> print(posterior.mode["mu"].round(2), posterior.draws.shape)
    1.0 (1, 200, 1)
    """
    sampling = Sampling(
        draws=draws, warmup=warmup, chains=chains, thin=thin, starts=starts, level=level, seed=seed
    )
    resources = Resources(jobs=jobs, checkpoint=checkpoint, progress=progress)
    found = run_chains(log_likelihood, priors, start or {}, settings or {}, sampling, resources)
    return posterior_of(found, Context())


uncertainty_of.register(Posterior, lambda result: (result._problem, result._uncertainty))
