"""What follows from a VAR's lag coefficients: paths, responses, roots and long-run effects.

`stacked` coefficients are [A_p ... A_1], as (..., n, p n).
"""

import math

import numpy as np

from var.errors import VarError
from var.estimation import kernels

UNIT_ROOT = 1e-8


def split_lags(stacked: np.ndarray) -> np.ndarray:
    """From (..., n, p n) to (..., lag, n, n), where A_1 comes first."""
    blocks = stacked.reshape(*stacked.shape[:-1], -1, stacked.shape[-2])
    return np.ascontiguousarray(blocks[..., ::-1, :].swapaxes(-2, -3))


def simulate_var(
    coefficients: np.ndarray, innovations: np.ndarray, *, initial: np.ndarray | None = None
) -> np.ndarray:
    """Simulate a VAR with given coefficients and innovations.

    The paths follow

        y_t = A_1 y_{t-1} + ... + A_p y_{t-p} + innovations_t

    Parameters
    ----------
    coefficients
        The matrices A_1 to A_p, as an array of shape (p, n, n) like `SVAR.coefficients`.
    innovations
        An array of shape (..., periods, n). Add any constant or trend to it.
    initial
        The p rows before the first period, oldest first. By default, they are zero.

    Returns
    -------
    numpy.ndarray
        The paths, in the shape of `innovations`.

    Raises
    ------
    VarError
        If the shapes do not agree.

    Examples
    --------
    >>> import var
    >>> var.simulate_var([[[0.5]]], [[1.0], [0.0], [0.0]]).ravel().tolist()
    [1.0, 0.5, 0.25]
    """
    coefficients, innovations = np.asarray(coefficients, float), np.asarray(innovations, float)
    n = innovations.shape[-1] if innovations.ndim >= 2 else 0
    if coefficients.shape[1:] != (n, n) or not coefficients.size:
        raise VarError(
            "Coefficients must have the shape (lags, n, n) and innovations (..., periods, n), not "
            f"{coefficients.shape} and {innovations.shape}."
        )
    lags = len(coefficients)
    start = np.zeros((lags, n)) if initial is None else np.asarray(initial, float)
    if start.shape != (lags, n):
        raise VarError(f"initial must have the shape {(lags, n)}, not {start.shape}.")
    batch = innovations.reshape(math.prod(innovations.shape[:-2]), *innovations.shape[-2:])
    stacked = np.hstack(list(coefficients[::-1]))
    paths = extend(stacked, batch, np.zeros(batch.shape[1:]), start)
    return paths[:, lags:].reshape(innovations.shape)


def extend(
    stacked: np.ndarray, innovations: np.ndarray, forcing: np.ndarray, start: np.ndarray
) -> np.ndarray:
    """Samples (B, p + T, n) that begin with `start`, for innovations (B, T, n) + forcing (T, n)."""
    count, periods, n = innovations.shape
    rows = len(start) + periods
    flat = writable(innovations.reshape(count, periods * n))
    out = np.empty((count, rows * n))
    kernels.simulate(writable(stacked), flat, forcing.flatten(), start.flatten(), out)
    return out.reshape(count, rows, n)


def propagate(stacked: np.ndarray, impact: np.ndarray, shocks: int, horizon: int) -> np.ndarray:
    """Responses (B, horizon, shock, variable) to the first `shocks` columns of each impact."""
    out = np.empty((len(stacked), horizon, shocks, stacked.shape[1]))
    kernels.propagate(writable(stacked), writable(impact), out)
    return out


def writable(array: np.ndarray) -> np.ndarray:
    """The one layout that the kernels are compiled for."""
    flags = array.flags
    return array if flags.c_contiguous and flags.writeable else np.array(array, order="C")


def roots(stacked: np.ndarray) -> np.ndarray:
    """Eigenvalues (..., p n) of the companion matrices. The VAR is stable if all are below one."""
    n, width = stacked.shape[-2:]
    companion = np.zeros((*stacked.shape[:-2], width, width))
    companion[..., :-n, n:] = np.eye(width - n)
    companion[..., -n:, :] = stacked
    return np.linalg.eigvals(companion)


def level_matrix(stacked: np.ndarray) -> np.ndarray:
    """I - A(1), with A(1) the sum of the lag coefficients."""
    return np.eye(stacked.shape[-2]) - split_lags(stacked).sum(axis=-3)


def usable(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Square matrices with the identity in place of those that LAPACK would refuse, and which."""
    identity = np.eye(matrices.shape[-1])
    bad = ~np.isfinite(matrices).all(axis=(1, 2))
    bad |= np.linalg.slogdet(np.where(bad[:, None, None], identity, matrices))[0] == 0
    return np.where(bad[:, None, None], identity, matrices), bad


def long_run_effects(stacked: np.ndarray, impact: np.ndarray) -> np.ndarray:
    """(I - A(1))^-1 impact for each draw: the limit of the cumulated responses. NaN if none."""
    # In units of the residuals, so that pivoting does not depend on the series' own.
    scale = np.linalg.norm(impact, axis=2, keepdims=True)
    levels, singular = usable(level_matrix(stacked) * scale.mT / scale)
    effects = scale * np.linalg.solve(levels, impact / scale)
    effects[singular] = np.nan
    return effects
