"""A study that matches several targets in one fit."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dsge import Model
from irfmatch.estimators.fit import Fit
from irfmatch.estimators.joint import pose_jointly
from irfmatch.estimators.match import Inference, fit_problem
from irfmatch.estimators.point import Estimator
from irfmatch.estimators.records import Context
from irfmatch.problem.posing import Choices
from irfmatch.resources import Resources
from irfmatch.study.plans.labels import noting_strays
from irfmatch.study.plans.targets import TargetPlan


@dataclass(frozen=True, eq=False)
class JointPlan:
    KIND = "A study of several targets"

    parts: Mapping[str, tuple[Model, TargetPlan, Choices]]
    separate: tuple[str, ...]
    estimator: Estimator
    inference: Inference
    seed: int

    def run(self, resources: Resources, context: Context) -> Fit:
        given = {
            name: (model, plan.responses(resources.jobs), choices)
            for name, (model, plan, choices) in self.parts.items()
        }
        joint = pose_jointly(given, self.separate, self.estimator)
        context = noting_strays(
            context,
            shocks=[shock for _, target, _ in given.values() for shock in target.shocks],
            variables=joint.problem.cells.target.variables,
            model=next(iter(given.values()))[0],
            estimated=[*joint.problem.names, *(n.rpartition("[")[0] for n in joint.problem.names)],
        )
        options = self.estimator, self.inference, np.random.SeedSequence(self.seed), resources
        return joint.completed(fit_problem(joint.problem, *options, joint.named(context)))
