"""Standard errors from the linear approximation of the estimator.

With G the Jacobian of the model's responses, the estimate moves with the target by
L = (G' W G)^-1 G' W. If the target has covariance V, the estimate has L V L'.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from irfmatch.intervals.request import Intervals
from irfmatch.problem.problem import Problem

_NULL = 1e-7  # a singular value this small, of a Jacobian with unit columns, counts as zero


@dataclass(frozen=True, eq=False)
class Linearised:
    """The estimator near theta. Its quantities are the parameters, then the derived ones."""

    theta: np.ndarray
    values: np.ndarray  # the model's responses at theta
    strengths: np.ndarray  # singular values of the weighted Jacobian with unit columns
    directions: np.ndarray  # its right singular vectors, in rows
    span: np.ndarray  # its left ones, in columns: the weighted gaps that theta can close
    influence: np.ndarray  # L, (quantities, cells)
    curvature_inverse: np.ndarray  # (G' W G)^-1, for the quantities
    undetermined: np.ndarray  # for each quantity: does it move along a null direction?

    @property
    def rank(self) -> int:
        return int((self.strengths > _NULL).sum())

    @property
    def unidentified(self) -> np.ndarray:
        return self.undetermined[: len(self.theta)]


def linearise(problem: Problem, theta: np.ndarray) -> Linearised:
    values, jacobian = problem.predictor.with_jacobian(theta)
    whitened = problem.weighting.whiten(jacobian)
    lengths = np.linalg.norm(whitened, axis=1)
    # Rounding leaves a tiny column where the true one is zero; it must not be scaled up.
    effects = lengths * np.maximum(np.abs(theta), 1.0)
    dead = effects <= 1e-11 * max(effects.max(), np.linalg.norm(problem.weighting.whiten(values)))
    lengths[dead] = 1.0
    scaled = np.where(dead[:, None], 0.0, whitened / lengths[:, None])
    padding = np.zeros((max(0, len(theta) - scaled.shape[1]), len(theta)))
    span, strengths, directions = np.linalg.svd(np.vstack([scaled.T, padding]), full_matrices=False)
    kept = strengths > _NULL

    box = problem.box
    gradient = np.vstack(
        [np.eye(len(theta)), problem.derived.gradient(theta, box.lower, box.upper)]
    )
    loadings = gradient / lengths @ directions.T
    root = loadings[:, kept] / strengths[kept]
    to_parameters = directions[kept] / strengths[kept, None] / lengths
    influence = root @ to_parameters @ problem.weighting.weigh(jacobian)
    lost = np.linalg.norm(loadings[:, ~kept], axis=1) > 1e-5 * np.linalg.norm(loadings, axis=1)
    span = span[: scaled.shape[1], kept]
    return Linearised(theta, values, strengths, directions, span, influence, root @ root.T, lost)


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
    if cells.target.covariance is None and cells.draws is not None:
        # A simulated counterpart is a mean of estimates like the target, and adds their noise.
        share = 1 + 1 / problem.simulations if problem.simulations else 1
        return _sandwich(share * np.atleast_2d(np.cov(local.influence @ cells.draws.T)), local)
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


def wald_intervals(problem: Problem, local: Linearised, method: str, level: float) -> Intervals:
    """The estimates plus and minus a normal quantile of their "sandwich" or "hessian" errors."""
    if method == "hessian":
        errors = np.sqrt(local.curvature_inverse.diagonal())
    else:
        errors = standard_errors(problem, local).values
    estimates, reach = (
        problem.quantities(local.theta),
        NormalDist().inv_cdf((1 + level) / 2) * errors,
    )
    return Intervals(method, estimates - reach, estimates + reach)
