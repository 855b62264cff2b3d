"""The efficient estimator: weights that use the responses' correlations, and no bias from the VAR.

Both come from samples of the fitted model. It is indirect inference in which the model's own
responses, with their exact derivatives, stand in for the VAR's between simulations.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.linalg import solve_triangular

from dsge import SolutionError
from irfmatch.errors import EstimationError, check
from irfmatch.estimators.indirect import difference_steps
from irfmatch.problem.cells import Cells
from irfmatch.problem.imitation import Imitation, lost_samples, require_repeatable
from irfmatch.problem.least_squares import Minimum
from irfmatch.problem.problem import Problem
from irfmatch.problem.shrinkage import Shrunk, shrinkage
from irfmatch.problem.weights import Weighting

SAMPLES = 500
_SLOPE_SAMPLES = 60
_RIDGE = 1e-3
_UNLIKE = 2.0  # a ratio of standard errors


def require_efficient(problem: Problem) -> None:
    try:
        require_repeatable(problem, "The efficient estimator")
    except EstimationError as error:
        raise EstimationError(f"{error} The estimator 'direct' does not need this.") from None
    if problem.cells.draws is None:
        raise EstimationError(
            "The efficient estimator needs the target's draws. Ask for several hundred."
        )


def efficient_estimate(
    direct: Problem, start: np.ndarray, seed: np.random.SeedSequence
) -> tuple[Problem, Minimum]:
    """The problem that the estimate solves, and its minimum. `start` is the direct estimate."""
    first = first_round(direct, start, np.random.default_rng(seed))
    problem = _simulated_at(direct, first.point, np.random.default_rng(seed), slopes=True)
    return problem, problem.solve(first.point).after(first)


def first_round(direct: Problem, start: np.ndarray, rng: np.random.Generator) -> Minimum:
    """An estimate without most of the bias, from samples at the direct estimate `start`."""
    return _simulated_at(direct, start, rng, slopes=False).solve(start)


def _simulated_at(
    direct: Problem, theta: np.ndarray, rng: np.random.Generator, *, slopes: bool
) -> Problem:
    """The problem whose counterpart is the samples' mean at theta, and perhaps has its slopes."""
    imitation, own = Imitation(direct, theta), direct.predictor(theta)
    found = imitation.responses(theta, SAMPLES, rng)
    notes = [*imitation.warnings, *lost_samples(len(found), SAMPLES)]
    found = imitation.regular(found)
    if direct.weighting.name != "diagonal":
        notes.append(
            "weights has little effect: the efficient estimator uses them for a first estimate, "
            "and then its own. To leave responses out, use `variables` or `horizons`."
        )
    notes += _unlike_the_data(direct.cells, found)
    factors = shrinkage(direct.cells, own, found)[0]
    problem = replace(direct, weighting=shrunk_weights(found))
    points = _neighbours(problem, theta) if slopes else []
    reading, leakage = np.zeros((len(own), 0)), np.zeros((0, len(own)))
    if points:
        moves = np.array([direct.predictor(point) - own for point in points])
        further = imitation.changes(theta, np.array(points), _SLOPE_SAMPLES, rng) - factors * moves
        reading, leakage = _regression(problem.weighting, moves, further)
    shift = found.mean(axis=0) - factors * own - own @ reading @ leakage
    predictor = Shrunk(direct.predictor, factors, reading, leakage, shift, tuple(notes))
    return replace(problem, predictor=predictor)


def _neighbours(problem: Problem, theta: np.ndarray) -> list[np.ndarray]:
    """A small step in each parameter that moves the responses, to a side where the model solves."""
    box, own, found = problem.box, problem.predictor(theta), []
    for step in np.diag(difference_steps(problem, theta) * box.stretch(theta)):
        for point in (theta + step, theta - step):
            with suppress(SolutionError):
                inside = (box.lower <= point).all() and (point <= box.upper).all()
                if inside and not np.allclose(problem.predictor(point), own, 1e-9, 1e-14):
                    found.append(point)
                    break
    return found


def _regression(
    weighting: Weighting, causes: np.ndarray, effects: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A and B with effects = causes A B, except along combinations that nearly cancel."""
    whitened = weighting.whiten(causes)
    lengths = np.linalg.norm(whitened, axis=1, keepdims=True)
    left, sizes, right = np.linalg.svd(whitened / lengths, full_matrices=False)
    inverses = sizes / (sizes**2 + _RIDGE * sizes[0] ** 2)
    return weighting.factor @ right.T * inverses, left.T @ (effects / lengths)


def shrunk_weights(responses: np.ndarray) -> Weighting:
    """The inverse of the mean of the responses' covariance and its diagonal."""
    remedy = "Match fewer responses, or use the direct estimator."
    check.memory("The efficient weights", 4 * responses.shape[1] ** 2, remedy)
    covariance = np.atleast_2d(np.cov(responses, rowvar=False))
    root = np.linalg.cholesky((covariance + np.diag(covariance.diagonal())) / 2)
    inverse = solve_triangular(root, np.eye(len(root)), lower=True)
    return Weighting("shrunk", np.ascontiguousarray(inverse.T))


def _unlike_the_data(cells: Cells, simulated: np.ndarray) -> list[str]:
    ratios = simulated.std(axis=0) / (1.0 if cells.std_errors is None else cells.std_errors)
    if not ratios.all():
        raise EstimationError(
            f"In samples from the model, {cells.describe(int(ratios.argmin()))} does not vary. "
            "Leave it out with `variables` or `horizons`, or use the direct estimator."
        )
    variables = cells.labels.get_level_values("variable")
    typical = {name: np.median(ratios[variables == name]) for name in variables.unique()}
    unlike = [f"{name} ({x:.2g} times)" for name, x in typical.items() if max(x, 1 / x) > _UNLIKE]
    return [
        "In samples from the fitted model, the standard errors differ widely from the target's "
        f"for {', '.join(unlike)}. The model may fit badly, so that its weights and its "
        "correction of the bias are wrong. Compare with the direct estimate."
    ] * bool(unlike)
