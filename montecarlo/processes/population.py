"""The exact second moments of a process's samples: what an infinite sample would show.

Moments are kept as rows whose cross products they are, so that least squares on those rows is the
regression in the population.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import block_diag

from dsge.analysis.moments import Block, split_unit_roots
from montecarlo.errors import check
from montecarlo.processes.fitted_var import ModelPlusVarProcess
from montecarlo.processes.model import ModelProcess
from montecarlo.processes.moving_average import MovingAverage

# A stochastic trend has an infinite variance. This size, in standard deviations of the rest, stands
# for that: estimates differ from their limits by its inverse square.
TREND = 1e6
_NO_TREND = 1e-7  # A smaller permanent effect is the solver's rounding.


@dataclass(frozen=True, eq=False)
class Population:
    """The `variables` as a moving average of disturbances that are independent over time.

    `first` (period, disturbance, variable) has the first responses, and the later ones are the sum
    of the blocks `permanent` and `transitory`. The cross products of `root` are the disturbances'
    covariance. Those of `seen_root` are that in the periods in which all instruments have values.
    An instrument is in deviations from its mean, and zero where it is missing.
    `impact` (shock, series) is that of the process's named shocks.
    """

    variables: tuple[str, ...]
    first: np.ndarray
    permanent: Block
    transitory: Block
    root: np.ndarray
    seen_root: np.ndarray
    impact: np.ndarray

    @property
    def series(self) -> int:
        """How many of the variables come before any instruments."""
        return self.impact.shape[1]

    @property
    def contamination(self) -> float:
        """The largest correlation of an instrument with a combination of the VAR's other shocks."""
        if len(self.variables) == self.series:
            return 0.0
        others, instruments = np.hsplit(self.seen_root[:, len(self.impact) :], [self.series])
        explained = others @ np.linalg.lstsq(others, instruments, rcond=1e-10)[0]
        return float(max(np.linalg.norm(explained, axis=0) / np.linalg.norm(instruments, axis=0)))

    @cached_property
    def scale(self) -> np.ndarray:
        """Each variable's size: its standard deviation, if it has one."""
        rows = np.vstack([self._finite_rows(1, None), self._trend_rows(1)])
        sizes = np.linalg.norm(rows, axis=0)
        return np.where(sizes > 0, sizes, 1.0)

    def rows(self, length: int, seen: int | None = None) -> np.ndarray:
        """(row, period, variable), with the covariances of `length` periods in a row.

        They are given that the instruments have values in the period `seen`, if there is one.
        """
        count = len(self.variables)
        numbers = (len(self.first) + length) * len(self.root) * length * count
        check.memory("The moments", 3 * numbers, "Use fewer lags, periods or variables.")
        scale = np.tile(self.scale, length)
        _, sizes, directions = np.linalg.svd(self._trend_rows(length) / scale, full_matrices=False)
        trends = TREND * directions[sizes > _NO_TREND] * scale
        return np.vstack([trends, self._finite_rows(length, seen)]).reshape(-1, length, count)

    def _finite_rows(self, length: int, seen: int | None) -> np.ndarray:
        """The effect of each date's disturbances on the window. Old ones act through the states."""
        later = sum(
            _loadings(block, length - 1) @ block.impact
            for block in (self.permanent, self.transitory)
        )
        before = np.zeros((length - 1, *self.first.shape[1:]))
        responses = np.concatenate([before, self.first, np.swapaxes(later, 1, 2)])
        windows = sliding_window_view(responses, length, axis=0).swapaxes(2, 3)
        windows = windows.reshape(*windows.shape[:2], -1)
        recent = list(self.root @ windows)
        if seen is not None:
            recent[length - 1 - seen] = self.seen_root @ windows[length - 1 - seen]
        return np.vstack(
            [*recent, self._states @ np.vstack([*_loadings(self.transitory, length)]).T]
        )

    def _trend_rows(self, length: int) -> np.ndarray:
        """Rows that span all that a disturbance leaves in the window for ever."""
        states = [self.root @ self.permanent.impact.T]
        for _ in self.permanent.transition[1:]:
            states.append(states[-1] @ self.permanent.transition.T)
        return _compressed(np.vstack(states)) @ np.vstack([*_loadings(self.permanent, length)]).T

    @cached_property
    def _states(self) -> np.ndarray:
        """The root of the transitory states' covariance, by doubling."""
        root, power = self.root @ self.transitory.impact.T, self.transitory.transition
        while np.abs(power).max(initial=0.0) > 1e-12:
            root, power = _compressed(np.vstack([root, root @ power.T])), power @ power
        return root


