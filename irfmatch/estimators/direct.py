"""Estimation by matching impulse responses."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dsge import Model, SolutionError
from irfcore.errors import suggestion
from irfcore.seeds import Seed, child_seed, describe_seed
from irfmatch.errors import EstimationError, check
from irfmatch.estimators.comparison import require_model, side_by_side
from irfmatch.estimators.diagnostics import cautions, diagnose
from irfmatch.estimators.fit import Fit
from irfmatch.estimators.indirect import SIMULATIONS, indirect_problem, require_imitable
from irfmatch.estimators.mismatches import mismatches
from irfmatch.intervals import sandwich
from irfmatch.intervals.registry import choose_method, find_intervals
from irfmatch.intervals.request import REFITS, Request
from irfmatch.problem.cells import select_cells
from irfmatch.problem.counterpart import Counterpart
from irfmatch.problem.derived import Definition, Derived
from irfmatch.problem.free import FreeParameters, build_box
from irfmatch.problem.least_squares import Minimum
from irfmatch.problem.link import build_link
from irfmatch.problem.multistart import search
from irfmatch.problem.problem import Problem
from irfmatch.problem.weights import Weights, build_weighting
from irfmatch.version import __version__
from var import Responses

# Streams of the seed, apart from those that the VAR's bootstrap takes from the same one.
_STARTS, _SIMULATIONS, _INTERVALS = 1001, 1002, 1003
STARTS = 4
ESTIMATORS = ("direct", "indirect")


def match(
    model: Model,
    target: Responses,
    free: FreeParameters = None,
    *,
    shocks: Sequence[str] | Mapping[str, str] | None = None,
    variables: Sequence[str] | None = None,
    horizons: int | Iterable[int] | None = None,
    observables: Mapping[str, str] | None = None,
    weights: Weights = "diagonal",
    derived: Mapping[str, Definition] | None = None,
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
        free: The parameters to estimate: names, or names mapped to `Free` or to (lower, upper).
            The default is the model's estimated_params.
        shocks: The shocks to match: names, or the target's names mapped to the model's.
        variables: The reported variables to match.
        horizons: The horizons to match (0 is the impact), or how many of the first.
        observables: Linear formulas in the model's variables, for variables that it lacks.
        weights: "diagonal" (inverse variances), "identity", "full" (inverse covariance), or your
            own, labelled by (shock, variable, horizon).
        derived: Further quantities to report: formulas in the parameters, or functions of a dict.
        estimator: "indirect" takes for m the mean responses of the target's own VAR over
            `simulations` samples from the model.
        starts: How many starting values to search from. All but the first are random.
        interval: "auto" is the best method that the target allows; docs/inference.md has the rest.
        refits: The bootstrap draws on which the model is estimated again for the intervals.
        jobs: The most cores to use. The numbers do not depend on it.
    """
    problem = build_problem(
        model,
        target,
        free,
        shocks=shocks,
        variables=variables,
        horizons=horizons,
        observables=observables,
        weights=weights,
        derived=derived,
    )
    root = check.seed(seed)
    request = Request(
        level=level, refits=refits, seed=child_seed(root, _INTERVALS), jobs=jobs, progress=progress
    )
    method = choose_method(problem, interval, indirect=estimator == "indirect")
    problem, found = estimate(problem, estimator, simulations, starts, root)
    return _summarise(problem, found, method, request, describe_seed(root))


def estimate(
    problem: Problem, estimator: str, simulations: int, starts: int, seed: np.random.SeedSequence
) -> tuple[Problem, list[Minimum]]:
    """The problem that the estimator solves, and its minima, best first."""
    if estimator not in ESTIMATORS:
        raise EstimationError(
            f"Unknown estimator '{estimator}'. {suggestion(estimator, ESTIMATORS)}"
        )
    if estimator == "indirect":
        check.count("simulations", simulations, 1, 100_000)
        require_imitable(problem)
    check.count("starts", starts, 1, 10_000)
    found = search(problem, starts, np.random.default_rng(child_seed(seed, _STARTS)))
    if estimator == "direct":
        return problem, found
    rng = np.random.default_rng(child_seed(seed, _SIMULATIONS))
    problem = indirect_problem(problem, found[0].point, simulations, rng)
    return problem, [problem.solve(found[0].point)]


