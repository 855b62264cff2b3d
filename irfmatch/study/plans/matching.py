"""Studies that match impulse responses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dsge import Model
from irfmatch.estimators.bayesian import match_posterior
from irfmatch.estimators.beliefs import Beliefs
from irfmatch.estimators.fit import Fit
from irfmatch.estimators.match import Inference, fit_problem
from irfmatch.estimators.point import Estimator
from irfmatch.estimators.posterior import Posterior
from irfmatch.estimators.records import Context
from irfmatch.mcmc.sampler import Sampling
from irfmatch.problem.posing import Choices, pose
from irfmatch.resources import Resources
from irfmatch.study.plans.labels import noting_strays
from irfmatch.study.plans.targets import DataPlan, TargetPlan
from montecarlo.identity import essence
from var import Responses

# A checkpoint depends on the numbers that a plan reads, not on where their files lie.
essence.register(DataPlan, lambda plan: essence(plan.load()))


@dataclass(frozen=True, eq=False)
class MatchPlan:
    KIND = "A matching study"

    model: Model
    target: TargetPlan
    choices: Choices
    estimator: Estimator
    inference: Inference
    seed: int

    def run(self, resources: Resources, context: Context) -> Fit:
        target = self.target.responses(resources.jobs)
        problem = pose(self.model, target, self.choices)
        context = _checked(context, self.model, target, problem.names)
        seed = np.random.SeedSequence(self.seed)
        return fit_problem(problem, self.estimator, self.inference, seed, resources, context)


@dataclass(frozen=True, eq=False)
class BayesianMatchPlan:
    KIND = "Bayesian matching"

    model: Model
    target: TargetPlan
    choices: Choices
    beliefs: Beliefs
    sampling: Sampling

    def run(self, resources: Resources, context: Context) -> Posterior:
        target = self.target.responses(resources.jobs)
        own = replace(resources, plan=self)
        context = _checked(context, self.model, target, list(self.beliefs.priors))
        return match_posterior(
            self.model, target, self.choices, self.beliefs, self.sampling, own, context
        )


def _checked(context: Context, model: Model, target: Responses, names: Sequence[str]) -> Context:
    return noting_strays(
        context, shocks=target.shocks, variables=target.variables, model=model, estimated=names
    )
