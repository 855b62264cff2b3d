"""The linear approximation of the estimator.

With G the Jacobian of the model's responses, the estimate moves with the target by
L = (G' W G)^-1 G' W.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irfmatch.problem.constraints import Edges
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
    bounds: np.ndarray  # for each parameter: -1 at its lower bound, 1 at its upper, else 0
    edges: Edges  # those on which theta lies

    @property
    def rank(self) -> int:
        return int((self.strengths > _NULL).sum())

    @property
    def held(self) -> bool:
        """Whether a bound or an edge holds the estimate back."""
        return bool(self.bounds.any() or self.edges.names)

    @cached_property
    def on_edge(self) -> np.ndarray:
        """For each edge, the parameters that it holds: those whose own size would move it."""
        pulls = np.abs(self.edges.gradients) * np.maximum(np.abs(self.theta), 0.1)
        return pulls > 0.005 * pulls.max(axis=1, keepdims=True, initial=0.0)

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
    limits = box.binding(theta), problem.constraints.binding(theta)
    return Linearised(
        theta, values, strengths, directions, span, influence, root @ root.T, lost, *limits
    )
