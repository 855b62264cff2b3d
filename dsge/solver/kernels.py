"""Small dense linear algebra for the other kernels.

At the size of most models LAPACK's overhead exceeds its work, and it cannot skip zeros. Loops run
over unsigned indices, which spares numba the test for negative ones and lets them vectorise.
"""

import math

import numpy as np

from dsge.equations.interpreter import inner, kernel, unsigned
from irfcore.kernels import prefer_small_code

_SINGULAR = 1e-13  # a pivot this small, relative to its column, is rounding error


@inner
def block(matrix: np.ndarray, rows: np.ndarray, start: int, stop: int) -> np.ndarray:
    """A contiguous copy of matrix[rows, start:stop]."""
    prefer_small_code()
    result = np.empty((len(rows), stop - start))
    for i in range(len(rows)):
        row = rows[i]
        for j in range(stop - start):
            result[i, j] = matrix[row, unsigned(start + j)]
    return result


@inner
def first_rows(count: int) -> np.ndarray:
    """np.arange(count), which is slow to compile."""
    prefer_small_code()
    rows = np.empty(count, np.int64)
    for i in range(count):
        rows[i] = i
    return rows


@inner
def add(target: np.ndarray, weight: float, source: np.ndarray) -> None:
    """target += weight * source, for contiguous matrices of the same size."""
    left, right = target.flat, source.flat
    for i in range(target.size):
        left[i] += weight * right[i]


@inner
def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    result = np.empty((len(left), right.shape[1]))
    np.dot(left, right, result)
    return result


@inner
def norm(matrix: np.ndarray) -> float:
    """The Frobenius norm, which bounds every root's modulus."""
    flat = matrix.ravel()
    return math.sqrt(np.dot(flat, flat))


@kernel
def eliminate(system: np.ndarray) -> bool:
    """Turn [M R], with M square, into [. M^-1 R] in place. False if M is singular."""
    size, width, one = unsigned(system.shape[0]), unsigned(system.shape[1]), unsigned(1)
    floor = np.zeros(len(system))
    for i in range(size):
        for j in range(size):
            floor[j] = max(floor[j], _SINGULAR * abs(system[i, j]))
    for k in range(size):
        best, largest = k, 0.0
        for i in range(k, size):
            if abs(system[i, k]) > largest:
                best, largest = i, abs(system[i, k])
        if not largest > floor[k]:
            return False
        if best != k:
            for j in range(k, width):
                system[k, j], system[best, j] = system[best, j], system[k, j]
        inverse = 1.0 / system[k, k]
        for j in range(k, width):
            system[k, j] *= inverse
        _clear_column(system, k, k + one, size, k + one)
    for k in range(size):
        _clear_column(system, size - one - k, unsigned(0), size - one - k, size)
    return True


@inner
def _clear_column(system: np.ndarray, k: int, first: int, last: int, start: int) -> None:
    """Subtract multiples of row k from the rows first..last-1, in the columns from `start` on."""
    width = unsigned(system.shape[1])
    for i in range(first, last):
        weight = system[i, k]
        if weight != 0.0:
            for j in range(start, width):
                system[i, j] -= weight * system[k, j]
