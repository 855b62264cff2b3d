"""Estimation by matching impulse responses."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from irfcore.seeds import Seed, child_seed, describe_seed
from irfmatch.errors import EstimationError, check
from irfmatch.estimators.diagnostics import cautions, diagnose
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
    """Minimise (m(theta) - target)' W (m(theta) - target), with m the model's responses.

    Args:
        target: One target, or several by name. The model, `shocks`, `variables`, `horizons`,
            `observables` and `weights` may then also be given by those names.
        free: The parameters to estimate: names, or names mapped to `Free` or to (lower, upper).
            The default is the model's estimated_params.
        separate: The free parameters that each target has its own value of. The others are
            shared. `diagnostics.equality` tests whether the values are equal.
        shocks: The shocks to match: names, or the target's names mapped to the model's.
        variables: The reported variables to match.
        horizons: The horizons to match (0 is the impact), or how many of the first.
        observables: Linear formulas in the model's variables, for variables that it lacks. They
            may use parameters, `steady_state(x)` and `lead(x, k)`.
        weights: "diagonal" (inverse variances), "identity", "full" (inverse covariance), or your
            own, labelled by (shock, variable, horizon).
        derived: Further quantities to report: formulas in the parameters, or functions of a dict.
        constraints: Inequalities in the parameters, such as "rho1 + rho2 < 1".
        estimator: "indirect" takes for m the mean responses of the target's own VAR over
            `simulations` samples from the model. "efficient" takes W and the VAR's bias from
            samples of the fitted model, and has its own interval, "simulated".
        starts: How many starting values to search from. All but the first are random.
        interval: "auto" is the best method that the target allows; docs/inference.md has the rest.
        refits: The bootstrap draws on which the model is estimated again for the intervals.
        jobs: The most cores to use. The numbers do not depend on it.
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
        starts=len(found.minima),
        std_errors=found.errors.kind,
        interval=intervals.method,
        level=level,
        refits=None if intervals.draws is None else len(intervals.draws),
        seed=describe_seed(seed),
    )
