"""The compiled inner loops. They share one file because numba's cache follows one file.

`coefficients` (n, p n) are stacked as [A_p ... A_1], so that y_t = coefficients @ (the p rows of
data before t, flattened). Regressors are ordered alike: deterministic terms, y_{t-p}, ..., y_{t-1},
and then y_t itself. `factor` is the upper triangular R with R'R = their cross-product matrix.
"""

from typing import Any

import numpy as np
from numba import uint64

from irfcore.kernels import compiled, compiled_inside, prefer_small_code

# Division by zero must give NaN, which marks a failed draw, and NaN must survive optimisation.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "reassoc"}}
_kernel, _inner = compiled(**_OPTIONS), compiled_inside(**_OPTIONS)
_LANES = 32
_TILE = 64  # rows transposed at once, which stay in the fastest cache


@_kernel
def simulate(coefficients: Any, innovations: Any, forcing: Any, start: Any, out: Any) -> None:
    """Fill each row of `out` with `start` and then y_t = lags + forcing_t + innovations_t.

    Each sample's periods are flattened into one row.
    """
    prefer_small_code()
    n, width = coefficients.shape
    count, length = out.shape
    # Samples lie side by side, so that one matrix product advances them all by a period.
    series = np.empty((length, min(count, _LANES)))
    for k in range(width):
        for lane in range(series.shape[1]):
            series[k, lane] = start[k]
    for first in range(0, count, _LANES):
        used = min(_LANES, count - first)
        for at in range(0, length - width, n):
            now = series[at + width : at + width + n]
            np.dot(coefficients, series[at : at + width], now)
            for i in range(n):
                cell = uint64(at + i)
                shift = forcing[cell]
                for lane in range(used):
                    now[i, lane] += shift + innovations[uint64(first + lane), cell]
        for tile in range(0, length, _TILE):
            for lane in range(used):
                for row in range(uint64(tile), uint64(min(tile + _TILE, length))):
                    out[uint64(first + lane), row] = series[row, lane]


@_kernel
def propagate(coefficients: Any, impact: Any, out: Any) -> None:
    """Fill out (B, H, S, n) with the responses to the first S columns of impact (B, n, n)."""
    prefer_small_code()
    count, horizon, shocks, n = out.shape
    width = coefficients.shape[2]
    path = np.zeros((width + horizon * n, shocks))
    for draw in range(count):
        own = coefficients[draw]
        for i in range(n):
            for s in range(shocks):
                path[width + i, s] = impact[draw, i, s]
        for h in range(horizon):
            now = path[width + h * n : width + (h + 1) * n]
            if h:
                np.dot(own, path[h * n : width + h * n], now)
            for s in range(shocks):
                for i in range(n):
                    out[draw, h, s, i] = now[i, s] + 0.0


@_inner
def _cholesky(matrix: Any) -> float:
    """Factor the upper triangle in place. Returns the least share of a column left unexplained."""
    size = uint64(len(matrix))
    one, two, three, four = uint64(1), uint64(2), uint64(3), uint64(4)
    least = 1.0
    for j in range(size):
        total = matrix[j, j]
        whole = j - j % four
        for k in range(uint64(0), whole, four):
            a, b = matrix[k, j], matrix[k + one, j]
            c, d = matrix[k + two, j], matrix[k + three, j]
            for i in range(j, size):
                matrix[j, i] -= (
                    a * matrix[k, i]
                    + b * matrix[k + one, i]
                    + c * matrix[k + two, i]
                    + d * matrix[k + three, i]
                )
        for k in range(whole, j):
            a = matrix[k, j]
            for i in range(j, size):
                matrix[j, i] -= a * matrix[k, i]
        share = matrix[j, j] / total
        if not share > 0:
            return 0.0
        least = min(least, share)
        scale = 1 / np.sqrt(matrix[j, j])
        for i in range(j, size):
            matrix[j, i] *= scale
    return least


@_inner
def _shift_products(matrix: Any, ends: Any, n: int) -> None:
    """Products of lags i + 1 and j + 1 are those of i and j, with one row changed at each end."""
    step, width = uint64(n), uint64(ends.shape[1])
    skip = uint64(len(matrix)) - width - step
    for back in range(width):
        a = width - back - uint64(1)
        gained, lost = ends[0, a], ends[1, a]
        for b in range(a, width):
            later = matrix[skip + a + step, skip + b + step]
            matrix[skip + a, skip + b] = later + gained * ends[0, b] - lost * ends[1, b]


