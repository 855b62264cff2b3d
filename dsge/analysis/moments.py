"""Theoretical moments and variance decompositions of a state-space system."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg

from dsge.analysis.filtering import Filter
from dsge.solver.state_space import StateSpace
from irfcore.results import Result

UNIT_ROOT = 1 - 1e-6  # Dynare's threshold


@dataclass(frozen=True, eq=False, repr=False)
class Moments(Result):
    """The theoretical unconditional moments of a model, as `Model.moments` returns them.

    The moments of a variable with a unit root are NaN, and a warning names the variable.

    Attributes
    ----------
    mean, std
        The mean and the standard deviation of each variable.
    covariance, correlation
        The covariance matrix and the correlation matrix.
    autocorrelation
        A row for each variable and a column for each lag, from 1.
    warnings
        Remarks on the model's file, on any filter, and on moments that do not exist.

    Examples
    --------
    >>> import irfmatch
    >>> moments = irfmatch.load_model("nk").moments(lags=2)
    >>> moments.autocorrelation.loc["output"].round(2).to_dict()
    {1: 0.74, 2: 0.52}
    """

    mean: pd.Series
    std: pd.Series
    covariance: pd.DataFrame
    correlation: pd.DataFrame
    autocorrelation: pd.DataFrame  # variable by lag
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """Return each variable's mean, standard deviation and autocorrelations."""
        lags = self.autocorrelation.add_prefix("autocorrelation_")
        return pd.concat([self.mean.rename("mean"), self.std.rename("std"), lags], axis=1)

    def _heading(self) -> str:
        return "Unconditional moments"


@dataclass(frozen=True, eq=False, repr=False)
class VarianceDecomposition(Result):
    """Each shock's share of the variance, as `Model.variance_decomposition` returns it.

    At horizon h, the variance is that of the error in a forecast for period h that is made before
    period 0. So horizon 0 is the impact, and horizon ``inf`` gives the unconditional variance.

    Attributes
    ----------
    shares
        A row for each pair (horizon, variable) and a column for each shock. Each row sums to one,
        or is NaN if the variance is zero or infinite.
    warnings
        Remarks on the model's file, on any filter, and on shares that do not exist.

    Examples
    --------
    >>> import irfmatch
    >>> irfmatch.load_model("nk").variance_decomposition([0, 3]).shares.shape
    (6, 3)
    """

    shares: pd.DataFrame
    warnings: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """Return a copy of the table of shares."""
        return self.shares.copy()

    def _heading(self) -> str:
        return "Share of the forecast-error variance due to each shock"


def moments(
    space: StateSpace, lags: int, cycle: Filter | None = None, notices: tuple[str, ...] = ()
) -> Moments:
    """Compute the moments. The filter `cycle` applies to all of them except the means."""
    stable, wanders = _bounded_part(space, cycle)
    covariance, lagged = (
        _filtered_covariances(stable, lags, cycle) if cycle else _covariances(stable, lags)
    )
    covariance[wanders, :] = covariance[:, wanders] = np.nan
    variance = np.maximum(np.diag(covariance), 0.0)
    constant = _negligible(variance, space)
    variance[constant] = covariance[constant, :] = covariance[:, constant] = 0.0
    divisor = np.where(constant, np.nan, variance)
    autocorrelation = lagged / divisor[:, None]
    names = pd.Index(space.variables, name="variable")
    return Moments(
        mean=pd.Series(np.where(wanders, np.nan, space.mean), names, name="mean"),
        std=pd.Series(np.sqrt(variance), names, name="std"),
        covariance=pd.DataFrame(covariance, names, names),
        correlation=pd.DataFrame(covariance / np.sqrt(np.outer(divisor, divisor)), names, names),
        autocorrelation=pd.DataFrame(
            autocorrelation, names, pd.RangeIndex(1, lags + 1, name="lag")
        ),
        warnings=notices
        + ((cycle.notice,) if cycle else ())
        + _warning(space, wanders, "Because of a unit root, there are no unconditional moments for")
        + _warning(space, constant, "No shock moves these variables, so they have no correlations"),
    )


def _covariances(space: StateSpace, lags: int) -> tuple[np.ndarray, np.ndarray]:
    """The covariance matrix, and each variable's covariances with its own lags."""
    states = _lyapunov(space.transition, space.impact)
    loading, direct = space.state_loading, space.shock_loading
    ahead = space.transition @ states @ loading.T + space.impact @ direct.T
    lagged = np.empty((len(loading), lags))
    for lag in range(lags):
        lagged[:, lag] = np.einsum("vs,sv->v", loading, ahead)
        ahead = space.transition @ ahead
    return loading @ states @ loading.T + direct @ direct.T, lagged


def _filtered_covariances(
    space: StateSpace, lags: int, cycle: Filter
) -> tuple[np.ndarray, np.ndarray]:
    frequencies, transfer = cycle.transfer(space)
    covariance = np.tensordot(transfer, transfer.conj(), axes=([0, 2], [0, 2])).real
    spectra = np.square(np.abs(transfer)).sum(axis=2)
    return covariance, spectra.T @ np.cos(np.outer(frequencies, np.arange(1, lags + 1)))


