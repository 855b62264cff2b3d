"""Whether the bootstrap's refits reach the optima that a patient search reaches.

    python scripts/refit_accuracy.py [--refits N] [--jobs N] [CASE ...]

A refit stops when its steps gain little beside the noise of the draws. Here each study runs twice:
as usual, and with refits that all start from the estimate and go on until their steps gain less
than 1e-9 of the criterion. A gap between the two criteria is measured in what a draw's noise gains
through one parameter, so it is on the scale of a chi-squared statistic with one degree of freedom.

In edo-edge, the response to inflation may fall to zero, so that determinacy alone holds it.
"""

import argparse
import time
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import irfmatch
from irfmatch.intervals import refitting
from irfmatch.problem.least_squares import BINDING

CASES: dict[str, tuple[str, dict[str, Any]]] = {
    "acel": ("acel", {}),
    "edo": ("edo", {}),
    "edo-edge": ("edo", {"parameters": {"phi_pi": {"lower": 0, "upper": 5}}}),
}
PATIENT = 1e-9
USUAL_REFIT = refitting._refit


def patient_refit(
    problem: Any, _: np.ndarray, targets: np.ndarray, __: float, index: int, ___: Any
) -> dict[str, Any]:
    found = problem.solve(problem.predictor.start, target=targets[index], tolerance=PATIENT)
    ends = {"criterion": found.criterion, "converged": found.converged, "blocked": found.blocked}
    return {"quantities": problem.quantities(found.point), **ends}


def run(study: Any, refit: Any, jobs: int | None) -> tuple[pd.DataFrame, pd.DataFrame, float]:
    """The estimates, a row for each refit, and the seconds taken."""
    sets, replicate = [], refitting.replicate

    def recording(task: Any, *arguments: Any, **options: Any) -> Any:
        found = replicate(task, *arguments, **options)
        problem, starts, _, negligible = task.args
        points = found.arrays["quantities"][:, : starts.shape[1]]
        columns = {
            "criterion": found.arrays["criterion"] * refitting._NEGLIGIBLE / negligible,
            "on_edge": [(problem.constraints.margins(one) < BINDING).any() for one in points],
        }
        sets.append(pd.DataFrame(columns, found.indices))
        return found

    started = time.perf_counter()
    with patch.multiple(refitting, _refit=refit, replicate=recording):
        fit = study.run(jobs=jobs)
    return fit.estimates, pd.concat(sets, keys=range(len(sets))), time.perf_counter() - started


def describe(gaps: pd.Series) -> str:
    if gaps.empty:
        return "none"
    return (
        f"{len(gaps)}, with a median gap of {gaps.median():.1g}; {(gaps > 0.1).mean():.1%} are "
        f"above 0.1 and {(gaps > 1).mean():.1%} above 1; the largest is {gaps.max():.2g}"
    )


def compare(case: str, refits: int, jobs: int | None) -> None:
    name, changes = CASES[case]
    study = irfmatch.load_study(name).with_changes({**changes, "match": {"refits": refits}})
    usual, ours, seconds = run(study, USUAL_REFIT, jobs)
    patient, theirs, longer = run(study, patient_refit, jobs)
    gaps = (ours["criterion"] - theirs["criterion"]).dropna()
    on_edge = (ours["on_edge"] | theirs["on_edge"]).reindex(gaps.index)
    limits = ["lower", "upper"]
    shifts = (usual[limits] - patient[limits]).abs()
    shifts = shifts.div(patient["upper"] - patient["lower"], axis=0).stack()
    print(f"{case}: {seconds:.1f} s as usual, and {longer:.1f} s with patience")
    print(f"  refits: {describe(gaps)}")
    print(f"  those on the edge of determinacy: {describe(gaps[on_edge])}")
    print(
        f"  the intervals' limits move by {shifts.mean():.1%} of their width on average, and by "
        f"{shifts.max():.1%} at most ({', '.join(shifts.idxmax())})",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--refits", type=int, default=399)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"there is no case {min(unknown)}; choose from {', '.join(CASES)}")
    for case in options.cases or CASES:
        compare(case, options.refits, options.jobs)


if __name__ == "__main__":
    main()
