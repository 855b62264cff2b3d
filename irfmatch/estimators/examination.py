"""Further questions to a fit: does the model fit, and what do the estimates rest on?"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from irfcore.results import Drawable
from irfcore.seeds import Seed
from irfmatch.errors import EstimationError, check
from irfmatch.estimators.efficient import first_round
from irfmatch.estimators.fit import Fit, at_estimate
from irfmatch.intervals.method import REFITS, Request
from irfmatch.intervals.refitting import refit, refit_warnings
from irfmatch.intervals.simulated import simulated_errors
from irfmatch.problem.imitation import Imitation, lost_samples, require_repeatable
from irfmatch.problem.linearised import linearise
from irfmatch.problem.problem import Problem
from irfmatch.problem.profiles import trace
from irfmatch.problem.shrinkage import Shrunk


@dataclass(frozen=True, eq=False, repr=False)
class FitTest(Drawable):
    """The result of `fit_test`: the fit's criterion against its distribution under the model.

    Attributes
    ----------
    criterion
        The fit's criterion.
    p_value
        The share of the draws that are at least as large. The fit itself counts as one draw.
    draws
        The criterion in each refit to a target that the model could have produced.
    warnings
        What the reader should know, such as refits that failed.
    """

    criterion: float
    p_value: float
    draws: np.ndarray
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        row = {"criterion": self.criterion, "bootstrap_median": np.median(self.draws)}
        return pd.DataFrame([row | {"p_value": self.p_value}], index=pd.Index(["fit"], name="test"))

    def _heading(self) -> str:
        return f"Bootstrap test of fit, {len(self.draws)} draws. A small p-value rejects the model."


@dataclass(frozen=True, eq=False, repr=False)
class Profiles(Drawable):
    """The result of `profile`: the criterion along each parameter.

    Attributes
    ----------
    table
        The columns parameter, value and criterion. The last is the least criterion with the
        parameter held at that value, or NaN where the model has no solution.
    estimates
        The fit's estimates of these parameters.
    criterion
        The fit's criterion.
    warnings
        What the reader should know, such as a point that is better than the fit.
    """

    table: pd.DataFrame
    estimates: pd.Series
    criterion: float
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        return self.table.copy()

    def _heading(self) -> str:
        return f"Profiles of the criterion, whose least value is {self.criterion:.6g}"


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Drawable):
    """The result of `sensitivity`: how the estimates move with the target's responses.

    Attributes
    ----------
    table
        The derivative of each estimate (a column) in each matched response (a row, indexed by
        shock, variable and horizon).
    by_response
        The change in each estimate when a response rises by one standard error at all its horizons.
        If the target has no standard errors, the response rises by 1.
    warnings
        What the reader should know, such as an estimate that lies on a bound.
    """

    table: pd.DataFrame
    by_response: pd.DataFrame
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        return self.table.copy()

    def _heading(self) -> str:
        return "Change in each estimate when a whole response rises by one standard error"

    def _shown(self) -> pd.DataFrame:
        return self.by_response


def fit_test(
    fit: Fit,
    *,
    refits: int = REFITS,
    seed: Seed = 0,
    jobs: int | None = None,
    progress: bool = False,
) -> FitTest:
    """Test the hypothesis that the model's responses are the true ones at some parameter values.

    The model is matched to targets that it could have produced, and their criteria are compared
    with the fit's. These targets are estimated on samples from the fitted model, so that they have
    the VAR's bias. If that is not possible, or the fit is by indirect inference, they are the
    fitted responses plus each draw's sampling error. No chi-square distribution is used, because
    the responses' covariance is nearly always singular.

    Parameters
    ----------
    fit
        The result of `match`, or of a study that matches.
    refits
        The number of targets to which the model is matched again.
    seed
        The seed of those targets.
    jobs
        The most cores to use, by default all. The numbers do not depend on it.
    progress
        Whether to show a progress bar.

    Returns
    -------
    FitTest
        A small `p_value` rejects the model.

    Raises
    ------
    EstimationError
        If the fit was loaded from disk, or its target is a table without a covariance.

    Examples
    --------
    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> fit = irfmatch.match(study.model(), study.target(), ["rho"], interval="sandwich")
    >>> irfmatch.fit_test(fit, refits=19).draws.shape
    (19,)
    """
    problem, theta = at_estimate(fit)
    request = Request(refits=refits, seed=seed, jobs=jobs, progress=progress)
    local = linearise(problem, theta)
    rng = np.random.default_rng(check.seed(seed))
    try:
        targets, warnings = _simulated_targets(problem, theta, refits, rng)
    except EstimationError as error:
        errors, warnings = problem.cells.sampling_errors(refits, rng), []
        if problem.is_indirect:
            errors = errors - errors.mean(axis=0)  # its responses carry the VAR's bias already
        elif problem.cells.target.origin.truncates_lags:
            warnings.append(
                f"The test may reject a correct model, because it ignores the bias of too few "
                f"lags. {error}"
            )
        targets = local.values + errors
    found = refit(problem, local, targets, request)
    draws = found.arrays["criterion"]
    p_value = (1 + int((draws >= fit.criterion).sum())) / (1 + len(draws))
    return FitTest(fit.criterion, p_value, draws, (*warnings, *refit_warnings(found)))


def _simulated_targets(
    problem: Problem, theta: np.ndarray, count: int, rng: np.random.Generator
) -> tuple[np.ndarray, list[str]]:
    if problem.is_indirect:
        raise EstimationError("An indirect fit has simulated the bias already.")
    require_repeatable(problem, "To allow for that, it")
    check.memory("The targets", 3 * count * len(problem.cells), "Ask for fewer refits.")
    if isinstance(problem.predictor, Shrunk):
        errors, warnings = simulated_errors(problem, theta, theta[None], count, rng)
        return problem.predictor(theta) + errors, warnings
    # The direct estimate understates the shocks, and samples from it would understate the bias.
    theta = first_round(problem, theta, rng).point
    targets = Imitation(problem, theta).responses(theta, count, rng)
    return targets, lost_samples(len(targets), count)


@check.types
def profile(fit: Fit, parameters: Sequence[str] | None = None, *, points: int = 15) -> Profiles:
    """Trace the criterion along each parameter, with the others estimated again at each value.

    The values span the parameter's confidence interval. A flat profile shows weak identification,
    and a value below the fit's criterion shows that the fit is only a local optimum.

    Parameters
    ----------
    fit
        The result of `match`, or of a study that matches.
    parameters
        The estimated parameters to trace. The default is all.
    points
        The number of values of each parameter. The estimate is added to them.

    Returns
    -------
    Profiles
        The criterion at each value, as a table that can be drawn.

    Raises
    ------
    EstimationError
        If the fit was loaded from disk, or a parameter was not estimated.

    Examples
    --------
    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> fit = irfmatch.match(study.model(), study.target(), ["rho"], interval="sandwich")
    >>> irfmatch.profile(fit, ["rho"], points=4).table.shape
    (5, 3)
    """
    problem, theta = at_estimate(fit)
    names = [parameters] if isinstance(parameters, str) else list(parameters or fit.free)
    check.among(names, fit.free, "The fit has no estimated parameter")
    check.count("points", points, 2, 10_000)
    parts = []
    for name in names:
        index = fit.free.index(name)
        values = _grid(problem, index, fit.estimates.loc[name], points)
        criteria = trace(problem, theta, index, values)
        parts.append(pd.DataFrame({"parameter": name, "value": values, "criterion": criteria}))
    table = pd.concat(parts, ignore_index=True)
    warnings = []
    if unsolved := list(table["parameter"][table["criterion"].isna()].unique()):
        warnings.append(f"The model has no solution at some values of {', '.join(unsolved)}.")
    if table["criterion"].min() < fit.criterion * (1 - 1e-4) - 1e-10:
        name, value, criterion = table.loc[table["criterion"].idxmin()]
        warnings.append(
            f"With {name} at {value:.4g} the criterion is {criterion:.6g}, below the fit's. The "
            "fit is a local optimum: estimate again from there, or with more starts."
        )
    return Profiles(table, fit.estimates["estimate"][names], fit.criterion, tuple(warnings))


def sensitivity(fit: Fit) -> Sensitivity:
    """Find which of the target's responses move which estimate.

    This is the matrix L = (G'WG)^-1 G'W of Andrews, Gentzkow and Shapiro (2017), where G is the
    Jacobian of the model's responses and W are the weights. It holds to first order, and only if no
    bound binds.

    Parameters
    ----------
    fit
        The result of `match`, or of a study that matches.

    Returns
    -------
    Sensitivity
        The derivatives for each matched point, and their effect for each whole response.

    Raises
    ------
    EstimationError
        If the fit was loaded from disk.

    Examples
    --------
    A larger response of the interest rate raises the estimate of its smoothing.

    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> fit = irfmatch.match(study.model(), study.target(), ["rho"], interval="sandwich")
    >>> print(irfmatch.sensitivity(fit).by_response.loc[("monetary", "interest_rate"), "rho"] > 0)
    True
    """
    problem, theta = at_estimate(fit)
    cells, local = problem.cells, linearise(problem, theta)
    table = pd.DataFrame(local.influence.T, cells.labels, fit.estimates.index)
    table.loc[:, local.undetermined] = np.nan
    scaled = table if cells.std_errors is None else table.mul(cells.std_errors, axis=0)
    sums = scaled.groupby(["shock", "variable"], sort=False).sum(min_count=1)
    notes = fit.estimates["note"]
    warnings = [
        f"{name} is {note}, so these derivatives do not describe it."
        for name, note in notes[~notes.isin(["", "derived"])].items()
    ]
    return Sensitivity(table, sums, tuple(warnings))


def _grid(problem: Problem, index: int, row: pd.Series, points: int) -> np.ndarray:
    box, estimate = problem.box, row["estimate"]
    reach = max(abs(estimate), 0.1) / 2
    low = min(row["lower"], estimate) if np.isfinite(row["lower"]) else estimate - reach
    high = max(row["upper"], estimate) if np.isfinite(row["upper"]) else estimate + reach
    spacing = np.geomspace if box.logged[index] else np.linspace
    low, high = np.clip([low, high], box.lower[index], box.upper[index])
    return np.unique(np.append(spacing(low, high, points), estimate))
