"""Arguments of the estimators that a call does not use, or not in full."""

from collections.abc import Collection

from irfmatch.estimators.point import Estimator
from irfmatch.intervals.method import REFITS, Request
from irfmatch.intervals.registry import METHODS
from irfmatch.problem.problem import Problem


def unused_arguments(
    problem: Problem, how: Estimator, methods: Collection[str], refits: int, level: float
) -> list[str]:
    """A warning for each. An argument at its default was not asked for, and gets none."""
    notes, draws = [], problem.cells.target.draws
    if not how.is_indirect and how.simulations != Estimator.simulations:
        notes.append("simulations has no effect: it is for the indirect estimator.")
    if how.estimator == "efficient" and "simulated" not in methods:
        notes.append(
            f"The {' or '.join(methods)} interval takes the efficient estimator's weights and its "
            "correction of the bias as known. The interval 'auto' allows for them."
        )
    if level != Request.level and problem.cells.std_errors is None:
        notes.append(
            "level has no effect: the target has no standard errors, so there are no intervals."
        )
    if refits == REFITS:
        return notes
    if not any(METHODS[name].resamples and name != "robust" for name in methods):
        notes.append(f"refits has no effect: the {' or '.join(methods)} interval refits nothing.")
    elif draws is not None and refits > len(draws):
        notes.append(
            f"refits is {refits}, but the target has only {len(draws)} draws, and each is refitted "
            "once. Ask for more draws."
        )
    return notes
