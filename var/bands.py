"""Standard errors and confidence bands from bootstrap draws."""

from statistics import NormalDist
from typing import Any

import numpy as np

from irfcore.kernels import compiled
from var.errors import VarError, check
from var.estimation.batches import run_batches

BANDS = ("symmetric", "percentile", "hall", "sup-t")
ANDERSON_RUBIN = "anderson-rubin"  # needs no draws, but an instrument


def check_band(band: str) -> str:
    return check.choice("band", band, (*BANDS, ANDERSON_RUBIN))


@compiled()
def _add_moments(draws: Any, total: Any, squares: Any) -> None:
    """Sums of the gaps from the first draw and of their squares, in one pass and with no copy."""
    for draw in range(1, len(draws)):
        for k in range(draws.shape[1]):
            gap = draws[draw, k] - draws[0, k]
            total[k] += gap
            squares[k] += gap * gap


def standard_deviation(draws: np.ndarray) -> np.ndarray:
    """Over the first axis, with divisor draws - 1. Exactly zero where all draws are equal."""
    count = len(draws)
    total, squares = np.zeros((2, draws[0].size))
    _add_moments(draws.reshape(count, -1), total, squares)
    if not (squares < 1e290).all():
        raise VarError("The draws overflow, since the VAR is unstable. Ask for fewer periods.")
    variance = np.maximum(squares - total**2 / count, 0.0) / (count - 1)
    return np.sqrt(variance).reshape(draws.shape[1:])


def trimmed(draws: np.ndarray) -> np.ndarray:
    """A stand-in for draws of a ratio, whose own mean and variance never settle.

    The outer 2.5% on each side are pulled in. The rest are spread to have the standard deviation of
    a normal distribution whose central 95% are as wide.
    """
    low, high = _tail_quantiles(draws, 0.025, 1)
    kept = np.clip(draws, low, high)
    centre, spread = kept.mean(axis=0), standard_deviation(kept)
    wanted = (high - low) / (2 * NormalDist().inv_cdf(0.975))
    stretch = np.divide(wanted, spread, out=np.ones_like(spread), where=spread > 0)
    return kept + (stretch - 1) * (kept - centre)


def band_limits(
    values: np.ndarray,
    std_errors: np.ndarray,
    draws: np.ndarray | None,
    band: str,
    level: float,
    jobs: int | None = 1,
) -> tuple[np.ndarray, np.ndarray]:
    """Lower and upper limits around `values` (horizon, column).

    symmetric: the estimate plus and minus a normal quantile times the standard error.
    percentile: quantiles of the draws. hall: those quantiles reflected about the estimate.
    sup-t: symmetric, and wide enough to hold a column's whole path in `level` of the draws.
    """
    tail = (1 - check.level(level)) / 2
    if check.choice("band", band, BANDS) == "symmetric":
        width = NormalDist().inv_cdf(1 - tail) * std_errors
        return values - width, values + width
    if draws is None:
        raise VarError(f"A {band} band needs bootstrap draws. Use band='symmetric'.")
    if band == "sup-t":
        scale = np.where(std_errors > 0, std_errors, np.inf)
        largest = np.zeros((len(draws), values.shape[1]))
        for h in range(len(values)):
            np.maximum(largest, np.abs(draws[:, h] - values[h]) / scale[h], out=largest)
        width = np.quantile(largest, level, axis=0) * std_errors
        return values - width, values + width
    low, high = _tail_quantiles(draws, tail, jobs)
    return (low, high) if band == "percentile" else (2 * values - high, 2 * values - low)


def _tail_quantiles(draws: np.ndarray, tail: float, jobs: int | None) -> np.ndarray:
    """np.quantile(draws, [tail, 1 - tail], axis=0), which would take as long as the bootstrap."""
    flat = np.require(draws.reshape(len(draws), -1), float, ["C", "W"])
    found = np.empty((2, flat.shape[1]))

    def work(columns: slice) -> None:
        for side, sign in enumerate((1.0, -1.0)):
            _select(flat, columns.start, sign, tail * (len(flat) - 1), found[side, columns])

    run_batches(work, flat.shape[1], 64, jobs)
    return found.reshape(2, *draws.shape[1:]) + 0.0  # no negative zeros


@compiled()
def _select(draws: Any, first: int, sign: float, position: float, out: Any) -> None:
    """The order statistic at a fractional `position` of sign * draws, in the columns from `first`.

    Each column keeps its few smallest values in a heap, whose root is the largest of them.
    """
    size = int(position) + 2
    heaps = np.full((len(out), size + 1), np.inf)
    heaps[:, size] = -np.inf  # so that a last child always has a sibling
    for draw in range(len(draws)):
        for column in range(len(out)):
            value = sign * draws[draw, first + column]
            if value < heaps[column, 0]:
                node, child = 0, 1
                while child < size:
                    child += heaps[column, child + 1] > heaps[column, child]
                    if heaps[column, child] <= value:
                        break
                    heaps[column, node] = heaps[column, child]
                    node, child = child, 2 * child + 1
                heaps[column, node] = value
    for column in range(len(out)):
        below = max(heaps[column, 1], heaps[column, 2])
        out[column] = sign * (below + (position - size + 2) * (heaps[column, 0] - below))
