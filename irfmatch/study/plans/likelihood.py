"""A study that estimates by the likelihood, and what it derives from the posterior."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from dsge import Model
from dsge.likelihood.sample import select_sample
from irfmatch.estimators.beliefs import Beliefs
from irfmatch.estimators.likelihood import likelihood_chains
from irfmatch.estimators.posterior import Posterior, posterior_of
from irfmatch.estimators.records import Context
from irfmatch.mcmc.chains import Chains
from irfmatch.mcmc.priors import JointPrior
from irfmatch.mcmc.sampler import Sampling
from irfmatch.postestimation import forecast, shock_contributions, smooth, variance_shares
from irfmatch.resources import Resources
from irfmatch.study.plans.labels import noting_strays
from irfmatch.study.plans.targets import DataPlan
from montecarlo.identity import INCIDENTAL

_BAND_DRAWS = 500


@dataclass(frozen=True, eq=False, kw_only=True)
class LikelihoodPlan:
    KIND = "A likelihood study"

    model: Model
    data: DataPlan
    observed: tuple[str, ...] | None
    presample: int
    beliefs: Beliefs
    constraints: tuple[str, ...] | None = None
    sampling: Sampling
    report: Mapping[str, str] = field(metadata=INCIDENTAL)
    flexible: Mapping[str, float] = field(metadata=INCIDENTAL)
    groups: Mapping[str, tuple[str, ...]] | None = field(metadata=INCIDENTAL)
    forecast: int = field(metadata=INCIDENTAL)

    def run(self, resources: Resources, context: Context) -> Posterior:
        data = self.data.load()
        sample = select_sample(self.model, data, self.observed, self.presample)
        table = data[list(sample.table)]
        priors, start = self.beliefs
        first = dict(zip(priors, JointPrior(priors).start(start), strict=True))
        # A mistake in a formula or a group should not wait for the end of the chains.
        self._contributions(self.model.with_parameters(first), table)
        resources = replace(resources, plan=self)
        context = noting_strays(context, model=self.model, estimated=list(priors))
        chains, warnings = likelihood_chains(
            sample, self.beliefs, self.constraints, self.sampling, resources
        )
        analyses = self._analyses(table, chains)
        found = [(name, text) for name in analyses for text in analyses[name].warnings]
        warnings += [f"In {name}: {text}" for name, text in found if text not in warnings]
        return posterior_of(chains, context, warnings, analyses=analyses)

    def _reported(self, table: pd.DataFrame) -> dict[str, Any]:
        return {
            "observed": list(table),
            "variables": self.report or None,
            "flexible": self.flexible,
        }

    def _contributions(self, model: Model, table: pd.DataFrame) -> Any:
        return shock_contributions(
            model, table, groups=self.groups, horizon=self.forecast, **self._reported(table)
        )

    def _analyses(self, table: pd.DataFrame, chains: Chains) -> dict[str, Any]:
        model, observed = self.model.with_parameters(chains.mode.to_dict()), list(table)
        simulated: dict[str, Any] = {"level": chains.level, "draws": _BAND_DRAWS}
        simulated["seed"] = self.sampling.seed
        ahead: dict[str, Any] = self._reported(table) | {"level": chains.level}
        bands: dict[str, Any] = {}
        if chains.draws.size:
            simulated["posterior"] = chains
            ahead |= simulated
            bands = {name: value for name, value in simulated.items() if name != "seed"}
        return {
            "smoothed": smooth(model, table, observed=observed, **simulated),
            "contributions": self._contributions(model, table),
            "forecast": forecast(model, table, self.forecast, **ahead),
            "variance_shares": variance_shares(model, variables=observed, **bands),
            "cumulated_shares": variance_shares(model, cumulated=True, variables=observed, **bands),
        }
