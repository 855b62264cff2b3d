"""The whole estimator, from samples to identified shocks: applied alike to data and to draws."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from var.estimation.deterministic import Deterministic
from var.estimation.dynamics import propagate
from var.estimation.minnesota import Minnesota, shrink
from var.estimation.regression import Regression, check_size, regress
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
    prior: Minnesota | None = None

    @cached_property
    def shocks(self) -> tuple[str, ...]:
        return self.scheme.check(self.variables)

    @property
    def columns(self) -> list[str]:
        """The columns of a sample: the variables, and then any instruments."""
        return [*self.variables, *self.scheme.instrument_names]

    @cached_property
    def prior_means(self) -> np.ndarray:
        """The prior mean of the coefficient on each variable's own first lag."""
        prior = self.prior or Minnesota()
        return prior.means(self.variables, self.scheme.permanent(self.variables))

    def check_size(self, rows: int) -> None:
        terms = len(self.deterministic.names)
        check_size(rows, len(self.variables), self.lags, terms, prior=self.prior is not None)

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
        regression = self.regress(samples, always_qr=always_qr)
        if adjust is not None:
            regression = replace(regression, coefficients=adjust(regression.coefficients))
        return self.identify(regression, rng)

    # Failures are NaN, which the callers count, so numpy need not warn of them.
    def regress(self, samples: np.ndarray, *, always_qr: bool = False) -> Regression:
        terms = self.deterministic
        with np.errstate(all="ignore"):
            if self.prior is None:
                return regress(samples, len(self.variables), self.lags, terms, always_qr=always_qr)
            basis = terms.basis(samples.shape[1], self.lags)
            return shrink(samples, basis, self.prior, self.prior_means)

    def identify(self, regression: Regression, rng: np.random.Generator | None) -> Estimates:
        shocks = self.shocks  # first, since this checks the scheme
        with np.errstate(all="ignore"):
            coefficients, impact = self.scheme.identify(regression, self.variables, rng)
            self.scheme.orient(coefficients, impact, shocks, self.variables)
        return Estimates(regression, coefficients, impact)

    def responses(self, coefficients: np.ndarray, impact: np.ndarray, horizon: int) -> np.ndarray:
        """(B, horizon, shock, variable), under the scheme's rule for the shocks' sizes."""
        scaled = self.scheme.scale(impact, self.shocks, self.variables)
        return propagate(coefficients, scaled, len(self.shocks), horizon)
