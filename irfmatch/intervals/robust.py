"""A confidence set that needs neither strong identification nor a regular covariance.

At the true theta the model's responses are the VAR's true ones, so the criterion there is the
weighted size of the VAR's sampling error, whatever theta is and however many responses there are.
The bootstrap gives its quantile c. The set {theta: criterion <= c} is projected on each parameter.
This inverts a test, in the manner of Guerron-Quintana, Inoue and Kilian (2017).
"""

import math
from functools import partial

import numpy as np

from irfmatch.errors import EstimationError
from irfmatch.intervals.method import Intervals, Method, Request
from irfmatch.problem.linearised import Linearised
from irfmatch.problem.problem import Problem
from irfmatch.problem.profiles import constrained
from montecarlo import replicate

_MAX_TRIALS = 12
_CLOSE = 0.02  # of the way from the smallest criterion to the critical one, in square roots


def _intervals(problem: Problem, local: Linearised, request: Request) -> Intervals:
    errors = problem.cells.sampling_errors(2000, np.random.default_rng(request.seed))
    sizes = (problem.weighting.whiten(errors) ** 2).sum(axis=1)
    critical, least = float(np.quantile(sizes, request.level)), problem.criterion(local.theta)
    if least >= critical:
        note = (
            f"The robust confidence set is empty: the criterion {least:.4g} exceeds its critical "
            f"value {critical:.4g}, so the responses reject the model at every parameter value."
        )
        nothing = np.full(len(problem.names), np.nan)
        return Intervals("robust", nothing, nothing, warnings=(note,), empty=True)
    count = len(local.theta)
    task = partial(_edge, problem.portable(), local, least, critical)
    edges = replicate(task, 2 * count, jobs=request.jobs, progress=request.progress, label="edges")
    if edges.failures:
        reason = next(iter(edges.failures.values()))
        raise EstimationError(f"The edge of the robust confidence set was not found: {reason}")
    reached = np.vstack([problem.quantities(local.theta), edges.arrays["edge"]])
    notes = []
    if problem.derived.names:
        notes.append(
            "For derived quantities, the robust interval spans their values at the set's extreme "
            "points in each parameter. It can be too short for one that depends on several."
        )
    return Intervals("robust", np.nanmin(reached, 0), np.nanmax(reached, 0), None, tuple(notes))


ROBUST = Method(
    _intervals,
    "It is the range of values that a test of the model's responses does not reject, which "
    "holds under weak identification.",
)


def _edge(
    problem: Problem, local: Linearised, least: float, critical: float, number: int, _: object
) -> dict[str, np.ndarray]:
    """The point of the set that is lowest (even `number`) or highest in one parameter."""
    box, (index, upward) = problem.box, divmod(number, 2)
    origin, direction = box.to_search(local.theta), 1.0 if upward else -1.0
    room = abs(box.search_bounds[upward][index] - origin[index])
    spread = math.sqrt((critical - least) * local.curvature_inverse[index, index])
    distance = min(spread / box.stretch(local.theta)[index] or 1.0, room / 2)
    # Distances with the root of the criterion's excess, which is nearly linear in them.
    inside, outside, best = (0.0, 0.0), (math.inf, math.inf), local.theta
    for _ in range(_MAX_TRIALS):
        position = origin.copy()
        position[index] += direction * distance
        value = box.from_search(position)[index]
        point, criterion = constrained(problem, best, index, value, (critical - least) / 1000)
        excess = math.sqrt(max(criterion - least, 0.0) / (critical - least))
        if excess <= 1 + _CLOSE:
            inside, best = (distance, excess), point
            if excess >= 1 - _CLOSE or distance >= room:
                break
        else:
            outside = (distance, excess)
        if outside[0] == math.inf:
            distance = min(distance / max(excess * 0.95, 0.2), room)
        else:
            share = (1 - inside[1]) / (outside[1] - inside[1]) or 0.5
            distance = inside[0] + min(max(share, 0.15), 0.85) * (outside[0] - inside[0])
    else:
        # Unresolved, so err on the wide side.
        best, position = best.copy(), origin.copy()
        position[index] += direction * min(outside[0], room)
        best[index] = box.from_search(position)[index]
    return {"edge": problem.quantities(best)}
