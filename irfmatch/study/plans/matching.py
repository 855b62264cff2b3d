"""Studies that match impulse responses."""

from dataclasses import dataclass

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
from irfmatch.study.plans.targets import TargetPlan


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
        problem = pose(self.model, self.target.responses(resources.jobs), self.choices)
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
        own = Resources(jobs=resources.jobs, progress=resources.progress)
        return match_posterior(
            self.model, target, self.choices, self.beliefs, self.sampling, own, context
        )
