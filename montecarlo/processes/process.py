"""What every data-generating process offers."""

from abc import ABC, abstractmethod

import numpy as np
import pandas as pd

from irfcore.frames import response_frame
from montecarlo.errors import check


class Process(ABC):
    """A source of samples of `variables`, with known responses to `shocks`."""

    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    warnings: tuple[str, ...] = ()

    @abstractmethod
    def samples(self, count: int, periods: int, rng: np.random.Generator) -> np.ndarray:
        """Independent samples: (count, periods, variable)."""

    @abstractmethod
    def _responses(self, horizon: int) -> np.ndarray:
        """The true responses, (horizon, shock, variable), without any instruments."""

    @check.types
    def sample(self, periods: int, rng: np.random.Generator) -> np.ndarray:
        """One sample: (periods, variable)."""
        return self.samples(1, periods, rng)[0]

    def true_responses(self, horizon: int = 20) -> pd.DataFrame:
        """Responses to shocks of one standard deviation, by horizon and (shock, variable)."""
        responses = self._responses(check.horizon(horizon))
        return response_frame(responses, self.shocks, self.variables[: responses.shape[2]])

    def __repr__(self) -> str:
        names = f"{', '.join(self.variables)}; shocks: {', '.join(self.shocks)}"
        return "\n".join([f"{type(self).__name__} of {names}", *self.warnings])

    def _check_size(self, count: int, periods: int) -> None:
        rows = check.count("count", count) * check.count("periods", periods)
        check.memory("The samples", rows * len(self.variables), "Draw fewer or shorter ones.")


def require_process(process: object) -> None:
    check.kind("process", process, Process, "a ModelProcess, a VarProcess or another Process")
