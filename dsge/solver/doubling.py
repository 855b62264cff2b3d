"""The fast way to the stable solution of  A y(+1)[forward] + B y + C y(-1)[states] + D e = 0.

`system` is the matrix [B A C D]. Everything follows from the rule X in
y[forward] = X y(-1)[states]. With M = B + A X (added in the states' columns),

    y = F v + P y(-1)[states] + Q e,    [F P Q] = -M^-1 [A C D],

where v is the gap between expected y(+1)[forward] and the rule. The model's roots are those of
P[states] and the inverses of those of F[forward].
"""

import math

import numpy as np

from dsge.equations.interpreter import inner, kernel, unsigned
from dsge.solver.kernels import add, block, eliminate, first_rows, norm, product
from irfcore.kernels import prefer_small_code

_DOUBLINGS = 32  # enough to tell a unit root from 1.000001


@kernel
def assemble(
    values: np.ndarray, entries: np.ndarray, system: np.ndarray, row_scale: np.ndarray
) -> bool:
    """Fill the zero arrays `system` and `row_scale`. False if a coefficient is not finite."""
    prefer_small_code()
    width = system.shape[1]
    for entry in range(len(entries)):
        value = values[entries[entry, 2]]
        if not math.isfinite(value):
            return False
        system[entries[entry, 0], entries[entry, 1]] += value
        row_scale[entries[entry, 0]] = max(row_scale[entries[entry, 0]], abs(value))
    for i in range(len(system)):
        row_scale[i] = 1.0 / row_scale[i] if row_scale[i] > 0.0 else 1.0
        for j in range(width):
            system[i, j] *= row_scale[i]
    return True


@kernel
def substitute(system: np.ndarray, rule: np.ndarray, states: np.ndarray) -> np.ndarray:
    """[M -A -C -D], for the rule X."""
    size, width = system.shape
    result = np.empty((size, width))
    for i in range(size):
        for j in range(width):
            result[i, j] = system[i, j] if j < size else -system[i, j]
        for f in range(len(rule)):
            weight = system[i, size + f]
            if weight != 0.0:
                for s in range(len(states)):
                    result[i, states[s]] += weight * rule[f, s]
    return result


@kernel
def find_rule(
    system: np.ndarray, guess: np.ndarray, states: np.ndarray, forward: np.ndarray
) -> tuple[np.ndarray, bool]:
    """The rule X by structure-preserving doubling, and whether that converged.

    Eliminating all other variables leaves, for the states s and the gaps v from the guess,
        s(n) = E s(0) + Y v(n+1),    v(1) = X s(0) + F v(n+1)
    with n = 1. Each pass joins two such spans into one of twice the length. The guess only keeps
    the first elimination regular: the limit does not depend on it.
    """
    prefer_small_code()
    size, leads, lags = len(system), len(forward), len(states)
    reduced = substitute(system, guess, states)
    if not eliminate(reduced):
        return guess, False
    middle = size + leads
    e, y = block(reduced, states, middle, middle + lags), block(reduced, states, size, middle)
    x, f = block(reduced, forward, middle, middle + lags), block(reduced, forward, size, middle)
    add(x, -1.0, guess)
    rows, joined = first_rows(leads), np.empty((leads, 2 * leads + lags))
    for _ in range(_DOUBLINGS):
        remainder = norm(e) * norm(f)
        if remainder < 1e-14:
            add(x, 1.0, guess)
            return x, True
        loop, ahead = product(x, y), product(x, e)
        for i in range(leads):
            for j in range(leads):
                joined[i, j] = (1.0 if i == j else 0.0) - loop[i, j]
                joined[i, unsigned(leads + j)] = f[i, j]
            for j in range(lags):
                joined[i, unsigned(2 * leads + j)] = ahead[i, j]
        if not (math.isfinite(remainder) and eliminate(joined)):
            break
        from_future = block(joined, rows, leads, 2 * leads)
        from_past = block(joined, rows, 2 * leads, 2 * leads + lags)
        carried = product(e, y)
        add(x, 1.0, product(f, from_past))
        add(y, 1.0, product(carried, from_future))
        e, f = product(e, e), product(f, from_future)
        add(e, 1.0, product(carried, from_past))
    return guess, False


@inner
def _roots_inside(matrix: np.ndarray, radius: float) -> bool:
    """True proves that all roots lie inside the radius: some power has a norm below one."""
    prefer_small_code()
    power = np.zeros(matrix.shape)
    add(power, 1.0 / radius, matrix)
    for _ in range(_DOUBLINGS):
        size = norm(power)
        if not 0.5 < size < 1e100:
            return size <= 0.5
        power = product(power, power)
    return False


@kernel
def certify(
    reduced: np.ndarray, rule: np.ndarray, states: np.ndarray, forward: np.ndarray, limit: float
) -> bool:
    """Whether [. F P Q] reproduces the rule behind it, and is the only stable solution."""
    prefer_small_code()
    size = len(reduced)
    middle = size + len(forward)
    floor = 1e-15 * norm(rule)
    for i in range(len(forward)):
        error, scale = 0.0, 0.0
        for j in range(len(states)):
            error += abs(reduced[forward[i], middle + j] - rule[i, j])
            scale += abs(rule[i, j])
        if not error <= 1e-11 * scale + floor:
            return False
    transition = block(reduced, states, middle, middle + len(states))
    feedback = block(reduced, forward, size, middle)
    return _roots_inside(transition, limit) and _roots_inside(feedback, 1.0 / limit)


@kernel
def solve_restricted(system: np.ndarray, decided: np.ndarray) -> bool:
    """Like `eliminate`, but each early decision's equation is replaced by fixing its variable."""
    prefer_small_code()
    size, width = system.shape
    for i in range(size):
        if decided[i] >= 0:
            for j in range(size):
                system[j, decided[i]] = 0.0
            for j in range(width):
                system[i, j] = 1.0 if j == decided[i] else 0.0
    return eliminate(system)
