"""New innovations from a VAR's residuals, with any instruments drawn alongside."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from var.errors import VarError, check

BOOTSTRAPS = ("residual", "wild", "block")

# Mammen's multipliers have mean 0, variance 1 and third moment 1. Random signs would leave every
# draw with the same residual covariance, and so the impact responses with almost no spread.
_LOW, _HIGH = (1 - 5**0.5) / 2, (1 + 5**0.5) / 2
_CHANCE_OF_LOW = _HIGH / 5**0.5


@dataclass(frozen=True, eq=False)
class Resampler:
    """Draws from `residuals` (T, n) and `instruments` (T, k), which are NaN where missing.

    residual: rows with replacement. wild: each row times a random multiplier. block: overlapping
    blocks of rows, centred place by place. Periods that have an instrument draw only from such
    periods, so that a short instrument is as short in every draw.
    """

    residuals: np.ndarray
    instruments: np.ndarray
    method: str
    block_length: int | None

    @classmethod
    def make(
        cls,
        residuals: np.ndarray,
        instruments: np.ndarray,
        method: str | None,
        block_length: int | None,
    ) -> "Resampler":
        if method is None:
            method = "block" if instruments.size or block_length is not None else "residual"
        if check.choice("bootstrap", method, BOOTSTRAPS) != "block":
            if block_length is not None:
                raise VarError(
                    f"block_length is for bootstrap='block', not '{method}'. Leave it out, or use "
                    "the block bootstrap."
                )
            return cls(residuals, instruments, method, None)
        start, stop = _span(instruments)
        if block_length is None:
            # Jentsch and Lunsford's rule, but with at least four blocks in a short sample.
            block_length = max(min(round(5.03 * len(residuals) ** 0.25), (stop - start) // 4), 1)
        check.count("block_length", block_length, 1, (stop - start) // 2)
        return cls(residuals, instruments, method, block_length)

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.method == "wild" and self.instruments.size:
            return (
                "The wild bootstrap misstates the sampling error of an instrument's covariance "
                "with the residuals, so its bands are unreliable. Use bootstrap='block'.",
            )
        return ()

    @cached_property
    def _layout(self) -> tuple[np.ndarray, ...]:
        """For each period: its block, its place in it, and the mean of the rows it can draw.

        Then, for each block, the range of rows at which it can begin.
        """
        periods, length = len(self.residuals), self.block_length or 1
        start, stop = _span(self.instruments)
        places, means, ranges = [], [], []
        for size, first, end in (
            (start, 0, periods),
            (stop - start, start, stop),
            (periods - stop, 0, periods),
        ):
            last = end - length + 1
            by_place = [self.residuals[first + j : last + j].mean(axis=0) for j in range(length)]
            places.append(np.arange(size) % length)
            means.append(np.array(by_place)[places[-1]])
            ranges += [(first, last)] * -(-size // length)
        place = np.concatenate(places)
        return np.cumsum(place == 0) - 1, place, np.concatenate(means), *np.array(ranges).T

    @property
    def mean(self) -> np.ndarray | float:
        """The expectation of each period's draw, which the caller subtracts."""
        return 0.0 if self.method == "wild" else self._layout[2]

    def draw(self, count: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Residuals (count, T, n) and instruments (count, T, k)."""
        if self.method == "wild":
            low = rng.random((count, len(self.residuals), 1)) < _CHANCE_OF_LOW
            multipliers = np.where(low, _LOW, _HIGH)
            centred = self.instruments - np.nanmean(self.instruments, axis=0)
            return multipliers * self.residuals, multipliers * centred
        block, place, _, first, last = self._layout
        starts = first + (rng.random((count, len(first))) * (last - first)).astype(np.intp)
        rows = starts[:, block] + place if self.block_length else starts
        if not self.instruments.size:
            return self.residuals.take(rows, axis=0), np.empty((*rows.shape, 0))
        start, stop = _span(self.instruments)
        instruments = self.instruments.take(rows, axis=0)
        instruments[:, :start] = instruments[:, stop:] = np.nan
        return self.residuals.take(rows, axis=0), instruments


def _span(instruments: np.ndarray) -> tuple[int, int]:
    seen = np.flatnonzero(np.isfinite(instruments).all(axis=1))
    return int(seen[0]), int(seen[-1]) + 1
