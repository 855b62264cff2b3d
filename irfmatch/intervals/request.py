"""What an interval method is asked, and what it answers."""

from dataclasses import dataclass

import numpy as np

from irfcore.seeds import Seed
from irfmatch.errors import check

REFITS = 399


@dataclass(frozen=True, kw_only=True)
class Request:
    level: float = 0.95
    refits: int = REFITS
    seed: Seed = 0
    jobs: int | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        check.level(self.level)
        check.count("refits", self.refits, 1, 100_000)
        if self.jobs is not None:
            check.count("jobs", self.jobs, 1, 100_000)


@dataclass(frozen=True, eq=False)
class Intervals:
    """Limits for the parameters and then the derived quantities, and any draws behind them."""

    method: str
    lower: np.ndarray
    upper: np.ndarray
    draws: np.ndarray | None = None
    warnings: tuple[str, ...] = ()
    empty: bool = False  # no parameter value is accepted, so the limits are NaN
