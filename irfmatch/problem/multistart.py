"""The search from several starting values, and the distinct optima that it finds."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from dsge import SolutionError
from irfmatch.problem.least_squares import Minimum
from irfmatch.problem.problem import Problem

_SCOUTING = 1e-7  # the tolerance for random starts, of which only a winner is refined
_SAME_OPTIMUM = 1e-4  # relative gap between criteria


def search(problem: Problem, starts: int, rng: np.random.Generator) -> list[Minimum]:
    """One minimum for each start, best first. The first start is the user's."""
    box = problem.box
    own = problem.solve(box.start, cold=True)
    found = [own, *(_solve_from_near(problem, start) for start in box.scatter(starts - 1, rng))]
    found.sort(key=lambda minimum: minimum.criterion)
    if found[0] is not own or not own.converged:
        found[0] = problem.solve(found[0].point).after(found[0])
    return found


def _solve_from_near(problem: Problem, start: np.ndarray) -> Minimum:
    """Move a start that has no solution towards the user's, which has one."""
    for _ in range(30):
        try:
            return problem.solve(start, tolerance=_SCOUTING, cold=True)
        except SolutionError:
            start = (start + problem.box.start) / 2
    return problem.solve(problem.box.start, tolerance=_SCOUTING, cold=True)


def distinct_optima(found: Sequence[Minimum], names: Sequence[str]) -> pd.DataFrame:
    """A row for each optimum, best first: its criterion, how many starts led there, and theta."""
    groups: list[list[Minimum]] = []
    for minimum in found:
        leader = groups[-1][0].criterion if groups else -np.inf
        if minimum.criterion <= leader * (1 + _SAME_OPTIMUM) + 1e-10:
            groups[-1].append(minimum)
        else:
            groups.append([minimum])
    criteria = [group[0].criterion for group in groups]
    counts, codes = np.unique([len(group) for group in groups], return_inverse=True)
    index = pd.MultiIndex(  # pandas is slow to find levels, and the criteria are distinct
        [criteria, counts],
        [np.arange(len(groups)), codes],
        names=["criterion", "starts"],
        verify_integrity=False,
    )
    return pd.DataFrame([group[0].point for group in groups], index=index, columns=list(names))
