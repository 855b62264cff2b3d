"""Solve the static equations from a rough start, even where their Jacobian is singular."""

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol, TypeAlias

import numpy as np
from scipy.linalg import lapack, lstsq

from dsge.equations.scaling import equilibrate

_RANK_TOLERANCE = 1e-12
_SHORTEST_STEP = 1e-6

Preference: TypeAlias = Callable[[], np.ndarray]  # an order of the unknowns, seldom needed


class System(Protocol):
    def residuals(self, point: np.ndarray, /) -> np.ndarray: ...

    def jacobian(self, point: np.ndarray, /) -> np.ndarray: ...


def find_root(
    system: System, starts: Sequence[np.ndarray], preference: Preference
) -> tuple[np.ndarray, bool]:
    """A root and True, or the best point reached and False.

    Where the roots form a continuum, as under a unit root, the first unknowns in `preference`
    that are free to do so keep their values in starts[0].
    """
    best, smallest = starts[0], np.inf
    with np.errstate(all="ignore"):
        for start in _starts(system, starts):
            point, found = _newton(system, start)
            if found:
                return _anchored(system, point, starts[0], preference), True
            size = np.linalg.norm(system.residuals(point))
            if size < smallest:
                best, smallest = point, float(size)
    return best, False


def _starts(system: System, starts: Sequence[np.ndarray]) -> Iterator[np.ndarray]:
    """Points for Newton's method to finish from, in order of cost."""
    yield from starts
    guess = starts[0]
    # Variables left out of initval start at zero, where logs and ratios are undefined.
    filled = [np.where(guess == 0, fill, guess) for fill in (1.0, 0.5, 0.1) if not guess.all()]
    if not np.isfinite(system.residuals(guess)).all():  # such as log(1 - hours) with hours >= 1
        filled += [np.where(guess == 0, 0.1, guess) * shrink for shrink in (0.5, 0.1)]
    for start in (guess, *filled):
        if start is not guess:
            yield start
        if np.isfinite(system.residuals(start)).all() and np.isfinite(system.jacobian(start)).all():
            yield _trust_region(system, start, "jac")
            yield _trust_region(system, start, 1.0)
            yield _homotopy(system, start)


def _trust_region(system: System, start: np.ndarray, scale: str | float) -> np.ndarray:
    from scipy.optimize import least_squares

    def jacobian(point: np.ndarray) -> np.ndarray:
        return np.nan_to_num(system.jacobian(point), posinf=0.0, neginf=0.0)

    options = {"ftol": 1e-12, "xtol": 1e-12, "gtol": None, "max_nfev": 300}
    try:
        return least_squares(system.residuals, start, jacobian, x_scale=scale, **options).x
    except (ValueError, np.linalg.LinAlgError):  # overflow on the way
        return start


def _homotopy(system: System, start: np.ndarray) -> np.ndarray:
    """Follow the roots of f(x) = share * f(start) as the share falls from one to zero."""
    initial, point, share, stride = system.residuals(start), start, 1.0, 0.1
    for _ in range(60):
        trial_share = max(share - stride, 0.0)
        trial, found = _newton(system, point, target=trial_share * initial, iterations=8)
        if found:
            point, share = trial, trial_share
        stride *= 1.5 if found else 0.25
        if share == 0.0 or stride < 1e-5:
            break
    return point


def _newton(
    system: System,
    point: np.ndarray,
    *,
    target: np.ndarray | float = 0.0,
    moving: np.ndarray | slice = slice(None),
    iterations: int = 60,
) -> tuple[np.ndarray, bool]:
    """Newton's method, halving each step until the scaled residuals fall."""
    gap = system.residuals(point) - target
    for _ in range(iterations):
        if not gap.any():
            return point, True
        jacobian = system.jacobian(point)
        if not (np.isfinite(gap).all() and np.isfinite(jacobian).all()):
            break
        step = np.zeros_like(point)
        step[moving] = least_squares_step(jacobian[:, moving], gap[:, None])[:, 0]
        magnitude = np.abs(point) + 1e-3
        # Residuals can also vanish by running off to infinity, so the step must be small too.
        terms = np.abs(jacobian) @ magnitude
        small_gap = (np.abs(gap) <= 1e-10 * terms + 1e-14).all()
        settled = bool(small_gap and (np.abs(step) <= 1e-6 * magnitude).all())
        weights = 1 / np.where(terms > 0, terms, 1.0)
        size, length = np.linalg.norm(weights * gap), 1.0
        while True:
            trial = point + length * step
            trial_gap = system.residuals(trial) - target
            if np.linalg.norm(weights * trial_gap) < (1 - 1e-4 * length) * size:
                break
            length /= 2
            if settled or length < _SHORTEST_STEP:
                return point, settled
        point, gap = trial, trial_gap
        if settled:
            return point, True
    return point, False


def _anchored(
    system: System, root: np.ndarray, guess: np.ndarray, preference: Preference
) -> np.ndarray:
    jacobian = system.jacobian(root)
    if not np.isfinite(jacobian).all():
        return root
    loose = loose_unknowns(jacobian, preference)
    if not loose.any():
        return root
    point, found = _newton(system, np.where(loose, guess, root), moving=~loose)
    return point if found else root


def _regular_factors(
    matrix: np.ndarray, tolerance: float = _RANK_TOLERANCE
) -> tuple[np.ndarray, np.ndarray] | None:
    """LU factors of a square matrix that is safely far from singular."""
    if matrix.shape[0] != matrix.shape[1]:
        return None
    factors, pivots, singular = lapack.dgetrf(matrix)
    if singular or lapack.dgecon(factors, np.abs(matrix).sum(axis=0).max())[0] < tolerance:
        return None
    return factors, pivots


def least_squares_step(jacobian: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """The shortest steps that best solve jacobian @ steps = -gaps, after scaling."""
    rows, columns = _scales(jacobian)
    matrix, right = rows[:, None] * jacobian * columns, -rows[:, None] * gaps
    if factors := _regular_factors(matrix):
        return columns[:, None] * lapack.dgetrs(*factors, right)[0]
    # Pivoted QR gives the same shortest steps as the SVD, several times as fast.
    steps = lstsq(matrix, right, _RANK_TOLERANCE, check_finite=False, lapack_driver="gelsy")[0]
    return columns[:, None] * steps


def loose_unknowns(
    jacobian: np.ndarray, preference: Preference, tolerance: float = _RANK_TOLERANCE
) -> np.ndarray:
    """A mask of as many unknowns as the equations leave undetermined, which fix the others."""
    rows, columns = _scales(jacobian)
    matrix = rows[:, None] * jacobian * columns
    loose = np.zeros(matrix.shape[1], dtype=bool)
    if _regular_factors(matrix, tolerance):
        return loose
    _, sizes, directions = np.linalg.svd(matrix)
    null = directions[sizes <= tolerance * sizes[0]].T
    for index in preference():
        length = np.linalg.norm(null[index])
        if length > 1e-4:
            loose[index] = True
            null = null - np.outer(null @ null[index], null[index]) / length**2
    return loose


def _scales(jacobian: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Scale the system without magnifying the rounding error of terms that cancel.

    Terms cancel in this way under a unit root.
    """
    return equilibrate(np.where(np.abs(jacobian) > 1e-14, np.abs(jacobian), 0.0))
