"""The weighting matrix W of the criterion gap' W gap, held as a factor F with W = F F'."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from irfcore.errors import suggestion
from irfmatch.errors import EstimationError
from irfmatch.problem.cells import Cells

Weights: TypeAlias = "str | pd.Series | pd.DataFrame"
SCHEMES = ("diagonal", "identity", "full")
_SMALLEST_EIGENVALUE = 1e-10  # relative to the largest, in a matrix with a unit diagonal


@dataclass(frozen=True, eq=False)
class Weighting:
    name: str
    factor: np.ndarray  # a vector when W is diagonal, else (cells, rank)
    warnings: tuple[str, ...] = ()

    def whiten(self, gaps: np.ndarray) -> np.ndarray:
        """The product of the gaps and F, along the last axis. Its squares sum to the criterion."""
        return gaps * self.factor if self.factor.ndim == 1 else gaps @ self.factor

    def scaled(self, multipliers: np.ndarray) -> "Weighting":
        """The weighting that treats each gap as this one treats that multiple of it."""
        return replace(self, factor=(self.factor.T * multipliers).T)

    def weigh(self, gaps: np.ndarray) -> np.ndarray:
        """The product of the gaps and W, along the last axis."""
        whitened = self.whiten(gaps)
        return whitened * self.factor if self.factor.ndim == 1 else whitened @ self.factor.T

    def is_inverse_variance(self, cells: Cells) -> bool:
        """Whether W inverts the responses' variances or their covariance, to within a tenth."""
        if self.name in ("diagonal", "full", "shrunk") or cells.std_errors is None:
            return cells.std_errors is not None
        weights = self.weigh(np.eye(len(cells)))
        products = [weights.diagonal() * cells.std_errors**2]
        if cells.covariance is not None:
            products.append((weights * cells.covariance).sum(axis=1))
        return any(np.allclose(one[weights.diagonal() > 0], 1, atol=0.1) for one in products)


def build_weighting(weights: Weights, cells: Cells) -> Weighting:
    """A named scheme, or the user's own weights matched to the cells by label."""
    if isinstance(weights, pd.DataFrame) and weights.columns.nlevels == 3:
        return _user_matrix(cells.square(weights, "The weighting matrix"))
    if isinstance(weights, pd.DataFrame):
        weights = weights.unstack()
    if isinstance(weights, pd.Series):
        return _user_diagonal(weights, cells)
    if not isinstance(weights, str):
        raise EstimationError(
            "Give `weights` as a scheme's name, a Series indexed by (shock, variable, horizon), "
            "a frame shaped like the responses, or a square frame with that index on both sides."
        )
    if weights not in SCHEMES:
        raise EstimationError(f"Unknown weights '{weights}'. {suggestion(weights, SCHEMES)}")
    if weights == "identity":
        return Weighting(weights, np.ones(len(cells)))
    return _inverse_variances(cells) if weights == "diagonal" else _inverse_covariance(cells)


def _inverse_variances(cells: Cells) -> Weighting:
    errors = cells.std_errors
    if errors is None or not np.isfinite(errors).all():
        lacking = (
            "the target has none"
            if errors is None
            else f"{cells.describe(int(np.argmin(np.isfinite(errors))))} has none"
        )
        raise EstimationError(
            f"Diagonal weights need standard errors, and {lacking}. Bootstrap the target "
            "(draws above 1), give a std_error column, or use weights='identity'."
        )
    return Weighting("diagonal", 1 / errors)


def _inverse_covariance(cells: Cells) -> Weighting:
    if cells.covariance is None:
        raise EstimationError(
            "Full weights need the target's covariance. Bootstrap the target or supply a "
            "covariance, or use weights='diagonal'."
        )
    if cells.target.given_covariance is None and len(cells.draws) <= len(cells):  # type: ignore[arg-type]
        raise EstimationError(
            f"Full weights need more bootstrap draws than the {len(cells)} matched responses, or "
            "the covariance is singular. Raise `draws`, match fewer responses, or use "
            "weights='diagonal'."
        )
    scale, values, vectors = _decompose(cells.covariance, "The target's covariance")
    warnings: tuple[str, ...] = ()
    if len(values) < len(cells):
        warnings = (
            f"The covariance of the {len(cells)} responses is singular, with rank {len(values)}. "
            "The weights are its generalised inverse. Diagonal weights are safer.",
        )
    return Weighting("full", vectors / np.sqrt(values) / scale[:, None], warnings)


def _user_diagonal(weights: pd.Series, cells: Cells) -> Weighting:
    chosen = weights.to_numpy(float)[cells.positions_in(weights.index, "The weights' table")]
    valid = np.isfinite(chosen) & (chosen >= 0)
    if not valid.all():
        bad = int(np.argmin(valid))
        raise EstimationError(
            f"The weight of {cells.describe(bad)} is {chosen[bad]}. Give a number, 0 or more."
        )
    if not chosen.any():
        raise EstimationError("Every weight is zero. Give some response a positive weight.")
    return Weighting("user", np.sqrt(chosen))


def _user_matrix(matrix: np.ndarray) -> Weighting:
    scale, values, vectors = _decompose(matrix, "The weighting matrix")
    return Weighting("user", vectors * np.sqrt(values) * scale[:, None])


def _decompose(matrix: np.ndarray, what: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The diagonal's roots, and the positive eigenpairs of the matrix scaled by them."""
    diagonal = np.diag(matrix)
    scale = np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
    scaled = matrix / np.outer(scale, scale)
    if not np.isfinite(scaled).all() or not np.allclose(scaled, scaled.T, atol=1e-8):
        raise EstimationError(f"{what} must be finite and symmetric. Check how it was built.")
    values, vectors = np.linalg.eigh(scaled)
    if values[-1] <= 0 or values[0] < -1e-6 * values[-1]:
        raise EstimationError(
            f"{what} is not positive semidefinite. Check it, and save it with all its digits."
        )
    kept = values > _SMALLEST_EIGENVALUE * values[-1]
    return scale, values[kept], vectors[:, kept]