def build_problem(
    model: Model,
    target: Responses,
    free: FreeParameters,
    *,
    shocks: Sequence[str] | Mapping[str, str] | None = None,
    variables: Sequence[str] | None = None,
    horizons: int | Iterable[int] | None = None,
    observables: Mapping[str, str] | None = None,
    weights: Weights = "diagonal",
    derived: Mapping[str, Definition] | None = None,
) -> Problem:
    """Everything that can be checked is checked here, before any search."""
    cells = select_cells(target, shocks=shocks, variables=variables, horizons=horizons)
    if target.set_identified:
        raise EstimationError(
            "Sign restrictions identify a set of responses, and no single model lies behind its "
            "median, so it cannot be matched. Use compare(), or a scheme with zeros or instruments."
        )
    link = build_link(require_model(model), cells, shocks, observables)
    box = build_box(model, free)
    problem = Problem(
        link,
        cells,
        Counterpart(link, cells, box.names),
        build_weighting(weights, cells),
        box,
        Derived(dict(derived or {}), model, box.names),
    )
    try:
        finite = all(np.isfinite(part).all() for part in problem.predictor.with_jacobian(box.start))
    except SolutionError as error:
        raise SolutionError(f"At the starting values: {error}") from None
    if not finite:
        raise SolutionError(
            "At the starting values the responses or their derivatives are not finite. Start "
            "each parameter strictly inside its range."
        )
    problem.derived(box.start)
    return problem


def _summarise(
    problem: Problem, found: Sequence[Minimum], method: str, request: Request, seed: Any
) -> Fit:
    """The `Fit` that goes with the best of the minima `found`."""
    best, cells, model = found[0], problem.cells, problem.link.model
    local = sandwich.linearise(problem, best.point)
    errors = sandwich.standard_errors(problem, local)
    intervals = find_intervals(problem, local, method, request)
    names = pd.Index(problem.names, name="parameter")
    values = problem.quantities(best.point)
    columns: dict[str, Any] = {"estimate": values, "std_error": errors.values}
    columns |= {"lower": intervals.lower, "upper": intervals.upper, "note": _notes(problem, local)}
    responses = problem.predictor.frame(best.point)
    diagnostics = diagnose(problem, local, found)
    estimated = dict(zip(problem.box.names, best.point.tolist(), strict=True))
    warnings = (
        *model.notices,
        *cells.target.warnings,
        *problem.weighting.warnings,
        *mismatches(cells, responses),
        *cautions(problem, local, best, diagnostics),
        *(f"{name} does not exist at the estimate." for name in names[~np.isfinite(values)]),
        *errors.warnings,
        *intervals.warnings,
    )
    settings = describe_problem(problem) | {
        "starts": len(found),
        "std_errors": errors.kind,
        "interval": intervals.method,
        "level": request.level,
        "refits": None if intervals.draws is None else len(intervals.draws),
        "seed": seed,
    }
    return Fit(
        pd.DataFrame(columns, names),
        best.criterion,
        len(cells),
        side_by_side(cells.target, {"model": responses}),
        diagnostics,
        None if errors.covariance is None else pd.DataFrame(errors.covariance, names, list(names)),
        None if intervals.draws is None else pd.DataFrame(intervals.draws, columns=list(names)),
        {**model.with_parameters(estimated).parameters, **estimated},
        settings,
        warnings,
        _problem=problem,
    )


def _notes(problem: Problem, local: sandwich.Linearised) -> list[str]:
    sides = {-1: "at lower bound", 0: "", 1: "at upper bound"}
    notes = [sides[side] for side in problem.box.binding(local.theta)]
    notes += ["derived"] * len(problem.derived.names)
    return np.where(local.undetermined, "not identified", notes).tolist()


def describe_problem(problem: Problem) -> dict[str, Any]:
    """What was matched to what, as JSON values."""
    box, cells, link = problem.box, problem.cells, problem.link
    ranges = np.column_stack([box.start, box.lower, box.upper]).tolist()
    return {
        "version": __version__,
        "model": link.model.name,
        "estimator": "indirect" if problem.is_indirect else "direct",
        "simulations": problem.simulations,
        "free": {
            name: dict(zip(("start", "lower", "upper"), row, strict=True))
            for name, row in zip(box.names, ranges, strict=True)
        },
        "derived": {
            name: text if isinstance(text, str) else "a Python function"
            for name, text in problem.derived.definitions.items()
        },
        "shocks": dict(link.shocks),
        "variables": list(cells.variables),
        "horizons": np.unique(cells.labels.get_level_values("horizon")).tolist(),
        "observables": dict(link.observables),
        "weights": problem.weighting.name,
        "sha256": {
            "model": hashlib.sha256(link.model.source.text.encode()).hexdigest(),
            "target": hashlib.sha256(cells.values.tobytes()).hexdigest(),
        },
    }
