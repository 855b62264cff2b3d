"""The efficient estimator's interval: errors from the fitted model, pooled with the target's draws.

The first half is right if the fitted model is. The second does not rest on the model, and measures
the VAR's bias in another way, so that the pool allows for doubt about the correction.
"""

from dataclasses import replace

import numpy as np

from irfcore.seeds import child_seed
from irfmatch.errors import check
from irfmatch.intervals.corrected import corrected_refits
from irfmatch.intervals.method import Intervals, Method, Request
from irfmatch.intervals.percentile import quantile_intervals
from irfmatch.intervals.refitting import refit
from irfmatch.problem.imitation import Imitation, lost_samples
from irfmatch.problem.linearised import Linearised
from irfmatch.problem.problem import Problem
from irfmatch.problem.shrinkage import Shrunk

_WORLDS = 50  # at least
_SAMPLES = 6  # from each


def _intervals(problem: Problem, local: Linearised, request: Request) -> Intervals:
    assert isinstance(problem.predictor, Shrunk)
    plain = replace(problem, predictor=problem.predictor.own)
    own, notes = corrected_refits(plain, local, replace(request, refits=(request.refits + 1) // 2))
    if not request.released:
        points, count = own.arrays["quantities"][:, : len(local.theta)], max(request.refits // 2, 1)
        rng = np.random.default_rng(child_seed(check.seed(request.seed), 0))
        request.kept["errors"] = simulated_errors(problem, local.theta, points, count, rng)
    errors, lost = request.kept["errors"]
    other = refit(problem, local, problem.cells.values - errors, request)
    return quantile_intervals("simulated", problem, [own, other], request.level, notes + lost)


SIMULATED = Method(
    _intervals,
    "The model was matched again to the target minus errors that were simulated from the fitted "
    "model. It was matched equally often to the target's own draws, corrected for their tendency "
    "to shrink.",
)


def simulated_errors(
    problem: Problem, theta: np.ndarray, points: np.ndarray, count: int, rng: np.random.Generator
) -> tuple[np.ndarray, list[str]]:
    """Draws of the target less its counterpart at the truth, (draw, cell), and any warnings.

    The counterpart was simulated at an estimate of theta, with an estimated VAR's other shocks.
    So each error comes from another world: one of `points`, with a VAR that was estimated on a
    sample of the fitted model. Those VARs are biased away from the fitted one as that is from the
    truth, so the errors' mean has the wrong sign, and is reversed.
    """
    imitation, worlds = Imitation(problem, theta), max(_WORLDS, -(-count // _SAMPLES))
    parts = [
        imitation.redrawn(theta, point, _SAMPLES, rng) - problem.predictor(point)
        for point in np.resize(points, (worlds, len(theta)))
    ]
    # The first errors then come from as many worlds as possible.
    turns = np.concatenate([np.arange(len(part)) for part in parts])
    errors = np.concatenate(parts)[np.argsort(turns, kind="stable")]
    notes = lost_samples(len(errors), worlds * _SAMPLES)
    return errors[:count] - 2 * imitation.regular(errors).mean(axis=0), notes
