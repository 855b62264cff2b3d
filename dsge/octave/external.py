"""A function that we can evaluate but not read, with derivatives by finite differences."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

# Relative steps. The later ones are tried only if the first meets noise, as from a loose solver.
_STEPS = (4e-6, 1e-4, 2e-3)
_SMALLEST_SCALE = 1e-2
_ROUGH = 3e-3  # the share by which the slopes on the two sides may differ
_MOST_REMEMBERED = 4_000_000  # numbers


class Results(NamedTuple):
    """A row for each point, with NaN where it failed, and the reason for the first failure."""

    values: np.ndarray
    problem: str = ""


class External(ABC):
    """From a vector to `outputs` numbers. It is not asked again for a recent answer."""

    def __init__(self, name: str, outputs: int) -> None:
        self.name, self.outputs = name, outputs
        self._remembered: dict[tuple[bytes, bool], Results] = {}
        self._size = 0

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_remembered": {}, "_size": 0}

    @abstractmethod
    def compute(self, points: np.ndarray, precise: bool) -> Results:
        """Evaluate each row. `precise` asks solvers for all their digits."""

    def at(self, point: np.ndarray) -> Results:
        return self._recall(point[None], precise=False)

    def along(self, point: np.ndarray, directions: np.ndarray) -> np.ndarray:
        """The derivatives along each row of `directions`. All the points go in one batch."""
        reach = (np.abs(directions) / _scale(point)).max(axis=1, initial=0.0)
        centre = self.at(point).values[0]
        slopes = np.zeros((len(directions), len(centre)))
        slopes[~np.isfinite(reach)] = np.nan
        gaps = np.full_like(slopes, np.inf)
        rough = np.flatnonzero(np.isfinite(reach) & (reach > 0))
        for size in _STEPS:
            if not len(rough):
                break
            steps = size / reach[rough, None]
            moves = steps * directions[rough]
            values = self._recall(np.vstack([point, point + moves, point - moves]), True).values
            with np.errstate(all="ignore"):
                ahead = (values[1 : len(rough) + 1] - values[0]) / steps
                behind = (values[0] - values[len(rough) + 1 :]) / steps
            gap, slope = np.abs(ahead - behind), (ahead + behind) / 2
            # At the edge of the function's domain, one side must do.
            slope = np.where(np.isnan(slope), np.fmax(ahead, behind), slope)
            better = (gap < gaps[rough]) | (size == _STEPS[0])
            slopes[rough] = np.where(better, slope, slopes[rough])
            gaps[rough] = np.where(better, gap, gaps[rough])
            noise, signal = (
                np.nan_to_num(np.abs(each[rough]) / _scale(centre)).max(axis=1)
                for each in (gaps, slopes)
            )
            rough = rough[noise > _ROUGH * signal + 1e-7 * reach[rough]]
        slopes[:, np.isnan(centre)] = np.where(reach > 0, np.nan, 0.0)[:, None]
        return slopes

    def _recall(self, points: np.ndarray, precise: bool) -> Results:
        key = points.tobytes(), precise
        if (results := self._remembered.get(key)) is None:
            results = self.compute(points, precise)
            if self._size > _MOST_REMEMBERED:
                self._remembered, self._size = {}, 0
            self._remembered[key] = results
            self._size += points.size + results.values.size + 50
        return results


class Gradient(External):
    """The derivatives of a function's one output in its first `outputs` arguments."""

    def __init__(self, function: External, outputs: int) -> None:
        super().__init__(function.name, outputs)
        self._function = function

    def compute(self, points: np.ndarray, precise: bool) -> Results:
        # These are differenced again, so they need wide steps and a rule of high order.
        offsets, weights = np.array([-2, -1, 1, 2]), np.array([1, -8, 8, -1]) / 12
        steps = 3e-4 * _scale(points[:, : self.outputs])
        moves = steps[:, :, None] * np.eye(self.outputs, points.shape[1])
        nearby = points[:, None, None] + offsets[:, None] * moves[:, :, None]
        values, problem = self._function.compute(nearby.reshape(-1, points.shape[1]), True)
        return Results(values.reshape(*steps.shape, 4) @ weights / steps, problem)


def _scale(values: np.ndarray) -> np.ndarray:
    return np.fmax(np.abs(values), _SMALLEST_SCALE)
