"""The whole estimator, from samples to identified shocks: applied alike to data and to draws."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from var.estimation.deterministic import Deterministic
from var.estimation.dynamics import propagate
from var.estimation.regression import Regression, regress
from var.identification.scheme import Scheme


@dataclass(frozen=True, eq=False)
class Estimates:
    """`coefficients` (B, n, p n) and the one-s.d. `impact` (B, n, n). NaN for a failed sample."""

    regression: Regression
    coefficients: np.ndarray
    impact: np.ndarray


@dataclass(frozen=True, eq=False)
class Estimator:
    """A VAR's specification, without its data."""

    variables: tuple[str, ...]
    lags: int
    deterministic: Deterministic
    scheme: Scheme

    @cached_property
    def shocks(self) -> tuple[str, ...]:
        return self.scheme.check(self.variables)

    @property
    def columns(self) -> list[str]:
        """Those of a sample: the variables, and then any instruments."""
        return [*self.variables, *self.scheme.instrument_names]

    def batch_size(self, rows: int) -> int:
        """How many samples to handle at once. It must not depend on the number of workers."""
        n = len(self.variables)
        numbers = ((self.lags + 1) * n) ** 2 + 3 * rows * n
        fitting = min(max(500_000 // numbers, 1), 256)
        # A power of two fills the lanes of the simulation.
        return 1 << (fitting.bit_length() - 1)

    def estimate(
        self,
        samples: np.ndarray,
        *,
        rng: np.random.Generator | None = None,
        adjust: Callable[[np.ndarray], np.ndarray] | None = None,
        always_qr: bool = False,
    ) -> Estimates:
        """Fit and identify. `adjust` changes the least-squares coefficients in between."""
        # Failures are NaN, which the callers count, so numpy need not warn of them.
        with np.errstate(all="ignore"):
            regression = regress(
                samples, len(self.variables), self.lags, self.deterministic, always_qr=always_qr
            )
            if adjust is not None:
                regression = replace(regression, coefficients=adjust(regression.coefficients))
            coefficients, impact = self.scheme.identify(regression, self.variables, rng)
            self.scheme.orient(coefficients, impact, self.shocks, self.variables)
        return Estimates(regression, coefficients, impact)

    def responses(self, coefficients: np.ndarray, impact: np.ndarray, horizon: int) -> np.ndarray:
        """(B, horizon, shock, variable), under the scheme's rule for the shocks' sizes."""
        scaled = self.scheme.scale(impact, self.shocks, self.variables)
        return propagate(coefficients, scaled, len(self.shocks), horizon)
