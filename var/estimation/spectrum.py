"""A VAR in the frequency domain."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from var.errors import VarError
from var.estimation.dynamics import split_lags


def cycle_lengths(periods: Sequence[float]) -> tuple[float, float]:
    try:
        shortest, longest = map(float, () if isinstance(periods, str) else periods)
    except (TypeError, ValueError):
        shortest = longest = math.nan
    if not 2 <= shortest < longest < math.inf:
        raise VarError(
            "periods must be the length of the shortest cycle and that of the longest, such as "
            f"(8, 32), not {periods!r}. The first must be at least 2, and the second must be "
            "larger and finite."
        )
    return shortest, longest


def quadrature(low: float, high: float, panels: int) -> tuple[np.ndarray, np.ndarray]:
    """Gauss-Legendre nodes and weights, on panels of equal width in the log of the frequency."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    width = math.log(high / low) / panels
    frequencies = low * np.exp(width * (np.arange(panels)[:, None] + (nodes + 1) / 2))
    return frequencies.ravel(), (frequencies * weights * width / 2).ravel()


def transfers(
    coefficients: np.ndarray, impact: np.ndarray, gains: np.ndarray, frequencies: np.ndarray
) -> Iterator[np.ndarray]:
    """At each frequency, its gain times (I - A(z))^-1 impact: (B, reported variable, shock)."""
    count, n, _ = coefficients.shape
    lag_matrices = np.nan_to_num(split_lags(coefficients)).reshape(count, -1, n * n)
    powers = np.exp(-1j * np.outer(frequencies, np.arange(1, lag_matrices.shape[1] + 1)))
    for z, gain in zip(powers, gains, strict=True):
        polynomial = np.eye(n) - (z @ lag_matrices).reshape(count, n, n)
        yield np.linalg.solve(polynomial.mT, gain.T).mT @ impact
