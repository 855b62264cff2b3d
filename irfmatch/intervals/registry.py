"""The interval methods, by name. docs/inference.md gives each one's coverage."""

from dataclasses import replace

import numpy as np

from irfcore.errors import suggestion
from irfmatch.errors import EstimationError
from irfmatch.intervals import sandwich
from irfmatch.intervals.bootstrap import corrected_intervals, percentile_intervals, pooled_intervals
from irfmatch.intervals.request import Intervals, Request
from irfmatch.intervals.robust import robust_intervals
from irfmatch.intervals.sandwich import Linearised
from irfmatch.problem.problem import Problem

_CORRECTED = (
    "The model was matched again to bootstrap draws of the target, corrected for any tendency of "
    "the draws to shrink. The interval allows for bias and the estimate does not, so it need not "
    "be centred on the estimate."
)
EXPLANATIONS = {
    "bootstrap": f"{_CORRECTED} Half the draws came from a VAR with more lags.",
    "corrected": _CORRECTED,
    "percentile": "The model was matched again to bootstrap draws of the target as they are.",
    "robust": (
        "It is the range of values that a test of the model's responses does not reject, which "
        "holds under weak identification."
    ),
    "sandwich": (
        "It is the estimate plus and minus a multiple of its standard error, cut at the bounds. "
        "Such intervals are often too short."
    ),
    "hessian": (
        "It comes from the criterion's curvature, as if the weights were the inverse covariance "
        "of the responses. Such intervals are usually far too short."
    ),
}
_RESAMPLING = {
    "bootstrap": pooled_intervals,
    "corrected": corrected_intervals,
    "percentile": percentile_intervals,
    "robust": robust_intervals,
}


def choose_method(problem: Problem, method: str, *, indirect: bool = False) -> str:
    """The method that `method` stands for, if the target allows it."""
    known = ["auto", *EXPLANATIONS]
    if method not in known:
        raise EstimationError(f"Unknown interval '{method}'. {suggestion(method, known)}")
    target = problem.cells.target
    resamples = target.draws is not None or target.covariance is not None
    if method == "auto":
        # An indirect fit takes a hundred times as long, so its bootstrap is only on request.
        return "bootstrap" if resamples and not indirect else "sandwich"
    if method in _RESAMPLING and not resamples:
        raise EstimationError(
            f"The interval '{method}' needs the target's bootstrap draws or its covariance. "
            "Supply one of them, or use the interval 'sandwich'."
        )
    return method


def find_intervals(problem: Problem, local: Linearised, method: str, request: Request) -> Intervals:
    box, derived = problem.box, np.full(len(problem.derived.names), np.inf)
    lowest, highest = np.r_[box.lower, -derived], np.r_[box.upper, derived]
    if method in _RESAMPLING:
        found = _RESAMPLING[method](problem, local, request)
    else:
        found = sandwich.wald_intervals(problem, local, method, request.level)
    # A search does not move what the responses do not determine, which would look like precision.
    lower = np.where(local.undetermined, lowest, np.maximum(found.lower, lowest))
    upper = np.where(local.undetermined, highest, np.minimum(found.upper, highest))
    cut = np.isclose(lower, lowest, 1e-9, 1e-12) | np.isclose(upper, highest, 1e-9, 1e-12)
    cut &= ~local.undetermined
    warnings = found.warnings
    if cut.any():
        warnings += (
            f"The interval reaches a bound for {', '.join(np.array(problem.names)[cut])}. On that "
            "side the bound limits it, not the data.",
        )
    return replace(found, lower=lower, upper=upper, warnings=warnings)
