"""The model's counterpart of a target, as a function of the free parameters."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dsge import SolutionError
from irfcore.frames import response_frame
from irfmatch.problem.cells import Cells
from irfmatch.problem.link import Link


class Counterpart:
    """The model's own responses, reported and scaled as the target's are."""

    def __init__(self, link: Link, cells: Cells, free: Sequence[str]) -> None:
        self._link, self._shocks, self._variables = link, cells.shocks, cells.variables
        self._responses = link.response_function(free, cells.periods)
        self._positions = cells.locate(cells.shocks, link.variables)
        self._unit_effects = [
            (cells.shocks.index(shock), link.observed.index(variable), size)
            for shock, (variable, size) in cells.target.unit_effect.items()
            if shock in cells.shocks
        ]

    def __call__(self, theta: np.ndarray) -> np.ndarray:
        return self._reported(self._responses(theta)[None]).ravel()[self._positions]

    def with_jacobian(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values, jacobian = self._responses.with_jacobian(theta)
        stack = self._reported(np.concatenate([values[None], jacobian]))
        chosen = stack.reshape(len(stack), -1).take(self._positions, axis=1)
        return chosen[0], chosen[1:]

    def frame(self, theta: np.ndarray) -> pd.DataFrame:
        reported = self._reported(self._responses(theta)[None])[0]
        shown = [self._link.variables.index(name) for name in self._variables]
        return response_frame(reported[..., shown], self._shocks, self._variables)

    def _reported(self, stack: np.ndarray) -> np.ndarray:
        """From the model's responses, followed by any derivatives, to the target's variables."""
        if self._link.observe is not None:
            stack = self._link.observe(stack)
        elif self._unit_effects:
            stack = stack.copy()
        for shock, variable, size in self._unit_effects:
            paths = stack[:, :, shock]
            impact = paths[:, 0, variable].copy()
            if abs(impact[0]) <= 1e-12 * np.abs(paths[0]).max():
                raise SolutionError(
                    f"The target scales '{self._shocks[shock]}' by its impact on "
                    f"'{self._link.observed[variable]}', which is zero in the model. Scale it by "
                    "another variable, or check the shock's size."
                )
            paths[1:] -= impact[1:, None, None] / impact[0] * paths[0]  # the quotient rule
            paths *= size / impact[0]
        return self._link.reported(stack)