def variance_decomposition(
    space: StateSpace,
    horizons: Sequence[float],
    cycle: Filter | None = None,
    notices: tuple[str, ...] = (),
) -> VarianceDecomposition:
    """`cycle` filters the variables for the unconditional variance only."""
    longest = int(max((horizon for horizon in horizons if horizon < np.inf), default=0))
    variances = {0.0: space.shock_loading**2}
    total, states = variances[0], space.impact
    for horizon in range(1, longest + 1):
        total, states = total + (space.state_loading @ states) ** 2, space.transition @ states
        if horizon in horizons:
            variances[horizon] = total
    warnings = notices
    if np.inf in horizons:
        stable, wanders = _bounded_part(space, cycle)
        total = _variance_by_shock(stable, cycle)
        warnings += (cycle.notice,) if cycle else ()
        total[wanders] = np.nan
        variances[np.inf] = np.maximum(total, 0.0)
        warnings += _warning(
            space, wanders, "Because of a unit root, there is no unconditional variance for"
        )
    parts = np.array([variances[horizon] for horizon in horizons])
    totals = parts.sum(axis=2)
    constant = _negligible(totals, space)
    shares = parts / np.where(constant, np.nan, totals)[:, :, None]
    labels = pd.Index([h if h == np.inf else int(h) for h in horizons], dtype=object)
    index = pd.MultiIndex.from_product([labels, space.variables], names=["horizon", "variable"])
    columns = pd.Index(space.shocks, name="shock")
    unshared = constant.max(axis=0)
    warnings += _warning(
        space, unshared, "At some horizons the variance is zero, so there are no shares for"
    )
    table = pd.DataFrame(shares.reshape(len(index), len(columns)), index, columns)
    return VarianceDecomposition(table, warnings)


def _variance_by_shock(space: StateSpace, cycle: Filter | None) -> np.ndarray:
    if cycle:
        return np.square(np.abs(cycle.transfer(space)[1])).sum(axis=0)
    total = space.shock_loading**2
    for shock in range(len(space.shocks)):
        states = _lyapunov(space.transition, space.impact[:, [shock]])
        total[:, shock] += ((space.state_loading @ states) * space.state_loading).sum(axis=1)
    return total


def _negligible(variance: np.ndarray, space: StateSpace) -> np.ndarray:
    """Mark the variances that are only rounding error, relative to the size of the shocks."""
    scale = max(np.abs(part).max(initial=0.0) for part in (space.impact, space.shock_loading))
    return variance <= (1e-14 * scale) ** 2


def _lyapunov(transition: np.ndarray, impact: np.ndarray) -> np.ndarray:
    """The states' covariance, by doubling. Its terms are all positive, so nothing cancels.

    On the EDO models, scipy's solver takes twice as long and has 4 to 40 times the error.
    """
    covariance, power = impact @ impact.T, transition
    while np.abs(power).max(initial=0.0) > 1e-16:
        covariance, power = covariance + power @ covariance @ power.T, power @ power
    return covariance


def _bounded_part(space: StateSpace, cycle: Filter | None) -> tuple[StateSpace, np.ndarray]:
    """The whole system, if the filter removes all its unit roots. Otherwise its stationary part."""
    if cycle:
        roots = np.linalg.eigvals(space.transition)
        if (cycle.gain(np.abs(np.angle(roots[np.abs(roots) > UNIT_ROOT]))) < 1e-12).all():
            return space, np.zeros(len(space.variables), dtype=bool)
    return _stationary_part(space)


def _stationary_part(space: StateSpace) -> tuple[StateSpace, np.ndarray]:
    """The system without its unit roots, and the variables that shocks move through those roots."""
    wanders = np.zeros(len(space.variables), dtype=bool)
    unit, stable = split_unit_roots(Block(space.transition, space.impact, space.state_loading))
    if not len(unit.transition):
        return space, wanders
    loading_sizes = np.linalg.norm(space.state_loading, axis=1, keepdims=True)
    loading_sizes += 1e-5 * loading_sizes.max()
    noise = 1e-9 * loading_sizes * np.linalg.norm(space.impact, axis=0)
    permanent = unit.impact
    for _ in unit.transition:
        wanders |= (np.abs(unit.state_loading @ permanent) > noise).any(axis=1)
        permanent = unit.transition @ permanent
    return replace(space, **stable._asdict()), wanders


class Block(NamedTuple):
    """The responses state_loading transition^j impact, for j = 0, 1, ..."""

    transition: np.ndarray
    impact: np.ndarray
    state_loading: np.ndarray


def split_unit_roots(block: Block) -> tuple[Block, Block]:
    """Two blocks whose responses add up to this one's: that of its unit roots, and the rest.

    An ordered Schur form and a Sylvester equation make them independent.
    """
    form, basis, count = block.transition, np.eye(len(block.transition)), 0
    if len(form):
        form, basis, count = linalg.schur(
            form, sort=lambda real, imaginary: np.hypot(real, imaginary) > UNIT_ROOT
        )
    unit, stable = form[:count, :count], form[count:, count:]
    coupling = np.zeros((count, len(stable)))
    if coupling.size:
        coupling = linalg.solve_sylvester(unit, -stable, -form[:count, count:])
    impact, loading = basis.T @ block.impact, block.state_loading @ basis
    return (
        Block(unit, impact[:count] - coupling @ impact[count:], loading[:, :count]),
        Block(stable, impact[count:], loading[:, count:] + loading[:, :count] @ coupling),
    )


def _warning(space: StateSpace, marked: np.ndarray, opening: str) -> tuple[str, ...]:
    names = [name for name, mark in zip(space.variables, marked, strict=True) if mark]
    return (f"{opening}: {', '.join(names)}.",) if names else ()
