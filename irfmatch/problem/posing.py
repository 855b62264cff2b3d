"""From a model, a target and the user's choices to a problem that has been checked."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dsge import SolutionError
from irfmatch.errors import EstimationError
from irfmatch.problem.cells import select_cells
from irfmatch.problem.constraints import Constraints
from irfmatch.problem.counterpart import Counterpart
from irfmatch.problem.derived import Definition, Derived, by_name
from irfmatch.problem.differences import Region
from irfmatch.problem.free import FreeParameters, build_box
from irfmatch.problem.link import build_link
from irfmatch.problem.models import Matchable, confined, model_hash, require_model
from irfmatch.problem.problem import Problem
from irfmatch.problem.weights import Weights, build_weighting
from var import Responses

# The choices that may differ among several targets.
BY_TARGET = ("shocks", "variables", "horizons", "observables", "weights")


@dataclass(frozen=True, eq=False, kw_only=True)
class Choices:
    """The arguments of `match` that state the problem."""

    free: FreeParameters = None
    shocks: Sequence[str] | Mapping[str, str] | None = None
    variables: Sequence[str] | None = None
    horizons: int | Iterable[int] | None = None
    observables: Mapping[str, str] | None = None
    weights: Weights = "diagonal"
    derived: Mapping[str, Definition] | None = None
    constraints: Sequence[str] | None = None


def pose(model: Matchable, target: Responses, choices: Choices) -> Problem:
    """Everything that can be checked is checked here, before any search."""
    cells = select_cells(
        target, shocks=choices.shocks, variables=choices.variables, horizons=choices.horizons
    )
    if target.set_identified:
        raise EstimationError(
            "Sign restrictions identify a set of responses, and the median of that set comes from "
            "no single model, so it cannot be matched. Use compare(), or a scheme with zeros or "
            "instruments."
        )
    link = build_link(require_model(model), cells, choices.shocks, choices.observables)
    box = build_box(model, choices.free)
    constraints = Constraints(model, box, choices.constraints)
    bounds = dict(zip(box.names, zip(box.lower, box.upper, strict=True), strict=True))
    link = replace(link, model=confined(model, Region(bounds, constraints.require)))
    problem = Problem(
        link,
        cells,
        Counterpart(link, cells, box.names),
        build_weighting(choices.weights, cells),
        box,
        Derived(by_name(choices.derived, "derived"), model, box.names),
        constraints,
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


def describe_match(problem: Problem) -> dict[str, Any]:
    """What is matched to what, as JSON values."""
    cells, link = problem.cells, problem.link
    return {
        "model": link.model.name,
        "simulations": problem.simulations,
        "shocks": dict(link.shocks),
        "variables": list(cells.variables),
        "horizons": np.unique(cells.labels.get_level_values("horizon")).tolist(),
        "observables": dict(link.observables),
        "weights": problem.weighting.name,
        **problem.constraints.settings(),
        "sha256": {
            "model": model_hash(link.model),
            "target": hashlib.sha256(cells.values.tobytes()).hexdigest(),
        },
    }
