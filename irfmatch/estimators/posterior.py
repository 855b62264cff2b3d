"""The result of a Bayesian estimation."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from irfcore.results import Result
from irfcore.tables import to_text
from irfmatch.errors import EstimationError, check
from irfmatch.mcmc.priors import Prior

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from irfmatch.estimators.comparison import Comparison


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Result):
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
        comparison: In Bayesian matching, the target beside the model at the mode.
        analyses: Results that a study derived from this one, by name. `save` writes their tables
            and figures; `load_result` does not read them back.
    """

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
    published: pd.DataFrame | None = None
    comparison: "Comparison | None" = None
    analyses: Mapping[str, Any] = field(default_factory=dict)

    def to_frame(self, *, level: float | None = None) -> pd.DataFrame:
        """One row for each parameter: its prior, its mode and what the draws say."""
        level = self.level if level is None else level
        if not 0 < level < 1:
            raise EstimationError(f"level must be between 0 and 1, such as 0.95, not {level!r}.")
        pooled = self.to_draws().drop(columns="log_posterior()")
        priors = self.priors.values()
        columns = {
            "prior": [prior.family for prior in priors],
            "prior_mean": [math.nan if prior.mean is None else prior.mean for prior in priors],
            "prior_std": [math.nan if prior.std is None else prior.std for prior in priors],
            "mode": self.mode,
            "mode_std": self.mode_std,
            "mean": pooled.mean(),
            "std": pooled.std(),
            "lower": pooled.quantile((1 - level) / 2),
            "median": pooled.median(),
            "upper": pooled.quantile((1 + level) / 2),
            "r_hat": self.r_hat,
            "effective_draws": self.effective_draws,
        }
        table = pd.DataFrame(columns, index=self.mode.index)
        return table if self.published is None else table.join(self.published)

    def to_draws(self) -> pd.DataFrame:
        """Every draw, by chain and number. The last column, `log_posterior()`, is its density."""
        chains, length, size = self.draws.shape
        index = pd.MultiIndex.from_product([range(chains), range(length)], names=["chain", "draw"])
        values = np.column_stack([self.draws.reshape(-1, size), self.log_posterior.ravel()])
        return pd.DataFrame(values, index, [*self.priors, "log_posterior()"])

    def sample(self, draws: int) -> np.ndarray:
        """At most this many draws, evenly spaced through the chains: (draw, parameter)."""
        pooled = self.draws.reshape(-1, len(self.priors))
        if not len(pooled):
            raise EstimationError("This posterior has only a mode. Estimate it with some draws.")
        count = min(check.count("draws", draws), len(pooled))
        return pooled[np.linspace(0, len(pooled) - 1, count).round().astype(int)]

    def plot(self, **options: Any) -> "Figure":
        """Each parameter's prior and posterior, or with kind="trace" the paths of the chains."""
        from irfmatch.figures import plot

        return plot(self, **options)

    def summary(self) -> str:
        """The table and the warnings, as text."""
        return "\n".join([self._heading(), "", to_text(self._shown()), "", *self._notes()]).rstrip()

    def save(self, folder: str | os.PathLike[str], *, formats: Sequence[str] = ("png",)) -> Path:
        """Write estimates.csv, draws.csv, result.json, report.html and the figures."""
        from irfmatch.reports.posterior_folder import save_posterior

        return save_posterior(self, folder, formats)

    def __repr__(self) -> str:
        return self.summary()

    def _heading(self) -> str:
        chains, length, size = self.draws.shape
        text = f"Posterior of {size} parameter{'s' * (size != 1)}: "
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
