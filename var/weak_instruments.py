"""Anderson-Rubin bands, which hold however weak the instrument is.

A response to a unit effect is a ratio N / D of two estimates that are nearly normal. The band has
the values b for which N - b D is not significantly different from zero (Montiel Olea, Stock and
Watson 2021). Scores are each period's contribution to an estimate's error.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from var.errors import check
from var.estimation.dynamics import extend
from var.view import View


@dataclass(frozen=True, eq=False)
class Ratios:
    """The variances of (N - b D) / D at the estimate and of D / D, and their covariance.

    Each is (horizon, variable), or can be broadcast to that.
    """

    own: np.ndarray
    cross: np.ndarray
    denominator: np.ndarray

    @classmethod
    def from_scores(cls, own: np.ndarray, denominator: np.ndarray) -> "Ratios":
        pairs = (own, own), (own, denominator), (denominator, denominator)
        return cls(*((a * b).sum(axis=0) for a, b in pairs))

    def limits(self, values: np.ndarray, level: float) -> tuple[np.ndarray, np.ndarray]:
        """The roots of a quadratic. They are infinite if D itself is not significant."""
        critical = NormalDist().inv_cdf((1 + level) / 2) ** 2
        curvature = 1 - critical * self.denominator
        bounded = curvature > 0
        curvature = np.where(bounded, curvature, 1.0)
        shift = -critical * self.cross / curvature
        reach = np.sqrt(shift**2 + critical * self.own / curvature)
        reach = np.where(bounded | (self.own == 0), reach, np.inf)
        return values + shift - reach, values + shift + reach


def var_ratios(
    sample: np.ndarray,
    coefficients: np.ndarray,
    basis: np.ndarray,
    residuals: np.ndarray,
    view: View,
    effect: tuple[str, float],
) -> Ratios:
    """By the delta method, for a VAR whose one instrument is the last column of `sample`."""
    (periods, n), width = residuals.shape, coefficients.shape[1]
    lags = width // n
    check.memory("The band", 4 * periods * (view.span + lags) * n, "Ask for fewer periods.")
    lagged = sliding_window_view(sample[:-1, :n].ravel(), width)[::n]
    orthonormal, triangle = np.linalg.qr(np.hstack([basis, lagged]))
    loadings = np.linalg.solve(triangle[-width:, -width:], orthonormal[:, -width:].T).T

    seen = np.isfinite(sample[lags:, -1])
    instrument = np.where(seen, sample[lags:, -1] - sample[lags:, -1][seen].mean(), 0.0)
    covariance = residuals.T @ instrument
    fitted = orthonormal @ (orthonormal.T @ instrument)
    scores = (residuals - residuals[seen].mean(axis=0)) * instrument[:, None]
    scores -= residuals * fitted[:, None] + np.outer(seen, covariance / seen.sum())

    def run(innovations: np.ndarray) -> np.ndarray:
        return extend(coefficients, innovations, np.zeros((view.span, n)), np.zeros((lags, n)))

    path = run(np.pad(covariance[None, None], ((0, 0), (0, view.span - 1), (0, 0))))[0]
    # An error in the coefficients acts on the responses as further innovations do.
    states = sliding_window_view(path[:-1].ravel(), width)[::n]
    innovations = (loadings @ states.T)[:, :, None] * residuals[:, None]
    innovations[:, 0] = scores
    stack = view.aggregated(np.vstack([path[None], run(innovations)])[:, lags:, None])
    variable, size = view.variables.index(effect[0]), effect[1]
    stack = stack / stack[0, 0, 0, variable]
    relative, shown = stack[1:, :1, 0, variable, None], size * view.reported(stack)[:, :, 0]
    own = shown[1:] - shown[0] * relative
    own[np.abs(own) <= 1e-14 * np.abs(shown[1:])] = 0.0  # what the unit effect fixes
    return Ratios.from_scores(own, relative)
