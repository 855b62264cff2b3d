"""ACEL's responses with their derivatives, and a whole fit, against Dynare.

Dynare cannot impose the model's timing restrictions, so answers are compared without them.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

import irfmatch
from benchmarks import octave
from benchmarks.measure import agree, duration, seconds, versus
from irfmatch.problem.posing import Choices, pose

TOLERANCE = 1e-7  # the relative gain at which both searches end


def rows(quick: bool) -> Iterator[str]:
    study = irfmatch.load_study("acel-published")
    timed, target = study.model(), study.target()
    text = re.sub(r", decides='\w+', before='\w+'", "", timed.source.text)
    model, options = irfmatch.parse_model(text), study.match_options() | {"derived": None}
    problem = pose(model, target, Choices(**options))
    box, theta = problem.box, np.array([model.value(name) for name in problem.box.names])
    inputs = _inputs(problem, theta)

    def search() -> float:
        fresh = pose(model, target, Choices(**options))
        return fresh.solve(fresh.box.start, tolerance=TOLERANCE, cold=True).criterion

    def fit() -> irfmatch.Fit:
        return irfmatch.match(model, target, starts=1, **options)

    shape = {"variables": problem.link.model_variables, "horizon": problem.cells.periods}
    function = timed.response_function(box.names, **shape)
    count = 2 if quick else 200
    points = theta * (1 + 1e-2 * np.random.default_rng(0).standard_normal((count, len(theta))))
    ours = seconds(lambda: [function.with_jacobian(point) for point in points]) / len(points)
    work = "ACEL's responses and 18 derivatives"
    if quick or not octave.available():
        yield f"{work}: {duration(ours)}"
        yield f"a search: {duration(seconds(search))}; `match`: {duration(seconds(fit))}"
        yield octave.MISSING
        return
    peer = octave.run(text, "solver.m", inputs)
    yield versus(work, ours, "19 Dynare solutions", peer["derivative_seconds"], "150x")
    values, jacobian = model.response_function(box.names, **shape).with_jacobian(theta)
    yield agree("responses", np.abs(values.ravel() - peer["responses"]).max(), 1e-8)
    gap = np.abs(jacobian.reshape(len(theta), -1) - peer["derivatives"].T).max()
    yield agree("derivatives, relative to the largest,", gap / np.abs(jacobian).max(), 1e-4)

    theirs = peer["fit_seconds"]
    yield versus("a fit, set up and searched", seconds(search), "lsqnonlin", theirs, "100x")
    yield agree("criteria, relative,", abs(peer["criterion"] / search() - 1), 1e-5)
    work = "`match`, which adds digits, errors, diagnostics and tables"
    yield versus(work, seconds(fit), "lsqnonlin", theirs, "150x")


def _inputs(problem: Any, theta: np.ndarray) -> dict[str, Any]:
    """The same problem for Octave: the same start, bounds, logs and reported variables."""
    box, cells, link, model = problem.box, problem.cells, problem.link, problem.link.model
    shape = (cells.periods, len(model.shocks), len(link.model_variables))
    basis = np.eye(np.prod(shape)).reshape(-1, *shape)
    report = link.reported(basis).reshape(len(basis), -1)
    return {
        "parameters": [model.source.parameters.index(name) + 1 for name in box.names],
        "variables": [model.variables.index(name) + 1 for name in link.model_variables],
        "horizon": float(cells.periods),
        "theta": theta,
        "report": sparse.csc_matrix(report[:, cells.locate(model.shocks, link.variables)].T),
        "target": cells.values,
        "errors": cells.std_errors,
        "logged": box.logged.astype(float),
        "start": box.to_search(box.start),
        "lower": box.search_bounds[0],
        "upper": box.search_bounds[1],
        "tolerance": TOLERANCE,
    }