@_kernel
def factorise(samples: Any, basis: Any, centre: bool, factor: Any, unexplained: Any) -> None:
    """Fill the upper triangles of factor (B, m, m), from samples (B, p + T, n) and basis (T, d).

    Only the products with y_t need a pass over the data. `unexplained` is as from `_cholesky`.
    """
    prefer_small_code()
    count, rows, n = samples.shape
    periods, terms = basis.shape
    lags = rows - periods
    series = np.zeros((rows, n + terms))
    for t in range(periods):
        for i in range(terms):
            series[lags + t, n + i] = basis[t, i]
    ends, block = np.empty((2, lags * n)), np.empty((n + terms, n + terms))
    weights, mean = np.empty((1, rows)), np.empty((1, n))
    for t in range(rows):
        weights[0, t] = centre / rows
    for draw in range(count):
        matrix = factor[draw]
        np.dot(weights, samples[draw], mean)
        for i in range(n):
            level = mean[0, i]
            for t in range(rows):
                series[t, i] = samples[draw, t, i] - level
            for t in range(lags):
                ends[0, t * n + i], ends[1, t * n + i] = series[t, i], series[periods + t, i]
        for shift in range(lags + 1):
            np.dot(series[shift : shift + periods].T, series[lags:], block)
            for i in range(n):
                row = uint64(terms + shift * n + i)
                for j in range(n):
                    matrix[row, uint64(terms + lags * n + j)] = block[i, j]
                for j in range(terms):
                    matrix[j, row] = block[i, n + j]
        for i in range(terms):
            for j in range(terms):
                matrix[i, j] = block[n + i, n + j]
        _shift_products(matrix, ends, n)
        unexplained[draw] = _cholesky(matrix)


@_inner
def _back_substitute(factor: Any, terms: int, rows: Any) -> None:
    """Replace each of `rows` by R^-1 row, where R is the lags' block of `factor`."""
    width, skip = uint64(rows.shape[1]), uint64(terms)
    for back in range(rows.shape[1]):
        i = uint64(rows.shape[1] - 1 - back)
        scale = 1 / factor[skip + i, skip + i]
        for row in range(len(rows)):
            total = rows[row, i]
            for k in range(i + uint64(1), width):
                total -= factor[skip + i, skip + k] * rows[row, k]
            rows[row, i] = total * scale


@_kernel
def solve_coefficients(factor: Any, coefficients: Any) -> None:
    """Fill coefficients (B, n, p n) with the least-squares estimates."""
    prefer_small_code()
    count, n, width = coefficients.shape
    terms = factor.shape[1] - width - n
    for draw in range(count):
        for k in range(width):
            for i in range(n):
                coefficients[draw, i, k] = factor[draw, terms + k, terms + width + i]
        _back_substitute(factor[draw], terms, coefficients[draw])


@_kernel
def divide_triangles(divisors: Any, upper: Any, out: Any) -> None:
    """Fill out (B, n, n) with the transpose of divisor^-1 upper, for upper triangular matrices."""
    prefer_small_code()
    n = len(upper)
    for draw in range(len(out)):
        for j in range(n):
            for i in range(n - 1, -1, -1):
                total = upper[i, j]
                for k in range(i + 1, j + 1):
                    total -= divisors[draw, i, k] * out[draw, j, k]
                out[draw, j, i] = total / divisors[draw, i, i] if i <= j else 0.0


@_inner
def _dot(left: Any, i: int, right: Any, j: int, width: int) -> float:
    total = 0.0
    for k in range(width):
        total += left[i, k] * right[j, k]
    return total


@_inner
def _orthonormalise(rows: Any, count: int, width: int) -> None:
    """Gram-Schmidt on the first `width` entries of `count` rows. Later entries are carried along.

    The last row keeps its length: it is the residual of its regression on the others.
    """
    for i in range(count - 1):
        scale = 1 / np.sqrt(_dot(rows, i, rows, i, width))
        for k in range(rows.shape[1]):
            rows[i, k] *= scale
        for j in range(i + 1, count):
            overlap = _dot(rows, i, rows, j, width)
            for k in range(rows.shape[1]):
                rows[j, k] -= overlap * rows[i, k]


@_inner
def _long_run_constraints(factor: Any, coefficients: Any, rows: Any) -> None:
    """Row n - 1 - v is (w, c): variable v has no long-run effect if w'g + c'a = 0."""
    prefer_small_code()
    n, width = coefficients.shape
    terms = len(factor) - width - n
    for row in range(n):
        v = n - 1 - row
        for k in range(width + n):
            rows[row, k] = 0.0
        rows[row, width + v] = 1.0
        for k in range(v, width, n):
            rows[row, k] = 1.0
            for i in range(n):
                rows[row, width + i] -= coefficients[i, k]
    for k in range(width):
        scale = 1 / factor[terms + k, terms + k]
        for row in range(n):
            value = rows[row, k] * scale
            rows[row, k] = value
            for later in range(uint64(k + 1), uint64(width)):
                rows[row, later] -= value * factor[uint64(terms + k), uint64(terms) + later]
    _orthonormalise(rows, n, width)


