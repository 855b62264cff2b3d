"""The bootstrap: rebuild samples from a fitted VAR, and repeat the whole estimation on each."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from irfcore.seeds import Seed
from var.errors import VarError, check
from var.estimation.batches import run_batches
from var.estimation.dynamics import extend, roots
from var.estimation.regression import split_innovations
from var.estimation.resampling import Resampler
from var.estimator import Estimates, Estimator

_MANY_FAILURES = 0.05


@dataclass(frozen=True, eq=False)
class Draws:
    """A statistic in each draw that succeeded, along the first axis of `values`."""

    values: np.ndarray
    failed: int
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Sampler(ABC):
    """A source of draws of the estimates on `sample`. `warnings` go with any that it makes."""

    estimator: Estimator
    sample: np.ndarray
    seed: Seed
    jobs: int | None
    warnings: tuple[str, ...]

    KIND: ClassVar[str]

    @abstractmethod
    def _estimates(self, count: int, rng: np.random.Generator) -> Estimates: ...

    @property
    def _round(self) -> int:
        return 0

    @property
    def _batch_size(self) -> int:
        return self.estimator.batch_size(len(self.sample))

    def run(
        self, statistic: Callable[[Estimates], np.ndarray], shape: tuple[int, ...], draws: int
    ) -> Draws:
        """Apply `statistic`, which gives (B, *shape), to `draws` draws of the estimates."""
        check_room(shape, draws)
        root = check.seed(self.seed)
        values, succeeded = np.empty((draws, *shape)), np.empty(draws, dtype=bool)

        def work(batch: slice) -> None:
            # Each round and batch has its own stream. Spawning would change the caller's seed.
            key = (*root.spawn_key, self._round, batch.start)
            rng = np.random.default_rng(np.random.SeedSequence(root.entropy, spawn_key=key))
            with np.errstate(all="ignore"):
                found = statistic(self._estimates(batch.stop - batch.start, rng))
            values[batch] = found
            succeeded[batch] = np.isfinite(found).reshape(len(found), -1).all(axis=1)

        run_batches(work, draws, self._batch_size, self.jobs)
        return self._kept(values, succeeded)

    def _kept(self, values: np.ndarray, succeeded: np.ndarray) -> Draws:
        failed = int((~succeeded).sum())
        if not failed:
            return Draws(values, 0, self.warnings)
        count = f"{failed} of {len(values)} {self.KIND} draws failed"
        causes = (
            "In a failed draw the regressors are collinear, the responses overflow, or "
            f"{self.estimator.scheme.failure}."
        )
        if len(values) - failed < 2:
            raise VarError(f"{count}. {causes}")
        note = f"{count} and were left out. {causes}"
        if failed > _MANY_FAILURES * len(values):
            note += " With so many failures, the bands may be distorted."
        return Draws(values[succeeded], failed, (*self.warnings, note))

    def settings(self, found: Draws) -> dict[str, Any]:
        """The fields of `Responses` that record how `found` was drawn."""
        return {"seed": self.seed, "failed_draws": found.failed}


@dataclass(frozen=True, eq=False)
class Bootstrap(Sampler):
    """Samples that begin with the data's first rows and then follow `coefficients` (n, p n).

    Deterministic terms and exogenous series are the same in each. `adjust` is the bias correction.
    """

    resampler: Resampler
    coefficients: np.ndarray
    adjust: Callable[[np.ndarray], np.ndarray] | None = None

    KIND = "bootstrap"

    @property
    def _round(self) -> int:
        return int(self.adjust is not None)

    @cached_property
    def _forcing(self) -> np.ndarray:
        series = self.sample[None, :, : len(self.estimator.variables)]
        basis = self.estimator.deterministic.basis(len(self.sample), self.estimator.lags)
        return split_innovations(series, self.coefficients[None], basis)[0][0] - self.resampler.mean

    def _estimates(self, count: int, rng: np.random.Generator) -> Estimates:
        n, lags = len(self.estimator.variables), self.estimator.lags
        innovations, instruments = self.resampler.draw(count, rng)
        samples = extend(self.coefficients, innovations, self._forcing, self.sample[:lags, :n])
        if instruments.size:
            samples = np.dstack([samples, np.pad(instruments, ((0, 0), (lags, 0), (0, 0)))])
        return self.estimator.estimate(samples, rng=rng, adjust=self.adjust)

    def settings(self, found: Draws) -> dict[str, Any]:
        return super().settings(found) | {
            "bootstrap": self.resampler.method,
            "block_length": self.resampler.block_length,
            "bias_correction": self.adjust is not None,
        }

    def bias_corrected(self, draws: int) -> tuple["Bootstrap", Estimates, tuple[str, ...]]:
        """Kilian's bootstrap after the bootstrap, the corrected estimates, and any warnings.

        A first round measures the bias of the least-squares coefficients. It is then taken off the
        estimate, which generates the second round, and off each draw of that round.
        """
        first = self.run(
            lambda found: found.regression.coefficients, self.coefficients.shape, draws
        )
        bias = first.values.mean(axis=0) - self.coefficients
        adjust = partial(_remove_bias, bias=bias)
        sample, estimator = self.sample[None], self.estimator
        corrected = estimator.estimate(sample, adjust=adjust)
        estimator.scheme.check_estimate(
            corrected.regression, corrected.impact[0], estimator.variables
        )
        notes = [f"While measuring the bias, {note}" for note in first.warnings if "failed" in note]
        share = _stable_share(estimator.estimate(sample).regression.coefficients, bias)
        if share[0] < 1:
            notes.append(
                f"Only {share[0]:.0%} of the estimated bias was removed from the estimate. The "
                "correction is reduced where it would make the VAR unstable, and a VAR that is "
                "already unstable is not corrected."
            )
        second = replace(self, coefficients=corrected.coefficients[0], adjust=adjust)
        return second, corrected, tuple(notes)


def check_room(shape: tuple[int, ...], draws: int) -> None:
    remedy = "Ask for fewer draws, periods, shocks or reported variables."
    check.memory(f"{draws:,} draws", draws * math.prod(shape), remedy)


def _remove_bias(coefficients: np.ndarray, bias: np.ndarray) -> np.ndarray:
    return coefficients - _stable_share(coefficients, bias)[:, None, None] * bias


def _stable_share(coefficients: np.ndarray, bias: np.ndarray) -> np.ndarray:
    """How much of `bias` can come off each VAR and leave it stable, to within 1/128."""

    def stable(candidates: np.ndarray) -> np.ndarray:
        return np.abs(roots(np.nan_to_num(candidates))).max(axis=1, initial=0.0) < 1

    share = stable(coefficients).astype(float)
    open_ = np.flatnonzero(share)
    open_ = open_[~stable(coefficients[open_] - bias)]
    share[open_] = 0.0
    for step in 0.5 ** np.arange(1, 8):
        trial = share[open_] + step
        share[open_] += step * stable(coefficients[open_] - trial[:, None, None] * bias)
    return share
