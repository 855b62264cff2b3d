"""The interval methods, by name, and the choice among them."""

from dataclasses import replace

import numpy as np

from irfmatch.errors import EstimationError, check
from irfmatch.intervals.bootstrap import BOOTSTRAP
from irfmatch.intervals.boundary import limits
from irfmatch.intervals.corrected import CORRECTED
from irfmatch.intervals.hessian import HESSIAN
from irfmatch.intervals.method import Intervals, Request
from irfmatch.intervals.percentile import PERCENTILE
from irfmatch.intervals.robust import ROBUST
from irfmatch.intervals.sandwich import SANDWICH
from irfmatch.intervals.simulated import SIMULATED
from irfmatch.problem.linearised import Linearised
from irfmatch.problem.problem import Problem

METHODS = {
    "bootstrap": BOOTSTRAP,
    "corrected": CORRECTED,
    "percentile": PERCENTILE,
    "robust": ROBUST,
    "sandwich": SANDWICH,
    "hessian": HESSIAN,
    "simulated": SIMULATED,
}


def check_method(method: str) -> str:
    return check.choice("interval", method, ["auto", *METHODS])


def choose_method(problem: Problem, method: str, estimator: str) -> str:
    """The method that `method` stands for, if the target and the estimator allow it."""
    target = problem.cells.target
    resamples = target.draws is not None or target.given_covariance is not None
    if check_method(method) == "simulated" and estimator != "efficient":
        raise EstimationError(
            "The interval 'simulated' belongs to the estimator 'efficient'. Use that estimator, "
            "or the interval 'auto'."
        )
    if method == "auto" and estimator == "efficient":
        return "simulated"
    if method == "auto":
        # An indirect fit takes a hundred times as long, so its bootstrap is only on request.
        return "bootstrap" if resamples and estimator != "indirect" else "sandwich"
    if METHODS[method].resamples and not resamples:
        raise EstimationError(
            f"The interval '{method}' needs the target's bootstrap draws or its covariance. "
            "Supply one of them, or use the interval 'sandwich'."
        )
    return method


def find_intervals(problem: Problem, local: Linearised, method: str, request: Request) -> Intervals:
    request = replace(request, kept={})
    found = METHODS[method].find(problem, local, request)
    lowest, highest = limits(problem, local, refitted=found.draws is not None)
    if found.draws is not None:
        if local.held:
            freed = METHODS[method].find(problem, local, replace(request, released=True))
            found = _joined(found, freed, np.ones(len(lowest), dtype=bool), *freed.warnings)
            found = replace(found, released_draws=freed.draws)
        # No refit moved these, which says that the search was stuck and not that they are known.
        wald = SANDWICH.find(problem, local, request)
        stuck = (found.upper - found.lower < 1e-4 * (wald.upper - wald.lower)) & ~local.undetermined
        if stuck.any():
            note = (
                f"Nearly every refit gave the same {', '.join(np.array(problem.names)[stuck])}, so "
                "that interval comes from the standard error."
            )
            found = _joined(found, wald, stuck, note)
            found = replace(found, errors=np.where(stuck, np.asarray(wald.errors), np.nan))
    warnings = found.warnings
    # A search does not move what the responses do not determine, which would look like precision.
    lower = np.where(local.undetermined, lowest, np.maximum(found.lower, lowest))
    upper = np.where(local.undetermined, highest, np.minimum(found.upper, highest))
    cut = np.isclose(lower, lowest, 1e-9, 1e-12) | np.isclose(upper, highest, 1e-9, 1e-12)
    cut &= ~local.undetermined
    if cut.any():
        warnings += (
            f"The interval reaches a bound for {', '.join(np.array(problem.names)[cut])}. On that "
            "side it is limited by the bound, and not by the data.",
        )
    return replace(found, lower=lower, upper=upper, warnings=warnings, bounds=(lowest, highest))


def _joined(found: Intervals, other: Intervals, where: np.ndarray, *notes: str) -> Intervals:
    """The first intervals, widened in some places to hold the other ones."""
    return replace(
        found,
        lower=np.where(where, np.fmin(found.lower, other.lower), found.lower),
        upper=np.where(where, np.fmax(found.upper, other.upper), found.upper),
        warnings=tuple(dict.fromkeys([*found.warnings, *notes])),
    )
