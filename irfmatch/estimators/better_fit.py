"""A test of which of two models fits a target better.

The statistic D is the difference of their criteria. If the models' best responses differ, D is
nearly normal. If they coincide, as they can in nested and overlapping models, it is a difference of
quadratic forms (Hnatkovska, Marmer and Tang 2012). Draws around the nearest target that both
models fit equally well give the right distribution in either case, with no need to say which.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from irfcore.results import Drawable
from irfcore.seeds import Seed
from irfmatch.errors import EstimationError, check
from irfmatch.estimators.fit import Fit, at_estimate
from irfmatch.intervals.method import REFITS, Request
from irfmatch.intervals.refitting import refit, refit_warnings
from irfmatch.problem.linearised import linearise
from irfmatch.problem.problem import Problem

_MOST_STEPS = 60
_TIE = 1e-4  # of what a draw's noise adds to the criterion through one response


@dataclass(frozen=True, eq=False, repr=False)
class BetterFitTest(Drawable):
    """The result of `better_fit_test`: whether one of two models fits the target better.

    Attributes
    ----------
    criteria
        The criterion of each model, by name.
    difference
        The first criterion minus the second.
    p_value
        The share of the draws that are at least as far from zero. The data count as one draw.
    draws
        The bootstrap distribution of the difference, if both models fit equally well.
    warnings
        What the reader should know, such as models for which the test rejects too often.
    """

    criteria: pd.Series
    difference: float
    p_value: float
    draws: np.ndarray
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        return self.criteria.to_frame().assign(
            difference=[self.difference, -self.difference], p_value=self.p_value
        )

    def _heading(self) -> str:
        closer, other = self.criteria.sort_values().index
        verdict = f"'{closer}' fits significantly better than '{other}'"
        if self.p_value > 0.05:
            verdict = f"neither '{closer}' nor '{other}' fits significantly better"
        return (
            f"Bootstrap test of equal fit, {len(self.draws)} draws: at the 5% level, {verdict} "
            f"(p = {self.p_value:.3f})."
        )


@check.types
def better_fit_test(
    first: Fit,
    second: Fit,
    *,
    names: tuple[str, str] = ("first", "second"),
    refits: int = REFITS,
    seed: Seed = 0,
    jobs: int | None = None,
    progress: bool = False,
) -> BetterFitTest:
    """Test the hypothesis that two models are equally close to the true responses.

    The models may be nested, overlapping or neither, and both may be wrong. The statistic is the
    difference of their criteria, as in Hnatkovska, Marmer and Tang (2012). Its distribution comes
    from draws around the nearest target that both models fit equally well. For models that are not
    nested, the test rejects too often.

    Parameters
    ----------
    first, second
        Two results of `match`, with the same responses, weights and estimator.
    names
        What the result calls the two models.
    refits
        The number of draws to which both models are matched again.
    seed
        The seed of the normal draws, for a target that has only a covariance.
    jobs
        The most cores to use, by default all. The numbers do not depend on it.
    progress
        Whether to show a progress bar.

    Returns
    -------
    BetterFitTest
        A small `p_value` favours the model with the lower criterion.

    Raises
    ------
    EstimationError
        If the criteria cannot be compared, or a fit was loaded from disk. The efficient estimator's
        criteria can never be compared, because its weights depend on the model.

    Examples
    --------
    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> model, target = study.model(), study.target()
    >>> with_habit = irfmatch.match(model, target, ["rho", "habit"], interval="sandwich")
    >>> model = model.with_parameters({"habit": 0})
    >>> without = irfmatch.match(model, target, ["rho"], interval="sandwich")
    >>> test = irfmatch.better_fit_test(with_habit, without, names=("habit", "none"), refits=19)
    >>> test.criteria.idxmin(), test.draws.shape
    ('habit', (19,))
    """
    if len(names) != 2 or names[0] == names[1]:
        raise EstimationError(f"`names` must be two different names, not {names!r}.")
    pairs = [at_estimate(first), at_estimate(second)]
    problems, points = [problem for problem, _ in pairs], [theta for _, theta in pairs]
    require_same_target(*problems)
    request = Request(refits=refits, seed=seed, jobs=jobs, progress=progress)
    errors = problems[0].cells.sampling_errors(refits, np.random.default_rng(check.seed(seed)))
    if problems[0].is_indirect:
        errors = errors - errors.mean(axis=0)  # its responses carry the VAR's bias already
    tie = _TIE * float(np.mean(problems[0].weighting.whiten(errors) ** 2))
    centre, starts, warnings = _nearest_tie(problems, points, tie)
    runs = [
        refit(problem, linearise(problem, start), centre + errors, request)
        for problem, start in zip(problems, starts, strict=True)
    ]
    ours, theirs = (pd.Series(run.arrays["criterion"], run.indices) for run in runs)
    draws, difference = (ours - theirs).dropna().to_numpy(), first.criterion - second.criterion
    p_value = (1 + int((np.abs(draws) >= abs(difference) - tie).sum())) / (1 + len(draws))
    warnings += refit_warnings(*runs)
    apart = problems[0].predictor(starts[0]) - problems[1].predictor(starts[1])
    distinct = np.sum(problems[0].weighting.whiten(apart) ** 2) > tie / _TIE
    if distinct and p_value <= 0.1 and problems[0].cells.target.bootstrapped:
        warnings.append(
            "These models do not appear to be nested. The test then rejects too often, because it "
            "takes the weights and the spread of the draws as known. Trust only a very small "
            "p-value."
        )
    if len(draws) < 19:
        warnings.append(f"{len(draws)} draws can never reject at 5%. Use more draws and refits.")
    warnings += [
        f"The search for '{name}' had not converged, so its criterion may be too high."
        for name, fit in zip(names, (first, second), strict=True)
        if not fit.converged
    ]
    criteria = pd.Series([first.criterion, second.criterion], pd.Index(names, name="model"))
    return BetterFitTest(criteria.rename("criterion"), difference, p_value, draws, tuple(warnings))


def require_same_target(first: Problem, second: Problem) -> None:
    def weights(problem: Problem) -> np.ndarray:
        return problem.weighting.weigh(np.random.default_rng(0).normal(size=len(problem.cells)))

    if not first.cells.labels.equals(second.cells.labels):
        fault = "match different responses. Give both the same shocks, variables and horizons"
    elif not np.allclose(first.cells.values, second.cells.values, 1e-9, 0):
        fault = "have different targets. Match both to the same target"
    elif "shrunk" in (first.weighting.name, second.weighting.name):
        fault = "have weights that depend on the model. Use the direct estimator for both"
    elif not np.allclose(weights(first), weights(second), 1e-6, 0):
        fault = "have different weights. Give both the same weights, draws and seed"
    elif first.is_indirect != second.is_indirect:
        fault = "have different estimators. Use the direct one for both, or the indirect"
    else:
        return
    raise EstimationError(f"The criteria cannot be compared, because the two fits {fault}.")


def _nearest_tie(
    problems: list[Problem], points: list[np.ndarray], tie: float
) -> tuple[np.ndarray, list[np.ndarray], list[str]]:
    """A target near the observed one at which D is zero, both estimates there, and any warning.

    D's gradient in the target is 2 W (m2 - m1), so Newton's steps run along m2 - m1.
    """
    target, whiten = problems[0].cells.values, problems[0].weighting.whiten
    for _ in range(_MOST_STEPS):
        found = [one.solve(at, target=target) for one, at in zip(problems, points, strict=True)]
        points, gap = [one.point for one in found], found[0].criterion - found[1].criterion
        if abs(gap) <= tie:
            return target, points, []
        apart = problems[1].predictor(points[1]) - problems[0].predictor(points[0])
        target = target - gap / (2 * np.sum(whiten(apart) ** 2)) * apart
    note = (
        f"No target was found that both models fit equally well: their criteria still differ by "
        f"{abs(gap):.3g}. The p-value may be too large."
    )
    return target, points, [note]
