"""The shock that explains the most of one variable's variance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from irfcore.checks import MAX_HORIZON
from var.errors import VarError, check
from var.estimation.dynamics import propagate
from var.estimation.regression import Regression
from var.estimation.spectrum import cycle_lengths, quadrature, transfers
from var.identification.scheme import FittedVar, Scheme, position, rotate, text_tuple
from var.report import LinearMap, Report

_CLOSE_RIVAL = 0.75  # of the best share
_NUMBERS_AT_ONCE = 2_000_000


@dataclass(frozen=True, kw_only=True)
class MaxShare(Scheme):
    """Identify the shock that explains the largest share of one variable's variance.

    Give either `horizon` or `periods`. The shock raises `variable`, in the sense that the squares
    of its positive responses outweigh those of its negative ones. There is a warning if an
    uncorrelated shock explains at least three quarters as much.

    Parameters
    ----------
    signs, unit_effect
        Rules for the sign and the size of each shock, as in `Scheme`.
    variable
        A variable of the VAR, or a linear formula as in `Report`, such as "cum(d_tfp)".
    horizon
        Maximise the share in the error of the forecast this many periods ahead.
    periods
        Maximise the share in cycles between these two lengths, such as (6, 32).
    summed
        Whether to maximise the sum of the shares at all horizons up to `horizon`, as Barsky and
        Sims do.
    no_impact
        The variables that the shock must not move on impact.
    shock
        The name of the shock.

    Raises
    ------
    VarError
        If both or neither of `horizon` and `periods` are given, or `summed` is used with `periods`.

    Examples
    --------
    >>> import irfmatch
    >>> data = irfmatch.load_study("nk").data()
    >>> scheme = irfmatch.MaxShare(variable="output", periods=(6, 32))
    >>> svar = irfmatch.fit_svar(data, lags=2, identification=scheme)
    >>> shares = irfmatch.spectral_shares(svar, periods=(6, 32), draws=0)
    >>> round(shares.percent.loc["output", "main"])
    66
    """

    variable: str
    horizon: int | None = None
    periods: Sequence[float] | None = None
    summed: bool = False
    no_impact: Sequence[str] = ()
    shock: str = "main"

    failure: ClassVar[str] = (
        "no single shock explains the most of the variance, or the variance overflows. Choose "
        "another horizon, or fewer variables in no_impact"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set("no_impact", text_tuple("no_impact", self.no_impact))
        if not isinstance(self.variable, str) or not isinstance(self.shock, str):
            raise VarError("The max-share scheme takes one variable and one shock, each as text.")
        if (self.horizon is None) == (self.periods is None):
            raise VarError(
                "The max-share scheme needs either a horizon, such as 40, or the periods of the "
                "cycles, such as (6, 32), and not both."
            )
        if self.periods is None:
            check.horizon(self.horizon)
        else:
            self._set("periods", cycle_lengths(self.periods))
            if self.periods[1] > MAX_HORIZON:
                raise VarError(f"The longest cycle may have at most {MAX_HORIZON:,} periods.")
        if not isinstance(self.summed, bool | np.bool_):
            raise VarError(f"summed must be True or False, not {self.summed!r}.")
        if self.summed and self.periods:
            raise VarError(
                "summed adds up the shares over horizons, so it cannot be used with periods. Give "
                "a horizon instead."
            )

    def shock_names(self, variables: Sequence[str]) -> tuple[str, ...]:
        self._explained(variables)
        if len([position(name, variables) for name in self.no_impact]) == len(variables):
            raise VarError("A shock must move some variable on impact. Take one out of no_impact.")
        return (self.shock,)

    def _explained(self, variables: Sequence[str]) -> LinearMap:
        return Report({"variable": self.variable}).bind(variables)

    def _paths(
        self, coefficients: np.ndarray, root: np.ndarray, variables: Sequence[str]
    ) -> np.ndarray:
        """The variable's responses (B, horizon, shock) to the columns of `root`."""
        horizon = math.ceil(self.periods[1] / 2) if self.periods else self.horizon or 1
        explained, n = self._explained(variables), len(variables)
        size = max(_NUMBERS_AT_ONCE // (horizon * n * n), 1)
        parts = (slice(start, start + size) for start in range(0, len(root), size))
        return np.vstack(
            [explained(propagate(coefficients[x], root[x], n, horizon))[..., 0] for x in parts]
        )

    def _shares(
        self, coefficients: np.ndarray, root: np.ndarray, paths: np.ndarray, names: Sequence[str]
    ) -> tuple[np.ndarray, np.ndarray]:
        """The shares of orthogonal shocks, rising, and their directions in the columns of `root`.

        A shock root q has the share q' M q, so these are the eigenvalues and eigenvectors of M.
        """
        if self.periods:
            shortest, longest = self.periods
            panels = 2 + math.ceil(math.log(longest / shortest))
            nodes, masses = quadrature(2 * math.pi / longest, 2 * math.pi / shortest, panels)
            gains = self._explained(names).frequency_response(nodes)
            rows = np.hstack(list(transfers(coefficients, root, gains, nodes)))
            matrix = (rows.mT * masses @ rows.conj()).real
        elif self.summed:
            variances = (paths**2).sum(axis=2).cumsum(axis=1)
            inverse = 1 / np.where(variances > 0, variances, np.inf)
            matrix = paths.mT * inverse[:, ::-1].cumsum(axis=1)[:, None, ::-1] @ paths
        else:
            matrix = paths.mT @ paths
        matrix = np.nan_to_num(matrix / np.trace(matrix, axis1=1, axis2=2)[:, None, None])
        if not self.no_impact:
            return np.linalg.eigh(matrix)
        fixed = root[:, [position(name, names) for name in self.no_impact]]
        free = np.linalg.qr(np.nan_to_num(fixed.mT), mode="complete").Q[:, :, fixed.shape[1] :]
        shares, directions = np.linalg.eigh(free.mT @ matrix @ free)
        return shares, free @ directions

    def identify(
        self, regression: Regression, variables: Sequence[str], rng: np.random.Generator | None
    ) -> tuple[np.ndarray, np.ndarray]:
        coefficients, cholesky = regression.coefficients, regression.cholesky()
        paths = self._paths(coefficients, cholesky, variables)
        shares, directions = self._shares(coefficients, cholesky, paths, variables)
        best = directions[:, :, -1:]
        own = paths @ best
        best = best * np.copysign(1.0, (own * np.abs(own)).sum(axis=1, keepdims=True))
        impact = rotate(cholesky, best)
        impact[:, [position(name, variables) for name in self.no_impact], 0] = 0.0
        impact[~(np.diff(shares, prepend=0.0)[:, -1] > 1e-12)] = np.nan
        return coefficients, impact

    def warnings(self, svar: FittedVar) -> tuple[str, ...]:
        """Warn if an uncorrelated shock explains nearly as much of the variance."""
        point = svar.stacked_coefficients[None], svar.impact[None]
        shares = self._shares(*point, self._paths(*point, svar.variables), svar.variables)[0][0]
        if len(shares) < 2 or shares[-2] < _CLOSE_RIVAL * shares[-1]:
            return ()
        return (
            f"The shock '{self.shock}' is weakly identified: it explains {shares[-1]:.0%} of the "
            f"variance of {self.variable}, and an unrelated shock explains {shares[-2]:.0%}. The "
            "draws will mix the two shocks, and the bands may contain the true responses less "
            "often than their level says.",
        )
