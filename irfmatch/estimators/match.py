"""Estimation by matching impulse responses."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from irfcore.seeds import Seed, child_seed, describe_seed
from irfmatch.errors import EstimationError, check
from irfmatch.estimators.diagnostics import cautions, diagnose, of_first_search
from irfmatch.estimators.fit import Fit
from irfmatch.estimators.indirect import SIMULATIONS
from irfmatch.estimators.joint import by_target, pose_jointly
from irfmatch.estimators.mismatches import guesses, mismatches
from irfmatch.estimators.model_bands import fitted_comparison, uncertainty_of_fit
from irfmatch.estimators.point import STARTS, Estimator, PointEstimate, estimate
from irfmatch.estimators.records import Context, FitRecord
from irfmatch.estimators.unused import unused_arguments
from irfmatch.intervals.method import REFITS, Intervals, Request
from irfmatch.intervals.registry import check_method, choose_method, find_intervals
from irfmatch.problem.constraints import DETERMINACY
from irfmatch.problem.derived import Definition
from irfmatch.problem.free import FreeParameters
from irfmatch.problem.linearised import Linearised
from irfmatch.problem.models import Matchable, require_model
from irfmatch.problem.posing import Choices, describe_match, pose
from irfmatch.problem.problem import Problem
from irfmatch.problem.weights import Weights
from irfmatch.resources import Resources
from var import Responses

_INTERVALS = 1003  # the stream of the seed


@dataclass(frozen=True, kw_only=True)
class Inference:
    interval: str = "auto"
    level: float = 0.95
    refits: int = REFITS

    def __post_init__(self) -> None:
        check_method(self.interval)
        Request(level=self.level, refits=self.refits)


def match(
    model: Matchable | Mapping[str, Matchable],
    target: Responses | Mapping[str, Responses],
    free: FreeParameters = None,
    *,
    separate: Sequence[str] | None = None,
    shocks: Sequence[str] | Mapping[str, str] | None = None,
    variables: Sequence[str] | None = None,
    horizons: int | Iterable[int] | None = None,
    observables: Mapping[str, str] | None = None,
    weights: Weights = "diagonal",
    derived: Mapping[str, Definition] | None = None,
    constraints: Sequence[str] | None = None,
    estimator: str = "direct",
    simulations: int = SIMULATIONS,
    starts: int = STARTS,
    interval: str = "auto",
    level: float = 0.95,
    refits: int = REFITS,
    seed: Seed = 0,
    jobs: int | None = None,
    progress: bool = False,
) -> Fit:
    """Estimate a model's parameters by matching its impulse responses to a target's.

    With m(theta) the model's responses and W the weights, the estimate minimises the criterion

        Q(theta) = (m(theta) - target)' W (m(theta) - target)

    between the bounds, where the model has a unique stable solution. Shocks and variables are
    paired by name. Responses that the identification fixes, such as zeros on impact, are left out.
    The standard errors are the sandwich L V L', where L = (G'WG)^-1 G'W, G is the Jacobian of m,
    and V is the target's covariance. "Inference and accuracy" in the manual compares the estimators
    and the intervals.

    Parameters
    ----------
    model
        A `Model` or a `FunctionModel`.
    target
        The responses to match, from a VAR, from projections or from `read_responses`. To match
        several targets at once, pass a dict from their names. Then `model`, `shocks`, `variables`,
        `horizons`, `observables` and `weights` may also be dicts from those names.
    free
        The parameters to estimate: a list of names, or a dict from each name to a `Free` or to a
        pair (lower, upper). The default is the model's estimated_params.
    separate
        With several targets, the free parameters that take another value in each. The rest are
        shared. The fit's ``diagnostics.equality`` tests whether the values are equal.
    shocks
        The shocks to match: a list, or a dict from the target's names to the model's. The default
        is all of the target's shocks.
    variables
        The target's variables to match. The default is all.
    horizons
        The horizons to match, where 0 is the impact. A number n means the first n. The default is
        all.
    observables
        Linear formulas in the model's variables, for the target's variables that the model lacks,
        as in ``{"inflation": "400*pi"}``. They may use parameters, ``steady_state(x)``, ``lag(x,
        k)``, ``lead(x, k)``, ``diff(x)`` and ``cum(x)``.
    weights
        "diagonal" is the responses' inverse variances, "full" is their inverse covariance, and
        "identity" weighs all alike. Your own weights are a Series indexed by (shock, variable,
        horizon), a frame shaped like the responses, or a square frame with that index on both
        sides.
    derived
        Further quantities to report, by name. Each is a formula in the parameters, or a function of
        a dict of them.
    constraints
        Inequalities in the parameters, such as ``"rho1 + rho2 < 1"``.
    estimator
        How m and W are found. Only "direct" can match several targets.

        - "direct" takes the model's own responses as m.
        - "indirect" takes as m the mean responses of the target's VAR over samples from the model,
          so that the VAR's bias is the same on both sides.
        - "efficient" begins with the direct estimate, and repeats the target's estimation on
          samples from the fitted model. It adds the bias in those samples to m. Its W is the
          inverse of the average of their covariance and its diagonal, so `weights` only serves the
          first estimate. The target must be estimated from data, and must have draws.

    simulations
        The number of samples from the model, for the estimator "indirect" only.
    starts
        The number of starting values to search from. All but the first are random.
    interval
        The method of the confidence intervals. "auto" is "bootstrap" for a direct estimate whose
        target has draws or a covariance, "simulated" for an efficient one, and otherwise
        "sandwich".

        - "percentile" takes the quantiles of the estimates from the target's draws.
        - "corrected" also allows for the tendency of a VAR's responses to be too small.
        - "bootstrap" is "corrected" with half the draws from a VAR with twice the lags, if the
          estimator is "direct".
        - "robust" is the range of values that a bootstrap test does not reject. It holds under weak
          identification, and is wide.
        - "sandwich" is the estimate plus and minus a normal quantile of its standard error. It is
          quick, but often too short.
        - "hessian" is the same with (G'WG)^-1 as the covariance, as in Dynare 6. It is usually far
          too short.
        - "simulated" pools errors that are simulated from the fitted model with the target's
          corrected draws. Only "efficient" has it. The other methods take that estimator's
          weights and its correction of the bias as known.

    level
        The confidence level of the intervals and of the model's band.
    refits
        The number of draws to which the model is matched again for the intervals.
    seed
        The seed of the starting values, the simulations and the intervals.
    jobs
        The most cores to use, by default all. The numbers do not depend on it.
    progress
        Whether to show a progress bar.

    Returns
    -------
    Fit
        The estimates with their intervals, the fitted responses and the diagnostics. Print it, or
        read its `warnings`, since they are not shown otherwise.

    Raises
    ------
    EstimationError
        If the model cannot give a response that is matched, or the target lacks what the weights,
        the estimator or the interval need.
    ModelError
        If a free parameter is not in the model.
    SolutionError
        If the model has no unique stable solution at the starting values.

    Examples
    --------
    >>> import irfmatch
    >>> study = irfmatch.load_study("nk")
    >>> model, target = study.model(), study.target()
    >>> free = {"habit": (0, 0.99), "rho": (0, 0.99)}
    >>> fit = irfmatch.match(model, target, free, interval="sandwich")
    >>> fit.estimates["estimate"].round(1).to_dict()
    {'habit': 0.7, 'rho': 0.8}
    """
    how = Estimator(estimator=estimator, simulations=simulations, starts=starts)
    inference = Inference(interval=interval, level=level, refits=refits)
    choices = Choices(
        free=free,
        shocks=shocks,
        variables=variables,
        horizons=horizons,
        observables=observables,
        weights=weights,
        derived=derived,
        constraints=constraints,
    )
    resources = Resources(jobs=jobs, progress=progress)
    options = how, inference, check.seed(seed), resources
    if isinstance(target, Mapping):
        joint = pose_jointly(by_target(model, target, choices), separate, how)
        return joint.completed(fit_problem(joint.problem, *options, joint.named(Context())))
    if separate:
        raise EstimationError("`separate` needs several targets, as in {'early': a, 'late': b}.")
    return fit_problem(pose(require_model(model), target, choices), *options, Context())


def fit_problem(
    problem: Problem,
    how: Estimator,
    inference: Inference,
    seed: np.random.SeedSequence,
    resources: Resources,
    context: Context,
) -> Fit:
    """The estimate, its intervals and its diagnostics."""
    began = time.perf_counter()
    method = choose_method(problem, inference.interval, how.estimator)
    found = estimate(problem, how, seed)
    problem, local, best, errors = found.problem, found.local, found.best, found.errors
    request = Request(
        level=inference.level,
        refits=inference.refits,
        seed=child_seed(seed, _INTERVALS),
        jobs=resources.jobs,
        progress=resources.progress,
    )
    intervals = find_intervals(problem, local, method, request)

    cells, model = problem.cells, problem.link.model
    names = pd.Index(problem.names, name="parameter")
    values = problem.quantities(best.point)
    columns: dict[str, Any] = {"estimate": values, "std_error": errors.values}
    columns |= {"lower": intervals.lower, "upper": intervals.upper}
    columns["note"] = notes_on(problem, local)
    estimates = pd.DataFrame(columns, names)
    responses = problem.predictor.frame(best.point)
    diagnostics = diagnose(problem, local, found.minima)
    estimated = dict(zip(problem.box.names, best.point.tolist(), strict=True))
    uncertainty = uncertainty_of_fit(problem, local, intervals, inference.level)
    comparison, of_band = fitted_comparison(problem, uncertainty, resources, context)
    draws, boundary_draws = (
        None if one is None else pd.DataFrame(one, columns=list(names))
        for one in (intervals.draws, intervals.released_draws)
    )
    warnings = (
        *context.warnings,
        *unused_arguments(problem, how, [method], inference.refits, inference.level),
        *model.notices,
        *cells.target.warnings,
        *problem.warnings,
        *getattr(problem.predictor, "warnings", ()),
        *mismatches(cells, responses, guesses(problem)),
        *of_first_search(problem, found.direct_minima, how.estimator),
        *cautions(problem, local, best, diagnostics),
        *(f"{name} does not exist at the estimate." for name in names[~np.isfinite(values)]),
        *errors.warnings,
        *intervals.warnings,
        *of_band,
    )
    return Fit(
        estimates if context.published is None else estimates.join(context.published),
        best.criterion,
        len(cells),
        comparison,
        diagnostics,
        None if errors.covariance is None else pd.DataFrame(errors.covariance, names, list(names)),
        draws,
        {**model.with_parameters(estimated).parameters, **estimated},
        _record(found, how, intervals, inference.level, seed).settings(
            context.naming(model, names)
        ),
        warnings,
        converged=best.converged,
        iterations=sum(minimum.iterations for minimum in found.minima),
        evaluations=sum(minimum.evaluations for minimum in found.minima),
        seconds=time.perf_counter() - began,
        boundary_draws=boundary_draws,
        _limits=_limits(intervals, names),
        _problem=problem,
        _uncertainty=uncertainty,
    )


def _limits(intervals: Intervals, names: pd.Index) -> pd.DataFrame:
    lowest, highest = intervals.bounds or (-np.inf, np.inf)
    errors = np.nan if intervals.errors is None else intervals.errors
    return pd.DataFrame({"error": errors, "lowest": lowest, "highest": highest}, names)


def notes_on(problem: Problem, local: Linearised) -> list[str]:
    sides = {-1: "at lower bound", 0: "", 1: "at upper bound"}
    notes = [sides[side] for side in local.bounds]
    for name, held in zip(local.edges.names, local.on_edge, strict=True):
        for index in np.flatnonzero(held):
            edge = "at determinacy edge" if name == DETERMINACY else "at constraint"
            notes[index] = notes[index] or edge
    notes += ["derived"] * len(problem.derived.names)
    return np.where(local.undetermined, "not identified", notes).tolist()


def _record(
    found: PointEstimate,
    how: Estimator,
    intervals: Intervals,
    level: float,
    seed: np.random.SeedSequence,
) -> FitRecord:
    box, definitions = found.problem.box, found.problem.derived.definitions
    ranges = np.column_stack([box.start, box.lower, box.upper]).tolist()
    return FitRecord(
        **describe_match(found.problem),
        estimator=how.estimator,
        free={
            name: dict(zip(("start", "lower", "upper"), row, strict=True))
            for name, row in zip(box.names, ranges, strict=True)
        },
        derived={
            name: text if isinstance(text, str) else "a Python function"
            for name, text in definitions.items()
        },
        starts=how.starts,
        std_errors=found.errors.kind,
        interval=intervals.method,
        level=level,
        refits=None if intervals.draws is None else len(intervals.draws),
        seed=describe_seed(seed),
    )
