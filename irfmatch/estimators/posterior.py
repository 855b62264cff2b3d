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
    """A posterior mode and draws.

    Attributes:
        mode_std: Standard deviations from the curvature at the mode.
        log_posterior_at_mode: Log prior plus log likelihood, as is `log_posterior` (chain, draw).
        draws: (chain, draw, parameter), after the warm-up and thinning.
        acceptance: The share of its proposals that each chain accepted.
        log_marginal_likelihood: The modified harmonic mean, or with no draws Laplace's value.
        level: The probability between `lower` and `upper` in the table.
        settings: What was run: the seed, the version and a hash of the inputs among the rest.
        published: Someone else's estimates, in columns that begin with `published`.
        comparison: In Bayesian matching, the target beside the model at the mode, with a band.
        derived_mode, derived_draws: Derived quantities at the mode, and in each draw in the order
            of `to_draws()`. Both are None if there are none.
        analyses: Results that a study derived from this one, by name. `save` writes their tables
            and figures; `load_result` does not read them back.

    `plot()` draws each prior and posterior, `plot(kind="trace")` the paths of the chains, and
    `plot(kind="estimates")` the modes with their intervals.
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
        """The table, headed as a fit's is: `estimate` is the mode, and `std_error` the standard
        deviation of the draws or, if there are none, that from the curvature."""
        table = self.to_frame()
        table.insert(0, "estimate", table["mode"])
        table.insert(1, "std_error", table["std" if self.draws.size else "mode_std"])
        return table

    def intervals(self, level: float | None = None) -> pd.DataFrame:
        """`lower` and `upper` at another level, from the same draws."""
        return self.to_frame(level=level)[["lower", "upper"]]

    def to_frame(self, *, level: float | None = None) -> pd.DataFrame:
        """One row for each parameter and derived quantity: prior, mode and what the draws say."""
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
    """Find the posterior mode, then run adaptive Metropolis chains from around it.

    Args:
        log_likelihood: A picklable function of a vector in the order of `priors`. Where there is
            no likelihood it raises SolutionError or LinAlgError, or returns NaN or minus infinity;
            such proposals are rejected and counted.
        start: Where the search for the mode begins. The default is each prior's mean.
        draws: Steps of each chain after the warm-up. Zero gives the mode alone.
        warmup: Discarded steps of each chain, in which the proposal adapts. The default is 100 for
            each parameter and at least 1000.
        thin: Keep one draw in this many.
        starts: How many searches for the mode to run. The best wins.
        level: The probability within the reported intervals.
        jobs: The most worker processes to use. The draws do not depend on it.
        checkpoint: A folder from which an interrupted run resumes, or a finished one is lengthened,
            with the draws that a single run would give.
        settings: JSON values that identify the likelihood. They are kept with the result, and a
            checkpoint made with others is refused.
    """
    sampling = Sampling(
        draws=draws, warmup=warmup, chains=chains, thin=thin, starts=starts, level=level, seed=seed
    )
    resources = Resources(jobs=jobs, checkpoint=checkpoint, progress=progress)
    found = run_chains(log_likelihood, priors, start or {}, settings or {}, sampling, resources)
    return posterior_of(found, Context())


uncertainty_of.register(Posterior, lambda result: (result._problem, result._uncertainty))
