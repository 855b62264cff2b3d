"""The minimum of a quadratic, slope' s + s' matrix s / 2, inside bounds and linearised edges."""

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtrs

from irfcore.kernels import compiled, compiled_inside, prefer_small_code


@compiled(error_model="numpy")
def bounded_step(
    point: np.ndarray, slope: np.ndarray, matrix: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> np.ndarray:
    """The quadratic model's minimum, pinning each coordinate that reaches its bound."""
    prefer_small_code()
    size = len(point)
    trial, pull, moving = np.empty(size), np.empty(size), np.empty(size)
    for i in range(size):
        trial[i] = point[i]
        held = (point[i] <= lower[i] and slope[i] >= 0) or (point[i] >= upper[i] and slope[i] <= 0)
        moving[i] = not held
    for _ in range(size):
        for i in range(size):
            pull[i] = slope[i]
            for j in range(size):
                pull[i] += matrix[i, j] * (trial[j] - point[j])
        step = _newton_step(matrix, pull, moving)
        first, share, first_wall = -1, 1.0, 0.0
        for i in range(size):
            wall = lower[i] if step[i] < 0 else upper[i]
            if step[i] != 0 and (wall - trial[i]) / step[i] < share:
                first, share, first_wall = i, (wall - trial[i]) / step[i], wall
        for i in range(size):
            value = trial[i] + share * step[i]
            trial[i] = lower[i] if value < lower[i] else upper[i] if value > upper[i] else value
        if first < 0:
            break
        trial[first], moving[first] = first_wall, False
    return trial


@compiled_inside(error_model="numpy")
def _newton_step(matrix: np.ndarray, pull: np.ndarray, moving: np.ndarray) -> np.ndarray:
    """-matrix^-1 pull in the moving coordinates, or by the diagonal if it is not positive."""
    prefer_small_code()
    size = len(pull)
    step, work = np.empty(size), np.empty(size * size)
    for i in range(size):
        step[i] = -pull[i] if moving[i] else 0.0
        for j in range(size):
            work[i * size + j] = matrix[i, j] if moving[i] and moving[j] else 1.0 * (i == j)
    for k in range(size):
        if not work[k * size + k] > 0:
            for i in range(size):
                step[i] = -pull[i] / matrix[i, i] if moving[i] else 0.0
            return step
        for i in range(k + 1, size):
            weight = work[k * size + i] / work[k * size + k]
            step[i] -= weight * step[k]
            for j in range(i, size):
                work[i * size + j] -= weight * work[k * size + j]
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            step[i] -= work[i * size + j] * step[j]
        step[i] /= work[i * size + i]
    return step


def constrained_step(
    point: np.ndarray,
    slope: np.ndarray,
    matrix: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    needed: np.ndarray,
    gradients: np.ndarray,
) -> np.ndarray | None:
    """The minimum with gradients @ step >= needed, or None if no step meets that.

    With matrix = R'R this is the shortest y = R step + R'^-1 slope in a polyhedron, which
    non-negative least squares finds (Lawson and Hanson 1974, chapter 23).
    """
    from scipy.optimize import nnls  # It is slow to import, and most searches meet no edge.

    free = np.flatnonzero(lower < upper)
    axes = np.eye(len(point))[free]
    rows = np.vstack([gradients, axes, -axes])[:, free]
    floors = np.concatenate([needed, (lower - point)[free], (point - upper)[free]])
    kept = np.isfinite(floors) & rows.any(axis=1)
    root, failed = dpotrf(matrix[np.ix_(free, free)]) if len(free) else (matrix, True)
    if failed or not kept.any():
        return None
    pull = dtrtrs(root, slope[free], trans=1)[0]
    normals = dtrtrs(root, rows[kept].T, trans=1)[0]
    lengths = np.linalg.norm(normals, axis=0)
    distances = (floors[kept] + pull @ normals) / lengths
    unit = max(distances.max(), 1e-300)
    goal = np.r_[np.zeros(len(free)), 1.0]
    system = np.vstack([normals / lengths, np.maximum(distances / unit, -1e12)])
    try:
        weights = nnls(system, goal, maxiter=30 * system.shape[1])[0]
    except (RuntimeError, ValueError):
        return None
    residual = system @ weights - goal
    if residual[-1] > -1e-12:
        return None
    trial = point.copy()
    trial[free] += dtrtrs(root, -unit * residual[:-1] / residual[-1] - pull)[0]
    active = np.zeros(len(floors), dtype=bool)
    active[kept] = weights > 0
    for bound, on in zip((lower, upper), active[len(needed) :].reshape(2, -1), strict=True):
        trial[free[on]] = bound[free[on]]
    return np.clip(trial, lower, upper)
