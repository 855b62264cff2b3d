"""An interval method: what it is asked, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from irfcore.seeds import Seed
from irfmatch.errors import check
from irfmatch.problem.linearised import Linearised
from irfmatch.problem.problem import Problem

REFITS = 399


@dataclass(frozen=True, kw_only=True)
class Request:
    level: float = 0.95
    refits: int = REFITS
    seed: Seed = 0
    jobs: int | None = None
    progress: bool = False
    released: bool = False  # Move the draws off the boundary first: see boundary.py.
    # What the first set of refits leaves for the released set, which repeats much of its work.
    kept: dict[Any, Any] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        check.level(self.level)
        check.count("refits", self.refits, 1, 100_000)
        check.jobs(self.jobs)


@dataclass(frozen=True, eq=False)
class Intervals:
    """Limits for the parameters and then the derived quantities, and any draws behind them."""

    method: str
    lower: np.ndarray
    upper: np.ndarray
    draws: np.ndarray | None = None
    warnings: tuple[str, ...] = ()
    empty: bool = False  # no parameter value is accepted, so the limits are NaN
    # What the limits at another level need: see levels.py.
    released_draws: np.ndarray | None = None  # the second set, at a boundary
    errors: np.ndarray | None = None  # those of any Wald intervals, and NaN for the rest
    bounds: tuple[np.ndarray, np.ndarray] | None = None  # where the intervals are cut


@dataclass(frozen=True)
class Method:
    find: Callable[[Problem, Linearised, Request], Intervals]
    explanation: str  # for a report
    resamples: bool = True  # it needs the target's draws or covariance
