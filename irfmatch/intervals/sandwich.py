"""Standard errors from the linear approximation: a target's covariance V gives L V L'."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from irfmatch.intervals.method import Intervals, Method, Request
from irfmatch.problem.linearised import Linearised
from irfmatch.problem.problem import Problem


@dataclass(frozen=True, eq=False)
class Errors:
    kind: str
    values: np.ndarray
    covariance: np.ndarray | None = None
    warnings: tuple[str, ...] = ()


def standard_errors(problem: Problem, local: Linearised) -> Errors:
    """The sandwich if the target has draws or a covariance.

    With standard errors alone, the largest that any correlations among the responses could give:
    the sum over responses of |L| times their standard error (Cocci and Plagborg-Moller).
    """
    cells = problem.cells
    if cells.target.given_covariance is None and cells.regular_draws is not None:
        # A simulated counterpart is a mean of estimates like the target, and adds their noise.
        share = 1 + 1 / problem.simulations if problem.simulations else 1
        return _sandwich(
            share * np.atleast_2d(np.cov(local.influence @ cells.regular_draws.T)), local
        )
    if cells.covariance is not None:
        return _sandwich(local.influence @ cells.covariance @ local.influence.T, local)
    if cells.std_errors is not None and np.isfinite(cells.std_errors).all():
        worst = np.where(local.undetermined, np.inf, np.abs(local.influence) @ cells.std_errors)
        note = (
            "The target has standard errors but no covariance. The estimates' standard errors are "
            "therefore the worst case over all correlations among the responses."
        )
        return Errors("worst case", worst, warnings=(note,))
    note = (
        "The target lacks standard errors, so the estimates have none. Bootstrap it, or give it a "
        "std_error column or a covariance."
    )
    return Errors("none", np.full(len(local.influence), np.nan), warnings=(note,))


def _sandwich(matrix: np.ndarray, local: Linearised) -> Errors:
    lost = local.undetermined
    matrix = np.where(lost | lost[:, None], np.nan, matrix)
    matrix[lost, lost] = np.inf
    return Errors("sandwich", np.sqrt(np.maximum(matrix.diagonal(), 0.0)), matrix)


def wald_intervals(
    method: str, problem: Problem, local: Linearised, errors: np.ndarray, level: float
) -> Intervals:
    """The estimates plus and minus a normal quantile of their `errors`."""
    reach = NormalDist().inv_cdf((1 + level) / 2) * errors
    estimates = problem.quantities(local.theta)
    return Intervals(method, estimates - reach, estimates + reach, errors=errors)


def _intervals(problem: Problem, local: Linearised, request: Request) -> Intervals:
    errors = standard_errors(problem, local).values
    return wald_intervals("sandwich", problem, local, errors, request.level)


SANDWICH = Method(
    _intervals,
    "It is the estimate plus and minus a multiple of its standard error, cut at the bounds. "
    "Such intervals are often too short.",
    resamples=False,
)
