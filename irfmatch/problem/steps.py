"""The minimum of a quadratic, slope' s + s' matrix s / 2, inside bounds and linearised edges."""

import numpy as np
from scipy.linalg.lapack import dposv, dpotrf, dtrtrs


def bounded_step(
    point: np.ndarray, slope: np.ndarray, matrix: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> np.ndarray:
    """The quadratic model's minimum, pinning each coordinate that reaches its bound."""
    trial = point.copy()
    moving = ~(((point <= lower) & (slope >= 0)) | ((point >= upper) & (slope <= 0)))
    while moving.any():
        index = np.flatnonzero(moving)
        pull = slope + matrix @ (trial - point)
        _, step, failed = dposv(matrix.take(index, 0).take(index, 1), -pull[index])
        if failed:
            step = -pull[index] / matrix.diagonal()[index]
        wall = np.where(step < 0, lower[index], upper[index])
        room = wall - trial[index]
        if (np.abs(step) <= np.abs(room)).all():
            trial[index] += step
            break
        reach = np.divide(room, step, out=np.full(len(step), np.inf), where=step != 0)
        first = np.argmin(reach)
        trial[index] += reach[first] * step
        trial[index[first]] = wall[first]
        moving[index[first]] = False
    return np.minimum(np.maximum(trial, lower), upper)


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
