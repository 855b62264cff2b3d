"""The point estimate: the stage that `match` and each Monte Carlo replication share."""

from dataclasses import dataclass

import numpy as np

from irfcore.seeds import child_seed
from irfmatch.errors import check
from irfmatch.estimators.efficient import efficient_estimate, require_efficient
from irfmatch.estimators.indirect import SIMULATIONS, indirect_problem, require_imitable
from irfmatch.intervals.sandwich import Errors, standard_errors
from irfmatch.problem.least_squares import Minimum
from irfmatch.problem.linearised import Linearised, linearise
from irfmatch.problem.multistart import search
from irfmatch.problem.problem import Problem

# Streams of the seed, apart from those that the VAR's bootstrap takes from the same one.
_STARTS, _SIMULATIONS = 1001, 1002
STARTS = 4
ESTIMATORS = ("direct", "indirect", "efficient")


@dataclass(frozen=True, kw_only=True)
class Estimator:
    estimator: str = "direct"
    simulations: int = SIMULATIONS
    starts: int = STARTS

    def __post_init__(self) -> None:
        check.choice("estimator", self.estimator, ESTIMATORS)
        check.count("simulations", self.simulations, 1, 100_000)
        check.count("starts", self.starts, 1, 10_000)

    @property
    def is_indirect(self) -> bool:
        return self.estimator == "indirect"

    def require(self, problem: Problem) -> None:
        """Refuse a problem that this estimator cannot solve, before any search."""
        if self.is_indirect:
            require_imitable(problem, self.simulations)
        elif self.estimator == "efficient":
            require_efficient(problem)


@dataclass(frozen=True, eq=False)
class PointEstimate:
    """`problem` is the one that the estimator solved, and `minima` are its minima, best first.

    `direct_minima` are those of the direct criterion, which every estimator searches first.
    """

    problem: Problem
    minima: list[Minimum]
    local: Linearised
    errors: Errors
    direct_minima: list[Minimum]

    @property
    def best(self) -> Minimum:
        return self.minima[0]


def estimate(problem: Problem, how: Estimator, seed: np.random.SeedSequence) -> PointEstimate:
    how.require(problem)
    minima = direct = search(problem, how.starts, np.random.default_rng(child_seed(seed, _STARTS)))
    if how.is_indirect:
        rng = np.random.default_rng(child_seed(seed, _SIMULATIONS))
        problem = indirect_problem(problem, minima[0].point, how.simulations, rng)
        minima = [problem.solve(minima[0].point).after(*minima)]
    elif how.estimator == "efficient":
        problem, best = efficient_estimate(problem, minima[0].point, child_seed(seed, _SIMULATIONS))
        minima = [best.after(*minima)]
    local = linearise(problem, minima[0].point)
    return PointEstimate(problem, minima, local, standard_errors(problem, local), direct)
