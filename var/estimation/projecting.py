"""Regressions of future outcomes on a shock and controls, with each period's share of the error."""

from dataclasses import dataclass

import numpy as np

_REDUNDANT = 1e-10


@dataclass(frozen=True, eq=False)
class Projected:
    """Two-stage least squares at one horizon. Series are net of the controls, over the rows used.

    `scores` (row, outcome) sum to the error of `slopes`. `relative` does so for the first stage,
    as a share of it. `instruments` is an orthonormal basis, and `terms` counts the controls.
    """

    slopes: np.ndarray
    scores: np.ndarray
    relative: np.ndarray
    impulse: np.ndarray
    instruments: np.ndarray
    terms: int


def span_of(columns: np.ndarray) -> np.ndarray:
    """An orthonormal basis. A control that adds nothing, as a dummy may not, changes no slope."""
    sizes = np.linalg.norm(columns, axis=0)
    vectors, values, _ = np.linalg.svd(columns / np.where(sizes > 0, sizes, 1), full_matrices=False)
    return vectors[:, values > _REDUNDANT]


def project(
    controls: np.ndarray, instruments: np.ndarray, impulse: np.ndarray, outcomes: np.ndarray
) -> Projected | None:
    """None if the controls leave nothing of an instrument, or the instruments miss the impulse.

    `controls` are rows of an orthonormal basis, so their cross products are well conditioned.
    """
    values, vectors = np.linalg.eigh(controls.T @ controls)
    basis = controls @ (vectors[:, values > _REDUNDANT] / np.sqrt(values[values > _REDUNDANT]))
    given, k = np.column_stack([instruments, impulse, outcomes]), instruments.shape[1]
    net = given - basis @ (basis.T @ given)
    net -= basis @ (basis.T @ net)  # once more, for series whose level dwarfs their changes
    noise = _REDUNDANT * np.linalg.norm(given, axis=0)
    own, triangle = np.linalg.qr(net[:, :k])
    fitted = own @ (own.T @ net[:, k])
    if (np.abs(triangle.diagonal()) <= noise[:k]).any() or np.linalg.norm(fitted) <= noise[k]:
        return None
    weights = fitted / (fitted @ fitted)
    slopes = weights @ net[:, k + 1 :]
    errors = net[:, k + 1 :] - np.outer(net[:, k], slopes)
    # A response that the specification fixes is exact, so that a match leaves it out.
    fixed = np.linalg.norm(errors, axis=0) <= noise[k + 1 :] / 100
    errors[:, fixed] = 0.0
    slopes[np.linalg.norm(net[:, k + 1 :], axis=0) <= noise[k + 1 :] / 100] = 0.0
    # Residuals are smaller than the errors, most of all where a row's leverage is high (HC2).
    leverage = (basis**2).sum(axis=1) + (own**2).sum(axis=1)
    weights /= np.sqrt(np.maximum(1 - leverage, _REDUNDANT))
    first = weights * (net[:, k] - fitted)
    return Projected(slopes, weights[:, None] * errors, first, net[:, k], own, basis.shape[1])


def newey_west(scores: np.ndarray, lags: int) -> np.ndarray:
    """Rows whose cross products are those of `scores` under Bartlett's kernel: moving sums."""
    if not lags:
        return scores
    sums = np.zeros((len(scores) + lags, *scores.shape[1:]))
    for shift in range(lags + 1):
        sums[shift : shift + len(scores)] += scores
    return sums / np.sqrt(lags + 1)


def normal_errors(root: np.ndarray, draws: int, rng: np.random.Generator) -> np.ndarray:
    """Draws (draw, cell) from N(0, root' root), adjusted to have exactly those variances.

    If there are more draws than the covariance's rank, the covariances are exact too.
    """
    if len(root) > root.shape[1]:
        root = np.linalg.qr(root, mode="r")  # type: ignore[assignment]
    noise = rng.standard_normal((draws, len(root)))
    noise -= noise.mean(axis=0)
    mixing = root
    if draws > len(root) + 1:
        mixing = np.linalg.solve(np.linalg.cholesky(noise.T @ noise).T, root)
    errors = noise @ mixing
    sizes = np.linalg.norm(errors, axis=0) / np.sqrt(draws - 1)
    return errors * (np.linalg.norm(root, axis=0) / np.where(sizes > 0, sizes, 1))
