"""What a VAR or local projections converge to, as the sample from a process grows without end."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solve_triangular

from montecarlo.processes.population import TREND, Population
from var import SVAR, Projections, VarError
from var.estimation.regression import Regression
from var.methods import Fitted

_PERIODS = 10**12  # so many that no divisor's small correction counts
_COLLINEAR = 1e-8  # of a variable's size
_WANDERS = TREND**0.5  # A residual of this size still has a stochastic trend in it.


@dataclass(frozen=True, eq=False)
class _Moments(Regression):
    """A regression in the population. Its `samples` are NaN, and so is whatever needs them.

    `instruments` and `errors` are rows with the joint moments of the instruments and the residuals.
    """

    errors: np.ndarray

    @property
    def periods(self) -> int:
        return _PERIODS

    def residual_products(self, series: np.ndarray) -> np.ndarray:
        return self.errors.T @ series


def limit_of(
    population: Population, fitted: Fitted, lags: int, horizon: int, *, projected: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The responses (horizon, shock, variable), and the recoverable share of the process's shocks.

    The responses are those of `fitted`, or those `projected` on a VAR's shocks. Deterministic
    terms, a prior and a correction for bias all cease to matter in the limit. A share is the
    R-squared of the shock on the series and their lags. The shock is independent of the lags, so
    that is d' S^-1 d, with d its impact and S the covariance of the residuals.
    """
    n = population.series
    if isinstance(fitted, SVAR):
        factor = _factor(population, lags, horizon if projected else 1)
        responses = _var_limit(population, fitted, factor, horizon)
    else:
        responses = _projection_limit(population, fitted, lags, horizon)
        factor = _factor(population, lags, 1)
    root = factor[-n:, lags * n : (lags + 1) * n]
    shares = np.square(solve_triangular(root, population.impact.T, trans="T")).sum(axis=0)
    return responses, np.minimum(shares, 1.0)


def _var_limit(population: Population, svar: SVAR, factor: np.ndarray, horizon: int) -> np.ndarray:
    """If the `factor` has later periods too, they are projected on the VAR's shocks."""
    n = population.series
    width, lags = len(factor) - n, len(factor) // n - 1
    estimator = replace(svar.estimator, lags=lags)
    coefficients = solve_triangular(factor[:width, :width], factor[:width, width : width + n]).T
    now = population.seen_root @ population.first[0]
    now = np.vstack([now, -now])  # Schemes take out the instruments' means, which must be zero.
    regression = _Moments(
        np.full((1, lags + len(now), n), np.nan),
        now[None, :, n:],
        np.empty((len(now), 0)),
        np.ascontiguousarray(factor[None, :, : width + n]) * np.sqrt(_PERIODS),
        np.ascontiguousarray(coefficients[None]),
        now[:, :n],
    )
    found = estimator.identify(regression, None)
    sizes = np.outer([-1, 1], population.scale[:n])[None]  # by which a message names a series
    estimator.scheme.check_estimate(
        replace(regression, samples=sizes), found.impact[0], svar.variables
    )
    responses = estimator.responses(found.coefficients, found.impact, horizon)[0]
    if factor.shape[1] > len(factor):
        slopes = solve_triangular(factor[width:, width : width + n], factor[width:, width:])
        return (responses[0] @ slopes).reshape(-1, horizon, n).swapaxes(0, 1)
    return responses


def _projection_limit(
    population: Population, projections: Projections, lags: int, horizon: int
) -> np.ndarray:
    """The responses (horizon, 1, variable) of projections on an observed or instrumented shock."""
    design, scale = projections.identification, population.scale
    if design.outside(projections.variables) and not projections.deterministic.has_constant:
        raise VarError(
            "Without a constant, the large-sample limit depends on the shock's mean. Add a "
            "constant to the projections."
        )
    rows = population.rows(lags + horizon, seen=lags) / scale

    def take(periods: slice, names: tuple[str, ...]) -> np.ndarray:
        columns = [population.variables.index(name) for name in names]
        return rows[:, periods, columns].reshape(len(rows), -1)

    now, names = slice(lags, lags + 1), tuple(design.instruments) or (design.impulse,)
    controls = np.hstack(
        [take(slice(lags), tuple(projections._lagged)), take(now, tuple(design.contemporaneous))]
    )
    given = np.hstack(
        [take(now, (*names, design.impulse)), take(slice(lags, None), projections.variables)]
    )
    basis, sizes, _ = np.linalg.svd(controls, full_matrices=False)
    basis = basis[:, sizes > _COLLINEAR]
    net = given - basis @ (basis.T @ given)
    if np.linalg.norm(net, axis=0).max() > _WANDERS:
        raise VarError(
            "A series has a unit root that the controls do not remove, so the projections do not "
            "converge. Control for its lags, or difference it."
        )
    instruments, impulse, outcomes = np.split(net, [len(names), len(names) + 1], axis=1)
    fitted = instruments @ np.linalg.lstsq(instruments, impulse)[0]
    if np.linalg.norm(fitted) < _COLLINEAR:
        raise VarError(
            f"Given the controls, {', '.join(names)} cannot identify a shock. Use fewer controls, "
            "or another shock or instrument."
        )
    own, *others = scale[
        [population.variables.index(name) for name in (design.impulse, *projections.variables)]
    ]
    size = design.size or (1.0 if design.instruments else own * np.linalg.norm(impulse))
    slopes = (fitted.T @ outcomes / (fitted.T @ impulse)).reshape(horizon, 1, -1)
    return size * slopes * others / own


def _factor(population: Population, lags: int, horizon: int) -> np.ndarray:
    """R of the lags and `horizon` periods more, as far as the rows of the first of those."""
    n = population.series
    rows, width = population.rows(lags + horizon)[:, :, :n], (lags + 1) * n
    rows = rows.reshape(len(rows), -1)
    factor = np.linalg.qr(np.pad(rows, ((0, max(width - len(rows), 0)), (0, 0))), mode="r")[:width]
    own = np.diag(factor).reshape(-1, n) / population.scale[:n]
    names = population.variables
    if (lost := (np.abs(own) < _COLLINEAR).any(axis=0)).any():
        raise VarError(
            f"'{names[lost.argmax()]}' is an exact combination of the other series and {lags} "
            "lag(s). Give the model another shock or a measurement error, or leave this series "
            "out."
        )
    if (wanders := np.abs(own[-1]) > _WANDERS).any():
        raise VarError(
            f"'{names[wanders.argmax()]}' has more unit roots than {lags} lag(s) can remove. Use "
            "more lags, or difference it."
        )
    return factor * np.sign(own).reshape(-1, 1)
