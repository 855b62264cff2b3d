"""Draws from a Bayesian VAR's posterior, each identified as the estimate is."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from var.bootstrap import Sampler
from var.estimator import Estimates


@dataclass(frozen=True, eq=False)
class PosteriorSampler(Sampler):
    KIND = "posterior"

    @property
    def _batch_size(self) -> int:
        return min(4 * super()._batch_size, 256)  # No samples are built.

    @cached_property
    def _posterior(self) -> Any:
        return self.estimator.regress(self.sample[None])

    def _estimates(self, count: int, rng: np.random.Generator) -> Estimates:
        return self.estimator.identify(self._posterior.draw(count, rng), rng)