@_inner
def _long_run_equation(
    j: int, policy: int, root: Any, constraints: Any, work: Any, a: Any, g: Any, h: Any
) -> None:
    """Two-stage least squares for equation j: fill row j of `a`, `g` and `h`."""
    prefer_small_code()
    n, width = len(root), g.shape[1]
    restricted = n - 1 - j
    # The earlier residuals are instruments. An orthonormal basis of their h projects on them.
    earlier = work[n:]
    for i in range(j + 1):
        for k in range(n):
            earlier[i, k] = h[i, k] if i < j else 0.0
    _orthonormalise(earlier, j + 1, n)
    # Each current variable's terms in the criterion, with the dependent one last.
    for row in range(policy):
        v = j if row == policy - 1 else row + (row >= j)
        for k in range(restricted):
            work[row, k] = constraints[k, width + v]
        for k in range(n):
            work[row, n + k] = k == v
        for i in range(j):
            work[row, restricted + i] = _dot(earlier, i, root, v, n)
    _orthonormalise(work, policy, n - 1)
    for k in range(n):
        a[j, k] = work[policy - 1, n + k]
        h[j, k] = 0.0
    for v in range(policy):
        for k in range(v + 1):
            h[j, k] += a[j, v] * root[v, k]
    for k in range(width):
        g[j, k] = 0.0
    for row in range(restricted):
        for k in range(width):
            g[j, k] -= work[policy - 1, row] * constraints[row, k]


@_inner
def _recursive_equations(first: int, h: Any, work: Any) -> None:
    """Fill h[first:]: equation j uses variables 0..j, and is orthogonal to those before it."""
    prefer_small_code()
    n = len(h)
    for i in range(n):
        for k in range(n):
            work[i, k] = i == k
    for i in range(n):
        if i >= first:
            for k in range(n):
                h[i, k] = work[i, k]
        pivot = _dot(h, i, work, i, n)
        for later in range(i + 1, n):
            multiple = _dot(h, i, work, later, n) / pivot
            for k in range(i + 1):
                work[later, k] -= multiple * work[i, k]


@_kernel
def shapiro_watson(
    factor: Any, long_run: int, policy: int, divisor: float, coefficients: Any, impact: Any
) -> None:
    """Turn least-squares `coefficients` into the restricted ones, and fill impact (B, n, n).

    In the orthonormal coordinates of `factor`, the residual of an equation a'y_t = b'x_t + e_t has
    a part g in the span of the lags and a part h = R_uu a outside it. Two-stage least squares
    minimises |g|^2 plus the square of h's projection on the earlier equations' h. Zero long-run
    effects are linear constraints on (g, a), so each equation is a problem of size n.
    """
    prefer_small_code()
    count, n, width = coefficients.shape
    offset = factor.shape[1] - n
    root, a, h = np.zeros((n, n)), np.zeros((n, n)), np.zeros((n, n))
    constraints, g = np.zeros((n, width + n)), np.zeros((long_run, width))
    work, sizes = np.zeros((2 * n, 2 * n)), np.zeros((1, n))
    for draw in range(count):
        for i in range(n):
            for k in range(i + 1):
                root[i, k] = factor[draw, offset + k, offset + i]
        _long_run_constraints(factor[draw], coefficients[draw], constraints)
        for j in range(long_run):
            _long_run_equation(j, policy, root, constraints, work, a, g, h)
        _recursive_equations(long_run, h, work)
        for j in range(n):
            squares = _dot(h, j, h, j, n) + (_dot(g, j, g, j, width) if j < long_run else 0.0)
            sizes[0, j] = np.sqrt(squares / divisor)
            # Column j of the inverse of h: its row j, made orthogonal to the other rows.
            others = long_run if j < long_run else 1
            for row in range(others):
                source = j if row == others - 1 else row + (row >= j)
                for k in range(n):
                    work[row, k] = h[source, k]
            _orthonormalise(work, others, n)
            length = _dot(work, others - 1, work, others - 1, n)
            for i in range(n):
                impact[draw, i, j] = _dot(root, i, work, others - 1, n) / length
        _back_substitute(factor[draw], offset - width, g)
        _restrict(coefficients[draw], impact[draw], a, g, sizes)


@_inner
def _restrict(coefficients: Any, impact: Any, a: Any, shift: Any, sizes: Any) -> None:
    """Apply the equations' `shift` from least squares; scale and sign the columns of `impact`."""
    prefer_small_code()
    n, width = coefficients.shape
    for j in range(len(shift)):
        own_effect = 1.0
        for k in range(j, width, n):
            own_effect += shift[j, k]
            for i in range(n):
                own_effect -= a[j, i] * coefficients[i, k]
        sizes[0, j] *= -1.0 if own_effect < 0 else 1.0
    for i in range(n):
        for j in range(len(shift)):
            for k in range(width):
                coefficients[i, k] -= impact[i, j] * shift[j, k]
        for j in range(n):
            impact[i, j] *= sizes[0, j]
