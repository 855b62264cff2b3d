"""The loss under a simple policy rule, over a grid of its coefficients and at their best."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dsge import Model, StateSpace
from dsge.analysis.moments import moments
from dsge.errors import SolutionError
from dsge.likelihood.kernels import stationary_variance
from irfcore.results import Drawable
from irfmatch.errors import EstimationError, check
from irfmatch.postestimation.rules import with_rule

UNIQUE, INDETERMINATE, UNSTABLE = "unique", "indeterminate", "no stable solution"


@dataclass(frozen=True, eq=False, repr=False)
class LossSurface(Drawable):
    """The loss under a policy rule, over a grid of the rule's coefficients.

    Attributes
    ----------
    table
        A row for each point of the grid, with the coefficients, the `loss` and a `status`. The
        status is "unique", "indeterminate" or "no stable solution". Only the first has a loss.
    best
        The coefficients with the least loss in the grid's range. They may lie between its points.
    best_loss
        The loss at those coefficients.
    rule
        The rule, or None if the model kept its own.
    warnings
        What the reader should know, such as a best rule on the edge of the grid.
    """

    table: pd.DataFrame
    best: pd.Series
    best_loss: float
    rule: str | None
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        return self.table.copy()

    def _heading(self) -> str:
        counts = self.table["status"].value_counts()
        points = ", ".join(f"{count} {status}" for status, count in counts.items())
        return f"Least loss {self.best_loss:.4g}. Points of the grid: {points}."

    def _shown(self) -> pd.DataFrame:
        return self.best.to_frame()


@check.types
def loss_surface(
    model: Model,
    grid: Mapping[str, ArrayLike],
    *,
    loss: Mapping[str, float],
    rule: str | None = None,
    replaces: str = "policy",
    flexible: Mapping[str, float] | None = None,
) -> LossSurface:
    """Compute the loss under a policy rule over a grid of coefficients, and find the best.

    The loss is a weighted sum of unconditional variances. In the formulas of `loss` and `rule`, a
    variable is its deviation from the steady state. They may use parameters, shocks, ``lag(x, k)``,
    ``diff(x)`` and the expectation ``lead(x, k)``. For a real variable, ``flexible(x)`` is its
    value without the rigidities, given the actual state.

    Parameters
    ----------
    model
        A `Model`.
    grid
        The values of each coefficient. A coefficient is a new name in `rule`, or one of the model's
        parameters.
    loss
        The weight on the variance of each formula, as in ``{"pi": 1, "diff(r)": 0.5}``.
    rule
        An equation, such as ``"r = 0.8*lag(r) + a*pi"``. It has no policy shock unless you write
        one. By default the model keeps its own rule.
    replaces
        The name tag of the model's equation that `rule` replaces.
    flexible
        The parameter values that remove the rigidities, for ``flexible(x)``.

    Returns
    -------
    LossSurface
        The loss at each point of the grid, and the best coefficients.

    Raises
    ------
    EstimationError
        If no equation has the tag `replaces`, or no point of the grid has a finite loss.

    Examples
    --------
    >>> import irfmatch
    >>> model = irfmatch.load_model("nk")
    >>> surface = irfmatch.loss_surface(model, {"phi_pi": [0, 1.5, 3]}, loss={"inflation": 1})
    >>> surface.table["status"].tolist()
    ['indeterminate', 'unique', 'unique']
    """
    axes = {name: _axis(name, values) for name, values in grid.items()}
    check.count("The number of grid points", math.prod(map(len, axes.values())))
    weights = np.array(list(loss.values()), dtype=float)
    if not axes or not weights.any() or not (np.isfinite(weights) & (weights >= 0)).all():
        raise EstimationError("Give a grid, and weights in `loss` that are positive or zero.")
    terms = [term for term, weight in loss.items() if weight]
    changed, variables = with_rule(model, rule, replaces, list(axes), terms, flexible)
    solve = changed.state_space_function(list(axes), variables=variables)
    reasons = []

    def evaluate(point: np.ndarray) -> tuple[float, str]:
        try:
            value = float(weights[weights > 0] @ _variances(solve(point)))
        except SolutionError as error:
            reasons.append(str(error))
            return math.nan, INDETERMINATE if "indeterminacy" in str(error) else UNSTABLE
        return value, UNIQUE if math.isfinite(value) else UNSTABLE

    table = pd.MultiIndex.from_product(list(axes.values()), names=list(axes)).to_frame(index=False)
    points = table.to_numpy()
    table["loss"], table["status"] = zip(*map(evaluate, points), strict=True)
    if table["loss"].isna().all():
        example = f" For example, {reasons[0]}" if reasons else ""
        raise EstimationError(f"No point of the grid has a finite loss. Widen it.{example}")
    best, warnings = _polish(lambda point: evaluate(point)[0], points[table["loss"].idxmin()], axes)
    coefficients = pd.Series(best, pd.Index(list(axes), name="coefficient"), name="best")
    return LossSurface(table, coefficients, evaluate(best)[0], rule, model.notices + warnings)


def _axis(name: str, values: ArrayLike) -> np.ndarray:
    if name in ("loss", "status"):
        raise EstimationError(f"The table already has a column '{name}'. Rename that coefficient.")
    axis = np.unique(pd.to_numeric(np.ravel(values), errors="coerce")).astype(float)
    if not axis.size or not np.isfinite(axis).all():
        raise EstimationError(f"The grid needs finite numbers for '{name}', such as [1, 1.5, 2].")
    return axis


def _variances(space: StateSpace) -> np.ndarray:
    transition = np.ascontiguousarray(space.transition)
    states, converged = stationary_variance(transition, space.impact @ space.impact.T)
    if not converged:  # a unit root, which the loss may or may not feel
        return moments(space, 0).std.to_numpy() ** 2
    inherited = (space.state_loading @ states * space.state_loading).sum(axis=1)
    return inherited + np.square(space.shock_loading).sum(axis=1)


def _polish(
    loss: Callable[[np.ndarray], float], start: np.ndarray, axes: Mapping[str, np.ndarray]
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Search from the grid's best point, and warn if a bound or indeterminacy stops it."""
    from scipy.optimize import minimize

    lowest, span = np.array([(axis[0], np.ptp(axis)) for axis in axes.values()]).T
    moving = span > 0
    if not moving.any():
        return start, ()

    # Searching in angles keeps the simplex within the range without flattening it on a bound.
    def point(angles: np.ndarray) -> np.ndarray:
        values = lowest.copy()
        values[moving] += span[moving] * np.sin(angles) ** 2
        return values

    first, scale = np.arcsin(np.sqrt((start - lowest)[moving] / span[moving])), loss(start) or 1.0
    simplex = first + 0.1 * np.vstack([np.zeros(len(first)), np.eye(len(first))])
    found = minimize(
        lambda angles: np.nan_to_num(loss(point(angles)) / scale, nan=np.inf),
        first,
        method="Nelder-Mead",
        options={"initial_simplex": simplex, "xatol": 1e-5, "fatol": 1e-9, "maxfev": 2000},
    )
    best, warnings = point(found.x), []
    if not found.success:
        warnings.append("The search for the best coefficients did not converge.")
    inward = np.minimum(best - lowest, lowest + span - best)
    if edges := [name for name, on in zip(axes, inward < 1e-4 * span, strict=True) if on]:
        warnings.append(f"The best rule is on the edge of the grid for {', '.join(edges)}.")
    steps = 1e-3 * np.diag(span)[moving]
    if any(math.isnan(loss(best + step)) for step in (*steps, *-steps)):
        warnings.append("The best rule lies next to rules that have no unique stable solution.")
    return best, tuple(warnings)
