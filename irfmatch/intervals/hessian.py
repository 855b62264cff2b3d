"""Intervals from the criterion's curvature alone, as Dynare 6 reports them."""

from dataclasses import replace

import numpy as np

from irfmatch.intervals.method import Intervals, Method, Request
from irfmatch.intervals.sandwich import wald_intervals
from irfmatch.problem.linearised import Linearised
from irfmatch.problem.problem import Problem


def _intervals(problem: Problem, local: Linearised, request: Request) -> Intervals:
    errors = np.sqrt(local.curvature_inverse.diagonal())
    found = wald_intervals("hessian", problem, local, errors, request.level)
    if problem.weighting.is_inverse_variance(problem.cells):
        return found
    note = (
        "The interval 'hessian' takes the weights to be the responses' inverse variances. These "
        "weights are not, so the interval's width has no meaning. Use the interval 'sandwich'."
    )
    return replace(found, warnings=(note,))


HESSIAN = Method(
    _intervals,
    "It comes from the criterion's curvature, as if the weights were the inverse covariance "
    "of the responses. Such intervals are usually far too short.",
    resamples=False,
)
