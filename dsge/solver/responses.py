"""Impulse responses and their exact derivatives, in the notation of `doubling`.

Derivatives of matrices are held as (row, parameter, column). Multiplying all of them from the left
or from the right is then one matrix product.
"""

import numpy as np

from dsge.equations.interpreter import inner, kernel, unsigned
from dsge.solver.kernels import add, block, first_rows, norm, product
from irfcore.kernels import prefer_small_code


@kernel
def propagate(transition: np.ndarray, impact: np.ndarray, horizon: int) -> np.ndarray:
    """Responses (horizon, shock, row) from P and the impact, whose first rows are the states."""
    prefer_small_code()
    size, shocks = impact.shape
    lags = transition.shape[1]
    paths, step = np.empty((horizon, shocks, size)), np.empty((lags, size))
    past = np.zeros((shocks, lags))
    for i in range(size):
        for s in range(lags):
            step[s, i] = transition[i, s]
        for shock in range(shocks):
            paths[0, shock, i] = impact[i, shock]
    for h in range(1, horizon):
        for shock in range(shocks):
            for s in range(lags):
                past[shock, s] = paths[h - 1, shock, s]
        np.dot(past, step, paths[h])
    return paths


@inner
def _times(changes: np.ndarray, right: np.ndarray, count: int) -> np.ndarray:
    """Each of `count` matrices, held side by side, times `right`."""
    prefer_small_code()
    rows = len(changes)
    stacked = changes.reshape(rows * count, len(right))
    return product(stacked, right).reshape(rows, count * right.shape[1])


@kernel
def disturbance(
    entries: np.ndarray,
    row_scale: np.ndarray,
    tangents: np.ndarray,
    moves: np.ndarray,
    known: np.ndarray,
    offset: int,
) -> np.ndarray:
    """How far each parameter unbalances the equations, if the solution stays as it is.

    `known` stacks y and y(+1)[forward] after a unit impulse to each state, or to each shock. The
    first impulse is in the column `offset` of [B A C D].
    """
    prefer_small_code()
    count, width = tangents.shape[1], known.shape[1]
    result = np.zeros((len(row_scale), count * width))
    for entry in range(len(entries)):
        row, column, slot = entries[entry, 0], entries[entry, 1], entries[entry, 2]
        if not moves[slot]:
            continue
        for k in range(count):
            weight = tangents[slot, k] * row_scale[row]
            if weight != 0.0 and column < len(known):
                for j in range(width):
                    result[row, unsigned(k * width + j)] += weight * known[column, j]
            elif 0 <= column - offset < width:
                result[row, k * width + column - offset] += weight
    return result


@kernel
def solve_sylvester(
    feedback: np.ndarray, transition: np.ndarray, changes: np.ndarray, count: int, limit: float
) -> bool:
    """Overwrite each G in `changes` with the dX that solves dX = G + F dX P, by doubling.

    The powers of F and P serve all the parameters.
    """
    prefer_small_code()
    left, right = np.zeros(feedback.shape), np.zeros(transition.shape)
    add(left, limit, feedback)
    add(right, 1.0 / limit, transition)
    for _ in range(60):
        if norm(left) * norm(right) < 1e-14:
            return True
        add(changes, 1.0, product(left, _times(changes, right, count)))
        left, right = product(left, left), product(right, right)
    return False


@kernel
def propagate_changes(
    transition: np.ndarray,
    transition_changes: np.ndarray,
    impact_changes: np.ndarray,
    paths: np.ndarray,
    result: np.ndarray,
) -> None:
    """Fill result (parameter, horizon, shock, variable) from dy = P dx(-1) + dP x(-1).

    The rows of the other arrays are the states, then the variables.
    """
    prefer_small_code()
    count, horizon, shocks, variables = result.shape
    lags = transition.shape[1]
    size = lags + variables
    # With rows (shock, parameter), one product moves all the derivatives a period on.
    by_state, now = np.empty((lags, count * size)), np.empty((shocks * count, size))
    step = np.empty((lags, size))
    for i in range(size):
        for s in range(lags):
            step[s, i] = transition[i, s]
        for k in range(count):
            for s in range(lags):
                by_state[s, unsigned(k * size + i)] = transition_changes[i, unsigned(k * lags + s)]
            for shock in range(shocks):
                now[shock * count + k, i] = impact_changes[i, k * shocks + shock]
    each_shock, each_row = first_rows(shocks), first_rows(shocks * count)
    first = np.int64(0)  # A literal would have `block` compiled a second time.
    for h in range(horizon):
        if h > 0:
            now = product(block(now, each_row, first, lags), step)
            add(now, 1.0, product(block(paths[h - 1], each_shock, first, lags), by_state))
        for k in range(count):
            for shock in range(shocks):
                for i in range(variables):
                    result[k, h, shock, i] = now[unsigned(shock * count + k), unsigned(lags + i)]