def population_of(process: ModelProcess) -> Population:
    """The moments of the samples that `process` draws, with or without a VAR's other shocks."""
    first, block = _observed(process)
    count, named = first.shape[1], np.eye(first.shape[1])[process._named]
    if isinstance(process, ModelPlusVarProcess):
        width, n = len(process.variables), first.shape[2]
        own = np.zeros((len(first), width, width))
        own[0] = np.eye(width)
        other = _companion(process._coefficients, width)
        for period in range(1, len(first)):
            own[period] = (other.state_loading @ other.impact).T
            other = other._replace(impact=other.transition @ other.impact)
        first = np.concatenate([np.pad(named @ first, ((0, 0), (0, 0), (0, width - n))), own], 1)
        block = Block(
            block_diag(block.transition, other.transition),
            block_diag(block.impact @ named.T, other.impact),
            np.hstack([np.pad(block.state_loading, ((0, width - n), (0, 0))), other.state_loading]),
        )
        seen = np.isfinite(process._instrument_noise).all(axis=1)
        roots = _resampled(process, np.ones_like(seen)), _resampled(process, seen)
        impact = first[0, : len(named), :n]
    else:
        roots, impact = (np.eye(count), np.eye(count)), named @ first[0]
    return Population(process.variables, first, *split_unit_roots(block), *roots, impact)


def _observed(process: ModelProcess) -> tuple[np.ndarray, Block]:
    """The first responses of the observables to the model's shocks and errors, and the rest."""
    space, seen, count = process.state_space, process._observation, process._observed_count
    if seen is None:
        sources, terms = [(name, 0) for name in process.model_variables], process._observe.terms
        weights: Any = np.eye(len(process._observe.outputs))
    else:
        sources, terms, weights = seen._sources, seen._filter.terms, process._weights
    longest = max((lag for _, _, lag, _, _ in terms), default=0)
    responses, model = _responses(space, longest + max(lead for _, lead in sources))
    periods = len(responses) - max(lead for _, lead in sources)
    # The states are dated so that the longest lag reads them as they are.
    transition, impact, size = model.transition, model.impact, len(model.transition)
    first, loading = np.zeros((periods, responses.shape[1], count)), np.zeros((count, size))
    # Horner's rule: y = v0 + cum(v1 + cum(v2 + ...)), where v has no running sums.
    for level in range(max((sums for *_, sums, _ in terms), default=0), -1, -1):
        for output, source, lag, _, weight in (term for term in terms if term[3] == level):
            (name, lead), row = sources[source], weight * weights[output, :count]
            column = space.variables.index(name)
            first[lag:] += responses[lead : lead + periods - lag, :, column, None] * row
            ahead = np.linalg.matrix_power(model.transition, longest + lead - lag)
            loading[:, :size] += np.outer(row, model.state_loading[column] @ ahead)
        if level:
            first, loading = first.cumsum(axis=0), np.hstack([loading, np.eye(count)])
            transition = np.vstack([np.pad(transition, ((0, 0), (0, count))), loading])
            impact = np.vstack([impact, first[-1].T])
    return first, Block(transition, impact, loading)


def _responses(space: Any, more: int) -> tuple[np.ndarray, Block]:
    """The block gives all but the first few responses. The array has those and `more`."""
    if isinstance(space, MovingAverage):
        _, shocks, variables = space.responses.shape
        nothing = Block(np.zeros((0, 0)), np.zeros((0, shocks)), np.zeros((variables, 0)))
        return np.pad(space.responses, ((0, more), (0, 0), (0, 0))), nothing
    errors = np.diag(np.sqrt(space.error_variance))[space.error_variance > 0]
    impact = np.pad(space.impact, ((0, 0), (0, len(errors))))
    block = Block(space.transition, impact, space.state_loading)
    on_impact = np.vstack([space.shock_loading.T, errors])
    return np.concatenate([on_impact[None], (_loadings(block, more) @ impact).mT]), block


def _companion(coefficients: np.ndarray, width: int) -> Block:
    """A VAR's responses to its innovations, after the impact. Instruments fill up the `width`."""
    lags, n, _ = coefficients.shape
    transition = np.vstack([np.hstack(list(coefficients)), np.eye((lags - 1) * n, lags * n)])
    impact = np.pad(np.eye(lags * n, n), ((0, 0), (0, width - n)))
    return Block(transition, impact, np.pad(transition[:n], ((0, width - n), (0, 0))))


def _resampled(process: ModelPlusVarProcess, chosen: np.ndarray) -> np.ndarray:
    """A root for the model's shocks, the VAR's innovations and the instruments in some periods."""
    values = np.hstack([process._innovations, process._instrument_noise])[chosen]
    loadings, n = process._instrument_loadings, process._innovations.shape[1]
    noise = np.nan_to_num(values - np.nanmean(values, axis=0))
    rows = [np.pad(noise, ((0, 0), (len(loadings), 0)))]
    for known, count in zip(
        *np.unique(np.isfinite(values), axis=0, return_counts=True), strict=True
    ):
        signal = np.pad(loadings, ((0, 0), (n, 0))) * known
        rows.append(np.sqrt(count) * np.hstack([np.eye(len(loadings)), signal]))
    return _compressed(np.vstack(rows)) / np.sqrt(len(values))


def _loadings(block: Block, periods: int) -> np.ndarray:
    """(period, variable, state): how the variables follow from the states of the first period."""
    found = np.empty((periods, *block.state_loading.shape))
    for period in range(periods):
        found[period] = found[period - 1] @ block.transition if period else block.state_loading
    return found


def _compressed(rows: np.ndarray) -> np.ndarray:
    """As few rows as have the same cross products."""
    return np.linalg.qr(rows, mode="r")  # type: ignore[return-value]
