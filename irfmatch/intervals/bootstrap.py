"""The default interval: corrected draws, half of them of a VAR with twice the lags.

A VAR's own bootstrap takes its lag length as right, so it cannot show the bias of too few lags.
The responses of a DSGE model seldom follow a short VAR exactly.
"""

from dataclasses import replace

from irfmatch.intervals.corrected import CORRECTED, corrected_refits
from irfmatch.intervals.method import Intervals, Method, Request
from irfmatch.intervals.percentile import quantile_intervals
from irfmatch.problem.linearised import Linearised
from irfmatch.problem.problem import Problem
from irfmatch.problem.shrinkage import imitates_bias
from var import VarError


def _intervals(problem: Problem, local: Linearised, request: Request) -> Intervals:
    target = problem.cells.target
    # An estimator that simulates the VAR has that bias on both sides already.
    if not target.origin.truncates_lags or target.draws is None or imitates_bias(problem):
        return CORRECTED.find(problem, local, request)
    try:
        if target not in request.kept:
            request.kept[target] = target.origin.with_more_lags(target, request.seed, request.jobs)
    except VarError as error:
        found = CORRECTED.find(problem, local, request)
        note = f"The intervals take the lag length as right, because a longer VAR failed: {error}"
        return replace(found, warnings=(*found.warnings, note))
    longer, total = request.kept[target], min(request.refits, len(target.draws))
    own, notes = corrected_refits(problem, local, replace(request, refits=(total + 1) // 2))
    lengthened = replace(problem, cells=replace(problem.cells, target=longer))
    other, _ = corrected_refits(lengthened, local, replace(request, refits=max(total // 2, 1)))
    if longer.failed_draws:
        notes.append(f"{longer.failed_draws} draws of the longer VAR failed and were left out.")
    return quantile_intervals("bootstrap", problem, [own, other], request.level, notes)


BOOTSTRAP = Method(
    _intervals, f"{CORRECTED.explanation} Half the draws came from a VAR with more lags."
)
