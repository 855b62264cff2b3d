"""Regressions of future outcomes on a shock and controls, with each period's share of the error."""

from dataclasses import dataclass

import numpy as np

_REDUNDANT = 1e-10


@dataclass(frozen=True, eq=False)
class Projected:
    """Two-stage least squares, with the horizon first. Series are zero in the rows left out.

    `scores` (horizon, row, outcome) sum to the error of `slopes`. `relative` does so for the first
    stage, as a share of it. `impulse` and the orthonormal `instruments` are net of the controls,
    which `terms` counts. A horizon has `failed` if the controls leave nothing of an instrument, or
    the instruments miss the impulse.
    """

    slopes: np.ndarray
    scores: np.ndarray
    relative: np.ndarray
    impulse: np.ndarray
    instruments: np.ndarray
    terms: np.ndarray
    failed: np.ndarray


def span_of(columns: np.ndarray) -> np.ndarray:
    """An orthonormal basis. A control that adds nothing, as a dummy may not, changes no slope."""
    sizes = np.linalg.norm(columns, axis=0)
    vectors, values, _ = np.linalg.svd(columns / np.where(sizes > 0, sizes, 1), full_matrices=False)
    return vectors[:, values > _REDUNDANT]


def project(
    controls: np.ndarray, first_stage: np.ndarray, outcomes: np.ndarray, kept: np.ndarray
) -> Projected:
    """Regress `outcomes` (horizon, row, outcome) over the rows that each horizon has `kept`.

    `first_stage` has the instruments and then the impulse. `controls` are orthonormal over all the
    rows, so their cross products over fewer are well conditioned.
    """
    k, mask = first_stage.shape[1] - 1, kept[:, :, None]
    masked = controls * mask
    values, vectors = np.linalg.eigh(controls.T @ masked)
    basis = masked @ (vectors / np.sqrt(np.where(values > _REDUNDANT, values, np.inf))[:, None])
    given = np.concatenate([first_stage * mask, outcomes * mask], axis=2)
    net = given - basis @ (basis.mT @ given)
    net -= basis @ (basis.mT @ net)  # once more, for series whose level dwarfs their changes
    noise = _REDUNDANT * _lengths(given)
    own, triangle = np.linalg.qr(net[:, :, :k])
    impulse, left = net[:, :, k : k + 1], net[:, :, k + 1 :]
    fitted = own @ (own.mT @ impulse)
    failed = (np.abs(triangle.diagonal(axis1=1, axis2=2)) <= noise[:, :k]).any(axis=1)
    failed |= _lengths(fitted)[:, 0] <= noise[:, k]
    weights = fitted / np.where(failed[:, None, None], 1.0, fitted.mT @ fitted)
    slopes = weights.mT @ left
    errors = left - impulse * slopes
    # A response that the specification fixes is exact, so that a match leaves it out.
    fixed, slopes = _lengths(errors) <= noise[:, k + 1 :] / 100, slopes[:, 0]
    errors *= ~fixed[:, None]
    slopes *= _lengths(left) > noise[:, k + 1 :] / 100
    slopes[fixed & np.isclose(slopes, 1, rtol=0, atol=1e-13)] = 1.0
    weights *= leverage_factors(basis, own)
    first, terms = weights * (impulse - fitted), (values > _REDUNDANT).sum(axis=1)
    return Projected(slopes, weights * errors, first, impulse[:, :, 0], own, terms, failed)


def _lengths(series: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("htk,htk->hk", series, series))


def leverage_factors(*bases: np.ndarray) -> np.ndarray:
    """Residuals are smaller than the errors, most of all where a row's leverage is high (HC2)."""
    leverage = sum(np.einsum("htk,htk->ht", basis, basis) for basis in bases)
    return 1 / np.sqrt(np.maximum(1 - leverage, _REDUNDANT))[:, :, None]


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
    if draws > len(root) + 1:
        return noise @ np.linalg.solve(np.linalg.cholesky(noise.T @ noise / (draws - 1)).T, root)
    errors = noise @ root
    sizes = np.linalg.norm(errors, axis=0) / np.sqrt(draws - 1)
    return errors * (np.linalg.norm(root, axis=0) / np.where(sizes > 0, sizes, 1))
