"""Intervals from the criterion's curvature alone, as Dynare 6 reports them."""

import numpy as np

from irfmatch.intervals.method import Intervals, Method, Request
from irfmatch.intervals.sandwich import wald_intervals
from irfmatch.problem.linearised import Linearised
from irfmatch.problem.problem import Problem


def _intervals(problem: Problem, local: Linearised, request: Request) -> Intervals:
    errors = np.sqrt(local.curvature_inverse.diagonal())
    return wald_intervals("hessian", problem, local, errors, request.level)


HESSIAN = Method(
    _intervals,
    "It comes from the criterion's curvature, as if the weights were the inverse covariance "
    "of the responses. Such intervals are usually far too short.",
    resamples=False,
)
