"""Standard errors and confidence bands from bootstrap draws."""

from statistics import NormalDist
from typing import Any

import numpy as np
from numba import int64, uint64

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
    """Replace the draws of a ratio, which has no finite mean or variance, by draws that do.

    The outer 2.5% on each side are clipped. The draws are then rescaled to have the standard
    deviation of a normal distribution whose central 95% interval is as wide as theirs.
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
    outer, share = divmod(tail * (len(flat) - 1), 1)

    def work(columns: slice) -> None:
        width = columns.stop - columns.start
        values, counts = np.empty((width + 1, len(flat))), np.empty(width, np.uint64)
        for side, sign in enumerate((1.0, -1.0)):
            least = np.full((int(outer) + 2, width), np.inf)
            _sift(flat, columns.start, sign, least, values, counts)
            _order(values, counts, least)
            found[side, columns] = sign * (least[1] + share * (least[0] - least[1]))

    run_batches(work, flat.shape[1], 64, jobs)
    return found.reshape(2, *draws.shape[1:])


@compiled(fastmath={"nnan", "nsz"})
def _sift(draws: Any, first: int, sign: float, least: Any, values: Any, counts: Any) -> None:
    """Put the small values of sign * draws in a row of `values`, for each column from `first`.

    The draws are dealt into n groups, the rows of `least`. The largest of their minima is a ceiling
    for the n smallest draws. It goes to least[0], and `counts` says how many lie below it.
    """
    columns, offset = uint64(len(counts)), uint64(first)
    for draw in range(len(draws)):
        group = uint64(draw % len(least))
        for k in range(columns):
            least[group, k] = min(least[group, k], sign * draws[draw, offset + k])
    for k in range(columns):
        counts[k] = 0
        for row in range(len(least)):
            least[0, k] = max(least[0, k], least[row, k])
    for draw in range(len(draws)):
        for k in range(columns):
            value = values[k, counts[k]] = sign * draws[draw, offset + k]
            counts[k] += uint64(value < least[0, k])  # a branch here would be mispredicted


@compiled(fastmath={"nnan", "nsz"})
def _order(values: Any, counts: Any, least: Any) -> None:
    """Quickselect: put the nth smallest draw in least[0], and the one before it in least[1]."""
    spare = len(counts)  # the last row of `values`
    for k in range(len(counts)):
        rank, count, before = len(least) - 1, int64(counts[k]), -np.inf
        while rank < count:
            pivot, low, high = values[k, count // 2], uint64(0), uint64(0)
            for i in range(count):
                value = values[k, i]
                values[k, low] = values[spare, high] = value
                low += uint64(value < pivot)
                high += uint64(value > pivot)
            if rank < count - int64(high):
                least[0, k], count = pivot, int64(low)
            else:
                before, rank, count = pivot, rank - count + int64(high), int64(high)
                for i in range(count):
                    values[k, i] = values[spare, i]
        for i in range(count):
            before = max(before, values[k, i])
        least[1, k] = least[0, k] if count < rank else before
