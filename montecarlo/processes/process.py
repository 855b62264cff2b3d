"""What every data-generating process offers."""

from abc import ABC, abstractmethod

import numpy as np
import pandas as pd

from irfcore.frames import response_frame
from montecarlo.errors import check


class Process(ABC):
    """The base class of the data-generating processes, whose true responses are known.

    Use `ModelProcess`, `VarProcess` or `ModelPlusVarProcess`. A subclass of your own sets
    `variables` and `shocks`, and defines `samples` and `_responses(horizon)`, which returns the
    true responses as an array of shape (horizon, shock, variable).

    Attributes
    ----------
    variables
        The names of the columns of a sample. Any instruments come last.
    shocks
        The names of the shocks whose true responses are known.
    warnings
        What you should know before you use the samples.

    Examples
    --------
    >>> import irfmatch
    >>> process = irfmatch.ModelProcess(irfmatch.load_model("nk"))
    >>> isinstance(process, irfmatch.Process), process.shocks
    (True, ('demand', 'cost_push', 'monetary'))
    """

    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    warnings: tuple[str, ...] = ()

    @abstractmethod
    def samples(self, count: int, periods: int, rng: np.random.Generator) -> np.ndarray:
        """Draw several independent samples.

        Parameters
        ----------
        count
            The number of samples.
        periods
            The length of each sample.
        rng
            The source of random numbers.

        Returns
        -------
        numpy.ndarray
            An array of shape (count, periods, variable).

        Raises
        ------
        MonteCarloError
            If a number is out of range, or the samples would need too much memory.

        Examples
        --------
        >>> import irfmatch
        >>> import numpy as np
        >>> process = irfmatch.ModelProcess(irfmatch.load_model("nk"))
        >>> process.samples(5, 100, np.random.default_rng(0)).shape
        (5, 100, 3)
        """

    @abstractmethod
    def _responses(self, horizon: int) -> np.ndarray:
        """The true responses, (horizon, shock, variable), without any instruments."""

    @check.types
    def sample(self, periods: int, rng: np.random.Generator) -> np.ndarray:
        """Draw one sample.

        Parameters
        ----------
        periods
            The length of the sample.
        rng
            The source of random numbers.

        Returns
        -------
        numpy.ndarray
            An array of shape (periods, variable), whose columns are `variables`.

        Raises
        ------
        MonteCarloError
            If `periods` is out of range.

        Examples
        --------
        >>> import irfmatch
        >>> import numpy as np
        >>> process = irfmatch.ModelProcess(irfmatch.load_model("nk"))
        >>> process.sample(100, np.random.default_rng(0)).shape
        (100, 3)
        """
        return self.samples(1, periods, rng)[0]

    def true_responses(self, horizon: int = 20) -> pd.DataFrame:
        """Compute the true responses to shocks of one standard deviation.

        Parameters
        ----------
        horizon
            The number of periods, including the impact.

        Returns
        -------
        pandas.DataFrame
            A row for each horizon, with columns (shock, variable). Instruments are left out.

        Examples
        --------
        >>> import irfmatch
        >>> process = irfmatch.ModelProcess(irfmatch.load_model("nk"))
        >>> process.true_responses(3)["monetary", "interest_rate"].round(2).tolist()
        [0.5, 0.37, 0.25]
        """
        responses = self._responses(check.horizon(horizon))
        return response_frame(responses, self.shocks, self.variables[: responses.shape[2]])

    def __repr__(self) -> str:
        names = f"{', '.join(self.variables)}; shocks: {', '.join(self.shocks)}"
        return "\n".join([f"{type(self).__name__} of {names}", *self.warnings])

    def _check_size(self, count: int, periods: int) -> None:
        rows = check.count("count", count) * check.count("periods", periods)
        check.memory("The samples", rows * len(self.variables), "Draw fewer or shorter samples.")


def require_process(process: object) -> None:
    check.kind("process", process, Process, "a ModelProcess, a VarProcess or another Process")
