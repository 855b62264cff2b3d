"""The model's responses as an estimator such as a VAR would find them, on average."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from irfmatch.problem.cells import Cells
from irfmatch.problem.problem import Predictor, Problem

_WEAKEST_SIGNAL = 0.1
_DECAY_RATES = np.linspace(-1, 5, 601)  # over the whole span of the matched horizons


@dataclass(frozen=True, eq=False)
class Shrunk:
    """K m(theta) + c, where m is the model's `own` responses and c the `shift`.

    K multiplies each response by its factor, and adds m `reading` `leakage`. That second part has
    low rank: it is what the estimator mixes into one response from the others.
    """

    own: Predictor
    factors: np.ndarray
    reading: np.ndarray  # (cell, direction)
    leakage: np.ndarray  # (direction, cell)
    shift: np.ndarray
    warnings: tuple[str, ...] = ()

    def __call__(self, theta: np.ndarray) -> np.ndarray:
        return self._mapped(self.own(theta)) + self.shift

    def with_jacobian(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values, jacobian = self.own.with_jacobian(theta)
        return self._mapped(values) + self.shift, self._mapped(jacobian)

    def _mapped(self, responses: np.ndarray) -> np.ndarray:
        return self.factors * responses + responses @ self.reading @ self.leakage

    def frame(self, theta: np.ndarray) -> pd.DataFrame:
        return self.own.frame(theta)


def imitates_bias(problem: Problem) -> bool:
    """Whether the model's side of the match has the VAR's bias too."""
    return problem.is_indirect or isinstance(problem.predictor, Shrunk)


def shrinkage(
    cells: Cells, true: np.ndarray, estimates: np.ndarray
) -> tuple[np.ndarray, dict[str, float]]:
    """k = a b^h for each cell, and a for each shock, in: mean estimate = k true response."""
    factors, sizes = np.ones(len(cells)), {}
    for shock in cells.shocks:
        own = cells.labels.get_level_values("shock") == shock
        horizons = cells.labels.get_level_values("horizon").to_numpy()[own]
        sizes[shock], decay = _size_and_decay(true[own], estimates[:, own], horizons)
        factors[own] = max(sizes[shock], _WEAKEST_SIGNAL) * decay
    return factors, sizes


def _size_and_decay(
    values: np.ndarray, draws: np.ndarray, horizons: np.ndarray
) -> tuple[float, np.ndarray]:
    """a and b^h, by least squares over the draws' variances."""
    variance = draws.var(axis=0)
    weighted = np.divide(values, variance, out=np.zeros(len(values)), where=variance > 0)
    if not weighted.any():
        return 1.0, np.ones(len(values))
    elapsed = horizons - horizons.min()
    decays = np.exp(-np.outer(_DECAY_RATES, elapsed / (elapsed.max() + 1)))
    across, own = decays @ (weighted * draws.mean(axis=0)), decays**2 @ (weighted * values)
    best = np.argmax(across * np.abs(across) / own)
    return float(across[best] / own[best]), decays[best]
