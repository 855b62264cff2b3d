"""Studies that match impulse responses."""

from collections.abc import Sequence
from contextlib import suppress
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
from irfmatch.study.plans.targets import DataPlan, EstimatedTarget, TargetPlan
from montecarlo.identity import essence
from var import Responses, VarError

_FEW_DRAWS, _MANY_DRAWS = 20, 2000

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
        _rehearse(self.model, self.target, self.choices)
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
        _rehearse(self.model, self.target, replace(self.choices, free=self.beliefs.ranges()))
        target = self.target.responses(resources.jobs)
        # The chains do not depend on what is derived from them.
        own = replace(resources, plan=replace(self, choices=replace(self.choices, derived=None)))
        names = [*self.beliefs.priors, *(self.choices.derived or ())]
        context = _checked(context, self.model, target, names)
        return match_posterior(
            self.model, target, self.choices, self.beliefs, self.sampling, own, context
        )


def _rehearse(model: Model, plan: TargetPlan, choices: Choices) -> None:
    """Pose the problem with a few draws, so that a mistake does not wait for a long bootstrap."""
    if isinstance(plan, EstimatedTarget) and plan.estimation.draws > _MANY_DRAWS:
        few = replace(plan, estimation=replace(plan.estimation, draws=_FEW_DRAWS))
        with suppress(VarError):  # It may be the few draws' fault. If not, it comes again at once.
            pose(model, few.responses(1), replace(choices, weights="identity"))


def _checked(context: Context, model: Model, target: Responses, names: Sequence[str]) -> Context:
    return noting_strays(
        context, shocks=target.shocks, variables=target.variables, model=model, estimated=names
    )
